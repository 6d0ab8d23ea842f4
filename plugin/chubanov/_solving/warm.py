"""What the last solve passes on: its basis or point, by name, and the work that need not be done again."""

from typing import NamedTuple

import numpy as np

from chubanov._proof.check import Checked
from chubanov._records.answer import Answer
from chubanov._records.data import ProblemData
from chubanov_engine.basis.memory import Memory, Shelf, Vertex
from chubanov_engine.basis.status import Basis, slack_basis
from chubanov_engine.numbers.program import LinearProgram
from chubanov_engine.numbers.rationals import Rational, Vector


class Mirror:
    """Negates prices, between the engine's sense and that of a maximisation. It remembers its last pair."""

    _pair: tuple[Vector, Vector] | None = None

    def __call__(self, vector: Vector) -> Vector:
        pair = self._pair
        if pair is None or vector not in pair:
            pair = self._pair = vector, -vector
        return pair[vector is pair[0]]


class Kept(NamedTuple):
    """It shares nearly all its numbers with the answer that holds it, and the shelf and mirror with related answers."""

    program: LinearProgram
    optimum: Vertex | None  # with the answer's own reduced costs and duals, which are in the model's sense
    maximise: bool
    checked: Checked | None
    shelf: Shelf
    mirror: Mirror

    def memory(self) -> Memory:
        optimum = self.optimum
        if optimum is not None and self.maximise:
            optimum = optimum._replace(reduced_costs=self.mirror(optimum.reduced_costs))
        return Memory(self.program, optimum, self.shelf)


def kept_by(previous: Answer | None) -> Kept | None:
    return previous._kept if previous is not None and isinstance(previous._kept, Kept) else None


def carried_basis(previous: Answer | None, data: ProblemData) -> Basis | None:
    """New variables rest on a bound and new constraints are slack. `None` if there is nothing to carry over."""
    if previous is None or previous._data is None or previous._basis is None:
        return None
    old = previous._data
    if data.variables and (old.variables, old.constraints) == (data.variables, data.constraints):
        return previous._basis.copy()
    old_count, basis = len(old.variables), slack_basis(data.program)
    sources = np.array(
        [old.variable_positions.get(name, -1) for name in data.variables]
        + [old.constraint_positions.get(name, -1 - old_count) + old_count for name in data.constraints],
        dtype=np.intp,
    )
    known = sources >= 0
    if not known[: len(data.variables)].any():
        return None
    basis[known] = previous._basis[sources[known]]
    return basis


def carried_point(previous: Answer | None, data: ProblemData) -> list[Rational | None] | None:
    """A first point for an integer search, with no value for a new variable."""
    if previous is None or not previous.values:
        return None
    known = dict(zip(previous.values.names, previous.values.vector.reduced().tolist(), strict=True))
    return [known.get(name) for name in data.variables]
