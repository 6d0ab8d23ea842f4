"""The work on the root node, which the search may come back to when it has a better point."""

import math
from collections.abc import Callable

import numpy as np
from gmpy2 import mpq

from chubanov_engine.basis.status import BASIC, Basis
from chubanov_engine.integer.heuristics.diving import dive
from chubanov_engine.integer.lattice.equations import refute_equations
from chubanov_engine.integer.presolve.probing import Implication, Prober
from chubanov_engine.integer.presolve.rows import presolve
from chubanov_engine.integer.problem.model import ROOT, Model, to_float
from chubanov_engine.integer.problem.presolved import Presolved
from chubanov_engine.integer.proof.log import NO_MULTIPLIERS, DualBound
from chubanov_engine.integer.propagation.domain import Domain
from chubanov_engine.integer.relaxation.highs import LpStatus, Relaxation
from chubanov_engine.integer.relaxation.safe_bound import Bounder, SafeBound
from chubanov_engine.integer.search.context import Context
from chubanov_engine.integer.separation.loop import CutLoop
from chubanov_engine.numbers.rationals import Indices

_DIVE_SHARE = 0.05
_RESTART_SHARE = 0.2  # of the integer columns: fixing so many is worth starting again


class Root:
    def __init__(self, model: Model, context: Context) -> None:
        self._model, self._context, self._run = model, context, context.run
        self.dual_bound: DualBound | None = None  # it names only rows that the proof has
        self.is_closed = False
        self._cuts_pay_below = -math.inf
        self._basis: tuple[Presolved, Basis] | None = None
        self._implications: list[Implication] = []
        self._solved: tuple[Presolved, Bounder, SafeBound] | None = None

    @property
    def rows_in_use(self) -> Indices:
        return (NO_MULTIPLIERS if self.dual_bound is None else self.dual_bound.multipliers).rows

    def reduce(self, thorough: bool) -> Presolved:
        model, self._solved, self._cuts_pay_below = self._model, None, -math.inf
        screen = presolve(model, self._run)
        refute_equations(model, self._run)
        if thorough:
            prober = Prober(model, Domain(model, screen), self._run)
            prober.probe()
            self._implications = prober.implications
            if prober.reductions:
                screen = presolve(model, self._run)
        return screen.problem

    def bound(self, problem: Presolved, lp: Relaxation, poll: Callable[[], None], thorough: bool) -> Presolved:
        """Solve the LP, and cut it. Whatever goes wrong with that is left for the tree to settle."""
        if self._basis is not None:
            lp.start_from(_carried(*self._basis, problem))
        if not self._solve(problem, lp):
            return problem
        poll()
        if thorough and self._dive(problem, lp) and not self.can_fix_many():
            loop = CutLoop(self._model, problem, lp, self._run)
            loop.cut(self._implications, poll)
            problem, self._cuts_pay_below = loop.problem, loop.pays_below
            poll()
            if self._solve(problem, lp):
                self._dive(problem, lp)
        return problem

    def _dive(self, problem: Presolved, lp: Relaxation) -> bool:
        """Seek a point if there is none, or only one so poor that the reduced costs fix little. Then solve again."""
        cutoff = self._model.ledger.cutoff
        if self._fixable_count() > _DIVE_SHARE * len(problem.integers):
            return True
        limit = math.inf if cutoff is None else to_float(cutoff - problem.offset)
        if (values := dive(problem, lp, limit, self._run)) is not None:
            self._context.try_point(problem, values)
        return self._solve(problem, lp)

    def _solve(self, problem: Presolved, lp: Relaxation) -> bool:
        self._solved = None
        if lp.solve() is not LpStatus.OPTIMAL:
            return False
        self._basis = None if (basis := lp.basis()) is None else (problem, basis)
        bounder, ledger = Bounder(problem), self._model.ledger
        if (safe := bounder.safe(lp.duals(), problem.domain)) is not None:
            self._solved = problem, bounder, safe
            dual_bound = ledger.dual_bound(mpq(safe.value) + problem.offset, safe.multipliers)
            if self.dual_bound is None or dual_bound.bound >= self.dual_bound.bound:
                self.dual_bound = dual_bound
        return not ledger.settles(self.dual_bound)

    def gains_from_best_point(self) -> bool:
        """Whether it is worth coming back for."""
        best = self._model.ledger.best
        return (best is not None and best < self._cuts_pay_below) or self.can_fix_many()

    def can_fix_many(self) -> bool:
        if self._solved is None or self._model.ledger.settles(self.dual_bound):
            return False
        return self._fixable_count() > _RESTART_SHARE * len(self._solved[0].integers)

    def _fixable_count(self) -> int:
        cutoff = self._model.ledger.cutoff
        if self._solved is None or cutoff is None:
            return 0
        problem, bounder, safe = self._solved
        bounds, values = bounder.fixings(safe, problem.domain, cutoff)
        return int((values + problem.domain[bounds ^ 1] >= 0).sum())

    def fix_by_reduced_costs(self) -> bool:
        """Do so if the best point lets the last LP fix many columns. The root must then be reduced again."""
        if not self.can_fix_many():
            return False
        assert self._solved is not None
        (problem, bounder, safe), model = self._solved, self._model
        fixings = bounder.fixings(safe, problem.domain, model.ledger.cutoff)
        model.ledger.write(bounder.fixing_step(ROOT, safe, fixings))
        given = 2 * problem.columns[fixings.bounds >> 1] + (fixings.bounds & 1)
        for k, value in zip(given.tolist(), fixings.values.tolist(), strict=True):
            model.bounds[k] = mpq(value)
        return True


def _carried(earlier: Presolved, basis: Basis, problem: Presolved) -> Basis:
    """The statuses of the columns and rows that are still there. New rows are basic."""
    rows = dict(zip(earlier.rows.tolist(), basis[earlier.width :].tolist(), strict=True))
    columns = basis[np.searchsorted(earlier.columns, problem.columns)]
    return np.append(columns, [rows.get(number, BASIC) for number in problem.rows.tolist()]).astype(np.int8)
