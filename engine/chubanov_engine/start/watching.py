"""A long run of HiGHS on a linear program, with its progress on show."""

import re
from typing import Any

from chubanov_engine.numbers.run import Run
from chubanov_engine.start.hosting import Background

_ITERATION_LINE = re.compile(r" *[0-9]+\*? +(-?[0-9]\.[0-9]+e[+-][0-9]+) ")  # both methods log the objective second


def run_watched(highs: Any, run: Run) -> None:
    """Run HiGHS in a thread, so that this one can show progress, keep the time limit and hear Ctrl-C."""
    background = Background(highs)
    watcher = _Watcher(background)
    highs.setOptionValue("log_to_console", False)
    highs.setOptionValue("output_flag", True)  # only its log tells the objective
    highs.cbLogging.subscribe(watcher.read_log)
    highs.cbSimplexInterrupt.subscribe(watcher.count_simplex)
    highs.cbIpmInterrupt.subscribe(watcher.count_interior_point)
    run.listener.progress(watcher.describe)
    try:
        with background:
            background.wait(run)
    finally:
        run.listener.progress(None)
        if background.is_finished:
            highs.setOptionValue("output_flag", False)
            highs.clearCallbacks()


class _Watcher:
    """Its callbacks run on HiGHS's thread. The objective is that of the program as HiGHS has it, which it minimises."""

    def __init__(self, background: Background) -> None:
        self._background = background
        self._method, self._iterations, self._objective = "", 0, ""

    def describe(self) -> str:
        if not self._method:
            return "highs is preparing"
        objective = f", minimising at {float(self._objective):.6g}" if self._objective else ""
        return f"highs, {self._method} iteration {self._iterations:,}{objective}"

    def read_log(self, event: Any) -> None:
        if line := _ITERATION_LINE.match(event.message):
            self._objective = line[1]

    def count_simplex(self, event: Any) -> None:
        self._count("simplex", event.data_out.simplex_iteration_count, event)

    def count_interior_point(self, event: Any) -> None:
        self._count("interior-point", event.data_out.ipm_iteration_count, event)

    def _count(self, method: str, iterations: int, event: Any) -> None:
        if iterations >= 0:  # it also calls from inside an iteration, without the count
            self._method, self._iterations = method, iterations
        if self._background.is_stopping:
            event.interrupt()
