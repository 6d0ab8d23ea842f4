"""Rows of a canonical program that can never bind, and columns that can never pay: the walk need not see them.

Such a row has the multiplier zero and such a column the value zero, which is all that undoing their removal takes.
A column that cannot pay is a row of the dual that cannot bind, so one rule finds both.
"""

import numpy as np

from chubanov_engine.fold.canonical import Canonical
from chubanov_engine.numbers.arithmetic import Arithmetic
from chubanov_engine.numbers.rationals import Array, Mask
from chubanov_engine.numbers.run import Run


def essential(program: Canonical, rows: Mask, columns: Mask, run: Run) -> tuple[Mask, Mask]:
    """Those of the given rows and columns that remain when nothing more can be removed."""
    rows, columns, arithmetic = rows.copy(), columns.copy(), program.arithmetic
    count = -1
    while count != (count := rows.sum() + columns.sum()):
        run.tick()
        rows[rows] = ~_implied(program.matrix[np.ix_(rows, columns)], program.slacks[rows], arithmetic)
        columns[columns] = ~_implied(-program.matrix[np.ix_(rows, columns)].T, program.costs[columns], arithmetic)
    return rows, columns


def _implied(matrix: Array, slacks: Array, arithmetic: Arithmetic) -> Mask:
    """The rows of matrix x + slacks >= 0 that follow from x >= 0 and from the caps that other rows put on single x."""
    falling = matrix < 0
    capping = np.flatnonzero(~(matrix > 0).any(axis=1) & (slacks >= 0))
    caps, capped = arithmetic.full(matrix.shape[1]), np.zeros(matrix.shape[1], dtype=bool)
    source = np.zeros(matrix.shape[1], dtype=np.intp)
    for row in capping:
        where = np.flatnonzero(falling[row])
        reach = slacks[row] / -matrix[row, where]
        tighter = ~capped[where] | (reach < caps[where])
        caps[where[tighter]], capped[where[tighter]], source[where[tighter]] = reach[tighter], True, row
    implied: Mask = (slacks >= 0) & ~falling[:, ~capped].any(axis=1)
    implied[source[capped]] = False
    lowest = np.where(falling[implied], matrix[implied], arithmetic.number(0)) @ caps + slacks[implied]
    implied[implied] = lowest >= 0
    return implied
