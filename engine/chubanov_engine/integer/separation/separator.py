"""One round of separation: compare the candidates of every kind in doubles, and derive the best of them exactly."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from chubanov_engine.integer.problem import Derivation, Effort, Model, Presolved
from chubanov_engine.integer.problem.model import AnyDerivation
from chubanov_engine.integer.propagation.cliques import CliqueTable
from chubanov_engine.integer.propagation.implications import Implications
from chubanov_engine.integer.relaxation.highs import Relaxation
from chubanov_engine.integer.relaxation.reconstruction import fractions
from chubanov_engine.integer.separation.cliques import Cliques
from chubanov_engine.integer.separation.covers import Covers
from chubanov_engine.integer.separation.derivation import rounding_cut, slack_unit
from chubanov_engine.integer.separation.implied import ImpliedBounds
from chubanov_engine.integer.separation.point import Candidates, Point
from chubanov_engine.integer.separation.rounding import Equations, Trials
from chubanov_engine.integer.separation.sums import Aggregator, dual_sums, tableau_sums
from chubanov_engine.numbers.rationals import Floats

_LEAST_EFFICACY = 1e-5
_MOST_PARALLEL = 0.9  # the cosine between two cuts of one round
_SHORT = 10  # terms; a longer cut slows the LP and its own derivation, and must be the deeper for it
_MOST_CUTS = 100
_WORK_OF_A_CUT, _WORK_OF_A_SEARCH, _WORK_OF_AN_ENTRY = 100.0, 2_000.0, 0.1
_WORK_OF_A_ROUND = 15_000  # entries of the rows that are summed exactly


class Separator:
    def __init__(self, model: Model, problem: Presolved, implications: Implications, effort: Effort) -> None:
        self._model, self._effort = model, effort
        self._random = np.random.default_rng(0)
        self._units: dict[int, tuple[float, float]] = {}
        self._round = 0
        self._last_used: dict[int, int] = {}  # the round, by kind of separator
        self._longest = 50 + problem.width // 5
        self._position = position = np.full(len(model.fixed), -1)
        position[problem.columns] = np.arange(problem.width)
        table = CliqueTable(model, problem, implications, effort)
        self._implied = ImpliedBounds(model, problem, implications, table)
        self._cliques, self._covers = Cliques(table, self._random, effort), Covers(model, problem, table, effort)

    def separate(self, problem: Presolved, lp: Relaxation) -> list[AnyDerivation]:
        values = lp.values()
        if not np.isfinite(values).all():
            return []
        point = Point(problem, values, self._slack_units(problem))
        separators: list[Callable[[], Candidates]] = [
            lambda: self._implied.separate(values),
            lambda: self._covers.separate(values),
            lambda: self._cliques.separate(values),
            lambda: self._roundings(point, Aggregator(point, self._random).sums(), Equations.divided),
            lambda: self._roundings(point, dual_sums(point, lp), Equations.divided),
            lambda: self._roundings(point, tableau_sums(point, lp, self._random), Equations.as_they_are),
        ]
        self._round += 1
        due = [kind for kind in range(len(separators)) if self._is_due(kind)]
        return self._cuts(separators, due) or self._cuts(separators, sorted(set(range(len(separators))) - set(due)))

    def _is_due(self, kind: int) -> bool:
        """One that gives nothing rests for ever more rounds, unless all the others give nothing too."""
        idle = self._round - self._last_used.get(kind, 0)
        return idle & (idle - 1) == 0

    def _cuts(self, separators: list[Callable[[], Candidates]], kinds: list[int]) -> list[AnyDerivation]:
        cuts = []
        self._effort.work += _WORK_OF_A_SEARCH * len(kinds)
        for kind, derive in self._selected({kind: separators[kind]() for kind in kinds}) if kinds else ():
            if (cut := derive()) is not None and cut.terms:
                cuts.append(cut)
                self._last_used[kind] = self._round
        return cuts

    def _selected(self, offers: dict[int, Candidates]) -> Iterator[tuple[int, Callable[[], AnyDerivation | None]]]:
        """The deepest cuts that are not too long, nor nearly parallel to a deeper one.

        A cut on columns of its own is taken beyond any limit, so a round is as large as the model has parts.
        """
        from scipy.sparse import vstack

        normals = vstack([each.normals for each in offers.values()], format="csr")
        normals.data[abs(normals.data) < 1e-10] = 0.0
        normals.eliminate_zeros()
        lengths = np.diff(normals.indptr)
        norms = np.sqrt(np.bincount(np.repeat(np.arange(len(lengths)), lengths), normals.data**2, len(lengths)))
        normals.data /= np.repeat(norms, lengths)
        efficacies = np.concatenate([each.violations for each in offers.values()]) / norms
        scores = efficacies / np.sqrt(1 + lengths / _SHORT)
        usable = np.flatnonzero((efficacies > _LEAST_EFFICACY) & (lengths > 0) & (lengths <= self._longest))
        order = usable[np.argsort(-scores[usable])]
        best = normals[order[: 3 * _MOST_CUTS]]
        cosines, starts = (best @ best.T).toarray(), normals.indptr.tolist()
        sources = [(kind, index) for kind, each in offers.items() for index in range(len(each.violations))]
        is_open, touched, count, work = np.ones(len(cosines), dtype=bool), set[int](), 0, 0.0
        for rank, candidate in enumerate(order.tolist()):
            kind, index = sources[candidate]
            columns = normals.indices[starts[candidate] : starts[candidate + 1]].tolist()
            is_due = rank < len(cosines) and is_open[rank] and count < _MOST_CUTS
            if (is_due and work + offers[kind].work[index] < _WORK_OF_A_ROUND) or touched.isdisjoint(columns):
                self._effort.tick()
                self._effort.work += _WORK_OF_A_CUT + offers[kind].work[index]
                if rank < len(cosines):
                    is_open &= cosines[rank] < _MOST_PARALLEL
                touched.update(columns)
                count, work = count + 1, work + offers[kind].work[index]
                yield kind, partial(offers[kind].derive, index)

    def _slack_units(self, problem: Presolved) -> Floats:
        model = self._model
        for number, row in model.rows.items():
            if number not in self._units:
                self._units[number] = float(slack_unit(model, row, row.lower)), float(slack_unit(model, row, row.upper))
        return np.array([self._units.get(number, (0.0, 0.0)) for number in problem.rows.tolist()]).reshape(-1, 2)

    def _roundings(self, point: Point, sums: Any, ways: Callable[[Equations], Trials]) -> Candidates:
        problem, equations = point.problem, Equations(point, sums)
        trials, normals, violations = equations.best(ways(equations))
        self._effort.work += _WORK_OF_AN_ENTRY * (equations.visited + len(problem.entries))
        rows_at_upper = set(problem.rows[point.at_upper[problem.width :]].tolist())
        at_upper = np.zeros(len(self._position), dtype=bool)
        at_upper[problem.columns] = point.at_upper[: problem.width]

        def derive(index: int) -> Derivation | None:
            rows, multipliers, flipped = equations.recipe(trials, index)
            if rows.min(initial=problem.height) < len(problem.literals):  # a conditional row
                return None
            exact = dict(zip(problem.rows[rows].tolist(), fractions(multipliers), strict=True))
            whole = set(problem.rows[rows[point.integer[problem.width + rows]]].tolist())
            at_upper[problem.columns[flipped]] ^= True
            cut = rounding_cut(self._model, exact, at_upper, rows_at_upper, whole)
            at_upper[problem.columns[flipped]] ^= True
            return cut

        work = sums.astype(bool) @ (np.diff(problem.starts) + 10.0)
        return Candidates(normals, violations, work[trials.sums], derive)
