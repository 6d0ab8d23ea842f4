"""The program as the root has it, exactly: tighter bounds, fewer rows, and cuts.

A fixed column is taken out of the rows. The proof needs no step for that, as its box holds the column to that value.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np
from gmpy2 import mpq

from chubanov_engine.integer.problem.ends import LOWER, UPPER, column_of, end_of, is_upper, opposite
from chubanov_engine.integer.problem.incumbent import Incumbent
from chubanov_engine.integer.problem.task import Task, with_lower_limits
from chubanov_engine.integer.proof import steps
from chubanov_engine.integer.proof.log import NO_MULTIPLIERS, DualBound
from chubanov_engine.integer.proof.steps import Multipliers, Permutation, ProofStep, Side
from chubanov_engine.numbers import rationals
from chubanov_engine.numbers.lengths import require_room
from chubanov_engine.numbers.program import LinearProgram
from chubanov_engine.numbers.rationals import ONE, ZERO, Array, Floats, Indices, Integer, Mask, Rational, objects

ROOT = 0
SMALLEST = 1e-100  # of the bounds and sides in doubles, but for zero
BY_BOUNDS = Side(NO_MULTIPLIERS, ZERO)


class RootClosed(Exception):
    """The proof is complete without a tree."""


def _side(lower: Rational) -> float:
    """One that is too small for a relative error to cover is moved outwards."""
    double = rationals.to_float(lower)
    return double if abs(double) > SMALLEST else -SMALLEST if lower < 0 else 0.0


def _signed(floats: Floats, values: Array) -> Floats:
    """A coefficient too small for a double must still show its sign."""
    if np.count_nonzero(floats) < len(floats):
        lost = floats == 0
        floats[lost] = np.where(values[lost] > 0, 1e-300, -1e-300)
    return floats


def or_none(numbers: Array, present: Mask) -> Array:
    return np.where(present, numbers, np.array(None))


@dataclass(frozen=True, eq=False)
class Row:
    columns: Indices
    values: Array
    floats: Floats
    lower: Rational | None
    upper: Rational | None

    @staticmethod
    def of(terms: Mapping[int, Rational], lower: Rational | None, upper: Rational | None = None) -> "Row":
        columns, values = np.fromiter(terms, np.intp, len(terms)), objects(terms.values())
        try:
            return Row(columns, values, _signed(values.astype(np.float64), values), lower, upper)
        except OverflowError:
            return Row(columns, values, _signed(rationals.to_floats(values), values), lower, upper)

    def terms(self, sign: int = 1) -> Iterator[tuple[int, Rational]]:
        return zip(self.columns.tolist(), (self.values if sign > 0 else -self.values).tolist(), strict=True)

    def sides(self) -> list[tuple[int, Rational]]:
        """(sign, b) for each inequality sign * row >= b."""
        return [(sign, sign * bound) for sign, bound in ((1, self.lower), (-1, self.upper)) if bound is not None]

    @cached_property
    def float_bounds(self) -> tuple[float, float]:
        lower = -math.inf if self.lower is None else _side(self.lower)
        return lower, math.inf if self.upper is None else -_side(-self.upper)

    @cached_property
    def is_whole(self) -> bool:
        return all(each.denominator == 1 for each in (*self.values.tolist(), self.lower or 0, self.upper or 0))

    @cached_property
    def grid(self) -> Rational:
        """Whoever asks for it divides the values by it."""
        grid = rationals.grid_of(self.values)
        require_room(len(self.values) * grid.denominator.bit_length() / 8)
        return grid


class Derivation(NamedTuple):
    """terms . x >= lower, with the reason why it holds on each side of split . x <= floor."""

    terms: Mapping[int, Rational]
    lower: Rational
    split: Mapping[int, Integer]
    floor: Integer
    down: Side
    up: Side
    is_weakened: bool = False


class CliqueDerivation(NamedTuple):
    """terms . x >= lower, which is a clique's row, with the sides of rows that keep its members apart."""

    terms: Mapping[int, Rational]
    lower: Rational
    reasons: Indices
    upper: Mask


class CoverDerivation(NamedTuple):
    """terms . x >= lower, which holds for all that fits into one side of a row."""

    terms: Mapping[int, Rational]
    lower: Rational
    reason: int
    upper: bool


AnyDerivation: TypeAlias = Derivation | CliqueDerivation | CoverDerivation


class Model:
    def __init__(self, task: Task, incumbent: Incumbent) -> None:
        program, integer, conditions = task.program, task.integer, task.conditions
        self.task, self.integer, self.log, self.incumbent = task, integer, incumbent.log, incumbent
        self.cost, self.float_cost = program.cost, program.float_cost
        self.cutoff_row = program.row_count
        self.cut_count = 0  # of the cutting planes that the proof has
        self.bounds = _rounded_bounds(program, integer)
        self.rows = _rows_of(with_lower_limits(program, {row: each.lower for row, each in conditions.items()}))
        # The conditional rows, each with the bound that puts it in force once that is raised.
        self.conditional = {
            row: (end_of(column, not value), self.rows.pop(row)) for row, (column, value, _) in conditions.items()
        }
        self.cuts: set[int] = set()  # the rows that the others imply, and that may be dropped again
        self.weakened: set[int] = set()  # those of them whose numbers were cut short
        self.takes_weakened_cuts = True
        self.fixed = np.zeros(program.column_count, dtype=bool)
        self.is_assumed = self.fixed.copy()  # those of them that the proof does not hold to one value
        self.definitions: list[tuple[int, Row]] = []  # the columns that an equation gives, in the order of their going
        self.offset = ZERO  # what the fixed columns cost
        self._next_row = program.row_count + 1
        self._drafts: dict[int, tuple[ProofStep, Iterable[int]]] = {}
        self._remembered: set[int] = set()

    def close_empty(self, farkas: Multipliers = NO_MULTIPLIERS) -> RootClosed:
        self.log.close_empty(ROOT, farkas)
        return RootClosed()

    def drop_objective(self) -> None:
        self.cost, self.float_cost, self.offset = self.cost * ZERO, np.zeros(len(self.cost)), ZERO

    def bound(self, k: int) -> Rational:
        """The bound at an end that is known to have one."""
        return self.bounds[k]

    def take_bounds(self, tighter: Mapping[int, Rational | None]) -> None:
        """Bounds that the proof already has."""
        for k, value in tighter.items():
            self.bounds[k] = value
            if value is not None and (other := self.bounds[opposite(k)]) is not None and value + other > 0:
                raise self.close_empty()

    def rest_at(self, k: int) -> None:
        """Fix a column at a bound that suits every row, and the cost."""
        self.bounds[opposite(k)], self.is_assumed[column_of(k)] = -self.bound(k), True

    def define(self, column: int, equation: Row) -> None:
        """The column is in no row any more, and has no cost."""
        self.definitions.append((column, equation))
        self.fixed[column] = self.is_assumed[column] = True

    def remove_fixed_columns(self) -> None:
        bounds, value = self.bounds, {}
        for column in np.flatnonzero(~self.fixed).tolist():
            lower, upper = bounds[end_of(column, False)], bounds[end_of(column, True)]
            if lower is not None and upper is not None and lower >= -upper:
                if lower > -upper:
                    raise self.close_empty()
                value[column] = lower
        if not value:
            return
        self.fixed[list(value)] = True
        self.offset += sum(self.cost[column] * each for column, each in value.items() if each)
        for number, (literal, row) in list(self.conditional.items()):
            self.conditional[number] = literal, self._without_fixed(row)
            if self.fixed[column_of(literal)]:
                del self.conditional[number]
                if bounds[literal] == (not is_upper(literal)):
                    self.rows[number] = row
        self.rows = {number: self._without_fixed(row) for number, row in self.rows.items()}

    def _without_fixed(self, row: Row) -> Row:
        gone = self.fixed[row.columns]
        if not gone.any():
            return row
        terms, kept = zip(row.columns[gone].tolist(), row.values[gone].tolist(), strict=True), ~gone
        shift = sum(a * value for j, a in terms if (value := self.bounds[end_of(j, False)]))
        lower, upper = (None if bound is None else bound - shift for bound in (row.lower, row.upper))
        return Row(row.columns[kept], row.values[kept], row.floats[kept], lower, upper)

    def drop_side(self, number: int, sign: int) -> None:
        """Leave out one inequality of a row, which the bounds and the other rows imply."""
        row = replace(self.rows[number], lower=None) if sign > 0 else replace(self.rows[number], upper=None)
        if row.lower is None and row.upper is None:
            del self.rows[number]
        else:
            self.rows[number] = row

    def refuse_weakened_cuts(self) -> None:
        """They pass an integer point by a hair, so where many points tie, an LP's bound falls just short at each."""
        self.takes_weakened_cuts = False
        for number in self.weakened:
            self.rows.pop(number, None)

    def new_number(self) -> int:
        """For a row."""
        self._next_row += 1
        return self._next_row - 1

    def add_symmetry(self, order: Indices, permutations: list[Permutation], pairs: list[tuple[int, int]]) -> None:
        """Each permutation's row says that the first of its pair is no less than the second."""
        self.log.write(steps.Symmetry(self._next_row, order, tuple(permutations)))
        for leader, follower in pairs:
            self.rows[self.new_number()] = self._without_fixed(Row.of({leader: ONE, follower: -ONE}, ZERO))

    def add_combination(self, row: Row, below: Multipliers, above: Multipliers, like: list[int]) -> None:
        """It is a cut, or a weakened one, if the rows that it is `like` are."""
        number = self.new_number()
        self.log.write(steps.Combination(ROOT, number, row.columns, row.values, row.lower, row.upper, below, above))
        self.rows[number] = row
        self._remembered.add(number)
        for kind in (self.cuts, self.weakened):
            if kind.issuperset(like):
                kind.add(number)

    def add(self, derivation: AnyDerivation) -> int:
        number = self.draft(derivation)
        self.publish([number])
        return number

    def draft(self, derivation: AnyDerivation) -> int:
        """Add a row, but keep its step back: most cuts are dropped again, and need never be checked."""
        number = self.new_number()
        row = self.rows[number] = Row.of(derivation.terms, derivation.lower)
        match derivation:
            case CliqueDerivation(_, _, reasons, upper):
                self._drafts[number] = steps.Clique(ROOT, number, row.columns, row.floats > 0, reasons, upper), reasons
            case CoverDerivation(_, lower, reason, upper):
                terms = row.columns, row.floats.astype(np.int64)
                self._drafts[number] = (steps.Cover(ROOT, number, *terms, int(lower), reason, upper), [reason])
            case Derivation(_, lower, split, floor, down, up, is_weakened):
                on = np.fromiter(split, np.intp, len(split)), objects(split.values())
                step = steps.Cut(ROOT, number, row.columns, row.values, lower, *on, floor, down, up)
                self._drafts[number] = step, chain(down.multipliers.rows, up.multipliers.rows)
                if is_weakened:
                    self.weakened.add(number)
        return number

    def publish(self, wanted: Iterable[int]) -> None:
        """Write the steps of these rows, and of the drafts that they rest on. The other drafts are lost."""
        needed, drafts, self._drafts = set(wanted), self._drafts, {}
        for number, (_, sources) in reversed(drafts.items()):
            if number in needed:
                needed.update(map(int, sources))
        for number, (step, _) in drafts.items():
            if number in needed:
                self.log.write(step)
                self._remembered.add(number)
                self.cut_count += number in self.cuts

    def forget_unused(self, but: DualBound | None) -> None:
        if unused := self._remembered.difference(self.rows, but.multipliers.rows.tolist() if but else ()):
            self._remembered -= unused
            self.log.write(steps.Forget(np.array(sorted(unused), dtype=np.intp)))


def _rounded_bounds(program: LinearProgram, integer: Mask) -> list[Rational | None]:
    given = program.bounds.part(slice(program.column_count))
    bounds = np.full(2 * program.column_count, None, dtype=object)
    bounds[LOWER], bounds[UPPER] = (or_none(given.lower, given.has_lower), or_none(-given.upper, given.has_upper))
    return [
        mpq(math.ceil(bound)) if whole and bound is not None and bound.denominator != 1 else bound
        for bound, whole in zip(bounds.tolist(), np.repeat(integer, 2).tolist(), strict=True)
    ]


def _rows_of(program: LinearProgram) -> dict[int, Row]:
    matrix, given = program.matrix, program.bounds.part(slice(program.column_count, None))
    order = np.argsort(matrix.rows, kind="stable")
    columns, values, floats = matrix.columns[order], matrix.values[order], matrix.float_values[order]
    floats = _signed(floats, values)
    starts = np.searchsorted(matrix.rows[order], np.arange(program.row_count + 1)).tolist()
    lower, upper = or_none(given.lower, given.has_lower), or_none(given.upper, given.has_upper)
    spans = ((number, slice(starts[number], starts[number + 1])) for number in np.flatnonzero(~given.free).tolist())
    return {i: Row(columns[span], values[span], floats[span], lower[i], upper[i]) for i, span in spans}
