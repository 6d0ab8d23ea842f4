"""The papers' rational lift of a system of inequalities to: minimise t subject to A z >= b.

Three coordinates (p, q, t) are added. A row g with h = g . g / 2 becomes (4/5) (g, h, 1) / (h + 1) followed by 3/5,
which has length exactly 1, and four more rows say that |p| and |q| are at most 3t/4. So with c the unit vector of t, A
c = 3/5: any point becomes feasible when t is raised, t >= 0 always, and t = 0 exactly on the solutions of the system.

Section 4.2.2 of Chan-Hon-Tong, Extending Chubanov algorithm to generic linear program (25 March 2019).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chubanov_engine.fold.fold import Fold
from chubanov_engine.numbers.arithmetic import Arithmetic, Number
from chubanov_engine.numbers.rationals import Array

ADDED_COORDINATES = 3
ADDED_ROWS = 4

_FEW_DOUBLES = 50_000  # one BLAS call on this many entries is quicker than several on the blocks


@dataclass(frozen=True, eq=False)
class Normalized:
    rows: Array
    bounds: Array
    system: Fold
    weights: Array  # what each row of the original system was multiplied by
    arithmetic: Arithmetic

    @property
    def descent(self) -> Array:
        """-c."""
        direction = self.arithmetic.full(self.rows.shape[1])
        direction[-1] = self.arithmetic.number(-1)
        return direction

    @cached_property
    def _added_columns(self) -> Array:
        return np.ascontiguousarray(self.rows[:, -ADDED_COORDINATES:])

    def times(self, vector: Array) -> Array:
        """The product of A with a vector."""
        if self.rows.size < _FEW_DOUBLES and self.rows.dtype != object:
            whole: Array = self.rows.dot(vector)
            return whole
        product: Array = self._added_columns.dot(vector[-ADDED_COORDINATES:])
        product[:-ADDED_ROWS] += self.weights * self.system.times(vector[:-ADDED_COORDINATES])
        return product

    def slacks(self, point: Array) -> Array:
        slacks: Array = self.times(point) - self.bounds
        return slacks

    def lifted(self, point: Array, height: Number) -> Array:
        """The point moved along c until its distance from every row has grown by `height`."""
        lifted: Array = point - self.descent * (height * 5 / 3)
        return lifted

    def start(self) -> Array:
        """The lowest feasible point above the origin."""
        return self.lifted(self.arithmetic.full(self.rows.shape[1]), self.bounds.max())


def normalize(system: Fold, arithmetic: Arithmetic) -> Normalized:
    rows, bounds = system.rows, system.bounds
    count, size = rows.shape
    fifth = arithmetic.number(1) / 5
    halves = ((rows * rows).sum(axis=1) + arithmetic.full(count)) / 2
    weights = 4 * fifth / (halves + 1)
    lifted = arithmetic.full((count + ADDED_ROWS, size + ADDED_COORDINATES))
    lifted[:count, :size] = rows * weights[:, None]
    lifted[:count, size] = halves * weights
    lifted[:count, size + 1] = weights
    lifted[count:, size : size + 2] = arithmetic.array(np.array([[4, 0], [-4, 0], [0, 4], [0, -4]])) * fifth
    lifted[:, -1] = 3 * fifth
    return Normalized(
        lifted, np.concatenate([bounds * weights, arithmetic.full(ADDED_ROWS)]), system, weights, arithmetic
    )
