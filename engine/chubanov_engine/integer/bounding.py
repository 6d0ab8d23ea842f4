"""A bound from any multipliers (Neumaier and Shcherbina, 2004).

For y with the right signs, y . b plus the least of (c - A'y) . x over a box bounds the objective there. With c = 0, a
positive value shows that the box holds no feasible point. A safe bound is this value computed in doubles, less a bound
on every rounding error, so that the exact value is never below it.
"""

import math
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from chubanov_engine.integer.frame import LARGEST_WHOLE, Frame
from chubanov_engine.integer.guessing import common_denominator
from chubanov_engine.integer.model import to_float
from chubanov_engine.numbers.program import LinearProgram
from chubanov_engine.numbers.proof_steps import Multipliers, Tighten
from chubanov_engine.numbers.rationals import ZERO, Array, Floats, Indices, Rational, objects, zeros

ROUNDOFF = 2.0**-52  # twice the relative error of one operation, which covers the errors of second order
UNDERFLOW = 1e-200

_BITS = 47  # of the largest multiplier: longer ones would cost more to check
_FAR = 1e200  # stands for a missing bound: times the least error that can occur, it is still beyond `_NO_BOUND`
_NO_BOUND = -1e100
_LARGEST_DENOMINATOR = 10**7


class SafeBound(NamedTuple):
    value: float  # without the frame's offset
    multipliers: Multipliers
    reduced_costs: Floats
    errors: Floats  # of the reduced costs


class Fixings(NamedTuple):
    bounds: Indices
    values: Floats


class Bounder:
    def __init__(self, frame: Frame) -> None:
        self._frame = frame
        self._least = np.where(np.isfinite(frame.row_upper), -np.inf, 0.0)
        self._most = np.where(np.isfinite(frame.row_lower), np.inf, 0.0)
        self._column_roundoff = (np.bincount(frame.entry_columns, minlength=frame.width) + 4) * ROUNDOFF
        self._sum_roundoff = (frame.width + frame.height + 8) * ROUNDOFF
        self._cost_sizes = abs(frame.cost)

    def signed(self, duals: Floats) -> Floats:
        """The duals without those that ask for a side which their row does not have."""
        return np.minimum(np.maximum(duals, self._least), self._most)

    def safe(self, duals: Floats, box: Floats, *, farkas: bool = False) -> SafeBound | None:
        frame, y = self._frame, self.signed(duals)
        largest = float(abs(y).max(initial=0.0))
        if not largest < 2.0**_BITS:
            return None
        scale = 2.0 ** min(_BITS - math.frexp(largest)[1], 52 if largest > 1e-3 else 120)
        whole = np.rint(y * scale)
        y, used = whole / scale, whole.nonzero()[0]
        products = frame.entries * y[frame.entry_rows]
        reduced = -np.bincount(frame.entry_columns, products, frame.width).astype(np.float64, copy=False)
        sizes: Array = np.bincount(frame.entry_columns, abs(products), frame.width)
        if not farkas:
            reduced, sizes = reduced + frame.cost, sizes + self._cost_sizes
        errors = sizes * self._column_roundoff
        if not frame.is_boxed:
            box = np.maximum(box, -_FAR)
        lower, upper, steepness = box[0::2], box[1::2], abs(reduced)
        at = np.where(reduced > 0, lower, upper)
        distance = abs(at)
        reach = np.where(steepness > errors, distance, np.maximum(abs(lower), abs(upper)))
        taken = y[used]
        sides = np.where(taken > 0, frame.row_lower[used], frame.row_upper[used])
        error = errors @ reach + self._sum_roundoff * (steepness @ distance + abs(taken) @ abs(sides))
        value = float(taken @ sides + steepness @ at - error) - (UNDERFLOW if error or len(used) else 0.0)
        if not (value > _NO_BOUND and error < -_NO_BOUND):
            return None
        return SafeBound(
            value, Multipliers(frame.rows[used], whole[used].astype(np.int64), int(scale)), reduced, errors
        )

    def fixings(self, bound: SafeBound, box: Floats, cutoff: Rational) -> Fixings:
        """The bounds of integer columns beyond which the reduced costs alone would pass the cutoff."""
        frame = self._frame
        limit = to_float(cutoff - frame.offset)
        room = max(limit - bound.value, 0.0) + 4 * ROUNDOFF * (abs(limit) + abs(bound.value)) + UNDERFLOW
        steepness = abs(bound.reduced_costs) - bound.errors
        widths = np.minimum(-(box[0::2] + box[1::2]), LARGEST_WHOLE)
        columns = ((steepness * widths > room) & frame.integer & (steepness > 0)).nonzero()[0]
        resting = 2 * columns + (bound.reduced_costs[columns] < 0)
        values = -box[resting] - np.floor(room / steepness[columns])
        gains = (values > box[resting ^ 1]) & (abs(values) < LARGEST_WHOLE)
        return Fixings(resting[gains] ^ 1, values[gains])

    def fixing_step(self, node: int, bound: SafeBound, fixings: Fixings) -> Tighten:
        rows, numerators, denominator = bound.multipliers
        cutoff = np.array([-denominator], dtype=np.int64 if denominator < 2**53 else object)
        multipliers = Multipliers(
            np.append(rows, self._frame.cutoff_row), np.concatenate([numerators, cutoff]), denominator
        )
        upper = (fixings.bounds & 1).astype(bool)
        values = np.where(upper, -fixings.values, fixings.values)
        return Tighten(node, multipliers, self._frame.columns[fixings.bounds >> 1], upper, values)

    def shortened(self, duals: Floats, tolerance: float) -> Array | None:
        """The short fractions that the duals seem to stand for. They can prove a tie, or cancel a column exactly."""
        y = self.signed(duals)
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
