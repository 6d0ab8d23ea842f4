"""Rational reconstruction: the simple fraction that a long binary approximation stands for."""

from gmpy2 import mpz

from chubanov_engine.numbers.rationals import Integer

CERTAINTY_BITS = 48  # by chance, about one approximation in 2^48 would pass for a fraction

_CHUNK_BITS = 1024


def denominator_of(approximation: Integer, bits: int) -> Integer | None:
    """The q of the fraction within a few units of `approximation / 2^bits`, if it is short enough to be no accident.

    This is Euclid's algorithm on (2^bits, approximation). Each remainder is congruent to q * approximation for its
    cofactor q, so the first one that falls to about the size of q marks the fraction.
    """
    high, low = mpz(1) << bits, mpz(approximation) % (mpz(1) << bits)
    high_factor, low_factor = mpz(0), mpz(1)
    halfway = bits // 2
    while low.bit_length() > halfway:
        shift = high.bit_length() - _CHUNK_BITS
        if (
            shift > 0
            and low.bit_length() > halfway + _CHUNK_BITS
            and (steps := _leading_steps(high >> shift, low >> shift))
        ):
            a, b, c, d = steps
            high, low = a * high + b * low, c * high + d * low
            high_factor, low_factor = a * high_factor + b * low_factor, c * high_factor + d * low_factor
        else:
            quotient, rest = divmod(high, low)
            high, low, high_factor, low_factor = low, rest, low_factor, high_factor - quotient * low_factor
    return abs(low_factor) if low.bit_length() + low_factor.bit_length() + CERTAINTY_BITS <= bits else None


def _leading_steps(high: Integer, low: Integer) -> tuple[Integer, ...] | None:
    """The product of those of Euclid's steps that the leading bits decide alone (Lehmer's device)."""
    a, b, c, d = mpz(1), mpz(0), mpz(0), mpz(1)
    floor = mpz(1) << (_CHUNK_BITS // 2 + 2)
    while low > floor:
        quotient, rest = divmod(high, low)
        if rest <= floor or low - rest <= floor:
            break
        high, low, a, b, c, d = low, rest, c, d, a - quotient * c, b - quotient * d
    return (a, b, c, d) if b else None
