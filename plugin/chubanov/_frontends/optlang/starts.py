"""Which earlier solution the next solve starts from.

cobrapy changes a bound, solves, and puts the bound back. The next knockout is then nearer to the model before that
change than to the last one solved, above all if that knockout was lethal.
"""

from collections.abc import Iterator
from itertools import compress, count
from operator import is_not

from chubanov._api.solution import Solution
from chubanov._records.answer import Status
from chubanov._records.data import ProblemData


class Starts:
    """The last solution, and the one that it started from."""

    def __init__(self, last: Solution | None = None) -> None:
        self._last = last
        self._origin: Solution | None = None

    def note(self, solution: Solution, origin: Solution | None) -> None:
        if solution._data is not None:
            self._last, self._origin = solution, origin

    def nearest(self, data: ProblemData | None) -> Solution | None:
        if data is None or self._last is None or self._origin is None or not _has_other_bounds_only(self._origin, data):
            return self._last
        if not _has_other_bounds_only(self._last, data):
            return self._origin
        return min(self._last, self._origin, key=lambda solution: _distance(solution, data))


def _has_other_bounds_only(solution: Solution, data: ProblemData) -> bool:
    """And is the optimum of a linear program."""
    old = solution._data
    if old is None or solution.status != Status.OPTIMAL or solution._integer:
        return False
    is_same = old.matrix is data.matrix and old.cost is data.cost and old.maximise == data.maximise
    return is_same and old.row_lower is data.row_lower and old.row_upper is data.row_upper


def _distance(solution: Solution, data: ProblemData) -> tuple[int, int]:
    """How many of the bounds that have changed disturb the optimum, and how many have changed."""
    values, prices = solution.values.vector, solution.reduced_costs.vector.entries
    changed = set(_changed_columns(solution, data))
    disturbing = 0
    for column in changed:
        value, low, up = values[column], data.lower[column], data.upper[column]
        disturbing += bool(prices[column] or (low is not None and value < low) or (up is not None and value > up))
    return disturbing, len(changed)


def _changed_columns(solution: Solution, data: ProblemData) -> Iterator[int]:
    assert solution._data is not None
    for old, new in ((solution._data.lower, data.lower), (solution._data.upper, data.upper)):
        if old is not new:
            yield from (k for k in compress(count(), map(is_not, old, new)) if old[k] != new[k])
