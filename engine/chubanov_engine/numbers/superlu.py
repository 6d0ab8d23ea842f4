"""Sparse LU factors in doubles, from SuperLU, which is given only matrices that it is safe on."""

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import SuperLU


class Singular(RuntimeError):
    """The matrix has no LU factors in doubles."""


def factorize(matrix: "csc_array[np.float64]", **options: Any) -> "SuperLU":
    """SciPy's `splu` with these options, or `Singular`.

    Where no choice of pivots avoids a structural zero, SuperLU reads outside its arrays and makes BLAS print
    complaints, so the structural rank is checked first. So is that every entry is finite.
    """
    from scipy.sparse.linalg import splu

    if matrix.shape[0] != matrix.shape[1] or not np.isfinite(matrix.data).all() or not _has_transversal(matrix):
        raise Singular
    try:
        return splu(matrix, **options)
    except RuntimeError as error:
        raise Singular from error


def _has_transversal(matrix: "csc_array[np.float64]") -> bool:
    """Whether each column can be matched with a row of its own in which it has an entry."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    if matrix.diagonal().all():
        return True
    pattern = (matrix.data.copy(), matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32))
    transposed = csr_array(pattern, shape=matrix.shape)
    transposed.eliminate_zeros()
    return bool((maximum_bipartite_matching(transposed) >= 0).all())
