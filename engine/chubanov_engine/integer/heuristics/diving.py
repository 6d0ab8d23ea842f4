"""A dive for a first good point: round the column that is nearest to whole, propagate, solve again, and so on.

It discards nothing, so it leaves no proof.
"""

import math

import numpy as np

from chubanov_engine.integer.problem.presolved import Presolved
from chubanov_engine.integer.propagation.linear import Propagator
from chubanov_engine.integer.relaxation.highs import LpStatus, Relaxation
from chubanov_engine.numbers.rationals import Floats
from chubanov_engine.numbers.run import Run

_FRACTIONAL = 1e-6
_MOST_SOLVES = 100
_MOST_FAILURES = 4


def dive(problem: Presolved, lp: Relaxation, limit: float, run: Run) -> Floats | None:
    """From a solved LP, to values that seem whole and below the limit. The LP then needs solving again."""
    start, propagator, domain, values = lp.snapshot(), Propagator(problem), problem.domain, lp.values()
    integers, failures, found = problem.integers, 0, None
    for _ in range(_MOST_SOLVES):
        run.tick()
        fractions = values[integers] - np.floor(values[integers])
        fractional = np.flatnonzero(abs(fractions - 0.5) < 0.5 - _FRACTIONAL)
        if not len(fractional):
            found = values
            break
        # Up is preferred: in most models it decides something, where down only rules out one choice of many.
        column = int(integers[fractional[fractions[fractional].argmax()]])
        floor = math.floor(values[column])
        for k, value in ((2 * column, floor + 1), (2 * column + 1, -floor)):
            narrower = domain.copy()
            narrower[k] = value
            if propagator.propagate(narrower).conflict is None:
                lp.move_to(narrower)
                if lp.solve(limit) is LpStatus.OPTIMAL and lp.objective < limit:
                    domain, values = narrower, lp.values()
                    break
            failures += 1
        if domain is not narrower or failures > _MOST_FAILURES:
            break
    lp.move_to(problem.domain)
    lp.resume(start)
    return found
