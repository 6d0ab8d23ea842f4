"""Branch and cut (Cook, Koch, Steffy and Wolter, 2013): the root, the tree, and the ways in which they end."""

import itertools
import math
import time
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from enum import Enum, auto

import numpy as np

from chubanov_engine.integer.branching.reliability import Pseudocosts
from chubanov_engine.integer.heuristics.completion import Completion
from chubanov_engine.integer.heuristics.mip import MipHeuristic
from chubanov_engine.integer.problem.clock import Clock
from chubanov_engine.integer.problem.model import ROOT, Model, RootClosed
from chubanov_engine.integer.problem.outcomes import Infeasible, Limits, Optimal, Outcome, Reason, Stopped, Unbounded
from chubanov_engine.integer.problem.presolved import Presolved
from chubanov_engine.integer.proof.log import Ledger, grid_of
from chubanov_engine.integer.proof.steps import Sink
from chubanov_engine.integer.relaxation.highs import highs_may_propose, relaxation_of
from chubanov_engine.integer.search import workers
from chubanov_engine.integer.search.context import Context
from chubanov_engine.integer.search.nodes import Node
from chubanov_engine.integer.search.progress import standing
from chubanov_engine.integer.search.root import Root
from chubanov_engine.integer.search.tree import RelaxationUnbounded, Tree
from chubanov_engine.lp.settings import Settings
from chubanov_engine.numbers.program import LinearProgram
from chubanov_engine.numbers.rationals import ZERO, Array, Indices, Rational, zeros
from chubanov_engine.numbers.run import OutOfTime, Run, counted

QUICK_NODES = 20  # a search first tries so many nodes without probing and cuts, which is all that most models need

_SMALL = 2000  # entries; a larger model gets fewer of those nodes
_YOUNG_NODES = 3000  # until then, a better point may send the search back to the root
_MOST_NEAR_MISSES = 30
_MOST_ROOTS = 8
# About what it takes to check a step, until that is measured. A time limit must leave room for it.
_STEP_SECONDS = 1e-4
_STEP_SECONDS_PER_ENTRY = 2.5e-8
_NOTE_SECONDS = 5.0


class _Ending(Enum):
    CLOSED = auto()
    WITHIN_GAP = auto()
    RESTART = auto()


class _PointFound(Exception):
    """With an unbounded relaxation, one point is all that is sought."""

    def __init__(self, outcome: Unbounded) -> None:
        self.outcome = outcome


class Search:
    def __init__(
        self,
        program: LinearProgram,
        integers: Indices,
        settings: Settings,
        run: Run,
        sink: Sink,
        limits: Limits,
        executor: Executor | None,
    ) -> None:
        integer = np.zeros(program.column_count, dtype=bool)
        integer[integers] = True
        self._program, self._run, self._limits, self._executor = program, run, limits, executor
        self.clock = Clock(run)
        self.ledger = Ledger(sink, ZERO if program.cost[~integer].any() else grid_of(program.cost))
        self._model = Model(program, integer, self.ledger)
        with_highs = highs_may_propose(settings)
        start, form = "highs" if with_highs else settings.start, "primal" if settings.form == "auto" else settings.form
        settings = replace(settings, start=start, form=form)
        self._context = Context(self.ledger, Completion(program, integer, settings), settings, self.clock, self._offer)
        self._root, self._pseudocosts = Root(self._model, self._context), Pseudocosts(program.column_count)
        self._mip = MipHeuristic(program, integer, self.ledger, self.clock, enabled=with_highs)
        self._tree: Tree | None = None
        self._dispatcher: workers.Dispatcher | None = None
        self._ray: Array | None = None  # of the relaxation
        self._step_seconds = _STEP_SECONDS + _STEP_SECONDS_PER_ENTRY * (len(program.matrix.values) + 4 * program.size)
        self._noted = time.perf_counter()

    def solve(self, first: Sequence[Rational | None] | None) -> Outcome:
        with self._mip:
            try:
                reason = self._search(first)
            except _PointFound as found:
                return found.outcome
            self._mip.stop()
            outcome = self._finish(reason)
        if self.clock.has_heard and not self.clock.stopped_between_steps:  # it came too late for a tick
            return Stopped("interrupted", self.ledger.values, self.ledger.best, None)
        return outcome

    def _search(self, first: Sequence[Rational | None] | None) -> Reason:
        """Returns why any nodes are still open."""
        try:
            if len(self._program.bounds.crossed):
                raise self._model.close_empty()
            if first is not None and (point := self._context.points.from_start(first, self.clock)) is not None:
                self._offer(point)
            self._branch_and_cut()
        except RootClosed:
            self._root.is_closed = True
        except OutOfTime:
            return "time_limit"
        except KeyboardInterrupt:
            return "interrupted"
        return "gap_limit"

    def _branch_and_cut(self) -> None:
        root, settings = self._root, self._context.settings
        is_quick = QUICK_NODES > 0 and highs_may_propose(settings)
        for attempt in itertools.count(1):
            self._tree = None
            problem = root.reduce(thorough=not is_quick)
            with relaxation_of(problem, settings, self.clock) as lp:
                if lp is not None:
                    problem = root.bound(problem, lp, self._poll, thorough=not is_quick)
                if attempt < _MOST_ROOTS and root.fix_by_reduced_costs():
                    continue
                self._model.forget_unused(root.rows_in_use)
                self._note_root(problem)
                self._tree = Tree(problem, lp, self._context, self._pseudocosts, itertools.count(ROOT + 1))
                self._tree.waiting.push(Node(ROOT, root.dual_bound))
                try:
                    ending = self._grow(self._tree, is_quick, may_return=attempt < _MOST_ROOTS)
                except RelaxationUnbounded as unbounded:
                    self._seek_any_point(problem, unbounded.ray)
                    ending = _Ending.RESTART
            if ending is not _Ending.RESTART:
                return
            self.ledger.abandon()
            root.fix_by_reduced_costs()
            self._mip.start()
            is_quick = False

    def _grow(self, tree: Tree, is_quick: bool, may_return: bool) -> _Ending:
        """While the tree is young its steps are held back, so that it can be abandoned at no cost to the proof."""
        ledger, stats, best, began = self.ledger, self._run.stats, self.ledger.best, self._run.stats.nodes
        quick_nodes = 1 + QUICK_NODES * _SMALL // max(_SMALL, len(tree.problem.entries))
        tree.tries_branches = not is_quick
        half_time = self.clock.seconds_left / 2
        ledger.hold()
        while self._open_count():
            if self._is_within_gap():
                return _Ending.WITHIN_GAP
            self._poll()
            if ledger.is_holding:
                age, has_improved, best = stats.nodes - began, ledger.best is not best, ledger.best
                if (is_quick and age >= quick_nodes) or (may_return and self._root_is_outdated(tree, has_improved)):
                    return _Ending.RESTART
                is_late = self.clock.seconds_left < max(4 * self._step_seconds * ledger.held_count, half_time)
                if not is_quick and (age >= _YOUNG_NODES or is_late):
                    ledger.release()
            if self._dispatcher is None and not is_quick:
                self._consider_workers(tree)
            if self._dispatcher is not None and self._dispatcher.is_usable:
                self._dispatcher.advance()
            else:
                tree.advance()
            self.clock.reserve = max(self._step_seconds, ledger.leaf_seconds) * len(tree)
        return _Ending.CLOSED

    def _root_is_outdated(self, tree: Tree, has_improved: bool) -> bool:
        model = self._model
        if tree.near_misses > _MOST_NEAR_MISSES and model.takes_weakened_cuts and model.weakened:
            model.refuse_weakened_cuts()
            return True
        return has_improved and self._root.gains_from_best_point()

    def _consider_workers(self, tree: Tree) -> None:
        if self._executor is None or self._ray is not None or self._run.stats.nodes < workers.FEWEST_NODES:
            return
        self._mip.stop()  # a forked worker would inherit the locks that its thread holds
        if self._mip.is_running:
            return
        self.ledger.release()
        self._dispatcher = workers.Dispatcher(self._executor, tree, self._context)
        with self.clock.without_handler():
            self._dispatcher.wake()
        self._mip.resume()
        self._mip.patience = workers.SLICE_SECONDS  # it would take a core from the workers

    def _poll(self) -> None:
        """Keep the time, take HiGHS's best new point, and now and then report."""
        self.clock.tick()
        for proposal in self._mip.take():
            best = self.ledger.best
            if best is not None and not self._program.float_cost @ proposal < best:
                break
            if (point := self._context.points.near(proposal, self.clock)) is not None:
                self._offer(point)
                break
        if time.perf_counter() - self._noted > _NOTE_SECONDS:
            self._note()

    def _offer(self, values: Array) -> None:
        if self._ray is not None:
            raise _PointFound(Unbounded(values, self._ray))
        if self.ledger.improve(values, self._context.points.objective(values)):
            self._note()

    def _seek_any_point(self, problem: Presolved, ray: Array) -> None:
        """The data is rational, so with an unbounded relaxation the program is unbounded if it has a point at all."""
        self._ray = zeros(self._program.column_count)
        self._ray[problem.columns] = ray / grid_of(ray)
        self._run.note("search", "the relaxation is unbounded: seeking any integer point")
        if self.ledger.values is not None:
            self._offer(self.ledger.values)
        self._model.drop_objective()

    def _open_count(self) -> int:
        if self._tree is None:
            return int(not self._root.is_closed)
        return len(self._tree) + (0 if self._dispatcher is None else len(self._dispatcher.nodes()))

    def _bound(self, exactly: bool = False) -> Rational:
        """The least bound of the open nodes, or the best point's objective; infinite where there is none."""
        if self._tree is None:
            nodes = [] if self._root.is_closed else [Node(ROOT, self._root.dual_bound)]
        else:
            nodes = self._tree.open_nodes(exactly) + ([] if self._dispatcher is None else self._dispatcher.nodes())
        bound = min((node.bound for node in nodes), default=math.inf)
        return (
            -math.inf if self._ray is not None else bound if self.ledger.best is None else min(bound, self.ledger.best)
        )

    def _is_within_gap(self) -> bool:
        best = self.ledger.best
        if best is None or not (allowance := self._limits.allowance(best)):
            return False
        return all(self._bound(exactly) >= best - allowance for exactly in (False, True))

    def _finish(self, reason: Reason) -> Outcome:
        """Close what is open with the bounds that it has, and say what that proves."""
        ledger = self.ledger
        if self._dispatcher is not None:
            self._dispatcher.recall()
        self._run.stats.cuts = self._model.cut_count
        self._note()
        is_torn = reason == "interrupted" and not self.clock.stopped_between_steps
        if is_torn or (self._open_count() and self._bound(exactly=True) == -math.inf):
            return Stopped(reason, ledger.values, ledger.best, None)
        ledger.release()
        if self._tree is not None:
            for node in self._tree.take_open_nodes():
                assert node.dual_bound is not None
                ledger.close(node.number, node.dual_bound)
        elif self._root.dual_bound is not None and not self._root.is_closed:
            ledger.close(ROOT, self._root.dual_bound)
        if ledger.least_leaf is not None and (ledger.best is None or ledger.least_leaf < ledger.best):
            return Stopped(reason, ledger.values, ledger.best, ledger.least_leaf)
        return Infeasible() if ledger.values is None else Optimal(ledger.values, ledger.best)

    def standing(self) -> str:
        return standing(self._limits, self._run.stats.nodes, self._open_count(), self.ledger.best, self._bound())

    def _note(self) -> None:
        self._noted = time.perf_counter()
        self._run.note("search", self.standing())

    def _note_root(self, problem: Presolved) -> None:
        cuts = int(problem.is_cut.sum())
        sizes = (counted(problem.height - cuts, "row"), counted(problem.width, "column"), counted(cuts, "cut"))
        self._run.note("root", f"{', '.join(sizes)}; {self.standing()}")
