"""The bounds of one node at a time. A node keeps only what it changed, so memory does not grow with the columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from chubanov._proof.integer.entries import plain
from chubanov._records.data import ProblemData
from chubanov_engine.numbers.rationals import Rational

Bound = TypeVar("Bound")


@dataclass(slots=True, eq=False, repr=False)
class Changes(Generic[Bound]):
    """A box: that of `parent`, with new bounds on distinct literals. `None` is the first box."""

    parent: "Changes[Bound] | None"
    literals: Sequence[int]
    bounds: Sequence[Bound]
    depth: int = 0

    def __post_init__(self) -> None:
        self.depth = self.parent.depth + 1 if self.parent else 0


class Box(Generic[Bound]):
    def __init__(self, bounds: list[Bound | None]) -> None:
        self.bounds = bounds  # by literal; `None` where there is none
        self._trail: list[tuple[Changes[Bound], list[Bound | None]]] = []  # each with the bounds that it replaced

    def move_to(self, target: Changes[Bound] | None) -> None:
        trail, descent = self._trail, []
        while target and not (target.depth < len(trail) and trail[target.depth][0] is target):
            descent.append(target)
            target = target.parent
        while len(trail) > (target.depth + 1 if target else 0):
            changes, replaced = trail.pop()
            self._set(changes.literals, replaced)
        for changes in reversed(descent):
            trail.append((changes, [self.bounds[literal] for literal in changes.literals]))
            self._set(changes.literals, changes.bounds)

    def _set(self, literals: Sequence[int], bounds: Sequence[Bound | None]) -> None:
        for literal, bound in zip(literals, bounds, strict=True):
            self.bounds[literal] = bound


def model_bounds(data: ProblemData) -> list[Rational | None]:
    """By literal, as given."""
    bounds: list[Rational | None] = []
    for lower, upper in zip(data.lower, data.upper, strict=True):
        bounds += None if lower is None else plain(lower), None if upper is None else -plain(upper)
    return bounds


def ceiling(number: Rational) -> int:
    return int(-(-number.numerator // number.denominator))
