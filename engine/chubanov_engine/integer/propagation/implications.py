"""What a value of a binary column implies at the root, and how the proof says so."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np
from gmpy2 import mpz

from chubanov_engine.integer.problem import Derivation, Effort, Model, Presolved
from chubanov_engine.integer.problem.ends import column_of, end_of, is_upper, sign_of
from chubanov_engine.integer.proof.log import NO_MULTIPLIERS
from chubanov_engine.integer.proof.steps import Side
from chubanov_engine.integer.propagation.linear import Propagator
from chubanov_engine.integer.propagation.root import Known, replayed
from chubanov_engine.integer.propagation.trail import Trail, behind
from chubanov_engine.numbers.rationals import ONE, ZERO, Floats, Indices, Rational

_MOST_KEPT_BOUNDS = 500_000


class Implications(NamedTuple):
    """Where a literal is true, the bound at an end has a value. Both are numbered as in the model."""

    literals: Indices
    ends: Indices
    values: Floats

    def within(self, problem: Presolved) -> "Implications":
        """Those that are about a problem's columns, numbered as there."""
        position = problem.position_of_ends
        literals, ends = position[self.literals], position[self.ends]
        live = (literals >= 0) & (ends >= 0)
        return Implications(literals[live], ends[live], self.values[live])


NO_IMPLICATIONS = Implications(np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.intp), np.zeros(0))


class Probe:
    """A literal, propagated by itself. It and all bounds are numbered as in the propagator's problem."""

    def __init__(self, model: Model, propagator: Propagator, domain: Floats, literal: int) -> None:
        self._model, self._problem, self.trail = model, propagator.problem, Trail()
        self.literal, self.given, self.domain = literal, propagator.problem.given_ends.item(literal), domain.copy()
        self.domain[literal] += 1
        propagator.set_cutoff(model.incumbent.cutoff)
        self.conflict = propagator.propagate(self.domain, self.trail, [literal])

    def explain(self, ends: Iterable[int]) -> tuple[Side, Known]:
        """The side of a split on which the literal is true, with the steps behind some bounds, and their values."""
        known = Known(self._model, {self.given: ONE * int(self.domain[self.literal])})
        rounds = replayed(self._model, self._problem, behind(self.trail, set(ends)), known)
        return Side(NO_MULTIPLIERS, ZERO, rounds=rounds), known


def probes_of(model: Model, problem: Presolved, effort: Effort) -> Callable[[int], Probe]:
    """An implication's reasons are found again when a cut needs them, as to keep them all would take much memory."""
    propagator, kept = cache(partial(Propagator, problem, effort)), lru_cache(_MOST_KEPT_BOUNDS // (problem.width + 1))
    return kept(lambda literal: Probe(model, propagator(), problem.domain, literal))


def lifted(
    model: Model, terms: Mapping[int, Rational], lower: Rational, gain: Rational, literal: int, true: Side, false: Side
) -> Derivation:
    """terms . x >= lower, and more by `gain` where the literal is true."""
    total = {**terms, column_of(literal): terms.get(column_of(literal), ZERO) - gain * sign_of(literal)}
    total = {column: weight for column, weight in total.items() if weight}
    return by_cases(model, total, lower - gain * model.bounds[literal], literal, true, false)


def by_cases(
    model: Model, terms: Mapping[int, Rational], lower: Rational, literal: int, true: Side, false: Side
) -> Derivation:
    down, up = (true, false) if is_upper(literal) else (false, true)
    column = column_of(literal)
    return Derivation(terms, lower, {column: mpz(1)}, mpz(model.bounds[end_of(column, False)]), down, up)
