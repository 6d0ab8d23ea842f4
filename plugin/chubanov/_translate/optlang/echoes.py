"""Results that come back as bounds.

cobrapy takes a result as a float and sets it as a bound: the optimum in flux variability and pFBA, and every flux in a
loopless solution. Read as written, such bounds are infeasible by a hair more often than not. So a model remembers the
floats that it has handed out, and a bound that equals one of them, or its negative, is read as the result itself.
"""

import math
from dataclasses import dataclass, field
from itertools import islice

from chubanov._records.floats import recognised
from chubanov_engine.numbers.rationals import Rational

_REMEMBERED = 20_000  # at least; the flux variability of a genome-scale model gives a quarter of that
_TYPED_DIGITS = 9  # about one result in ten million is as short by chance
_TYPED_FRACTION = 10**6  # on |p| * q


@dataclass
class Echoes:
    handed_out: dict[float, Rational] = field(default_factory=dict)  # by magnitude, the oldest first
    in_use: dict[float, Rational] = field(default_factory=dict)  # those that are bounds, which must keep their meaning

    def note(self, shown: float, exact: Rational) -> None:
        if not shown or not math.isfinite(shown):
            return
        self.handed_out.pop(abs(shown), None)
        self.handed_out[abs(shown)] = exact if shown > 0 else -exact
        if len(self.handed_out) > 2 * _REMEMBERED:
            self.handed_out = dict(islice(self.handed_out.items(), _REMEMBERED, None))

    def meaning(self, bound: float) -> Rational | None:
        """The result that the float was handed out for. One that a person could have typed means what it says."""
        size = abs(bound)
        if size not in self.in_use:
            if size not in self.handed_out or looks_typed(size):
                return None
            self.in_use[size] = self.handed_out[size]
        return self.in_use[size] if bound > 0 else -self.in_use[size]

    def release(self, bounds: set[float]) -> None:
        """Only these magnitudes are still bounds. The others may be again, as when cobrapy leaves a context."""
        for size in self.in_use.keys() - bounds:
            self.note(size, self.in_use.pop(size))

    def copy(self) -> "Echoes":
        return Echoes(dict(self.handed_out), dict(self.in_use))


def looks_typed(value: float) -> bool:
    if float(f"{value:.{_TYPED_DIGITS}g}") == value:
        return True
    short = recognised(value)
    return short is not None and bool(abs(short.numerator) * short.denominator <= _TYPED_FRACTION)
