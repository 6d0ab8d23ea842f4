"""The barrier start on the shapes that trouble interior-point methods. Where it copes, no walk is left to do."""

import random

import pytest

import chubanov
from chubanov import Constraint, Problem, Variable
from random_programs import transport_problem


def regression(points, features, equality=False):
    """The least largest error of a linear fit: free variables, and many more rows than columns, all of them dense."""
    rng, names = random.Random(0), [f"w{j}" for j in range(features)]
    rows = {"sum": Constraint(dict.fromkeys(names, 1), 1, 1)} if equality else {}
    for i in range(points):
        terms, target = {name: rng.randint(-99, 99) for name in names}, rng.randint(-999, 999)
        rows[f"over{i}"] = Constraint(terms | {"error": 1}, lower=target)
        rows[f"under{i}"] = Constraint(terms | {"error": -1}, upper=target)
    return Problem(objective={"error": 1}, variables=dict.fromkeys([*names, "error"], Variable(None)), constraints=rows)


def with_a_dense_column(size):
    rng = random.Random(0)
    costs = {f"x{i}": rng.randint(1, 99) for i in range(size)} | {"shared": 20 * size}
    rows = {
        f"r{i}": Constraint({f"x{i}": 3, f"x{(i + 1) % size}": -1, "shared": 1}, *[rng.randint(100, 9999)] * 2)
        for i in range(size)
    }
    return Problem(objective=costs, variables=list(costs), constraints=rows)


SHAPES = {
    "dependent equalities": lambda: transport_problem(25, 40),
    "free variables": lambda: regression(150, 8),
    "tall with an equality": lambda: regression(400, 6, equality=True),
    "a dense column": lambda: with_a_dense_column(600),
}


@pytest.mark.parametrize("build", SHAPES.values(), ids=SHAPES)
def test_the_barrier_s_basis_is_optimal(build):
    problem = build()
    solution = chubanov.solve(problem, start="barrier")
    assert solution.objective == chubanov.solve(problem, start="highs").objective
    assert (solution.stats.start, solution.stats.highs_runs, solution.stats.walks) == ("barrier", 0, 0)
    assert solution.stats.barrier_steps > 0


@pytest.mark.parametrize("status", ["infeasible", "unbounded"])
def test_large_problems_with_no_optimum(status):
    base = transport_problem(25, 40)
    variables, objective, rows = dict(base.variables), dict(base.objective), dict(base.constraints)
    if status == "infeasible":
        rows["s0"] = Constraint(rows["s0"].terms, lower=rows["s0"].lower + 1)
    else:
        variables["x0_0"], objective["x0_0"] = Variable(None), 10**6
        rows["s0"], rows["t0"] = (Constraint(rows[name].terms, upper=rows[name].upper) for name in ("s0", "t0"))
    solution = chubanov.solve(Problem(variables=variables, objective=objective, constraints=rows), start="barrier")
    assert (solution.status, solution.stats.start, solution.stats.highs_runs) == (status, "barrier", 0)
