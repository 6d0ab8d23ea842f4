"""Subtrees on executors: the joined proof is checked like any other, and a lost worker costs only time."""

import itertools
import math
import multiprocessing
import os
import shutil
import signal
import subprocess
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import chubanov
from chubanov_engine.integer.heuristics.mip import MipHeuristic
from chubanov_engine.integer.problem import tuning
from chubanov_engine.integer.search import workers
from chubanov_engine.start.hosting import is_winding_down
from integer_programs import begin_at, knapsacks

TAKE = MipHeuristic._take
PROBLEM = knapsacks(2, items=28, rows=6, flow=True)


@pytest.fixture(scope="module")
def optimum():
    return chubanov.solve(PROBLEM).objective


@pytest.fixture(autouse=True)
def joined(monkeypatch):
    """The jobs whose steps joined the proof. They are small, come early, and must find the points themselves."""
    jobs, join = [], workers.Workers._join
    monkeypatch.setattr(workers.Workers, "_join", lambda self, future: jobs.append(future) or join(self, future))
    monkeypatch.setattr(workers, "FEWEST_NODES", 3)
    monkeypatch.setattr(workers, "SLICE_SECONDS", 0.01)
    begin_at("thorough", monkeypatch)
    monkeypatch.setattr(tuning, "CUTS", tuning.Allowance(-1e9, 0))
    monkeypatch.setattr(MipHeuristic, "_take", lambda self, _: [])
    return jobs


def pool():
    return ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn"))


def test_a_process_pool_gives_one_proof(optimum, joined, tmp_path):
    with pool() as executor:
        solution = chubanov.solve(PROBLEM, executor=executor)
    assert (solution.status, solution.objective) == ("optimal", optimum) and len(joined) > 1
    if not shutil.which("viprchk"):
        pytest.skip("the reference checker is not on the PATH")
    solution.save_proof(tmp_path / "joined.vipr")
    ran = subprocess.run(["viprchk", tmp_path / "joined.vipr"], capture_output=True, text=True)
    assert "Successfully verified optimal value range" in ran.stdout, ran.stdout + ran.stderr


def test_a_dask_cluster(optimum, joined):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1"}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        assert chubanov.solve(PROBLEM, executor=client.get_executor()).objective == optimum
    assert len(joined) > 1


def test_threads_and_a_gap(optimum, joined):
    with ThreadPoolExecutor(2) as executor:
        solution = chubanov.solve(PROBLEM, executor=executor, absolute_gap=5)
    assert solution.objective <= optimum <= solution.bound <= solution.objective + 5 and joined


class Unreliable(Executor):
    def __init__(self, fates):
        self.fates, self.met = itertools.cycle(fates), []

    def submit(self, function, *arguments):
        future, fate = Future(), next(self.fates) if arguments else "works"
        self.met += [fate] * bool(arguments)
        if fate == "works":
            future.set_result(function(*arguments))
        elif fate == "fails":
            future.set_exception(MemoryError("out of cores"))
        elif fate == "cancelled":
            future.cancel()
        elif fate == "refused":
            raise RuntimeError("cannot schedule new futures after shutdown")
        return future


CAUSES = {"fails": "MemoryError.*cores", "cancelled": "cancelled", "hangs": "come back", "refused": "after shutdown"}


@pytest.mark.parametrize("fate", CAUSES)
@pytest.mark.parametrize("working", [0, 2])
def test_lost_jobs(fate, working, optimum, joined, monkeypatch):
    monkeypatch.setattr(workers, "LOST_SECONDS", 0.2)
    executor = Unreliable(["works"] * working + [fate])
    with pytest.warns(chubanov.ChubanovWarning, match=CAUSES[fate]) as caught:
        solution = chubanov.solve(PROBLEM, executor=executor)
    assert (solution.status, solution.objective, len(caught)) == ("optimal", optimum, 1)
    assert bool(joined) == bool(working)
    if fate == "refused":
        assert executor.met == ["works"] * working + ["refused"]


def test_every_count_of_a_worker_is_kept(joined):
    solution = chubanov.solve(
        knapsacks(2, items=12, flow=True), start="none", form="fold", executor=Unreliable(["works"])
    )
    theirs = [future.result().stats for future in joined]
    for name in ("nodes", "fold_walks", "jumps"):
        assert getattr(solution.stats, name) >= sum(getattr(each, name) for each in theirs) > 0
    assert solution.stats.fold_walks > sum(each.fold_walks for each in theirs)


def has_default_handler():
    return signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="this system does not fork")
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")  # pytest's own threads
def test_a_pool_that_forks_gets_neither_the_thread_of_highs_nor_our_handler(optimum, joined, monkeypatch):
    threads, fork = [], os.fork
    monkeypatch.setattr(os, "fork", lambda: threads.append(is_winding_down()) or fork())
    monkeypatch.setattr(tuning, "HIGHS_TURN", (-math.inf, 0))
    monkeypatch.setattr(MipHeuristic, "_take", lambda self, needed: TAKE(self, needed)[:0])
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("fork")) as executor:
        assert chubanov.solve(PROBLEM, executor=executor).objective == optimum
        assert threads == [False, False] and joined
        assert executor.submit(has_default_handler).result()


def test_a_worker_that_dies(optimum):
    class Dying(Executor):
        def submit(self, *call):
            return executor.submit(*((os._exit, 1) if next(count) == 2 else call))

    count = itertools.count()
    with pool() as executor, pytest.warns(chubanov.ChubanovWarning, match="BrokenProcessPool"):
        assert chubanov.solve(PROBLEM, executor=Dying()).objective == optimum
    assert next(count) > 2


def test_no_process_without_an_executor(monkeypatch):
    monkeypatch.setattr(multiprocessing.process.BaseProcess, "start", lambda self: pytest.fail("a process"))
    monkeypatch.setattr(subprocess, "Popen", lambda *_, **__: pytest.fail("a process"))
    assert chubanov.solve(PROBLEM).status == "optimal"
