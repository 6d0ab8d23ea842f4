"""A first basis that is better than the slack basis: columns in place of equality rows, kept triangular.

The order is Maros and Mitra's: the sparsest row first.
"""

import heapq

import numpy as np

from chubanov_engine.basis.status import AT_LOWER, BASIC, Basis
from chubanov_engine.numbers.rounded import RoundedProgram

_LEAST_PIVOT = 0.1  # beside the largest entry of its column


def crash_basis(program: RoundedProgram, slack_basis: Basis) -> Basis:
    """Take the equality with the fewest candidates, give it the least bounded of them, and strike out the others."""
    count, basis = program.column_count, slack_basis.copy()
    used = np.flatnonzero(program.fixed[count + program.rows] & ~program.fixed[program.columns])
    sizes, largest = abs(program.entries), program.arithmetic.full(count)
    np.maximum.at(largest, program.columns, sizes)
    bound_counts = program.has_lower.astype(int) + program.has_upper
    ranks = (bound_counts[:count] * len(sizes) + np.bincount(program.columns, minlength=count)).tolist()
    is_large = sizes[used] >= largest[program.columns[used]] * _LEAST_PIVOT
    candidates: dict[int, dict[int, bool]] = {}
    crossing: dict[int, list[int]] = {}
    for row, column, large in zip(
        *(each.tolist() for each in (program.rows[used], program.columns[used], is_large)), strict=True
    ):
        candidates.setdefault(row, {})[column] = large
        crossing.setdefault(column, []).append(row)
    queue = sorted((len(columns), row) for row, columns in candidates.items())
    while queue:
        length, row = heapq.heappop(queue)
        columns = candidates[row]
        if length != len(columns) or not any(columns.values()):
            continue
        basis[min((column for column, large in columns.items() if large), key=ranks.__getitem__)] = BASIC
        basis[count + row] = AT_LOWER
        for column in list(columns):
            for other in crossing[column]:
                del candidates[other][column]
                heapq.heappush(queue, (len(candidates[other]), other))
    return basis
