"""Dense linear algebra modulo a prime, in doubles. The prime is so small that BLAS never has to round."""

import math
from typing import NamedTuple

import numpy as np

from chubanov_engine.numbers.rationals import Floats, Indices
from chubanov_engine.numbers.run import Run

_PANEL = 32  # columns that are pivoted on before the rest of the matrix is brought up to date


class Inverse(NamedTuple):
    """`table` is the inverse of the matrix's block on `rows` and `columns`, a largest block that has one."""

    rows: Indices
    columns: Indices
    table: Floats


def largest_modulus(size: int) -> int:
    """Below this, `size` products of a residue with a centred one sum to less than 2^52."""
    return math.isqrt(2**53 // (size + 2))


def centred(numbers: Floats, prime: int) -> Floats:
    """The residues nearest to zero."""
    residues: Floats = numbers - np.rint(numbers * (1 / prime)) * prime
    return residues


def invert(table: Floats, prime: int, run: Run) -> Inverse:
    """Gauss-Jordan exchanges in place, a panel of columns at a time. An entry is reduced only when it is multiplied."""
    is_open = np.ones(len(table))
    rows: list[int] = []
    columns: list[int] = []
    for first in range(0, table.shape[1], _PANEL):
        run.tick()
        panel = np.ascontiguousarray(table[:, first : first + _PANEL].T)
        pivots = {j: i for j in range(len(panel)) if (i := _exchange(panel, j, is_open, prime)) is not None}
        panel, pivot_rows = centred(panel, prime), list(pivots.values())
        leaving = centred(table[pivot_rows], prime)
        table[pivot_rows] = 0
        table -= panel[list(pivots)].T @ leaving
        table[:, first : first + _PANEL] = panel.T
        rows += pivot_rows
        columns += [first + j for j in pivots]
    chosen_rows, chosen_columns = np.array(rows, dtype=np.intp), np.array(columns, dtype=np.intp)
    return Inverse(chosen_rows, chosen_columns, centred(table[np.ix_(chosen_rows, chosen_columns)], prime))


def _exchange(panel: Floats, j: int, is_open: Floats, prime: int) -> int | None:
    """Pivot column j of a panel, which is held transposed, on an open row; give that row, if there is one."""
    column = centred(panel[j], prime)
    candidates = (column * is_open).nonzero()[0]
    if not len(candidates):
        return None
    i = int(candidates[0])
    row = panel[:, i] % prime
    row[j] = -1
    row = centred(row * pow(int(column[i]), -1, prime), prime)
    column[i], panel[j], panel[:, i], is_open[i] = 1, 0, 0, 0
    panel -= row[:, None] * column
    return i
