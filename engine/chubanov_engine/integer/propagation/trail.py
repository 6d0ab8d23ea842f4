"""The trail of a domain: its new bounds in their order, each with its reason, and how the proof says so."""

from collections.abc import Callable
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from chubanov_engine.integer.problem import Presolved
from chubanov_engine.integer.problem.ends import opposite
from chubanov_engine.integer.proof.log import NO_MULTIPLIERS
from chubanov_engine.integer.proof.steps import Implied, Multipliers
from chubanov_engine.numbers.rationals import Array


class Reason(Protocol):
    """One side of a row that the proof has."""

    row: int
    sign: int
    ends: list[int]  # on whose bounds its slack rests


Entry: TypeAlias = tuple[int, float, Reason | None]  # an end and its new bound. A decision has no reason
Trail: TypeAlias = list[Entry]


class Conflict(NamedTuple):
    needs: list[int]  # the ends that it rests on
    multipliers: Multipliers = NO_MULTIPLIERS  # none if two bounds cross
    is_tie: bool = False  # the cutoff can be met, but not with a better point
    violated: Reason | None = None  # held, as the proof forgets a clause once nothing refers to it

    @staticmethod
    def of(violated: Reason, is_tie: bool = False) -> "Conflict":
        multipliers = Multipliers(np.array([violated.row]), np.array([violated.sign]), 1)
        return Conflict(violated.ends, multipliers, is_tie, violated)


def behind(trail: Trail, needed: set[int], is_given: Callable[[Entry], bool] = lambda _: False) -> Trail:
    """The part of a trail that some ends rest on, back to the bounds that are given. It uses up `needed`."""
    kept, last, spared = Trail(), None, -1
    for entry in reversed(trail):
        if entry[0] in needed:
            end, _, reason = entry
            needed.remove(end)
            if is_given(entry) or reason is None:
                continue
            kept.append(entry)
            if reason is last:
                needed.add(spared)
                continue
            # A new bound rests on every term of its reason but that of its own column.
            last, spared = reason, opposite(end)
            was_needed = spared in needed
            needed.update(reason.ends)
            if not was_needed:
                needed.remove(spared)
    return kept[::-1]


def as_steps(problem: Presolved, trail: Trail, exact: Array | None = None) -> tuple[Implied, ...]:
    """With the trail's own bounds, or with tighter ones. It must have no decisions."""
    if not trail:
        return ()
    ends, bounds, reasons = zip(*trail, strict=True)
    rows, values = np.array([each.row for each in reasons]), np.array(bounds) if exact is None else exact
    return (Implied(rows, *problem.in_columns(np.array(ends), values)),)
