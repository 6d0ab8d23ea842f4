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
