"""Sparse LU factors in doubles, from SuperLU, which is given only matrices that it is safe on."""

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import SuperLU

FOR_A_BASIS: dict[str, Any] = {"relax": 1, "panel_size": 1}  # too sparse to gain from padded supernodes or wide panels


class Singular(RuntimeError):
    """The matrix has no LU factors in doubles."""


def factorize(matrix: "csc_array[np.float64]", *, is_regular: bool = False, **options: Any) -> "SuperLU":
    """SciPy's `splu` with these options, or `Singular`.

    Where no choice of pivots avoids a structural zero, SuperLU reads outside its arrays and makes BLAS print
    complaints, so the structural rank is checked first, unless the matrix is known to be regular. So is that every
    entry is finite.
    """
    from scipy.sparse.linalg import splu

    if matrix.shape[0] != matrix.shape[1] or not np.isfinite(matrix.data).all():
        raise Singular
    if not is_regular and not _has_transversal(matrix):
        raise Singular
    try:
        return splu(matrix, **options)
    except RuntimeError as error:
        raise Singular from error


def _has_transversal(matrix: "csc_array[np.float64]") -> bool:
    """Whether each column can be matched with a row of its own in which it has an entry.

    This is a flow from a source through the columns and the rows to a sink. SciPy's own `structural_rank` and
    `maximum_bipartite_matching` search some banded matrices of a thousand rows for minutes on end.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_flow

    if matrix.diagonal().all():
        return True
    size, is_entry = matrix.shape[0], matrix.data != 0
    source, sink, each = 2 * size, 2 * size + 1, np.arange(size)
    columns = np.repeat(each, np.diff(matrix.indptr))[is_entry]
    tails = np.concatenate([columns, size + each, np.full(size, source)], dtype=np.int32)
    heads = np.concatenate([size + matrix.indices[is_entry], np.full(size, sink), each], dtype=np.int32)
    network = csr_array((np.ones(len(tails), dtype=np.int32), (tails, heads)), shape=(sink + 1, sink + 1))
    return bool(maximum_flow(network, source, sink, method="dinic").flow_value == size)
