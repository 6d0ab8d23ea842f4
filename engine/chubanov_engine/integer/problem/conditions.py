"""Conditional rows: each counts only where a binary column has one of its values.

In the program itself such a row has no limits, so that whatever does not know of conditions sees a relaxation.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from chubanov_engine.numbers.program import LinearProgram
from chubanov_engine.numbers.rationals import Rational


class Condition(NamedTuple):
    """Where the column has the value, the row is at least `lower`. The row has no term on that column."""

    column: int
    value: bool
    lower: Rational


Conditions: TypeAlias = Mapping[int, Condition]  # by row


def with_lower_limits(program: LinearProgram, limits: Mapping[int, Rational]) -> LinearProgram:
    if not limits:
        return program
    lower, has_lower = program.bounds.lower.copy(), program.bounds.has_lower.copy()
    for row, limit in limits.items():
        lower[program.column_count + row], has_lower[program.column_count + row] = limit, True
    return replace(program, bounds=replace(program.bounds, lower=lower, has_lower=has_lower))
