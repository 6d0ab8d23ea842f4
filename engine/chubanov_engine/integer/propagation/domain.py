"""Exact bound propagation at the root, which can also follow an assumption and take it back.

A constraint is one side of a row, in the form that `inequalities` describes.
"""

import math
from collections import deque
from collections.abc import Iterable
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from chubanov_engine.integer.problem.model import ROOT, Model, Row
from chubanov_engine.integer.proof.log import exact_multipliers
from chubanov_engine.integer.proof.steps import Implied, Multipliers, Propagate
from chubanov_engine.integer.propagation.screening import Screen
from chubanov_engine.numbers.rationals import ONE, ZERO, Rational, exponent, objects, power_of_two

_LEAST_GAIN = mpq(1, 20)  # of its range, for a continuous column: smaller steps can go on for ever
_LARGEST_NEW_BOUND = mpq(10**17)
_LONGEST_BITS = 80
_KEPT_BITS = 30


class Constraint:
    __slots__ = ("level", "missing", "reach", "row", "sign", "slack", "terms", "weights")

    def __init__(self, number: int, row: Row, sign: int, bounds: list[Rational | None]) -> None:
        self.row, self.sign = number, sign
        self.slack, self.missing = -dict(row.sides())[sign], 0  # the slack leaves out the terms whose bound is missing
        self.level = 0  # the latest round that changed one of its bounds
        self.terms: list[tuple[Rational, int, Rational]] = []  # how far each can move, its bound and its weight
        for column, value in row.terms():
            k, weight = 2 * column + ((value > 0) == (sign > 0)), abs(value)
            bound, opposite = bounds[k], bounds[k ^ 1]
            if bound is None:
                self.missing += 1
            elif bound:
                self.slack -= weight * bound
            self.terms.append(
                (math.inf if bound is None or opposite is None else -weight * (bound + opposite), k, weight)
            )
        self.terms.sort(key=itemgetter(0), reverse=True)
        self.weights = {k: weight for _, k, weight in self.terms}
        self.reach = self.terms[0][0] if self.terms else ZERO

    @property
    def multipliers(self) -> Multipliers:
        return exact_multipliers({self.row: ONE * self.sign})


class Event(NamedTuple):
    bound: int
    value: Rational
    reason: Constraint
    level: int


class Probe(NamedTuple):
    """What followed from an assumption."""

    events: list[Event]
    conflict: Constraint | None


class Domain:
    """Constraints are made as they are first needed, so that most rows of a large model cost no exact arithmetic."""

    def __init__(self, model: Model, screen: Screen) -> None:
        self._model, self.bounds, self._integer = model, model.bounds, model.integer.tolist()
        self._screen, self._rows, each = screen, dict(model.rows), screen.inequalities
        self._names = list(zip(each.rows.tolist(), each.signs.tolist(), strict=True))
        bounds, owners = 2 * screen.problem.columns[each.bounds >> 1] + (each.bounds & 1), each.owners
        if (cutoff := model.cutoff()) is not None:
            self._rows[model.cutoff_row] = cutoff
            bounds = np.concatenate([bounds, 2 * cutoff.columns + (cutoff.values < 0)])
            owners = np.concatenate([owners, np.full(len(cutoff.columns), len(self._names))])
            self._names.append((model.cutoff_row, -1))
        self.user_counts = np.bincount(bounds, minlength=len(self.bounds))
        self._owners, self._ends = owners[np.argsort(bounds, kind="stable")], np.cumsum(self.user_counts)
        self._constraints: dict[int, Constraint] = {}
        self._users: dict[int, list[tuple[Constraint, Rational]]] = {}
        self.work = 0  # terms visited
        self._queue: deque[Constraint] = deque()
        self._queued: set[Constraint] = set()
        self._old_bounds: dict[int, Rational | None] = {}
        self._old_slacks: dict[Constraint, tuple[Rational, int]] = {}

    def users(self, k: int) -> list[tuple[Constraint, Rational]]:
        """The constraints whose best case rests on a bound, with its weight in each."""
        if k not in self._users:
            constraints = map(
                self._constraint, self._owners[self._ends[k] - self.user_counts[k] : self._ends[k]].tolist()
            )
            self._users[k] = [(constraint, constraint.weights[k]) for constraint in constraints]
        return self._users[k]

    def _constraint(self, index: int) -> Constraint:
        if index not in self._constraints:
            number, sign = self._names[index]
            self._constraints[index] = Constraint(number, self._rows[number], sign, self.bounds)
            self.work += 2 * len(self._rows[number].columns)
        return self._constraints[index]

    def propagate(self) -> int:
        """Tighten the bounds for good. Returns how many times one moved."""
        chosen = np.flatnonzero(self._screen.may_propagate()).tolist()
        self._queue.extend(
            map(self._constraint, [*chosen, *range(len(self._screen.inequalities.rows), len(self._names))])
        )
        self._queued.update(self._queue)
        return self._settle()

    def _settle(self) -> int:
        events, conflict = self._follow(8 * len(self._owners) + 5000)
        self._keep()
        if events:
            self._model.ledger.write(Propagate(ROOT, rounds_of(events)))
        if conflict is not None:
            raise self._model.close_empty(conflict.multipliers)
        return len(events)

    def impose(self, k: int, value: Rational) -> None:
        """A bound that the proof already has."""
        self._raise(k, value, 0)
        self._settle()

    def assume(self, k: int, value: Rational, work: int) -> Probe:
        """Propagate a bound for a while. `retract` must follow."""
        self._raise(k, value, 0)
        return self._follow(work)

    def retract(self) -> None:
        for k, bound in self._old_bounds.items():
            self.bounds[k] = bound
        for constraint, (slack, missing) in self._old_slacks.items():
            constraint.slack, constraint.missing = slack, missing
        self._keep()

    def _keep(self) -> None:
        for constraint in self._old_slacks:
            constraint.level = 0
        self._old_bounds, self._old_slacks = {}, {}

    def _follow(self, work: int) -> Probe:
        events: list[Event] = []
        limit, conflict = self.work + work, None
        while self._queue and conflict is None and self.work < limit:
            constraint = self._queue.popleft()
            self._queued.discard(constraint)
            if not constraint.missing and constraint.slack < 0:
                conflict = constraint
            elif constraint.missing < 2:
                level = constraint.level + 1
                for k, value in self._implied(constraint):
                    events.append(Event(k, value, constraint, level))
                    self._raise(k, value, level)
        self._queue.clear()
        self._queued.clear()
        return Probe(events, conflict)

    def _implied(self, constraint: Constraint) -> list[tuple[int, Rational]]:
        bounds, slack, found = self.bounds, constraint.slack, []
        for reach, k, weight in constraint.terms:
            self.work += 1
            if reach <= slack:
                break
            bound, old = bounds[k], bounds[k ^ 1]
            if bound is None:
                value = -slack / weight
            elif constraint.missing:
                continue
            else:
                value = -bound - slack / weight
            if old is not None and value <= old:
                continue
            if self._integer[k >> 1]:
                value = mpq(math.ceil(value))
            elif len(constraint.terms) > 1:
                if old is not None and value - old < _LEAST_GAIN * (abs(old) + 1 if bound is None else -bound - old):
                    continue
                if slack:
                    value = _short(value)
            if abs(value) < _LARGEST_NEW_BOUND and (old is None or value > old):
                found.append((k ^ 1, value))
        return found

    def _raise(self, k: int, value: Rational, level: int) -> None:
        users = self.users(k)  # any new ones must see the bounds as they were
        old, self.bounds[k] = self.bounds[k], value
        self._old_bounds.setdefault(k, old)
        change, old_slacks = value if old is None else value - old, self._old_slacks
        self.work += len(users) + 4
        for constraint, weight in users:
            if constraint not in old_slacks:
                old_slacks[constraint] = constraint.slack, constraint.missing
            constraint.slack -= weight * change
            constraint.missing -= old is None
            if level > constraint.level:
                constraint.level = level
            if constraint.missing < 2 and constraint.slack < constraint.reach and constraint not in self._queued:
                self._queued.add(constraint)
                self._queue.append(constraint)


def rounds_of(events: Iterable[Event]) -> tuple[Implied, ...]:
    """The events in as few rounds as their reasons allow."""
    levels: dict[int, dict[int, Event]] = {}
    for event in events:
        levels.setdefault(event.level, {})[event.bound] = event
    rounds = []
    for _, latest in sorted(levels.items()):
        bounds = np.fromiter(latest, np.intp, len(latest))
        rows = np.array([event.reason.row for event in latest.values()], dtype=np.intp)
        values = objects(-event.value if k & 1 else event.value for k, event in latest.items())
        rounds.append(Implied(rows, bounds >> 1, (bounds & 1).astype(bool), values))
    return tuple(rounds)


def rounds_behind(events: list[Event], bounds: Iterable[int]) -> tuple[Implied, ...]:
    """The rounds of only those events on which some bounds rest."""
    needed, seen, kept = set(bounds), set(), []
    for event in reversed(events):
        if event.bound in needed:
            kept.append(event)
            if event.reason not in seen:
                seen.add(event.reason)
                needed.update(event.reason.weights)
    return rounds_of(reversed(kept))


def _short(value: Rational) -> Rational:
    if value.denominator.bit_length() <= _LONGEST_BITS:
        return value
    unit = power_of_two(exponent(value) - _KEPT_BITS)
    return math.floor(value / unit) * unit
