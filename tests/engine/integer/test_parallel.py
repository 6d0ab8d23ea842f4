"""Subtrees on executors: the joined proof is checked like any other, and a lost worker costs only time."""

import itertools
import multiprocessing
import os
import shutil
import subprocess
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import chubanov
from chubanov_engine.integer import parallel, search
from chubanov_engine.integer.cuts import loop
from chubanov_engine.integer.scout import Scout
from integer_programs import knapsacks

PROBLEM = knapsacks(2, items=28, rows=6, flow=True)


@pytest.fixture(scope="module")
def optimum():
    return chubanov.solve(PROBLEM).objective


@pytest.fixture(autouse=True)
def joined(monkeypatch):
    """The jobs whose steps joined the proof. They are small, come early, and must find the points themselves."""
    jobs, join = [], parallel.Dispatcher._join
    monkeypatch.setattr(parallel.Dispatcher, "_join", lambda self, future: jobs.append(future) or join(self, future))
    monkeypatch.setattr(parallel, "FEWEST_NODES", 3)
    monkeypatch.setattr(parallel, "SLICE_SECONDS", 0.01)
    monkeypatch.setattr(search, "QUICK_NODES", 0)
    monkeypatch.setattr(loop, "_MOST_ROUNDS", 2)
    monkeypatch.setattr(Scout, "take", lambda self: [])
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
        self.fates = itertools.cycle(fates)

    def submit(self, function, *arguments):
        future, fate = Future(), next(self.fates)
        if fate == "works":
            future.set_result(function(*arguments))
        elif fate == "fails":
            future.set_exception(MemoryError())
        elif fate == "cancelled":
            future.cancel()
        elif fate == "refused":
            raise RuntimeError("cannot schedule new futures after shutdown")
        return future


@pytest.mark.parametrize("fate", ["fails", "cancelled", "hangs", "refused"])
@pytest.mark.parametrize("working", [0, 2])
def test_lost_jobs(fate, working, optimum, joined, monkeypatch):
    monkeypatch.setattr(parallel, "LOST_SECONDS", 0.2)
    solution = chubanov.solve(PROBLEM, executor=Unreliable(["works"] * working + [fate]))
    assert (solution.status, solution.objective) == ("optimal", optimum)
    assert bool(joined) == bool(working) or fate == "refused"


def test_a_worker_that_dies(optimum):
    class Dying(Executor):
        def submit(self, *call):
            return executor.submit(*((os._exit, 1) if next(count) == 2 else call))

    count = itertools.count()
    with pool() as executor:
        assert chubanov.solve(PROBLEM, executor=Dying()).objective == optimum
    assert next(count) > 2


def test_no_process_without_an_executor(monkeypatch):
    monkeypatch.setattr(multiprocessing.process.BaseProcess, "start", lambda self: pytest.fail("a process"))
    monkeypatch.setattr(subprocess, "Popen", lambda *_, **__: pytest.fail("a process"))
    assert chubanov.solve(PROBLEM).status == "optimal"
