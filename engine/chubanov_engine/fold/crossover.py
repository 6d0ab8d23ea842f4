"""From an optimal pair (x, y) to an optimal basis: Megiddo's crossover, whose halves are both slides.

The primal half slides each nonbasic variable down to zero, and pivots where a basic one reaches zero first. The dual
half is the same on the transposed table. Neither disturbs the other's point, as the two are complementary.

N. Megiddo, On finding primal- and dual-optimal bases, ORSA Journal on Computing 3 (1991).
"""

from dataclasses import dataclass

import numpy as np

from chubanov_engine.fold.canonical import Canonical
from chubanov_engine.fold.dictionary import Dictionary
from chubanov_engine.numbers.arithmetic import Arithmetic, Number
from chubanov_engine.numbers.rationals import Array, Indices
from chubanov_engine.numbers.run import Run


@dataclass(frozen=True, eq=False)
class Corner:
    """A basis of a canonical program (whose variables are the columns, then the rows), with its x and y."""

    nonbasic: Indices
    x: Array
    y: Array


def cross_over(program: Canonical, x: Array, y: Array, run: Run) -> Corner:
    arithmetic, zero = program.arithmetic, program.arithmetic.number(0)
    height, width = program.matrix.shape
    values = np.maximum(np.concatenate([x, program.matrix @ x + program.slacks]), zero)
    prices = np.maximum(np.concatenate([program.costs - y @ program.matrix, y]), zero)
    values, prices = np.where(values > prices, values, zero), np.where(values > prices, zero, prices)

    table = np.vstack([program.matrix, arithmetic.full((1, width))])
    dictionary = Dictionary(table, np.arange(width, width + height), np.arange(width), arithmetic)
    for column in np.argsort(-values[:width], kind="stable"):
        run.tick()
        row = _slide(
            values, prices, dictionary.nonbasic[column], dictionary.basic, dictionary.body[:, column], arithmetic
        )
        if row is not None:
            dictionary.pivot(row, int(column))
    for leaving in np.argsort(-prices[dictionary.basic], kind="stable"):
        run.tick()
        rates = -dictionary.body[leaving]
        entering = _slide(prices, values, dictionary.basic[leaving], dictionary.nonbasic, rates, arithmetic)
        if entering is not None:
            dictionary.pivot(int(leaving), entering)
    return Corner(dictionary.nonbasic, values[:width], prices[width:])


def _slide(
    levels: Array, partners: Array, moving: int, followers: Indices, rates: Array, arithmetic: Arithmetic
) -> int | None:
    """Lower `levels[moving]` to zero with its followers at their rates, or return the one that stops it on the way.

    A follower whose partner on the other side is positive must stay at zero, so it stops a move in either direction.
    """
    length = levels[moving]
    if not length:
        return None
    rates = np.where(partners[followers] > 0, abs(rates), rates)
    blocker = _blocker(levels[followers], rates, length, arithmetic)
    if blocker is not None:
        length = min(length, levels[followers[blocker]] / rates[blocker])
    levels[followers] = np.maximum(levels[followers] - length * rates, arithmetic.number(0))
    levels[moving] -= length
    return blocker


def _blocker(room: Array, rates: Array, length: Number, arithmetic: Arithmetic) -> int | None:
    """Harris's ratio test: of the followers that reach zero first, to within rounding, the fastest."""
    falling = np.flatnonzero(rates > 0)
    if not len(falling):
        return None
    room, rates = room[falling], rates[falling]
    reach = ((room + arithmetic.tolerance(0.62) * length) / rates).min()
    if reach >= length:
        return None
    return int(falling[np.argmax(np.where(room / rates <= reach, rates, arithmetic.number(0)))])
