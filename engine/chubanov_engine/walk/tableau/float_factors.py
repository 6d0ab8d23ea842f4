"""The factors of a basis in float64: SuperLU on its basic columns and tight rows. The others follow by a product."""

import numpy as np

from chubanov_engine.numbers.rationals import Floats, Indices
from chubanov_engine.numbers.rounded import RoundedProgram
from chubanov_engine.walk.tableau.peeled import Peeled, factorize_basis

_MOST_FILL = 12  # entries of the factors for each of the basis; with fewer, peeling costs more than it saves


class FloatFactors:
    """`fills_in` says that SuperLU's own order is bad for this program, as this or an earlier basis has shown."""

    def __init__(self, program: RoundedProgram, basic: Indices, fills_in: bool = False) -> None:
        self._equations, count = program.equations, program.column_count
        self._transposed = self._equations.T
        self._of_columns, self._of_rows = np.flatnonzero(basic < count), np.flatnonzero(basic >= count)
        self._loose = basic[self._of_rows] - count
        self._tight = np.delete(np.arange(len(basic)), self._loose)
        columns = self._equations[:, basic[self._of_columns]]
        self._rest = columns[self._loose].tocsr()
        self._rest_transposed = self._rest.T
        square = columns[self._tight]
        self._lu = (Peeled if fills_in else factorize_basis)(square) if len(self._tight) else None
        self.fills_in: bool = fills_in or (self._lu is not None and self._lu.nnz > _MOST_FILL * square.nnz)

    def edges(self, variables: Indices) -> Floats:
        equations = self._equations
        starts, counts = equations.indptr[variables], equations.indptr[variables + 1] - equations.indptr[variables]
        owners = np.repeat(np.arange(len(variables)), counts)
        places = np.arange(len(owners)) + (starts + counts - np.cumsum(counts))[owners]
        columns = np.zeros((equations.shape[0], len(variables)))
        columns[equations.indices[places], owners] = equations.data[places]
        return self._balancing(columns)

    def basic_values(self, values: Floats) -> Floats:
        return self._balancing(self._equations @ values)

    def products(self, weights: Floats) -> Floats:
        duals = np.empty_like(weights)
        duals[self._loose] = loose = weights[self._of_rows]
        if self._lu is not None:
            duals[self._tight] = self._lu.solve(-weights[self._of_columns] - self._rest_transposed @ loose, "T")
        products: Floats = self._transposed @ duals
        return products

    def _balancing(self, excess: Floats) -> Floats:
        """The moves of the basic variables that take this excess out of the equations."""
        moves = np.empty_like(excess)
        if self._lu is None:
            moves[self._of_rows] = excess[self._loose]
        else:
            moves[self._of_columns] = solved = self._lu.solve(-excess[self._tight])
            moves[self._of_rows] = excess[self._loose] + self._rest @ solved
        return moves
