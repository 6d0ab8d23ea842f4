"""The propagator's findings at the root, as exact bounds of the model.

A bound that is rounded outwards would put long numbers into every row and cut that is derived from it. So at the root,
each bound of a continuous column is worked out again in rationals, from the row that the propagator names.
"""

import itertools
import math
from collections.abc import Mapping
from operator import itemgetter

from gmpy2 import mpq

from chubanov_engine.integer.problem import Model, Presolved, Row
from chubanov_engine.integer.problem.ends import column_of, end_of, opposite
from chubanov_engine.integer.proof.steps import Implied
from chubanov_engine.integer.propagation.trail import Trail, as_steps
from chubanov_engine.numbers.rationals import Rational, exponent, objects, power_of_two

_LONGEST_BITS = 80
_KEPT_BITS = 30


class Known(dict[int, Rational | None]):
    """The model's bounds, with some tighter ones on top."""

    def __init__(self, model: Model, tighter: Mapping[int, Rational] | None = None) -> None:
        super().__init__(tighter or {})
        self._bounds = model.bounds

    def __missing__(self, k: int) -> Rational | None:
        return self._bounds[k]


class BestCase:
    """Of sign * row >= side, exactly."""

    def __init__(self, row: Row, sign: int, side: Rational, known: Known) -> None:
        self.weights = {end_of(column, value > 0): abs(value) for column, value in row.terms(sign)}
        self._bounds = {k: known[k] for k in self.weights}
        self.missing = sum(bound is None for bound in self._bounds.values())
        self.slack = -side - sum(self.weights[k] * bound for k, bound in self._bounds.items() if bound)

    def implied(self, k: int) -> Rational | None:
        """The value of bound k that follows."""
        own = self._bounds[opposite(k)]
        if self.missing > (own is None):
            return None
        value = -(own or 0) - self.slack / self.weights[opposite(k)]
        return _short(value) if self.slack and len(self.weights) > 1 else value


def replayed(model: Model, problem: Presolved, trail: Trail, known: Known) -> tuple[Implied, ...]:
    """The steps of a trail. `known` holds the bounds before it, and then after it."""
    values = []
    for reason, entries in itertools.groupby(trail, itemgetter(2)):
        case = None
        for end, bound, _ in entries:
            given, value = problem.given_ends.item(end), mpq(bound)
            if not problem.integer.item(column_of(end)):
                if case is None:
                    row, is_cutoff = problem.exact_row(reason.row), reason.row == problem.cutoff_row
                    side = problem.offset - model.incumbent.cutoff if is_cutoff else dict(row.sides())[reason.sign]
                    case = BestCase(row, reason.sign, side, known)
                value = value if (exact := case.implied(given)) is None else max(value, exact)
            known[given] = value if (old := known[given]) is None else max(value, old)
            values.append(value)
    return as_steps(problem, trail, objects(values))


def _short(value: Rational) -> Rational:
    if value.denominator.bit_length() <= _LONGEST_BITS:
        return value
    unit = power_of_two(exponent(value) - _KEPT_BITS)
    return math.floor(value / unit) * unit
