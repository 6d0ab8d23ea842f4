"""A feasible point of a normalized program, and the moves that the walks make with it."""

from collections import deque

import numpy as np

from chubanov_engine.fold.normalize import Normalized
from chubanov_engine.numbers.arithmetic import Number
from chubanov_engine.numbers.rationals import Array
from chubanov_engine.numbers.run import Run
from chubanov_engine.numbers.span import Span
from chubanov_engine.subsolver.cone import Blocked, Cone
from chubanov_engine.walk.ending import Ending

_PATIENCE = 60  # vertices in which the error must halve, or a floating-point walk has stalled
_JUMP_PERCENT = 99  # of the way to the next row; 90 takes a tenth more jumps on Netlib, and 50 a fifth more


class Position:
    """A point, its distance from every row, and the span of the rows that it keeps tight."""

    point: Array
    slacks: Array
    span: Span
    held: list[int]  # the rows that the span was built from, in order
    _tight: list[int]  # at a vertex: those, and then the other rows that it touches

    def __init__(self, program: Normalized, point: Array, run: Run) -> None:
        self.program, self.arithmetic, self.run = program, program.arithmetic, run
        self._errors: deque[Number] = deque(maxlen=_PATIENCE)
        self._release(point)

    @property
    def error(self) -> Number:
        return self.point[-1]

    def slide_to_vertex(self) -> None:
        """Follow the projection of -c on the kernel of the tight rows, until it vanishes. Each slide adds a row."""
        rows, arithmetic = self.program.rows, self.arithmetic
        least_square = arithmetic.tolerance(0.8) ** 2
        direction = self.span.off(self.program.descent)
        clean_square = square = direction.dot(direction)
        held = np.zeros(len(rows), dtype=bool)
        held[self.held] = True
        while square > least_square:
            self.run.tick()
            rates = self.program.times(direction)
            rates[held] = 0
            blocker, length = self.reach(rates, square)
            if blocker is None:
                break
            self.point = self.point + length * direction
            self.slacks = self.slacks + length * rates
            if not self.span.add(rows[blocker]):
                break
            self.held.append(blocker)
            held[blocker] = True
            self.run.stats.slides += 1
            self.run.record("slide", self.point)
            direction = self.span.off_last(direction)
            square = direction.dot(direction)
            if arithmetic.bits and square * 1024 < clean_square:  # shed the rounding errors of the longer direction
                direction = self.span.off(direction)
                clean_square = square = direction @ direction
        self._errors.append(self.error)

    def reach(self, rates: Array, square: Number) -> tuple[int | None, Number]:
        """The first row met along a direction with these rates and this squared length, and how far away it is."""
        first = self.arithmetic.first_to_zero(self.slacks, rates, square)
        if first is None or self.slacks[first] <= 0:
            return first, self.arithmetic.number(0)
        return first, self.slacks[first] / -rates[first]

    @property
    def finished(self) -> bool:
        """Whether the error is zero; in floating point, whether it is lost in rounding or has stopped falling."""
        if not self.arithmetic.bits:
            return bool(self.error == 0)
        stalled = len(self._errors) == _PATIENCE and not 2 * self.error < self._errors[0]
        return stalled or not self.error > self.arithmetic.tolerance(0.85) * abs(self.point).max()

    def exits(self) -> Cone:
        """At a vertex, the question whether some v has A_D v > 0 and c . v < 0, for D the tight rows."""
        touched = self.slacks <= self.arithmetic.tolerance(0.4) * self.error
        touched[self.held] = False
        dependent: list[int] = []
        for row in np.flatnonzero(touched).tolist():
            self.run.tick()
            (self.held if self.span.add(self.program.rows[row]) else dependent).append(row)
        self._tight = [*self.held, *dependent]
        rows = np.vstack([self.program.rows[self._tight], self.program.descent])
        return Cone(rows, self.span, list(range(len(self.held))), self.arithmetic)

    def jump(self, direction: Array, percent: int = _JUMP_PERCENT) -> None:
        """Move most of the way to the next row along an answer to `exits`, which leaves no row tight."""
        rates = self.program.times(direction)
        rates[self._tight] = 0
        _, length = self.reach(rates, direction @ direction)
        self._release(self._shortened(self.point + direction * (length * percent / 100)))
        self.run.stats.jumps += 1
        self.run.record("jump", self.point)

    def follow(self, direction: Array, kept: list[int]) -> None:
        """Leave a vertex along a direction that keeps some rows tight, all the way to the next row."""
        rates = self.program.times(direction)
        rates[self._tight] = 0
        blocker, length = self.reach(rates, direction @ direction)
        self._release(self.point + direction * length)
        self.hold(kept if blocker is None else [*kept, blocker])
        self.run.stats.jumps += 1
        self.run.record("jump", self.point)

    def hold(self, rows: list[int]) -> None:
        """Keep these rows at their present distance in the slides to come."""
        for row in rows:
            self.run.tick()
            if self.span.add(self.program.rows[row]):
                self.held.append(row)

    def ending(self, proof: Blocked | None = None) -> Ending:
        if proof is None:
            return Ending(self.point)
        multipliers = self.arithmetic.full(len(self.slacks))
        multipliers[self._tight] = proof.multipliers[:-1]
        return Ending(self.point, multipliers)

    def _shortened(self, point: Array) -> Array:
        """An interior point with short coordinates that is still below this one, or `mpq` numbers would explode."""
        bits = 16
        while not self.arithmetic.bits:
            short = self.arithmetic.shorten(point, bits)
            if short[-1] < self.error and self.program.slacks(short).min() > 0:
                return short
            bits *= 2
        return point

    def _release(self, point: Array) -> None:
        """Stand at a point with no row held. Rounding may have left it just outside, which raising t mends."""
        slacks = self.program.slacks(point)
        deficit = max(-slacks.min(), self.arithmetic.number(0))
        self.point, self.slacks = self.program.lifted(point, deficit), slacks + deficit
        self.span = Span(len(point), len(point), self.arithmetic)
        self.held, self._tight = [], []
