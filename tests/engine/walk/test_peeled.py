"""Factors that take the triangular part first."""

import numpy as np
import pytest
from scipy.sparse import csc_array

import chubanov
from chubanov_engine.lp import forms
from chubanov_engine.numbers.superlu import Singular
from chubanov_engine.walk.tableau import choice, float_factors, peeled
from chubanov_engine.walk.tableau.peeled import Peeled
from random_programs import random_problem

SIZE = 60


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


@pytest.mark.parametrize(("most_fill", "is_peeled"), [(0, True), (1000, False)])
def test_a_walk_turns_to_them_once_its_factors_fill_in(most_fill, is_peeled, monkeypatch):
    made = []
    for module in (choice, forms):
        monkeypatch.setattr(module, "fits_dictionary", lambda program: False)
    monkeypatch.setattr("chubanov_engine.walk.tableau.factored._MOST_UPDATES", 0)
    monkeypatch.setattr("chubanov_engine.walk.tableau.factored._MOST_UPDATES_FILLED", 0)
    monkeypatch.setattr(float_factors, "_MOST_FILL", most_fill)
    monkeypatch.setattr(float_factors, "Peeled", lambda matrix: made.append(matrix) or Peeled(matrix))
    for seed in range(10):
        problem, optimum = random_problem(seed, "optimal", size=12)
        solution = chubanov.solve(problem, start="none", form="primal")
        assert (solution.objective, solution.stats.exact_walks) == (optimum, 0)
        assert solution.stats.precision_bits <= 53
    assert bool(made) == is_peeled
