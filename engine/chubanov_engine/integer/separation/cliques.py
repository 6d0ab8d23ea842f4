"""Clique inequalities: of some literals that exclude each other in pairs, at most one is true."""

import numpy as np

from chubanov_engine.integer.problem import Effort
from chubanov_engine.integer.propagation.cliques import CliqueTable
from chubanov_engine.integer.separation.point import Candidates, of_literals
from chubanov_engine.numbers.rationals import Floats, Indices, Mask

_FRACTIONAL = 1e-6
_LEAST_VIOLATION = 0.02
_MOST_SEEDS = 200
_MOST_ADDED = 60  # literals that the LP has at zero, to one clique
_MOST_KEPT_BYTES = 2e7
_WORK_OF_A_MEMBER, _WORK_OF_A_ROUND = 8.0, 50_000


class Cliques:
    def __init__(self, table: CliqueTable, random: np.random.Generator, effort: Effort) -> None:
        self._table, self._random, self._effort = table, random, effort
        self._literals = np.flatnonzero(table.has_conflicts)
        self._known: dict[int, Mask] = {}

    def separate(self, values: Floats) -> Candidates:
        truth = self._table.truth(values)
        cliques = [self._literals[places] for places in self._violated(truth[self._literals])]
        cuts = [(clique, [1] * len(clique), 1) for clique in cliques]
        return of_literals(cuts, truth, _WORK_OF_A_MEMBER, lambda index: self._table.derivation(cliques[index]))

    def _violated(self, truth: Floats) -> list[list[int]]:
        """Each is grown greedily from a fractional literal, and at last by those at zero. They hold places."""
        order = np.argsort(-truth - 1e-7 * self._random.random(len(truth)))
        support, rest = order[truth[order] > _FRACTIONAL], order[truth[order] <= _FRACTIONAL]
        cliques, found, allowed = [], set(), self._effort.work + _WORK_OF_A_ROUND
        for seed in support[truth[support] < 1 - _FRACTIONAL][:_MOST_SEEDS].tolist():
            if self._effort.work > allowed:
                break
            clique = self._grown([seed], support, len(support))
            if truth[clique].sum() > 1 + _LEAST_VIOLATION and frozenset(clique) not in found:
                found.add(frozenset(clique))
                cliques.append(self._grown(clique, rest, _MOST_ADDED))
        return cliques

    def _grown(self, clique: list[int], candidates: Indices, most: int) -> list[int]:
        for member in clique:
            candidates = candidates[self._excluded(member)[candidates]]
        while len(candidates) and most:
            clique.append(int(candidates[0]))
            candidates, most = candidates[self._excluded(clique[-1])[candidates]], most - 1
        return clique

    def _excluded(self, place: int) -> Mask:
        if place not in self._known:
            if len(self._known) * len(self._literals) > _MOST_KEPT_BYTES:
                self._known.clear()
            self._known[place] = self._table.excludes(int(self._literals[place]), self._literals)
        return self._known[place]
