"""The numbers of a step, as the checker computes with them: Python's integers where they are whole, else `mpq`."""

import operator
from math import isfinite
from typing import Any, NoReturn

import numpy as np
from gmpy2 import mpq

from chubanov._proof.exactness import are_exact
from chubanov._proof.integer.ends import end_of
from chubanov._records.errors import ProofError
from chubanov_engine.integer.proof.steps import Clause, Implied, Permutation, Tighten
from chubanov_engine.numbers.rationals import Array, Integer, Rational


def refuse_step(step: NoReturn) -> NoReturn:
    """The last case of a dispatch. The type checker reports any kind of step that can still reach it."""
    raise ProofError("there is no such kind of step")


def plain(number: Rational) -> Rational:
    return int(number) if number.denominator == 1 else number


def rational(number: object) -> Rational:
    if type(number) is not mpq and not are_exact([number]):
        raise ProofError(f"{number!r} is not an exact rational")
    return plain(number if type(number) is mpq else mpq(number))


def integer(number: Any) -> Integer:
    try:
        return operator.index(number)
    except TypeError:
        raise ProofError(f"{number!r} is not an integer") from None


def rationals(numbers: Array, count: int) -> list[Rational]:
    """A finite double stands for its exact value."""
    listed = _listed(numbers, count)
    if numbers.dtype.kind in "iu":
        return listed
    if numbers.dtype == np.float64 and all(map(isfinite, listed)):
        return [int(number) if number.is_integer() else mpq(number) for number in listed]
    if not are_exact(listed):
        raise ProofError("it holds a number that is not an exact rational")
    return [int(number) if number.denominator == 1 else mpq(number) for number in listed]


def integers(numbers: Array, count: int) -> list[Integer]:
    listed = _listed(numbers, count)
    return listed if numbers.dtype.kind in "iu" else list(map(integer, listed))


def columns(numbers: Array, width: int) -> list[int]:
    listed = integers(numbers, numbers.size)
    if listed and not 0 <= min(listed) <= max(listed) < width:
        raise ProofError("it names a variable that the model does not have")
    return listed


def flags(numbers: Array, count: int) -> list[bool]:
    return list(map(bool, _listed(numbers, count)))


def images(permutation: Permutation, width: int) -> dict[int, int]:
    moved = columns(permutation.columns, width)
    _listed(permutation.images, len(moved))
    return dict(zip(moved, columns(permutation.images, width), strict=True))


def new_bounds(step: Tighten | Implied | Clause, width: int) -> list[tuple[int, Rational]]:
    """Each end with the lower bound that is claimed for it."""
    where = columns(step.columns, width)
    claims = zip(where, _listed(step.upper, len(where)), rationals(step.values, len(where)), strict=True)
    return [
        (end_of(column, True), -value) if upper else (end_of(column, False), value) for column, upper, value in claims
    ]


def _listed(numbers: Array, count: int) -> list[Any]:
    if numbers.shape != (count,):
        raise ProofError("its arrays differ in length")
    listed: list[Any] = numbers.tolist()
    return listed
