"""The LP's solution as the rounding cuts see it.

The variables are the columns and then the rows' activities. Each is measured from its nearer bound, in steps that make
the distance whole if it can be.
"""

import numpy as np

from chubanov_engine.integer.problem.presolved import Presolved
from chubanov_engine.numbers.rationals import Floats, Indices, Mask

INTERIOR = 1e-6  # a smaller distance counts as none


class Point:
    def __init__(self, problem: Presolved, values: Floats, slack_units: Floats) -> None:
        """`slack_units` has, for the lower and the upper side of each row, the step of an integer slack, or 0."""
        from scipy.sparse import csr_array, eye_array, hstack

        self.problem, self.values, width = problem, values, problem.width
        self.matrix = csr_array(
            (problem.entries, problem.entry_columns, problem.starts), (problem.height, width), copy=True
        )
        self.equations = hstack([self.matrix, -eye_array(problem.height, format="csr")], format="csr")
        point = np.concatenate([values, self.matrix @ values])
        lower = np.concatenate([problem.domain[0::2], problem.row_lower])
        upper = np.concatenate([-problem.domain[1::2], problem.row_upper])
        self.at_upper: Mask = upper - point < point - lower
        self.free = np.isinf(lower) & np.isinf(upper)
        self.resting = np.where(self.free, 0.0, np.where(self.at_upper, upper, lower))
        units = np.concatenate([problem.integer, np.where(self.at_upper[width:], slack_units[:, 1], slack_units[:, 0])])
        self.integer = units > 0
        self.steps = np.where(self.at_upper, -1.0, 1.0) * np.where(self.integer, units, 1.0)
        self.distances = (point - self.resting) / self.steps
        self.ranges = (upper - lower) / abs(self.steps)
        self.slacks = abs(point - self.resting)[width:]
        self.row_norms = np.sqrt(np.bincount(problem.entry_rows, problem.entries**2, problem.height) + 1e-30)
        self.norms = np.concatenate([np.ones(width), self.row_norms]) / abs(self.steps)


def expanded(starts: Indices, lengths: Indices) -> tuple[Indices, Indices]:
    """For ranges laid end to end: to which range each place belongs, and its value."""
    which = np.repeat(np.arange(len(starts)), lengths)
    return which, np.arange(len(which)) + (starts - np.cumsum(lengths) + lengths)[which]


def least_of_each(groups: Indices, keys: Floats) -> Indices:
    order = np.lexsort((keys, groups))
    return np.compress(np.diff(groups[order], prepend=-1) != 0, order)


def first_of_each(groups: Indices, most: int) -> Mask:
    """The first few of each group, which are sorted."""
    ranks: Indices = np.arange(len(groups)) - np.searchsorted(groups, groups)
    return ranks < most
