"""Sparse LU factors that take a basis's triangular part first. SuperLU's own order can fill in ten times as much."""

from typing import TYPE_CHECKING, Literal

import numpy as np

from chubanov_engine.numbers.rationals import Floats, Indices
from chubanov_engine.numbers.superlu import FOR_A_BASIS, factorize

if TYPE_CHECKING:
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import SuperLU

_MOST_PASSES = 30


def factorize_basis(matrix: "csc_array[np.float64]") -> "SuperLU":
    """In SuperLU's own order."""
    return factorize(matrix, diag_pivot_thresh=0.1, **FOR_A_BASIS)


class Peeled:
    """Raises `Singular` if the matrix is. The nucleus is factorized twice: alone for its order, and then in place."""

    def __init__(self, matrix: "csc_array[np.float64]") -> None:
        rows, columns = _singletons(matrix)
        other_rows, other_columns = (np.delete(np.arange(matrix.shape[0]), lines) for lines in (rows, columns))
        if len(other_rows):
            nucleus = factorize_basis(matrix[:, other_columns][other_rows])
            rows = np.concatenate([rows, other_rows[nucleus.perm_r.argsort()]])
            columns = np.concatenate([columns, other_columns[nucleus.perm_c.argsort()]])
        self._orders, ordered = (rows, columns), matrix[:, columns][rows]
        self._lu = factorize(ordered, is_regular=True, permc_spec="NATURAL", diag_pivot_thresh=0, **FOR_A_BASIS)
        self.nnz: int = self._lu.nnz

    def solve(self, targets: Floats, how: Literal["N", "T"] = "N") -> Floats:
        """With the matrix, or its transpose."""
        given, sought = self._orders if how == "N" else self._orders[::-1]
        solution = np.empty_like(targets)
        solution[sought] = self._lu.solve(targets.take(given, axis=0), how)
        return solution


def _singletons(matrix: "csc_array[np.float64]") -> tuple[Indices, Indices]:
    """The rows and columns of pivots, in an order in which each is alone in what is left of its row or its column."""
    size, entries = matrix.shape[0], matrix.tocoo()
    rows, columns = (lines[entries.data != 0].astype(np.intp) for lines in (entries.row, entries.col))
    pivots, taken = [np.zeros((2, 0), dtype=np.intp)], np.zeros((2, size), dtype=bool)
    for _ in range(_MOST_PASSES):
        alone = np.flatnonzero((np.bincount(rows)[rows] == 1) | (np.bincount(columns)[columns] == 1))
        if not len(alone) or any(np.bincount(lines[alone]).max() > 1 for lines in (rows, columns)):
            break  # two in one line make it singular, as `factorize` will find
        pivots.append(np.array([rows[alone], columns[alone]]))
        taken[0, rows[alone]] = taken[1, columns[alone]] = True
        left = np.flatnonzero(~(taken[0, rows] | taken[1, columns]))
        rows, columns = rows[left], columns[left]
    order = np.concatenate(pivots, axis=1)
    return order[0], order[1]
