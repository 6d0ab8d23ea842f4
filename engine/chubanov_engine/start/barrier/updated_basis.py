"""Floating-point solves with a basis that changes one column at a time: a sparse LU, and the product form on top."""

import numpy as np
from scipy.sparse import csc_array

from chubanov_engine.numbers.rationals import Floats, Indices
from chubanov_engine.numbers.superlu import FOR_A_BASIS, factorize

_MOST_UPDATES = 48


class UpdatedBasis:
    """`basic[k]` is the column of `equations` in position k. Raises `Singular` if it becomes singular."""

    def __init__(self, equations: "csc_array[np.float64]", basic: Indices) -> None:
        self._equations, self._transposed, self.basic = equations, equations.T, basic
        self._etas = np.zeros((_MOST_UPDATES, len(basic)))
        self._positions = np.zeros(_MOST_UPDATES, dtype=np.intp)
        self._coupling = np.zeros((_MOST_UPDATES, _MOST_UPDATES))  # the inverse of how each update feeds the later ones
        self._factorize()

    def column(self, variable: int) -> Floats:
        """How fast each basic variable falls when this one rises."""
        equations, count = self._equations, self._count
        span = slice(*equations.indptr[variable : variable + 2])
        column = np.zeros(len(self.basic))
        column[equations.indices[span]] = equations.data[span]
        rates: Floats = self._factors.solve(column)
        rates -= (self._coupling[:count, :count] @ rates[self._positions[:count]]) @ self._etas[:count]
        return rates

    def row(self, position: int) -> Floats:
        """How fast this basic variable falls when each variable rises."""
        count, unit = self._count, np.zeros(len(self.basic))
        unit[position] = 1
        np.subtract.at(unit, self._positions[:count], self._etas[:count, position] @ self._coupling[:count, :count])
        rates: Floats = self._transposed @ self._factors.solve(unit, "T")
        return rates

    def exchange(self, position: int, variable: int, column: Floats) -> None:
        """`column` is that of the entering variable."""
        self.basic[position], count = variable, self._count
        if count == _MOST_UPDATES:
            self._factorize()
            return
        self._etas[count], self._positions[count] = column, position
        self._etas[count, position] -= 1
        self._coupling[count, :count] = (
            -(self._etas[:count, position] @ self._coupling[:count, :count]) / column[position]
        )
        self._coupling[count, count] = 1 / column[position]
        self._count += 1

    def _factorize(self) -> None:
        self._factors, self._count = factorize(self._equations[:, self.basic], **FOR_A_BASIS), 0
