"""Factors that take the triangular part first."""

import numpy as np
import pytest
from scipy.sparse import csc_array

from chubanov_engine.numbers.superlu import Singular
from chubanov_engine.walk.tableau import peeled
from chubanov_engine.walk.tableau.peeled import Peeled

SIZE = 60


@pytest.fixture(autouse=True)
def at_any_size(monkeypatch):
    monkeypatch.setattr(peeled, "_LEAST_SIZE", 0)


def triangle_around(nucleus, rng):
    """A sparse triangle with a dense block on its diagonal, shuffled."""
    matrix = np.triu(rng.uniform(-1, 1, (SIZE, SIZE)) * (rng.random((SIZE, SIZE)) < 0.08), 1) + np.eye(SIZE)
    block = slice((SIZE - nucleus) // 2, (SIZE + nucleus) // 2)
    matrix[block, block] = rng.uniform(-1, 1, (nucleus, nucleus))
    return matrix[rng.permutation(SIZE)][:, rng.permutation(SIZE)]


@pytest.mark.parametrize("nucleus", [0, 10, 30, SIZE])
@pytest.mark.parametrize("seed", range(5))
def test_they_solve_with_the_matrix_and_its_transpose(nucleus, seed):
    rng = np.random.default_rng(seed)
    matrix, targets = triangle_around(nucleus, rng), rng.random((SIZE, 3))
    factors = Peeled(csc_array(matrix))
    assert len(peeled._singletons(csc_array(matrix))[0]) == SIZE - nucleus
    assert np.allclose(matrix @ factors.solve(targets), targets)
    assert np.allclose(matrix.T @ factors.solve(targets, "T"), targets)


@pytest.mark.parametrize("seed", range(20))
def test_a_singular_matrix_is_reported(seed):
    rng = np.random.default_rng(seed)
    matrix = triangle_around(10, rng)
    matrix[:, :2] = 0
    matrix[rng.integers(SIZE), :2] = 1, seed % 2
    with pytest.raises(Singular):
        Peeled(csc_array(matrix))
