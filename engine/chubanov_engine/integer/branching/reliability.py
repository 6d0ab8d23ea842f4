"""Reliability branching (Achterberg, Koch and Martin, 2005): pseudocosts, and strong branching until they are known.

In a schedule the LP's objective hardly moves, so there the score favours the columns of the latest conflicts.
"""

import math
from enum import Enum, auto

import numpy as np

from chubanov_engine.integer.branching.pseudocosts import Pseudocosts
from chubanov_engine.integer.problem import Budget, Effort, Presolved, tuning
from chubanov_engine.integer.problem.ends import end_of
from chubanov_engine.integer.relaxation.highs import Relaxation
from chubanov_engine.numbers.rationals import Floats, Indices

_NO_RISE = 1e-9
_BLAME_WEIGHT = 10.0  # beside 1 for an average gain, as far as the model is like a schedule
_PRIOR_NODES = 10
_UP_AND_DOWN = np.array([1.0, -1.0])
_FLAT_GAIN = 1e-6  # of the mean gain


class Rule(Enum):
    PSEUDOCOSTS = auto()
    STRONG = auto()
    LAST_COLUMN = auto()  # as suits a reduced lattice basis


class Brancher:
    def __init__(self, problem: Presolved, pseudocosts: Pseudocosts, effort: Effort) -> None:
        self._gains, self._flat_gains = 2, 1
        self._nodes, self._conflicts = _PRIOR_NODES, 0
        self._pseudocosts, self._effort, self._given = pseudocosts, effort, problem.given_ends
        self._trials = Budget(effort, tuning.TRIALS)

    def observe(self, k: int, distance: float, gain: float) -> None:
        """The objective rose by `gain` when bound k moved `distance` past the LP's value; infinite if that failed."""
        if gain == math.inf:
            self._pseudocosts.observe_cutoff(self._given[k])
        elif distance > 1e-6 and math.isfinite(gain):
            self._gains += 1
            self._flat_gains += gain <= _FLAT_GAIN * self._pseudocosts.mean_gain
            self._pseudocosts.observe_gain(self._given[k], max(gain, 0.0) / distance)

    def observe_inferences(self, k: int, count: int) -> None:
        self._nodes += 1
        self._pseudocosts.observe_inferences(self._given[k], count)

    def observe_conflict(self, ends: list[int], by_propagation: bool) -> None:
        self._nodes, self._conflicts = self._nodes + by_propagation, self._conflicts + by_propagation
        self._pseudocosts.observe_conflict(self._given[ends])

    def by_pseudocosts(self, columns: Indices, values: Floats) -> int:
        """The position of the best among the fractional columns."""
        return int(np.add(*self._estimates(*_children(columns, values)[::2])).prod(axis=1).argmax())

    def by_strong_branching(
        self, columns: Indices, values: Floats, bounds: Floats, lp: Relaxation, objective: float, limit: float
    ) -> int:
        """The same, with trials of the best whose pseudocosts are not yet known."""
        ends, new, distances = _children(columns, values)
        expected, merits = self._estimates(ends, distances)
        scores = (expected + merits).prod(axis=1)
        order = (-scores).argsort()[: tuning.MOST_CANDIDATES]
        if self._trials.left <= 0:
            return int(order[0])
        known = self._pseudocosts.observations(self._given[ends[order]]).min(axis=1)
        start, best, idle = None, int(order[0]), 0
        for position in order[known < tuning.RELIABLE].tolist():
            start, children = (
                start or lp.snapshot(),
                zip(ends[position], new[position], distances[position], strict=True),
            )
            if math.inf in (rises := self._try(lp, start, bounds, list(children), objective, limit)):
                return position  # type: ignore[no-any-return]
            scores[position] = (np.array(rises) / self._pseudocosts.mean_gain + merits[position]).prod()
            best, idle = int(order[scores[order].argmax()]), 0 if scores[position] >= scores[best] else idle + 1
            if idle >= tuning.LOOKAHEAD or self._trials.left <= 0:
                break
        return best

    def _estimates(self, ends: Indices, distances: Floats) -> tuple[Floats, Floats]:
        """A model is like a schedule if propagation closes its nodes, and half its branches gain nothing in the LP."""
        expected, merits = self._pseudocosts.estimates(self._given[ends], distances)
        if likeness := self._conflicts / self._nodes * min(2 * self._flat_gains / self._gains, 1.0) ** 2:
            merits += _BLAME_WEIGHT * likeness * self._pseudocosts.blame(self._given[ends])
        return expected, merits

    def _try(
        self,
        lp: Relaxation,
        start: object,
        bounds: Floats,
        children: list[tuple[int, float, float]],
        objective: float,
        limit: float,
    ) -> list[float]:
        self._effort.tick()
        rises, left = [], self._trials.left
        with self._trials:
            for k, bound, distance in children:
                (child := bounds.copy())[k] = bound
                reached = lp.try_domain(child, limit, tuning.TRIAL_ITERATIONS)
                lp.resume(start)
                rises.append(0.0 if reached is None else math.inf if reached > limit else max(reached - objective, 0.0))
                self.observe(k, distance, rises[-1])
                if rises[-1] == math.inf:
                    break
        if max(rises) <= _NO_RISE * (abs(objective) + lp.cost_unit):  # where the objective is flat, few trials tell
            self._trials.earn(4 * (self._trials.left - left))
        return rises


def _children(columns: Indices, values: Floats) -> tuple[Indices, Floats, Floats]:
    """For each column, up and then down: the bound that moves, its new value, and its distance from the LP's."""
    signed = values[:, None] * _UP_AND_DOWN
    new = np.floor(values)[:, None] * _UP_AND_DOWN + (_UP_AND_DOWN > 0)
    return end_of(columns[:, None], _UP_AND_DOWN < 0), new, new - signed
