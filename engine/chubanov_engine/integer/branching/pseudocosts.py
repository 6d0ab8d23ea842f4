"""What branching has done so far: the rise of the objective, the inferences, the cutoffs and the conflicts."""

from collections import defaultdict
from dataclasses import dataclass

_CUTOFF_WEIGHT, _INFERENCE_WEIGHT, _DISTANCE_WEIGHT = 0.3, 0.02, 1e-4  # beside 1 for an average gain
_DECAY = 0.97  # of the earlier conflicts, with each new one


@dataclass(slots=True)
class Record:
    gains: float = 0.0  # per unit of the distance that the bound moved past the LP's value
    solves: int = 0
    cutoffs: int = 0
    inferences: int = 0
    propagations: int = 0
    blame: float = 0.0  # for conflicts, as it was at the last of them
    last_conflict: int = 0


class Pseudocosts:
    """By end of the program as given, so that they outlast a restart."""

    def __init__(self) -> None:
        self.records, self._total = defaultdict[int, Record](Record), Record(inferences=1, propagations=1)
        self.mean_gain = 1.0

    def observe_gain(self, k: int, gain: float) -> None:
        for record in (self.records[k], total := self._total):
            record.gains, record.solves = record.gains + gain, record.solves + 1
        self.mean_gain = total.gains / total.solves or 1.0

    def observe_inferences(self, k: int, count: int) -> None:
        for record in (self.records[k], self._total):
            record.inferences, record.propagations = record.inferences + count, record.propagations + 1

    def observe_conflict(self, ends: list[int]) -> None:
        self._total.last_conflict += 1
        for k in ends:
            self.records[k].blame, self.records[k].last_conflict = self.blame(k) + 1, self._total.last_conflict

    def blame(self, k: int) -> float:
        record = self.records[k]
        return record.blame * _DECAY ** max(self._total.last_conflict - record.last_conflict, 0)

    def observations(self, k: int) -> int:
        return self.records[k].solves + self.records[k].cutoffs

    def estimate(self, k: int, distance: float) -> tuple[float, float]:
        """The expected gain, and the merit of the inferences and cutoffs, both relative to the mean gain."""
        own, total = self.records[k], self._total
        gain = distance * (own.gains / own.solves / self.mean_gain if own.solves else 1.0)
        inferences = (own.inferences * total.propagations / total.inferences + 0.1) / (own.propagations + 0.1)
        cutoffs = own.cutoffs / (own.solves + own.cutoffs + 1)
        return gain, _CUTOFF_WEIGHT * cutoffs + _INFERENCE_WEIGHT * inferences + _DISTANCE_WEIGHT * distance

    def merge(self, other: "Pseudocosts") -> None:
        """Take the records in which another search knows more."""
        self.records |= {
            k: record for k, record in other.records.items() if other.observations(k) > self.observations(k)
        }
        if other._total.solves > self._total.solves:
            self._total, self.mean_gain = other._total, other.mean_gain
