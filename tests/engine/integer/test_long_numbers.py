"""HiGHS gets only what it can take, and a few extreme rows cost the rest of a model nothing."""

import random
from fractions import Fraction

import numpy as np
import pytest

import chubanov
import long_numbers
from chubanov import Constraint, Problem, Variable
from chubanov_engine.integer.heuristics.restriction import restriction
from integer_programs import begin_at, enumerated, knapsacks

EXTREMES = [10**12, 10**16, 10**24, 10**40, 10**400]
NAMES = ["1e12", "1e16", "1e24", "1e40", "1e400"]


def changed(problem, variables, constraints):
    parts = {"variables": {**problem.variables, **variables}, "constraints": {**problem.constraints, **constraints}}
    return Problem(sense=problem.sense, objective=problem.objective, **parts)


def test_a_short_sweep_has_no_death_or_hang():
    statuses, faults = long_numbers.sweep(range(40), limit=0.2)
    assert statuses.total() == 40 and not [fault for fault in faults if fault.startswith("code")]


@pytest.mark.parametrize("seed", range(60))
def test_the_restriction_has_short_ranges_and_lies_within_the_bounds(seed):
    data = long_numbers.program(seed)._data
    count = data.program.column_count
    integer = np.isin(np.arange(count), list(data.integers))
    if (part := restriction(data.program, integer)) is None:
        assert not integer.all()  # the bounds meet every box, so an equation must be the cause
        return
    lower, upper = data.program.bounds.floats
    assert (part.lower[:count] >= lower[:count]).all() and (part.upper[:count] <= upper[:count]).all()
    assert (part.upper - part.lower)[:count].max() < 2**31
    assert max(abs(part.entries).max(initial=0), abs(part.cost).max()) <= 2**24


def test_a_point_beyond_the_restriction_is_found():
    far = 2**40
    variables = {"a": Variable(far, None, True), "b": Variable(0, None, True)}
    problem = Problem(objective={"a": 1}, variables=variables, constraints={"r": Constraint({"a": 3, "b": -7}, 2, 2)})
    assert chubanov.solve(problem).objective == next(a for a in range(far, far + 7) if 3 * a % 7 == 2)


@pytest.mark.parametrize("big", EXTREMES, ids=NAMES)
def test_an_extreme_row_leaves_the_safe_bounds_and_the_cuts(big, monkeypatch):
    begin_at("thorough", monkeypatch)
    plain = knapsacks(2, items=28, rows=6)
    variables = {"u": Variable(0, None), "v": Variable(0, None)}
    solution = chubanov.solve(changed(plain, variables, {"m": Constraint({"n0": 1, "u": 1, "v": -big}, None, 0)}))
    assert solution.objective == chubanov.solve(plain).objective
    assert solution.stats.safe_nodes > 5 * solution.stats.exact_nodes and solution.stats.cuts > 0


@pytest.mark.parametrize("big", EXTREMES, ids=NAMES)
@pytest.mark.parametrize("seed", range(6))
def test_an_extreme_row_that_binds_is_obeyed(big, seed):
    row = Constraint({"n0": big, "n1": big + 1, "n2": Fraction(1, big), "n3": -1}, None, 2 * big)
    problem = changed(knapsacks(seed, items=8, rows=5), {}, {"m": row})
    solution = chubanov.solve(problem)
    assert (solution.status, solution.objective) == enumerated(problem)


@pytest.mark.parametrize("big", EXTREMES, ids=NAMES)
def test_an_extreme_row_leaves_the_start_from_highs(big):
    rng, names = random.Random(1), [f"x{j}" for j in range(150)]
    rows = {f"r{i}": Constraint({x: rng.randint(1, 9) for x in rng.sample(names, 12)}, None, 50) for i in range(100)}
    plain = Problem(
        sense="max",
        objective={x: rng.randint(1, 9) for x in names},
        variables=dict.fromkeys(names, (0, 9)),
        constraints=rows,
    )
    solution = chubanov.solve(changed(plain, {"y": Variable(0, 1)}, {"m": Constraint({"x0": 1, "y": -big}, None, 0)}))
    assert (solution.objective, solution.stats.start) == (chubanov.solve(plain).objective, "highs")


def test_branching_on_values_that_doubles_cannot_tell_apart():
    base, names = 10**20, "abc"
    rows = {a + b: ({a: 2, b: 2}, 4 * base + 2, None) for a, b in ("ab", "bc", "ca")}
    rows |= {f"{a}{b} too": ({f"{a}2": 2, f"{b}2": 2}, 4 * base + 2, None) for a, b in ("ab", "bc", "ca")}
    variables = dict.fromkeys([*names, *(f"{name}2" for name in names)], (base, base + 3, True))
    problem = chubanov.Problem(objective=dict.fromkeys(variables, 1), variables=variables, constraints=rows)
    assert chubanov.solve(problem).objective == 6 * base + 4
