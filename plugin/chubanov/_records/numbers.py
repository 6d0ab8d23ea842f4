"""The border at which the numbers of a Python model become rationals."""

import math
from collections.abc import Callable
from decimal import Decimal
from numbers import Integral
from numbers import Rational as AnyRational
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq

from chubanov._records.errors import ModelError
from chubanov._records.floats import is_near_a_short_number, read_float, recognised, snapped
from chubanov._records.noise import Noise
from chubanov_engine.numbers.rationals import Rational

Where: TypeAlias = str | Callable[[], str]
"""The owner of a number, such as "constraint 'c'"; a callable is asked only when there is something to report."""

_LARGEST_DECIMAL_EXPONENT = 1_000_000


class NumberReader:
    """Reads the numbers of one model under one `floats` rule, and remembers which look like rounding noise."""

    def __init__(self, floats: str) -> None:
        self._rule = floats
        self._seen: dict[float, Rational] = {}
        self._noise = Noise()

    def exact(self, value: object, where: Where) -> Rational:
        """A finite number as an `mpq`."""
        if type(value) is float:
            known = self._seen.get(value)
            return self._new_float(value, where) if known is None else known
        if type(value) is int or type(value) is mpq:
            return mpq(value)
        return self.exact(_plain(value, where), where)

    def lower(self, value: object, where: Where) -> Rational | None:
        """A lower limit: `None` for none, which minus infinity also means."""
        return self._limit(value, -math.inf, where)

    def upper(self, value: object, where: Where) -> Rational | None:
        return self._limit(value, math.inf, where)

    @property
    def long_floats(self) -> int:
        """How many of those read so far no short number explains."""
        return self._noise.floats

    def warn_about_noise(self, unread: int = 0) -> None:
        """Warn once, if anything read so far looks like rounding noise. The model has `unread` more long floats."""
        self._noise.warn(unread)

    def _limit(self, value: object, none: float, where: Where) -> Rational | None:
        if value is None:
            return None
        plain = value if type(value) in (float, int, mpq) else _plain(value, where)
        if type(plain) is float and math.isinf(plain):
            if plain == none:
                return None
            raise ModelError(f"{_name(where)} has {'a lower' if none < 0 else 'an upper'} limit of {plain}")
        return self.exact(plain, where)

    def _new_float(self, value: float, where: Where) -> Rational:
        if not math.isfinite(value):
            raise ModelError(
                f"{_name(where)} holds {'NaN' if math.isnan(value) else value}, which is not a finite number"
            )
        if self._rule != "auto":
            number = read_float(value, self._rule)
        elif not (near := is_near_a_short_number(value)) or (number := recognised(value)) is None:
            number = read_float(value, "decimal")
            self._noise.count()
            if near and (meant := snapped(value)) is not None:
                self._noise.suspect(value, meant, _name(where))
        self._seen[value] = number
        return number


def _plain(value: Any, where: Where) -> Any:
    """Any kind of real number as a `float` if it is a double or is not finite, and otherwise as an `mpq`."""
    if isinstance(value, float):
        return float(value)
    if isinstance(value, Integral | np.bool_):
        return mpq(int(value))
    if isinstance(value, AnyRational):
        return mpq(int(value.numerator), int(value.denominator))
    if isinstance(value, np.float32 | np.float16):
        return float(value)
    if type(value).__module__.startswith(("sympy.", "mpmath.")) and (plain := _symbolic(value, where)) is not None:
        return plain
    if isinstance(value, Decimal) and abs(value.adjusted()) > _LARGEST_DECIMAL_EXPONENT:
        raise ModelError(f"{_name(where)} holds {value:.3e}, whose exponent is beyond {_LARGEST_DECIMAL_EXPONENT}")
    if not hasattr(value, "as_integer_ratio"):
        raise ModelError(f"{_name(where)} holds {value!r}, which is not a real number")
    try:
        return mpq(*value.as_integer_ratio())
    except ValueError:
        return math.nan
    except OverflowError:
        return float(value)


def _symbolic(value: Any, where: Where) -> Any:
    """SymPy's or mpmath's infinity, NaN or float: a `float` if one equals it, and otherwise its exact value."""
    if not hasattr(value, "_mpf_"):
        return float(value) if getattr(value, "is_Number", False) else None
    negative, mantissa, power, _ = value._mpf_
    if not mantissa:
        return float(value)
    if abs(power) > 4 * _LARGEST_DECIMAL_EXPONENT:
        raise ModelError(f"{_name(where)} holds a number whose exponent is beyond {_LARGEST_DECIMAL_EXPONENT}")
    exact, double = mpq(int(-mantissa if negative else mantissa)) * mpq(2) ** int(power), float(value)
    return double if math.isfinite(double) and mpq(*double.as_integer_ratio()) == exact else exact


def _name(where: Where) -> str:
    return where if isinstance(where, str) else where()
