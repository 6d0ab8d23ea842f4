"""`sequentialSolve` holds each stage at its exact optimum, although PuLP pins it at a float."""

import random
from fractions import Fraction

import pulp
import pytest

import chubanov


def stages(seed, sense):
    """The first objective is best along an edge, with a long denominator; the second picks one end of it."""
    chance = random.Random(seed)
    weight, stock = chance.randrange(10**8, 10**9), chance.randrange(10**8, 10**9)
    problem = pulp.LpProblem("stages", sense)
    x, y = problem.add_variable("x", 0), problem.add_variable("y", 0)
    problem += weight * x + weight * y <= stock
    return problem, [-sense * (0.7 * x + 0.7 * y + 0.1), -sense * (x - y)], x, Fraction(stock, weight)


@pytest.mark.filterwarnings("error::chubanov.ChubanovWarning")
@pytest.mark.parametrize("sense", [pulp.LpMinimize, pulp.LpMaximize])
@pytest.mark.parametrize("seed", range(10))
def test_stages_are_pinned_exactly(solver, seed, sense):
    problem, objectives, x, best = stages(seed, sense)
    problem.sequentialSolve(objectives, solver=solver)
    assert solver.solution.values[x] == best
    assert solver.solution.slacks["Sequence_Objective_0"] == 0
    again = chubanov.solve(problem)
    assert (again.slacks["Sequence_Objective_0"], again.slacks["Sequence_Objective_1"]) == (0, 0)


def test_a_tolerance_is_kept(plan, solver):
    plan.problem.sequentialSolve([plan.x + plan.y, plan.z + 0], absoluteTols=[-0.5, 0], solver=solver)
    assert solver.solution.objective == Fraction(9, 10)


def test_an_edited_pin_is_read_as_written(plan, solver):
    plan.problem.sequentialSolve([plan.x + plan.y], solver=solver)
    plan.problem.get_constraint_by_name("Sequence_Objective_0").changeRHS(1.600000001)
    assert chubanov.solve(plan.problem).status == "infeasible"
