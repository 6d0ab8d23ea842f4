"""SuperLU sees no matrix that it is unsafe on."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse.linalg
from scipy.sparse import csc_array
from scipy.sparse.csgraph import structural_rank

import chubanov
from chubanov_engine.basis.solution import BasicSolution
from chubanov_engine.numbers.run import Run
from chubanov_engine.numbers.sparse import SparseMatrix
from chubanov_engine.numbers.superlu import Singular, factorize
from support import needs_public_data, netlib_path

UNSAFE = {
    "two columns with one row between them": csc_array([[1.0, 2, 3], [0, 0, 4], [0, 0, 5]]),
    "an empty row": csc_array([[1.0, 2], [0, 0]]),
    "a stored zero": csc_array(([1.0, 0.0], ([0, 1], [1, 0]))),
    "not a number": csc_array([[1, 0], [0, np.nan]]),
    "not square": csc_array([[1.0, 2]]),
}


@pytest.mark.parametrize("matrix", UNSAFE.values(), ids=UNSAFE)
def test_an_unsafe_matrix_never_reaches_superlu(matrix, monkeypatch):
    monkeypatch.setattr(scipy.sparse.linalg, "splu", lambda *_: pytest.fail("SuperLU was called"))
    with pytest.raises(Singular):
        factorize(matrix)


def test_a_numerically_singular_matrix_is_reported_the_same_way():
    with pytest.raises(Singular):
        factorize(csc_array([[1.0, 2], [2, 4]]))


def test_a_matrix_with_an_empty_diagonal_is_factorized():
    assert factorize(csc_array([[0.0, 2], [4, 0]])).solve(np.array([2.0, 8])).tolist() == [2, 1]


@needs_public_data
def test_a_basis_that_has_lost_coefficients_is_repaired_in_silence(capfd, monkeypatch):
    problem, splu = chubanov.read(netlib_path("25fv47")), scipy.sparse.linalg.splu
    program, basis = problem._data.program, chubanov.solve(problem)._basis

    def watched(matrix, **options):
        assert structural_rank(scipy.sparse.csr_array(matrix.toarray())) == matrix.shape[0]
        return splu(matrix, **options)

    monkeypatch.setattr(scipy.sparse.linalg, "splu", watched)
    whole, repairs = program.matrix, 0
    for seed in range(12):
        kept = np.random.default_rng(seed).random(len(whole.values)) > 0.01
        matrix = SparseMatrix(whole.shape, whole.rows[kept], whole.columns[kept], whole.values[kept])
        repairs += BasicSolution(replace(program, matrix=matrix), basis, Run()).repairs
    assert repairs > 0 and capfd.readouterr() == ("", "")
