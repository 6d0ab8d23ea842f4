"""Techniques get their turns by the work so far, and each keeps to its budget."""

import random
from fractions import Fraction

import numpy as np
import pytest

import chubanov
from chubanov import Problem
from chubanov_engine.integer.heuristics.mip import MipHeuristic
from chubanov_engine.integer.heuristics.swaps import Swaps
from chubanov_engine.integer.lattice import reduction
from chubanov_engine.integer.problem import tuning
from chubanov_engine.integer.problem.effort import Allowance, Budget, Effort
from chubanov_engine.integer.search import root
from chubanov_engine.numbers import lengths
from chubanov_engine.numbers.rationals import ONE, ZERO, objects
from chubanov_engine.numbers.run import Run
from integer_programs import begin_at, enumerated, knapsacks


def test_a_budget_gets_a_share_of_the_work_of_others():
    budget = Budget(effort := Effort(Run()), Allowance(100, 0.25))
    effort.work += 400
    with budget:
        effort.work += 250
    assert budget.left == -50
    effort.work += 40
    budget.earn(60)
    assert budget.left == 20


def test_a_model_whose_first_lp_is_whole_gets_neither_presolve_nor_a_thread(monkeypatch):
    monkeypatch.setattr(root, "presolve", lambda *_: pytest.fail("presolve"))
    monkeypatch.setattr(MipHeuristic, "_start", lambda _: pytest.fail("a thread"))
    rows = {"r": ({"a": 1, "b": 1}, 3, None)}
    problem = Problem(objective={"a": 2, "b": 3}, variables=dict.fromkeys("ab", (0, 2, True)), constraints=rows)
    solution = chubanov.solve(problem)
    assert (solution.objective, solution.stats.nodes, solution.stats.highs_runs) == (7, 1, 1)


def test_a_search_by_highs_that_waits_for_its_turn_ends_with_the_solve(monkeypatch):
    started, start = [], MipHeuristic._start
    monkeypatch.setattr(tuning, "HIGHS_TURN", (1, 0))
    monkeypatch.setattr(tuning, "HIGHS_POINT", 0)
    begin_at("thorough", monkeypatch)
    monkeypatch.setattr(MipHeuristic, "_start", lambda self: started.append(self) or start(self))
    assert chubanov.solve(knapsacks(2, items=28, rows=6)).status == "optimal"
    assert len(started) == 1 and started[0]._job._finished.wait(60)


def test_swaps_propose_only_feasible_points(monkeypatch):
    found, descend = [], Swaps._descend

    def watched(self, *arguments):
        point = descend(self, *arguments)
        if point is not None:
            found.append(self._completion._near(self._problem.roughly_in_full(point)) is not None)
        return point

    monkeypatch.setattr(Swaps, "_descend", watched)
    for problem in (knapsacks(seed, items=8) for seed in range(12)):
        assert chubanov.solve(problem).objective == enumerated(problem)[1]
    assert len(found) > 10 and all(found)


def test_a_reduction_in_pieces_pauses_and_finds_the_same_short_vector(monkeypatch):
    rng = random.Random(1)
    terms = {f"x{k}": rng.randrange(10**60) for k in range(11)}
    terms["last"] = sum(list(terms.values())[::2])
    variables = dict.fromkeys(terms, (-1, 1, True))
    program = Problem(objective={}, variables=variables, constraints={"r": (terms, 0, 0)})._data.program
    lattice = reduction.Lattice(program, np.ones(12, dtype=bool), objects([2 * ONE] * 12 + [ZERO]))
    monkeypatch.setattr(reduction, "_SECONDS_OF_A_CALL", lattice.seconds / 7.5)
    calls, pauses = lattice.reduce(Run()), 0
    with pytest.raises(StopIteration) as stop:
        while next(calls) is None:
            pauses += 1
    vectors, inverse, _ = stop.value.value
    assert pauses == 8 and (vectors @ inverse == np.eye(12)).all()
    assert list(map(abs, vectors[0])) == [1, 0] * 5 + [1, 1]


def test_a_row_whose_common_denominator_would_fill_the_memory_is_refused(monkeypatch):
    monkeypatch.setattr(lengths, "most_bytes", lambda: 2**20)
    begin_at("plain", monkeypatch)
    terms = {f"x{k}": 2 for k in range(1000)} | {"y": Fraction(1, 10**99999)}
    variables = dict.fromkeys(terms, (0, 1, True))
    problem = Problem(objective=dict.fromkeys(terms, 1), variables=variables, constraints={"r": (terms, 3, None)})
    with pytest.raises(chubanov.ChubanovError, match="the exact numbers would take"):
        chubanov.solve(problem)
