"""From A x >= 0 with A x != 0 to A v > 0: section 2.1 of Chan-Hon-Tong, Recurrent simplex (December 2019).

Given such an x, ask again about the rows that it leaves at zero. If y makes those positive, so does y plus a large
multiple of x, which mends the other rows. Multipliers that block some of the rows block them all.
"""

from collections.abc import Callable

import numpy as np

from chubanov_engine.numbers.rationals import Array
from chubanov_engine.subsolver.budget import Budget, GiveUp
from chubanov_engine.subsolver.cone import Blocked, Cone, Direction


def made_strict(weak: Callable[[Cone, Budget], Array | Blocked], cone: Cone, budget: Budget) -> Direction | Blocked:
    """Answer a cone with a search that finds only an x with A x >= 0 and A x != 0."""
    arithmetic, rows = cone.arithmetic, cone.rows
    left, found = np.arange(len(rows)), []
    while cone.span.rank < len(left):
        x = weak(cone, budget)
        if isinstance(x, Blocked):
            multipliers = arithmetic.full(len(rows))
            multipliers[left] = x.multipliers
            return Blocked(multipliers)
        levels = cone.rows @ x
        positive = levels > arithmetic.tolerance(0.6) * abs(levels).max()
        if not positive.any():
            raise GiveUp
        found.append((x, left[positive], levels[positive]))
        left = left[~positive]
        budget.spend(len(left))
        cone = Cone.of(rows[left], arithmetic, budget.run)
    v = cone.preimage(arithmetic.full(len(left), 1))  # independent rows can be given any levels
    for x, raised, levels in reversed(found):
        v = v + x * max(((1 - rows[raised] @ v) / levels).max(), arithmetic.number(0))
    return Direction(v)
