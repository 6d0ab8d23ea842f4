"""Bound propagation on the rows and the cutoff: the one propagator of presolve, probing and nodes.

It visits the inequalities that a new bound touches, one by one in plain Python. Where they are many, arrays first find
those that can give a bound. A slack is summed with a bound on its rounding errors, so no new bound is tighter than the
exact one. Continuous columns get bounds on a fine grid, so a row of whole numbers has no error at all, which keeps
ties. Cuts are left out, as they are long and imply little.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import chain
from operator import itemgetter, mul
from typing import Any

import numpy as np

from chubanov_engine.integer.problem import LARGEST_WHOLE, WIDEST, Effort, Presolved, rounded_down
from chubanov_engine.integer.problem.ends import opposite
from chubanov_engine.integer.propagation.inequalities import Inequalities
from chubanov_engine.integer.propagation.trail import Conflict, Trail
from chubanov_engine.integer.relaxation.safe_bound import ROUNDOFF
from chubanov_engine.numbers.rationals import Floats, Indices, Mask, Rational, objects

_FINENESS = 2.0**16  # grid points in a unit of a continuous column
_EXACT_SIZE = LARGEST_WHOLE / _FINENESS
_LEAST_GAIN = 0.01  # of a continuous column's range: smaller steps can go on for ever
_MOST_PASSES = 30
_TINY = 1e-300
_WORK_OF_A_VISIT, _WORK_OF_A_TERM, _WORK_OF_A_BOUND = 1.2, 0.08, 3.0
_WORK_OF_A_SCREEN, _WORK_OF_AN_ENTRY = 40.0, 0.015


@dataclass(slots=True, eq=False)
class Inequality:
    """One side of a row. The terms that can take the most slack come first."""

    row: int
    sign: int
    side: float
    ends: list[int]  # on whose bounds its slack rests
    others: list[int]  # the opposite ends, which it can move
    weights: list[float]
    spans: list[float]  # how much slack each term can take
    pick: Callable[[Any], Sequence[float]]  # the bounds of its ends, from a domain
    is_whole: bool
    least_slack: float = 0.0


class Propagator:
    def __init__(self, problem: Presolved, effort: Effort, *, continuous: bool = True) -> None:
        """Without `continuous`, only integer columns get new bounds."""
        self.problem, self._effort = problem, effort
        self.is_integer = problem.integer.repeat(2)  # by end
        self.moves_continuous = continuous and problem.is_mixed
        rows = ~problem.is_extreme & ~problem.is_cut & (problem.starts[1:] > problem.starts[:-1])
        self.inequalities = each = Inequalities(problem, rows, with_cutoff=True)
        shares = np.where(self.is_integer, 1.0, 1 - _LEAST_GAIN if continuous else 0.0)
        # By term: its opposite end, and the negated weight at which the column's range counts towards a new bound.
        self._others, self._takes = opposite(each.ends), -each.weights * shares[each.ends]
        self._visit_work = (_WORK_OF_A_VISIT + _WORK_OF_A_TERM * each.lengths).data
        self._screen_work = _WORK_OF_A_SCREEN + _WORK_OF_AN_ENTRY * len(each.ends)
        self._cutoff: Rational | None = None
        self.inequality, self.users = cache(self._inequality), cache(self._users)

    def set_cutoff(self, cutoff: Rational | None, *, ties_fail: bool = False) -> None:
        """With `ties_fail`, it is a conflict if the objective can be no less than the cutoff."""
        if cutoff is None or cutoff == self._cutoff or not self.inequalities.has_cutoff:
            return
        side, last = self.problem.offset - cutoff, self.inequality(len(self.inequalities.sides) - 1)
        if abs(side) < WIDEST:
            self._cutoff, last.least_slack = cutoff, _TINY if ties_fail else 0.0
            last.side = self.inequalities.sides[-1] = rounded_down(objects([side])).item()
            last.is_whole = side.denominator == 1 and self._is_whole(-1)

    def propagate(self, domain: Floats, trail: Trail, changed: list[int] | None = None) -> Conflict | None:
        """Tighten a domain in place. It may have been propagated before, but for the cutoff and some `changed` ends."""
        bounds, queue, passes, inf = domain.data, self._queue(domain, changed), 0, math.inf
        if self._cutoff is not None:
            queue[len(self.inequalities.sides) - 1] = None
        while queue and passes < _MOST_PASSES:
            first = len(trail)
            for each in map(self.inequality, queue):
                slack = -each.side - sum(map(mul, each.weights, each.pick(bounds)))
                is_active = slack <= each.spans[0] or slack == inf
                if is_active and (conflict := self._visit(each, slack, bounds, trail)):
                    return conflict
            changed = list(map(itemgetter(0), trail[first:]))
            self._effort.work += _WORK_OF_A_BOUND * len(changed)
            # A pass that fixes a column does not count, so a long chain of implications is followed to its end.
            passes += not any(bounds[end] == -bounds[opposite(end)] for end in changed)
            queue = self._queue(domain, changed) if changed else {}
        return None

    def _queue(self, domain: Floats, changed: list[int] | None) -> dict[int, None]:
        """The inequalities that the changed ends touch. Of many, it has only those that seem to give a bound."""
        each, starts = self.inequalities, self.inequalities.starts[:-1]
        if changed is None or not len(starts) or _WORK_OF_A_BOUND * len(changed) < self._screen_work:
            touched: Iterable[int] = range(len(starts)) if changed is None else chain(*map(self.users, changed))
            if (work := sum(map(self._visit_work.__getitem__, queue := dict.fromkeys(touched)))) <= self._screen_work:
                self._effort.work += work
                return queue
        own, is_changed = domain[each.ends], np.full(len(domain), changed is None)
        is_changed[changed or []] = True
        slacks = -each.sides - np.add.reduceat(each.weights * own, starts)
        is_due = slacks < np.fmax.reduceat(self._takes * (own + domain[self._others]), starts)
        is_due[-1] |= each.has_cutoff
        if not self.problem.is_boxed:
            is_due |= np.add.reduceat(np.isinf(own), starts, dtype=np.intp) == 1
        due = (is_due & np.logical_or.reduceat(is_changed[each.ends], starts)).nonzero()[0].tolist()
        self._effort.work += self._screen_work + sum(map(self._visit_work.__getitem__, due))
        return dict.fromkeys(due)

    def _visit(self, each: Inequality, slack: float, bounds: Any, trail: Trail) -> Conflict | None:
        """Take the bounds that follow from one inequality, whose slack is roughly known."""
        moving, is_open = [], slack == math.inf
        for span, weight, end, other in zip(each.spans, each.weights, each.ends, each.others):  # noqa: B905
            if span <= slack:
                break
            if -weight * (bounds[end] + bounds[other]) > slack:
                moving.append((weight, end, other))
        if not moving and 0 < slack < math.inf:
            return None
        own = each.pick(bounds)
        if is_open:  # only a column whose bound is the one that is missing can gain
            if own.count(-math.inf) != 1 or not each.spans[place := own.index(-math.inf)]:
                return None
            moving = [(each.weights[place], each.ends[place], each.others[place])]
            own = [*own[:place], 0.0, *own[place + 1 :]]
        products = list(map(mul, each.weights, own))
        size = sum(map(abs, products)) + abs(each.side)
        error = 0.0 if each.is_whole and size < _EXACT_SIZE else (len(own) + 6) * ROUNDOFF * size
        slack = error - each.side - sum(products)
        if not is_open and slack < each.least_slack:
            return Conflict.of(each, is_tie=slack >= 0)
        for weight, end, other in moving:
            resting, old, room = 0.0 if is_open else bounds[end], bounds[other], slack / weight
            if self.is_integer.item(end):
                new, least_gain = -resting - room // 1, 0.0
            else:
                new = (-resting * _FINENESS + -room * _FINENESS // 1) // 1 / _FINENESS
                least_gain = _LEAST_GAIN * min(-bounds[end] - old, abs(old) + _FINENESS)
            if (new - old > least_gain or old == -math.inf) and abs(new) < LARGEST_WHOLE:
                bounds[other] = new
                trail.append((other, new, each))
                if new + bounds[end] > 0:
                    return Conflict([end, other])
        return None

    def _inequality(self, number: int) -> Inequality:
        each, place = self.inequalities, slice(*self.inequalities.starts[number : number + 2].tolist())
        ends, others, weights, spans = (part[place].tolist() for part in self._sorted_terms)
        pick = itemgetter(*ends) if len(ends) > 1 else lambda bounds: [bounds[end] for end in ends]
        row, sign, side = each.rows.item(number), each.signs.item(number), each.sides.item(number)
        return Inequality(row, sign, side, ends, others, weights, spans, pick, self._is_whole(number))

    def _is_whole(self, number: int) -> bool:
        return bool(self._on_grid[number]) and self.problem.exact_row(self.inequalities.rows.item(number)).is_whole

    def _users(self, end: int) -> list[int]:
        """The inequalities whose slack rests on it."""
        owners, starts = self._owners_by_end
        return list(owners[starts[end] : starts[end + 1]].tolist())

    @cached_property
    def _sorted_terms(self) -> tuple[Indices, Indices, Floats, Floats]:
        each, domain = self.inequalities, self.problem.domain
        spans = np.where(self._takes < 0, -each.weights * (domain[each.ends] + domain[self._others]), 0.0)
        order = np.lexsort((-spans, each.owners))
        return each.ends[order], self._others[order], each.weights[order], spans[order]

    @cached_property
    def _on_grid(self) -> Mask:
        """The inequalities with a continuous column, whose columns' bounds lie on the grid or are missing."""
        each, is_off_grid = self.inequalities, self.problem.domain * _FINENESS % 1 > 0
        return np.asarray((each.total(~self.is_integer[each.ends]) > 0) & (each.total(is_off_grid[each.ends]) == 0))

    @cached_property
    def _owners_by_end(self) -> tuple[Indices, list[int]]:
        order = self.inequalities.ends.argsort(kind="stable")
        starts = self.inequalities.ends[order].searchsorted(np.arange(len(self.problem.domain) + 1))
        return self.inequalities.owners[order], starts.tolist()
