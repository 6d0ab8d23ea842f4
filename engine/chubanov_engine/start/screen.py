"""A look in doubles at an earlier basis: is it worth solving exactly as it is, or should a start move it first?"""

from collections.abc import Callable

import numpy as np

from chubanov_engine.basis.status import AT_LOWER, AT_UPPER, BASIC, Basis, on_existing_bounds
from chubanov_engine.numbers.program import LinearProgram
from chubanov_engine.numbers.rationals import Array, Floats, Indices
from chubanov_engine.numbers.superlu import FOR_A_BASIS, Singular, factorize

_TOLERANCE = 1e-9
_MOST_DENSE = 150  # rows

_Solve = Callable[[Floats], Array]


def seems_optimal(program: LinearProgram, basis: Basis, is_regular: bool) -> bool:
    """`is_regular` says that the basis has been solved with this matrix before."""
    matrix, count, basis = program.matrix, program.column_count, on_existing_bounds(basis, program.bounds)
    columns, tight = basis[:count] == BASIC, basis[count:] != BASIC
    if columns.sum() != tight.sum() or not matrix.fits_doubles:
        return False
    entries, (lower, upper) = matrix.float_values, program.bounds.floats
    inside = tight[matrix.rows] & columns[matrix.columns]
    places = (np.cumsum(tight) - 1)[matrix.rows[inside]], (np.cumsum(columns) - 1)[matrix.columns[inside]]

    def activities(point: Floats) -> Floats:
        return np.bincount(matrix.rows, entries * point[matrix.columns], program.row_count).astype(float)

    try:
        with np.errstate(all="ignore"):
            solve, solve_transposed = _solvers(int(tight.sum()), places, entries[inside], is_regular)
            values = np.where(basis == AT_LOWER, lower, np.where(basis == AT_UPPER, upper, 0.0))
            values[:count][columns] = solve((values[count:] - activities(values))[tight])
            values[count:][~tight] = activities(values)[~tight]
            if not np.all((lower - values <= _TOLERANCE) & (values - upper <= _TOLERANCE)):
                return False
            duals = np.zeros(program.row_count)
            duals[tight] = solve_transposed(program.float_cost[columns])
            priced = np.bincount(matrix.columns, entries * duals[matrix.rows], count)
            reduced = np.concatenate([program.float_cost - priced, duals])
    except (Singular, np.linalg.LinAlgError):
        return False
    gains = np.where(basis == AT_LOWER, -reduced, np.where(basis == AT_UPPER, reduced, abs(reduced)))
    return bool(np.all(gains[(basis != BASIC) & ~program.bounds.fixed] <= _TOLERANCE))


def _solvers(size: int, places: tuple[Indices, Indices], entries: Floats, is_regular: bool) -> tuple[_Solve, _Solve]:
    """With a square matrix, and with its transpose."""
    if size <= _MOST_DENSE:
        table = np.zeros((size, size))
        table[places] = entries
        return lambda targets: np.linalg.solve(table, targets), lambda targets: np.linalg.solve(table.T, targets)
    # SuperLU puts long columns last, but a long row can make its factors ten times as large.
    in_rows, in_columns = map(np.bincount, places)
    if in_rows @ in_rows > in_columns @ in_columns:
        return _solvers(size, places[::-1], entries, is_regular)[::-1]
    from scipy.sparse import csc_array

    factors = factorize(csc_array((entries, places), shape=(size, size)), is_regular=is_regular, **FOR_A_BASIS)
    return factors.solve, lambda targets: factors.solve(targets, "T")
