"""A named program in flat form: what readers and adapters produce, and what a `Problem` holds."""

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from gmpy2 import mpq

from chubanov._records.cost import CostFunction
from chubanov._records.doubts import NO_DOUBTS, Doubts
from chubanov._records.echoes import Echoes
from chubanov._records.logic import Logic, holds
from chubanov_engine.numbers.program import Bounds, LinearProgram
from chubanov_engine.numbers.rationals import ZERO, Rational, negated, objects
from chubanov_engine.numbers.sparse import SparseMatrix


@dataclass(frozen=True, eq=False, kw_only=True)
class ProblemData:
    """Every number is an `mpq`, a missing limit is `None`, and names are unique among their kind. Never changed."""

    variables: Sequence[str]
    lower: Sequence[Rational | None]
    upper: Sequence[Rational | None]
    objective: CostFunction
    constraints: Sequence[str]
    row_lower: Sequence[Rational | None]
    row_upper: Sequence[Rational | None]
    matrix: SparseMatrix
    integers: frozenset[int] = frozenset()  # positions in `variables`
    held: frozenset[int] = frozenset()  # those of the variables whose bounds no repair may move
    name: str = ""
    logic: Logic = field(default_factory=Logic)
    doubts: Doubts = NO_DOUBTS

    def __getstate__(self) -> dict[str, Any]:
        """What is cached stays behind."""
        return {part.name: getattr(self, part.name) for part in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Earlier releases pickled the objective as three fields, and some had no logic."""
        vars(self).update({"logic": Logic()} | state)
        if "objective" not in state:
            vars(self)["objective"] = CostFunction(*map(vars(self).pop, ("cost", "constant", "maximise")))

    @property
    def cost(self) -> Sequence[Rational]:
        """By variable, in the model's own sense. Raises `ModelError` if the objective is quadratic."""
        return self.objective.cost

    @property
    def constant(self) -> Rational:
        return self.objective.constant

    @property
    def maximise(self) -> bool:
        return self.objective.maximise

    def with_objective(self, **changes: Any) -> "ProblemData":
        """With these fields of its objective replaced."""
        return replace(self, objective=replace(self.objective, **changes))

    @property
    def is_quadratic(self) -> bool:
        return self.objective.quadratic is not None

    @property
    def linear_part(self) -> "ProblemData":
        """Without the objective's products. It has the same feasible points, but not the same optima."""
        return self._without_products if self.is_quadratic else self

    @cached_property
    def _without_products(self) -> "ProblemData":
        return self.with_objective(quadratic=None)

    @property
    def is_discrete(self) -> bool:
        return bool(self.integers or self.logic)

    def is_binary(self, column: int) -> bool:
        lower, upper = self.lower[column], self.upper[column]
        if lower is None or upper is None:
            return False
        return bool(lower > -1 and upper < 2 if column in self.integers else lower == upper and lower in (0, 1))

    def minimised(self, objective: Rational) -> Rational:
        """A value of the model's objective as one of the engine's, which is minimised and has no constant."""
        return self.constant - mpq(objective) if self.maximise else mpq(objective) - self.constant

    def continuous(self) -> "ProblemData":
        """Without its logic, and with no integer variables."""
        return replace(self.relaxed(), integers=frozenset())

    def relaxed(self) -> "ProblemData":
        """Without its logic: a conditional row has no limits, and a semi-continuous variable's bounds take in 0."""
        if not self.logic:
            return self
        lower, upper = list(self.lower), list(self.upper)
        for column in self.logic.semicontinuous:
            low, up = lower[column], upper[column]
            lower[column], upper[column] = (
                None if low is None else min(low, ZERO),
                None if up is None else max(up, ZERO),
            )
        return self._plain(lower, upper, self.logic.conditions.keys())

    def in_force_at(self, point: Sequence[Rational]) -> "ProblemData":
        """The rows and bounds that count at a point. Its sets and rules are left out."""
        if not self.logic:
            return self
        lower, upper = list(self.lower), list(self.upper)
        for column in self.logic.semicontinuous:
            if not point[column] and ((lower[column] or ZERO) > 0 or (upper[column] or ZERO) < 0):
                lower[column] = upper[column] = ZERO
        return self._plain(lower, upper, {row for row, case in self.logic.conditions.items() if not holds(case, point)})

    def _plain(
        self, lower: list[Rational | None], upper: list[Rational | None], lifted: Container[int]
    ) -> "ProblemData":
        row_lower, row_upper = (
            [None if row in lifted else limit for row, limit in enumerate(limits)]
            for limits in (self.row_lower, self.row_upper)
        )
        return replace(self, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper, logic=Logic())

    @cached_property
    def variable_positions(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.variables)}

    @cached_property
    def constraint_positions(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.constraints)}

    def take_program(self, program: LinearProgram) -> None:
        """One that equals `program` below, and was cheaper to make."""
        vars(self)["program"] = program

    @cached_property
    def program(self) -> LinearProgram:
        """The engine's form, which always minimises. It shares no array with this record, which the check relies on."""
        if self.logic:
            return self.relaxed().program
        given = self.matrix
        matrix = SparseMatrix(given.shape, given.rows.copy(), given.columns.copy(), given.values.copy())
        cost = objects(self.cost)
        limits = Bounds.of([*self.lower, *self.row_lower], [*self.upper, *self.row_upper])
        return LinearProgram(matrix, negated(cost) if self.maximise else cost, limits)


def sparse_matrix(
    shape: tuple[int, int], rows: Sequence[int], columns: Sequence[int], values: Sequence[Rational]
) -> SparseMatrix:
    """The matrix with these entries, in any order. Zeros are dropped; no position may come twice."""
    numbers = objects(values)
    kept = numbers.astype(bool)
    return SparseMatrix(
        shape, np.array(rows, dtype=np.intp)[kept], np.array(columns, dtype=np.intp)[kept], numbers[kept]
    )


def no_name(component: object) -> str | None:
    return None


@dataclass(frozen=True, eq=False)
class Translation:
    """A user's model as a `ProblemData`, with the names that its own objects got there (`None` for a stranger)."""

    data: ProblemData
    variable_name: Callable[[object], str | None] = no_name
    constraint_name: Callable[[object], str | None] = no_name
    first_point: Sequence[Rational | None] | None = None  # the user's values, by column, for an integer search to try
    echoes: Echoes | None = None  # of the model's earlier solves, with what they meant for this reading
