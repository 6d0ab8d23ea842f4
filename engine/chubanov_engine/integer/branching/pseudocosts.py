"""What branching has done so far: the rise of the objective, the inferences, the cutoffs and the conflicts."""

import numpy as np

from chubanov_engine.numbers.rationals import Floats, Indices

_GAINS, _SOLVES, _CUTOFFS, _INFERENCES, _PROPAGATIONS, _CONFLICTS = range(6)
_CUTOFF_WEIGHT = 0.1  # these three are beside 1 for an average gain
_INFERENCE_WEIGHT = 0.01
_DISTANCE_WEIGHT = 1e-4
_DECAY = 0.97  # of the earlier conflicts, with each new one


class Pseudocosts:
    """By end of the program as given, so that they outlast a restart."""

    def __init__(self, column_count: int) -> None:
        self.table = np.zeros((6, 2 * column_count))
        self._totals = [0.0] * 6

    @property
    def mean_gain(self) -> float:
        return float(self._totals[_GAINS] / self._totals[_SOLVES]) if self._totals[_GAINS] else 1.0

    def observe_gain(self, k: int, gain: float) -> None:
        """Per unit of the distance that the bound moved past the LP's value."""
        self._count(k, _GAINS, gain)
        self._count(k, _SOLVES, 1)

    def observe_cutoff(self, k: int) -> None:
        self._count(k, _CUTOFFS, 1)

    def observe_inferences(self, k: int, count: int) -> None:
        self._count(k, _INFERENCES, count)
        self._count(k, _PROPAGATIONS, 1)

    def observe_conflict(self, ends: Indices) -> None:
        self.table[_CONFLICTS] *= _DECAY
        self.table[_CONFLICTS, ends] += 5

    def observations(self, ends: Indices) -> Floats:
        return np.asarray(self.table[_SOLVES, ends] + self.table[_CUTOFFS, ends])

    def estimates(self, ends: Indices, distances: Floats) -> tuple[Floats, Floats]:
        """The expected gains, and the merit of the inferences and cutoffs, both relative to the mean gain."""
        gains, solves, cutoffs, inferences, propagations, _ = self.table.take(ends, axis=1)
        mean_inferences = (self._totals[_INFERENCES] + 1) / (self._totals[_PROPAGATIONS] + 1)
        expected = (gains / self.mean_gain + 1e-9) / (solves + 1e-9) * distances  # the mean, where nothing is known
        merits = _CUTOFF_WEIGHT * cutoffs / (solves + cutoffs + 1) + _DISTANCE_WEIGHT * distances
        return expected, merits + _INFERENCE_WEIGHT * (inferences / mean_inferences + 0.1) / (propagations + 0.1)

    def blame(self, ends: Indices) -> Floats:
        """For each pair of bounds, the conflicts that rested on either, relative to the mean."""
        conflicts: Floats = self.table[_CONFLICTS, ends].sum(axis=1, keepdims=True)
        return conflicts / (float(conflicts.mean()) + 1)

    def add(self, table: Floats) -> None:
        self.table = np.maximum(self.table + table, 0.0)
        self._totals = self.table.sum(axis=1).tolist()

    def _count(self, k: int, kind: int, amount: float) -> None:
        self.table[kind, k] += amount
        self._totals[kind] += amount
