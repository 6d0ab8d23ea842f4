"""The same exact sum as in `sums`, for many rows at once: long multiplication, on arrays of machine integers.

Multipliers and coefficients are cut into digits of 24 bits, and one sparse product multiplies each digit of the one
with each of the other. The limits below keep every partial sum under 2^63, so that nothing overflows or is rounded.
"""

from collections.abc import Mapping, Sequence
from itertools import chain
from math import lcm
from operator import lshift, mul

import numpy as np
from numpy.typing import NDArray

from chubanov._proof.integer import entries
from chubanov._proof.integer.box import Box
from chubanov._proof.integer.rows import Row
from chubanov._proof.integer.sums import Least, add_up, least, least_of
from chubanov_engine.integer.proof.steps import Multipliers
from chubanov_engine.numbers.rationals import Array, Integer, Rational, objects

_BITS = 24
_SHIFT, _MASK = np.array(_BITS), np.array(2**_BITS - 1)  # as arrays, which NumPy need not convert at each use
_TWO_DIGITS = np.array([0, _BITS]), np.array([_MASK, -1])  # shifts and masks; the last digit keeps the sign
_THREE_DIGITS = np.array([0, _BITS, 2 * _BITS]), np.array([_MASK, _MASK, -1])
_MOST_PRODUCTS = 2**14  # of two digits, in one sum
_MOST_DIGITS = 12  # of a multiplier or a coefficient; longer ones are quicker as they are
_POWERS = objects(1 << _BITS * place for place in range(2 * _MOST_DIGITS + 1))
_OTHER = 2**62  # stands for a bound that is missing, long or not whole

# A sum by digits takes as long as one of this many terms does term by term, plus a share of the columns and entries.
_OVERHEAD, _SHARE = 150, 25
_TERMS_PER_ROW = 3  # what each row costs beside its entries

_LARGEST_SUM = _MOST_PRODUCTS * 2 ** (2 * _BITS)
assert _LARGEST_SUM + 2 * (_LARGEST_SUM >> _BITS) < 2**63, "a sum of products and its carry must fit in int64"


class MirroredBox(Box[Rational]):
    """A box that can also give its bounds as an array."""

    def __init__(self, bounds: list[Rational | None]) -> None:
        super().__init__(bounds)
        self._short = np.empty(len(bounds), dtype=np.int64)
        self._longest = 2 ** (62 - _BITS) // max(len(bounds), 1)  # so that a digit for each column can be summed
        assert len(bounds) * self._longest * 2**_BITS <= _OTHER < 2**63

    def short_bounds(self) -> NDArray[np.int64]:
        bounds, cells, longest = self.bounds, self._short.data, self._longest
        for end in self.touched:
            bound = bounds[end]
            cells[end] = bound if type(bound) is int and -longest < bound < longest else _OTHER
        self.touched.clear()
        return self._short


class Summer:
    """Works out a sum term by term or by digits, whichever is quicker. Both ways give the same number."""

    def __init__(self, rows: Mapping[int, Row], cost_number: int, width: int) -> None:
        self._rows, self._cost_number, self._width = rows, cost_number, width
        self._nonzeros = sum(len(row.columns) for number, row in rows.items() if number != cost_number)
        self._matrix: DigitMatrix | None = None
        self._terms_since_change, self._height = 0, len(rows)

    def rows_changed(self, new_nonzeros: int) -> None:
        """Not for clauses, which come and go all the time. A sum that has one is worked out term by term."""
        self._nonzeros, self._height = self._nonzeros + new_nonzeros, len(self._rows)
        self._matrix, self._terms_since_change = None, 0

    def least(self, multipliers: Multipliers, of_cost: bool, box: MirroredBox) -> Least:
        cost = self._rows[self._cost_number] if of_cost else None
        terms = multipliers.rows.size * (_TERMS_PER_ROW + self._nonzeros // self._height)
        terms += len(cost.columns) if cost else 0
        if terms > _OVERHEAD + (4 * self._width + self._nonzeros) // _SHARE:
            # The matrix is built once the sums since the rows last changed have cost as much as building it will.
            self._terms_since_change += terms
            if self._matrix is None and self._terms_since_change > self._nonzeros + 20 * _OVERHEAD:
                self._matrix = DigitMatrix(self._rows, self._cost_number, self._width)
            if self._matrix and (found := self._matrix.least(multipliers, of_cost, box)):
                return found
        return least(add_up(self._rows, multipliers, cost), box.bounds)


class DigitMatrix:
    """The transpose of the rows, at one scale that makes all of them whole, as a block for each digit."""

    def __init__(self, rows: Mapping[int, Row], cost_number: int, width: int) -> None:
        from scipy.sparse import csr_array

        self._scale, self._cost, self._width = 1, rows[cost_number], width
        for scale in sorted({row.scale for row in rows.values()}):
            if (common := lcm(self._scale, scale)).bit_length() <= _BITS * _MOST_DIGITS // 2:
                self._scale = common
        fit = {number: row for number, row in sorted(rows.items()) if number >= 0 and self._takes(row)}
        self._places = {number: place for place, number in enumerate(fit)}
        self._cost_place = self._places.get(cost_number)
        self._lowers = [self._scaled(row, row.lower) for row in fit.values()]
        self._uppers = [self._scaled(row, row.upper) for row in fit.values()]
        places = np.repeat(np.arange(len(fit)), [len(row.columns) for row in fit.values()])
        columns = np.fromiter(chain.from_iterable(row.columns for row in fit.values()), np.intp)
        factors = objects(-self._scale // row.scale for row in fit.values())
        digits = _digits(objects(chain.from_iterable(row.coefficients for row in fit.values())) * factors[places])
        self._depth, (entry, block) = digits.shape[1], np.nonzero(digits)
        assert abs(digits).max(initial=0) <= 2**_BITS
        where = block * width + columns[entry], places[entry]
        self._matrix = csr_array((digits[entry, block], where), shape=(self._depth * width, len(fit)), dtype=np.int64)

    def least(self, multipliers: Multipliers, of_cost: bool, box: MirroredBox) -> Least | None:
        """With the cost as its target, or none. `None` for a sum that is unusual or faulty: `sums` deals with those."""
        numbers = entries.integers(multipliers.rows, multipliers.rows.size)
        numerators = entries.integers(multipliers.numerators, len(numbers))
        denominator, lowers, uppers = entries.integer(multipliers.denominator), self._lowers, self._uppers
        if self._cost_place is not None:  # the cutoff moves
            uppers[self._cost_place] = self._scaled(self._cost, self._cost.upper)
        try:
            places = list(map(self._places.__getitem__, numbers))
            limits = [(lowers if y > 0 else uppers)[place] for place, y in zip(places, numerators, strict=True)]
            constant = sum(map(mul, numerators, limits))
        except (KeyError, TypeError):
            return None
        if of_cost:
            if self._cost_place is None:
                return None
            places.append(self._cost_place)
            numerators.append(-denominator)
        if denominator <= 0 or len(set(places)) < len(places) or len(places) * self._depth > _MOST_PRODUCTS:
            return None
        if (weights := self._weights(places, numerators)).shape[1] > _MOST_DIGITS:
            return None
        return _least(self._residual(weights), constant, denominator * self._scale, box)

    def _weights(self, places: list[int], numerators: list[Integer]) -> NDArray[np.int64]:
        """The digits of each row's numerator."""
        if (bits := max(map(abs, numerators), default=0).bit_length()) < 64:
            shifts, masks = _TWO_DIGITS if bits <= 2 * _BITS else _THREE_DIGITS
            digits = np.array(numerators, dtype=np.int64)[:, None] >> shifts & masks
        else:
            digits = _digits(objects(numerators))
        weights = np.zeros((len(self._places), digits.shape[1]), dtype=np.int64)
        weights[places] = digits
        return weights

    def _residual(self, weights: NDArray[np.int64]) -> NDArray[np.int64]:
        """A row for each place. Its digits are not negative, but for the last, which so has the number's sign."""
        assert abs(weights).max(initial=0) <= 2**_BITS
        products, length, width = (self._matrix @ weights).T, weights.shape[1], self._width
        digits = np.zeros((length + self._depth + 1, width), dtype=np.int64)
        for block in range(self._depth):
            digits[block : block + length] += products[:, block * width : (block + 1) * width]
        lower = digits[0]
        for higher in digits[1:]:
            higher += lower >> _SHIFT
            lower = higher
        digits[:-1] &= _MASK
        return digits

    def _takes(self, row: Row) -> bool:
        if not row.is_whole or self._scale % row.scale:
            return False
        largest = max(map(abs, row.coefficients), default=0) * (self._scale // row.scale)
        return bool(largest.bit_length() <= _BITS * _MOST_DIGITS)

    def _scaled(self, row: Row, limit: Rational | None) -> Rational | None:
        return limit and entries.plain(limit * (self._scale // row.scale))


def _least(digits: NDArray[np.int64], value: Rational, unit: Integer, box: MirroredBox) -> Least:
    def residual(columns: list[int]) -> Sequence[Integer]:
        whole: list[Integer] = (_POWERS[: len(digits)] @ digits.take(columns, axis=1).astype(object)).tolist()
        return whole

    negative, short = digits[-1] < 0, box.short_bounds()
    unbounded: list[int] = []
    corner = np.where(negative, -short[1::2], short[::2])
    if others := (abs(corner) == _OTHER).nonzero()[0].tolist():
        corner.put(others, 0)
        more, unbounded = least_of(zip(others, residual(others), strict=True), box.bounds)
        value += more
    value += sum(map(lshift, (digits @ corner).tolist(), range(0, _BITS * len(digits), _BITS)))
    return Least(value, unit, unbounded, residual)


def _digits(numbers: Array) -> NDArray[np.int64]:
    """A row for each number, least digit first, as many as the longest needs. Each digit has its number's sign."""
    bits = max(int(numbers.max(initial=1)), -int(numbers.min(initial=0))).bit_length()
    column: Array = numbers.astype(np.int64 if bits < 64 else object, copy=False)[:, None]
    digits = (np.right_shift(abs(column), np.arange(0, bits, _BITS)) & _MASK) * np.sign(column)
    return np.asarray(digits, dtype=np.int64)
