"""The primal, its dual and "no gap" as one system of inequalities, whose solutions are the optimal pairs (x, y).

    x >= 0,   y >= 0,   G x + s >= 0,   d - G'y >= 0,   -d . x - s . y >= 0

The papers also ask for the opposite of the last inequality, which weak duality implies.
"""

import numpy as np

from chubanov_engine.fold.canonical import Canonical
from chubanov_engine.numbers.rationals import Array

_GAP_DISCOUNT = 64  # with the gap counting for less in the error, the walk takes an eighth fewer slides on Netlib


class Fold:
    """`rows` z >= `bounds`, for z = (x, y) in units that leave no column of the system much longer than 1."""

    def __init__(self, program: Canonical) -> None:
        arithmetic, matrix = program.arithmetic, program.matrix
        height, width = matrix.shape
        size = self._size = width + height
        self._width = width
        rows = arithmetic.full((2 * size + 1, size))
        rows[size : size + height, :width] = matrix
        rows[size + height : -1, width:] = -matrix.T
        rows[-1] = -np.concatenate([program.costs, program.slacks])
        self._units = np.minimum(_inverse_lengths(rows.T, program), arithmetic.number(1))
        rows *= self._units
        rows[np.arange(size), np.arange(size)] = arithmetic.number(1)
        self._row_scales = _inverse_lengths(rows, program)
        self._row_scales[:size] = arithmetic.number(1)
        self._row_scales[-1] /= _GAP_DISCOUNT
        self.rows = rows * self._row_scales[:, None]
        self.bounds = -np.concatenate([arithmetic.full(size), program.slacks, program.costs, arithmetic.full(1)])
        self.bounds *= self._row_scales
        self._primal = np.ascontiguousarray(self.rows[size : size + height, :width])
        self._dual = np.ascontiguousarray(self.rows[size + height : -1, width:])

    def times(self, z: Array) -> Array:
        """`rows` z, from the two blocks that are not zero: a quarter of the work at most."""
        x, y = z[: self._width], z[self._width :]
        return np.concatenate([z, self._primal.dot(x), self._dual.dot(y), self.rows[-1:].dot(z)])

    def pair(self, point: Array) -> tuple[Array, Array]:
        """x and y."""
        unscaled = point * self._units
        return unscaled[: self._width], unscaled[self._width :]

    def rays(self, multipliers: Array) -> tuple[Array, Array]:
        """From multipliers that prove the system empty: a ray x of the primal and a ray y of the dual.

        The weights on the dual's rows are the first, those on the primal's rows the second, and d . x + s . y < 0.
        """
        weights = (multipliers * self._row_scales)[self._size : -1]
        height = self._size - self._width
        return weights[height:], weights[:height]


def _inverse_lengths(rows: Array, program: Canonical) -> Array:
    """The powers of two that bring each row to a length near 1."""
    arithmetic = program.arithmetic
    squares = (rows * rows).sum(axis=1) + arithmetic.full(len(rows))
    return arithmetic.powers(np.where(squares.astype(bool), -(arithmetic.exponents(squares) // 2), 0))
