"""Which inequalities deserve exact arithmetic. A mistake here can only cost a reduction, or time."""

import numpy as np

from chubanov_engine.integer.problem.presolved import Presolved
from chubanov_engine.integer.propagation.inequalities import Inequalities
from chubanov_engine.numbers.rationals import Mask

_NOISE = 1e-13


class Screen:
    def __init__(self, problem: Presolved) -> None:
        self.problem, self.inequalities = problem, Inequalities(problem)
        each = self.inequalities
        self._best, self._worst = (
            -each.weights * problem.domain[each.bounds],
            each.weights * problem.domain[each.bounds ^ 1],
        )
        self._integer = problem.integer[each.bounds >> 1]

    def may_propagate(self) -> Mask:
        each, is_missing = self.inequalities, np.isinf(self._best)
        best = np.where(is_missing, 0.0, self._best)
        slacks, missing = each.total(best) - each.sides, each.total(is_missing)
        noise = _NOISE * (each.total(abs(best)) + abs(each.sides))
        gains = best - self._worst - (slacks + noise)[each.owners]
        is_worthwhile = (
            self._integer | (gains > 0.04 * (best - self._worst)) | np.isinf(gains) | (each.lengths == 1)[each.owners]
        )
        moves = (gains > 0) & is_worthwhile & (missing[each.owners] == is_missing)
        return self._or_all((each.total(moves) > 0) | ((missing == 0) & (slacks < 0)) | (each.lengths < 2))

    def may_tighten(self) -> Mask:
        """Those that may be redundant, or have a weight to clip, or a side to round."""
        each = self.inequalities
        needs = each.sides - each.total(self._worst)
        is_redundant = np.isfinite(needs) & (needs <= _NOISE * (each.total(abs(self._worst)) + abs(each.sides)))
        has_large = each.total(self._integer & (each.weights > needs[each.owners] * (1 + 1e-7))) > 0
        is_whole = (each.total(each.weights % 1 != 0) == 0) & (each.sides % 1 == 0) & (abs(each.sides) < 1e6)
        is_round = is_whole & (each.total(each.weights == 1) > 0)
        return self._or_all(is_redundant | has_large | ((each.total(~self._integer) == 0) & ~is_round))

    def _or_all(self, chosen: Mask) -> Mask:
        return np.where(self.inequalities.is_extreme, True, chosen)
