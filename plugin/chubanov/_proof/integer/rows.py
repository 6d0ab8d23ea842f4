"""The model's rows, its cost and the cuts, each scaled to whole coefficients."""

from collections.abc import Callable, Sequence
from functools import cached_property
from math import lcm
from operator import attrgetter, itemgetter, mul
from typing import Any, NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpq

from chubanov._proof.integer import entries
from chubanov._proof.integer.ends import column_of, end_of, is_upper
from chubanov._records.data import ProblemData
from chubanov._records.errors import ProofError
from chubanov_engine.integer.proof.steps import Combination, Cut
from chubanov_engine.numbers.rationals import ZERO, Rational

_DENOMINATOR = attrgetter("denominator")
_LONGEST_SCALE = 512  # bits; a row of many unlike denominators is shorter as it is


class Packing(NamedTuple):
    """One side of a row, written as sizes . ends <= room with positive sizes."""

    ends: list[int]
    sizes: list[Rational]
    pick: Callable[[list[Any]], Sequence[Any]]  # the entries of a list at `ends`


class Row:
    """lower <= coefficients . x <= upper, which is the row as given times `scale`."""

    def __init__(
        self, columns: list[int], given: list[Rational], lower: Rational | None = None, upper: Rational | None = None
    ) -> None:
        scale = 1
        for denominator in set(map(_DENOMINATOR, given)):
            scale = lcm(scale, int(denominator))
            if scale.bit_length() > _LONGEST_SCALE:
                break
        self.columns = columns
        self.is_whole = scale.bit_length() <= _LONGEST_SCALE
        self.scale = scale if self.is_whole else 1
        self.coefficients: list[Rational] = given
        if self.is_whole:
            self.coefficients = list(map(int, given if scale == 1 else (each * scale for each in given)))
        self.lower, self.upper = self.scaled(lower), self.scaled(upper)

    def scaled(self, limit: Rational | None) -> Rational | None:
        return None if limit is None else entries.plain(limit * self.scale)

    @cached_property
    def by_column(self) -> dict[int, Rational]:
        return dict(zip(self.columns, self.coefficients, strict=True))

    @cached_property
    def below_upper(self) -> Packing:
        return self._packing([end_of(column, each < 0) for column, each in self.by_column.items()])

    @cached_property
    def above_lower(self) -> Packing:
        """Its room is minus the lower limit."""
        return self._packing([end_of(column, each > 0) for column, each in self.by_column.items()])

    def sizes(self, is_upper: bool) -> dict[int, Rational]:
        """By end, on one side."""
        if is_upper not in self._sizes:
            ends, sizes, _ = self.below_upper if is_upper else self.above_lower
            self._sizes[is_upper] = dict(zip(ends, sizes, strict=True))
        return self._sizes[is_upper]

    @cached_property
    def _sizes(self) -> dict[bool, dict[int, Rational]]:
        return {}

    def spare(self, is_upper: bool, bounds: list[Rational | None]) -> tuple[Rational, int]:
        """The room that one side has left with each end at its bound, and how many ends have none."""
        if (limit := self.upper if is_upper else self.lower) is None:
            raise ProofError("it relies on a limit that its row does not have")
        (_, sizes, pick), room = (self.below_upper, limit) if is_upper else (self.above_lower, -limit)
        picked = pick(bounds)
        try:
            return room - sum(map(mul, sizes, picked)), 0
        except TypeError:
            return room - sum(size * each for size, each in zip(sizes, picked, strict=True) if each), picked.count(None)

    def _packing(self, ends: list[int]) -> Packing:
        first = ends[0]
        pick = itemgetter(*ends) if len(ends) > 1 else itemgetter(slice(first, first + 1))
        return Packing(ends, list(map(abs, self.coefficients)), pick)


def model_rows(data: ProblemData) -> list[Row]:
    """The constraints, and after them the cost to minimise, which has no limit yet."""
    matrix, order = data.matrix, np.argsort(data.matrix.rows, kind="stable")
    starts = np.searchsorted(matrix.rows[order], np.arange(len(data.constraints) + 1)).tolist()
    columns, values = matrix.columns[order].tolist(), matrix.values[order].tolist()
    rows = [
        Row(columns[first:last], values[first:last], lower, upper)
        for first, last, lower, upper in zip(starts, starts[1:], data.row_lower, data.row_upper, strict=False)
    ]
    if any(len(set(row.columns)) < len(row.columns) for row in rows):
        raise ProofError("the model's matrix has two entries at one position")
    return [*rows, cost_row(data)]


def cost_row(data: ProblemData, lower: Rational | None = None) -> Row:
    paid = [column for column, cost in enumerate(data.cost) if cost]
    return Row(paid, [-data.cost[column] if data.maximise else data.cost[column] for column in paid], lower)


def objective_grid(data: ProblemData) -> Rational:
    """The greatest number of which every objective, less the constant, is sure to be a multiple; or zero."""
    if any(cost and column not in data.integers for column, cost in enumerate(data.cost)):
        return ZERO
    costs = set(data.cost)
    return mpq(gmpy2.gcd(*(cost.numerator for cost in costs)), gmpy2.lcm(*(cost.denominator for cost in costs)))


def cut_row(step: Cut, width: int) -> Row:
    columns = entries.columns(step.columns, width)
    return _new_row(columns, entries.rationals(step.coefficients, len(columns)), entries.rational(step.lower), None)


def combined_row(step: Combination, width: int) -> Row:
    columns = entries.columns(step.columns, width)
    lower, upper = (None if limit is None else entries.rational(limit) for limit in (step.lower, step.upper))
    return _new_row(columns, entries.rationals(step.coefficients, len(columns)), lower, upper)


def clause_row(assumed: list[tuple[int, Rational]]) -> Row:
    """Some ends sum to less than the bounds that are assumed for them."""
    columns, signs = [column_of(end) for end, _ in assumed], [1 if is_upper(end) else -1 for end, _ in assumed]
    return _new_row(columns, signs, 1 - sum(bound for _, bound in assumed), None)


def split_row(step: Cut, width: int) -> Row:
    """Its upper limit is the split's down side, and its lower limit the up side."""
    columns, floor = entries.columns(step.split_columns, width), entries.integer(step.floor)
    return _new_row(columns, entries.integers(step.split, len(columns)), floor + 1, floor)


def _new_row(columns: list[int], given: list[Rational], lower: Rational | None, upper: Rational | None) -> Row:
    if len(set(columns)) < len(columns) or not all(given):
        raise ProofError("it has a row with a repeated variable or a zero coefficient")
    return Row(columns, given, lower, upper)
