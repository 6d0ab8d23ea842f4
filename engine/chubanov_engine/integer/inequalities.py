"""The sides of a frame's rows, all in one form and in doubles.

In its best case, an inequality reads sum of weight * (-bound) >= side, with positive weights on numbered bounds. Its
slack is what that best case has to spare, and no one term can give up more than the slack.
"""

import numpy as np

from chubanov_engine.integer.frame import Frame
from chubanov_engine.numbers.rationals import Array, Floats, Mask


class Inequalities:
    def __init__(self, frame: Frame, rows: Mask | None = None) -> None:
        """Without `rows`, every row is taken, though the numbers of an extreme one mean nothing."""
        sides = np.concatenate([frame.given_lower, -frame.given_upper])
        kept = np.isfinite(sides) if rows is None else np.isfinite(sides) & np.tile(rows, 2)
        self.sides = sides[kept]
        self.rows, self.signs = np.tile(frame.rows, 2)[kept], np.repeat([1, -1], frame.height)[kept]
        self.is_extreme = np.tile(frame.is_extreme, 2)[kept]
        owners = np.concatenate([frame.entry_rows, frame.height + frame.entry_rows])
        terms = np.flatnonzero(kept[owners])
        values = np.concatenate([frame.entries, -frame.entries])[terms]
        self.owners = (np.cumsum(kept) - 1)[owners[terms]]  # this and the next two are by term
        self.bounds = 2 * np.tile(frame.entry_columns, 2)[terms] + (values > 0)
        self.weights = abs(values)
        self.lengths = np.bincount(self.owners, minlength=len(self.sides))

    def total(self, by_term: Array) -> Floats:
        return np.bincount(self.owners, by_term, len(self.sides)).astype(np.float64, copy=False)
