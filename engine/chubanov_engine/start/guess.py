"""What a start is given, and what it hands to the exact stages."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from chubanov_engine.basis.status import Basis
from chubanov_engine.numbers.program import LinearProgram
from chubanov_engine.numbers.rationals import Floats, Indices
from chubanov_engine.numbers.run import Run


@dataclass(frozen=True, eq=False)
class FloatProgram:
    """A `LinearProgram` in doubles, with infinities for missing bounds."""

    rows: Indices
    columns: Indices
    entries: Floats
    cost: Floats
    lower: Floats
    upper: Floats
    is_correction: bool = False  # of a basis that is nearly right, which is not worth a solve from nothing

    @staticmethod
    def of(program: LinearProgram) -> "FloatProgram":
        matrix = program.matrix
        return FloatProgram(
            matrix.rows, matrix.columns, matrix.float_values, program.float_cost, *program.bounds.floats
        )

    @property
    def column_count(self) -> int:
        return len(self.cost)

    @property
    def row_count(self) -> int:
        return len(self.lower) - len(self.cost)


@dataclass(frozen=True, eq=False)
class Guess:
    """Whether an optimum seems to exist, and perhaps a basis: it may be wrong, singular or of the wrong count."""

    basis: Basis | None
    has_optimum: bool = True


NO_GUESS = Guess(None)

Guesser: TypeAlias = Callable[[FloatProgram, Basis | None, Run], Guess | None]
"""Guesses from a program and, if there is one, an earlier basis that it may start from. `None` means that it failed."""
