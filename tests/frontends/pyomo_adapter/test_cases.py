"""The small cases with known answers, written as Pyomo models."""

import math

import pyomo.environ as pyo
import pytest

from integer_models import INTEGER_CASES
from support import CASES, number


@pytest.mark.parametrize("name", CASES | INTEGER_CASES)
def test_case_has_its_exact_answer(name, solver):
    case = (CASES | INTEGER_CASES)[name]
    model = pyo.ConcreteModel()
    bounds = {key: (number(entry["lower"]), number(entry["upper"])) for key, entry in case["variables"].items()}
    model.x = pyo.Var(list(bounds), bounds=lambda _, key: bounds[key])
    for key, entry in case["variables"].items():
        model.x[key].domain = pyo.Integers if entry.get("integer") else pyo.Reals
    model.zero = pyo.Param(initialize=0, mutable=True)  # keeps Pyomo from evaluating a row that has no terms

    def total(terms):
        return sum((number(value) * model.x[key] for key, value in terms.items()), model.zero)

    sense = pyo.maximize if case["sense"] == "max" else pyo.minimize
    model.goal = pyo.Objective(expr=total(case["objective"]) + number(case["constant"]), sense=sense)
    model.rows = pyo.Constraint(list(case["constraints"]))
    for key, row in case["constraints"].items():
        upper = math.inf if row["upper"] is None else number(row["upper"])
        model.rows[key] = (number(row["lower"]), total(row["terms"]), upper)

    results = solver.solve(model)

    assert str(results.solver.termination_condition) == solver.solution.status == case["status"]
    assert solver.solution.objective == number(case["value"])
    if case["status"] == "optimal":
        assert pyo.value(model.goal) == number(case["value"])
