"""Damped Newton steps and purification: the appendix of Chan-Hon-Tong, Recurrent simplex (December 2019).

    F(v) = |v A|^2 - the sum of log v_m,   over v > 0

is self-concordant, and has a minimum exactly if the cone has a solution. There x = v A has A x = 1 / (2 v) > 0. On the
way, once x violates the rows by very little, purification slides it to a point that violates none.

Differences from the paper:

- Its gradient lacks the factor 2. Its damped step 1 / (1 + decrement) needs a square root, so a rational bound stands
  in for the decrement, and the step is then doubled for as long as F keeps falling.
- The search ends as soon as a full Newton step would give A x > 0, which holds whenever the decrement is below 1.
- The paper purifies once, at a violation of 2^-L for L the bit size. Here it is tried at 2^-16, 2^-32, 2^-64 and so on.
- No solution need exist. F then falls for ever, and v comes so near to blocking the cone that its projection does.
"""

import numpy as np

from chubanov_engine.numbers.arithmetic import Arithmetic, Number
from chubanov_engine.numbers.rationals import Array
from chubanov_engine.subsolver.budget import Budget, Budgeted, GiveUp
from chubanov_engine.subsolver.climb import Climb
from chubanov_engine.subsolver.cone import Blocked, Cone, Direction
from chubanov_engine.subsolver.reduction import made_strict

_FIRST_PURIFICATION = 16  # bits by which the worst violation is below the highest level
_GUARD_BITS = 48  # any v gives a valid answer, so rounding the steps in `mpq` can only cost more of them


def _search(cone: Cone, budget: Budget) -> Direction | Blocked:
    return made_strict(_minimise, cone, budget)


def _minimise(cone: Cone, budget: Budget) -> Array | Blocked:
    """An x with A x >= 0 and A x != 0."""
    rows, arithmetic = cone.rows, cone.arithmetic
    budget.spend(len(rows))
    gram = rows @ rows.T
    halvings = np.where(gram.diagonal() > 0, arithmetic.exponents(gram.diagonal()) // 2, 0)
    units = arithmetic.powers(-halvings)  # v is counted in these, so that it starts at about 1 / |A_m|
    gram = gram * np.outer(units, units)
    relations = cone.range().complement().projector(halvings, budget.run)
    v, purity = arithmetic.full(len(rows), 1), arithmetic.number(2) ** -_FIRST_PURIFICATION
    while True:
        budget.spend(len(rows))
        if (multipliers := relations(v)).min() > arithmetic.tolerance(0.75) * v.max():
            return Blocked(multipliers * units)
        curvature = 2 * gram * np.outer(v, v)
        step = _newton_step(curvature, arithmetic, budget)
        x: Array = (v * (1 + step) * units) @ rows
        levels = rows @ x
        if levels.min() > 0:
            return x
        if -levels.min() < purity * levels.max():
            if (pure := purified(cone, x, budget)) is not None:
                return pure
            purity *= purity
        v = arithmetic.shorten(v * (1 + step * _length(step, curvature, arithmetic)), _GUARD_BITS)


def _newton_step(curvature: Array, arithmetic: Arithmetic, budget: Budget) -> Array:
    """The step as a share of each v_m. With C the curvature, the gradient is then C 1 - 1 and the Hessian C + I."""
    size = len(curvature)
    bits = _GUARD_BITS + 2 * max(int(arithmetic.exponents(curvature.diagonal()).max()), 0)
    factor, pivots = arithmetic.shorten(curvature, bits).copy(), arithmetic.full(size)
    solution = arithmetic.full(size, 2)  # (C + I)(1 + step) = 2
    for k in range(size):
        budget.run.tick()
        column = factor[k:, k] - factor[k:, :k] @ (factor[k, :k] * pivots[:k])
        pivots[k] = column[0] + 1
        if not pivots[k] > 0:
            raise GiveUp
        factor[k:, k] = arithmetic.shorten(column / pivots[k], bits)
        solution[k + 1 :] = arithmetic.shorten(solution[k + 1 :] - factor[k + 1 :, k] * solution[k], bits)
    solution /= pivots
    for k in range(size - 1, 0, -1):
        solution[:k] = arithmetic.shorten(solution[:k] - factor[k, :k] * solution[k], bits)
    step: Array = arithmetic.shorten(solution, bits) - 1
    return step


def _length(step: Array, curvature: Array, arithmetic: Arithmetic) -> Number:
    """The damped length, doubled while the slope of F at the longer one is still negative."""
    pull = curvature @ step
    slope, bend = pull.sum(), pull @ step
    square = max(bend, arithmetic.number(0)) + step @ step
    root = arithmetic.powers(arithmetic.exponents(np.array([square])) // 2)[0]
    length = 1 / (1 + (root + square / root) / 2)  # the mean of r and s / r is at least the square root of s
    length = arithmetic.shorten(np.array([length]), _GUARD_BITS)[0]
    for _ in range(_GUARD_BITS):
        shares = 1 + 2 * length * step
        if not shares.min() > 0 or not slope + 2 * length * bend < (step / shares).sum():
            break
        length *= 2
    return length


def purified(cone: Cone, x: Array, budget: Budget) -> Array | None:
    """A z with A z >= 0 and A z != 0, from an x that nearly is one; `None` if it is not near enough.

    With i the highest row and x scaled to A_i x = 1, lower t in A z + t >= e_i, t >= 0, from z = x to a vertex. The t
    of a vertex is a ratio of determinants, so one that is small enough is zero.
    """
    rows, arithmetic = cone.rows, cone.arithmetic
    levels = rows @ x
    highest = np.argmax(levels)
    x, levels = x / levels[highest], levels / levels[highest]
    error = max(-levels.min(), arithmetic.number(0))
    levels[highest] -= 1
    system = np.block([[rows, arithmetic.full((len(rows), 1), 1)], [arithmetic.full(len(x)), arithmetic.full(1, 1)]])
    climb = Climb(system, np.append(x, error), np.append(levels + error, error), arithmetic, budget)
    climb.to_vertex(-system[-1])
    return climb.point[:-1] if climb.slacks[-1] <= arithmetic.tolerance(0.75) * error else None


newton = Budgeted(_search, steps_per_row=200)
