"""The `Fraction`s that we hand out, which survive what a script does with the floats of any other solver.

This module is imported with Pyomo, so it imports nothing slow.
"""

import operator
import sys
from collections.abc import Callable
from fractions import Fraction
from types import FrameType
from typing import Any, Self

from chubanov._records.format_spec import digits, formatted

# These write `str(number)` into a file for another solver, which would misread `2/5`: CBC takes it for no limit at all.
# Neither library has a hook for that. Asking who calls leaves both unpatched, and every other caller the fraction.
_FILE_WRITERS = ("pyomo.repn.", "pyomo.solvers.plugins.", "pyomo.contrib.solver.solvers.", "pulp.apis.", "pulp.mps_lp")


def _preserving(operation: Callable[..., Any]) -> Any:
    def preserved(self: "Exact", *others: Any) -> Any:
        return self._like(operation(self, *others), *others)

    return preserved


class Exact(Fraction):
    """A `Fraction` that takes a float's format specs and prints at any length. Arithmetic preserves it."""

    __slots__ = ()

    __add__, __radd__ = _preserving(Fraction.__add__), _preserving(Fraction.__radd__)
    __sub__, __rsub__ = _preserving(Fraction.__sub__), _preserving(Fraction.__rsub__)
    __mul__, __rmul__ = _preserving(Fraction.__mul__), _preserving(Fraction.__rmul__)
    __truediv__, __rtruediv__ = _preserving(Fraction.__truediv__), _preserving(Fraction.__rtruediv__)
    __mod__, __rmod__ = _preserving(Fraction.__mod__), _preserving(Fraction.__rmod__)
    __divmod__, __rdivmod__ = _preserving(Fraction.__divmod__), _preserving(Fraction.__rdivmod__)
    __pow__ = _preserving(Fraction.__pow__)
    __rpow__ = _preserving(lambda power, base: Fraction(power).__rpow__(base))  # which would call a subclass back
    __pos__, __neg__ = _preserving(Fraction.__pos__), _preserving(Fraction.__neg__)
    __abs__ = _preserving(Fraction.__abs__)

    def limit_denominator(self, max_denominator: int = 1_000_000) -> "Exact":
        return Exact(super().limit_denominator(max_denominator))

    def is_integer(self) -> bool:
        return self.denominator == 1

    def __round__(self, ndigits: Any = None) -> Any:
        return super().__round__() if ndigits is None else Rounded(super().__round__(operator.index(ndigits)))

    def round(self, decimals: int = 0, out: None = None) -> "Rounded":
        """What `numpy.round` calls."""
        if out is not None:
            raise TypeError("a fraction cannot be rounded into an array")
        return Rounded(round(self, decimals))

    def __str__(self) -> str:
        return self._for_a_file() if _writes_a_file(sys._getframe().f_back) else self._text()

    def __repr__(self) -> str:
        return self._for_a_file() if _writes_a_file(sys._getframe().f_back) else self._code()

    def __format__(self, spec: str) -> str:
        return formatted(self, spec, self._for_a_file if _writes_a_file(sys._getframe().f_back) else self._text)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.numerator, self.denominator)

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def _like(self, outcome: Any, *others: object) -> Any:
        if type(outcome) is Fraction:
            return Exact(outcome)
        return (outcome[0], self._like(outcome[1])) if type(outcome) is tuple else outcome

    def _text(self) -> str:
        return digits(self.numerator) + ("" if self.denominator == 1 else f"/{digits(self.denominator)}")

    def _code(self) -> str:
        return f"Fraction({digits(self.numerator)}, {digits(self.denominator)})"

    def _for_a_file(self) -> str:
        try:
            return repr(float(self)).removesuffix(".0")
        except OverflowError:
            return f"{self:.17g}"


class Rounded(Exact):
    """What `round(x, 2)` gives: it prints as the decimal that it is, and so do sums and multiples of its kind."""

    __slots__ = ()

    def _like(self, outcome: Any, *others: object) -> Any:
        if type(outcome) is Fraction and all(isinstance(other, int | Rounded) for other in others):
            return Rounded(outcome)
        return super()._like(outcome)

    def _decimal(self) -> str | None:
        places = self.denominator.bit_length()  # enough for any product of twos and fives
        if pow(10, places, self.denominator):
            return None
        whole, _, decimals = f"{self:.{places}f}".partition(".")
        return f"{whole}.{decimals.rstrip('0') or '0'}"

    def _text(self) -> str:
        return self._decimal() or super()._text()

    def _code(self) -> str:
        return self._decimal() or super()._code()


def _writes_a_file(caller: FrameType | None) -> bool:
    return caller is not None and str(caller.f_globals.get("__name__")).startswith(_FILE_WRITERS)


Exact.__name__ = Rounded.__name__ = "Fraction"  # gmpy2 knows a fraction by its class's name
