"""Units for the variables, as powers of two, in which a program's coefficients are near 1."""

import numpy as np

from chubanov_engine.numbers.rationals import Floats, Indices

_MOST_PASSES = 20
_WIDEST_SPREAD = 16  # doublings between the scaled coefficients, beyond which some may be negligible
_MERELY_SMALL = 6  # doublings below the largest


def balanced_units(shape: tuple[int, int], rows: Indices, columns: Indices, logs: Floats) -> Indices:
    """e, for the columns and then the rows, such that variable k is best measured in units of 2^e[k].

    `logs` are the binary logarithms of the coefficients' sizes. Coefficient (i, j) then reads a_ij 2^(e_j - e_i).
    Alternating means bring the logarithms of these near zero in the least-squares sense (Curtis and Reid's criterion);
    then each row's largest is brought to 1.
    """
    height, width = shape
    row_counts = np.maximum(np.bincount(rows, minlength=height), 1)
    column_counts = np.maximum(np.bincount(columns, minlength=width), 1)
    units: Floats = np.zeros(width)
    for _ in range(_MOST_PASSES):
        row_units = np.bincount(rows, logs + units[columns], minlength=height) / row_counts
        earlier, units = units, np.bincount(columns, row_units[rows] - logs, minlength=width) / column_counts
        if abs(units - earlier).max(initial=0) < 0.05:
            break
    units = np.rint(units)
    largest = np.full(height, -np.inf)
    np.maximum.at(largest, rows, logs + units[columns])
    return np.array(np.rint(np.concatenate([units, np.where(np.isinf(largest), 0, largest)])), dtype=np.intp)


def robust_units(shape: tuple[int, int], rows: Indices, columns: Indices, logs: Floats) -> Indices:
    """`balanced_units`, not led astray by coefficients that are negligible beside their neighbours.

    Where no units can make all the coefficients alike, those that are tiny in both their row and their column, such as
    rare events among probabilities, count as merely small. That is kept if it brings more coefficients near 1.
    """

    def sizes_in(units: Indices) -> Floats:
        sizes: Floats = logs + units[columns] - units[shape[1] + rows]
        return sizes

    plain = balanced_units(shape, rows, columns, logs)
    if sizes_in(plain).min(initial=0) > -_WIDEST_SPREAD:
        return plain
    row_tops, column_tops = np.full(shape[0], -np.inf), np.full(shape[1], -np.inf)
    np.maximum.at(row_tops, rows, logs)
    relative = logs - row_tops[rows]
    np.maximum.at(column_tops, columns, relative)
    robust = balanced_units(shape, rows, columns, logs + np.maximum(column_tops[columns] - relative - _MERELY_SMALL, 0))
    return max(plain, robust, key=lambda units: float(np.exp2(sizes_in(units) / 4).sum()))
