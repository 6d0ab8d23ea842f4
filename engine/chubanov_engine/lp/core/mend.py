"""Mend a basis by walking on its core, which grows until its answer holds for the whole program.

The core starts as the variables that are violated or dual_infeasible. Basic variables outside it are unconstrained, and
nonbasic ones stay put. After each walk, the outsiders that the answer runs into join, nearest first.
"""

from typing import NamedTuple

import numpy as np

from chubanov_engine.basis.magnified import magnify
from chubanov_engine.basis.solution import BasicSolution
from chubanov_engine.basis.status import AT_LOWER, AT_UPPER, BASIC
from chubanov_engine.fold.dictionary import Dictionary
from chubanov_engine.lp.core.ladder import Rung
from chubanov_engine.lp.core.solve import CoreAnswer, solve_core
from chubanov_engine.lp.settings import Settings
from chubanov_engine.numbers.arithmetic import Number
from chubanov_engine.numbers.rationals import Array, Indices, Mask, Vector, to_floats
from chubanov_engine.numbers.run import Run, counted
from chubanov_engine.start.guess import Guess

_LEAST_GROWTH = 8
_TINY = 20  # rows plus columns that are quicker to walk on than to choose among


class CoreTooLarge(Exception):
    def __init__(self, size: int, largest: int) -> None:
        super().__init__(size, largest)
        self.size, self.largest = size, largest


class Oversized(NamedTuple):
    size: int
    largest: int


class Round(NamedTuple):
    afresh: bool  # nobody has guessed at this basis, so the core is the whole program, at its own scale
    certain: bool  # the program is known to have an optimum
    largest: int  # the most rows plus columns that the core may have


class Mender:
    def __init__(self, vertex: BasicSolution, rung: Rung, terms: Round, settings: Settings, run: Run) -> None:
        self._vertex, self._terms, self._settings, self._run = vertex, terms, settings, run
        self._arithmetic = rung.arithmetic
        self._tableau = rung.tableau(vertex, run)
        self._view = magnify(vertex, rung.arithmetic)

    def mend(self) -> Guess | Oversized:
        """A better basis. In exact arithmetic it is optimal, or else the verdict that there is no optimum is true."""
        afresh, certain, largest = self._terms
        vertex, bounds = self._vertex, self._view.bounds
        all_rows, all_columns = np.flatnonzero((vertex.basis == BASIC) & ~bounds.free), np.flatnonzero(vertex.movable)
        counts_twice = bounds.boxed & ~bounds.fixed  # a second bound is a row too
        everything = len(all_rows) + len(all_columns)
        rows, columns = np.concatenate([vertex.below, vertex.above]), vertex.dual_infeasible
        while True:
            if whole := afresh or everything <= min(max(2 * (len(rows) + len(columns)), _TINY), largest):
                rows, columns = all_rows, all_columns
            members = np.concatenate([columns, rows])
            size = len(members) + np.count_nonzero(counts_twice[members])
            if size > largest:
                return Oversized(int(size), largest)
            answer = self._walk(rows, columns)
            if whole:
                break
            most = max(_LEAST_GROWTH, len(members) // 2)
            new_rows, new_columns = self._met(rows, columns, answer, self._arithmetic.tolerance(0.65))
            if certain and not answer.has_optimum and not len(new_rows) + len(new_columns):
                new_rows, new_columns = self._met(rows, columns, answer, 0)  # what looked like rounding was not
            if not len(new_rows) + len(new_columns):
                break
            rows, columns = np.concatenate([rows, new_rows[:most]]), np.concatenate([columns, new_columns[:most]])
        basis = vertex.basis.copy()
        basis[members] = answer.basis
        return Guess(basis, answer.has_optimum)

    def _walk(self, rows: Indices, columns: Indices) -> CoreAnswer:
        self._run.note("core", f"{counted(len(rows), 'row')} and {counted(len(columns), 'column')}")
        members, split = np.concatenate([columns, rows]), len(columns)
        table = np.vstack([self._tableau.block(rows, columns), self._view.reduced_costs[columns]])
        dictionary = Dictionary(table, np.arange(split, len(members)), np.arange(split), self._arithmetic)
        bounds = self._view.bounds.part(members)
        return solve_core(
            dictionary,
            bounds,
            self._settings,
            self._run,
            magnified=not self._terms.afresh,
            locate=lambda moves: self._locate(columns, moves[:split]),
        )

    def _met(self, rows: Indices, columns: Indices, answer: CoreAnswer, noise: Number) -> tuple[Indices, Indices]:
        """The basic variables that the answer takes past a bound, and the nonbasic ones whose prices it turns wrong."""
        vertex, bounds = self._vertex, self._view.bounds
        moves = self._tableau.solve(columns, answer.values[: len(columns)])
        changes = self._tableau.solve_transposed(rows, -answer.prices[len(columns) :])
        limited = (vertex.basis == BASIC) & np.where(moves > 0, bounds.has_upper, bounds.has_lower)
        exposed = vertex.movable & (vertex.basis != np.where(changes > 0, AT_LOWER, AT_UPPER))
        limited[rows] = exposed[columns] = False
        return (
            self._overrun(limited, np.where(moves > 0, bounds.upper, -bounds.lower), moves, answer, noise),
            self._overrun(exposed, abs(self._view.reduced_costs), changes, answer, noise),
        )

    def _overrun(self, candidates: Mask, room: Array, changes: Array, answer: CoreAnswer, noise: Number) -> Indices:
        """Those that use up their room, soonest and then fastest first. A ray uses up any room."""
        speeds = abs(changes)
        noise = noise * np.max(speeds, initial=self._arithmetic.number(0))
        met = np.flatnonzero(candidates & (speeds > noise + (np.maximum(room, noise) if answer.has_optimum else 0)))
        order: Indices = np.argsort((room[met] + noise) / speeds[met], kind="stable")
        return met[order]

    def _locate(self, columns: Indices, moves: Array) -> tuple[float, ...] | None:
        """For the trace: the program's columns after these moves."""
        program, count = self._vertex.program, self._run.traced
        if not count:
            return None
        shifts = self._tableau.solve(columns, moves)[:count].astype(np.float64)
        origin: Vector = self._vertex.values.part(slice(count))
        return tuple(
            (to_floats(origin.reduced()) + np.ldexp(shifts, program.units[:count] + self._view.power)).tolist()
        )
