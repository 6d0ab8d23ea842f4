"""The sides of a presolved problem's rows, all in one form and in doubles.

In its best case, an inequality reads sum of weight * (-bound) >= side, with positive weights on numbered bounds. Its
slack is what that best case has to spare, and no one term can give up more than the slack.
"""

import numpy as np

from chubanov_engine.integer.problem.presolved import Presolved
from chubanov_engine.numbers.rationals import Array, Floats, Mask


class Inequalities:
    def __init__(self, problem: Presolved, rows: Mask | None = None) -> None:
        """Without `rows`, every row is taken, though the numbers of an extreme one mean nothing."""
        sides = np.concatenate([problem.given_lower, -problem.given_upper])
        kept = np.isfinite(sides) if rows is None else np.isfinite(sides) & np.tile(rows, 2)
        self.sides = sides[kept]
        self.rows, self.signs = np.tile(problem.rows, 2)[kept], np.repeat([1, -1], problem.height)[kept]
        self.is_extreme = np.tile(problem.is_extreme, 2)[kept]
        owners = np.concatenate([problem.entry_rows, problem.height + problem.entry_rows])
        terms = np.flatnonzero(kept[owners])
        values = np.concatenate([problem.entries, -problem.entries])[terms]
        self.owners = (np.cumsum(kept) - 1)[owners[terms]]  # this and the next two are by term
        self.bounds = 2 * np.tile(problem.entry_columns, 2)[terms] + (values > 0)
        self.weights = abs(values)
        self.lengths = np.bincount(self.owners, minlength=len(self.sides))

    def total(self, by_term: Array) -> Floats:
        return np.bincount(self.owners, by_term, len(self.sides)).astype(np.float64, copy=False)
