"""Probing (Savelsbergh, 1994): put a binary column at each of its values, and propagate.

A value that fails fixes the column. A bound that follows from both values holds outright. A row that one value leaves
with room to spare gets a stronger coefficient. The other implications are kept, as a source of cliques and cuts.
"""

from operator import itemgetter, mul

import numpy as np

from chubanov_engine.integer.presolve.bounds import propagate, write_bounds
from chubanov_engine.integer.presolve.rows import worst_case
from chubanov_engine.integer.problem import BY_BOUNDS, Budget, Derivation, Effort, Model, Presolved, tuning
from chubanov_engine.integer.problem.ends import LOWER, column_of, end_of, opposite, sign_of
from chubanov_engine.integer.problem.presolved import rounded_down
from chubanov_engine.integer.proof.log import exact_multipliers
from chubanov_engine.integer.proof.steps import Side
from chubanov_engine.integer.propagation.implications import Implications, Probe, by_cases, lifted
from chubanov_engine.integer.propagation.linear import Inequality, Propagator
from chubanov_engine.numbers.rationals import ONE, ZERO, objects

_WORK_OF_A_ROW, _WORK_OF_A_COLUMN, _WORK_OF_A_REDUCTION = 5, 40, 400
_MOST_IMPLICATIONS = 500_000
_LONGEST_ROW = 100
_LEAST_CHANGE = 1e-3


class Prober:
    def __init__(self, model: Model, problem: Presolved, effort: Effort) -> None:
        self._model, self._problem, self._effort = model, problem, effort
        self._propagator, self._domain = Propagator(problem, effort), problem.domain.copy()
        self._budget = Budget(effort, tuning.PROBING)
        self._budget.earn(_WORK_OF_A_ROW * problem.height)
        self._successor: dict[int, int] = {}  # of a row that has been strengthened
        self._found: list[tuple[int, int, float]] = []
        self.reductions = 0
        each = self._propagator.inequalities
        is_one_sided = np.bincount(each.rows, minlength=1)[each.rows] == 1
        self._may_gain = (is_one_sided & (each.lengths <= _LONGEST_ROW) & (each.rows != problem.cutoff_row)).tolist()

    def probe(self) -> Implications:
        """The columns that are in the most rows go first."""
        problem = self._problem
        counts = np.bincount(column_of(self._propagator.inequalities.ends), minlength=problem.width)
        binaries = np.flatnonzero(problem.is_binary[LOWER])
        with self._budget:
            for column in binaries[np.argsort(-counts[binaries], kind="stable")].tolist():
                if self._budget.left > 0 and self._is_open(column):
                    self._effort.tick()
                    self._effort.work += _WORK_OF_A_COLUMN
                    self._probe(column)
        found = np.array(self._found).reshape(-1, 3).T
        literals, ends = problem.given_ends[found[:2].astype(np.intp)]
        return Implications(literals, ends, found[2])

    def _is_open(self, column: int) -> bool:
        return bool(self._domain[end_of(column, False)] + self._domain[end_of(column, True)] == -1)

    def _probe(self, column: int) -> None:
        model, domain = self._model, self._domain
        probes = true, false = [Probe(model, self._propagator, domain, end_of(column, each)) for each in (False, True)]
        for probe in probes:
            if probe.conflict is not None:
                empty = Side(probe.conflict.multipliers, ZERO, True, probe.explain(probe.conflict.needs)[0].rounds)
                terms, value = {column_of(probe.given): -sign_of(probe.given)}, -model.bound(probe.given)
                self._impose(opposite(probe.literal), by_cases(model, terms, value, probe.given, empty, BY_BOUNDS))
                return
        moved = [dict(map(itemgetter(0, 1), probe.trail)) for probe in probes]
        for k in moved[0].keys() & moved[1].keys():
            common, given = min(moved[0][k], moved[1][k]), self._problem.given_ends.item(k)
            if self._is_open(column) and common - domain[k] > _LEAST_CHANGE * (abs(common) + 1):
                (up, above), (down, below) = true.explain([k]), false.explain([k])
                value = min(above[given], below[given])  # type: ignore[type-var]
                self._impose(k, by_cases(model, {column_of(given): sign_of(given)}, value, true.given, up, down))
        for probe, bounds in zip(probes, moved, strict=True):
            for own in (true.literal, false.literal) if bounds else ():
                for number in filter(self._may_gain.__getitem__, self._propagator.users(own)):
                    if _has_room(each := self._propagator.inequality(number), own, probe) and self._is_open(column):
                        self._strengthen(probe, each)
            if len(self._found) < _MOST_IMPLICATIONS:
                self._found += [(probe.literal, end, bound) for end, bound in bounds.items()]

    def _impose(self, k: int, derivation: Derivation) -> None:
        """Make a bound of a derived row on one column."""
        model, given = self._model, int(self._problem.given_ends[k])
        number = model.add(derivation)
        del model.rows[number]
        write_bounds(model, {given: derivation.lower}, {given: number})
        self._domain[k] = max(self._domain[k], rounded_down(objects([derivation.lower]))[0])
        propagate(model, self._propagator, self._domain, [k])
        self._count_reduction()

    def _strengthen(self, probe: Probe, inequality: Inequality) -> None:
        self._effort.work += _WORK_OF_A_REDUCTION
        model, row = self._model, self._model.rows[number := self._successor.get(inequality.row, inequality.row)]
        ((sign, side),), (true, known) = row.sides(), probe.explain(inequality.others)
        if (worst := worst_case(known, row, sign)) is not None and worst - side > _LEAST_CHANGE * abs(row.floats).max():
            false = Side(exact_multipliers({number: ONE * sign}), ZERO)
            stronger = lifted(model, dict(row.terms(sign)), side, worst - side, probe.given, true, false)
            self._successor[inequality.row] = model.add(stronger)
            del model.rows[number]
            self._count_reduction()

    def _count_reduction(self) -> None:
        self.reductions += 1
        self._effort.work += _WORK_OF_A_REDUCTION
        self._budget.earn(tuning.PROBED_REDUCTION / (1 + self.reductions / 300))


def _has_room(each: Inequality, own: int, probe: Probe) -> bool:
    """Whether it has room to spare, even at its worst, where the literal is true. `own` is its end of that column."""
    worst = sum(map(mul, each.weights, map(probe.domain.item, each.others)))
    room = (worst - each.side) / each.weights[each.ends.index(own)]
    return bool(room > _LEAST_CHANGE and (room <= 1 + _LEAST_CHANGE or own == probe.literal))
