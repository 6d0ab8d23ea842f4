"""Subtrees searched by an executor's workers, a slice of time each.

A worker returns its steps and the nodes that it left open. Nothing of a job counts until all of it is back, so the
nodes of a job that fails or never returns are simply open again.
"""

import itertools
import pickle
import time
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass, replace
from typing import NamedTuple

import gmpy2
import numpy as np

from chubanov_engine.integer.branching.reliability import Pseudocosts
from chubanov_engine.integer.heuristics.completion import Completion
from chubanov_engine.integer.problem.clock import Clock
from chubanov_engine.integer.problem.presolved import Presolved
from chubanov_engine.integer.proof.log import Ledger
from chubanov_engine.integer.proof.steps import Incumbent, ProofStep
from chubanov_engine.integer.relaxation.highs import relaxation_of
from chubanov_engine.integer.search.context import Context
from chubanov_engine.integer.search.nodes import Node
from chubanov_engine.integer.search.tree import Tree
from chubanov_engine.lp.settings import Settings
from chubanov_engine.numbers.rationals import Array, Floats, Rational
from chubanov_engine.numbers.run import OutOfTime, Run, Stats, add_counts

SLICE_SECONDS = 1.0
LOST_SECONDS = 30.0  # after which a job is given up
FEWEST_NODES = 200  # a smaller tree is not worth handing out

_NODES_PER_JOB = 200
_NUMBERS_PER_JOB = 2**32
_MOST_FAILURES = 3  # in a row; then the search goes on alone
_POLL_SECONDS = 0.05


class Job(NamedTuple):
    shared: bytes  # the problem, the points and the settings, pickled once for all jobs
    nodes: list[Node]
    first_number: int
    grid: Rational
    best: Rational | None
    values: Array | None
    pseudocosts: Floats
    seconds: float


class Result(NamedTuple):
    steps: list[ProofStep]
    nodes: list[Node]
    least_leaf: Rational | None
    pseudocosts: Floats  # what the job added
    stats: Stats
    seconds: float


def search_subtrees(job: Job) -> Result:
    began = time.perf_counter()
    shared: tuple[Presolved, Completion, Settings] = pickle.loads(job.shared)
    problem, points, settings = shared
    steps: list[ProofStep] = []
    ledger, pseudocosts, run = (
        Ledger(steps.append, job.grid, job.best),
        Pseudocosts(job.pseudocosts.shape[1] // 2),
        Clock(Run(LOST_SECONDS / 2)),
    )
    ledger.values = job.values
    pseudocosts.add(job.pseudocosts)

    def offer(values: Array) -> None:
        ledger.improve(values, points.objective(values))

    with gmpy2.context(), np.errstate(all="ignore"), relaxation_of(problem, settings, run) as lp:
        context = Context(ledger, points, settings, run, offer)
        tree = Tree(problem, lp, context, pseudocosts, itertools.count(job.first_number), depth_first=True)
        for node in reversed(job.nodes):
            tree.waiting.push(replace(node))
        try:
            while len(tree) and (not steps or time.perf_counter() - began < job.seconds):
                tree.advance()
        except OutOfTime:
            if not steps:
                raise
    nodes = [replace(node, start=None) for node in tree.take_open_nodes()]
    return Result(
        steps, nodes, ledger.least_leaf, pseudocosts.table - job.pseudocosts, run.stats, time.perf_counter() - began
    )


def _cause(future: Future[Result]) -> str:
    if not future.done():
        return f"did not come back within {LOST_SECONDS:g} s"
    return "was cancelled" if future.cancelled() else f"failed with {future.exception()!r}"


@dataclass
class _Pending:
    nodes: list[Node]
    sent: float


class Dispatcher:
    def __init__(self, executor: Executor, tree: Tree, context: Context) -> None:
        self._executor, self._tree, self._context = executor, tree, context
        self._shared = pickle.dumps((tree.problem, context.points, context.settings))
        self._pending: dict[Future[Result], _Pending] = {}
        self._jobs = self._failures = 0
        self._has_warned = False
        self._window = 3  # jobs at a time. An executor does not tell its size, so this grows until they have to queue

    @property
    def is_usable(self) -> bool:
        return self._failures < _MOST_FAILURES

    def wake(self) -> None:
        """A pool that forks makes all its workers for its first task, so the caller chooses the moment for this one."""
        try:
            self._executor.submit(int)
        except Exception as error:
            self._give_up(error)

    def nodes(self) -> list[Node]:
        return [node for pending in self._pending.values() for node in pending.nodes]

    def advance(self) -> None:
        """Hand out what there is room for, and take in what has come back."""
        tree = self._tree
        if tree.current is not None or (not self._pending and len(tree) < self._window):
            tree.advance()
            return
        while len(tree) and len(self._pending) < self._window and self.is_usable:
            self._submit()
        wait(self._pending, _POLL_SECONDS, FIRST_COMPLETED)
        for future, pending in list(self._pending.items()):
            is_done = future.done()
            if is_done and not future.cancelled() and future.exception() is None:
                self._join(future)
                break
            if is_done or time.perf_counter() - pending.sent > LOST_SECONDS:
                self._failures += 1
                self._warn(_cause(future))
                self._reopen(future)
        if not self.is_usable:
            self.recall()

    def recall(self) -> None:
        for future in list(self._pending):
            self._reopen(future)

    def _submit(self) -> None:
        waiting, ledger = self._tree.waiting, self._context.ledger
        count = min(max(len(waiting) // (2 * self._window), 1), _NODES_PER_JOB)
        nodes = [replace(waiting.pop(), start=None) for _ in range(count)]
        self._jobs += 1
        seconds = SLICE_SECONDS * (1 if len(waiting) > self._window else 0.2)
        pseudocosts = self._tree.pseudocosts.table.copy()
        job = Job(
            self._shared,
            nodes,
            self._jobs * _NUMBERS_PER_JOB,
            ledger.grid,
            ledger.best,
            ledger.values,
            pseudocosts,
            seconds,
        )
        try:
            self._pending[self._executor.submit(search_subtrees, job)] = _Pending(nodes, time.perf_counter())
        except Exception as error:
            self._give_up(error)
            for node in nodes:
                waiting.push(node)

    def _give_up(self, error: Exception) -> None:
        """Each kind of executor has its own errors for being broken or shut down."""
        self._failures = _MOST_FAILURES
        self._warn(f"was refused with {error!r}")

    def _warn(self, cause: str) -> None:
        if not self._has_warned:
            self._has_warned = True
            self._context.run.warnings.append(f"a job for the executor {cause}; that costs time, but no result is lost")

    def _reopen(self, future: Future[Result]) -> None:
        future.cancel()
        for node in self._pending.pop(future).nodes:
            self._tree.waiting.push(node)

    def _join(self, future: Future[Result]) -> None:
        result, context = future.result(), self._context
        waited = time.perf_counter() - self._pending.pop(future).sent
        if result.seconds >= SLICE_SECONDS:
            self._window = max(2, self._window + (waited < 1.3 * result.seconds) - (waited > 2.2 * result.seconds))
        if self.is_usable:
            self._failures = 0
        for node in result.nodes:
            self._tree.waiting.push(node)
        if len(self._tree) and self.is_usable:
            self._submit()  # so that the worker does not wait while its steps are checked
        for step in result.steps:
            if isinstance(step, Incumbent):
                context.offer(step.values)
            else:
                context.ledger.write(step)
        context.ledger.count_leaf(result.least_leaf)
        self._tree.pseudocosts.add(result.pseudocosts)
        add_counts(context.run.stats, result.stats)
