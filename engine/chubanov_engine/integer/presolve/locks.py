"""Dual fixing: a column that every row and the cost would have as high as it can be, or as low, stays at that bound.

The proof needs no step. Whatever it sums from these rows leans on that bound, and so holds for the other values too.
"""

import numpy as np

from chubanov_engine.integer.presolve.screening import Screen
from chubanov_engine.integer.problem.model import Model


def fix_unlocked_columns(model: Model, screen: Screen) -> bool:
    """Says whether there were any."""
    problem = screen.problem
    is_wanted = np.zeros(2 * problem.width, dtype=bool)  # by bound: whether a row or the cost is at its best there
    is_wanted[screen.inequalities.bounds] = True
    is_wanted |= np.column_stack([problem.exact_cost > 0, problem.exact_cost < 0]).ravel()
    bounds = np.flatnonzero(np.isfinite(problem.domain) & ~is_wanted[np.arange(len(is_wanted)) ^ 1])
    bounds = bounds[np.diff(bounds >> 1, prepend=-1) > 0]
    for k in problem.given_bounds[bounds].tolist():
        model.rest_at(k)
    return bool(len(bounds))
