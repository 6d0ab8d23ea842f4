"""Units for the variables, as powers of two, in which a program's coefficients are near 1."""

import numpy as np

from chubanov_engine.numbers.rationals import Floats, Indices

_MOST_PASSES = 20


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
