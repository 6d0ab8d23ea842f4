"""The fold, its normalization and the way back, in exact arithmetic."""

from fractions import Fraction

import numpy as np
import pytest

from chubanov_engine.basis.status import BASIC
from chubanov_engine.numbers.arithmetic import EXACT
from chubanov_engine.numbers.run import Run
from chubanov_engine.walk.crossover import cross_over
from chubanov_engine.walk.position import Position
from chubanov_engine.walk.pricing import Pricing
from walking import Watched, rounded, with_optimal_pair


@pytest.mark.parametrize("seed", range(30))
def test_the_normalized_program_has_unit_rows_and_its_walk_ends_at_an_optimal_pair(seed):
    program, optimum = with_optimal_pair(seed)
    watched = Watched(program)
    normalized, point = watched.normalized, watched.walk.position.values
    rows = EXACT.full(normalized.shape)
    rows[normalized.rows, normalized.columns] = normalized.entries
    assert set((rows**2).sum(axis=1)) == {1}
    assert set(rows @ normalized.cost[: normalized.column_count]) == {Fraction(3, 5)}
    assert list(point[watched.error - 2 : watched.error + 1]) == [0, 0, 0]
    values, reduced_costs = watched.fold.pair(point)
    assert program.cost @ values == optimum
    assert all(program.lower <= values) and all(values <= program.upper)
    assert all((values == program.lower)[reduced_costs > 0]) and all((values == program.upper)[reduced_costs < 0])


def test_the_fold_is_as_sparse_as_the_program_but_for_a_row_and_three_columns():
    size = 30
    program = rounded(np.eye(size, dtype=int), [1] * size + [0] * size, [0] * size + [1] * size, [np.inf] * 2 * size)
    normalized = Watched(program).normalized
    assert len(normalized.entries) == 4 * size + 2 * size + 3 * (4 * size + 1) + 8


def test_without_an_optimum_the_error_stays_positive():
    watched = Watched(rounded([[1, -1]], [-1, 0, 0], [0, 0, -1], [np.inf] * 3))
    assert watched.walk.position.values[watched.error] > 0
    assert not watched.walk.has_reached_goal


def test_crossover_makes_an_optimal_basis_of_the_last_vertex():
    for seed in range(120):
        program, optimum = with_optimal_pair(seed)
        watched = Watched(program)
        if (watched.walk.position.basis[: watched.error] == BASIC).all():
            basis = cross_over(program, *watched.fold.pair(watched.walk.position.values), Run())
            position = Position(program, basis, Run())
            assert (position.is_feasible, program.cost @ position.values) == (True, optimum), seed
            assert Pricing(position, full=False).open_face(0) is None, seed
