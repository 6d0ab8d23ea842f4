"""One round of separation: compare the candidates of every kind in doubles, and derive the best of them exactly."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from chubanov_engine.integer.presolve.probing import Implication
from chubanov_engine.integer.problem.model import Derivation, Model, to_float
from chubanov_engine.integer.problem.presolved import Presolved
from chubanov_engine.integer.relaxation.highs import Relaxation
from chubanov_engine.integer.relaxation.reconstruction import fractions
from chubanov_engine.integer.separation.cliques import Cliques
from chubanov_engine.integer.separation.covers import cover_cuts
from chubanov_engine.integer.separation.derivation import rounding_cut, slack_unit
from chubanov_engine.integer.separation.point import Point
from chubanov_engine.integer.separation.rounding import Equations, Trials
from chubanov_engine.integer.separation.sums import Aggregator, tableau_sums
from chubanov_engine.numbers.rationals import Floats
from chubanov_engine.numbers.run import Run

_LEAST_EFFICACY = 1e-5
_MOST_PARALLEL = 0.9  # the cosine between two cuts of one round
_SHORT = 10  # terms; a longer cut slows the LP and its own derivation, and must be the deeper for it
_MOST_IMPLIED = 200
_MOST_CUTS = 200
_WORK_OF_A_ROUND = 15_000  # entries of the rows that are summed exactly


class Candidates(NamedTuple):
    normals: Any  # a sparse matrix, with a row for each
    violations: Floats
    work: Floats  # of each one's derivation
    derive: Callable[[int], Derivation | None]


class Separator:
    def __init__(self, model: Model, problem: Presolved, implications: list[Implication], run: Run) -> None:
        self._model, self._run = model, run
        self._random = np.random.default_rng(0)
        self._units: dict[int, tuple[float, float]] = {}
        self._longest = 50 + problem.width // 5
        self._position = position = np.full(len(model.fixed), -1)
        position[problem.columns] = np.arange(problem.width)
        pairs = np.array([(each.premise, each.event.bound) for each in implications], dtype=np.intp).reshape(-1, 2)
        live = np.flatnonzero((position[pairs >> 1] >= 0).all(axis=1))
        self._implications = [implications[index] for index in live.tolist()]
        self._cliques = Cliques(model, self._implications)
        self._pairs = (2 * position[pairs >> 1] + (pairs & 1))[live]
        self._gains = (
            np.array([to_float(each.event.value) for each in self._implications]) - problem.domain[self._pairs[:, 1]]
        )

    def separate(self, problem: Presolved, lp: Relaxation) -> list[Derivation]:
        values = lp.values()
        if not np.isfinite(values).all():
            return []
        point = Point(problem, values, self._slack_units(problem))
        kinds = [
            self._implied_bounds(problem, values),
            self._covers(problem, values),
            self._clique_cuts(problem, values),
            self._roundings(point, Aggregator(point, self._random).sums(), Equations.divided),
            self._roundings(point, tableau_sums(point, lp, self._random), Equations.as_they_are),
        ]
        return [cut for derive in self._selected(kinds) if (cut := derive()) is not None and cut.terms]

    def _selected(self, kinds: list[Candidates]) -> Iterator[Callable[[], Derivation | None]]:
        """The deepest cuts that are not too long, nor nearly parallel to a deeper one."""
        from scipy.sparse import vstack

        normals = vstack([kind.normals for kind in kinds], format="csr")
        normals.data[abs(normals.data) < 1e-10] = 0.0
        normals.eliminate_zeros()
        lengths = np.diff(normals.indptr)
        norms = np.sqrt(np.bincount(np.repeat(np.arange(len(lengths)), lengths), normals.data**2, len(lengths)))
        normals.data /= np.repeat(norms, lengths)
        efficacies = np.concatenate([kind.violations for kind in kinds]) / norms
        scores = efficacies / np.sqrt(1 + lengths / _SHORT)
        usable = np.flatnonzero((efficacies > _LEAST_EFFICACY) & (lengths > 0) & (lengths <= self._longest))
        order = usable[np.argsort(-scores[usable])][: 3 * _MOST_CUTS]
        cosines = (normals[order] @ normals[order].T).toarray()
        sources = [(kind, index) for kind in kinds for index in range(len(kind.violations))]
        is_open, count, work = np.ones(len(order), dtype=bool), 0, 0.0
        for rank, candidate in enumerate(order.tolist()):
            kind, index = sources[candidate]
            if is_open[rank] and count < _MOST_CUTS and (not count or work + kind.work[index] < _WORK_OF_A_ROUND):
                self._run.tick()
                is_open &= cosines[rank] < _MOST_PARALLEL
                count, work = count + 1, work + kind.work[index]
                yield partial(kind.derive, index)

    def _slack_units(self, problem: Presolved) -> Floats:
        model = self._model
        for number, row in model.rows.items():
            if number not in self._units:
                self._units[number] = float(slack_unit(model, row, row.lower)), float(slack_unit(model, row, row.upper))
        return np.array([self._units[number] for number in problem.rows.tolist()]).reshape(-1, 2)

    def _implied_bounds(self, problem: Presolved, values: Floats) -> Candidates:
        from scipy.sparse import csr_array

        rises = np.column_stack([values, -values]).ravel() - problem.domain
        usable = np.flatnonzero(np.isfinite(self._gains) & (self._gains > 1e-6))
        violations = rises[self._pairs[usable, 0]] - rises[self._pairs[usable, 1]] / self._gains[usable]
        order = np.argsort(-violations)[: min(np.count_nonzero(violations > 0.01), _MOST_IMPLIED)]
        chosen, count = usable[order], len(order)
        pairs = self._pairs[chosen]
        entries = np.column_stack([-np.ones(count), 1 / self._gains[chosen]]) * (1 - 2 * (pairs & 1))
        normals = csr_array((entries.ravel(), pairs.ravel() >> 1, 2 * np.arange(count + 1)), (count, problem.width))
        work = np.array([20.0 + self._implications[index].last for index in chosen.tolist()])
        return Candidates(
            normals, violations[order], work, lambda index: self._implications[chosen[index]].cut(self._model)
        )

    def _covers(self, problem: Presolved, values: Floats) -> Candidates:
        from scipy.sparse import csr_array

        cuts = list(cover_cuts(self._model, problem, values))
        columns = self._position[np.fromiter((column for cut in cuts for column in cut.terms), np.intp)]
        entries = np.fromiter((value for cut in cuts for value in cut.terms.values()), np.float64)
        starts = np.cumsum([0, *(len(cut.terms) for cut in cuts)])
        normals = csr_array((entries, columns, starts), (len(cuts), problem.width))
        violations = np.array([to_float(cut.lower) for cut in cuts]) - normals @ values
        return Candidates(normals, violations, np.zeros(len(cuts)), cuts.__getitem__)

    def _clique_cuts(self, problem: Presolved, values: Floats) -> Candidates:
        from scipy.sparse import csr_array

        truth = np.zeros((len(self._position), 2))
        truth[problem.columns] = np.column_stack([values, -values]) - problem.domain.reshape(-1, 2)
        cliques = list(self._cliques.violated(truth.ravel()))
        literals = np.fromiter((literal for clique in cliques for literal in clique), np.intp)
        sizes = np.array([len(clique) for clique in cliques], dtype=np.intp)
        layout = 2.0 * (literals & 1) - 1, self._position[literals >> 1], np.append(0, np.cumsum(sizes))
        normals = csr_array(layout, (len(cliques), problem.width))
        violations = np.array([truth.ravel()[clique].sum() - 1 for clique in cliques])
        return Candidates(
            normals, violations, 5 * sizes.astype(np.float64) ** 2, lambda index: self._cliques.cut(cliques[index])
        )

    def _roundings(self, point: Point, sums: Any, ways: Callable[[Equations], Trials]) -> Candidates:
        problem, equations = point.problem, Equations(point, sums)
        trials, normals, violations = equations.best(ways(equations))
        rows_at_upper = set(problem.rows[point.at_upper[problem.width :]].tolist())
        at_upper = np.zeros(len(self._position), dtype=bool)
        at_upper[problem.columns] = point.at_upper[: problem.width]

        def derive(index: int) -> Derivation | None:
            rows, multipliers, flipped = equations.recipe(trials, index)
            sides = at_upper.copy()
            sides[problem.columns[flipped]] ^= True
            exact = dict(zip(problem.rows[rows].tolist(), fractions(multipliers), strict=True))
            whole = set(problem.rows[rows[point.integer[problem.width + rows]]].tolist())
            return rounding_cut(self._model, exact, sides, rows_at_upper, whole)

        work = sums.astype(bool) @ (np.diff(problem.starts) + 10.0)
        return Candidates(normals, violations, work[trials.sums], derive)
