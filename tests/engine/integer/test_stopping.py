"""Wherever a search is stopped, it keeps a feasible point and a proved bound, which the solve has checked."""

import itertools
import os
import signal
import threading
import time
from fractions import Fraction

import pytest

import chubanov
from chubanov._proof.integer.checker import Checker
from chubanov_engine.integer.heuristics.mip import MipHeuristic
from chubanov_engine.integer.problem import tuning
from chubanov_engine.integer.proof.steps import Leaf
from chubanov_engine.integer.search import nodes
from chubanov_engine.integer.search.tree import Tree
from chubanov_engine.numbers.run import OutOfTime, Run
from integer_programs import enumerated, knapsacks

PROBLEM = knapsacks(5, items=11, flow=True)
OPTIMUM = enumerated(PROBLEM)[1]


@pytest.fixture(autouse=True)
def unaided(monkeypatch):
    monkeypatch.setattr(MipHeuristic, "_take", lambda self, _: [])


def encloses(solution):
    chain = [each for each in (solution.objective, OPTIMUM, solution.bound) if each is not None]
    return chain == sorted(chain)


@pytest.mark.parametrize(("error", "status"), [(OutOfTime, "time_limit"), (KeyboardInterrupt, "interrupted")])
@pytest.mark.parametrize("start", ["auto", "none"])
def test_a_stop_at_any_tick(error, status, start, monkeypatch):
    monkeypatch.setattr(tuning, "BARE_TURN", (1000, 0))
    monkeypatch.setattr(tuning, "PLAIN_TURN", (1000, 0))
    seen = set()
    for step in itertools.count():
        left = itertools.count(int(1.5**step), -1)

        def tick(self, left=left):
            if next(left) <= 0:
                raise error

        monkeypatch.setattr(Run, "tick", tick)
        solution = chubanov.solve(PROBLEM, start=start)
        assert encloses(solution)
        if solution.status == "optimal":
            break
        assert solution.status == status
        seen.add((solution.objective is not None, solution.bound is not None))
    assert seen >= {(False, False), (True, True)}


@pytest.mark.parametrize("signals", [1, 2])
def test_ctrl_c_inside_a_step_waits_unless_it_is_repeated(signals, monkeypatch):
    follow, sent = Checker.follow, []

    def interrupted(self, step):
        if self.best is not None and not sent:
            sent.append(True)
            for _ in range(signals):
                signal.raise_signal(signal.SIGINT)
        follow(self, step)

    if threading.current_thread() is not threading.main_thread() or os.name != "posix":
        pytest.skip("signals reach only the main thread")
    monkeypatch.setattr(Checker, "follow", interrupted)
    monkeypatch.setattr(tuning, "YOUNG_NODES", 0)
    solution = chubanov.solve(PROBLEM, start="none")
    assert solution.status == "interrupted" and solution.objective is not None and encloses(solution)
    assert (solution.bound is not None) == (signals == 1)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("start", ["auto", "none"])
@pytest.mark.parametrize("gap", [{"relative_gap": Fraction(1, 5)}, {"absolute_gap": 40}])
def test_a_gap_is_kept(gap, start):
    solution = chubanov.solve(PROBLEM, start=start, **gap)
    assert solution.status == "gap_limit" and encloses(solution)
    assert 0 < solution.bound - solution.objective <= gap.get("absolute_gap", solution.objective / 5)


def test_short_of_memory_the_search_goes_depth_first(monkeypatch):
    sizes, advance = [], Tree.advance
    monkeypatch.setattr(nodes, "_MOST_BYTES", 0)
    monkeypatch.setattr(Tree, "advance", lambda self: sizes.append(len(self)) or advance(self))
    assert chubanov.solve(PROBLEM, start="none").objective == OPTIMUM
    assert len(sizes) > 10 and max(sizes) <= len(PROBLEM.variables) + 2


def test_a_time_limit_leaves_room_for_leaves_that_are_slow_to_check(monkeypatch):
    """On a clock of its own, which a node and a leaf's check each move by a second."""
    now, advance, follow = [0.0], Tree.advance, Checker.follow

    def passing(seconds):
        now[0] += seconds

    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    monkeypatch.setattr(Tree, "advance", lambda self: passing(1) or advance(self))
    monkeypatch.setattr(Checker, "follow", lambda self, step: passing(isinstance(step, Leaf)) or follow(self, step))
    solution = chubanov.solve(knapsacks(5, items=45, flow=True), start="none", time_limit=400)
    assert solution.status == "time_limit" and solution.bound is not None
    assert 390 <= now[0] <= 415
