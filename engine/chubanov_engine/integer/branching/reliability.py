"""Reliability branching (Achterberg, Koch and Martin, 2005): pseudocosts, and strong branching until they are known.

In a schedule the LP's objective hardly moves, so there the score favours the columns of the latest conflicts.
"""

import math
from enum import Enum, auto
from typing import NamedTuple

from chubanov_engine.integer.branching.pseudocosts import Pseudocosts
from chubanov_engine.integer.problem import Budget, Effort, Presolved, tuning
from chubanov_engine.integer.problem.ends import end_of, opposite
from chubanov_engine.integer.relaxation.highs import Relaxation
from chubanov_engine.numbers.rationals import Floats, Indices

_NO_RISE = 1e-9
_PRIOR_NODES = 10
_FLAT_GAIN = 1e-6  # of the mean gain


class Rule(Enum):
    PSEUDOCOSTS = auto()
    STRONG = auto()
    LAST_COLUMN = auto()  # as suits a reduced lattice basis


class Candidate(NamedTuple):
    score: float
    place: int  # among the fractional columns
    merits: tuple[float, float]  # of the upper and the lower child, apart from their gains


class Brancher:
    def __init__(self, problem: Presolved, pseudocosts: Pseudocosts, effort: Effort) -> None:
        self._gains, self._flat_gains = 2, 1
        self._nodes, self._conflicts = _PRIOR_NODES, 0
        self._pseudocosts, self._effort, self._given = pseudocosts, effort, problem.given_ends.item
        self._trials = Budget(effort, tuning.TRIALS)

    def observe(self, k: int, distance: float, gain: float) -> None:
        """The objective rose by `gain` when bound k moved `distance` past the LP's value; infinite if that failed."""
        if gain == math.inf:
            self._pseudocosts.records[self._given(k)].cutoffs += 1
        elif distance > 1e-6 and math.isfinite(gain):
            self._gains += 1
            self._flat_gains += gain <= _FLAT_GAIN * self._pseudocosts.mean_gain
            self._pseudocosts.observe_gain(self._given(k), max(gain, 0.0) / distance)

    def observe_inferences(self, k: int, count: int) -> None:
        self._nodes += 1
        self._pseudocosts.observe_inferences(self._given(k), count)

    def observe_conflict(self, ends: list[int], by_propagation: bool) -> None:
        self._nodes, self._conflicts = self._nodes + by_propagation, self._conflicts + by_propagation
        self._pseudocosts.observe_conflict(list(map(self._given, ends)))

    def ranked(self, columns: Indices, values: Floats) -> list[Candidate]:
        """A model is like a schedule if propagation closes its nodes, and half its branches gain nothing in the LP."""
        ends, history = [self._given(end_of(column, False)) for column in columns.tolist()], self._pseudocosts
        likeness = self._conflicts / self._nodes * min(2 * self._flat_gains / self._gains, 1.0) ** 2
        blames = [history.blame(k) + history.blame(opposite(k)) if likeness else 0.0 for k in ends]
        weight, candidates = tuning.BLAME_WEIGHT * likeness / (sum(blames) / len(ends) + 0.2), []
        for place, (k, value, blame) in enumerate(zip(ends, values.tolist(), blames, strict=True)):
            (up, above), (down, below) = history.estimate(k, -value % 1), history.estimate(opposite(k), value % 1)
            above, below = above + weight * blame, below + weight * blame
            candidates.append(Candidate((up + above) * (down + below), place, (above, below)))
        return sorted(candidates, reverse=True)

    def by_strong_branching(
        self, columns: Indices, values: Floats, bounds: Floats, lp: Relaxation, objective: float, limit: float
    ) -> int:
        """The place of the best column, after trials of those whose pseudocosts are not yet known."""
        history, best, idle = self._pseudocosts, (-1.0, 0), 0
        for score, place, (above, below) in self.ranked(columns, values)[: tuning.MOST_CANDIDATES]:
            k = end_of(columns.item(place), False)
            known = min(history.observations(self._given(k)), history.observations(self._given(opposite(k))))
            if known < tuning.RELIABLE and self._trials.left > 0:
                up, down = self._try(k, values.item(place), bounds, lp, objective, limit)
                score = (up / history.mean_gain + above) * (down / history.mean_gain + below)
            best, idle = max(best, (score, place)), 0 if score > best[0] else idle + 1
            if idle >= tuning.LOOKAHEAD or score == math.inf:
                break
        return best[1]

    def _try(self, k: int, value: float, bounds: Floats, lp: Relaxation, objective: float, limit: float) -> list[float]:
        """The rises of the objective in both children. The second is not tried if the first is cut off."""
        self._effort.tick()
        rises, left, start = [], self._trials.left, lp.snapshot()
        with self._trials:
            for end, passed in ((k, value), (opposite(k), -value)):
                (child := bounds.copy())[end] = math.ceil(passed)
                reached = lp.try_domain(child, limit, tuning.TRIAL_ITERATIONS)
                lp.resume(start)
                rises.append(0.0 if reached is None else math.inf if reached > limit else max(reached - objective, 0.0))
                self.observe(end, -passed % 1, rises[-1])
                if rises[-1] == math.inf:
                    return [math.inf, math.inf]
        if max(rises) <= _NO_RISE * (abs(objective) + lp.cost_unit):  # where the objective is flat, few trials tell
            self._trials.earn(4 * (self._trials.left - left))
        return rises
