"""What the separators share: the LP's solution as the rounding cuts see it, and the form of their cuts."""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from chubanov_engine.integer.problem import Presolved
from chubanov_engine.integer.problem.ends import LOWER, UPPER, column_of, is_upper
from chubanov_engine.integer.problem.model import AnyDerivation
from chubanov_engine.numbers.rationals import Floats, Indices, Mask

INTERIOR = 1e-6  # a smaller distance counts as none


class Point:
    """The variables are the columns and then the rows' activities. Each is measured from its nearer bound, in steps
    that make the distance whole if it can be."""

    def __init__(self, problem: Presolved, values: Floats, slack_units: Floats) -> None:
        """`slack_units` has, for the lower and the upper side of each row, the step of an integer slack, or 0."""
        from scipy.sparse import csr_array, eye_array, hstack

        self.problem, self.values, width = problem, values, problem.width
        layout = problem.entries, problem.entry_columns, problem.starts
        self.matrix = csr_array(layout, (problem.height, width), copy=True)
        self.equations = hstack([self.matrix, -eye_array(problem.height, format="csr")], format="csr")
        point = np.concatenate([values, self.matrix @ values])
        lower = np.concatenate([problem.domain[LOWER], problem.row_lower])
        upper = np.concatenate([-problem.domain[UPPER], problem.row_upper])
        self.at_upper: Mask = upper - point < point - lower
        self.free = np.isinf(lower) & np.isinf(upper)
        self.resting = np.where(self.free, 0.0, np.where(self.at_upper, upper, lower))
        units = np.concatenate([problem.integer, np.where(self.at_upper[width:], slack_units[:, 1], slack_units[:, 0])])
        self.integer = units > 0
        self.steps = np.where(self.at_upper, -1.0, 1.0) * np.where(self.integer, units, 1.0)
        self.distances = (point - self.resting) / self.steps
        self.fractional_count = len(problem.fractional(values, INTERIOR))  # the work of a round grows with it
        self.ranges = (upper - lower) / abs(self.steps)
        self.slacks = abs(point - self.resting)[width:]
        self.row_norms = np.sqrt(np.bincount(problem.entry_rows, problem.entries**2, problem.height) + 1e-30)
        self.norms = np.concatenate([np.ones(width), self.row_norms]) / abs(self.steps)


class Candidates(NamedTuple):
    """Cuts in doubles, and the means to derive any of them exactly."""

    normals: Any  # a sparse matrix, with a row for each
    violations: Floats
    work: Floats  # of each one's derivation, in entries that are summed exactly
    derive: Callable[[int], AnyDerivation | None]


def of_literals(
    cuts: Sequence[tuple[Indices, Sequence[int], int]],
    truth: Floats,
    work_of_a_term: float,
    derive: Callable[[int], AnyDerivation | None],
) -> Candidates:
    """Each cut says that some literals, times their weights, sum to no more than a limit."""
    from scipy.sparse import csr_array

    literals = np.concatenate([np.zeros(0, dtype=np.intp), *(cut[0] for cut in cuts)])
    weights = np.fromiter(chain(*(cut[1] for cut in cuts)), float)
    starts = np.cumsum([0, *(len(cut[0]) for cut in cuts)])
    entries = weights * np.where(is_upper(literals), 1, -1)
    normals = csr_array((entries, column_of(literals), starts), (len(cuts), len(truth) // 2))
    totals = np.diff(np.append(0.0, np.cumsum(weights * truth[literals]))[starts])
    return Candidates(normals, totals - [cut[2] for cut in cuts], work_of_a_term * np.diff(starts), derive)
