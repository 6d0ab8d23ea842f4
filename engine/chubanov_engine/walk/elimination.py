"""A small program without its equalities and free variables, each of which costs the fold a dimension and two rows."""

import numpy as np

from chubanov_engine.basis.status import AT_LOWER, BASIC, Basis
from chubanov_engine.numbers.rationals import Array
from chubanov_engine.numbers.rounded import RoundedProgram
from chubanov_engine.numbers.run import Run
from chubanov_engine.walk.ending import Ending, widened
from chubanov_engine.walk.tableau.choice import tableau_of


class Eliminated:
    """`program` is the dictionary of a basis that has the free variables and not the fixed ones, less all those."""

    def __init__(self, original: RoundedProgram, basis: Basis, run: Run) -> None:
        arithmetic = original.arithmetic
        wanted = original.free | ((basis == BASIC) & ~original.fixed)
        self._tableau = tableau = tableau_of(original, wanted, ~original.fixed, run)
        self._rest = np.where(original.fixed, original.lower, arithmetic.number(0))
        is_column, kept = ~original.fixed, ~original.free[tableau.basic]
        is_column[tableau.basic] = False
        self._columns = np.flatnonzero(is_column)
        self._members = np.concatenate([self._columns, tableau.basic[kept]])
        table = tableau.edges(self._columns)
        costs = original.cost[self._columns] + arithmetic.combine(original.cost[tableau.basic], table.T)
        offsets = np.concatenate([arithmetic.full(len(table)), tableau.basic_values(self._rest)[kept]])
        columns, rows = np.nonzero(table := arithmetic.denoised(table[:, kept]))
        self.program = RoundedProgram(
            (int(kept.sum()), len(table)),
            rows,
            columns,
            table[columns, rows],
            np.concatenate([arithmetic.denoised(costs), arithmetic.full(int(kept.sum()))]),
            arithmetic.denoised(original.lower[self._members] - offsets),
            arithmetic.denoised(original.upper[self._members] - offsets),
            arithmetic,
        )

    def original_values(self, values: Array) -> Array:
        whole = self._rest.copy()
        whole[self._columns] = values[: len(self._columns)]
        whole[self._tableau.basic] = self._tableau.basic_values(whole)
        return whole

    def original_ending(self, ending: Ending) -> Ending:
        basis = np.full(len(self._rest), AT_LOWER, dtype=np.int8)
        basis[self._tableau.basic] = BASIC
        return widened(ending, basis, self._members)
