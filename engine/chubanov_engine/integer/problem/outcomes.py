"""What the search is asked for, and how it can end. Objectives are the engine's: minimised, and with no constant."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from chubanov_engine.numbers.rationals import ZERO, Array, Rational

Reason: TypeAlias = Literal["gap_limit", "time_limit", "interrupted"]


@dataclass(frozen=True)
class Limits:
    """When to stop early, and how the user's objective reads: sign * (cost . x) + constant."""

    relative_gap: Rational = ZERO  # of the size of the user's objective at the best point
    absolute_gap: Rational = ZERO
    sign: int = 1
    constant: Rational = ZERO

    def shown(self, objective: Rational) -> Rational:
        return self.sign * objective + self.constant

    def allowance(self, objective: Rational) -> Rational:
        """How far below the best point's objective a bound may stay."""
        return max(self.absolute_gap, self.relative_gap * abs(self.shown(objective)))


@dataclass(frozen=True, eq=False)
class Optimal:
    values: Array  # by column
    objective: Rational


@dataclass(frozen=True, eq=False)
class Infeasible:
    """Every leaf of the proof is empty."""


@dataclass(frozen=True, eq=False)
class Unbounded:
    """The point and the ray are the whole proof."""

    values: Array
    ray: Array  # whole on the integer columns


@dataclass(frozen=True, eq=False)
class Stopped:
    reason: Reason
    values: Array | None  # the best point
    objective: Rational | None
    bound: Rational | None  # below the objective; without one, the proof is unfinished


Outcome: TypeAlias = Optimal | Infeasible | Unbounded | Stopped
