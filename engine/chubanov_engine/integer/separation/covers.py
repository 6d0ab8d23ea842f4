"""Lifted cover inequalities (Gu, Nemhauser and Savelsbergh, 1998), from a row read as a knapsack of binary columns.

If the items of a cover do not all fit, one of them stays out. The other items then get their coefficients one by one,
each as large as is valid: first the fractional ones, then those that the LP takes, and last those that it leaves.
An item is a literal, and its weight is what it takes from the row's slack.
"""

from bisect import bisect_right
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chubanov_engine.integer.problem import Effort, Model, Presolved
from chubanov_engine.integer.problem.ends import column_of, sign_of
from chubanov_engine.integer.problem.model import CoverDerivation
from chubanov_engine.integer.propagation.cliques import CliqueTable
from chubanov_engine.integer.propagation.root import BestCase, Known
from chubanov_engine.integer.separation.point import Candidates, of_literals
from chubanov_engine.numbers.rationals import Floats, Indices, Rational, grid_of, objects

_FRACTIONAL = 1e-6
_LEAST_VIOLATION = 1e-3
_MOST_ITEMS = 500
_MOST_ROWS = 300
_LARGEST_SIDE = 60  # of a cut; its proof grows with this
_WORK_OF_AN_ITEM = 4.0


class Knapsack(NamedTuple):
    row: int
    is_upper: bool
    literals: Indices  # numbered as the problem's bounds
    weights: list[int]
    capacity: int


class Covers:
    def __init__(self, model: Model, problem: Presolved, table: CliqueTable, effort: Effort) -> None:
        self._model, self._problem, self._table, self._effort = model, problem, table, effort
        self._knapsacks: dict[int, Knapsack] = {}

    @cached_property
    def _usable(self) -> Indices:
        """The inequalities with a best case, and with binary terms of unequal weights."""
        each, domain = self._table.inequalities, self._problem.domain
        is_item = self._problem.is_binary[each.ends]
        counts, weights = each.total(is_item), np.where(is_item, each.weights, 0.0)
        is_uneven = each.total(weights**2) * counts > each.total(weights) ** 2 * (1 + 1e-9)
        has_best_case = each.total(np.isinf(domain[each.ends])) == 0
        return np.flatnonzero(is_uneven & has_best_case & (counts > 2) & (counts <= _MOST_ITEMS))

    def separate(self, values: Floats) -> Candidates:
        each, truth = self._table.inequalities, self._table.truth(values)
        # The slack that is left with the items at the LP's values must be less than they could yet take.
        is_item, taken = self._problem.is_binary[each.ends], truth[each.ends]
        spare = -each.sides - each.total(each.weights * (self._problem.domain[each.ends] + taken))
        room = each.total(each.weights * (1 - taken) * (is_item & (taken > _FRACTIONAL)))
        promise = (spare / np.maximum(room, 1e-300))[self._usable]
        chosen = self._usable[np.argsort(promise)[: min(np.count_nonzero(promise < 1 - _FRACTIONAL), _MOST_ROWS)]]
        cuts = [cut for inequality in chosen.tolist() for cut in self._cuts(self._knapsack(inequality), truth)]
        members = [(knapsack.literals[list(profits)], list(profits.values()), most) for knapsack, profits, most in cuts]
        return of_literals(members, truth, 2.0, lambda index: self._derivation(*cuts[index]))

    def _knapsack(self, inequality: int) -> Knapsack:
        if inequality not in self._knapsacks:
            each, problem = self._table.inequalities, self._problem
            row, sign = problem.exact_row(number := int(each.rows[inequality])), int(each.signs[inequality])
            case = BestCase(row, sign, dict(row.sides())[sign], Known(self._model))
            literals = problem.position_of_ends[list(case.weights)]
            weights = objects(case.weights.values())[is_item := self._problem.is_binary[literals]]
            unit = grid_of(weights)
            whole = list(map(int, weights / unit))
            self._knapsacks[inequality] = Knapsack(number, sign < 0, literals[is_item], whole, int(case.slack // unit))
        return self._knapsacks[inequality]

    def _cuts(self, knapsack: Knapsack, truth: Floats) -> list[tuple[Knapsack, dict[int, int], int]]:
        weights, taken = knapsack.weights, truth[knapsack.literals].tolist()
        self._effort.tick()
        self._effort.work += _WORK_OF_AN_ITEM * len(weights)
        support = [item for item, value in enumerate(taken) if value > _FRACTIONAL]
        orders = (
            sorted(support, key=lambda item: (-taken[item], -weights[item])),
            sorted(support, key=lambda item: (1 - taken[item]) / min(weights[item], 2**900)),
        )
        covers = dict.fromkeys(filter(None, (_minimal_cover(knapsack, order, taken) for order in orders)))
        return [(knapsack, *cut) for cover in covers if (cut := _lifted(knapsack, cover, orders[0], taken))]

    def _derivation(self, knapsack: Knapsack, profits: dict[int, int], most: int) -> CoverDerivation:
        literals = self._problem.given_ends[knapsack.literals[list(profits)]].tolist()
        pairs = list(zip(literals, profits.values(), strict=True))
        lower: Rational = -most - sum(profit * self._model.bounds[k] for k, profit in pairs)
        return CoverDerivation({column_of(k): -profit * sign_of(k) for k, profit in pairs}, lower, *knapsack[:2])


def _minimal_cover(knapsack: Knapsack, order: list[int], taken: list[float]) -> frozenset[int] | None:
    weights, excess, cover = knapsack.weights, -knapsack.capacity, []
    for item in order:
        cover.append(item)
        if (excess := excess + weights[item]) > 0:
            break
    else:
        return None
    for item in sorted(cover, key=lambda item: (taken[item], weights[item])):
        if weights[item] < excess and taken[item] < 1 - _FRACTIONAL:
            excess -= weights[item]
            cover.remove(item)
    return frozenset(cover)


class _Lifting:
    """profits . items <= most, for the items that have one, within the capacity that the others leave."""

    def __init__(self, knapsack: Knapsack, cover: list[int], held: list[int]) -> None:
        self._weights, self._capacity = knapsack.weights, knapsack.capacity
        self.room = knapsack.capacity - sum(knapsack.weights[item] for item in held)
        self.profits: dict[int, int] = {}
        self._lightest = [0]  # the least weight that reaches each profit, for as long as that fits the whole knapsack
        for item in cover:
            self._add(item, 1)
        self.most = self._best(self.room)

    def lift_up(self, item: int) -> None:
        self._add(item, self.most - self._best(max(self.room - self._weights[item], 0)))

    def lift_down(self, item: int) -> None:
        """An item that was held in the knapsack may now leave it."""
        self.room += self._weights[item]
        gain = self._best(self.room) - self.most
        self.most += gain
        self._add(item, gain)

    def _best(self, room: int) -> int:
        return bisect_right(self._lightest, room) - 1

    def _add(self, item: int, profit: int) -> None:
        if profit:
            self.profits[item], weight, without = profit, self._weights[item], self._lightest
            having = [weight] * profit + [each + weight for each in without]
            self._lightest = [*map(min, without, having), *having[len(without) :]]
            del self._lightest[self._best(self._capacity) + 1 :]


def _lifted(
    knapsack: Knapsack, cover: frozenset[int], order: list[int], taken: list[float]
) -> tuple[dict[int, int], int] | None:
    held = [item for item in order if item in cover and taken[item] > 1 - _FRACTIONAL]
    lifting = _Lifting(knapsack, [item for item in order if item in cover and item not in held], held)
    if lifting.room < 0:
        return None
    early = [item for item in order if item not in cover and knapsack.weights[item] <= lifting.room]
    for item in early:
        lifting.lift_up(item)
    for item in held:
        if lifting.most > _LARGEST_SIDE:
            return None
        lifting.lift_down(item)
    done = cover.union(early)
    for item in (item for item in order if item not in done):
        lifting.lift_up(item)
    if sum(profit * taken[item] for item, profit in lifting.profits.items()) < lifting.most + _LEAST_VIOLATION:
        return None
    for item in (item for item, value in enumerate(taken) if value <= _FRACTIONAL):
        lifting.lift_up(item)
    return (lifting.profits, lifting.most) if lifting.most <= _LARGEST_SIDE else None
