"""We are a guest in the user's process: HiGHS can be stopped, and no library is left other than it was found."""

import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import gmpy2
import highspy
import numpy as np
import pytest

import chubanov
from chubanov_engine.start import highs
from random_programs import random_problem, transport_problem

# HiGHS needs minutes for this program. The child says when HiGHS's thread is at work.
BUSY_CHILD = """
import sys, threading, time
import numpy as np
from chubanov_engine.numbers.run import OutOfTime, Run
from chubanov_engine.start.guess import FloatProgram
from chubanov_engine.start.highs import highs_guess
from chubanov_engine.start.hosting import is_winding_down

def announce():
    while not is_winding_down():
        time.sleep(0.01)
    time.sleep(0.3)
    print("running", flush=True)

rng, size = np.random.default_rng(0), 12000
rows, columns = np.divmod(np.unique(rng.integers(0, 2 * size * size, 16 * size)), 2 * size)
lower, upper = np.r_[np.zeros(2 * size), np.full(size, -np.inf)], np.ones(3 * size)
program = FloatProgram(rows, columns, rng.normal(size=len(rows)), rng.normal(size=2 * size), lower, upper)
threading.Thread(target=announce, daemon=True).start()
try:
    highs_guess(program, None, Run(float(sys.argv[1])))
except (KeyboardInterrupt, OutOfTime) as stop:
    print(type(stop).__name__)
"""


def busy_child(time_limit):
    command = [sys.executable, "-c", BUSY_CHILD, time_limit]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def ending(child):
    try:
        output, errors = child.communicate(timeout=60)
    finally:
        child.kill()
    return child.returncode, output.split()[-1:], errors


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one child")
def test_ctrl_c_while_highs_runs_ends_the_process_cleanly():
    child = busy_child("inf")
    assert child.stdout.readline() == "running\n"
    child.send_signal(signal.SIGINT)
    assert ending(child) == (0, ["KeyboardInterrupt"], "")


def test_highs_stops_at_the_time_limit():
    assert ending(busy_child("0.5")) == (0, ["OutOfTime"], "")


def users_highs_works(threads):
    theirs = highspy.Highs()
    theirs.setOptionValue("output_flag", False)
    theirs.setOptionValue("threads", threads)
    theirs.addVar(0, 1)
    return theirs.run() == highspy.HighsStatus.kOk


def on_a_new_thread(work):
    """HiGHS's scheduler belongs to a thread, so a new one has none."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(work).result()


@pytest.fixture(params=["on the caller's thread", "in the background"])
def solve_by_highs(request, monkeypatch):
    if request.param == "in the background":
        monkeypatch.setattr(highs, "_UNWATCHED_ITERATIONS", 1)
    return lambda: chubanov.solve(transport_problem(20, 30)).stats.start


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_the_user_may_choose_highs_threads_after_our_solve(threads, solve_by_highs):
    assert on_a_new_thread(lambda: (solve_by_highs(), users_highs_works(threads))) == ("highs", True)


def test_a_scheduler_that_the_user_made_serves_us_and_stays(solve_by_highs):
    def story():
        return users_highs_works(3), solve_by_highs(), users_highs_works(4), users_highs_works(3)

    assert on_a_new_thread(story) == (True, "highs", False, True)


def test_highs_runs_where_no_thread_can_be_started(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(highs, "_UNWATCHED_ITERATIONS", 1)
    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert chubanov.solve(transport_problem(20, 30)).stats.start == "highs"


@pytest.mark.parametrize("start", ["none", "highs", "barrier"])
def test_gmpy2_numpy_and_blas_are_left_as_they_were(start):
    threadpoolctl = pytest.importorskip("threadpoolctl")
    pytest.importorskip("scipy.linalg")

    def state():
        pools = {pool["filepath"]: pool["num_threads"] for pool in threadpoolctl.threadpool_info()}
        return repr(gmpy2.get_context()), np.geterr(), np.random.get_state()[1].tolist(), pools

    with gmpy2.context(precision=7, trap_inexact=True), threadpoolctl.threadpool_limits(2):
        before = state()
        assert chubanov.solve(transport_problem(9, 12), start=start).cost_ranges["x0_0"]
        assert chubanov.solve(random_problem(1, "infeasible", size=14)[0], start=start).conflict().constraints
        assert state() == before
