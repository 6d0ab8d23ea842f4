"""One round of separation: gather the candidates of every kind, and derive the best of them."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np
from gmpy2 import mpq

from chubanov_engine.integer.cuts.covers import cover_cuts
from chubanov_engine.integer.cuts.derivation import rounding_cut, slack_unit
from chubanov_engine.integer.cuts.rounding import Candidate, Rounder
from chubanov_engine.integer.frame import Frame
from chubanov_engine.integer.guessing import common_denominator, denominator
from chubanov_engine.integer.model import Derivation, Model, to_float
from chubanov_engine.integer.presolve.probing import Implication
from chubanov_engine.integer.relaxation import Relaxation
from chubanov_engine.numbers.rationals import Floats, Rational
from chubanov_engine.numbers.run import Run

_FRACTIONAL = 0.01
_LEAST_EFFICACY = 1e-5
_MOST_PARALLEL = 0.95  # the cosine between two cuts of one round
_MOST_OF_A_KIND = 200
_MOST_GOMORY = 50
_WORK_OF_A_KIND = 60_000  # entries of the rows that are summed exactly


class Separator:
    def __init__(self, model: Model, frame: Frame, implications: list[Implication], run: Run) -> None:
        self._model, self._run = model, run
        self._random = np.random.default_rng(0)
        self._units: dict[int, tuple[float, float]] = {}
        self._longest = 50 + frame.width // 4
        position = np.full(len(model.fixed), -1)
        position[frame.columns] = np.arange(frame.width)
        self._position = position
        pairs = np.array([(each.premise, each.event.bound) for each in implications], dtype=np.intp).reshape(-1, 2)
        live = np.flatnonzero((position[pairs >> 1] >= 0).all(axis=1))
        self._implications = [implications[index] for index in live.tolist()]
        self._premises, self._conclusions = (2 * position[pairs >> 1] + (pairs & 1))[live].T
        self._implied_values = np.array([to_float(each.event.value) for each in self._implications])

    def separate(self, frame: Frame, lp: Relaxation, values: Floats) -> list[Derivation]:
        rounder = Rounder(frame, values, self._slack_units(frame), self._random)
        kinds = (
            self._implied_bounds(frame, values),
            cover_cuts(self._model, frame, values),
            self._derived(frame, rounder, rounder.from_rows(), _MOST_OF_A_KIND),
            self._derived(frame, rounder, self._gomory(frame, lp, rounder, values), _MOST_GOMORY),
        )
        return self._selected(frame, values, itertools.chain(*kinds))

    def _slack_units(self, frame: Frame) -> Floats:
        model = self._model
        for number, row in model.rows.items():
            if number not in self._units:
                lower, upper = (
                    0.0 if side is None else float(slack_unit(model, row, side)) for side in (row.lower, row.upper)
                )
                self._units[number] = lower, upper
        return np.array([self._units[number] for number in frame.rows.tolist()]).reshape(-1, 2)

    def _implied_bounds(self, frame: Frame, values: Floats) -> Iterator[Derivation]:
        rises = np.column_stack([values, -values]).ravel() - frame.box
        gains = self._implied_values - frame.box[self._conclusions]
        usable = np.flatnonzero(np.isfinite(gains) & (gains > 1e-6))
        violations = rises[self._premises[usable]] - rises[self._conclusions[usable]] / gains[usable]
        order = np.argsort(-violations)[:_MOST_OF_A_KIND]
        for index in usable[order[violations[order] > _FRACTIONAL]].tolist():
            if (cut := self._implications[index].cut(self._model)) is not None:
                yield cut

    def _gomory(self, frame: Frame, lp: Relaxation, rounder: Rounder, values: Floats) -> Iterator[Candidate]:
        basic = lp.basic_columns()
        distances = np.where(frame.integer, abs(values - np.rint(values)), 0.0)
        distances = np.where(basic >= 0, distances[np.maximum(basic, 0)], 0.0)
        order = np.argsort(-distances * self._random.uniform(0.5, 1, len(basic)))[: 2 * _MOST_GOMORY]
        rows = [lp.tableau_multipliers(position) for position in order[distances[order] > _FRACTIONAL].tolist()]
        if rows and np.isfinite(rows).all():
            yield from rounder.from_tableau(np.array(rows), 2 * self._longest)

    def _derived(
        self, frame: Frame, rounder: Rounder, candidates: Iterable[Candidate], most: int
    ) -> Iterator[Derivation]:
        at_upper = np.zeros(len(self._position), dtype=bool)
        at_upper[frame.columns] = rounder.at_upper[: frame.width]
        rows_at_upper = set(frame.rows[rounder.at_upper[frame.width :]].tolist())
        work, lengths, last = 0, np.diff(frame.starts), 0.0
        for efficacy, rows, multipliers, flipped in sorted(candidates, key=lambda each: -each.efficacy)[:most]:
            key = efficacy * (1 + 1e-3 * rows.sum())
            if abs(key - last) < 1e-9 * key:  # the same sum, reached from another of its rows
                continue
            last, work = key, work + lengths[rows].sum()
            self._run.tick()
            exact = dict(zip(frame.rows[rows].tolist(), _fractions(multipliers), strict=True))
            at_upper[frame.columns[flipped]] ^= True
            cut = rounding_cut(self._model, exact, at_upper, rows_at_upper)
            at_upper[frame.columns[flipped]] ^= True
            if cut is not None:
                yield cut
            if work > _WORK_OF_A_KIND:
                return

    def _selected(self, frame: Frame, values: Floats, cuts: Iterable[Derivation]) -> list[Derivation]:
        """The deepest cuts that are not too long, nor nearly parallel to a deeper one."""
        from scipy.sparse import csr_array

        found = [cut for cut in cuts if 0 < len(cut.terms) <= self._longest]
        if not found:
            return []
        lengths = np.array([len(cut.terms) for cut in found])
        columns = self._position[np.fromiter((column for cut in found for column in cut.terms), np.intp)]
        entries = np.fromiter((value for cut in found for value in cut.terms.values()), np.float64)
        starts = np.concatenate([[0], np.cumsum(lengths)])
        norms = np.sqrt(np.add.reduceat(entries**2, starts[:-1]))
        normals = csr_array((entries / np.repeat(norms, lengths), columns, starts), (len(found), frame.width))
        efficacies = np.array([to_float(cut.lower) for cut in found]) / norms - normals @ values
        cosines = (normals @ normals.T).toarray()
        chosen, is_open = [], efficacies > _LEAST_EFFICACY
        for index in np.argsort(-efficacies / (1 + lengths / self._longest)).tolist():
            if is_open[index]:
                chosen.append(found[index])
                is_open &= cosines[index] < _MOST_PARALLEL
        return chosen


def _fractions(multipliers: Floats) -> list[Rational]:
    """Short fractions where the doubles seem to stand for such, since then columns cancel exactly."""
    sizes = abs(multipliers)
    if common := common_denominator(multipliers, 1e-12 * min(float(sizes.max()), 1e3 * float(sizes.min())), 10**6):
        return [mpq(round(each * common), common) for each in multipliers.tolist()]
    if len(multipliers) <= 20:
        denominators = [
            denominator(each, 1e-14 * abs(each)) if each != round(each) else 1 for each in multipliers.tolist()
        ]
        if len(set(denominators)) <= 6:
            return [mpq(round(mpq(each) * q), q) for each, q in zip(multipliers.tolist(), denominators, strict=True)]
    return list(map(mpq, multipliers.tolist()))
