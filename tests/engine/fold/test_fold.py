"""The stages between a dense program and the walk, in exact arithmetic."""

import random
from fractions import Fraction

import numpy as np
import pytest

from chubanov_engine.fold.canonical import Canonical
from chubanov_engine.fold.crossover import cross_over
from chubanov_engine.fold.fold import Fold
from chubanov_engine.fold.normalize import normalize
from chubanov_engine.fold.presolve import essential
from chubanov_engine.numbers.arithmetic import EXACT
from chubanov_engine.numbers.run import Run
from chubanov_engine.subsolver.chubanov import chubanov
from chubanov_engine.walk.slide_and_jump import slide_and_jump


def canonical(matrix, slacks, costs):
    return Canonical(*(EXACT.array(np.array(part, dtype=object)) for part in (matrix, slacks, costs)), EXACT)


def with_optimal_pair(seed):
    """A program with a planted optimal pair, which is seldom a vertex."""
    rng = random.Random(seed)
    height, width = rng.randint(1, 4), rng.randint(1, 4)
    matrix = np.array([[rng.randint(-3, 3) for _ in range(width)] for _ in range(height)], dtype=object)
    values = np.array([rng.choice([0, 1, 2]) for _ in range(width + height)], dtype=object)
    prices = np.array([0 if value else rng.choice([0, 1, 2]) for value in values], dtype=object)
    x, y = values[:width], prices[width:]
    return canonical(matrix, values[width:] - matrix @ x, prices[:width] + y @ matrix), EXACT.array(x), EXACT.array(y)


def assert_optimal(program, x, y):
    assert min(*x, *y, *(program.matrix @ x + program.slacks), *(program.costs - y @ program.matrix)) >= 0
    assert program.costs @ x + program.slacks @ y == 0


@pytest.mark.parametrize("seed", range(20))
def test_the_normalized_program_has_unit_rows_and_its_walk_ends_at_an_optimal_pair(seed):
    program, _, _ = with_optimal_pair(seed)
    fold = Fold(program)
    normalized = normalize(fold, EXACT)
    assert set((normalized.rows**2).sum(axis=1)) == {1}
    assert set(normalized.rows @ -normalized.descent) == {Fraction(3, 5)}
    point = slide_and_jump(normalized, chubanov, Run()).point
    assert list(normalized.times(point)) == list(normalized.rows @ point)
    assert list(point[-3:]) == [0, 0, 0]
    assert_optimal(program, *fold.pair(point[:-3]))


def test_without_an_optimum_the_subsolver_s_certificate_holds_the_ray():
    program = canonical([[1, -1]], [1], [-1, 0])  # x can grow for ever
    fold = Fold(program)
    normalized = normalize(fold, EXACT)
    ending = slide_and_jump(normalized, chubanov, Run())
    x, y = fold.rays(ending.multipliers[:-4] * normalized.weights)
    assert ending.point[-1] > 0
    assert min(*x, *y, *(program.matrix @ x), *(-y @ program.matrix)) >= 0
    assert program.costs @ x + program.slacks @ y < 0


def test_crossover_keeps_a_pair_optimal_and_makes_it_basic():
    for seed in range(300):
        program, x, y = with_optimal_pair(seed)
        corner = cross_over(program, x, y, Run())
        assert_optimal(program, corner.x, corner.y)
        values = np.concatenate([corner.x, program.matrix @ corner.x + program.slacks])
        prices = np.concatenate([program.costs - corner.y @ program.matrix, corner.y])
        assert not values[corner.nonbasic].any()
        assert not np.delete(prices, corner.nonbasic).any()


def test_presolve_drops_implied_rows_and_hopeless_columns():
    program = canonical([[-1, 0, -1], [-1, 0, 0], [0, -1, 0], [-1, -1, 0], [-1, -1, 0]], [2, 3, 2, 4, 3], [-1, -1, 1])
    rows, columns = essential(program, np.ones(5, dtype=bool), np.ones(3, dtype=bool), Run())
    assert (rows.tolist(), columns.tolist()) == ([True, False, True, False, True], [True, True, False])
