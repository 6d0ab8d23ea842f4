"""What one solve leaves for the next, so that nothing is worked out again whose data have not changed.

With the same matrix and the same basic variables, the factors stay. So do the reduced costs if the costs are the same,
and the values if the nonbasic variables rest where they did.
"""

from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from chubanov_engine.basis.factors import Factors
from chubanov_engine.basis.solution import BasicSolution
from chubanov_engine.basis.status import BASIC, Basis, resting_values
from chubanov_engine.numbers.program import LinearProgram
from chubanov_engine.numbers.rationals import Vector, are_equal
from chubanov_engine.numbers.run import Run
from chubanov_engine.numbers.sparse import SparseMatrix


class Vertex(NamedTuple):
    """A basis that was solved, and so is square and regular."""

    basis: Basis
    values: Vector
    reduced_costs: Vector


class Shelf:
    """Room for one set of factors. They are large, so all the solves that descend from one share this.

    Whoever uses the factors takes them off, which keeps threads apart.
    """

    def __init__(self) -> None:
        self._held: deque[tuple[SparseMatrix, Basis, Factors]] = deque(maxlen=1)

    def put(self, solution: BasicSolution) -> None:
        solution.factors.answer_to(None)
        self._held.append((solution.program.matrix, solution.basis, solution.factors))

    def lend(self, solution: BasicSolution, run: Run) -> None:
        with suppress(IndexError):
            matrix, basis, factors = self._held.pop()
            if matrix is solution.program.matrix and _are_alike(basis, solution.basis):
                factors.answer_to(run)
                solution.factors = factors


@dataclass(frozen=True, eq=False)
class Memory:
    """An earlier program, and its optimum if it had one."""

    program: LinearProgram
    optimum: Vertex | None = None
    shelf: Shelf = field(default_factory=Shelf)

    def shared(self, program: LinearProgram) -> LinearProgram:
        """An equal program, which has the earlier one's matrix if that is the same, with its doubles."""
        matrix = self.program.matrix
        return LinearProgram(matrix, program.cost, program.bounds) if matrix.equals(program.matrix) else program

    def recall(self, program: LinearProgram, basis: Basis, run: Run) -> BasicSolution | None:
        """The basic solution with whatever is known of it, if this is the earlier matrix and optimal basis."""
        earlier, optimum = self.program, self.optimum
        if optimum is None or program.matrix is not earlier.matrix or not _are_alike(basis, optimum.basis):
            return None
        solution = BasicSolution(program, basis, run, is_regular=True)
        self.shelf.lend(solution, run)
        if are_equal(program.cost, earlier.cost):
            solution.reduced_costs = optimum.reduced_costs
        if are_equal(solution.resting, resting_values(optimum.basis, earlier.bounds)):
            solution.values = optimum.values
        return solution


def _are_alike(one: Basis, other: Basis) -> bool:
    """Whether the same variables are basic."""
    return one.tobytes() == other.tobytes() or np.array_equal(one == BASIC, other == BASIC)
