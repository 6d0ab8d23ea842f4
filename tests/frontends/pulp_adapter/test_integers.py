"""Integer programs through PuLP."""

import math
from fractions import Fraction

import pulp
import pytest

import chubanov
from chubanov import ChubanovSolver
from chubanov._translate.pulp.versions import PULP_4
from integer_models import crates, market_split, odd_sum
from models import in_pulp


def values(problem):
    return {variable.name: variable.varValue for variable in problem.variables()}


def test_values_are_whole_and_old_duals_go(solver):
    problem = in_pulp(crates())
    problem.solve(ChubanovSolver(msg=False, mip=False))
    assert values(problem)["chairs"] == pytest.approx(27 / 7)
    outcome = problem.solve(solver)
    assert (outcome.status if PULP_4 else outcome) == 1
    assert (values(problem), solver.solution.objective) == ({"chairs": 4, "tables": 2, "sawdust": 1}, Fraction(161, 10))
    prices = [*(row.pi for row in problem.constraints()), *(variable.dj for variable in problem.variables())]
    assert all(price is None or math.isnan(price) for price in prices)
    assert ([row.slack for row in problem.constraints()], problem.valid()) == ([0, 0], True)
    chubanov.verify(problem, solver.solution)


def test_no_whole_point(solver):
    problem = in_pulp(odd_sum())
    outcome = problem.solve(solver)
    assert ((outcome.status if PULP_4 else outcome), values(problem)) == (-1, {"x": None, "y": None})


@pytest.mark.parametrize("gap", [{"gapRel": 0.9}, {"gapAbs": 900}])
def test_a_gap_is_reported_as_optimal(gap):
    problem, solver = in_pulp(market_split()), ChubanovSolver(msg=False, **gap)
    outcome, solution = problem.solve(solver), solver.solution
    assert (solution.status, pulp.value(problem.objective)) == ("gap_limit", solution.objective)
    if PULP_4:
        assert (outcome.status.name, outcome.best_bound) == ("Optimal", float(solution.bound))
    else:
        assert (outcome, problem.sol_status) == (pulp.LpStatusOptimal, pulp.LpSolutionOptimal)


def test_the_best_point_is_stored_at_the_time_limit(solver, stop_the_search):
    problem = in_pulp(market_split())
    stop_the_search()
    outcome = problem.solve(solver)
    assert (pulp.value(problem.objective), problem.valid()) == (solver.solution.objective, True)
    if PULP_4:
        assert (outcome.status.name, outcome.has_solution) == ("TimeLimit", True)
    else:
        assert (outcome, problem.sol_status) == (pulp.LpStatusNotSolved, pulp.LpSolutionIntegerFeasible)


def test_the_users_values_are_the_first_point_only_on_request(first_points):
    for warm in (False, True):
        problem = in_pulp(crates())
        problem.variablesDict()["chairs"].setInitialValue(3)
        problem.solve(ChubanovSolver(msg=False, warmStart=warm))
        assert values(problem)["chairs"] == 4
    assert first_points == [None, [3, None, None]]


def test_stages_are_pinned_exactly(solver):
    problem = pulp.LpProblem("stages", pulp.LpMaximize)
    x, n = problem.add_variable("x", 0), problem.add_variable("n", 0, 3, pulp.LpInteger)
    problem += 987654321 * x <= 123456791 * n
    problem.sequentialSolve([x + 0, -n], solver=solver)
    assert solver.solution.values == {"n": 3, "x": Fraction(3 * 123456791, 987654321)}


@pytest.mark.skipif(PULP_4, reason="PuLP 4 has no other categories")
def test_an_unknown_category_is_refused(plan, solver):
    plan.x.cat = "integer"
    with pytest.raises(chubanov.ModelError, match="'x' has the category 'integer'"):
        plan.problem.solve(solver)
