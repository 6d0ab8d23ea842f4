"""Bound propagation at a node, on the integer columns: all rows at once, in doubles, with a bound on the errors."""

from typing import NamedTuple

import numpy as np

from chubanov_engine.integer.problem.presolved import LARGEST_WHOLE, Presolved
from chubanov_engine.integer.proof.steps import Implied, Multipliers
from chubanov_engine.integer.propagation.inequalities import Inequalities
from chubanov_engine.integer.relaxation.safe_bound import ROUNDOFF, UNDERFLOW
from chubanov_engine.numbers.rationals import Floats

_MOST_ROUNDS = 8


class Propagated(NamedTuple):
    rounds: tuple[Implied, ...]
    conflict: Multipliers | None


class Propagator:
    def __init__(self, problem: Presolved) -> None:
        self._problem = problem
        # A row without integer columns is left to the LP.
        has_integers = np.bincount(problem.entry_rows, problem.integer[problem.entry_columns], problem.height) > 0
        each = Inequalities(problem, has_integers & ~problem.is_extreme)
        self._owners, self._bounds, self._weights = each.owners, each.bounds, each.weights
        self._rows, self._signs = each.rows, each.signs
        self._starts, self._roundoff = np.cumsum(each.lengths) - each.lengths, (each.lengths + 6) * ROUNDOFF
        # Within a finite range, the root's bounds limit the size of a term once and for all.
        sizes = np.maximum(abs(problem.domain[each.bounds]), abs(problem.domain[each.bounds ^ 1]))
        self._unlimited = np.flatnonzero(np.isinf(sizes))
        sizes[self._unlimited] = 0.0
        self._spare = self._roundoff * (each.total(each.weights * sizes) + abs(each.sides)) + UNDERFLOW - each.sides
        whole = np.flatnonzero(problem.integer[each.bounds >> 1])
        self._integer_terms = each.owners[whole], each.bounds[whole], each.bounds[whole] >> 1, each.weights[whole]

    def propagate(self, domain: Floats) -> Propagated:
        """Tighten the box in place."""
        rounds: list[Implied] = []
        owners, bounds, columns, weights = self._integer_terms
        for _ in range(_MOST_ROUNDS if len(owners) else 0):
            slacks = self._slacks(domain)
            worst = slacks.argmin()
            if slacks[worst] < 0:
                return Propagated(tuple(rounds), Multipliers(self._rows[[worst]], self._signs[[worst]], 1))
            widths = -(domain[0::2] + domain[1::2])
            hits = (weights * widths[columns] > slacks[owners]).nonzero()[0]
            if not len(hits):
                break
            targets = bounds[hits] ^ 1
            values = -domain[bounds[hits]] - np.floor(slacks[owners[hits]] / weights[hits])
            order = np.lexsort((values, targets))
            hits, targets, values = hits[order], targets[order], values[order]
            kept = (values > domain[targets]) & (abs(values) < LARGEST_WHOLE)
            kept[:-1] &= targets[:-1] != targets[1:]
            hits, targets, values = hits[kept], targets[kept], values[kept]
            if not len(hits):
                break
            domain[targets], upper = values, (targets & 1).astype(bool)
            rows = self._rows[owners[hits]]
            rounds.append(Implied(rows, self._problem.columns[targets >> 1], upper, np.where(upper, -values, values)))
            if (values + domain[targets ^ 1]).max() > 0:
                return Propagated(tuple(rounds), Multipliers(self._rows[:0], self._signs[:0], 1))
        return Propagated(tuple(rounds), None)

    def _slacks(self, domain: Floats) -> Floats:
        """Never less than the exact ones."""
        terms = self._weights * domain[self._bounds]
        slacks: Floats = self._spare - np.add.reduceat(terms, self._starts)
        if len(self._unlimited):
            sizes = np.bincount(self._owners[self._unlimited], abs(terms[self._unlimited]), len(slacks))
            slacks += self._roundoff * sizes
        return slacks
