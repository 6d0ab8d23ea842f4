"""Sensitivity ranges by name, each worked out when it is first read."""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from threading import Lock
from typing import Any, TypeAlias

from chubanov._proof.analysis import RangeCheck
from chubanov._records.data import ProblemData
from chubanov._records.named import Named, NamedVector
from chubanov._records.options import Options
from chubanov._records.text import short_text, to_fraction
from chubanov._records.timed import timed
from chubanov_engine.analysis.ranging import Interval, cost_range, limit_range
from chubanov_engine.basis.solution import BasicSolution
from chubanov_engine.basis.status import BASIC, Basis
from chubanov_engine.numbers.rationals import Vector
from chubanov_engine.numbers.run import Relay, Run

Range: TypeAlias = tuple[Fraction | None, Fraction | None]

_MOST_SHOWN = 20


class Ranging:
    """One optimal basis, factored on first use, and the checked ranges that it has given so far."""

    def __init__(self, data: ProblemData, basis: Basis, values: Vector, duals: Vector) -> None:
        self._data, self._basis, self._values, self._duals = data, basis, values, duals
        self._known: dict[int, Interval] = {}  # by variable: a column's cost, or a row's limit
        self._lock = Lock()  # the factors may change their method in the middle of a solve
        self._relay = Relay()

    def cost(self, name: str, run: Run) -> Range:
        return self._range(self._find_cost, self._data.variable_positions[name], run)

    def limit(self, name: str, run: Run) -> Range:
        return self._range(self._find_limit, len(self._data.variables) + self._data.constraint_positions[name], run)

    def _range(self, find: Callable[[int], Interval], variable: int, run: Run) -> Range:
        with self._lock:
            if variable not in self._known:
                self._relay.asking = run
                run.tick()
                self._known[variable] = find(variable)
        low, high = self._known[variable]
        return None if low is None else to_fraction(low), None if high is None else to_fraction(high)

    def _find_cost(self, column: int) -> Interval:
        (low, high), direction = cost_range(self._vertex, column)
        interval = (high and -high, low and -low) if self._data.maximise else (low, high)
        self._check.cost(column, interval, direction)
        return interval

    def _find_limit(self, variable: int) -> Interval:
        interval, direction = limit_range(self._vertex, variable)
        self._check.limit(variable - len(self._data.variables), interval, direction)
        return interval

    @cached_property
    def _vertex(self) -> BasicSolution:
        return BasicSolution(self._data.program, self._basis, self._relay)

    @cached_property
    def _check(self) -> RangeCheck:
        return RangeCheck(self._data, self._values, self._duals, self._vertex.basis == BASIC)

    def __reduce__(self) -> tuple[Any, ...]:
        return Ranging, (self._data, self._basis, self._values, self._duals)


class Ranges(Named[Range]):
    """A range for each key of `keys`."""

    def __init__(self, keys: NamedVector, find: Callable[[str, Run], Range], time_limit: float | None = None) -> None:
        super().__init__(keys.names, keys._name_of)
        self._keys, self._find, self._time_limit, self._run = keys, find, time_limit, Run(time_limit)

    def within(self, time_limit: float | None) -> "Ranges":
        """The same ranges, but working one out raises a `TimeoutError` once this many seconds have passed."""
        return Ranges(self._keys, self._find, Options.of({"time_limit": time_limit}).time_limit)

    def _entry(self, position: int) -> Range:
        with timed("ranging", self._time_limit, self._run) as run:
            return self._find(self.names[position], run)

    def __reduce__(self) -> tuple[Any, ...]:
        return Ranges, (self._keys, self._find)

    def __repr__(self) -> str:
        """Only the first few, as each may take a while."""
        entries = [
            "{!r}: ({}, {})".format(name, *(end if end is None else short_text(end, 60) for end in self[name]))
            for name in self.names[:_MOST_SHOWN]
        ]
        rest = [f"... {len(self) - _MOST_SHOWN} more"] if len(self) > _MOST_SHOWN else []
        return "{" + ", ".join(entries + rest) + "}"
