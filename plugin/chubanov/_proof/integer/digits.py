"""The same exact sum as in `sums`, for many rows at once: long multiplication, on arrays of machine integers.

Weights and coefficients are cut into digits of 24 bits, and one sparse product multiplies every digit of the one with
every digit of the other. The limits below keep each partial sum under 2^63, so that nothing overflows or is rounded.
"""

from collections.abc import Iterable, Sequence
from itertools import chain
from operator import lshift

import numpy as np
from numpy.typing import NDArray

from chubanov._proof.integer.box import Box
from chubanov._proof.integer.rows import Row
from chubanov._proof.integer.sums import Least, Sum
from chubanov_engine.numbers.rationals import Integer, Rational, objects

_BITS = 24
_MASK = 2**_BITS - 1
_BYTE_VALUES = np.array([1, 2**8, 2**16], dtype=np.int64)
_MOST_PRODUCTS = 2**14  # of two digits, in one sum
_MOST_DIGITS = 12  # of a weight or a coefficient; longer ones are quicker as they are
_POWERS = objects(1 << _BITS * place for place in range(2 * _MOST_DIGITS + 1))
_OTHER = 2**62  # stands for a bound that is missing, long or not whole


class MirroredBox(Box[Rational]):
    """A box that can also give its bounds as an array."""

    def __init__(self, bounds: list[Rational | None]) -> None:
        super().__init__(bounds)
        self._short = np.empty(len(bounds), dtype=np.int64)
        self._longest = 2 ** (62 - _BITS) // max(len(bounds), 1)  # so that a digit for each column can be summed

    def short_bounds(self) -> NDArray[np.int64]:
        bounds, cells, longest = self.bounds, self._short.data, self._longest
        for literal in self.touched:
            bound = bounds[literal]
            cells[literal] = bound if type(bound) is int and -longest < bound < longest else _OTHER
        self.touched.clear()
        return self._short


class DigitMatrix:
    """The transpose of some rows, as one block for each digit of their coefficients."""

    def __init__(self, rows: Iterable[Row], width: int) -> None:
        from scipy.sparse import csr_array

        fit = [row for row in rows if row.is_whole and _length(row.coefficients) <= _MOST_DIGITS]
        self._places = {row: place for place, row in enumerate(fit)}
        coefficients = list(chain.from_iterable(row.coefficients for row in fit))
        self._width, self._depth = width, _length(coefficients)
        digits = _digits(coefficients, self._depth)
        columns = np.fromiter(chain.from_iterable(row.columns for row in fit), np.intp, len(coefficients))
        places = np.repeat(np.arange(len(fit)), [len(row.columns) for row in fit])
        entry, block = np.nonzero(digits)
        where = block * width + columns[entry], places[entry]
        self._matrix = csr_array((digits[entry, block], where), shape=(self._depth * width, len(fit)), dtype=np.int64)

    def least(self, total: Sum, box: MirroredBox) -> Least | None:
        """`None` if the sum is not one for this matrix."""
        digits = self._residual(total)
        if digits is None:
            return None
        negative, short = digits[-1] < 0, box.short_bounds()
        ends = np.where(negative, short[1::2], short[::2])
        others = (ends == _OTHER).nonzero()[0].tolist()

        def residual(columns: list[int]) -> Sequence[Integer]:
            whole: list[Integer] = (_POWERS[: len(digits)] @ digits[:, columns].astype(object)).tolist()
            return whole

        value, unbounded = total.constant, []
        if others:
            ends[others] = 0
            for column, entry in zip(others, residual(others), strict=True):
                if entry:
                    if (bound := box.bounds[2 * column + (entry < 0)]) is None:
                        unbounded.append(column)
                    else:
                        value += abs(entry) * bound
        by_place = digits @ np.where(negative, -ends, ends)
        value += sum(map(lshift, by_place.tolist(), range(0, _BITS * len(digits), _BITS)))
        return Least(value, unbounded, residual)

    def _residual(self, total: Sum) -> NDArray[np.int64] | None:
        """A row for each place. Its digits are not negative, but for the last, which so has the number's sign."""
        places = list(map(self._places.get, total.rows))
        length, width = _length(total.weights), self._width
        distinct = set(places)
        if None in distinct or len(distinct) < len(places):
            return None
        if length > _MOST_DIGITS or len(places) * self._depth > _MOST_PRODUCTS:
            return None
        weights = np.zeros((len(self._places), length), dtype=np.int64)
        weights[np.array(places, dtype=np.intp)] = _digits(total.weights, length)
        products = (self._matrix @ weights).T
        digits = np.zeros((length + self._depth + 1, width), dtype=np.int64)
        for block in range(self._depth):
            digits[block : block + length] += products[:, block * width : (block + 1) * width]
        lower = digits[0]
        for higher in digits[1:]:
            higher += lower >> _BITS
            lower = higher
        digits[:-1] &= _MASK
        return digits


def _length(numbers: list[Integer]) -> int:
    """How many digits the longest needs."""
    return int(max(max(numbers), -min(numbers), 1).bit_length() + _BITS - 1) // _BITS if numbers else 1


def _digits(numbers: list[Integer], length: int) -> NDArray[np.int64]:
    """A row for each number, least digit first. Each digit has its number's sign."""
    if max(numbers, default=0) < 2**63 and min(numbers, default=0) > -(2**63):
        short = np.array(numbers, dtype=np.int64)[:, None]
        return np.asarray((abs(short) >> np.arange(0, _BITS * length, _BITS) & _MASK) * np.sign(short))
    sizes = np.frombuffer(b"".join([abs(number).to_bytes(3 * length, "little") for number in numbers]), np.uint8)
    signs = np.array([-1 if number < 0 else 1 for number in numbers])
    return np.asarray((sizes.reshape(-1, length, 3) @ _BYTE_VALUES) * signs[:, None])
