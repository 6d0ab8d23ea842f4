"""Exact solves with a basis: its basic columns on its tight rows.

Most of that block is triangular, and needs only substitution. What remains, the nucleus, goes to elimination while that
stays cheap, and otherwise to lifting: p-adic if it is small or ill-conditioned, and otherwise from sparse
floating-point factors.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from chubanov_engine.basis.digits import Unliftable
from chubanov_engine.basis.elimination import Elimination, TooCostly
from chubanov_engine.basis.lifting import Lifting
from chubanov_engine.basis.padic import Padic
from chubanov_engine.numbers.rationals import ONE, ZERO, Array, Indices, Rational, Vector, objects
from chubanov_engine.numbers.run import Relay, Run
from chubanov_engine.numbers.sparse import SparseMatrix

# About what lifting costs, in elimination's units; Netlib's times change little between half and twice these.
_BUDGET_PER_ENTRY = 20
_BUDGET_FLOOR = 8000
_DENSE = 24  # rows from which elimination has no chance on a nucleus that is a third full
_SMALL = 180  # rows up to which a dense inverse is quicker than sparse factors

_Solver = Elimination | Lifting | Padic
_Method = Callable[[SparseMatrix, Run], _Solver]


class _Lines(NamedTuple):
    """The rows of a matrix, or its columns: line k crosses `others[starts[k]:starts[k + 1]]`, with those `values`."""

    starts: list[int]
    others: list[int]
    values: list[Rational]

    @staticmethod
    def rows_of(matrix: SparseMatrix) -> "_Lines":
        order = matrix.order_by_rows()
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
        self._run = Relay(run)
        self._rows, self._columns = _Lines.rows_of(matrix), _Lines.rows_of(matrix.transposed())
        open_rows, open_columns = [True] * matrix.shape[0], [True] * matrix.shape[1]
        self._last = _peel(self._columns, self._rows, matrix.transposed(), open_columns, open_rows).transposed()
        self._first = _peel(self._rows, self._columns, matrix, open_rows, open_columns)
        self._nucleus_rows, self._nucleus_columns = np.flatnonzero(open_rows), np.flatnonzero(open_columns)
        self._nucleus = matrix.block(self._nucleus_rows, self._nucleus_columns)
        self._untried = _methods(self._nucleus)
        self._solver = self._next_solver()
        self.spare_rows = np.delete(self._nucleus_rows, self._solver.pivot_rows)
        self.spare_columns = np.delete(self._nucleus_columns, self._solver.pivot_columns)
        if isinstance(self._solver, Elimination) and len(self.spare_rows) + len(self.spare_columns):
            self._solver.budget = math.inf  # another method would leave other rows and columns spare

    @property
    def method(self) -> str:
        return self._solver.method

    def answer_to(self, run: Run | None) -> None:
        """From now on, the solves keep this run's time limit, or none."""
        self._run.asking = run

    def solve(self, targets: Array) -> Vector:
        """x with M x = targets."""
        return self._sweep(targets, self._first, self._last, transposed=False)

    def solve_transposed(self, targets: Array) -> Vector:
        """y with y M = targets."""
        return self._sweep(targets, self._last.transposed(), self._first.transposed(), transposed=True)

    def _next_solver(self) -> _Solver:
        while self._untried:
            solver = None
            with suppress(TooCostly, Unliftable):
                solver = self._untried[0](self._nucleus, self._run)
            del self._untried[0]  # only now: after a time limit, the same method is to be tried again
            if solver:
                return solver
        return Elimination(self._nucleus, self._run)

    def _sweep(self, targets: Array, first: _Pivots, last: _Pivots, transposed: bool) -> Vector:
        """Substitute up to the nucleus, solve it, and substitute on over its denominator."""
        lines = self._rows if transposed else self._columns
        equations, unknowns = (self._nucleus_rows, self._nucleus_columns)[:: -1 if transposed else 1]
        left, solution = targets.tolist(), [ZERO] * (len(lines.starts) - 1)
        self._substitute(first, lines, left, solution)
        inner = self._solve_nucleus(objects(map(left.__getitem__, equations.tolist())), transposed)
        if (scale := inner.denominator) != 1:
            factor = mpq(scale)
            left, solution = ([level and level * factor for level in levels] for levels in (left, solution))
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
                if not equation & 15:
                    self._run.tick()
                solution[unknown] = level = level if pivot == ONE else level / pivot
                for k in range(starts[unknown], starts[unknown + 1]):
                    if (other := others[k]) != equation:
                        left[other] -= values[k] * level

    def _solve_nucleus(self, targets: Array, transposed: bool) -> Vector:
        try:
            return self._solver.solve_transposed(targets) if transposed else self._solver.solve(targets)
        except (TooCostly, Unliftable):
            self._solver = self._next_solver()
        return self._solve_nucleus(targets, transposed)


def _methods(nucleus: SparseMatrix) -> list[_Method]:
    """Those that may give up, the likely quickest first."""
    area, size, entries = math.prod(nucleus.shape), min(nucleus.shape), len(nucleus.values)
    budget, inversion = _BUDGET_FLOOR + _BUDGET_PER_ENTRY * entries, area * (1 + size / 1000) / 8
    methods: list[_Method] = []
    if not (size >= _DENSE and 3 * entries >= area) and not _is_sure_to_swell(nucleus):
        methods.append(partial(Elimination, budget=budget))
    if size > _SMALL:
        methods.append(Lifting)
    if inversion > 2 * budget:
        methods.append(partial(Elimination, budget=inversion))
    return [*methods, Padic]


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
