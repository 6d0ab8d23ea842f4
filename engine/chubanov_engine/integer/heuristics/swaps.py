"""A local search from the rounded solution of an LP, for programs of few rows whose columns are all integer.

Each step makes the best move of one or two columns by one unit: first towards feasibility, then towards a lower cost.
Only the columns with the smallest reduced costs may move. It discards nothing, so it leaves no proof.
"""

from functools import cached_property

import numpy as np

from chubanov_engine.integer.heuristics.completion import Completion
from chubanov_engine.integer.problem import Budget, Effort, Presolved, tuning
from chubanov_engine.integer.problem.ends import LOWER, UPPER
from chubanov_engine.numbers.rationals import Floats, Indices

_MOST_INEQUALITIES, _MOST_COLUMNS, _MOST_MOVES, _MOST_STEPS = 60, 2000, 50, 12
_WORK_OF_A_STEP, _WORK_OF_A_NUMBER = 50, 0.004


class Swaps:
    def __init__(self, problem: Presolved, completion: Completion, budget: Budget, effort: Effort) -> None:
        self._problem, self._completion, self._budget, self._effort = problem, completion, budget, effort
        count = np.isfinite(problem.row_lower).sum() + np.isfinite(problem.row_upper).sum()
        self._applies = count <= _MOST_INEQUALITIES and not problem.is_mixed and problem.width <= _MOST_COLUMNS

    @cached_property
    def _inequalities(self) -> tuple[Floats, Floats]:
        """matrix @ x >= sides, with each row scaled to length 1."""
        problem, matrix = self._problem, np.zeros((self._problem.height, self._problem.width))
        matrix[problem.entry_rows, problem.entry_columns] = problem.entries
        matrix, sides = np.vstack([matrix, -matrix]), np.append(problem.row_lower, -problem.row_upper)
        kept, norms = np.isfinite(sides), np.linalg.norm(matrix, axis=1) + 1e-300
        return (matrix / norms[:, None])[kept], (sides / norms)[kept] - 1e-11

    def search(self, values: Floats, reduced_costs: Floats) -> None:
        if not self._applies or self._budget.left <= 0:
            return
        problem, incumbent, known = self._problem, self._completion.incumbent, self._completion.incumbent.improvements
        with self._budget:
            point = self._descend(np.rint(values), abs(reduced_costs).argsort()[:_MOST_MOVES])
            if point is not None and (not known or problem.cost @ point < incumbent.objective - problem.offset):
                self._completion.try_lp_point(problem, point)
        self._budget.earn(tuning.SWAPPED_POINT * (incumbent.improvements > known))

    def _descend(self, point: Floats, columns: Indices) -> Floats | None:
        problem, (matrix, sides) = self._problem, self._inequalities
        signs, columns = np.repeat([0, 1, -1], [1, len(columns), len(columns)]), np.concatenate([[0], columns, columns])
        room = np.where(signs > 0, -problem.domain[UPPER][columns], -problem.domain[LOWER][columns])
        for _ in range(_MOST_STEPS):
            moves = ((signs * point[columns] < room) | (signs == 0)).nonzero()[0]  # the first moves nothing
            changes, costs = matrix[:, columns[moves]] * signs[moves], problem.cost[columns[moves]] * signs[moves]
            self._effort.work += _WORK_OF_A_STEP + _WORK_OF_A_NUMBER * changes.size * len(moves)
            shortfalls = (sides - matrix @ point)[:, None] - changes
            violations = np.maximum(shortfalls[:, :, None] - changes[:, None, :], 0.0).sum(axis=0)
            violations.flat[len(moves) + 1 :: len(moves) + 1] = np.inf  # no move is made twice
            best = int(np.where(violations == violations.min(), costs[:, None] + costs, np.inf).argmin())
            if not best:
                return None if violations[0, 0] else point
            for move in moves[list(divmod(best, len(moves)))].tolist():
                point[columns[move]] += signs[move]
        return point if (matrix @ point >= sides).all() else None
