"""Reliability branching (Achterberg, Koch and Martin, 2005): pseudocosts, and strong branching until they are known."""

import math

import numpy as np

from chubanov_engine.integer.problem.presolved import Presolved
from chubanov_engine.integer.relaxation.highs import Relaxation
from chubanov_engine.numbers.rationals import Floats, Indices
from chubanov_engine.numbers.run import Run

_RELIABLE = 2  # observations in each direction
_MOST_TRIALS = 30
_LOOKAHEAD = 6  # trials in a row that find nothing better
_TRIAL_ITERATIONS = 60
_FREE_TRIALS = 1000  # beyond these, one for every other node
_FRUITLESS_TRIAL = 5  # one that moves nothing counts as so many, for where the objective is flat few will
_NO_RISE = 1e-9
_FAILURE_WEIGHT = 0.1


class Pseudocosts:
    """What branching has done so far, by bound of the program as given, so that it outlasts a restart."""

    def __init__(self, column_count: int) -> None:
        self.table = np.zeros((3, 2 * column_count))  # gains per unit, their count, and the count of closed children
        self.totals = np.zeros(3)

    def observe(self, k: int, gain: float) -> None:
        self.table[0, k] += gain
        self.table[1, k] += 1
        self.totals[0] += gain
        self.totals[1] += 1

    def observe_failure(self, k: int) -> None:
        self.table[2, k] += 1
        self.totals[2] += 1

    def add(self, table: Floats) -> None:
        self.table += table
        self.totals = self.table.sum(axis=1)


class Brancher:
    def __init__(self, problem: Presolved, pseudocosts: Pseudocosts, run: Run) -> None:
        self._pseudocosts, self._run = pseudocosts, run
        self._given = (2 * problem.columns[:, None] + np.arange(2)).ravel()
        self._trials_left = float(_FREE_TRIALS)

    def observe(self, k: int, distance: float, gain: float) -> None:
        """The objective rose by `gain` when bound k moved `distance` past the LP's value; infinite if that failed."""
        if gain == math.inf:
            self._pseudocosts.observe_failure(self._given[k])
        elif distance > 1e-6 and math.isfinite(gain):
            self._pseudocosts.observe(self._given[k], max(gain, 0.0) / distance)

    def choose(self, columns: Indices, values: Floats, lp: Relaxation | None, objective: float, limit: float) -> int:
        """The position of the best among the fractional columns."""
        if len(columns) == 1:
            return 0
        self._trials_left += 0.5
        total, count, _ = self._pseudocosts.totals.tolist()
        mean = total / count if total else 1.0
        gains, counts, failures = self._pseudocosts.table[:, self._given.reshape(-1, 2)[columns].T]
        fractions = values - np.floor(values)
        distances = np.array([1 - fractions, fractions])
        expected = np.where(counts > 0, gains / np.maximum(counts, 1), mean) * distances / mean
        risks = _FAILURE_WEIGHT * failures / (counts + failures + 1) + 1e-4 * distances
        scores = (expected + risks).prod(axis=0)
        unreliable = (counts + failures).min(axis=0) < _RELIABLE
        if lp is None or self._trials_left < 0 or not unreliable.any():
            return int(scores.argmax())

        start, best, best_score, idle = lp.snapshot(), 0, -1.0, 0
        for position in np.argsort(-scores)[:_MOST_TRIALS].tolist():
            if unreliable[position]:
                rises = self._try(lp, start, int(columns[position]), float(values[position]), objective, limit)
                if math.inf in rises:
                    best = position
                    break
                scores[position] = (np.array(rises) / mean + risks[:, position]).prod()
            idle += 1
            if scores[position] > best_score:
                best, best_score, idle = position, scores[position], 0
            if idle >= _LOOKAHEAD:
                break
        return best

    def _try(
        self, lp: Relaxation, start: object, column: int, value: float, objective: float, limit: float
    ) -> list[float]:
        self._run.tick()
        floor, rises = math.floor(value), []
        for k, bound, distance in ((2 * column, floor + 1, floor + 1 - value), (2 * column + 1, -floor, value - floor)):
            reached = lp.try_bound(k, bound, limit, _TRIAL_ITERATIONS)
            lp.resume(start)
            rises.append(0.0 if reached is None else math.inf if reached > limit else max(reached - objective, 0.0))
            self.observe(k, distance, rises[-1])
            if rises[-1] == math.inf:
                break
        self._trials_left -= 1 if max(rises) > _NO_RISE * (abs(objective) + lp.cost_unit) else _FRUITLESS_TRIAL
        return rises
