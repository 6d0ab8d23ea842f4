"""A basis of the integer columns' lattice in which the region is round (Lenstra, 1983), by LLL.

A step's length is the change that it makes to every column and row, each as a share of its width. Equations weigh so
much that the first vectors keep to them (Aardal, Hurkens and Lenstra, 2000). What continuous columns can undo is
projected out. The last vectors are then the directions in which the region is thin.
"""

import itertools
import math
from collections.abc import Generator
from typing import Any, NamedTuple, cast

import numpy as np
from gmpy2 import mpq, mpz

from chubanov_engine.numbers.program import LinearProgram
from chubanov_engine.numbers.rationals import Array, Mask, Rational, exponent, grid_of, objects, power_of_two, zeros
from chubanov_engine.numbers.run import Run

_SPARE_BITS = 24
_SECONDS_PER_BIT = 0.6e-7  # times the square of the dimension: about the most that LLL was seen to take
_SECONDS_OF_A_CALL = 0.1
_SHORTEST = -1.5  # log2; a direction with shorter steps has points to find, rather than nodes to close


class Reduction(NamedTuple):
    vectors: Array  # a whole matrix, with a step of the integer columns in each row
    inverse: Array
    lengths: Array  # log2 of each step's part that the earlier ones cannot make, for those that keep the equations

    @property
    def log_points(self) -> float:
        """About how many integer points the region holds."""
        return -float(self.lengths.sum())

    @property
    def log_nodes(self) -> float:
        """About how large a tree is that takes the last direction first: the points of a ball, level by level."""
        depths = np.arange(1, len(self.lengths) + 1)
        balls = [k / 2 * math.log2(math.pi * len(depths) / 16) - math.lgamma(k / 2 + 1) / math.log(2) for k in depths]
        levels = balls - np.cumsum(np.maximum(self.lengths[::-1], _SHORTEST))
        return float(np.logaddexp2.reduce(np.append(levels, 0.0)))


class Lattice:
    def __init__(self, program: LinearProgram, integer: Mask, widths: Array) -> None:
        count, matrix = program.column_count, program.matrix
        self._integer = integer
        sums = zeros((program.size, count))
        sums[np.arange(count), np.arange(count)], sums[count + matrix.rows, matrix.columns] = mpq(1), matrix.values
        is_open = np.array([width is None for width in widths.tolist()])
        kept = sums.astype(bool).any(axis=1) & (~is_open | np.append(integer, np.zeros(program.row_count, dtype=bool)))
        sums, widths, is_open = sums[kept], widths[kept].copy(), is_open[kept]
        grids = objects(map(grid_of, sums))
        bits = np.array([exponent(abs(row).max() / grid) + 1 for row, grid in zip(sums, grids, strict=True)])

        self._is_equation = ~is_open & ~widths.astype(bool)
        is_sized = ~is_open & ~self._is_equation
        ratios = [exponent(abs(row).max() / width) for row, width in zip(sums[is_sized], widths[is_sized], strict=True)]
        shared_bits = int(bits[self._is_equation].sum()) // max(int(integer.sum() - self._is_equation.sum()), 1)
        reach = max(0, -min(ratios, default=0)) + (int(bits.max()) + shared_bits + 10 if is_open.any() else 0)
        thinness = max(0, max(ratios, default=0)) + shared_bits + count // 25 + 8
        widths[is_open], widths[self._is_equation] = power_of_two(reach), grids[self._is_equation] / 2**thinness
        self._unit_bits = reach + max(0, max(ratios, default=0)) + _SPARE_BITS
        self._weighted = sums * objects(map(_rounded, power_of_two(self._unit_bits) / widths))[:, None]

        sizes = np.array([exponent(abs(row).max()) for row in self._weighted])
        density = np.count_nonzero(sums[:, integer], axis=1) / integer.sum()
        work = min(float((sizes - sizes.min()) @ density), float(integer.sum() * np.ptp(sizes))) + len(sums)
        self.seconds = _SECONDS_PER_BIT * int(integer.sum()) ** 2 * work * (1 + count - int(integer.sum())) ** 0.5

    def reduce(self, run: Run) -> Generator[None, None, Reduction]:
        """A call of LLL cannot be interrupted. So long numbers are fed in some bits at a time, with pauses."""
        columns = [[int(entry) for entry in row] for row in self._weighted.T.tolist()]
        common = math.gcd(*itertools.chain(*columns)) if self._integer.all() else 1
        steps = _projected([[entry // common for entry in row] for row in columns], self._integer)
        given, transform = np.array([list(map(int, row)) for row in steps.tolist()], dtype=object), cast(Any, 1)
        bits = np.array([each.bit_length() for each in abs(given).max(axis=0)])
        for longest in np.linspace(bits[bits > 0].min(), bits.max(), 2 + int(self.seconds / _SECONDS_OF_A_CALL))[1:]:
            yield
            run.tick()
            leading = given >> np.maximum(bits - math.ceil(longest), 0).astype(object)
            reduced, more = (transform * type(steps)(leading.tolist())).lll(transform=True)
            transform = more * transform
        rows = np.array([list(map(int, row)) for row in reduced.tolist()], dtype=object) * common
        keeps = ~(abs(rows[:, self._is_equation]) >= 2**self._unit_bits).any(axis=1).astype(bool)
        inverse, _ = transform.inv().numer_denom()
        return Reduction(_whole(transform), _whole(inverse), _log_lengths(rows[keeps]) - self._unit_bits)


def _rounded(weight: Rational) -> Rational:
    """To four bits, which leaves a matrix of short numbers with a large common divisor."""
    unit = power_of_two(exponent(weight) - 4)
    return round(weight / unit) * unit


def _projected(rows: list[list[Any]], integer: Mask) -> Any:
    """The integer columns' rows, less their parts along the others'."""
    from flint import fmpz_mat

    steps = fmpz_mat([row for row, is_integer in zip(rows, integer.tolist(), strict=True) if is_integer])
    others = [row for row, is_integer in zip(rows, integer.tolist(), strict=True) if not is_integer and any(row)]
    if not others:
        return steps
    span: Any = fmpz_mat(others)
    if (rank := span.rank()) < len(others):  # only then, as the echelon form has far longer numbers
        span = fmpz_mat(span.rref()[0].tolist()[:rank])
    shares, denominator = (span * span.transpose()).solve(span * steps.transpose()).numer_denom()
    rest = steps * denominator - shares.transpose() * span
    return fmpz_mat([[entry // denominator for entry in row] for row in rest.tolist()])


def _whole(matrix: Any) -> Array:
    return objects(mpz(int(entry)) for entry in matrix.entries()).reshape(matrix.nrows(), matrix.ncols())


def _log_lengths(rows: Array) -> Array:
    """Of Gram and Schmidt's vectors. Doubles will do, as the rows are nearly orthogonal."""
    if not len(rows):
        return np.zeros(0)
    bits = [max(abs(row).max(), 1).bit_length() for row in rows]
    scaled = np.array([[float(mpq(entry, 1 << size)) for entry in row] for row, size in zip(rows, bits, strict=True)])
    lengths: Array = np.log2(abs(np.linalg.qr(scaled.T).R.diagonal()) + 1e-300) + bits
    return lengths
