"""A start is only a guess: wrong, singular or missing, it costs time and nothing else."""

import random
import sys
from fractions import Fraction

import numpy as np
import pytest

import chubanov
from chubanov import Constraint, Problem, Variable
from chubanov_engine.basis.status import BASIC
from chubanov_engine.lp import starter
from chubanov_engine.lp.core.ladder import Rung
from chubanov_engine.start.guess import Guess
from random_programs import STATUSES, random_problem, transport_problem
from support import CASES, case_problem, number


def random_places(program, earlier, run):
    rng = random.Random(len(program.entries))
    return Guess(np.array([rng.randrange(4) for _ in program.lower], dtype=np.int8), has_optimum=rng.random() < 0.5)


BAD_GUESSERS = {
    "random places": random_places,
    "everything basic": lambda program, earlier, run: Guess(np.full(len(program.lower), BASIC, dtype=np.int8)),
    "nothing basic": lambda program, earlier, run: Guess(np.zeros(len(program.lower), dtype=np.int8)),
    "never an optimum": lambda program, earlier, run: Guess(None, has_optimum=False),
    "failure": lambda program, earlier, run: None,
}


@pytest.mark.parametrize("guesser", BAD_GUESSERS.values(), ids=BAD_GUESSERS)
def test_bad_starts_still_give_the_exact_answer(guesser, monkeypatch):
    transport = transport_problem(9, 30)
    known = [(transport, "optimal", chubanov.solve(transport).objective)]
    known += [(case_problem(case), case["status"], number(case["value"])) for case in CASES.values()]
    for seed in range(15):
        for status in STATUSES:
            problem, optimum = random_problem(seed, status, size=14)
            known.append((problem, status, optimum))
    monkeypatch.setitem(starter.GUESSERS, "highs", guesser)
    for problem, status, optimum in known:
        solution = chubanov.solve(problem, start="highs")
        assert (solution.status, solution.objective) == (status, optimum)


def test_auto_walks_alone_on_small_problems_and_asks_highs_on_large_ones():
    small, large = (chubanov.solve(transport_problem(*shape)).stats for shape in ((5, 6), (20, 30)))
    assert (small.start, small.highs_runs, small.walks > 0) == ("none", 0, True)
    assert (large.start, large.highs_runs, large.barrier_steps) == ("highs", 1, 0)


@pytest.mark.parametrize(("shape", "start", "used"), [((20, 30), "auto", "barrier"), ((5, 6), "highs", "none")])
def test_without_highspy_another_start_steps_in(shape, start, used, monkeypatch):
    problem = transport_problem(*shape)
    optimum = chubanov.solve(problem, start="highs").objective
    monkeypatch.setitem(sys.modules, "highspy", None)
    solution = chubanov.solve(problem, start=start)
    assert (solution.objective, solution.stats.start, solution.stats.highs_runs) == (optimum, used, 0)


def test_a_matrix_that_highs_takes_for_empty():
    row = Constraint({"x": Fraction(1, 10**30)}, upper=1)
    problem = Problem(sense="max", objective={"x": 1}, variables={"x": Variable(0, 10**40)}, constraints={"r": row})
    assert chubanov.solve(problem, start="highs").objective == 10**30


def near_ties(count):
    """Pairs of variables whose profits differ by far less than a double can show, half of them each way."""
    hair = Fraction(1, 10**25)
    profits = {f"{side}{k}": 1 + hair * ((side == "a") == (k % 2 == 0)) for k in range(count) for side in "ab"}
    rows = {f"r{k}": Constraint({f"a{k}": 1, f"b{k}": 1}, upper=1) for k in range(count)}
    return Problem(sense="max", objective=profits, variables=list(profits), constraints=rows), count * (1 + hair)


def test_a_small_core_is_mended_by_the_walk():
    problem, optimum = near_ties(80)
    solution = chubanov.solve(problem)
    assert (solution.objective, solution.stats.highs_runs, solution.stats.sharpenings) == (optimum, 1, 0)
    assert solution.stats.walks > 0


@pytest.mark.parametrize("start", ["highs", "barrier"])
def test_a_large_core_is_sharpened_instead(start):
    problem, optimum = near_ties(700)
    solution = chubanov.solve(problem, start=start)
    assert (solution.objective, solution.stats.sharpenings, solution.stats.walks) == (optimum, 1, 0)


def test_a_problem_too_large_for_the_walk_is_refused_naming_the_other_starts():
    with pytest.raises(chubanov.ModelError, match=r'room for 3000; use start="highs" or start="barrier"'):
        chubanov.solve(transport_problem(60, 60), start="none")


def test_sharpening_at_every_turn_still_gives_the_answer(monkeypatch):
    monkeypatch.setattr(Rung, "comfortable_core", 0)
    assert chubanov.solve(case_problem(CASES["tiny-cost-ignored"]), start="highs").objective == Fraction(61, 5)


def test_a_variable_with_two_limits_counts_twice_towards_the_size_of_the_walk():
    names = [f"x{k}" for k in range(1600)]
    rows = {"sum": Constraint(dict.fromkeys(names, 1), lower=1)}
    with pytest.raises(chubanov.ModelError, match="3201 rows and columns"):
        chubanov.solve(Problem(variables=dict.fromkeys(names, Variable(0, 1)), constraints=rows), start="none")
