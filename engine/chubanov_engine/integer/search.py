"""Branch and cut (Cook, Koch, Steffy and Wolter, 2013): the root, the tree, and the ways in which they end."""

import itertools
import math
import time
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from enum import Enum, auto

import numpy as np

from chubanov_engine.integer import parallel
from chubanov_engine.integer.context import Context
from chubanov_engine.integer.frame import Frame
from chubanov_engine.integer.ledger import Ledger, grid_of
from chubanov_engine.integer.model import ROOT, Model, RootClosed
from chubanov_engine.integer.outcomes import Goal, Infeasible, Optimal, Outcome, Reason, Stopped, Unbounded
from chubanov_engine.integer.points import Points
from chubanov_engine.integer.relaxation import highs_may_propose, relaxation_of
from chubanov_engine.integer.report import standing
from chubanov_engine.integer.root import Root
from chubanov_engine.integer.scout import Scout
from chubanov_engine.integer.tree.branching import History
from chubanov_engine.integer.tree.nodes import Node
from chubanov_engine.integer.tree.tree import RelaxationUnbounded, Tree
from chubanov_engine.integer.watch import Watch
from chubanov_engine.lp.settings import Settings
from chubanov_engine.numbers.program import LinearProgram
from chubanov_engine.numbers.proof_steps import Sink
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
    BACK_TO_ROOT = auto()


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
        goal: Goal,
        executor: Executor | None,
    ) -> None:
        integer = np.zeros(program.column_count, dtype=bool)
        integer[integers] = True
        self._program, self._run, self._goal, self._executor = program, run, goal, executor
        self.watch = Watch(run)
        self.ledger = Ledger(sink, ZERO if program.cost[~integer].any() else grid_of(program.cost))
        self._model = Model(program, integer, self.ledger)
        with_highs = highs_may_propose(settings)
        start, form = "highs" if with_highs else settings.start, "primal" if settings.form == "auto" else settings.form
        settings = replace(settings, start=start, form=form)
        self._context = Context(self.ledger, Points(program, integer, settings), settings, self.watch, self._offer)
        self._root, self._history = Root(self._model, self._context), History(program.column_count)
        self._scout = Scout(program, integer, self.ledger, self.watch, enabled=with_highs)
        self._tree: Tree | None = None
        self._dispatcher: parallel.Dispatcher | None = None
        self._ray: Array | None = None  # of the relaxation
        self._step_seconds = _STEP_SECONDS + _STEP_SECONDS_PER_ENTRY * (len(program.matrix.values) + 4 * program.size)
        self._noted = time.perf_counter()

    def solve(self, first: Sequence[Rational | None] | None) -> Outcome:
        with self._scout:
            try:
                reason = self._search(first)
            except _PointFound as found:
                return found.outcome
            self._scout.stop()
            outcome = self._finish(reason)
        if self.watch.has_heard and not self.watch.stopped_between_steps:  # it came too late for a tick
            return Stopped("interrupted", self.ledger.values, self.ledger.best, None)
        return outcome

    def _search(self, first: Sequence[Rational | None] | None) -> Reason:
        """Returns why any nodes are still open."""
        try:
            if len(self._program.bounds.crossed):
                raise self._model.close_empty()
            if first is not None and (point := self._context.points.from_start(first, self.watch)) is not None:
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
            frame = root.reduce(thorough=not is_quick)
            with relaxation_of(frame, settings, self.watch) as lp:
                if lp is not None:
                    frame = root.bound(frame, lp, self._poll, thorough=not is_quick)
                if attempt < _MOST_ROOTS and root.fix_by_reduced_costs():
                    continue
                self._model.forget_unused(root.rows_in_use)
                self._note_root(frame)
                self._tree = Tree(frame, lp, self._context, self._history, itertools.count(ROOT + 1))
                self._tree.waiting.push(Node(ROOT, root.evidence))
                try:
                    ending = self._grow(self._tree, is_quick, may_return=attempt < _MOST_ROOTS)
                except RelaxationUnbounded as unbounded:
                    self._seek_any_point(frame, unbounded.ray)
                    ending = _Ending.BACK_TO_ROOT
            if ending is not _Ending.BACK_TO_ROOT:
                return
            self.ledger.abandon()
            root.fix_by_reduced_costs()
            self._scout.start()
            is_quick = False

    def _grow(self, tree: Tree, is_quick: bool, may_return: bool) -> _Ending:
        """While the tree is young its steps are held back, so that it can be abandoned at no cost to the proof."""
        ledger, stats, best, began = self.ledger, self._run.stats, self.ledger.best, self._run.stats.nodes
        quick_nodes = 1 + QUICK_NODES * _SMALL // max(_SMALL, len(tree.frame.entries))
        tree.tries_branches = not is_quick
        half_time = self.watch.seconds_left / 2
        ledger.hold()
        while self._open_count():
            if self._is_within_gap():
                return _Ending.WITHIN_GAP
            self._poll()
            if ledger.is_holding:
                age, has_improved, best = stats.nodes - began, ledger.best is not best, ledger.best
                if (is_quick and age >= quick_nodes) or (may_return and self._root_is_outdated(tree, has_improved)):
                    return _Ending.BACK_TO_ROOT
                is_late = self.watch.seconds_left < max(4 * self._step_seconds * ledger.held_count, half_time)
                if not is_quick and (age >= _YOUNG_NODES or is_late):
                    ledger.release()
            if self._dispatcher is None and not is_quick:
                self._consider_workers(tree)
            if self._dispatcher is not None and self._dispatcher.is_usable:
                self._dispatcher.advance()
            else:
                tree.advance()
            self.watch.reserve = max(self._step_seconds, ledger.leaf_seconds) * len(tree)
        return _Ending.CLOSED

    def _root_is_outdated(self, tree: Tree, has_improved: bool) -> bool:
        model = self._model
        if tree.near_misses > _MOST_NEAR_MISSES and model.takes_weakened_cuts and model.weakened:
            model.refuse_weakened_cuts()
            return True
        return has_improved and self._root.gains_from_best_point()

    def _consider_workers(self, tree: Tree) -> None:
        if self._executor is None or self._ray is not None or self._run.stats.nodes < parallel.FEWEST_NODES:
            return
        self._scout.stop()  # a forked worker would inherit the locks that its thread holds
        if self._scout.is_running:
            return
        self.ledger.release()
        self._dispatcher = parallel.Dispatcher(self._executor, tree, self._context)
        with self.watch.without_handler():
            self._dispatcher.wake()
        self._scout.resume()
        self._scout.patience = parallel.SLICE_SECONDS  # it would take a core from the workers

    def _poll(self) -> None:
        """Keep the time, take HiGHS's best new point, and now and then report."""
        self.watch.tick()
        for proposal in self._scout.take():
            best = self.ledger.best
            if best is not None and not self._program.float_cost @ proposal < best:
                break
            if (point := self._context.points.near(proposal, self.watch)) is not None:
                self._offer(point)
                break
        if time.perf_counter() - self._noted > _NOTE_SECONDS:
            self._note()

    def _offer(self, values: Array) -> None:
        if self._ray is not None:
            raise _PointFound(Unbounded(values, self._ray))
        if self.ledger.improve(values, self._context.points.objective(values)):
            self._note()

    def _seek_any_point(self, frame: Frame, ray: Array) -> None:
        """The data is rational, so with an unbounded relaxation the program is unbounded if it has a point at all."""
        self._ray = zeros(self._program.column_count)
        self._ray[frame.columns] = ray / grid_of(ray)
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
            nodes = [] if self._root.is_closed else [Node(ROOT, self._root.evidence)]
        else:
            nodes = self._tree.open_nodes(exactly) + ([] if self._dispatcher is None else self._dispatcher.nodes())
        bound = min((node.bound for node in nodes), default=math.inf)
        return (
            -math.inf if self._ray is not None else bound if self.ledger.best is None else min(bound, self.ledger.best)
        )

    def _is_within_gap(self) -> bool:
        best = self.ledger.best
        if best is None or not (allowance := self._goal.allowance(best)):
            return False
        return all(self._bound(exactly) >= best - allowance for exactly in (False, True))

    def _finish(self, reason: Reason) -> Outcome:
        """Close what is open with the bounds that it has, and say what that proves."""
        ledger = self.ledger
        if self._dispatcher is not None:
            self._dispatcher.recall()
        self._run.stats.cuts = self._model.cut_count
        self._note()
        is_torn = reason == "interrupted" and not self.watch.stopped_between_steps
        if is_torn or (self._open_count() and self._bound(exactly=True) == -math.inf):
            return Stopped(reason, ledger.values, ledger.best, None)
        ledger.release()
        if self._tree is not None:
            for node in self._tree.take_open_nodes():
                assert node.evidence is not None
                ledger.close(node.number, node.evidence)
        elif self._root.evidence is not None and not self._root.is_closed:
            ledger.close(ROOT, self._root.evidence)
        if ledger.least_leaf is not None and (ledger.best is None or ledger.least_leaf < ledger.best):
            return Stopped(reason, ledger.values, ledger.best, ledger.least_leaf)
        return Infeasible() if ledger.values is None else Optimal(ledger.values, ledger.best)

    def standing(self) -> str:
        return standing(self._goal, self._run.stats.nodes, self._open_count(), self.ledger.best, self._bound())

    def _note(self) -> None:
        self._noted = time.perf_counter()
        self._run.note("search", self.standing())

    def _note_root(self, frame: Frame) -> None:
        cuts = int(frame.is_cut.sum())
        sizes = (counted(frame.height - cuts, "row"), counted(frame.width, "column"), counted(cuts, "cut"))
        self._run.note("root", f"{', '.join(sizes)}; {self.standing()}")
