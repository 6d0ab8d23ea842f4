from types import SimpleNamespace

import pulp
import pytest

from chubanov import ChubanovSolver


@pytest.fixture
def solver():
    return ChubanovSolver(msg=False)


@pytest.fixture
def plan():
    """The optimum is 8/5, at x = 6/5 and y = 2/5; z stays at zero, and the third row is loose."""
    problem = pulp.LpProblem("plan", pulp.LpMaximize)
    x, y, z = (problem.add_variable(name, 0) for name in "xyz")
    problem += pulp.lpSum([x, y, -z])
    problem += x + 2 * y + z <= 2, "wood"
    problem += 3 * x + y <= 4, "labour"
    problem += x >= 1
    return SimpleNamespace(problem=problem, x=x, y=y, z=z, rows=problem.constraints())
