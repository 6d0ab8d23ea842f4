"""A canonical program rescaled by powers of two, so that the walk's floating point sees what matters.

The largest entry of each row and column is brought near 1. Then the slacks are scaled together so that the worst
violated one is small but plain to see, and the costs likewise. Rows whose slacks are then enormous, and columns whose
costs are, stay out of the walk's sight: they would only drown the rest. If the answer runs into one after all, the view
zooms out.
"""

import numpy as np

from chubanov_engine.fold.canonical import Canonical
from chubanov_engine.fold.presolve import essential
from chubanov_engine.numbers.arithmetic import Arithmetic
from chubanov_engine.numbers.rationals import Array, Floats, Indices, Mask
from chubanov_engine.numbers.run import Run

_HEADROOM = 6  # the walk takes fewer jumps on Netlib when violations are 2^-6 rather than 1


class Balance:
    """`program` is the whole of the rescaled program, and `visible` the part of it that is in sight and essential.

    Unless `magnified`, the answer is not expected nearby, and the view is wide enough for most of the slacks and costs.
    """

    def __init__(self, original: Canonical, magnified: bool, run: Run) -> None:
        self._magnified, self._run = magnified, run
        self._original, self._arithmetic = original, original.arithmetic
        logs = _logarithms(original.matrix, self._arithmetic)
        self._rows = _largest(logs)
        self._columns = -_largest((logs - self._rows[:, None]).T)
        self._look(self._focus(original.slacks, -self._rows), self._focus(original.costs, self._columns))

    def widen(self, x: Array, y: Array) -> tuple[Array, Array]:
        """A pair of the visible part as a pair of the whole."""
        wide_x, wide_y = self._arithmetic.full(len(self._columns)), self._arithmetic.full(len(self._rows))
        wide_x[self._seen_columns], wide_y[self._seen_rows] = x, y
        return wide_x, wide_y

    def undo(self, x: Array, y: Array) -> tuple[Array, Array]:
        """A pair of points or of rays in the original's units."""
        powers = self._arithmetic.powers
        return x * powers(self._columns + self._primal), y * powers(self._dual - self._rows)

    def zoom_out(self, x: Array, y: Array, rays: bool) -> bool:
        """If this pair of points or of rays runs into things out of sight, bring the nearest of them into view."""
        program = self.program
        primal = self._distance(x, program.matrix @ x, program.slacks, ~self._near_rows, rays)
        dual = self._distance(y, -(y @ program.matrix), program.costs, ~self._near_columns, rays)
        if rays:
            gains = [-(x @ program.costs), -(y @ program.slacks)]
            counted = [gain > max(gains) / 1024 for gain in gains]  # the other ray may be mere rounding
            if (counted[0] and not primal) or (counted[1] and not dual):
                return False
            primal, dual = primal * counted[0], dual * counted[1]
        if primal or dual:
            self._look(self._primal + primal, self._dual + dual)
        return bool(primal or dual)

    def _look(self, primal: int, dual: int) -> None:
        arithmetic, original, powers = self._arithmetic, self._original, self._arithmetic.powers
        self._primal, self._dual = primal, dual
        matrix = original.matrix * powers(-self._rows)[:, None] * powers(self._columns)
        slacks, costs = original.slacks * powers(-self._rows - primal), original.costs * powers(self._columns - dual)
        self.program = Canonical(matrix, slacks, costs, arithmetic)
        rows, columns = (levels * arithmetic.tolerance(0.5) < 1 for levels in (slacks, costs))
        self._near_rows, self._near_columns = rows, columns
        self._seen_rows, self._seen_columns = rows, columns = essential(self.program, rows, columns, self._run)
        self.visible = Canonical(matrix[np.ix_(rows, columns)], slacks[rows], costs[columns], arithmetic)

    def _distance(self, move: Array, rates: Array, room: Array, hidden: Mask, is_ray: bool) -> int:
        """How many doublings away the move is stopped by something hidden; 0 if it is not."""
        length = np.max(abs(move), initial=self._arithmetic.number(0))
        stopped = np.flatnonzero(hidden & (-rates > (self._arithmetic.tolerance(0.65) * length if is_ray else room)))
        return _HEADROOM + int(self._arithmetic.exponents(room[stopped]).min()) if len(stopped) else 0

    def _focus(self, levels: Array, powers: Indices) -> int:
        sizes = _logarithms(levels, self._arithmetic) + powers
        violated, present = sizes[levels < 0], sizes[levels.astype(bool)]
        if not len(present):
            return 0
        if self._magnified and len(violated):
            return _HEADROOM + int(violated.max())
        return _HEADROOM + int(violated.max(initial=np.quantile(present, 0.5 if self._magnified else 0.75)))


def _logarithms(numbers: Array, arithmetic: Arithmetic) -> Floats:
    logs, nonzero = np.full(numbers.shape, -np.inf), numbers.astype(bool)
    logs[nonzero] = arithmetic.exponents(numbers[nonzero])
    return logs


def _largest(logs: Floats) -> Indices:
    return np.array(np.nan_to_num(logs.max(axis=1, initial=-np.inf), neginf=0), dtype=np.intp)
