"""HiGHS's own search for integer points, on a thread beside ours. We take its points as they come, and nothing else."""

import itertools
import math
import threading
import time
from collections import deque
from contextlib import ExitStack
from typing import Any

import numpy as np

from chubanov_engine.integer.heuristics.completion import Completion
from chubanov_engine.integer.heuristics.restriction import restriction, with_guessed_ms
from chubanov_engine.integer.problem import Budget, Effort, tuning
from chubanov_engine.numbers.rationals import Floats, to_floats
from chubanov_engine.start.hosting import Background, load, silent_highs

_PARALLEL_COLUMNS = 1 << 13  # this rule of its presolve adds up the ranges of columns
_OPTIONS = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "presolve_rule_off": _PARALLEL_COLUMNS}
_OPTIONS |= {"mip_heuristic_effort": 0.3, "mip_pscost_minreliable": 0, "mip_allow_cut_separation_at_nodes": False}
_KEPT_POINTS = 3
_POLL_SECONDS = 0.002


class MipHeuristic(ExitStack):
    """While HiGHS runs, it is taken to do as much work as we do. When its budget is spent, it waits in a callback."""

    def __init__(self, completion: Completion, effort: Effort) -> None:
        super().__init__()
        self._completion, self._incumbent, self._effort = completion, completion.incumbent, effort
        self._program, self._integer = completion.task.program, completion.task.integer
        self._budget, self._seeds = Budget(effort, tuning.HIGHS_SEARCH), itertools.count()
        self._is_due, is_part = completion.task.settings.start == "highs", completion.task.is_part
        self._least_turn = tuning.work_for(tuning.HIGHS_TURN, self._program) / (tuning.PART_TURN if is_part else 1)
        self._job: Background | None = None
        self._points: deque[Floats] = deque(maxlen=_KEPT_POINTS)
        self._may_run, self._is_waiting = threading.Event(), False
        self._turn_ends = self._last_success = 0.0  # the first by the clock, and the second in work

    def __exit__(self, *details: Any) -> Any:
        self.stop()
        return super().__exit__(*details)

    def stop(self) -> None:
        self._is_due, self._turn_ends = False, math.inf
        if self._job is not None:
            self._job.stop()
        self._may_run.set()

    @property
    def is_running(self) -> bool:
        return self._job is not None and not self._job.is_finished

    def resume(self) -> None:
        """After a stop, search again from the best point, unless HiGHS had finished."""
        self._is_due = self._completion.task.settings.start == "highs" and (not self._job or self._job.is_stopping)

    def offer_points(self, is_needed: bool) -> None:
        """The best new one that is feasible. Early in a solve, HiGHS saves its budget until it `is_needed`."""
        known = self._incumbent.improvements
        for proposal in self._take(is_needed):
            best = self._incumbent.objective
            is_worse = best is not None and not self._program.float_cost @ proposal < best
            if is_worse or self._completion.try_point(proposal):
                break
        if self._incumbent.improvements > known:
            self._last_success = self._effort.work
            self._budget.earn(max(tuning.HIGHS_POINT * self._effort.work - self._budget.left, 0.0))

    def _take(self, is_needed: bool) -> list[Floats]:
        """Let HiGHS run or wait, as its budget says. Returns the points that have come meanwhile, best first."""
        budget, patience = self._budget, (self._last_success + tuning.HIGHS_PATIENCE) / (self._effort.work + 1)
        budget.spend_from_now(self.is_running and not self._is_waiting)
        has_point = self._incumbent.objective is not None or self._completion.task.is_part
        budget.share = tuning.HIGHS_SEARCH.share * min(patience, 1) if has_point else tuning.HIGHS_SHARE_WITHOUT_POINT
        may_go = self._is_due or (self._is_waiting and self._turn_ends < math.inf)
        if may_go and (is_needed or patience < 1) and budget.left >= self._least_turn:
            self._turn_ends = time.perf_counter() + 2e-6 * budget.left  # on one core, it gets half of that time
            self._may_run.set()
            if self._is_due:
                self._is_due = False
                self._start()
            if self._effort.work < tuning.HIGHS_ALONE:
                self._wait_for_highs()
        return [self._points.pop() for _ in range(len(self._points))] if self._points else []

    def _wait_for_highs(self) -> None:
        """Beside us, it would lose most of a short turn in waiting for Python's lock."""
        with self._budget, self._effort.timed():
            self._turn_ends = time.perf_counter() + 1e-6 * self._budget.left
            while self.is_running and time.perf_counter() < self._turn_ends:
                self._effort.tick()
                time.sleep(_POLL_SECONDS)

    def _start(self) -> None:
        task = self._completion.task
        if (program := restriction(with_guessed_ms(task.program, task.conditions), task.integer)) is None:
            return
        highs, count = silent_highs(), program.column_count
        options = _OPTIONS | {"time_limit": self._effort.run.seconds_left, "random_seed": next(self._seeds)}
        for name, value in options.items():
            highs.setOptionValue(name, value)
        if load(highs, program, self._integer):
            if self._incumbent.values is not None:
                values = to_floats(self._incumbent.values)
                if ((program.lower[:count] <= values) & (values <= program.upper[:count])).all():
                    highs.setSolution(count, np.arange(count, dtype=np.int32), values)
            highs.cbMipImprovingSolution.subscribe(self._hear)
            highs.cbMipInterrupt.subscribe(self._wait_for_turn)
            self._effort.run.stats.highs_runs += 1
            self._job = self.enter_context(Background(highs))

    def _hear(self, event: Any) -> None:
        point = np.array(event.data_out.mip_solution, dtype=np.float64)
        if len(point) == len(self._integer):
            self._points.append(point)

    def _wait_for_turn(self, _: Any) -> None:
        while time.perf_counter() > self._turn_ends:
            self._is_waiting = True
            self._may_run.wait()
            self._may_run.clear()
        self._is_waiting = False
