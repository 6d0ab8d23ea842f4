"""A few edges of a tableau as a dense block, on which exchanges are cheap. The tableau learns of them all at once."""

import numpy as np

from chubanov_engine.numbers.rationals import Array, Indices
from chubanov_engine.walk.tableau.tableau import Exchange, Tableau


class Block:
    """Its `variables` are the basic ones that its edges move, and then those that the edges belong to at first.

    Edge k moves `variables[owners[k]]` at rate 1, and no other owner. Its last entry is its reduced cost.
    """

    def __init__(self, tableau: Tableau, nonbasic: Indices, reduced_costs: Array | None = None) -> None:
        self.tableau, self.arithmetic = tableau, tableau.program.arithmetic
        rates = self.arithmetic.denoised(tableau.edges(nonbasic))
        self._positions = np.flatnonzero(rates.any(axis=0))
        count, moved = len(nonbasic), len(self._positions)
        self.variables = np.concatenate([tableau.basic[self._positions], nonbasic])
        self.owners = np.arange(moved, moved + count)
        self.edges = self.arithmetic.full((count, moved + count + 1))
        self.edges[:, :moved] = rates[:, self._positions]
        self.edges[np.arange(count), self.owners] = self.arithmetic.number(1)
        if reduced_costs is not None:
            self.edges[:, -1] = reduced_costs

    def pivot(self, edge: int, owner: int) -> None:
        """The edge's owner becomes basic, and this one of the variables takes its place."""
        edges = self.edges
        new = edges[edge] / edges[edge, owner]
        self.arithmetic.subtract_outer(edges, edges[:, owner], new)
        edges[edge], self.owners[edge] = new, owner

    def commit(self) -> None:
        """Make the exchanges in the tableau too."""
        moved = len(self._positions)
        changed = np.flatnonzero(self.owners < moved)
        if not len(changed):
            return
        leaving, entering = self.owners[changed], np.ones(len(self.variables), dtype=bool)
        entering[:moved] = entering[self.owners] = False
        successors = np.arange(moved)
        successors[leaving] = entering.nonzero()[0]
        edges = self.arithmetic.full((len(changed), len(self.tableau.basic)))
        edges[:, self._positions] = self.arithmetic.denoised(self.edges[changed][:, successors])
        self.tableau.exchange(Exchange(self._positions[leaving], self.variables[successors[leaving]], edges))
