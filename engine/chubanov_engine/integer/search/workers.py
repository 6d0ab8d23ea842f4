"""Subtrees searched by an executor's workers, a slice of time each.

A worker returns its steps and the nodes that it left open. Nothing of a job counts until all of it is back, so the
nodes of a job that fails or never returns are simply open again.
"""

import pickle
import time
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from copy import deepcopy
from dataclasses import replace
from typing import NamedTuple

import gmpy2
import numpy as np

from chubanov_engine.integer.branching.pseudocosts import Pseudocosts
from chubanov_engine.integer.heuristics.completion import Completion
from chubanov_engine.integer.heuristics.mip import MipHeuristic
from chubanov_engine.integer.problem import Clock, Effort, Incumbent
from chubanov_engine.integer.proof import steps
from chubanov_engine.integer.proof.log import ProofLog
from chubanov_engine.integer.proof.steps import ProofStep
from chubanov_engine.integer.relaxation.highs import relaxation_of
from chubanov_engine.integer.search.bounding import NodeSolver
from chubanov_engine.integer.search.nodes import Node
from chubanov_engine.integer.search.tree import Tree
from chubanov_engine.numbers.rationals import Array, Rational
from chubanov_engine.numbers.run import OutOfTime, Run, Stats, add_counts

SLICE_SECONDS = 1.0
LOST_SECONDS = 30.0  # after which a job is given up
FEWEST_NODES = 200  # a smaller tree is not worth handing out

_NODES_PER_JOB = 200
_NUMBERS_PER_JOB = 2**32
_MOST_FAILURES = 3  # in a row; then the search goes on alone
_POLL_SECONDS = 0.05
_LOSS = "a job for the executor"


class Job(NamedTuple):
    shared: bytes  # the problem, the task and the branching rule, pickled once for all jobs
    nodes: list[Node]
    first_number: int
    best: tuple[Rational | None, Array | None]  # the incumbent's objective and values
    pseudocosts: Pseudocosts
    seconds: float


class Result(NamedTuple):
    steps: list[ProofStep]
    nodes: list[Node]
    pseudocosts: Pseudocosts
    stats: Stats
    seconds: float


def search_subtrees(job: Job) -> Result:
    began = time.perf_counter()
    problem, task, rule = pickle.loads(job.shared)
    made: list[ProofStep] = []
    effort, pseudocosts = Effort(Run(LOST_SECONDS / 2)), job.pseudocosts
    with gmpy2.context(), np.errstate(all="ignore"), relaxation_of(problem, task.settings, effort) as lp:
        completion = Completion(task, incumbent := Incumbent(task, ProofLog(made.append)), effort)
        objective, incumbent.values = job.best
        if objective is not None:
            incumbent.assume(objective)
        solver = NodeSolver(problem, lp, completion, effort, rule, pseudocosts, job.first_number)
        tree = Tree(solver, map(replace, reversed(job.nodes)), depth_first=True)
        try:
            tree.grow(lambda: not made or time.perf_counter() - began < job.seconds)
        except OutOfTime:
            if not made:
                raise
        nodes = [node.portable() for node in tree.take_open_nodes()]
    return Result(made, nodes, pseudocosts, effort.run.stats, time.perf_counter() - began)


def _cause(future: Future[Result]) -> str:
    if not future.done():
        return f"did not come back within {LOST_SECONDS:g} s"
    return "was cancelled" if future.cancelled() else f"failed with {future.exception()!r}"


class Workers:
    """Those of one tree."""

    def __init__(self, executor: Executor | None, mip: MipHeuristic, clock: Clock, effort: Effort) -> None:
        self._executor, self._mip, self._clock, self._effort = executor, mip, clock, effort
        self._tree: Tree  # once it is handed out, a tree is never abandoned
        self._shared = b""
        self._pending: dict[Future[Result], float] = {}  # when each job was sent
        self._jobs = self._failures = 0
        self._window = 3  # jobs at a time. An executor does not tell its size, so this grows until they have to queue

    @property
    def is_usable(self) -> bool:
        return self._failures < _MOST_FAILURES

    def take_turn(self, tree: Tree) -> bool:
        """Hand out what there is room for, and take in what has come back. Says whether it was the workers' turn."""
        if not self.is_usable or not (self._shared or self._begin(tree)):
            return False
        if tree.plunge or (not self._pending and len(tree.waiting) < self._window):
            return False
        while len(tree.waiting) and len(self._pending) < self._window and self.is_usable:
            self._submit()
        with self._effort.timed():
            wait(self._pending, _POLL_SECONDS, FIRST_COMPLETED)
        for future, sent in list(self._pending.items()):
            is_done = future.done()
            if is_done and not future.cancelled() and future.exception() is None:
                self._join(future)
                break
            if is_done or time.perf_counter() - sent > LOST_SECONDS:
                self._failures += 1
                self._warn(_cause(future))
                self._reopen(future)
        if not self.is_usable:
            self.recall()
        return True

    def _begin(self, tree: Tree) -> bool:
        """A pool that forks makes all its workers for its first task, so the moment for that one is chosen here."""
        if self._executor is None or tree.solver.nodes < FEWEST_NODES:
            return False
        if any(node.dual_bound is None for node in tree.open_nodes(every=False)):  # it may yet prove unbounded
            return False
        self._mip.stop()  # a forked worker would inherit the locks that its thread holds
        if self._mip.is_running:
            return False
        tree.solver.log.release()
        self._tree, self._shared = tree, pickle.dumps((tree.problem, tree.solver.completion.task, tree.solver.rule))
        with self._clock.interrupts.undeferred():
            try:
                self._executor.submit(int)
            except Exception as error:
                self._give_up(error)
        self._mip.resume()
        return self.is_usable

    def recall(self) -> None:
        for future in list(self._pending):
            self._reopen(future)

    def _submit(self) -> None:
        assert self._executor is not None
        waiting, solver = self._tree.waiting, self._tree.solver
        best = solver.incumbent.objective, solver.incumbent.values
        count = min(max(len(waiting) // (2 * self._window), 1), _NODES_PER_JOB)
        nodes = [waiting.pop().portable() for _ in range(count)]
        self._jobs += 1
        seconds = SLICE_SECONDS * (1 if len(waiting) > self._window else 0.2)
        job = Job(self._shared, nodes, self._jobs * _NUMBERS_PER_JOB, best, deepcopy(solver.pseudocosts), seconds)
        try:
            future = self._executor.submit(search_subtrees, job)
            self._pending[future], self._tree.lent[future] = time.perf_counter(), nodes
        except Exception as error:
            self._give_up(error)
            for node in nodes:
                waiting.push(node)

    def _give_up(self, error: Exception) -> None:
        """Each kind of executor has its own errors for being broken or shut down."""
        self._failures = _MOST_FAILURES
        self._warn(f"was refused with {error!r}")

    def _warn(self, cause: str) -> None:
        if not any(each.startswith(_LOSS) for each in self._clock.warnings):
            self._clock.warnings.append(f"{_LOSS} {cause}; that costs time, but no result is lost")

    def _reopen(self, future: Future[Result]) -> None:
        future.cancel()
        del self._pending[future]
        for node in self._tree.lent.pop(future):
            self._tree.waiting.push(node)

    def _join(self, future: Future[Result]) -> None:
        result, solver = future.result(), self._tree.solver
        waited = time.perf_counter() - self._pending.pop(future)
        del self._tree.lent[future]
        if result.seconds >= SLICE_SECONDS:
            self._window = max(2, self._window + (waited < 1.3 * result.seconds) - (waited > 2.2 * result.seconds))
        if self.is_usable:
            self._failures = 0
        for node in result.nodes:
            self._tree.waiting.push(node)
        if len(self._tree.waiting) and self.is_usable:
            self._submit()  # so that the worker does not wait while its steps are checked
        for step in result.steps:
            if isinstance(step, steps.Incumbent):
                solver.incumbent.offer(step.values)
            else:
                solver.log.write(step)
        solver.pseudocosts.merge(result.pseudocosts)
        add_counts(self._clock.stats, result.stats)
