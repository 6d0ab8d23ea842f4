"""From a proposed point to a feasible one: round the integer columns, fix them, and solve for the rest exactly."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from gmpy2 import mpq

from chubanov_engine.integer.relaxation.reconstruction import common_denominator
from chubanov_engine.lp import driver
from chubanov_engine.lp.outcomes import Optimal, Unbounded
from chubanov_engine.lp.settings import Settings
from chubanov_engine.numbers.program import Bounds, LinearProgram
from chubanov_engine.numbers.rationals import ZERO, Array, Floats, Mask, Rational, objects, zeros
from chubanov_engine.numbers.run import Run

_TOLERANCE = 1e-10
_LARGEST_DENOMINATOR = 10**6


class Completion:
    def __init__(self, program: LinearProgram, integer: Mask, settings: Settings) -> None:
        self._program, self._integer, self._settings = program, integer, settings

    def objective(self, values: Array) -> Rational:
        used = np.flatnonzero(values)
        return (self._program.cost[used] * values[used]).sum(initial=ZERO)

    def near(self, proposal: Floats, run: Run) -> Array | None:
        """A feasible point with the proposal's integer values, if there is one."""
        if not np.isfinite(proposal).all():
            return None
        integer, values = self._integer, zeros(len(proposal))
        rounded = np.rint(proposal)
        used = np.flatnonzero(integer & (rounded != 0))
        values[used] = objects(map(mpq, rounded[used].tolist()))
        if common := common_denominator(proposal[~integer], _TOLERANCE, _LARGEST_DENOMINATOR):
            values[~integer] = objects(mpq(int(each), common) for each in np.rint(proposal[~integer] * common).tolist())
            if self._is_feasible(values):
                return values
        return self._completed(np.where(integer, values, ZERO), integer, run)

    def from_start(self, start: Sequence[Rational | None], run: Run) -> Array | None:
        """The same for the user's values. Integer columns without one are left to the LP, which may make them whole."""
        known = np.fromiter((value is not None for value in start), bool, len(start))
        values = objects(
            ZERO if value is None else mpq(round(value) if whole else value)
            for value, whole in zip(start, self._integer.tolist(), strict=True)
        )
        fixed = known & self._integer
        completed = self._completed(np.where(fixed, values, ZERO), fixed, run)
        return values if completed is None and self._is_feasible(values) else completed

    def _is_feasible(self, values: Array) -> bool:
        bounds = self._program.bounds
        every = np.concatenate([values, self._program.matrix.times(values)])
        return not (
            (every[bounds.has_lower] < bounds.lower[bounds.has_lower]).any()
            or (every[bounds.has_upper] > bounds.upper[bounds.has_upper]).any()
            or any(value.denominator != 1 for value in values[self._integer])
        )

    def _completed(self, values: Array, fixed: Mask, run: Run) -> Array | None:
        """The best point that agrees with `values` on the `fixed` columns; they are zero on the others."""
        program, free = self._program, np.flatnonzero(~fixed)
        if len(free):
            matrix, count = program.matrix, program.column_count
            rows = np.unique(matrix.rows[~fixed[matrix.columns]])
            kept = program.bounds.part(np.concatenate([free, count + rows]))
            shift = np.concatenate([zeros(len(free)), matrix.times(values)[rows]])
            lower, upper = (
                np.where(kept.has_lower, kept.lower - shift, ZERO),
                np.where(kept.has_upper, kept.upper - shift, ZERO),
            )
            bounds = Bounds(lower, upper, kept.has_lower, kept.has_upper)
            rest = replace(program, matrix=matrix.block(rows, free), cost=program.cost[free], bounds=bounds)
            outcome = driver.solve(rest, self._settings, run)
            if not isinstance(outcome, Optimal | Unbounded):
                return None
            values = values.copy()
            values[free] = outcome.values.part(slice(len(free))).reduced()
        return values if self._is_feasible(values) else None
