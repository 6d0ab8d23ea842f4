"""Sensitivity ranges by name, each worked out when it is first read."""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from threading import Lock
from typing import Any, TypeAlias

import gmpy2

from chubanov._records.data import ProblemData
from chubanov._records.named import Named, NamedVector
from chubanov._records.text import short_text, to_fraction
from chubanov_engine.analysis.ranging import Interval, cost_range, limit_range
from chubanov_engine.basis.solution import BasicSolution
from chubanov_engine.basis.status import Basis
from chubanov_engine.numbers.run import Run

Range: TypeAlias = tuple[Fraction | None, Fraction | None]

_MOST_SHOWN = 20


class Ranging:
    """One optimal basis, factored on first use, and the ranges that it has given so far."""

    def __init__(self, data: ProblemData, basis: Basis) -> None:
        self._data, self._basis = data, basis
        self._known: dict[int, Interval] = {}  # by variable: a column's cost, or a row's limit
        self._lock = Lock()  # the factors may change their method in the middle of a solve

    def cost(self, name: str) -> Range:
        low, high = self._interval(cost_range, self._data.variable_positions[name])
        return _range(high and -high, low and -low) if self._data.maximise else _range(low, high)

    def limit(self, name: str) -> Range:
        return _range(*self._interval(limit_range, len(self._data.variables) + self._data.constraint_positions[name]))

    def _interval(self, find: Callable[[BasicSolution, int], Interval], variable: int) -> Interval:
        with self._lock, gmpy2.context():
            if variable not in self._known:
                self._known[variable] = find(self._vertex, variable)
            return self._known[variable]

    @cached_property
    def _vertex(self) -> BasicSolution:
        return BasicSolution(self._data.program, self._basis, Run())

    def __reduce__(self) -> tuple[Any, ...]:
        return Ranging, (self._data, self._basis)


class Ranges(Named[Range]):
    """A range for each key of `keys`."""

    def __init__(self, keys: NamedVector, find: Callable[[str], Range]) -> None:
        super().__init__(keys.names, keys._name_of)
        self._keys, self._find = keys, find

    def _entry(self, position: int) -> Range:
        return self._find(self.names[position])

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


def _range(low: Any, high: Any) -> Range:
    return None if low is None else to_fraction(low), None if high is None else to_fraction(high)
