"""The work on the root node, which the search may come back to when it has a better point."""

import math
from collections.abc import Callable

import numpy as np
from gmpy2 import mpq

from chubanov_engine.basis.status import BASIC, Basis
from chubanov_engine.integer.lattice.equations import refute_equations
from chubanov_engine.integer.presolve.loop import presolve, shrink
from chubanov_engine.integer.presolve.merging import merge_cliques
from chubanov_engine.integer.presolve.probing import Prober
from chubanov_engine.integer.problem import ROOT, Budget, Effort, Model, Presolved, RootClosed, tuning
from chubanov_engine.integer.problem.ends import opposite
from chubanov_engine.integer.proof.log import DualBound
from chubanov_engine.integer.propagation.implications import NO_IMPLICATIONS
from chubanov_engine.integer.relaxation.highs import LpStatus, Relaxation
from chubanov_engine.integer.relaxation.safe_bound import Bounder, SafeBound
from chubanov_engine.integer.search.nodes import Node
from chubanov_engine.integer.search.stages import Stage
from chubanov_engine.integer.separation.loop import CutLoop
from chubanov_engine.integer.symmetry.breaking import BreakingRows, breaking_rows


class Root:
    def __init__(self, model: Model, effort: Effort, poll: Callable[[], None]) -> None:
        self._model, self._incumbent, self._effort, self._poll = model, model.incumbent, effort, poll
        self._seeks_symmetry = model.task.settings.symmetry and not model.task.conditions
        self._symmetry: BreakingRows | None = None
        self._fractional = np.zeros(0, dtype=np.intp)  # in the last LP
        self._had_no_point, self._cuts_pay_below = True, -math.inf
        self._cuts = Budget(effort, tuning.CUTS)
        self.dual_bound: DualBound | None = None  # it names only rows that the proof has
        self.is_closed = self.needs_exact_nodes = False  # the second if it must branch, and has no safe bound
        self._basis: tuple[Presolved, Basis] | None = None
        self._implications = NO_IMPLICATIONS
        self._solved: tuple[Presolved, Bounder, SafeBound] | None = None

    def __len__(self) -> int:
        return 0 if self.is_closed else 1

    def open_nodes(self, every: bool) -> list[Node]:
        """While there is no tree."""
        return [Node(ROOT, self.dual_bound)] * len(self)

    def presolve(self, stage: Stage) -> Presolved:
        model, self._solved, self._cuts_pay_below = self._model, None, -math.inf
        self._had_no_point = self._incumbent.objective is None
        if self._symmetry is not None:
            model.add_symmetry(*self._symmetry)
            self._symmetry = None
        if not stage.presolves:
            model.remove_fixed_columns()
            return Presolved(model)
        problem = presolve(model, self._effort)
        refute_equations(model, self._effort.run)
        if (stage.strengthens or problem.height > tuning.MANY_ROWS) and not stage.keeps_every_point:
            problem = shrink(model, problem, self._effort)
            if merge_cliques(model, problem, self._effort):
                problem = problem.with_rows_of(model)
        if stage.strengthens:
            prober = Prober(model, problem, self._effort)
            self._implications = prober.probe()
            if prober.reductions:
                problem = presolve(model, self._effort)
        return problem

    def find_symmetry(self) -> bool:
        """Says whether there is any, on the first call alone. The next presolve breaks it."""
        seeks, self._seeks_symmetry = self._seeks_symmetry, False
        self._symmetry = breaking_rows(self._model, self._fractional, self._effort) if seeks else None
        return self._symmetry is not None

    def solve(self, problem: Presolved, lp: Relaxation | None, stage: Stage) -> Presolved:
        """Solve the LP, and cut it. Whatever goes wrong with that is left for the tree to settle."""
        if lp is not None and self._basis is not None:
            lp.start_from(_carried(*self._basis, problem))
        is_cheap = not stage.presolves and problem.height < tuning.FEW_ROWS  # so its basis is not worth keeping
        if lp is None or is_cheap or not self._solve(problem, lp):
            return problem
        self._poll()
        self.take_bound(None)
        if stage.strengthens and not self.can_fix_many():
            loop = CutLoop(self._model, problem, lp, self._effort)
            with self._cuts:
                loop.cut(self._implications, self._cuts, self._poll)
            problem, self._cuts_pay_below = loop.problem, loop.pays_below
            self._poll()
            self._solve(problem, lp)
        return problem

    def _solve(self, problem: Presolved, lp: Relaxation) -> bool:
        self._solved = None
        if lp.solve() is not LpStatus.OPTIMAL:
            return False
        self._fractional = problem.columns[problem.fractional(lp.values(), 1e-6)]
        self._basis = None if (basis := lp.basis()) is None else (problem, basis)
        bounder, incumbent = Bounder(problem), self._incumbent
        if (safe := bounder.safe(lp.duals(), problem.domain)) is not None:
            self._solved = problem, bounder, safe
            self.take_bound(incumbent.dual_bound(mpq(safe.value) + problem.offset, safe.multipliers))
        self.needs_exact_nodes = safe is None and len(self._fractional) > 0 and problem.height >= tuning.FEW_ROWS
        return True

    def take_bound(self, new: DualBound | None) -> None:
        """Keep the best one, and close the root if that is enough."""
        if new is not None and (self.dual_bound is None or new.bound >= self.dual_bound.bound):
            self.dual_bound = new
        if self.dual_bound is not None and self._incumbent.prunes(self.dual_bound):
            self._model.log.write(self._incumbent.leaf(ROOT, self.dual_bound))
            raise RootClosed

    def gains_from_best_point(self) -> bool:
        """Whether it is worth coming back for."""
        best = self._incumbent.objective
        if self._model.conditional and self._had_no_point:  # the cutoff may give those rows an M
            return True
        return (best is not None and best < self._cuts_pay_below) or self.can_fix_many()

    def can_fix_many(self) -> bool:
        if self._solved is None or self._incumbent.cutoff is None or self._incumbent.prunes(self.dual_bound):
            return False
        problem, bounder, safe = self._solved
        ends, values = bounder.fixings(safe, problem.domain, self._incumbent.cutoff)
        return bool((values + problem.domain[opposite(ends)] >= 0).sum() > tuning.RESTART_SHARE * len(problem.integers))

    def fix_by_reduced_costs(self) -> bool:
        """Do so if the best point lets the last LP fix many columns. The root must then be reduced again."""
        if not self.can_fix_many():
            return False
        assert self._solved is not None
        (problem, bounder, safe), model = self._solved, self._model
        fixings = bounder.fixings(safe, problem.domain, self._incumbent.cutoff)
        model.log.write(bounder.fixing_step(ROOT, safe, fixings))
        given = problem.given_ends[fixings.ends].tolist()
        model.take_bounds(dict(zip(given, map(mpq, fixings.values.tolist()), strict=True)))
        return True


def _carried(earlier: Presolved, basis: Basis, problem: Presolved) -> Basis:
    """The statuses of the columns and rows that are still there. New rows are basic."""
    rows = dict(zip(earlier.rows.tolist(), basis[earlier.width :].tolist(), strict=True))
    columns = basis[np.searchsorted(earlier.columns, problem.columns)]
    return np.append(columns, [rows.get(number, BASIC) for number in problem.rows.tolist()]).astype(np.int8)
