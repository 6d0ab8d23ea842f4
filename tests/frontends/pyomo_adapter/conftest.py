import pyomo.environ as pyo
import pytest

import chubanov  # noqa: F401 - registers the solver


@pytest.fixture
def solver():
    return pyo.SolverFactory("chubanov")


@pytest.fixture
def plan():
    """The optimum is 16/5, at x = 6/5 and y = 2/5, with duals 2/5 and 1/5; z stays at zero."""
    model = pyo.ConcreteModel("plan")
    model.x, model.y, model.z = (pyo.Var(within=pyo.NonNegativeReals) for _ in range(3))
    model.profit = pyo.Objective(expr=model.x + model.y - model.z + 8 / 5, sense=pyo.maximize)
    model.wood = pyo.Constraint(expr=model.x + 2 * model.y + model.z <= 2)
    model.labour = pyo.Constraint(expr=3 * model.x + model.y <= 4)
    return model
