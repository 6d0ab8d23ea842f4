"""Solves of variants of one model, under one clock and with one workspace."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import gmpy2

from chubanov._display.log import Log
from chubanov._records.answer import Answer, Status
from chubanov._records.data import ProblemData, Translation, no_name
from chubanov._records.errors import warn
from chubanov._records.named import NamedVector
from chubanov._records.options import Options
from chubanov._records.repairs import Repairs
from chubanov._records.timed import within_memory
from chubanov._solving.solve import read_and_solve
from chubanov._solving.workspace import Workspace
from chubanov_engine.numbers.rationals import Vector
from chubanov_engine.numbers.run import OutOfTime, Run


class Series:
    """`model` is to be set before the first solve.

    That solve must be of the model itself, with any objective. It alone takes the second look, warns and repairs, and
    after a repair `model` is the repaired one.
    """

    model: Translation

    def __init__(self, options: Options, run: Run, log: Log | None = None) -> None:
        self.options, self.run, self._log = options, run, log
        self.repairs = Repairs()
        self.stopped: Answer | None = None  # what was known when a time limit or Ctrl-C ended the series
        self._first: Answer | None = None
        self._workspace = Workspace(is_owned=False)

    @staticmethod
    def after(answer: Answer, run: Run, options: Options | None = None) -> "Series":
        """For further questions about a model that has been solved."""
        assert answer._data is not None
        series, data = Series(options or Options(), run), answer._data
        data = data if answer._integer else data.continuous()
        rows = answer.slacks if answer.farkas is None else answer.farkas
        series.model = Translation(data, answer.values._name_of or no_name, rows._name_of or no_name)
        series._first = answer
        return series

    @contextmanager
    def until_stopped(self) -> Iterator[None]:
        try:
            with gmpy2.context(), within_memory():
                yield
        except OutOfTime:
            self.stopped = self.stopped or Answer(status=Status.TIME_LIMIT)
        except KeyboardInterrupt:
            self.stopped = self.stopped or Answer(status=Status.INTERRUPTED)
        finally:
            self.run.listener.clear_progress()

    def solve(self, data: ProblemData, previous: Answer | None = None, *, is_logged: bool = True) -> Answer:
        """Raises `OutOfTime` or `KeyboardInterrupt` if the solve was stopped."""
        seconds = self.run.seconds_left
        options = replace(self.options, time_limit=seconds if math.isfinite(seconds) else None)
        if self._first is not None:
            options = replace(options, rounding="ignore", repair=None)
        log = self._log if is_logged else None
        model = Translation(data, self.model.variable_name, self.model.constraint_name)
        answer, _ = read_and_solve(lambda _: model, options, log=log, previous=previous, workspace=self._workspace)
        if self._first is None:
            self._begin(answer)
        elif self.repairs or self._first.is_fragile:
            answer = answer._with(repairs=self.repairs, is_fragile=self._first.is_fragile)
        if answer.status in (Status.TIME_LIMIT, Status.INTERRUPTED):
            self.stopped = answer
            raise OutOfTime if answer.status == Status.TIME_LIMIT else KeyboardInterrupt
        return answer

    def named(self, values: Vector) -> NamedVector:
        return NamedVector(self.model.data.variables, values, self.model.variable_name)

    def _begin(self, answer: Answer) -> None:
        self._first, self.repairs = answer, answer.repairs
        if answer.repairs and answer._data is not None:
            self.model = replace(self.model, data=replace(answer._data, objective=self.model.data.objective))
        for message in answer._warnings:
            warn(message)
