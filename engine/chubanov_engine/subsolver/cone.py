"""The question that a subsolver answers, and its two answers (Gordan's alternative)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from chubanov_engine.numbers.arithmetic import Arithmetic
from chubanov_engine.numbers.rationals import Array
from chubanov_engine.numbers.run import Run
from chubanov_engine.numbers.span import Span
from chubanov_engine.subsolver.subspace import Subspace


@dataclass(frozen=True, eq=False)
class Direction:
    """A v > 0."""

    vector: Array


@dataclass(frozen=True, eq=False)
class Blocked:
    """y >= 0, y != 0 and y A = 0."""

    multipliers: Array


Answer: TypeAlias = Direction | Blocked | None
"""`None` is no decision. Chubanov's algorithm gives it only in floating point, when the digits have run out."""


@dataclass(frozen=True, eq=False)
class Cone:
    """Is there a v with `rows` v > 0? `span` was built from the rows at `independent`, and holds all the others."""

    rows: Array
    span: Span
    independent: list[int]
    arithmetic: Arithmetic
    patience: float = math.inf  # in floating point: the rescalings, and the steps between two, that an answer is worth

    @staticmethod
    def of(rows: Array, arithmetic: Arithmetic, run: Run) -> "Cone":
        return Cone(rows, *Span.of(rows, arithmetic, run), arithmetic)

    @staticmethod
    def in_orthant(rows: Array, arithmetic: Arithmetic, patience: int) -> "Cone":
        """Is there a v > 0 with `rows` v > 0?"""
        span = Span.of_everything(rows.shape[1], arithmetic)
        return Cone(np.vstack([span.axes, rows]), span, list(range(span.rank)), arithmetic, patience)

    def range(self) -> Subspace:
        """All the A v, described by a basis of its own or of its complement, whichever is smaller."""
        if 2 * self.span.rank < len(self.rows):
            return Subspace(self.span.axes @ self.rows.T, self.arithmetic, spanned=True)
        return Subspace(self.relations(), self.arithmetic, spanned=False)

    def relations(self) -> Array:
        """A basis, in rows, of the y with y A = 0."""
        if self.span.is_everything:
            others = self.rows[self.span.rank :]
            relations = self.arithmetic.full((len(others), len(self.rows)))
            relations[:, : self.span.rank] = -others
            relations.flat[self.span.rank :: len(self.rows) + 1] = self.arithmetic.number(1)
            return relations
        is_dependent = np.ones(len(self.rows), dtype=bool)
        is_dependent[self.independent] = False
        dependent = np.flatnonzero(is_dependent)
        relations = self.arithmetic.full((len(dependent), len(self.rows)))
        relations[np.arange(len(dependent)), dependent] = self.arithmetic.number(1)
        relations[:, self.independent] = -self.span.weights(self.rows[dependent])
        return relations

    def preimage(self, levels: Array) -> Array:
        """The shortest v with A v = levels, for levels in the range."""
        return levels[: self.span.rank] if self.span.is_everything else self.span.solve(levels[self.independent])


Subsolver: TypeAlias = Callable[[Cone, Run], Answer]
