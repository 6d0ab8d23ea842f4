"""Zero-half cuts (Caprara and Fischetti, 1996): halve a sum of whole rows whose side is odd, and round.

The cut is violated if the variables with odd coefficients, slacks among them, are less than 1 from their bounds in all.
Elimination modulo 2 cancels the farthest first (Koster, Zymolka and Kutschka, 2009).
"""

from typing import Any

import numpy as np

from chubanov_engine.integer.separation.point import INTERIOR, Point

_MOST_ROWS = 800
_MOST_VARIABLES = 1500
_MOST_SUMS = 100
_LARGEST = 1e6  # of the coefficients, so that doubles can tell their parity
_LOOKS = 4  # at the sums, during one elimination
_LEAST_VIOLATION = 0.05


def zero_half_sums(point: Point, random: np.random.Generator) -> Any:
    from scipy.sparse import csr_array

    problem, width = point.problem, point.problem.width
    units, distances = abs(point.steps[width:]), np.where(point.free, np.inf, point.distances)
    is_short = problem.row_counts(abs(problem.entries) > _LARGEST * units[problem.entry_rows]) == 0
    is_moving = problem.row_counts(distances[problem.entry_columns] > INTERIOR) > 0
    rows = np.flatnonzero(point.integer[width:] & (distances[width:] < 1 - _LEAST_VIOLATION) & is_short & is_moving)
    rows = rows[np.argsort(distances[width + rows] + INTERIOR * random.random(len(rows)))[:_MOST_ROWS]]
    equations = point.equations[rows]
    variables = np.unique(equations.indices)
    variables = variables[distances[variables] > INTERIOR]
    if not 0 < len(variables) <= _MOST_VARIABLES:
        return csr_array((0, problem.height))
    variables = variables[np.argsort(-distances[variables] * random.uniform(0.9, 1, len(variables)))]
    numbers = np.column_stack([equations[:, variables].toarray() * point.steps[variables], equations @ point.resting])
    is_odd = np.rint(numbers / units[rows, None]) % 2 == 1
    table, count = np.hstack([is_odd, np.eye(len(rows), dtype=bool)]), len(variables)

    found: dict[bytes, tuple[float, Any]] = {}
    is_free, costs = np.ones(len(rows), dtype=bool), np.minimum(distances[variables], 1.0)
    for part in np.array_split(np.arange(count), _LOOKS):
        for variable in part.tolist():
            users = np.flatnonzero(table[:, variable])
            if len(users) and is_free[pivot := users[is_free[users].argmax()]]:
                is_free[pivot] = False
                table[users[users != pivot]] ^= table[pivot]
        odd = table[table[:, count]]
        for total, members in zip((odd[:, :count] @ costs).tolist(), odd[:, count + 1 :], strict=True):
            if total < 1 - _LEAST_VIOLATION:
                found[members.tobytes()] = (total - 1) / (10 + np.count_nonzero(members)), members
    best = [members for _, members in sorted(found.values(), key=lambda each: each[0])[:_MOST_SUMS]]
    sums, places = np.array(best, dtype=bool).reshape(len(best), len(rows)).nonzero()
    signs = np.where(point.at_upper[width + rows[places]], -0.5, 0.5)
    return csr_array((signs / units[rows[places]], (sums, rows[places])), (len(best), problem.height))
