"""Running HiGHS in someone else's process: it can be stopped, and it leaves no trace.

HiGHS keeps one task scheduler for each thread that calls it. The first run fixes that scheduler's size, and a later
run that asks for another size fails. So we remove a scheduler that we make, and use one that we find as it is.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from chubanov_engine.numbers.rationals import Mask
from chubanov_engine.numbers.run import Run
from chubanov_engine.start.guess import FloatProgram

_THREAD_NAME = "chubanov-highs"
_POLL_SECONDS = 0.05
_PARTING_SECONDS = 0.5


def silent_highs() -> Any:
    """A `Highs` object that prints nothing and starts no threads. Run it only through this module."""
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    return highs


def load(highs: Any, program: FloatProgram, integer: Mask | None = None) -> bool:
    """Says whether HiGHS took the program."""
    import highspy

    count, height = program.column_count, program.row_count
    order = np.argsort(program.columns, kind="stable")
    starts = np.concatenate([[0], np.cumsum(np.bincount(program.columns, minlength=count))])
    sizes = (count, height, len(order), highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize, 0.0)
    bounds = (program.lower[:count], program.upper[:count], program.lower[count:], program.upper[count:])
    matrix = (starts.astype(np.int32), program.rows[order].astype(np.int32), program.entries[order])
    kinds = np.zeros(count, dtype=np.int32) if integer is None else integer.astype(np.int32)
    return bool(highs.passModel(*sizes, program.cost, *bounds, *matrix, kinds) != highspy.HighsStatus.kError)


@contextmanager
def on_this_thread(highs: Any) -> Iterator[None]:
    """Inside, `highs.run()` may be called directly. Ctrl-C waits for such a run, so give it an iteration limit."""
    found = _has_scheduler(highs)
    highs.setOptionValue("threads", 0 if found else 1)  # 0 accepts any size
    try:
        yield
    finally:
        if not found:
            _remove_scheduler(highs)


class Background:
    """One run of HiGHS on a thread of its own. Leaving the `with` block stops it, and spends the `Highs` object if so.

    The thread is no daemon, since Python aborts when HiGHS returns into an interpreter that is shutting down. Nor is it
    ever joined: before Python 3.13, Ctrl-C in `Thread.join` marks a running thread as finished, to the same effect.
    """

    def __init__(self, highs: Any) -> None:
        self._highs, self._finished = highs, threading.Event()
        self.is_stopping = False  # for callbacks: the interior-point method heeds nothing else

    def __enter__(self) -> "Background":
        self._highs.setOptionValue("threads", 1)
        try:
            threading.Thread(target=self._work, name=_THREAD_NAME, daemon=False).start()
        except RuntimeError:  # no more threads are to be had, as during shutdown
            with on_this_thread(self._highs):
                self._highs.run()
            self._finished.set()
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        self._finished.wait(_PARTING_SECONDS)

    @property
    def is_finished(self) -> bool:
        return self._finished.is_set()

    def wait(self, run: Run) -> None:
        """Until HiGHS is done; meanwhile keep the time limit, show progress and hear Ctrl-C."""
        while not self._finished.wait(_POLL_SECONDS):
            run.tick()

    def stop(self) -> None:
        """Ask HiGHS to end. Mostly it does within an iteration, but a few of its steps never look up."""
        if not self.is_finished:
            self.is_stopping = True
            self._highs.setOptionValue("time_limit", 0.0)

    def _work(self) -> None:
        try:
            self._highs.run()
        except (MemoryError, RuntimeError, ValueError):  # from C++; the model's status then shows no result
            pass
        finally:
            _remove_scheduler(self._highs)
            self._finished.set()


def is_winding_down() -> bool:
    """Whether a run that was told to stop is still going, so that Python would wait for it before it exits."""
    return any(thread.name == _THREAD_NAME for thread in threading.enumerate())


def _has_scheduler(highs: Any) -> bool:
    if hasattr(highs, "getThreadSchedulerNumThreads"):
        return bool(highs.getThreadSchedulerNumThreads())
    import highspy

    # Older releases tell only by refusing another size. One of a single thread passes for ours, and is soon made anew.
    return bool(silent_highs().run() == highspy.HighsStatus.kError)


def _remove_scheduler(highs: Any) -> None:
    """This thread's alone, under either name."""
    (getattr(highs, "resetThreadScheduler", None) or highs.resetGlobalScheduler)(True)
