"""A small tableau, written out in full."""

import numpy as np

from chubanov_engine.numbers.arithmetic import FLOAT64
from chubanov_engine.numbers.rationals import Array, Indices
from chubanov_engine.numbers.rounded import RoundedProgram
from chubanov_engine.numbers.run import Run
from chubanov_engine.walk.tableau.tableau import Exchange, Tableau


class Dictionary(Tableau):
    """Row k of `table` is the edge of `nonbasic[k]`. It begins as the slack basis."""

    is_dense = True

    def __init__(self, program: RoundedProgram, run: Run) -> None:
        self.program, self._run, count = program, run, program.column_count
        self.basic, self.nonbasic = np.arange(count, program.size), np.arange(count)
        self._slots = np.arange(program.size)  # of the nonbasic variables, in the table
        self.table = program.arithmetic.full((count, program.row_count))
        self.table[program.columns, program.rows] = program.entries
        self._lengths = program.arithmetic.full(count, 1)
        self._stale = np.ones(count, dtype=bool)  # the lengths of edges that have changed

    def edges(self, variables: Indices) -> Array:
        return self.table[self._slots[variables]]

    def basic_values(self, values: Array) -> Array:
        return self.program.arithmetic.combine(values[self.nonbasic], self.table)

    def price(self, cost: Array) -> tuple[Array, Array]:
        arithmetic, nonbasic = self.program.arithmetic, self.nonbasic
        reduced, lengths = arithmetic.full(len(cost)), arithmetic.full(len(cost), 1)
        reduced[nonbasic] = cost[nonbasic] + arithmetic.combine(cost[self.basic], self.table.T)
        stale = self._stale & ~self.program.fixed[nonbasic]
        where = slice(None) if arithmetic is FLOAT64 else stale  # doubles cost less to square than to pick
        self._lengths[where], self._stale[where] = 1 + arithmetic.squares(self.table[where]), False
        lengths[nonbasic] = self._lengths
        return reduced, lengths

    def exchange(self, change: Exchange) -> None:
        positions, entering, edges = change
        table, slots, leaving = self.table, self._slots[entering], self.basic[positions]
        shares, zero = table[:, positions], self.program.arithmetic.number(0)
        shares[slots] = table[:, positions] = zero
        self.program.arithmetic.subtract_product(table, shares, edges, self._run.tick)
        table[slots] = edges
        self._stale |= shares.any(axis=1)
        self._stale[slots] = True
        self.basic[positions], self.nonbasic[slots], self._slots[leaving] = entering, leaving, slots
