"""A checker's arithmetic is exact only if every number that enters it is: one float would round all that it meets."""

from collections.abc import Iterable
from fractions import Fraction

from gmpy2 import mpq, mpz

_EXACT_TYPES = (mpq, mpz, int, Fraction)


def are_exact(numbers: Iterable[object]) -> bool:
    """Whether all are rationals of unlimited length. NumPy's integers overflow, so they are not."""
    return all(issubclass(kind, _EXACT_TYPES) for kind in set(map(type, numbers)))
