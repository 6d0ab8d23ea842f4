"""A limit on the work of the subsolvers that may take exponential time, or never end.

Work is counted in steps, not seconds, so the same input always takes the same path. A step costs about one product of
the cone's matrix with a vector.
"""

from collections.abc import Callable
from dataclasses import dataclass

from chubanov_engine.numbers.run import Run
from chubanov_engine.subsolver.cone import Answer, Blocked, Cone, Direction


class GiveUp(Exception):
    """The budget is spent, or rounding has left a search with no way on."""


@dataclass
class Budget:
    steps: int
    run: Run

    def spend(self, steps: int = 1) -> None:
        self.run.tick()
        self.steps -= steps
        if self.steps < 0:
            raise GiveUp


@dataclass(frozen=True)
class Budgeted:
    """A search as a `Subsolver`, which answers `None` when it gives up or when rounding has spoiled its answer."""

    search: Callable[[Cone, Budget], Direction | Blocked]
    steps_per_row: int

    def __call__(self, cone: Cone, run: Run) -> Answer:
        try:
            answer = self.search(cone, Budget(self.steps_per_row * len(cone.rows), run))
        except (GiveUp, RecursionError):  # the recurrent methods can nest as deep as the cone has rows
            return None
        return answer if _holds(answer, cone) else None


def _holds(answer: Direction | Blocked, cone: Cone) -> bool:
    if isinstance(answer, Direction):
        return bool((cone.rows @ answer.vector > 0).all())
    multipliers = answer.multipliers
    noise = cone.arithmetic.tolerance(0.7) * (multipliers @ abs(cone.rows)).max()
    return bool(multipliers.min() >= 0 and multipliers.max() > 0 and abs(multipliers @ cone.rows).max() <= noise)
