"""The last solve's basis or point, carried over by name to a model that may have changed."""

import numpy as np

from chubanov._records.answer import Answer
from chubanov._records.data import ProblemData
from chubanov_engine.basis.status import Basis, slack_basis
from chubanov_engine.numbers.rationals import Rational


def carried_basis(previous: Answer | None, data: ProblemData) -> Basis | None:
    """New variables rest on a bound and new constraints are slack. `None` if there is nothing to carry over."""
    if previous is None or previous._data is None or previous._basis is None:
        return None
    old, basis = previous._data, slack_basis(data.program)
    old_count = len(old.variables)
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
