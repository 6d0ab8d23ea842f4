"""Branch and cut (Cook, Koch, Steffy and Wolter, 2013): presolve, the root, the tree, and restarts."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np

from chubanov_engine.integer.branching.pseudocosts import Pseudocosts
from chubanov_engine.integer.heuristics.completion import Completion
from chubanov_engine.integer.heuristics.mip import MipHeuristic
from chubanov_engine.integer.heuristics.swaps import Swaps
from chubanov_engine.integer.problem import Budget, Clock, Effort, Incumbent, InterruptBetweenSteps, Presolved, tuning
from chubanov_engine.integer.problem.model import ROOT, Model, RootClosed
from chubanov_engine.integer.problem.outcomes import Infeasible, Limits, Optimal, Outcome, Reason, Stopped, Unbounded
from chubanov_engine.integer.problem.task import Task
from chubanov_engine.integer.proof.log import ProofLog
from chubanov_engine.integer.propagation.domain import ROOT_DOMAIN
from chubanov_engine.integer.relaxation.highs import Relaxation, highs_may_propose, relaxation_of
from chubanov_engine.integer.search import nodes
from chubanov_engine.integer.search.bounding import NodeSolver
from chubanov_engine.integer.search.nodes import Node
from chubanov_engine.integer.search.parts import solve_parts
from chubanov_engine.integer.search.progress import Progress
from chubanov_engine.integer.search.restarts import Restarts
from chubanov_engine.integer.search.root import Root
from chubanov_engine.integer.search.stages import Stage
from chubanov_engine.integer.search.tree import Tree
from chubanov_engine.integer.search.windows import LatticeSearch
from chubanov_engine.integer.search.workers import Workers
from chubanov_engine.numbers.lengths import require_room
from chubanov_engine.numbers.rationals import Array, Rational, grid_of
from chubanov_engine.numbers.run import OutOfTime

# About what it takes to check a step, until that is measured. A time limit must leave room for it.
_STEP_SECONDS = 1e-4
_STEP_SECONDS_PER_ENTRY = 2.5e-8


class _PointFound(Exception):
    """With an unbounded relaxation, one point is all that is sought."""

    def __init__(self, values: Array | None) -> None:
        self.values = values


class Search:
    def __init__(self, task: Task, clock: Clock, log: ProofLog, limits: Limits, executor: Executor | None) -> None:
        with_highs = highs_may_propose(settings := task.settings)
        start, form = "highs" if with_highs else settings.start, "primal" if settings.form == "auto" else settings.form
        self._task = task = replace(task, settings=replace(settings, start=start, form=form))
        self._clock, self._log, self._limits, self._effort = clock, log, limits, Effort(clock)
        self._incumbent = Incumbent(task, log)
        self._incumbent.on_improvement = self._hear_of_point
        self._model, self._completion = Model(task, self._incumbent), Completion(task, self._incumbent, self._effort)
        self._mip = MipHeuristic(self._completion, self._effort)
        self._root = Root(self._model, self._effort, self._poll)
        self._pseudocosts = Pseudocosts()
        self._swaps = Budget(self._effort, tuning.SWAPS)
        new_workers = partial(Workers, executor, self._mip, clock, self._effort)
        self._workers = new_workers()
        self._lattice = LatticeSearch(self._model, limits, self._effort, clock.outer.note, new_workers)
        entries = len(task.program.matrix.values) + 4 * task.program.size
        self._step_seconds = _STEP_SECONDS + _STEP_SECONDS_PER_ENTRY * entries
        self._restarts = Restarts(self._model, self._root, self._effort, self._step_seconds)
        self.progress = Progress(limits, self._incumbent, clock.outer, self._frontier)
        self._tree: Tree | None = None
        self._ray: Array | None = None  # of the relaxation

    def _branch_and_cut(self) -> None:
        root, restarts, may_split = self._root, self._restarts, True
        while True:
            if (stage := restarts.stage).strengthens and may_split and self._ray is None:
                may_split = False
                root.take_bound(solve_parts(self._model, self._limits, self._clock, _solve_part))
            problem = root.presolve(stage)
            with relaxation_of(problem, self._task.settings, self._effort) as lp:
                problem = root.solve(problem, lp, stage)
                if restarts.root_is_outdated():
                    continue
                tree = self._plant(problem, lp, stage)
                may_lend = stage.strengthens and self._ray is None
                if unbounded := tree.grow(partial(self._goes_on, tree), self._workers.take_turn if may_lend else None):
                    self._seek_any_point(problem, unbounded)
                elif not len(tree) or self.progress.is_within_gap():
                    return
            self._tree = None
            restarts.abandon_tree()

    def _goes_on(self, tree: Tree) -> bool:
        """Between two nodes: the other searches have their turns, and the tree may have to stop."""
        self._clock.reserve = max(self._step_seconds, self._log.leaf_seconds) * len(tree)
        self._poll()
        return not (self.progress.is_within_gap() or self._restarts.is_due(tree))

    def solve(self, first: Sequence[Rational | None] | None) -> Outcome:
        incumbent = self._incumbent
        with self._mip, closing(self._lattice):
            try:
                reason = self._search(first)
            except _PointFound as found:
                assert found.values is not None and self._ray is not None
                return Unbounded(found.values, self._ray)
            except KeyboardInterrupt:  # in the middle of a step, so the proof cannot be closed
                return Stopped("interrupted", incumbent.values, incumbent.objective, None)
            self._mip.stop()
            outcome = self._finish(reason)
        if self._clock.interrupts.is_pending and reason != "interrupted":  # it came too late for a tick
            return Stopped("interrupted", incumbent.values, incumbent.objective, None)
        return outcome

    def _search(self, first: Sequence[Rational | None] | None) -> Reason:
        """Returns why any nodes are still open."""
        try:
            if len(self._task.program.bounds.crossed):
                raise self._model.close_empty()
            if first is not None:
                self._completion.try_start(first)
            self._branch_and_cut()
        except RootClosed:
            self._root.is_closed = True
        except OutOfTime:
            return "time_limit"
        except InterruptBetweenSteps:
            return "interrupted"
        return "gap_limit"

    def _plant(self, problem: Presolved, lp: Relaxation | None, stage: Stage) -> Tree:
        self._model.forget_unused(self._root.dual_bound)
        self.progress.note_root(problem)
        solver = NodeSolver(problem, lp, self._completion, self._effort, stage.rule, self._pseudocosts)
        solver.on_fractional = Swaps(problem, self._completion, self._swaps, self._effort).search
        domain = ROOT_DOMAIN if stage.presolves else ROOT_DOMAIN._replace(changed=[], has_continuous=True)
        self._tree = Tree(solver, [Node(ROOT, self._root.dual_bound, domain)])
        self._restarts.begin_tree()
        return self._tree

    def _poll(self) -> None:
        """Keep the time limit, and take what the other searches have found."""
        self._clock.tick()
        stage, age = self._restarts.stage, 0 if self._tree is None else self._tree.solver.nodes
        self._mip.offer_points(stage.needs_highs(age, has_point=self._incumbent.objective is not None))
        self.progress.note_now_and_then()
        if stage.presolves and self._lattice.take_turn():
            self._log.abandon()
            self._tree = None
            raise RootClosed

    def _hear_of_point(self) -> None:
        if self._ray is not None:
            raise _PointFound(self._incumbent.values)
        self.progress.note()

    def _seek_any_point(self, problem: Presolved, unbounded: nodes.Unbounded) -> None:
        """The data is rational, so with an unbounded relaxation the program is unbounded if it has a point at all."""
        ray = problem.in_full(unbounded.ray, is_ray=True)
        require_room(np.count_nonzero(ray) * (grid := grid_of(ray)).denominator.bit_length() / 8)
        self._ray = ray / grid
        if unbounded.point is not None or self._incumbent.values is not None:
            raise _PointFound(self._incumbent.values if unbounded.point is None else unbounded.point)
        self.progress.note_unbounded()
        self._model.drop_objective()

    def _frontier(self) -> Tree | Root:
        return self._root if self._tree is None else self._tree

    def _finish(self, reason: Reason) -> Outcome:
        """Close what is open with the bounds that it has, and say what that proves."""
        log, incumbent = self._log, self._incumbent
        self._workers.recall()
        self._clock.stats.cuts += self._model.cut_count
        self.progress.note()
        if len(self._frontier()) and self.progress.bound(exactly=True) == -math.inf:
            return Stopped(reason, incumbent.values, incumbent.objective, None)
        log.release()
        for node in self._root.open_nodes(every=True) if self._tree is None else self._tree.take_open_nodes():
            assert node.dual_bound is not None
            log.write(incumbent.leaf(node.number, node.dual_bound))
        if log.least_leaf is not None and (incumbent.objective is None or log.least_leaf < incumbent.objective):
            return Stopped(reason, incumbent.values, incumbent.objective, log.least_leaf)
        return Infeasible() if incumbent.values is None else Optimal(incumbent.values, incumbent.objective)


def _solve_part(task: Task, clock: Clock, log: ProofLog, limits: Limits) -> Outcome:
    return Search(task, clock, log, limits, None).solve(None)
