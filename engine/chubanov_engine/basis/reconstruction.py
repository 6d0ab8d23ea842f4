"""Rational reconstruction: the simple fraction that a long approximation, binary or p-adic, stands for."""

from gmpy2 import mpz

from chubanov_engine.numbers.rationals import Integer

CERTAINTY_BITS = 48  # by chance, about one approximation in 2^48 would pass for a fraction

_CHUNK_BITS = 512


def denominator_of(approximation: Integer, bits: int) -> Integer | None:
    """The q of the fraction within a few units of `approximation / 2^bits`, if it is short enough to be no accident."""
    return modular_denominator(approximation, mpz(1) << bits, bits // 2)


def modular_denominator(residue: Integer, modulus: Integer, numerator_bits: int) -> Integer | None:
    """The q for which q * residue is congruent to a number this short, if q is short enough to be no accident.

    This is Euclid's algorithm on (modulus, residue). Each remainder is congruent to q * residue for its cofactor q.
    """
    high, low = modulus, residue % modulus
    high_factor, low_factor = mpz(0), mpz(1)
    while low.bit_length() > numerator_bits:
        spare = low.bit_length() - numerator_bits
        width = min(_CHUNK_BITS, 2 * spare - 8)  # the steps that these bits decide take off half as many
        shift = high.bit_length() - width
        if spare > 64 and shift > 0 and (steps := _leading_steps(high >> shift, low >> shift, width)):
            a, b, c, d = steps
            high, low = a * high + b * low, c * high + d * low
            high_factor, low_factor = a * high_factor + b * low_factor, c * high_factor + d * low_factor
        else:
            quotient, rest = divmod(high, low)
            high, low, high_factor, low_factor = low, rest, low_factor, high_factor - quotient * low_factor
    is_certain = low.bit_length() + low_factor.bit_length() + CERTAINTY_BITS < modulus.bit_length()
    return abs(low_factor) if is_certain else None


def _leading_steps(high: Integer, low: Integer, width: int) -> tuple[Integer, ...] | None:
    """The product of those of Euclid's steps that the leading `width` bits decide alone (Lehmer's device).

    Each number carries its two cofactors in fields below it, so that a step is a single remainder.
    """
    field = width // 2 + 8
    floor = mpz(1) << (width // 2 + 2 + 2 * field)
    high, low = ((high << field) + 1) << field, (low << 2 * field) + 1
    while low > floor and (rest := high % low) > floor:
        high, low = low, rest
    (a, b), (c, d) = _cofactors(high, field), _cofactors(low, field)
    return (a, b, c, d) if b else None


def _cofactors(packed: Integer, field: int) -> tuple[Integer, Integer]:
    half, mask = mpz(1) << (field - 1), (mpz(1) << field) - 1
    second = ((packed + half) & mask) - half
    return ((((packed - second) >> field) + half) & mask) - half, second
