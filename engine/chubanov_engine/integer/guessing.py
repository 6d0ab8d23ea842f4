"""The short fractions that doubles may stand for. Whoever asks must check the guess."""

import numpy as np

from chubanov_engine.numbers.rationals import Floats

_LARGEST_NUMERATOR = 2.0**52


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
