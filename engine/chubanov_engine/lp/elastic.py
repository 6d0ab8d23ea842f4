"""The least violation of the bounds as a linear program, for a start that sees no feasible point to work on."""

import numpy as np

from chubanov_engine.basis.solution import BasicSolution
from chubanov_engine.basis.status import AT_LOWER, AT_UPPER, BASIC, Basis
from chubanov_engine.numbers.program import Bounds, LinearProgram
from chubanov_engine.numbers.rationals import ONE, ZERO, objects, power_of_two, zeros
from chubanov_engine.numbers.sparse import SparseMatrix
from chubanov_engine.walk.ending import StillViolated


class Elastic:
    """The program with a new column for each bound that a basic solution violates, which stretches it at a cost.

    The basic solution shows it to be feasible. If its least cost is positive, its duals are Farkas multipliers for the
    original.
    """

    def __init__(self, solution: BasicSolution) -> None:
        original = solution.program
        matrix, bounds, count = original.matrix, original.bounds, original.column_count
        self._below = len(solution.below)
        self._violated = violated = np.concatenate([solution.below, solution.above])
        added = len(violated)
        signs = np.concatenate([np.full(len(solution.below), ONE), np.full(len(solution.above), -ONE)])
        of_columns, of_rows = np.flatnonzero(violated < count), np.flatnonzero(violated >= count)
        copies = matrix.block(np.arange(original.row_count), violated[of_columns])
        stretched = SparseMatrix(
            (original.row_count, count + added),
            np.concatenate([matrix.rows, copies.rows, violated[of_rows] - count]),
            np.concatenate([matrix.columns, count + of_columns[copies.columns], count + of_rows]),
            np.concatenate([matrix.values, -signs[of_columns[copies.columns]] * copies.values, signs[of_rows]]),
        )
        costs = objects(power_of_two(-unit) for unit in original.units[violated].tolist())
        at = np.full(added, count)
        self.program = LinearProgram(
            stretched,
            np.concatenate([zeros(count), costs]),
            Bounds(
                np.insert(bounds.lower, at, ZERO),
                np.insert(bounds.upper, at, ZERO),
                np.insert(bounds.has_lower, at, True),
                np.insert(bounds.has_upper, at, False),
            ),
        )
        basis = solution.basis.copy()
        basis[solution.below], basis[solution.above] = AT_LOWER, AT_UPPER
        self.basis: Basis = np.insert(basis, at, BASIC)
        self._added = slice(count, count + added)

    def original_basis(self, optimum: Basis) -> Basis:
        """The basis with each new column replaced by the variable that it is a copy of."""
        basis: Basis = np.delete(optimum, self._added)
        basis[self._violated[optimum[self._added] == BASIC]] = BASIC
        return basis

    def still_violated(self, optimum: Basis) -> StillViolated:
        """What an optimal basis of this program claims about the original."""
        stretched = optimum[self._added] == BASIC
        below, above = self._violated[: self._below], self._violated[self._below :]
        return StillViolated(
            self.original_basis(optimum), below[stretched[: self._below]], above[stretched[self._below :]]
        )
