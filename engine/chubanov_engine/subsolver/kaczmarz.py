"""Random-subset projections: section 5.3 of Chan-Hon-Tong's paper of 2024.

Project the last row, which in a walk is -c, on the kernel of a random subset S of the rows. If the projection v is not
zero and violates no row, then A v >= 0 and A v != 0.

The paper does not say how S is drawn. Here it grows by the sampling rule of Kaczmarz-Motzkin methods: of a random
sample of the rows that v violates, the worst joins S. When v vanishes, S starts again from nothing. If the cone has a
solution, the projection on the cone itself is that of some S, but it may take very long to draw. This method never
proves that there is no solution.
"""

import random

import numpy as np

from chubanov_engine.numbers.rationals import Array
from chubanov_engine.numbers.span import Span
from chubanov_engine.subsolver.budget import Budget, Budgeted
from chubanov_engine.subsolver.cone import Blocked, Cone, Direction
from chubanov_engine.subsolver.reduction import made_strict

_SEED = 0


def _search(cone: Cone, budget: Budget) -> Direction | Blocked:
    return made_strict(_project, cone, budget)


def _project(cone: Cone, budget: Budget) -> Array:
    rows, arithmetic = cone.rows, cone.arithmetic
    chance, target = random.Random(_SEED), rows[-1]
    least_square = arithmetic.tolerance(0.75) ** 2 * (target @ target)
    while True:
        budget.spend()
        subset = Span(len(target), len(rows), arithmetic)
        while (v := subset.off(target)) @ v > least_square:
            budget.spend()
            levels = rows @ v
            violated = np.flatnonzero(levels < -arithmetic.tolerance(0.7) * abs(levels).max()).tolist()
            if not violated:
                return v
            sample = chance.sample(violated, chance.randint(1, len(violated)))
            if not subset.add(rows[sample[np.argmin(levels[sample])]]):
                break


kaczmarz = Budgeted(_search, steps_per_row=50)
