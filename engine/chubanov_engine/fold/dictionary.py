"""A small dense program in the coordinates of a basis, and the elimination of its equalities and free variables."""

from dataclasses import dataclass

import numpy as np

from chubanov_engine.numbers.arithmetic import Arithmetic
from chubanov_engine.numbers.rationals import Array, Indices, Mask
from chubanov_engine.numbers.run import Run


@dataclass(eq=False)
class Dictionary:
    """basic = table . nonbasic. The table has one more row, the objective, which is minimised."""

    table: Array
    basic: Indices
    nonbasic: Indices
    arithmetic: Arithmetic

    @property
    def body(self) -> Array:
        return self.table[:-1]

    @property
    def costs(self) -> Array:
        costs: Array = self.table[-1]
        return costs

    def pivot(self, row: int, column: int) -> None:
        """Exchange a basic and a nonbasic variable."""
        table = self.table
        pivot, old_column = table[row, column], table[:, column].copy()
        new_row = -table[row] / pivot
        rows, columns = np.flatnonzero(old_column), np.flatnonzero(new_row)
        touched = np.ix_(rows, columns)
        change = np.outer(old_column[rows], new_row[columns])
        table[touched] = self.arithmetic.cancelled(table[touched] + change, change)
        table[:, column], table[row], table[row, column] = old_column / pivot, new_row, 1 / pivot
        self.basic[row], self.nonbasic[column] = self.nonbasic[column], self.basic[row]

    def eliminate(self, fixed: Mask, free: Mask, run: Run) -> None:
        """Pivot fixed variables out of the basis and free ones in. Those that remain have nothing to swap with."""
        for row in np.flatnonzero(fixed[self.basic]):
            run.tick()
            if (column := _largest(self.body[row], ~fixed[self.nonbasic])) is not None:
                self.pivot(int(row), column)
        for entering in np.flatnonzero(free[self.nonbasic]):
            run.tick()
            if (leaving := _largest(self.body[:, entering], ~free[self.basic])) is not None:
                self.pivot(leaving, int(entering))


def _largest(entries: Array, allowed: Mask) -> int | None:
    candidates = np.flatnonzero(allowed & entries.astype(bool))
    return int(candidates[np.argmax(abs(entries[candidates]))]) if len(candidates) else None
