"""The short fractions that doubles may stand for. Whoever asks must check the guess."""

import numpy as np
from gmpy2 import mpq

from chubanov_engine.numbers.rationals import Floats, Rational

_LARGEST_NUMERATOR = 2.0**52
_FEW = 20


def common_denominator(numbers: Floats, tolerance: float, largest: int) -> int | None:
    """A q up to `largest` such that each number is within `tolerance` of a multiple of 1/q."""
    size, common = float(abs(numbers).max(initial=0.0)), 1
    while common <= largest and size * common < _LARGEST_NUMERATOR:
        scaled = numbers * common
        errors = abs(scaled - np.rint(scaled))
        if errors.max(initial=0.0) <= tolerance * common:
            return common
        common *= denominator(float(scaled[errors.argmax()]), tolerance * common)
    return None


def denominator(number: float, tolerance: float) -> int:
    """That of the first convergent of the continued fraction, after the whole part, that is within `tolerance`."""
    fraction = abs(number - round(number))
    high, low, earlier, present = 1.0, fraction, 0, 1
    while low > tolerance * present or present == 1:
        quotient, rest = divmod(high, low)
        high, low, earlier, present = low, rest, present, int(quotient) * present + earlier
    return present


def fractions(numbers: Floats) -> list[Rational]:
    """Short fractions where the numbers seem to stand for such, and otherwise their own values."""
    sizes = abs(numbers)
    if common := common_denominator(numbers, 1e-12 * min(float(sizes.max()), 1e3 * float(sizes.min())), 10**6):
        return [mpq(round(each * common), common) for each in numbers.tolist()]
    if len(numbers) <= _FEW:
        qs = [denominator(each, 1e-14 * abs(each)) if each != round(each) else 1 for each in numbers.tolist()]
        if len(set(qs)) <= _FEW // 3:
            return [mpq(round(mpq(each) * q), q) for each, q in zip(numbers.tolist(), qs, strict=True)]
    return list(map(mpq, numbers.tolist()))
