"""What sets each walk apart, seen move by move in rationals."""

import random

import numpy as np
import pytest

from chubanov_engine.fold.canonical import Canonical
from chubanov_engine.fold.fold import Fold
from chubanov_engine.fold.normalize import normalize
from chubanov_engine.lp.settings import WALKS
from chubanov_engine.numbers.arithmetic import EXACT
from chubanov_engine.numbers.run import Run
from chubanov_engine.numbers.span import Span
from chubanov_engine.subsolver.asking import backed_by_chubanov
from chubanov_engine.subsolver.chubanov import chubanov

SEEDS = range(25)


class Watched(Run):
    def __init__(self):
        super().__init__()
        self.moves, self.cones = [], []

    def record(self, kind, point):
        self.moves.append((kind, point))

    def subsolver(self, cone, run):
        self.cones.append(cone)
        return backed_by_chubanov(chubanov)(cone, run)


def walked(method, seed):
    rng = random.Random(seed)
    span = 1 if seed % 2 else 20
    table = EXACT.array(np.array([[rng.randint(-span, span) for _ in range(4)] for _ in range(4)], dtype=object))
    program, run = normalize(Fold(Canonical(table[:-1, :-1], table[:-1, -1], table[-1, :-1], EXACT)), EXACT), Watched()
    return program, run, WALKS[method](program, run.subsolver, run)


@pytest.mark.parametrize("method", ["equidistant", "edges"])
def test_the_ending_is_the_least_error_with_its_proof(method):
    proofs = 0
    for seed in SEEDS:
        program, run, ending = walked(method, seed)
        slacks = program.slacks(ending.point)
        assert min(slacks) == 0
        assert ending.point[-1] == walked("slide-and-jump", seed)[2].point[-1]
        assert len(run.moves) == run.stats.slides + run.stats.jumps
        if ending.point[-1]:
            proofs += 1
            combination = ending.multipliers @ program.rows
            assert min(ending.multipliers) == 0 == ending.multipliers @ slacks
            assert not any(combination[:-1])
            assert combination[-1] > 0
    assert 0 < proofs < len(SEEDS)


def test_equidistant_stays_inside_and_gathers_rows_at_one_distance():
    slides = 0
    for seed in SEEDS:
        program, run, _ = walked("equidistant", seed)
        for (_, before), (kind, after) in zip(run.moves, run.moves[1:], strict=False):
            old, new = program.slacks(before), program.slacks(after)
            assert min(new) > 0
            if kind == "slide":
                slides += 1
                assert min(new) == min(old)
                assert all(new[old == min(old)] == min(new))
    assert slides


def test_edges_asks_the_subsolver_only_at_degenerate_vertices():
    cones = [cone for seed in SEEDS for cone in walked("edges", seed)[1].cones]
    assert cones
    assert all(len(cone.rows) - 1 > cone.span.rank for cone in cones)


def test_edges_moves_along_the_sum_of_the_improving_edges():
    most = 0
    for seed in SEEDS:
        program, run, _ = walked("edges", seed)
        for (_, vertex), (kind, after) in zip(run.moves, run.moves[1:], strict=False):
            tight = program.rows[program.slacks(vertex) == 0]
            span, independent = Span.of(tight, EXACT, run)
            if kind == "jump" and len(independent) == len(tight):
                improving = np.array([span.solve(unit)[-1] < 0 for unit in EXACT.array(np.eye(len(tight)))])
                rates = tight @ (after - vertex)
                assert list(rates) == list(improving.astype(object) * max(rates))
                assert sum(program.slacks(after) == 0) > sum(~improving)
                most = max(most, sum(improving))
    assert most > 1
