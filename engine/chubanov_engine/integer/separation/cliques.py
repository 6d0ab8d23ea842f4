"""Clique inequalities: of some literals that exclude each other in pairs, at most one is true.

A literal is a bound of a binary column, raised by one. The proof adds one literal at a time, by a split on its column:
if it is false, the smaller clique's inequality holds, and if it is true, propagation makes all the others false.
"""

from collections.abc import Iterator

import numpy as np

from chubanov_engine.integer.presolve.probing import Implication, on_split, sign_of
from chubanov_engine.integer.problem.model import BY_BOUNDS, Derivation, Model
from chubanov_engine.integer.proof.log import NO_MULTIPLIERS, exact_multipliers
from chubanov_engine.integer.proof.steps import Side
from chubanov_engine.integer.propagation.domain import Event, rounds_behind
from chubanov_engine.numbers.rationals import ONE, ZERO, Floats, Rational

_FRACTIONAL = 1e-6
_LEAST_VIOLATION = 0.02
_MOST_SEEDS = 200
_LARGEST = 20


class Cliques:
    def __init__(self, model: Model, implications: list[Implication]) -> None:
        self._model = model
        self._excluded: dict[int, set[int]] = {}
        self._events: dict[int, list[Event]] = {}
        for each in implications:
            k = each.event.bound
            own, opposite = model.bounds[k], model.bounds[k ^ 1]
            if model.integer[k >> 1] and own is not None and opposite is not None and own + opposite == -1:
                self._excluded.setdefault(each.premise, set()).add(k ^ 1)
                self._events[each.premise] = each.events
        self._literals = np.fromiter(self._excluded, np.intp, len(self._excluded))

    def violated(self, truth: Floats) -> Iterator[list[int]]:
        """Grown greedily from each fractional literal. `truth` is the LP's value of every literal."""
        values = truth[self._literals]
        order = np.argsort(-values)
        seeds = self._literals[order[(values[order] > _FRACTIONAL) & (values[order] < 1 - _FRACTIONAL)]]
        found, value = set(), truth.tolist()
        for seed in seeds[:_MOST_SEEDS].tolist():
            clique, members = [seed], {seed}
            for literal in sorted(self._excluded[seed] & self._excluded.keys(), key=value.__getitem__, reverse=True):
                if members <= self._excluded[literal] and literal ^ 1 not in members:
                    clique.append(literal)
                    members.add(literal)
                    if len(clique) == _LARGEST:
                        break
            if len(clique) > 2 and truth[clique].sum() > 1 + _LEAST_VIOLATION and frozenset(clique) not in found:
                found.add(frozenset(clique))
                yield clique

    def cut(self, clique: list[int]) -> Derivation:
        model, (*others, last) = self._model, clique
        false = BY_BOUNDS
        if len(others) > 1:
            smaller = model.draft(self.cut(others))
            del model.rows[smaller]
            false = Side(exact_multipliers({smaller: ONE}), ZERO)
        true = Side(NO_MULTIPLIERS, ZERO, rounds=rounds_behind(self._events[last], [k ^ 1 for k in others]))
        bounds: list[Rational] = [model.bounds[k] for k in clique]
        terms, lower = {k >> 1: -sign_of(k) for k in clique}, -1 - sum(bounds)
        return on_split(terms, lower, last, bounds[-1] + 1, true, false)
