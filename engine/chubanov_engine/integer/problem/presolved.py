"""The model as the LP solves see it: its live rows and unfixed columns, numbered afresh, exactly and in doubles.

A domain is an array of doubles, numbered like the model's bounds, with -inf for a missing one. It is rounded outwards,
so whatever holds throughout the domain holds within the exact bounds.
"""

from collections.abc import Mapping
from copy import copy
from dataclasses import replace

import numpy as np
from gmpy2 import mpq

from chubanov_engine.integer.problem.ends import LOWER, UPPER, column_of, end_of, is_upper
from chubanov_engine.integer.problem.model import SMALLEST, Model, Row, or_none
from chubanov_engine.integer.problem.task import with_lower_limits
from chubanov_engine.numbers.program import Bounds, LinearProgram
from chubanov_engine.numbers.rationals import ZERO, Array, Floats, Indices, Integer, Mask, objects, to_floats, zeros
from chubanov_engine.numbers.sparse import SparseMatrix

WIDEST = 1e25  # data between its inverse and this keeps the error bounds clear of overflow and underflow
LARGEST_WHOLE = 2.0**52  # below this, sums of two whole doubles are exact

_EXTREME_SHARE = 0.25  # of the rows; without more than these, an LP in doubles says too little


class Presolved:
    def __init__(self, model: Model) -> None:
        self.columns = np.flatnonzero(~model.fixed)
        self.width, self.integer = len(self.columns), model.integer[self.columns]
        self.integers = np.flatnonzero(self.integer)
        self.is_mixed = len(self.integers) < self.width
        self.exact_cost, self.cost = model.cost[self.columns], model.float_cost[self.columns]
        self.offset, self.cutoff_row = model.offset, model.cutoff_row
        bounds = objects(model.bounds).reshape(-1, 2)[self.columns].ravel()
        self._has_bound = np.fromiter((bound is not None for bound in bounds), bool, len(bounds))
        self._bounds = np.where(self._has_bound, bounds, ZERO)
        self.domain = np.where(self._has_bound, rounded_down(self._bounds), -np.inf)
        self.is_binary: Mask = (self.integer & (self.domain[LOWER] + self.domain[UPPER] == -1)).repeat(2)  # by end
        self.is_boxed = bool(np.isfinite(self.domain).all())
        self._definitions = list(model.definitions)
        self._fixed_values = np.where(model.fixed, objects(model.bounds[LOWER]), ZERO)  # by the program's columns
        self._fixed_values[[column for column, _ in self._definitions]] = ZERO
        self._position = np.cumsum(~model.fixed) - 1
        self.given_ends = (end_of(self.columns[:, None], np.arange(2))).ravel()  # their numbers in the model
        self.position_of_ends = np.full(len(model.bounds), -1)
        self.position_of_ends[self.given_ends] = np.arange(2 * self.width)
        paid = self.exact_cost.astype(bool)
        self.has_moderate_costs = bool(_is_moderate(self.cost[paid]).all())
        self._cost_row = Row(self.columns[paid], self.exact_cost[paid], self.cost[paid], None, None)
        self._take_rows(model)

    def with_rows_of(self, model: Model) -> "Presolved":
        """The presolved problem of a model whose rows alone have changed."""
        problem = copy(self)
        problem._take_rows(model)
        return problem

    def _take_rows(self, model: Model) -> None:
        """The conditional rows come first. They get their sides only in a domain that puts them in force."""
        self._exact_rows = {number: row for number, (_, row) in model.conditional.items()} | model.rows
        self.literals = self.position_of_ends[[literal for literal, _ in model.conditional.values()]]
        rows = list(self._exact_rows.values())
        self.rows = np.fromiter(self._exact_rows, np.intp, len(rows))
        self.height = len(rows)
        self.is_cut = np.fromiter((number in model.cuts for number in self._exact_rows), bool, len(rows))
        lengths = np.fromiter((len(row.columns) for row in rows), np.intp, len(rows))
        self.starts = np.concatenate([[0], np.cumsum(lengths)])
        self.entry_rows = np.repeat(np.arange(len(rows)), lengths)
        self.entry_columns = self._position[np.concatenate([self.columns[:0], *(row.columns for row in rows)])]
        self.entries = np.concatenate([self.cost[:0], *(row.floats for row in rows)])
        self.row_lower, self.row_upper = np.array([row.float_bounds for row in rows]).reshape(-1, 2).T.copy()
        self._free_extreme_rows()
        is_mostly_moderate = self.is_extreme.sum() <= _EXTREME_SHARE * self.height
        self.fits_doubles = bool(self.width and is_mostly_moderate and self.has_moderate_costs)
        self.conditional_sides = self.row_lower[: len(self.literals)].copy()
        self.row_lower[: len(self.literals)] = self.given_lower[: len(self.literals)] = -np.inf
        self._program: LinearProgram | None = None

    def exact_row(self, number: int) -> Row:
        """For the number of the cutoff, this is the cost, as a row without limits."""
        return self._cost_row if number == self.cutoff_row else self._exact_rows[number]

    def in_force(self, domain: Floats) -> Mask:
        """By conditional row."""
        return np.asarray(domain[self.literals] > self.domain[self.literals])

    def in_columns(self, ends: Indices, bounds: Array) -> tuple[Indices, Mask, Array]:
        """Bounds as a step names them: the program's columns, whether each is an upper bound, and their values."""
        upper = is_upper(ends)
        return self.columns[column_of(ends)], upper, np.where(upper, -bounds, bounds)

    def fractional(self, values: Floats, tolerance: float) -> Indices:
        return self.integers[abs(values - np.rint(values))[self.integers] > tolerance]

    def row_counts(self, by_entry: Array) -> Array:
        return np.bincount(self.entry_rows, by_entry, self.height)

    def _free_extreme_rows(self) -> None:
        """In doubles such a row has no sides, so no safe bound rests on it. The exact program has it whole."""
        self.given_lower, self.given_upper = self.row_lower, self.row_upper
        self.is_extreme = self.row_counts(~_is_moderate(self.entries)) > 0
        for sides in (self.row_lower, self.row_upper):
            self.is_extreme |= np.isfinite(sides) & (abs(sides) >= WIDEST)
        if self.is_extreme.any():
            self.entries = np.where(self.is_extreme[self.entry_rows], np.sign(self.entries), self.entries)
            self.row_lower = np.where(self.is_extreme, -np.inf, self.row_lower)
            self.row_upper = np.where(self.is_extreme, np.inf, self.row_upper)

    @property
    def program(self) -> LinearProgram:
        if self._program is None:
            rows, has = self._exact_rows.values(), self._has_bound
            values = np.concatenate([self.exact_cost[:0], *(row.values for row in rows)])
            matrix = SparseMatrix((self.height, self.width), self.entry_rows, self.entry_columns, values)
            lower = [*or_none(self._bounds[LOWER], has[LOWER]), *(row.lower for row in rows)]
            upper = [*or_none(-self._bounds[UPPER], has[UPPER]), *(row.upper for row in rows)]
            lower[self.width : self.width + len(self.literals)] = [None] * len(self.literals)
            self._program = LinearProgram(matrix, self.exact_cost, Bounds.of(lower, upper))
        return self._program

    def program_within(self, domain: Floats, huge: Mapping[int, Integer]) -> LinearProgram:
        """The exact program of a node. `huge` has those of its bounds that are too large for a double."""
        root = self.program.bounds
        bounds = Bounds(root.lower.copy(), root.upper.copy(), root.has_lower.copy(), root.has_upper.copy())
        changed = np.flatnonzero(domain != self.domain)
        for k, value in [*zip(changed.tolist(), domain[changed].tolist(), strict=True), *huge.items()]:
            column = column_of(k)
            if is_upper(k) and not (bounds.has_upper[column] and bounds.upper[column] < -value):
                bounds.upper[column], bounds.has_upper[column] = mpq(-value), True
            elif not is_upper(k) and not (bounds.has_lower[column] and bounds.lower[column] > value):
                bounds.lower[column], bounds.has_lower[column] = mpq(value), True
        limits = {k: self.exact_row(int(self.rows[k])).lower for k in np.flatnonzero(self.in_force(domain)).tolist()}
        return with_lower_limits(replace(self.program, bounds=bounds), limits)

    def in_full(self, values: Array, *, is_ray: bool = False) -> Array:
        """A point, or a ray, with the columns put back that presolve took out."""
        point: Array = zeros(len(self._fixed_values)) if is_ray else self._fixed_values.copy()
        point[self.columns] = values
        for column, equation in reversed(self._definitions):
            rest = (ZERO if is_ray else equation.lower) - equation.values @ point[equation.columns]
            point[column] = rest / equation.values[equation.columns == column][0]
        return point

    def roughly_in_full(self, values: Floats) -> Floats:
        point = to_floats(self._fixed_values)
        point[self.columns] = values
        for column, equation in reversed(self._definitions):
            rest = equation.float_bounds[0] - equation.floats @ point[equation.columns]
            point[column] = rest / equation.floats[equation.columns == column][0]
        return point


def _is_moderate(numbers: Floats) -> Mask:
    return (abs(numbers) > 1 / WIDEST) & (abs(numbers) < WIDEST)


def rounded_down(numbers: Array) -> Floats:
    doubles = to_floats(numbers)
    above = np.fromiter(map(lambda double, number: number < double, doubles.tolist(), numbers), bool, len(numbers))
    doubles[above] = np.nextafter(doubles[above], -np.inf)
    doubles = np.where(abs(doubles) < SMALLEST, np.where(doubles < 0, -SMALLEST, 0.0), doubles)
    return np.where(doubles < -WIDEST, -np.inf, np.minimum(doubles, WIDEST))
