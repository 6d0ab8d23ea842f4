"""Branch and cut (Cook, Koch, Steffy and Wolter, 2013): presolve, the root, the tree, and restarts."""

import itertools
import math
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace

from chubanov_engine.integer.branching.pseudocosts import Pseudocosts
from chubanov_engine.integer.heuristics.completion import Completion
from chubanov_engine.integer.heuristics.mip import MipHeuristic
from chubanov_engine.integer.problem.clock import Clock
from chubanov_engine.integer.problem.conditions import Conditions
from chubanov_engine.integer.problem.incumbent import Incumbent
from chubanov_engine.integer.problem.model import ROOT, Model, RootClosed
from chubanov_engine.integer.problem.outcomes import Infeasible, Limits, Optimal, Outcome, Reason, Stopped, Unbounded
from chubanov_engine.integer.problem.presolved import Presolved
from chubanov_engine.integer.proof.log import ProofLog
from chubanov_engine.integer.relaxation.highs import Relaxation, highs_may_propose, relaxation_of
from chubanov_engine.integer.search import windows
from chubanov_engine.integer.search.bounding import NodeSolver, RelaxationUnbounded
from chubanov_engine.integer.search.nodes import Node
from chubanov_engine.integer.search.progress import Progress
from chubanov_engine.integer.search.restarts import Restarts
from chubanov_engine.integer.search.root import Root
from chubanov_engine.integer.search.tree import Tree
from chubanov_engine.integer.search.windows import LatticeSearch
from chubanov_engine.integer.search.workers import Workers
from chubanov_engine.lp.settings import Settings
from chubanov_engine.numbers.program import LinearProgram
from chubanov_engine.numbers.rationals import Array, Mask, Rational, grid_of
from chubanov_engine.numbers.run import OutOfTime, Run

# About what it takes to check a step, until that is measured. A time limit must leave room for it.
_STEP_SECONDS = 1e-4
_STEP_SECONDS_PER_ENTRY = 2.5e-8


class _PointFound(Exception):
    """With an unbounded relaxation, one point is all that is sought."""

    def __init__(self, values: Array | None) -> None:
        self.values = values


class Search:
    def __init__(
        self,
        program: LinearProgram,
        integer: Mask,
        conditions: Conditions,
        settings: Settings,
        run: Run,
        log: ProofLog,
        limits: Limits,
        executor: Executor | None,
    ) -> None:
        with_highs = highs_may_propose(settings)
        start, form = "highs" if with_highs else settings.start, "primal" if settings.form == "auto" else settings.form
        self._program, self._settings, self._log = program, replace(settings, start=start, form=form), log
        self.clock = clock = Clock(run)
        self._incumbent = Incumbent(program.cost, integer, log)
        self._incumbent.on_improvement = self._hear_of_point
        self._model = Model(program, integer, log, self._incumbent, conditions)
        self._completion = Completion(program, integer, conditions, self._settings, self._incumbent, clock)
        self._mip = MipHeuristic(self._completion, clock, enabled=with_highs)
        self._root = Root(self._model, self._completion, clock, self._poll)
        self._pseudocosts = Pseudocosts(program.column_count)
        self._workers = Workers(executor, self._mip, clock)
        self._lattice = LatticeSearch(
            self._model, self._completion, limits, clock, lambda: Workers(executor, self._mip, clock)
        )
        self._step_seconds = _STEP_SECONDS + _STEP_SECONDS_PER_ENTRY * (len(program.matrix.values) + 4 * program.size)
        self._restarts = Restarts(self._model, self._root, clock, self._step_seconds, begins_quick=with_highs)
        self.progress = Progress(limits, self._incumbent, run, self._open_nodes, self._open_count)
        self._tree: Tree | None = None
        self._ray: Array | None = None  # of the relaxation

    def _branch_and_cut(self) -> None:
        root, restarts = self._root, self._restarts
        while True:
            problem = root.presolve(thorough=not restarts.is_quick)
            with relaxation_of(problem, self._settings, self.clock) as lp:
                problem = root.solve(problem, lp, thorough=not restarts.is_quick)
                if restarts.root_is_outdated():
                    continue
                if self._grow(self._plant(problem, lp)):
                    return
            self._tree = None
            restarts.abandon_tree()
            self._mip.start()

    def _grow(self, tree: Tree) -> bool:
        """Says whether the tree ended the search, as against a restart."""
        while self._open_count() and not self.progress.is_within_gap():
            self._poll()
            if self._restarts.is_due(tree):
                return False
            try:
                if self._restarts.is_quick or self._ray is not None or not self._workers.advance(tree):
                    tree.advance()
            except RelaxationUnbounded as unbounded:
                self._seek_any_point(tree.problem, unbounded)
                return False
            self.clock.reserve = max(self._step_seconds, self._log.leaf_seconds) * len(tree)
        return True

    def solve(self, first: Sequence[Rational | None] | None) -> Outcome:
        incumbent = self._incumbent
        with self._mip, closing(self._lattice):
            try:
                reason = self._search(first)
            except _PointFound as found:
                assert found.values is not None and self._ray is not None
                return Unbounded(found.values, self._ray)
            self._mip.stop()
            outcome = self._finish(reason)
        if self.clock.has_heard and not self.clock.stopped_between_steps:  # it came too late for a tick
            return Stopped("interrupted", incumbent.values, incumbent.objective, None)
        return outcome

    def _search(self, first: Sequence[Rational | None] | None) -> Reason:
        """Returns why any nodes are still open."""
        try:
            if len(self._program.bounds.crossed):
                raise self._model.close_empty()
            if first is not None:
                self._completion.try_start(first)
            self._branch_and_cut()
        except RootClosed:
            self._root.is_closed = True
        except OutOfTime:
            return "time_limit"
        except KeyboardInterrupt:
            return "interrupted"
        return "gap_limit"

    def _plant(self, problem: Presolved, lp: Relaxation | None) -> Tree:
        self._model.forget_unused(self._root.rows_in_use)
        self.progress.note_root(problem)
        numbers = itertools.count(ROOT + 1)
        solver = NodeSolver(problem, lp, self._completion, self._pseudocosts, numbers, self._log, self.clock)
        solver.branches_strongly = not self._restarts.is_quick
        self._tree = Tree(solver)
        self._tree.waiting.push(Node(ROOT, self._root.dual_bound))
        self._restarts.begin_tree()
        return self._tree

    def _poll(self) -> None:
        self.clock.tick()
        self._mip.offer_points()
        self.progress.note_now_and_then()
        is_due = self.clock.stats.nodes >= windows.FIRST_NODES or self._restarts.has_restarted
        if is_due and self._lattice.take_turn():
            self._log.abandon()
            self._tree = None
            raise RootClosed

    def _hear_of_point(self) -> None:
        if self._ray is not None:
            raise _PointFound(self._incumbent.values)
        self.progress.note()

    def _seek_any_point(self, problem: Presolved, unbounded: RelaxationUnbounded) -> None:
        """The data is rational, so with an unbounded relaxation the program is unbounded if it has a point at all."""
        ray = problem.in_full(unbounded.ray, is_ray=True)
        self._ray = ray / grid_of(ray)
        if unbounded.point is not None or self._incumbent.values is not None:
            raise _PointFound(self._incumbent.values if unbounded.point is None else unbounded.point)
        self.progress.note_unbounded()
        self._model.drop_objective()

    def _open_count(self) -> int:
        return int(not self._root.is_closed) if self._tree is None else len(self._tree) + len(self._workers.nodes())

    def _open_nodes(self, every: bool) -> list[Node]:
        if self._tree is None:
            return [] if self._root.is_closed else [Node(ROOT, self._root.dual_bound)]
        return self._tree.open_nodes(every) + self._workers.nodes()

    def _finish(self, reason: Reason) -> Outcome:
        """Close what is open with the bounds that it has, and say what that proves."""
        log, incumbent = self._log, self._incumbent
        self._workers.recall()
        self.clock.stats.cuts = self._model.cut_count
        self.progress.note()
        is_torn = reason == "interrupted" and not self.clock.stopped_between_steps
        if is_torn or (self._open_count() and self.progress.bound(exactly=True) == -math.inf):
            return Stopped(reason, incumbent.values, incumbent.objective, None)
        log.release()
        for node in self._open_nodes(every=True) if self._tree is None else self._tree.take_open_nodes():
            assert node.dual_bound is not None
            log.write(incumbent.leaf(node.number, node.dual_bound))
        if log.least_leaf is not None and (incumbent.objective is None or log.least_leaf < incumbent.objective):
            return Stopped(reason, incumbent.values, incumbent.objective, log.least_leaf)
        return Infeasible() if incumbent.values is None else Optimal(incumbent.values, incumbent.objective)
