"""A bound from any multipliers (Neumaier and Shcherbina, 2004).

For y with the right signs, y . b plus the least of (c - A'y) . x over a box bounds the objective there. With c = 0, a
positive value shows that the box holds no feasible point. A safe bound is this value computed in doubles, less a bound
on every rounding error, so that the exact value is never below it.
"""

import math
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from chubanov_engine.integer.problem import LARGEST_WHOLE, Presolved
from chubanov_engine.integer.problem.ends import LOWER, UPPER, column_of, end_of, is_upper, opposite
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


class SafeBound(NamedTuple):
    value: float  # without the presolved problem's offset
    multipliers: Multipliers
    reduced_costs: Floats
    errors: Floats  # of the reduced costs

    def weights(self) -> Floats:
        """By end: no less than what the exact value loses with each unit by which that bound is relaxed."""
        return np.maximum(
            np.column_stack([self.errors + self.reduced_costs, self.errors - self.reduced_costs]), 0
        ).ravel()


class Fixings(NamedTuple):
    ends: Indices
    values: Floats


class Bounder:
    def __init__(self, problem: Presolved) -> None:
        self._problem = problem
        self._least = np.where(np.isfinite(problem.row_upper), -np.inf, 0.0)
        self._most = np.where(np.isfinite(problem.row_lower), np.inf, 0.0)
        self._column_roundoff = (np.bincount(problem.entry_columns, minlength=problem.width) + 4) * ROUNDOFF
        self._sum_roundoff = (problem.width + problem.height + 8) * ROUNDOFF
        self._cost_sizes = abs(problem.cost)

    def _signed(self, duals: Floats, lower_sides: Floats) -> Floats:
        """The duals without those that ask for a side which their row does not have."""
        most = np.where(lower_sides > -np.inf, np.inf, 0.0) if len(self._problem.literals) else self._most
        return np.minimum(np.maximum(duals, self._least), most)

    def safe(self, duals: Floats, domain: Floats, *, farkas: bool = False) -> SafeBound | None:
        problem, lower_sides = self._problem, self._problem.sides_within(domain)
        y = self._signed(duals, lower_sides)
        largest = float(abs(y).max(initial=0.0))
        if not largest < 2.0**_BITS:
            return None
        scale = 2.0 ** min(_BITS - math.frexp(largest)[1], 52 if largest > 1e-3 else 120)
        whole = np.rint(y * scale)
        y, used = whole / scale, whole.nonzero()[0]
        products = problem.entries * y[problem.entry_rows]
        reduced = -np.bincount(problem.entry_columns, products, problem.width).astype(np.float64, copy=False)
        sizes: Array = np.bincount(problem.entry_columns, abs(products), problem.width)
        if not farkas:
            reduced, sizes = reduced + problem.cost, sizes + self._cost_sizes
        errors = sizes * self._column_roundoff
        if not problem.is_boxed:
            domain = np.maximum(domain, -_FAR)
        lower, upper, steepness = domain[LOWER], domain[UPPER], abs(reduced)
        at = np.where(reduced > 0, lower, upper)
        distance = abs(at)
        reach = np.where(steepness > errors, distance, np.maximum(abs(lower), abs(upper)))
        taken = y[used]
        sides = np.where(taken > 0, lower_sides[used], problem.row_upper[used])
        error = errors @ reach + self._sum_roundoff * (steepness @ distance + abs(taken) @ abs(sides))
        value = float(taken @ sides + steepness @ at - error) - (UNDERFLOW if error or len(used) else 0.0)
        if not (value > _NO_BOUND and error < -_NO_BOUND):
            return None
        multipliers = Multipliers(problem.rows[used], whole[used].astype(np.int64), int(scale))
        return SafeBound(value, multipliers, reduced, errors)

    def fixings(self, bound: SafeBound, domain: Floats, cutoff: Rational) -> Fixings:
        """The bounds of integer columns beyond which the reduced costs alone would pass the cutoff."""
        problem = self._problem
        limit = to_float(cutoff - problem.offset)
        room = max(limit - bound.value, 0.0) + 4 * ROUNDOFF * (abs(limit) + abs(bound.value)) + UNDERFLOW
        steepness = abs(bound.reduced_costs) - bound.errors
        widths = np.minimum(-(domain[LOWER] + domain[UPPER]), LARGEST_WHOLE)
        columns = ((steepness * widths > room) & problem.integer & (steepness > 0)).nonzero()[0]
        resting = end_of(columns, bound.reduced_costs[columns] < 0)
        values = -domain[resting] - np.floor(room / steepness[columns])
        gains = (values > domain[opposite(resting)]) & (abs(values) < LARGEST_WHOLE)
        return Fixings(opposite(resting[gains]), values[gains])

    def with_cutoff(self, bound: SafeBound) -> Multipliers:
        rows, numerators, denominator = bound.multipliers
        cutoff = np.array([-denominator], dtype=np.int64 if denominator < 2**53 else object)
        rows = np.concatenate([rows, [self._problem.cutoff_row]])
        return Multipliers(rows, np.concatenate([numerators, cutoff]), denominator)

    def reasons(self, bound: SafeBound, domain: Floats, excess: float) -> list[int]:
        """The ends of a domain that the bound needs. With the root's bounds at the others, it loses under `excess`."""
        losses = bound.weights() * (domain - self._problem.domain)
        ends = (losses > 0).nonzero()[0]
        ends = ends[losses[ends].argsort()]
        return list(ends[losses[ends].cumsum() >= _SPARED * excess].tolist())

    def fixing_step(self, node: int, bound: SafeBound, fixings: Fixings) -> Tighten:
        upper = is_upper(fixings.ends)
        values = np.where(upper, -fixings.values, fixings.values)
        return Tighten(node, self.with_cutoff(bound), self._problem.columns[column_of(fixings.ends)], upper, values)

    def shortened(self, duals: Floats, domain: Floats, tolerance: float) -> Array | None:
        """The short fractions that the duals seem to stand for. They can prove a tie, or cancel a column exactly."""
        y = self._signed(duals, self._problem.sides_within(domain))
        common = common_denominator(y, tolerance, _LARGEST_DENOMINATOR)
        if common is None:
            return None
        whole, exact = np.rint(y * common), zeros(len(y))
        used = whole.nonzero()[0]
        exact[used] = objects(mpq(numerator, common) for numerator in whole[used].astype(np.int64).tolist())
        return exact


def exact_bound(program: LinearProgram, duals: Array, *, farkas: bool = False) -> Rational | None:
    """The bound that exact duals give; `None` if they meet a missing bound."""
    reduced = -program.matrix.transposed().times(duals)
    weights, bounds = np.concatenate([reduced if farkas else reduced + program.cost, duals]), program.bounds
    used = np.flatnonzero(weights)
    positive = weights[used] > 0
    if not np.where(positive, bounds.has_lower[used], bounds.has_upper[used]).all():
        return None
    return (weights[used] * np.where(positive, bounds.lower[used], bounds.upper[used])).sum(initial=ZERO)
