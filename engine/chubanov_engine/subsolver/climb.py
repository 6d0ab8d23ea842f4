"""A point of a polyhedron that slides up a linear objective. The recurrent simplex and purification both use it."""

import numpy as np

from chubanov_engine.numbers.arithmetic import Arithmetic
from chubanov_engine.numbers.rationals import Array
from chubanov_engine.numbers.span import Span
from chubanov_engine.subsolver.budget import Budget, GiveUp


class Climb:
    """`slacks` are the point's distances from the limits on `rows`. `span` is that of the rows `held` tight."""

    def __init__(self, rows: Array, point: Array, slacks: Array, arithmetic: Arithmetic, budget: Budget) -> None:
        self.rows, self.point, self.slacks = rows, point, slacks
        self._arithmetic, self._budget = arithmetic, budget
        self.hold([])

    def hold(self, tight: list[int]) -> None:
        """Hold as many of these rows as are independent, and no others."""
        self._budget.spend(len(tight))
        self.span = Span(self.rows.shape[1], len(self.rows), self._arithmetic)
        self.held: list[int] = []
        for row in tight:
            self._budget.run.tick()
            if self.span.add(self.rows[row]):
                self.held.append(row)

    def to_vertex(self, objective: Array) -> Array | None:
        """Follow the objective's projection on the kernel of the held rows until it vanishes, or return it as a ray."""
        least_square = self._arithmetic.tolerance(0.75) ** 2 * (objective @ objective)
        while (direction := self.span.off(objective)) @ direction > least_square:
            blocker = self.move(direction)
            if blocker is None:
                return direction
            if not self.span.add(self.rows[blocker]):
                raise GiveUp
            self.held.append(blocker)
        return None

    def move(self, direction: Array) -> int | None:
        """Go as far as the rows allow, and return the one in the way. If there is none, stay."""
        self._budget.spend()
        rates = self.rows @ direction
        rates[self.held] = self._arithmetic.number(0)
        falling = np.flatnonzero(rates < -self._arithmetic.tolerance(0.7) * abs(rates).max())
        if not len(falling):
            return None
        lengths = self.slacks[falling] / -rates[falling]
        length = lengths.min()
        self.point = self.point + length * direction
        self.slacks = np.maximum(self.slacks + length * rates, self._arithmetic.number(0))
        return int(falling[np.argmin(lengths)])
