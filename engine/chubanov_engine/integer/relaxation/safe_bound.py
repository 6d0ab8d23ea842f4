"""A bound from any multipliers (Neumaier and Shcherbina, 2004).

For y with the right signs, y . b plus the least of (c - A'y) . x over a box bounds the objective there. With c = 0, a
positive value shows that the box holds no feasible point. A safe bound is this value computed in doubles, less a bound
on every rounding error, so that the exact value is never below it.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from chubanov_engine.integer.problem import LARGEST_WHOLE, Presolved
from chubanov_engine.integer.problem.ends import LOWER, UPPER, end_of, opposite
from chubanov_engine.integer.proof.steps import Multipliers, Tighten
from chubanov_engine.integer.relaxation.reconstruction import common_denominator
from chubanov_engine.numbers.program import LinearProgram
from chubanov_engine.numbers.rationals import ZERO, Array, Floats, Indices, Rational, objects, to_float, zeros

ROUNDOFF = 2.0**-52  # twice the relative error of one operation, which covers the errors of second order
UNDERFLOW = 1e-200

_BITS = 47  # of the largest multiplier: longer ones would cost more to check
_FAR = 1e200  # stands for a missing bound: times the least error that can occur, it is still beyond `_NO_BOUND`
_NO_BOUND = -1e100
_SPARED = 0.999  # which leaves room for rounding errors
_LARGEST_DENOMINATOR = 10**7
_LARGEST_DENSE = 10_000  # rows times columns


class SafeBound(NamedTuple):
    """The exact value has a term for each end: its bound times a weight, which is a reduced cost's size or zero."""

    value: float  # without the presolved problem's offset
    multipliers: Multipliers
    least: Floats  # these two enclose the exact weights
    most: Floats


class Fixings(NamedTuple):
    ends: Indices
    values: Floats


class Bounder:
    def __init__(self, problem: Presolved) -> None:
        self._problem, self._is_integer = problem, problem.integer.repeat(2)
        has_lower, has_upper = np.isfinite(problem.row_lower), np.isfinite(problem.row_upper)
        self._least, self._most = np.where(has_upper, -np.inf, 0.0), np.where(has_lower, np.inf, 0.0)
        lower = np.append(problem.conditional_sides, problem.row_lower[len(problem.literals) :])
        self._sides = np.clip(lower, -_FAR, _FAR), np.clip(problem.row_upper, -_FAR, _FAR)
        roundoff = (np.bincount(problem.entry_columns, minlength=problem.width) + 6) * ROUNDOFF
        self._costs = np.outer(problem.cost, (1, -1)).ravel()
        self._cost_errors = (abs(problem.cost) * roundoff).repeat(2)
        self._matrix = _by_end(problem, problem.entries, -1)
        self._errors = _by_end(problem, abs(problem.entries) * roundoff[problem.entry_columns], 1)
        self._sum_roundoff = (2 * problem.width + problem.height + 8) * ROUNDOFF

    def _signed(self, duals: Floats, domain: Floats) -> Floats:
        """The duals without those that ask for a side which their row does not have."""
        if len(self._problem.literals):
            self._most[: len(self._problem.literals)] = np.where(self._problem.in_force(domain), np.inf, 0.0)
        return np.minimum(np.maximum(duals, self._least), self._most)

    def safe(self, duals: Floats, domain: Floats, *, farkas: bool = False) -> SafeBound | None:
        problem, y = self._problem, self._signed(duals, domain)
        if not (largest := float(abs(y).max(initial=0.0))) < 2.0**_BITS:
            return None
        scale = 2.0 ** min(_BITS - math.frexp(largest)[1], 52 if largest > 1e-3 else 120)
        whole = np.rint(y * scale)
        y, used = whole / scale, whole.nonzero()[0]
        slopes, errors = (0.0 if farkas else self._costs) - self._matrix @ y, self._errors @ abs(y)
        errors += 0.0 if farkas else self._cost_errors
        least, most = np.maximum(slopes - errors, 0.0), np.maximum(slopes + errors, 0.0)
        domain = domain if problem.is_boxed else np.maximum(domain, -_FAR)
        by_row, by_end = np.minimum(y * self._sides[0], y * self._sides[1]), np.minimum(least * domain, most * domain)
        error = self._sum_roundoff * float(abs(terms := np.concatenate([by_row, by_end])).sum())
        value = float(terms.sum()) - error - (UNDERFLOW if error or len(used) else 0.0)
        multipliers = Multipliers(problem.rows[used], whole[used].astype(np.int64), int(scale))
        return SafeBound(value, multipliers, least, most) if value > _NO_BOUND else None

    def fixings(self, bound: SafeBound, domain: Floats, cutoff: Rational) -> Fixings:
        """The bounds of integer columns beyond which the reduced costs alone would pass the cutoff."""
        limit = to_float(cutoff - self._problem.offset)
        room = max(limit - bound.value, 0.0) + 4 * ROUNDOFF * (abs(limit) + abs(bound.value)) + UNDERFLOW
        widths = np.minimum(-(domain[LOWER] + domain[UPPER]), LARGEST_WHOLE).repeat(2)
        resting = ((bound.least * widths > room) & self._is_integer).nonzero()[0]
        ends, values = opposite(resting), -domain[resting] - np.floor(room / bound.least[resting])
        gains = (values > domain[ends]) & (abs(values) < LARGEST_WHOLE)
        return Fixings(ends[gains], values[gains])

    def with_cutoff(self, bound: SafeBound) -> Multipliers:
        rows, numerators, denominator = bound.multipliers
        cutoff = np.array([-denominator], dtype=np.int64 if denominator < 2**53 else object)
        rows = np.concatenate([rows, [self._problem.cutoff_row]])
        return Multipliers(rows, np.concatenate([numerators, cutoff]), denominator)

    def reasons(self, bound: SafeBound, domain: Floats, excess: float) -> list[int]:
        """The ends of a domain that the bound needs. With the root's bounds at the others, it loses under `excess`."""
        losses = bound.most * (domain - self._problem.domain)
        ends = (losses > 0).nonzero()[0]
        ends = ends[losses[ends].argsort()]
        return list(ends[losses[ends].cumsum() >= _SPARED * excess].tolist())

    def fixing_step(self, node: int, bound: SafeBound, fixings: Fixings) -> Tighten:
        return Tighten(node, self.with_cutoff(bound), *self._problem.in_columns(*fixings))

    def shortened(self, duals: Floats, domain: Floats, tolerance: float) -> Array | None:
        """The short fractions that the duals seem to stand for. They can prove a tie, or cancel a column exactly."""
        y = self._signed(duals, domain)
        common = common_denominator(y, tolerance, _LARGEST_DENOMINATOR)
        if common is None:
            return None
        whole, exact = np.rint(y * common), zeros(len(y))
        used = whole.nonzero()[0]
        exact[used] = objects(mpq(numerator, common) for numerator in whole[used].astype(np.int64).tolist())
        return exact


def _by_end(problem: Presolved, entries: Floats, upper_sign: int) -> Any:
    """A transposed matrix with each column twice, once for each of its ends. A small one is quicker if it is dense."""
    if problem.width * problem.height <= _LARGEST_DENSE:
        dense, lower = np.zeros((2 * problem.width, problem.height)), end_of(problem.entry_columns, False)
        dense[lower, problem.entry_rows], dense[opposite(lower), problem.entry_rows] = entries, upper_sign * entries
        return dense
    from scipy.sparse import csc_array

    values, ends = np.outer(entries, (1, upper_sign)), end_of(problem.entry_columns[:, None], np.arange(2))
    return csc_array((values.ravel(), ends.ravel(), 2 * problem.starts), (2 * problem.width, problem.height))


def exact_bound(program: LinearProgram, duals: Array, *, farkas: bool = False) -> Rational | None:
    """The bound that exact duals give; `None` if they meet a missing bound."""
    reduced = -program.matrix.transposed().times(duals)
    weights, bounds = np.concatenate([reduced if farkas else reduced + program.cost, duals]), program.bounds
    used = np.flatnonzero(weights)
    positive = weights[used] > 0
    if not np.where(positive, bounds.has_lower[used], bounds.has_upper[used]).all():
        return None
    return (weights[used] * np.where(positive, bounds.lower[used], bounds.upper[used])).sum(initial=ZERO)
