"""What sets each walk and each jump apart, seen move by move in rationals."""

import random
import sys
from itertools import pairwise

import numpy as np
import pytest

from chubanov import Problem, solve
from chubanov_engine.basis.status import AT_LOWER, BASIC
from chubanov_engine.lp.settings import WALKS
from chubanov_engine.numbers.run import Run
from chubanov_engine.subsolver.chubanov import chubanov
from chubanov_engine.subsolver.cone import Blocked
from chubanov_engine.walk import pricing
from chubanov_engine.walk.ending import AtOptimum, OnRay
from chubanov_engine.walk.exits import Exits
from chubanov_engine.walk.face import Face
from chubanov_engine.walk.position import Position
from chubanov_engine.walk.walk import Walk
from walking import Watched, rounded, with_optimal_pair

PROGRAMS = [with_optimal_pair(seed, span=1 if seed % 2 else 20)[0] for seed in range(25)]


def jumps(watched):
    return [(before, after) for (_, before), (kind, after) in pairwise(watched.moves) if kind == "jump"]


@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize("method", WALKS)
def test_every_move_stays_feasible_and_every_jump_descends(method, full):
    count = 0
    for program in PROGRAMS:
        watched = Watched(program, method, full)
        errors = [values[watched.error] for _, values in watched.moves]
        assert (errors, watched.walk.has_reached_goal) == (sorted(errors, reverse=True), True)
        assert all(all(values >= watched.normalized.lower) for _, values in watched.moves)
        assert all(after[watched.error] < before[watched.error] for before, after in jumps(watched))
        assert len(watched.moves) == watched.run.stats.slides + watched.run.stats.jumps
        count += len(jumps(watched))
    assert count


def test_a_full_jump_leaves_every_tight_row():
    walks = [Watched(program, full=True) for program in PROGRAMS]
    assert {len(watched.tight(after)) for watched in walks for _, after in jumps(watched)} == {0}


def test_a_short_jump_keeps_most_rows_tight():
    walks = [Watched(program) for program in PROGRAMS]
    kept = [(watched.tight(before), watched.tight(after)) for watched in walks for before, after in jumps(watched)]
    assert all(after < before for before, after in kept)
    assert sum(len(after) for _, after in kept) > sum(len(before) for before, _ in kept) / 2


@pytest.mark.parametrize(("method", "share"), [("equidistant", 25), ("slide-and-jump", 99), ("edges", 100)])
def test_how_far_each_jump_goes_towards_the_next_row(method, share):
    shares = set()
    for watched in (Watched(program, method) for program in PROGRAMS[::2]):
        for before, after in jumps(watched):
            falling = np.flatnonzero((after < before) & watched.normalized.has_lower)
            shares.add(100 * max((before - after)[falling] / (before - watched.normalized.lower)[falling]))
    assert max(shares) == share


def test_edges_asks_the_subsolver_less_often_than_it_jumps():
    walks = [Watched(program, "edges") for program in PROGRAMS]
    assert sum(len(watched.cones) for watched in walks) < sum(watched.run.stats.jumps for watched in walks) / 2


def cone_program(seed):
    """Every row is tight at the origin, some are equalities in disguise, and the origin is often optimal."""
    rng = random.Random(seed)
    width, height = rng.randint(2, 6), rng.randint(2, 6)
    matrix = [[rng.randint(-2, 2) for _ in range(width)] for _ in range(height)]
    matrix += [[-entry for entry in matrix[0]]] * (seed % 2)
    size = width + len(matrix)
    cost = [rng.randint(-3, 3) for _ in range(width)] + [0] * len(matrix)
    return rounded(matrix, cost, [0] * size, [np.inf] * size), np.array([AT_LOWER] * width + [BASIC] * len(matrix))


def test_the_subsolver_alone_settles_a_degenerate_vertex_in_one_whole_face():
    certificates = optima = exits_found = 0

    def counting(cone, run):
        nonlocal certificates
        answer = chubanov(cone, run)
        certificates += isinstance(answer, Blocked)
        return answer

    for seed in range(150):
        program, basis = cone_program(seed)
        position = Position(program, basis, Run())
        if face := pricing.Pricing(position, full=True).open_face(0):
            exits = Exits(face)
            if (direction := exits.ask(counting)) is None:
                optima += 1
                exits.reprice()
                assert min(face.reduced_costs) >= 0, seed
            else:
                exits_found += 1
                rates = direction @ face.edges
                assert (min(rates[:-1]) >= 0, rates[-1] < 0) == (True, True), seed
    assert min(certificates, optima, exits_found) > 20


def test_short_questions_end_too_with_one_row_released_at_a_time(monkeypatch):
    monkeypatch.setattr(pricing, "_RELEASED_LONG", 1)
    endings = set()
    for seed in range(150):
        short, full = (Walk(*cone_program(seed), Run(60), full=full) for full in (False, True))
        for walk in (short, full):
            WALKS["slide-and-jump"](walk, chubanov)
        assert type(short.ending) is type(full.ending), seed
        endings.add(type(short.ending))
    assert endings == {AtOptimum, OnRay}


def test_every_exchange_at_a_degenerate_vertex_is_counted(monkeypatch):
    callers, pivot = [], Face.pivot
    monkeypatch.setattr(
        Face, "pivot", lambda *call: callers.append(sys._getframe(1).f_globals["__name__"]) or pivot(*call)
    )
    rng, cells = random.Random(0), [(i, j) for i in range(8) for j in range(8)]
    rows = {f"{k}{n}": ({str(cell): 1 for cell in cells if cell[k] == n}, 1, 1) for k in (0, 1) for n in range(8)}
    costs = {str(cell): rng.randint(1, 30) for cell in cells}
    stats = solve(
        Problem(objective=costs, variables=dict.fromkeys(costs, (0, None)), constraints=rows), form="primal"
    ).stats
    assert stats.exchanges == callers.count(Exits.__module__) > 0
