"""Slide-and-jump for the support vector machine: algorithm 2 of Chan-Hon-Tong's paper of 2024.

With D the tight rows, slide towards z_D, the best point that keeps them tight. Once there, ask the subsolver for a v
with A_D v > 0 and w . v < 0, and jump. |w| falls with every move, so no z_D comes twice.

Differences from the paper: the first bound on the jump is -w . v / v . v, whose sign it omits; rows need not have unit
length; and z may end with an intercept, which does not count in |w|.
"""

import numpy as np

from chubanov_engine.margin.outcomes import Overlap, Separator
from chubanov_engine.margin.thinning import thinned
from chubanov_engine.numbers.arithmetic import Arithmetic, Number
from chubanov_engine.numbers.rationals import Array
from chubanov_engine.numbers.run import Run
from chubanov_engine.numbers.span import Span
from chubanov_engine.subsolver.chubanov import chubanov
from chubanov_engine.subsolver.cone import Answer, Blocked, Cone, Direction

_JUMP_PERCENT = 90


def widest_margin(rows: Array, intercept: bool, arithmetic: Arithmetic, run: Run) -> Separator | Overlap | None:
    """The answer, with both labels among the rows if there is an intercept. Only floating point can give `None`."""
    start = _ask(Cone.of(rows, arithmetic, run), run)
    if isinstance(start, Blocked):
        sums_kept = np.hstack([rows, arithmetic.full((len(rows), 1), 1)])
        return Overlap(thinned(start.multipliers, sums_kept, arithmetic, run))
    if start is None or not (lowest := (rows @ start.vector).min()) > 0:
        return None
    plane, last_cost = _Plane(rows, intercept, start.vector * 2 / lowest, arithmetic, run), None
    while True:
        plane.slide_to_vertex()
        if last_cost is not None and not plane.cost(plane.point) < last_cost:
            return None
        last_cost = plane.cost(plane.point)
        answer = _ask(plane.exits(), run)
        if not isinstance(answer, Direction):
            return None if answer is None else plane.separator(answer)
        plane.jump(answer.vector)


def _ask(cone: Cone, run: Run) -> Answer:
    run.stats.subsolver_calls += 1
    return chubanov(cone, run)


class _Plane:
    """A feasible z, its slacks, and the span of the rows that it keeps tight."""

    point: Array
    _slacks: Array
    _span: Span

    def __init__(self, rows: Array, intercept: bool, point: Array, arithmetic: Arithmetic, run: Run) -> None:
        self._rows, self._arithmetic, self._run = rows, arithmetic, run
        self._uncounted = arithmetic.full(len(point))  # the unit vector of the intercept, or zero
        self._uncounted[-1] = arithmetic.number(int(intercept))
        self._release(point, ceiling=4 * self.cost(point))

    def weights(self, point: Array) -> Array:
        """(w, 0), the gradient of the cost."""
        weights: Array = point - self._uncounted * point[-1]
        return weights

    def cost(self, point: Array) -> Number:
        return self.weights(point) @ point / 2

    def slide_to_vertex(self) -> None:
        while True:
            self._run.tick()
            target = self._best_on_face()
            direction = target - self.point
            rates = self._rows @ direction
            rates[self._held] = self._arithmetic.number(0)
            noise = self._arithmetic.tolerance(0.7) * (1 + self._slacks)
            crossed = np.flatnonzero(self._slacks + rates < -noise)
            if not len(crossed):
                self.point, self._slacks = target, self._slacks + rates
                return
            lengths = self._slacks[crossed] / -rates[crossed]
            blocker, length = int(crossed[np.argmin(lengths)]), lengths.min()
            self.point = self.point + length * direction
            self._slacks = np.maximum(self._slacks + length * rates, self._arithmetic.number(0))
            if not self._span.add(self._rows[blocker]):
                return
            self._held.append(blocker)
            self._run.stats.slides += 1

    def exits(self) -> Cone:
        """At z_D, the question whether some v has A_D v > 0 and w . v < 0.

        The last row is -w / |w|^2, which is -1 at z as the others are 1. With -w, the jumps shrink as the margin does.
        """
        touched = set(np.flatnonzero(self._slacks <= self._arithmetic.tolerance(0.6)).tolist())
        self._tight = self._held + sorted(touched.difference(self._held))
        descent = -self.weights(self.point) / (2 * self.cost(self.point))
        return Cone.of(np.vstack([self._rows[self._tight], descent]), self._arithmetic, self._run)

    def jump(self, direction: Array) -> None:
        """Move most of the way to the next row or to the lowest cost on the line, whichever comes first."""
        rates = self._rows @ direction
        rates[self._tight] = self._arithmetic.number(0)
        best = -(self.weights(self.point) @ direction) / (2 * self.cost(direction))
        length = np.min(self._slacks[rates < 0] / -rates[rates < 0], initial=best)
        self._release(self.point + direction * (length * _JUMP_PERCENT / 100), ceiling=self.cost(self.point))
        self._run.stats.jumps += 1

    def separator(self, proof: Blocked) -> Separator | None:
        """The proof says that y A_D = k (w, 0) / |w|^2. Multiplied by z, it gives k as the sum of y, so k > 0."""
        if not proof.multipliers[-1] > 0:
            return None
        multipliers = self._arithmetic.full(len(self._rows))
        multipliers[self._tight] = proof.multipliers[:-1] * (2 * self.cost(self.point) / proof.multipliers[-1])
        return Separator(self.point, thinned(multipliers, self._rows, self._arithmetic, self._run))

    def _best_on_face(self) -> Array:
        """z_D. It is the shortest z with A_D z = 1, plus b times the part of the intercept's axis that A_D ignores."""
        if not self._held:
            return self.point - self.weights(self.point)
        shortest = self._span.solve(self._arithmetic.full(len(self._held), 1))
        seen = self._span.onto(self._uncounted)
        if not seen[-1]:
            return shortest
        best: Array = shortest + (self._uncounted - seen) * (shortest[-1] / seen[-1])
        return best

    def _release(self, point: Array, ceiling: Number) -> None:
        """Stand at an interior point with no row held; in `mpq`, at a short one nearby with a cost below `ceiling`."""
        bits = 16
        self.point = self._arithmetic.shorten(point, bits)
        while not self._arithmetic.bits and not (
            self.cost(self.point) < ceiling and (self._rows @ self.point > 1).all()
        ):
            self._run.tick()
            bits *= 2
            self.point = self._arithmetic.shorten(point, bits)
        self._slacks = np.maximum(self._rows @ self.point - 1, self._arithmetic.number(0))
        self._span = Span(len(point), len(self._rows), self._arithmetic)
        self._held: list[int] = []
