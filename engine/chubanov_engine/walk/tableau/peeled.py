"""Sparse LU factors that take a basis's triangular part first. SuperLU's own order can fill in ten times as much."""

from typing import TYPE_CHECKING, Literal

import numpy as np

from chubanov_engine.numbers.rationals import Floats, Indices
from chubanov_engine.numbers.superlu import factorize

if TYPE_CHECKING:
    from scipy.sparse import csc_array

_OPTIONS = {"relax": 1, "panel_size": 1}
_LEAST_SIZE = 1000  # below this, the fill costs less than avoiding it
_MOST_PASSES = 30


class Peeled:
    """Raises `Singular` if the matrix is."""

    def __init__(self, matrix: "csc_array[np.float64]") -> None:
        size = matrix.shape[0]
        self._orders: tuple[Indices, Indices] | None = None
        rows, columns = _singletons(matrix) if size >= _LEAST_SIZE else (np.arange(0), np.arange(0))
        if 4 * len(rows) <= size:
            self._lu = factorize(matrix, diag_pivot_thresh=0.1, **_OPTIONS)
            return
        if len(rows) < size:
            other_rows, other_columns = np.delete(np.arange(size), rows), np.delete(np.arange(size), columns)
            nucleus = factorize(matrix[:, other_columns][other_rows], diag_pivot_thresh=0.1, **_OPTIONS)
            rows = np.concatenate([rows, other_rows[nucleus.perm_r.argsort()]])
            columns = np.concatenate([columns, other_columns[nucleus.perm_c.argsort()]])
        self._orders = rows, columns
        self._lu = factorize(matrix[:, columns][rows], permc_spec="NATURAL", diag_pivot_thresh=0, **_OPTIONS)

    def solve(self, targets: Floats, how: Literal["N", "T"] = "N") -> Floats:
        """With the matrix, or its transpose."""
        if self._orders is None:
            solution: Floats = self._lu.solve(targets, how)
            return solution
        given, sought = self._orders if how == "N" else self._orders[::-1]
        solution = np.empty_like(targets)
        solution[sought] = self._lu.solve(targets.take(given, axis=0), how)
        return solution


def _singletons(matrix: "csc_array[np.float64]") -> tuple[Indices, Indices]:
    """The rows and columns of pivots, in an order in which each is alone in what is left of its row or its column."""
    size, entries = matrix.shape[0], matrix.tocoo()
    rows, columns = entries.row.astype(np.intp), entries.col.astype(np.intp)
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
