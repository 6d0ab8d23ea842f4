"""The papers' form of a program, and the way back from it.

    minimise costs . x   subject to   matrix x + slacks >= 0,   x >= 0

Each x is a nonbasic variable's distance from the bound that it rests on, and each row is a distance from one other
bound.
"""

from dataclasses import dataclass

import numpy as np

from chubanov_engine.basis.status import AT_LOWER, AT_UPPER
from chubanov_engine.fold.dictionary import Dictionary
from chubanov_engine.numbers.arithmetic import Arithmetic
from chubanov_engine.numbers.program import Bounds
from chubanov_engine.numbers.rationals import Array, Indices


@dataclass(frozen=True, eq=False)
class Canonical:
    matrix: Array
    slacks: Array
    costs: Array
    arithmetic: Arithmetic


class CanonicalForm:
    """A dictionary without equalities or free variables, as a `Canonical` program."""

    def __init__(self, dictionary: Dictionary, bounds: Bounds) -> None:
        self._dictionary = dictionary
        arithmetic, body = dictionary.arithmetic, dictionary.body
        outside, inside = bounds.part(dictionary.nonbasic), bounds.part(dictionary.basic)
        on_upper = outside.has_upper & ~(outside.has_lower & (abs(outside.lower) <= abs(outside.upper)))
        self._rest = np.where(on_upper, outside.upper, outside.lower)

        # A free variable that is still nonbasic meets no bound, and gets a column for each direction.
        moving, free = np.flatnonzero(~outside.fixed), np.flatnonzero(outside.free)
        self._columns = np.concatenate([moving, free])
        self._column_signs = np.concatenate([np.where(on_upper[moving], -1, 1), np.full(len(free), -1)])
        lowers, uppers = np.flatnonzero(inside.has_lower), np.flatnonzero(inside.has_upper)
        self._rows = np.concatenate([lowers, uppers])
        self._row_signs = np.concatenate([np.full(len(lowers), 1), np.full(len(uppers), -1)])
        boxed = np.flatnonzero(outside.boxed[self._columns])

        reached = np.concatenate([inside.lower[lowers], inside.upper[uppers]])
        terms = body[self._rows] * self._rest
        distances = arithmetic.cancelled(terms.sum(axis=1) - reached, abs(terms).sum(axis=1))
        far_ends = arithmetic.full((len(boxed), len(self._columns)))
        far_ends[np.arange(len(boxed)), boxed] = arithmetic.number(-1)
        self.program = Canonical(
            np.vstack(
                [body[np.ix_(self._rows, self._columns)] * np.outer(self._row_signs, self._column_signs), far_ends]
            ),
            np.concatenate([distances * self._row_signs, (outside.upper - outside.lower)[self._columns[boxed]]]),
            dictionary.costs[self._columns] * self._column_signs,
            arithmetic,
        )
        column_owners = dictionary.nonbasic[self._columns]
        self._owners = np.concatenate([column_owners, dictionary.basic[self._rows], column_owners[boxed]])
        self._signs = np.concatenate([self._column_signs, self._row_signs, -self._column_signs[boxed]])
        self._fixed = dictionary.nonbasic[outside.fixed]

    def places(self, nonbasic: Indices) -> tuple[Indices, Indices]:
        """The variables that rest on a bound, and on which, when these canonical ones (columns, then rows) are zero."""
        owners = np.concatenate([self._owners[nonbasic], self._fixed])
        signs = np.concatenate([self._signs[nonbasic], np.full(len(self._fixed), 1)])
        return owners, np.where(signs > 0, AT_LOWER, AT_UPPER)

    def values(self, x: Array, weight: int) -> Array:
        """The values of all the dictionary's variables at a point (weight 1), or their rates along a ray (weight 0)."""
        outside = self._rest * weight
        np.add.at(outside, self._columns, x * self._column_signs)
        return self._by_variable(self._dictionary.body @ outside, outside)

    def prices(self, y: Array, weight: int) -> Array:
        """The same for reduced costs, from the multipliers of the canonical rows."""
        inside = self._dictionary.arithmetic.full(len(self._dictionary.basic))
        np.add.at(inside, self._rows, y[: len(self._rows)] * self._row_signs)
        return self._by_variable(inside, self._dictionary.costs * weight - inside @ self._dictionary.body)

    def _by_variable(self, inside: Array, outside: Array) -> Array:
        together = self._dictionary.arithmetic.full(len(inside) + len(outside))
        together[self._dictionary.basic], together[self._dictionary.nonbasic] = inside, outside
        return together
