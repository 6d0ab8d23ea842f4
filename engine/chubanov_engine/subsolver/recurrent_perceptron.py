"""The recurrent perceptron: algorithm 5 of Chan-Hon-Tong, Recurrent simplex for linear programming (December 2019).

x is a positive combination of the rows, and every move raises the lowest level, min A x. Let J be the rows at that
level. As x . x >= 0, J is not all of them unless x = 0. The first time that J is met, a recursive call gives a v with
A_J v > 0. If J was met before, at z, the bisector v = x - z raises all its rows equally, until another row joins them.
Both kinds of v are positive combinations too. Each move records a new J or enlarges J, so the search ends.

Differences from the paper, whose listing is a sketch:

- Each call keeps its own history, so the offsets y, delta and epsilon that place a call's points among its caller's are
  not needed. The calls share their answers instead, so no set of rows is solved twice. The paper's bound, linear in the
  number of feasible sets, is not claimed.
- A bisector stops at the first row that joins J, since the best point of its line may have a smaller J.
- It goes on until A x > 0, not just A x >= 0.
- No solution need exist. If x reaches 0, its weights block the cone.
"""

from typing import TypeAlias

import numpy as np

from chubanov_engine.numbers.arithmetic import Arithmetic, Number
from chubanov_engine.numbers.rationals import Array, Indices, Mask
from chubanov_engine.subsolver.budget import Budget, Budgeted, GiveUp
from chubanov_engine.subsolver.cone import Blocked, Cone, Direction

_Weights: TypeAlias = dict[bytes, Array]  # by set of rows

_SHORT_BITS = 512  # a bisector can double the length of rational weights, so a step with longer ones costs more


def _search(cone: Cone, budget: Budget) -> Direction | Blocked:
    found = _perceptron(cone, np.arange(len(cone.rows)), {}, budget)
    return found if isinstance(found, Blocked) else Direction(found @ cone.rows)


def _perceptron(cone: Cone, members: Indices, solved: _Weights, budget: Budget) -> Array | Blocked:
    """Weights on the rows at `members` whose combination is positive on each of them."""
    arithmetic, rows = cone.arithmetic, cone.rows[members]
    weights = arithmetic.full(len(rows), 1)
    history: _Weights = {}
    while True:
        budget.spend(_cost(weights, arithmetic))
        x = weights @ rows
        if not arithmetic.cancelled(x, weights @ abs(rows)).any():
            multipliers = arithmetic.full(len(cone.rows))
            multipliers[members] = weights
            return Blocked(multipliers)
        levels = rows @ x
        noise = arithmetic.tolerance(0.7) * abs(levels).max()
        if (levels > noise).all():
            return weights
        lowest = levels <= levels.min() + noise
        if lowest.all():
            raise GiveUp
        name = members[lowest].tobytes()
        if met_before := name in history:
            change = weights - history[name]
        else:
            if name not in solved:
                found = _perceptron(cone, members[lowest], solved, budget)
                if isinstance(found, Blocked):
                    return found
                solved[name] = found
            history[name], change = weights, arithmetic.full(len(rows))
            change[lowest] = solved[name]
        rates = rows @ (change @ rows)
        if rates.min() > 0:
            return change
        weights = weights + change * _step(levels, rates, lowest, first_only=met_before)


def _step(levels: Array, rates: Array, lowest: Mask, first_only: bool) -> Number:
    """Follow the minimum of levels + step * rates to its peak, or only to its first corner."""
    row = np.flatnonzero(lowest)[np.argmin(rates[lowest])]
    if not rates[row] > 0:
        raise GiveUp
    while True:
        slower = np.flatnonzero(rates < rates[row])
        meetings = (levels[slower] - levels[row]) / (rates[row] - rates[slower])
        row = slower[np.argmin(meetings)]
        if first_only or not rates[row] > 0:
            return meetings.min()


def _cost(weights: Array, arithmetic: Arithmetic) -> int:
    if arithmetic.bits:
        return 1
    longest = max((weight.numerator.bit_length() for weight in weights), default=0)
    return 1 + int(longest // _SHORT_BITS) ** 2


recurrent_perceptron = Budgeted(_search, steps_per_row=50)
