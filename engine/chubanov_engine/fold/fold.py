"""The primal, its dual and "no gap" as one sparse system of inequalities, whose solutions are the optimal pairs.

Its coordinates z are the columns x, the duals y, and a multiplier w for the upper bound of each variable that has two.
The variables are v = (x, A x), and their reduced costs d = cost + (-y A, y). With each variable's `anchor` its lower
bound, or else its upper one:

    lower <= v <= upper
    w >= 0,   d + w >= 0 unless v is fixed or has only an upper bound,   d <= 0 where v has no lower bound
    d . (v - anchor) + w . (upper - lower) <= 0

The last is linear, because d . v = cost . v. The papers also ask for its opposite, which weak duality implies.
"""

from typing import NamedTuple

import numpy as np

from chubanov_engine.numbers.rationals import Array, Indices, Mask
from chubanov_engine.numbers.rounded import RoundedProgram

_GAP_DISCOUNT = 64  # with the gap counting for less in the error, the walk takes fewer slides on Netlib
_ENLARGEMENT = 256  # near the end many rows are within t of tight, and would pass for a degenerate vertex


class _Rows(NamedTuple):
    rows: Indices
    columns: Indices
    entries: Array
    bounds: Array

    def chosen(self, wanted: Mask, sign: int) -> "_Rows":
        kept = wanted[self.rows]
        rows = (np.cumsum(wanted) - 1)[self.rows[kept]]
        return _Rows(rows, self.columns[kept], sign * self.entries[kept], sign * self.bounds[wanted])


class Fold:
    """G z >= `bounds`, with entry k of G at (`rows[k]`, `columns[k]`), in units that give its rows lengths near 1."""

    def __init__(self, program: RoundedProgram) -> None:
        self.program, self.arithmetic = program, program.arithmetic
        self._boxed = np.flatnonzero(program.has_lower & program.has_upper & ~program.fixed)
        self.dimension = program.size + len(self._boxed)
        self._may_rise = ~program.fixed & (program.has_lower | program.free)
        blocks = [*self._primal(), *self._dual(), self._no_gap()]
        firsts = np.cumsum([0, *(len(block.bounds) for block in blocks)])
        self.rows = np.concatenate([block.rows + first for block, first in zip(blocks, firsts, strict=False)])
        self.columns, self.entries, self.bounds = (np.concatenate([block[k] for block in blocks]) for k in (1, 2, 3))
        self._balance()

    def pair(self, z: Array) -> tuple[Array, Array]:
        """The values and the reduced costs of the program's variables."""
        program, unscaled = self.program, z[: self.dimension] * self._units
        x, y = unscaled[: program.column_count], unscaled[program.column_count : program.size]
        return np.concatenate([x, program.times(x)]), program.cost + np.concatenate([-program.transposed_times(y), y])

    def blamed(self, holding: Mask) -> tuple[Array, Array]:
        """By variable, the signs of the primal's rows that are `holding`, and those of the dual's."""
        program = self.program
        kinds = np.array([program.has_lower, program.has_upper, self._may_rise, ~program.has_lower])
        held = np.zeros(kinds.shape, dtype=int)
        held[kinds] = holding[: kinds.sum()]
        return held[0] - held[1], held[2] - held[3]

    def squared_lengths(self) -> Array:
        return self._squares(self.rows, len(self.bounds))

    def _primal(self) -> list[_Rows]:
        program, count = self.program, self.program.column_count
        own = np.arange(count)
        rows, columns = np.concatenate([own, count + program.rows]), np.concatenate([own, program.columns])
        entries = np.concatenate([self.arithmetic.full(count, 1), program.entries])
        return [
            _Rows(rows, columns, entries, program.lower).chosen(program.has_lower, 1),
            _Rows(rows, columns, entries, program.upper).chosen(program.has_upper, -1),
        ]

    def _dual(self) -> list[_Rows]:
        program, count, boxed = self.program, self.program.column_count, self._boxed
        own, seconds = np.arange(count, program.size), np.arange(program.size, self.dimension)
        reduced_costs = _Rows(
            np.concatenate([program.columns, own, boxed]),
            np.concatenate([count + program.rows, own, seconds]),
            np.concatenate([-program.entries, self.arithmetic.full(len(own) + len(boxed), 1)]),
            -program.cost,
        )
        return [
            reduced_costs.chosen(self._may_rise, 1),
            reduced_costs.chosen(~program.has_lower, -1),
            _Rows(
                np.arange(len(boxed)), seconds, self.arithmetic.full(len(boxed), 1), self.arithmetic.full(len(boxed))
            ),
        ]

    def _no_gap(self) -> _Rows:
        program, count, zero = self.program, self.program.column_count, self.arithmetic.number(0)
        anchor = np.where(program.has_lower, program.lower, np.where(program.has_upper, program.upper, zero))
        gap = np.concatenate(
            [
                program.cost[:count] + program.transposed_times(program.cost[count:]),
                program.times(anchor[:count]) - anchor[count:],
                program.upper[self._boxed] - program.lower[self._boxed],
            ]
        )
        used = np.flatnonzero(gap)
        return _Rows(
            np.zeros(len(used), dtype=np.intp), used, -gap[used], -self.arithmetic.full(1) - program.cost.dot(anchor)
        )

    def _balance(self) -> None:
        """No column is left much longer than 1, which the gap row alone could make it."""
        arithmetic, one = self.arithmetic, self.arithmetic.number(1)
        self._units = np.minimum(arithmetic.inverse_roots(self._squares(self.columns, self.dimension)), one)
        self.entries = self.entries * self._units[self.columns]
        scales = arithmetic.inverse_roots(self.squared_lengths())
        scales[-1] /= _GAP_DISCOUNT
        self.entries, self.bounds = self.entries * scales[self.rows], self.bounds * scales * _ENLARGEMENT
        self._units /= _ENLARGEMENT

    def _squares(self, lines: Indices, count: int) -> Array:
        sums = self.arithmetic.full(count)
        np.add.at(sums, lines, self.entries * self.entries)
        return sums
