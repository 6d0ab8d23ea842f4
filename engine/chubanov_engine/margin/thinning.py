"""Carathéodory's reduction: the same nonnegative combination, from independent rows only."""

import numpy as np

from chubanov_engine.numbers.arithmetic import Arithmetic
from chubanov_engine.numbers.rationals import Array
from chubanov_engine.numbers.run import Run
from chubanov_engine.numbers.span import Span


def thinned(multipliers: Array, rows: Array, arithmetic: Arithmetic, run: Run) -> Array:
    """Shift each dependent row's multiplier on to the independent rows. If one runs out, the two swap roles."""
    multipliers, zero = multipliers.copy(), arithmetic.number(0)
    used = np.argsort(-multipliers, kind="stable")[: np.count_nonzero(multipliers > 0)]
    span, taken = Span.of(rows[used], arithmetic, run)
    basic, dependent = used[taken], np.delete(used, taken)
    table = span.weights(rows[dependent])  # rows[dependent] = table rows[basic]
    for k, row in enumerate(dependent):
        run.tick()
        shares = table[k]
        falling = np.flatnonzero(shares < -arithmetic.tolerance(0.7) * abs(shares).max())
        room = multipliers[basic[falling]] / -shares[falling]
        shift = np.min(room, initial=multipliers[row])
        multipliers[basic] = np.maximum(multipliers[basic] + shift * shares, zero)
        multipliers[row] -= shift
        if multipliers[row] > 0:
            spent = falling[np.argmin(room)]
            multipliers[basic[spent]], basic[spent] = zero, row
            ratios = table[k + 1 :, spent] / shares[spent]
            table[k + 1 :] -= np.outer(ratios, shares)
            table[k + 1 :, spent] = ratios
    return multipliers
