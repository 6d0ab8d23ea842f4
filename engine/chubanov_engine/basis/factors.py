"""Exact solves with a basis: its basic columns on its tight rows.

Most of that block is triangular, and needs only substitution. What remains, the nucleus, goes to elimination while that
stays cheap, and otherwise to lifting.
"""

from typing import NamedTuple

import numpy as np

from chubanov_engine.basis.digits import Unliftable
from chubanov_engine.basis.elimination import Elimination, TooCostly
from chubanov_engine.basis.lifting import Lifting
from chubanov_engine.numbers.rationals import ZERO, Array, Indices, Rational, Vector, objects
from chubanov_engine.numbers.run import Run
from chubanov_engine.numbers.sparse import SparseMatrix

# About what lifting costs, in elimination's units; Netlib's times change little between half and twice these.
_BUDGET_PER_ENTRY = 20
_BUDGET_FLOOR = 8000


class _Lines(NamedTuple):
    """The rows of a matrix, or its columns: line k crosses `others[starts[k]:starts[k + 1]]`, with those `values`."""

    starts: list[int]
    others: list[int]
    values: list[Rational]

    @staticmethod
    def rows_of(matrix: SparseMatrix) -> "_Lines":
        order = np.argsort(matrix.rows, kind="stable")
        ends = np.cumsum(np.bincount(matrix.rows, minlength=matrix.shape[0]))
        return _Lines([0, *ends.tolist()], matrix.columns[order].tolist(), matrix.values[order].tolist())


class _Pivots(NamedTuple):
    """In the order of substitution: `equations[k]` gives `unknowns[k]`, whose coefficient there is `values[k]`."""

    equations: list[int]
    unknowns: list[int]
    values: list[Rational]

    def transposed(self) -> "_Pivots":
        return _Pivots(self.unknowns[::-1], self.equations[::-1], self.values[::-1])


class Factors:
    """Factors of a matrix of any shape and rank.

    `spare_rows` and `spare_columns` got no pivot; the solves ignore those equations, and leave those unknowns zero.
    """

    def __init__(self, matrix: SparseMatrix, run: Run) -> None:
        self._run = run
        self._rows, self._columns = _Lines.rows_of(matrix), _Lines.rows_of(matrix.transposed())
        open_rows, open_columns = [True] * matrix.shape[0], [True] * matrix.shape[1]
        self._last = _peel(self._columns, self._rows, matrix.transposed(), open_columns, open_rows).transposed()
        self._first = _peel(self._rows, self._columns, matrix, open_rows, open_columns)
        self._nucleus_rows, self._nucleus_columns = np.flatnonzero(open_rows), np.flatnonzero(open_columns)
        self._nucleus = matrix.block(self._nucleus_rows, self._nucleus_columns)
        self._solver = self._choose_solver()
        self.spare_rows = self.spare_columns = np.zeros(0, dtype=np.intp)
        if isinstance(self._solver, Elimination):
            self.spare_rows = np.delete(self._nucleus_rows, [step.row for step in self._solver.steps])
            self.spare_columns = np.delete(self._nucleus_columns, [step.column for step in self._solver.steps])

    @property
    def method(self) -> str:
        if isinstance(self._solver, Lifting):
            return "lifting"
        return "elimination" if self._solver.steps else "substitution"

    def solve(self, targets: Array) -> Vector:
        """x with M x = targets."""
        return self._sweep(targets, self._first, self._last, transposed=False)

    def solve_transposed(self, targets: Array) -> Vector:
        """y with y M = targets."""
        return self._sweep(targets, self._last.transposed(), self._first.transposed(), transposed=True)

    def _choose_solver(self) -> Elimination | Lifting:
        nucleus = self._nucleus
        if nucleus.shape[0] != nucleus.shape[1]:
            return Elimination(nucleus, self._run)
        if _is_sure_to_swell(nucleus):
            return self._lifting()
        try:
            return Elimination(nucleus, self._run, _BUDGET_FLOOR + _BUDGET_PER_ENTRY * len(nucleus.values))
        except TooCostly:
            return self._lifting()

    def _lifting(self) -> Elimination | Lifting:
        try:
            return Lifting(self._nucleus, self._run)
        except Unliftable:
            return Elimination(self._nucleus, self._run)

    def _sweep(self, targets: Array, first: _Pivots, last: _Pivots, transposed: bool) -> Vector:
        """Substitute up to the nucleus, solve it, and substitute on over its denominator."""
        lines = self._rows if transposed else self._columns
        equations, unknowns = (self._nucleus_rows, self._nucleus_columns)[:: -1 if transposed else 1]
        left, solution = targets.tolist(), [ZERO] * (len(lines.starts) - 1)
        self._substitute(first, lines, left, solution)
        inner = self._solve_nucleus(objects(left[k] for k in equations.tolist()), transposed)
        if (scale := inner.denominator) != 1:
            left, solution = ([level and level * scale for level in levels] for levels in (left, solution))
        if last.equations:
            _subtract(inner.entries, unknowns, lines, set(equations.tolist()), left)
            self._substitute(last, lines, left, solution)
        entries = objects(solution)
        entries[unknowns] = inner.entries
        return Vector.gather(entries, scale)

    def _substitute(self, pivots: _Pivots, lines: _Lines, left: list[Rational], solution: list[Rational]) -> None:
        starts, others, values = lines
        for equation, unknown, pivot in zip(*pivots, strict=True):
            if level := left[equation]:
                self._run.tick()
                solution[unknown] = level = level / pivot
                for k in range(starts[unknown], starts[unknown + 1]):
                    if others[k] != equation:
                        left[others[k]] -= values[k] * level

    def _solve_nucleus(self, targets: Array, transposed: bool) -> Vector:
        try:
            return self._solver.solve_transposed(targets) if transposed else self._solver.solve(targets)
        except TooCostly:
            self._solver = self._lifting()
        except Unliftable:
            self._solver = Elimination(self._nucleus, self._run)
        return self._solve_nucleus(targets, transposed)


def _is_sure_to_swell(nucleus: SparseMatrix) -> bool:
    """Large, with four entries a row and long denominators: on Netlib, lifting is quicker on every such nucleus."""
    size, values = nucleus.shape[0], nucleus.values
    return size >= 50 and len(values) >= 4 * size and sum(each.denominator.bit_length() - 1 for each in values) > 6000


def _subtract(levels: Array, unknowns: Indices, lines: _Lines, solved: set[int], left: list[Rational]) -> None:
    """Take these unknowns' part out of the equations that are not solved yet."""
    starts, others, values = lines
    for unknown, level in zip(unknowns.tolist(), levels.tolist(), strict=True):
        if level:
            for k in range(starts[unknown], starts[unknown + 1]):
                if others[k] not in solved:
                    left[others[k]] -= values[k] * level


def _peel(
    rows: _Lines, columns: _Lines, matrix: SparseMatrix, open_rows: list[bool], open_columns: list[bool]
) -> _Pivots:
    """Close each row that has one open entry, with that entry's column, until no such row is left."""
    counts = np.bincount(
        matrix.rows[np.array(open_columns, dtype=bool)[matrix.columns]], minlength=len(open_rows)
    ).tolist()
    singletons = [row for row, count in enumerate(counts) if count == 1]
    pivots = _Pivots([], [], [])
    for row in singletons:
        if counts[row] == 1 and open_rows[row]:
            k = rows.starts[row]
            while not open_columns[column := rows.others[k]]:
                k += 1
            pivots.equations.append(row)
            pivots.unknowns.append(column)
            pivots.values.append(rows.values[k])
            open_rows[row] = open_columns[column] = False
            for neighbour in columns.others[columns.starts[column] : columns.starts[column + 1]]:
                counts[neighbour] -= 1
                if counts[neighbour] == 1:
                    singletons.append(neighbour)
    return pivots
