"""Probing (Savelsbergh, 1994): put a binary column at each of its values, and propagate.

A value that fails fixes the column. A bound that follows from both values holds outright. A row that one value leaves
with room to spare gets a stronger coefficient. The other implications are kept, as a source of cuts.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq, mpz

from chubanov_engine.integer.presolve.rows import worst_case
from chubanov_engine.integer.problem.model import BY_BOUNDS, ROOT, Derivation, Model
from chubanov_engine.integer.proof.log import exact_multipliers
from chubanov_engine.integer.proof.steps import Implied, Propagate, Side
from chubanov_engine.integer.propagation.domain import Domain, Event, Probe, rounds_behind
from chubanov_engine.numbers.rationals import ONE, ZERO, Rational, objects
from chubanov_engine.numbers.run import Run

# Work is counted in terms visited, a microsecond or less each. Every reduction earns more.
_FIRST_WORK = 30_000
_WORK_PER_ROW = 40
_EARNED_WORK = 2_000
_MOST_WORK = 600_000
_WORK_OF_ONE = 5_000
_LONGEST_ROW = 100
_LEAST_CHANGE = mpq(1, 1000)


class Implication(NamedTuple):
    """Once bound `premise` of a binary column is raised to `value`, the last of the events follows."""

    premise: int
    value: Rational
    events: list[Event]
    last: int

    @property
    def event(self) -> Event:
        return self.events[self.last]

    def cut(self, model: Model) -> Derivation | None:
        """The implied bound, interpolated between the binary column's two values."""
        k, new = self.event.bound, self.event.value
        old = model.bounds[k]
        if old is None or new <= old or model.fixed[k >> 1] or model.fixed[self.premise >> 1]:
            return None
        reason = Side(BY_BOUNDS.multipliers, ZERO, rounds=rounds_behind(self.events[: self.last + 1], [k]))
        return _lifted({k >> 1: sign_of(k)}, old, new - old, self.premise, self.value, reason, BY_BOUNDS)


class Prober:
    def __init__(self, model: Model, domain: Domain, run: Run) -> None:
        self._model, self._domain, self._run = model, domain, run
        self._successor: dict[int, int] = {}  # of a row that has been strengthened
        self.implications: list[Implication] = []
        self.reductions = 0

    def probe(self) -> None:
        domain, model = self._domain, self._model
        columns = np.flatnonzero(model.integer & ~model.fixed)
        columns = columns[np.argsort(-domain.user_counts.reshape(-1, 2).sum(axis=1)[columns], kind="stable")]
        began, allowed = domain.work, _FIRST_WORK + _WORK_PER_ROW * len(model.rows)
        for column in columns.tolist():
            if domain.work - began > min(allowed + _EARNED_WORK * self.reductions, _MOST_WORK):
                break
            lower, upper = model.bounds[2 * column], model.bounds[2 * column + 1]
            if lower is not None and upper is not None and lower + upper == -1:
                self._run.tick()
                self._probe(column, lower)

    def _probe(self, column: int, lower: Rational) -> None:
        probes = []
        for premise, value in ((2 * column + 1, -lower), (2 * column, lower + 1)):
            probe = self._domain.assume(premise, value, _WORK_OF_ONE)
            if probe.conflict is None and probe.events:
                self._strengthen(premise, value, probe.events)
            self._domain.retract()
            if probe.conflict is not None:
                self._refute(premise, value, probe)
                return
            probes.append(probe.events)
            latest = {event.bound: index for index, event in enumerate(probe.events) if event.bound >> 1 != column}
            self.implications += [Implication(premise, value, probe.events, index) for index in latest.values()]
        self._take_common(column, lower, *probes)

    def _refute(self, premise: int, value: Rational, probe: Probe) -> None:
        assert probe.conflict is not None
        rounds = rounds_behind(probe.events, probe.conflict.weights)
        fails = Side(probe.conflict.multipliers, ZERO, True, rounds)
        terms = {premise >> 1: sign_of(premise ^ 1)}
        self._impose(premise ^ 1, on_split(terms, 1 - value, premise, value, fails, BY_BOUNDS))

    def _take_common(self, column: int, lower: Rational, down: list[Event], up: list[Event]) -> None:
        below, above = ({event.bound: event.value for event in events} for events in (down, up))
        for k in sorted(below.keys() & above.keys()):
            value, old = min(below[k], above[k]), self._model.bounds[k]
            if old is None or value - old > _LEAST_CHANGE * (abs(old) + 1):
                sides = [Side(BY_BOUNDS.multipliers, ZERO, rounds=rounds_behind(events, [k])) for events in (up, down)]
                self._impose(k, on_split({k >> 1: sign_of(k)}, value, 2 * column, lower + 1, *sides))

    def _impose(self, k: int, derivation: Derivation) -> None:
        """Make a bound of a derived row on one column."""
        model, value = self._model, derivation.lower
        number = model.add(derivation)
        del model.rows[number]
        implied = Implied(
            np.array([number]), np.array([k >> 1]), np.array([bool(k & 1)]), objects([sign_of(k) * value])
        )
        model.ledger.write(Propagate(ROOT, (implied,)))
        opposite = model.bounds[k ^ 1]
        if opposite is not None and value + opposite > 0:
            raise model.close_empty()
        self._domain.impose(k, value)
        self.reductions += 1

    def _strengthen(self, premise: int, value: Rational, events: list[Event]) -> None:
        model = self._model
        for origin, number in self._inequalities_helped_by(premise):
            row = model.rows[number]
            ((sign, side),) = row.sides()
            self._domain.work += len(row.columns)
            worst = worst_case(model, row, sign)
            if worst is None or worst <= side or worst - side <= _LEAST_CHANGE * abs(row.floats).max():
                continue
            terms = dict(row.terms(sign))
            if worst - side > abs(terms.get(premise >> 1, ZERO)):
                continue
            rounds = rounds_behind(events, (2 * column + (weight < 0) for column, weight in terms.items()))
            spare, given = (
                Side(BY_BOUNDS.multipliers, ZERO, rounds=rounds),
                Side(exact_multipliers({number: ONE * sign}), ZERO),
            )
            self._successor[origin] = model.add(_lifted(terms, side, worst - side, premise, value, spare, given))
            del model.rows[number]
            self.reductions += 1

    def _inequalities_helped_by(self, premise: int) -> Iterator[tuple[int, int]]:
        for constraint, _ in self._domain.users(premise ^ 1):
            number = self._successor.get(constraint.row, constraint.row)
            row = self._model.rows.get(number)
            if row is not None and len(row.columns) <= _LONGEST_ROW and (row.lower is None or row.upper is None):
                yield constraint.row, number


def sign_of(k: int) -> Rational:
    return -ONE if k & 1 else ONE


def _lifted(
    terms: dict[int, Rational], lower: Rational, gain: Rational, premise: int, value: Rational, true: Side, false: Side
) -> Derivation:
    """terms . x >= lower, and more by `gain` where the premise is true."""
    terms[premise >> 1] = terms.get(premise >> 1, ZERO) - gain * sign_of(premise)
    terms = {column: weight for column, weight in terms.items() if weight}
    return on_split(terms, lower + gain * (1 - value), premise, value, true, false)


def on_split(
    terms: dict[int, Rational], lower: Rational, premise: int, value: Rational, true: Side, false: Side
) -> Derivation:
    split = {premise >> 1: mpz(1)}
    if premise & 1:
        return Derivation(terms, lower, split, mpz(-value), true, false)
    return Derivation(terms, lower, split, mpz(value - 1), false, true)
