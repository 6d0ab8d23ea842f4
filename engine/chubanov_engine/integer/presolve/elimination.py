"""Columns without a cost that an equation defines: the copies and slacks that modelling layers leave behind.

The equation takes such a column out of the other rows, and then itself stays to keep the column's bounds. Every new row
follows from the old ones, so the proof need not know that the column is gone.
"""

from collections import defaultdict

import numpy as np

from chubanov_engine.integer.presolve.combinations import Combined
from chubanov_engine.integer.problem.model import Model
from chubanov_engine.integer.problem.presolved import Presolved
from chubanov_engine.numbers.rationals import ONE, Rational
from chubanov_engine.numbers.run import Run

_LONGEST_EQUATION = 8  # but for a slack
_SMALLEST_PIVOT = 1e-3  # of the equation's largest entry
_MOST_REASONS = 40  # rows behind one equation; along a chain they would pile up


def eliminate_columns(model: Model, problem: Presolved, run: Run) -> bool:
    """Says whether any is gone. The rows get no more entries than they have."""
    columns, lengths = problem.entry_columns, np.diff(problem.starts)
    counts = np.bincount(columns, minlength=problem.width)
    is_equation = (problem.row_lower == problem.row_upper) & ~problem.is_cut & (lengths > 1)
    is_short = (lengths <= _LONGEST_EQUATION)[problem.entry_rows] | (counts == 1)[columns]
    may_go = (problem.cost == 0)[columns] & np.where(
        problem.integer[columns], lengths[problem.entry_rows] == 2, is_short
    )
    equations = np.flatnonzero(is_equation & (problem.row_counts(may_go) > 0))
    if not len(equations):
        return False
    elimination = _Elimination(model, problem)
    for number in problem.rows[equations[np.argsort(lengths[equations], kind="stable")]].tolist():
        run.tick()
        elimination.use(number)
    return elimination.finish()


class _Elimination:
    def __init__(self, model: Model, problem: Presolved) -> None:
        self._model = model
        self._changed: dict[int, Combined] = {}
        self._definitions: list[tuple[int, Combined]] = []
        self._rows_of = defaultdict[int, set[int]](set)  # by column
        entries = np.flatnonzero((problem.cost == 0)[problem.entry_columns])
        columns, rows = problem.columns[problem.entry_columns[entries]], problem.rows[problem.entry_rows[entries]]
        for column, number in zip(columns.tolist(), rows.tolist(), strict=True):
            self._rows_of[column].add(number)

    def use(self, number: int) -> None:
        equation = self._row(number)
        if not equation.is_equation or len(equation.terms) < 2 or len(equation.limits[1].reasons) > _MOST_REASONS:
            return
        least = _SMALLEST_PIVOT * max(map(abs, equation.terms.values()))
        choices = [
            (bool(self._model.integer[column]), growth, -column)
            for column, value in equation.terms.items()
            if not self._model.cost[column] and abs(value) >= least and (growth := self._growth(column, equation)) <= 0
            if self._stays_whole(column, equation)
        ]
        if choices:
            self._eliminate(-min(choices)[2], number, equation)

    def finish(self) -> bool:
        for number, row in self._changed.items():
            row.replace(self._model, [number])
        for column, equation in self._definitions:
            self._model.define(column, equation.as_row())
        return bool(self._definitions)

    def _row(self, number: int) -> Combined:
        return self._changed.get(number) or Combined.of(self._model, number)

    def _growth(self, column: int, equation: Combined) -> int:
        """In entries, at most. Only a slack or a copy may turn its bounds into a row."""
        others, length = len(self._rows_of[column]) - 1, len(equation.terms)
        if not others or length == 2:
            return -1
        if length > _LONGEST_EQUATION or (growth := others * (length - 2) - length) > 0:
            return 1
        return growth if self._is_implied_free(column, equation) else 1

    def _is_implied_free(self, column: int, equation: Combined) -> bool:
        bounds, pivot = self._model.bounds, equation.terms[column]
        for k, sign in ((2 * column, 1), (2 * column + 1, -1)):
            weights = {j: -sign * value / pivot for j, value in equation.terms.items() if j != column}
            ends = [bounds[2 * j + (weight < 0)] for j, weight in weights.items()]
            if (own := bounds[k]) is not None and (
                None in ends
                or sign * equation.limits[1].value / pivot
                + sum(abs(weight) * end for weight, end in zip(weights.values(), ends, strict=True))
                < own
            ):
                return False
        return True

    def _stays_whole(self, column: int, equation: Combined) -> bool:
        """An integer column may go only as the copy of another."""
        integer, pivot = self._model.integer, equation.terms[column]
        if not integer[column]:
            return True
        numbers: list[Rational] = [*equation.terms.values(), equation.limits[1].value]
        is_copy = len(equation.terms) == 2 and integer[list(equation.terms)].all()
        return bool(is_copy) and all((each / pivot).denominator == 1 for each in numbers)

    def _eliminate(self, column: int, number: int, equation: Combined) -> None:
        pivot = equation.terms[column]
        for other in sorted(self._rows_of.pop(column) - {number}):
            row = self._changed[other] = self._row(other)
            row.add(-row.terms[column] / pivot, equation)
            for each in equation.terms.keys() - {column}:
                (self._rows_of[each].add if each in row.terms else self._rows_of[each].discard)(other)
        self._definitions.append((column, equation))
        rest = self._changed[number] = Combined({j: value for j, value in equation.terms.items() if j != column}, {})
        for sign, limit in equation.limits_times(ONE).items():
            if (bound := self._model.bounds[2 * column + (sign * pivot > 0)]) is not None:
                limit.value += abs(pivot) * bound
                rest.limits[sign] = limit
