"""What a Python float is taken to mean. Every rule but `snap` gives a number that rounds back to the same float."""

import math

from gmpy2 import mpq, mpz

from chubanov_engine.numbers.rationals import Rational

_TYPED_DIGITS = 12  # a decimal this short was typed; protecting 15 would lose fractions such as 1/51, short by chance
_SHORT_MANTISSA = 2**20
_SMALL_FRACTION = 10**10  # on |p| * q: recovers p/q up to 10^5 each, and about one long decimal in 2 million by mistake
_NOISY_DIGITS = 15  # any decimal up to this length survives a trip through a double, so it is never noise


def read_float(value: float, rule: str) -> Rational:
    """The rational that a finite float stands for under the `floats` option."""
    if rule == "binary":
        return mpq(*value.as_integer_ratio())
    if rule == "decimal" or not is_near_a_short_number(value):
        return _shortest_decimal(value)
    meant = recognised(value)
    if meant is None and rule == "snap":
        meant = snapped(value)
    return _shortest_decimal(value) if meant is None else meant


def recognised(value: float) -> Rational | None:
    """The short decimal, short binary number or small fraction that rounds to the float, in that order."""
    if _digits(value) <= _TYPED_DIGITS:
        return _shortest_decimal(value)
    numerator, denominator = value.as_integer_ratio()
    if abs(numerator // (numerator & -numerator)) < _SHORT_MANTISSA:
        return mpq(numerator, denominator)
    if denominator > 1:
        for p, q in _small_convergents(value):
            if p / q == abs(value):
                return mpq(p if value > 0 else -p, q)
    return None


def snapped(value: float) -> Rational | None:
    """What a neighbour within two units in the last place is recognised as, if the float looks like noise."""
    if _digits(value) <= _NOISY_DIGITS or value.is_integer():
        return None
    below, above = math.nextafter(value, -math.inf), math.nextafter(value, math.inf)
    neighbours = (below, above, math.nextafter(below, -math.inf), math.nextafter(above, math.inf))
    return next((meant for meant in map(recognised, neighbours) if meant is not None), None)


def is_near_a_short_number(value: float) -> bool:
    """A quick test that nearly every random double fails, and every float that is recognised or snapped passes."""
    reach = 5 * math.ulp(value)  # two doubles and a half, which are twice as far apart beyond a power of two
    if abs(float(f"{value:.{_TYPED_DIGITS}g}") - value) <= reach:
        return True
    if abs(math.remainder(value, math.ldexp(0.5 / _SHORT_MANTISSA, math.frexp(value)[1]))) <= reach:
        return True
    closest = _small_convergents(value)[-1:]
    return any(abs(p / q - abs(value)) <= reach for p, q in closest)


def _digits(value: float) -> int:
    return len(repr(value).partition("e")[0].replace(".", "").strip("-0"))


def _shortest_decimal(value: float) -> Rational:
    mantissa, _, power = repr(value).partition("e")
    whole, _, decimals = mantissa.partition(".")
    return mpz(int(whole + decimals)) * mpq(10) ** (int(power or 0) - len(decimals))


def _small_convergents(value: float) -> list[tuple[int, int]]:
    """A fraction this small that is close to the float's size is a convergent of its continued fraction."""
    top, bottom = abs(value).as_integer_ratio()
    p, q, earlier_p, earlier_q = 1, 0, 0, 1
    convergents = []
    while bottom:
        term, rest = divmod(top, bottom)
        p, q, earlier_p, earlier_q = term * p + earlier_p, term * q + earlier_q, p, q
        if p * q > _SMALL_FRACTION:
            break
        convergents.append((p, q))
        top, bottom = bottom, rest
    return convergents
