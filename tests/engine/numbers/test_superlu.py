"""SuperLU sees no matrix that it is unsafe on."""

import numpy as np
import pytest
import scipy.sparse.linalg
from scipy.sparse import csc_array

from chubanov_engine.numbers.superlu import Singular, factorize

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
