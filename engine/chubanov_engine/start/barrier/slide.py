"""From the barrier's interior point to a basis, sparsely: Megiddo's crossover with bounds on both sides.

Each variable is first judged to be either inside its bounds with no reduced cost, or on a bound. Starting from the
slack basis, the inside ones enter as far as they are independent; the rest slide to a bound; and then the reduced
costs of basic variables slide to zero. A slide that something stops on the way ends in a pivot.
"""

import numpy as np
from scipy.sparse import csc_array, eye_array, hstack

from chubanov_engine.basis.status import AT_LOWER, AT_UPPER, BASIC, Basis, nearest_statuses
from chubanov_engine.numbers.rationals import Floats
from chubanov_engine.numbers.run import Run
from chubanov_engine.numbers.superlu import Singular
from chubanov_engine.start.barrier.interior import Interior
from chubanov_engine.start.barrier.scaled import Scaled
from chubanov_engine.start.barrier.updated_basis import UpdatedBasis

_GOOD_PIVOTS = (0.1, 1e-3)  # relative to the largest entry of the column; the better ones are taken first
_LEAST_PIVOT = 1e-7
_OVERSHOOT = 1e-9  # how far a slide may pass a bound for the sake of a larger pivot


class Slide:
    def __init__(self, program: Scaled, interior: Interior, run: Run) -> None:
        self._run, self._lower, self._upper = run, program.lower, program.upper
        values = np.clip(interior.values, program.lower, program.upper)
        reduced_costs = program.cost - program.charges(interior.duals)
        on_lower = program.fixed | (values - program.lower < reduced_costs)
        on_upper = ~on_lower & (program.upper - values < -reduced_costs)
        self._values = np.where(on_lower, program.lower, np.where(on_upper, program.upper, values))
        self._reduced_costs = np.where(on_lower | on_upper, reduced_costs, 0.0)
        self._inside = ~on_lower & ~on_upper
        equations = csc_array(hstack([program.sparse, -eye_array(program.row_count)], format="csc"))
        self._lengths = np.diff(equations.indptr)
        self._basis = UpdatedBasis(equations, np.arange(program.column_count, len(values)))

    def to_basis(self) -> Basis:
        outside = np.setdiff1d(np.flatnonzero(self._inside), self._basis.basic)
        waiting = outside[
            np.argsort(self._lengths[outside], kind="stable")
        ].tolist()  # short columns keep the LU sparse
        try:
            for threshold in _GOOD_PIVOTS:
                waiting = [variable for variable in waiting if not self._enter(variable, threshold)]
            for variable in waiting:
                self._slide_value(variable)
            for position in np.flatnonzero(self._reduced_costs[self._basis.basic]).tolist():
                self._slide_reduced_cost(position)
        except Singular:  # the exact stages can repair that
            pass
        statuses = nearest_statuses(self._values, self._lower, self._upper)
        statuses[self._basis.basic] = BASIC
        return statuses

    def _enter(self, variable: int, threshold: float) -> bool:
        """Take the place of a basic variable that is on a bound, if that is a good pivot. Nothing moves."""
        self._run.tick()
        column = self._basis.column(variable)
        sizes = abs(column)
        eligible = np.where(self._inside[self._basis.basic], 0.0, sizes)
        if not eligible.max(initial=0) > max(threshold * sizes.max(initial=0), _LEAST_PIVOT):
            return False
        self._basis.exchange(int(eligible.argmax()), variable, column)
        return True

    def _slide_value(self, variable: int) -> None:
        """Move a nonbasic variable to its nearer bound, or to zero if it has none."""
        self._run.tick()
        values, basic = self._values, self._basis.basic
        goal = min(self._lower[variable], self._upper[variable], key=lambda bound: abs(bound - values[variable]))
        goal = goal if np.isfinite(goal) else 0.0
        column = self._basis.column(variable)
        moves = column * (values[variable] - goal)
        room = np.where(moves > 0, self._upper[basic] - values[basic], values[basic] - self._lower[basic])
        blocker, share = _ratio_test(np.where(self._reduced_costs[basic] != 0, 0.0, room), moves, column)
        values[basic] = np.clip(values[basic] + share * moves, self._lower[basic], self._upper[basic])
        values[variable] += share * (goal - values[variable])
        if blocker is not None:
            self._basis.exchange(blocker, variable, column)

    def _slide_reduced_cost(self, position: int) -> None:
        """Move a basic variable's reduced cost to zero."""
        self._run.tick()
        reduced_costs, leaving = self._reduced_costs, self._basis.basic[position]
        row = self._basis.row(position)
        row[self._basis.basic] = 0
        moves = -reduced_costs[leaving] * row
        statuses = nearest_statuses(self._values, self._lower, self._upper)
        row[(self._lower == self._upper) | (statuses == np.where(moves > 0, AT_LOWER, AT_UPPER))] = (
            0  # these cannot go wrong
        )
        blocker, share = _ratio_test(np.where((reduced_costs > 0) == (moves < 0), abs(reduced_costs), 0.0), moves, row)
        reduced_costs += share * moves
        reduced_costs[leaving] *= 1 - share
        if blocker is not None:
            reduced_costs[blocker] = 0
            self._basis.exchange(position, blocker, self._basis.column(blocker))


def _ratio_test(room: Floats, moves: Floats, pivots: Floats) -> tuple[int | None, float]:
    """Harris's test: who stops these moves, if anyone, and what share of them is made first."""
    sizes = abs(pivots)
    candidates = np.flatnonzero(sizes > _LEAST_PIVOT * max(1e-2, sizes.max(initial=0) * 1e-2))
    room, speeds = room[candidates], abs(moves[candidates])
    reach = ((room + _OVERSHOOT) / speeds).min(initial=np.inf)
    if not reach < 1:
        return None, 1.0
    best = int(np.where(room / speeds <= reach, sizes[candidates], 0).argmax())
    return int(candidates[best]), float(room[best] / speeds[best])
