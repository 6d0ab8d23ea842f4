"""What the last solve passes on: its basis or point, by name, and the work that need not be done again."""

from typing import NamedTuple

import numpy as np

from chubanov._proof.check import Checked
from chubanov._records.answer import Answer
from chubanov._records.data import ProblemData
from chubanov_engine.basis.memory import Memory, Shelf, Vertex
from chubanov_engine.basis.status import Basis, slack_basis
from chubanov_engine.lp.outcomes import Optimal, Outcome
from chubanov_engine.numbers.program import LinearProgram
from chubanov_engine.numbers.rationals import Rational, Vector


class Kept(NamedTuple):
    """It shares nearly all its numbers with the answer that holds it, and the shelf with related answers."""

    program: LinearProgram
    optimum: Vertex | None  # with the answer's own reduced costs and duals, which are in the model's sense
    maximise: bool
    shelf: Shelf
    checked: Checked | None

    @staticmethod
    def of(
        program: LinearProgram, outcome: Outcome, answer: Answer, checked: Checked | None, earlier: "Kept | None"
    ) -> "Kept":
        assert answer._data is not None
        optimum = None
        if isinstance(outcome, Optimal):
            columns, rows = answer.reduced_costs.vector, answer.duals.vector
            prices = Vector(np.concatenate([columns.entries, rows.entries]), rows.denominator)
            optimum = Vertex(outcome.basis, outcome.values, prices)
        return Kept(program, optimum, answer._data.maximise, earlier.shelf if earlier else Shelf(), checked)

    def memory(self) -> Memory:
        optimum = self.optimum
        if optimum is not None and self.maximise:
            optimum = optimum._replace(reduced_costs=-optimum.reduced_costs)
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
