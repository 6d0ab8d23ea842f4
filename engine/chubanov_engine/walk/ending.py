"""How a walk ends."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from chubanov_engine.fold.normalize import Normalized
from chubanov_engine.numbers.rationals import Array
from chubanov_engine.numbers.run import Run
from chubanov_engine.subsolver.cone import Subsolver


@dataclass(frozen=True, eq=False)
class Ending:
    """The last point. With `multipliers`, one for each row, they prove that its error t > 0 is the least.

    Without them t = 0, or in floating point as near to it as the walk could get.
    """

    point: Array
    multipliers: Array | None = None


Walk: TypeAlias = Callable[[Normalized, Subsolver, Run], Ending]
