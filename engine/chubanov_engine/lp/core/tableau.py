"""The tableau T of a basis (basic = T nonbasic), in the program's balanced units, computed a few lines at a time."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from chubanov_engine.basis.solution import BasicSolution
from chubanov_engine.basis.status import BASIC
from chubanov_engine.numbers.arithmetic import EXACT, Arithmetic
from chubanov_engine.numbers.rationals import Array, Floats, Indices, Vector, zeros
from chubanov_engine.numbers.run import Run

_NOISE = 1e-13  # relative to the largest entry of a floating-point solve
_BATCH = 64  # right-hand sides at a time, so that nothing of the whole problem's size is dense


class Tableau(Protocol):
    def block(self, rows: Indices, columns: Indices) -> Array:
        """T on some basic and some nonbasic variables."""

    def solve(self, columns: Indices, moves: Array) -> Array:
        """The move of every variable when these nonbasic ones move."""

    def solve_transposed(self, rows: Indices, costs: Array) -> Array:
        """The reduced cost of every variable when these basic ones have costs."""


class ExactTableau:
    """Solved exactly, then rounded to the arithmetic."""

    def __init__(self, solution: BasicSolution, arithmetic: Arithmetic, run: Run) -> None:
        self._solution, self._arithmetic, self._run = solution, arithmetic, run
        self._units = solution.program.units
        self._lines: dict[int, Array] = {}

    def block(self, rows: Indices, columns: Indices) -> Array:
        solution, units, arithmetic = self._solution, self._units, self._arithmetic
        table = arithmetic.full((len(rows), len(columns)))
        if solution.is_slack_basis:
            part = solution.program.matrix.block(rows - solution.program.column_count, columns)
            powers = units[columns[part.columns]] - units[rows[part.rows]]
            table[part.rows, part.columns] = arithmetic.scaled(Vector(part.values), powers)
        elif self._unsolved(rows) <= self._unsolved(columns):
            for index, row in enumerate(rows.tolist()):
                table[index] = self._line(row, self.solve_transposed)[columns]
        else:
            for index, column in enumerate(columns.tolist()):
                table[:, index] = self._line(column, self.solve)[rows]
        return table

    def solve(self, columns: Indices, moves: Array) -> Array:
        return self._arithmetic.scaled(self._solution.solve(self._spread(columns, moves, self._units)), -self._units)

    def solve_transposed(self, rows: Indices, costs: Array) -> Array:
        return self._arithmetic.scaled(
            self._solution.solve_transposed(self._spread(rows, costs, -self._units)), self._units
        )

    def _unsolved(self, variables: Indices) -> int:
        return sum(variable not in self._lines for variable in variables.tolist())

    def _line(self, variable: int, solve: Callable[[Indices, Array], Array]) -> Array:
        """A whole row or column. Each costs an exact solve, and the next, larger core will want it again."""
        if variable not in self._lines:
            self._run.tick()
            self._lines[variable] = solve(np.array([variable]), self._arithmetic.full(1, 1))
        return self._lines[variable]

    def _spread(self, where: Indices, numbers: Array, powers: Indices) -> Array:
        spread = zeros(len(self._units))
        spread[where] = EXACT.array(numbers) * EXACT.powers(powers[where])
        return spread


class FloatTableau:
    """From a floating-point LU of the basis: far cheaper on a large problem, and as good unless it is ill-conditioned.

    Raises `RuntimeError` if the basis is singular in floating point.
    """

    def __init__(self, solution: BasicSolution, run: Run) -> None:
        from scipy.sparse.linalg import splu

        self._run = run
        self._equations = solution.program.float_equations
        self._basic = np.flatnonzero(solution.basis == BASIC)
        self._factors = splu(self._equations[:, self._basic])

    def block(self, rows: Indices, columns: Indices) -> Array:
        by_rows = len(rows) <= len(columns)
        solve, given, wanted = (self.solve_transposed, rows, columns) if by_rows else (self.solve, columns, rows)
        table = np.zeros((len(given), len(wanted)))
        for first in range(0, len(given), _BATCH):
            self._run.tick()
            batch = given[first : first + _BATCH]
            table[first : first + _BATCH] = solve(batch, np.eye(len(batch)))[wanted].T
        return table if by_rows else table.T

    def solve(self, columns: Indices, moves: Array) -> Array:
        result = np.zeros((self._equations.shape[1], *moves.shape[1:]))
        result[columns] = moves
        result[self._basic] = -self._factors.solve(self._equations[:, columns] @ moves)
        return _cleaned(result)

    def solve_transposed(self, rows: Indices, costs: Array) -> Array:
        spread = np.zeros((self._equations.shape[1], *costs.shape[1:]))
        spread[rows] = costs
        return _cleaned(spread - self._equations.T @ self._factors.solve(spread[self._basic], "T"))


def _cleaned(solved: Floats) -> Floats:
    return np.where(abs(solved) > _NOISE * abs(solved).max(axis=0, initial=0), solved, 0.0)
