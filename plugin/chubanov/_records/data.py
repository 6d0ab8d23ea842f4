"""A named linear program in flat form: what readers and adapters produce, and what a `Problem` holds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from chubanov_engine.numbers.program import Bounds, LinearProgram
from chubanov_engine.numbers.rationals import ZERO, Rational, objects
from chubanov_engine.numbers.sparse import SparseMatrix


@dataclass(frozen=True, eq=False, kw_only=True)
class ProblemData:
    """Every number is an `mpq`, a missing limit is `None`, and names are unique among their kind. Never changed."""

    variables: Sequence[str]
    lower: Sequence[Rational | None]
    upper: Sequence[Rational | None]
    cost: Sequence[Rational]  # in the model's own sense
    constraints: Sequence[str]
    row_lower: Sequence[Rational | None]
    row_upper: Sequence[Rational | None]
    matrix: SparseMatrix
    maximise: bool = False
    constant: Rational = ZERO
    integers: frozenset[int] = frozenset()  # positions in `variables`
    held: frozenset[int] = frozenset()  # those of the variables whose bounds no repair may move
    name: str = ""

    def __getstate__(self) -> dict[str, Any]:
        """What is cached stays behind."""
        return {part.name: getattr(self, part.name) for part in fields(self)}

    @cached_property
    def variable_positions(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.variables)}

    @cached_property
    def constraint_positions(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.constraints)}

    @cached_property
    def program(self) -> LinearProgram:
        """The engine's form, which always minimises. It shares no array with this record, which the check relies on."""
        given = self.matrix
        matrix = SparseMatrix(given.shape, given.rows.copy(), given.columns.copy(), given.values.copy())
        cost = objects(self.cost)
        limits = Bounds.of([*self.lower, *self.row_lower], [*self.upper, *self.row_upper])
        return LinearProgram(matrix, -cost if self.maximise else cost, limits)


def sparse_matrix(
    shape: tuple[int, int], rows: Sequence[int], columns: Sequence[int], values: Sequence[Rational]
) -> SparseMatrix:
    """The matrix with these entries, in any order. Zeros are dropped; no position may come twice."""
    numbers = objects(values)
    kept = numbers.astype(bool)
    return SparseMatrix(
        shape, np.array(rows, dtype=np.intp)[kept], np.array(columns, dtype=np.intp)[kept], numbers[kept]
    )


def _no_name(component: object) -> str | None:
    return None


@dataclass(frozen=True, eq=False)
class Translation:
    """A user's model as a `ProblemData`, with the names that its own objects got there (`None` for a stranger)."""

    data: ProblemData
    variable_name: Callable[[object], str | None] = _no_name
    constraint_name: Callable[[object], str | None] = _no_name
    first_point: Sequence[Rational | None] | None = None  # the user's values, by column, for an integer search to try
