"""The recurrent simplex: algorithms 2 to 4 of Chan-Hon-Tong, Recurrent simplex for linear programming (December 2019).

It walks the vertices of A x >= -1 until it meets a ray, which has A v >= 0. It leaves an easy vertex, whose tight rows
are independent, along an edge. It leaves a degenerate one by calling itself on the tight rows, in one dimension fewer.

Differences from the paper:

- Progress is measured by g . x, for g the sum of the rows, and not by |x|. The length can have a local maximum at a
  vertex although there is a ray, and the paper's line 6 then finds no edge. g . x grows along every ray with A v != 0.
  For example, with the rows (1, 0), (0, 1) and (-4/5, 3/5), both edges of the vertex (-1, -1) shorten x at first.
- So the recursion injects g . y = 0 instead of x . y = 0, and the start is the origin.
- Each step is the longest that keeps A x >= -1.
- No solution need exist. At a vertex with no exit, -g is a nonnegative combination of the rows, which blocks the cone.
"""

import numpy as np

from chubanov_engine.numbers.arithmetic import Arithmetic
from chubanov_engine.numbers.rationals import Array
from chubanov_engine.subsolver.budget import Budget, Budgeted
from chubanov_engine.subsolver.climb import Climb
from chubanov_engine.subsolver.cone import Blocked, Cone, Direction
from chubanov_engine.subsolver.reduction import made_strict


def _search(cone: Cone, budget: Budget) -> Direction | Blocked:
    return made_strict(_ray, cone, budget)


def _ray(cone: Cone, budget: Budget) -> Array | Blocked:
    """Algorithm 4: a v with A v >= 0 and A v != 0."""
    rows, arithmetic = cone.rows, cone.arithmetic
    ones = arithmetic.full(len(rows), 1)
    goal = arithmetic.cancelled(ones @ rows, ones @ abs(rows))
    if not goal.any():
        return Blocked(ones)
    climb = Climb(rows, arithmetic.full(len(goal)), ones, arithmetic, budget)
    while (ray := climb.to_vertex(goal)) is None:
        touched = np.flatnonzero(climb.slacks <= arithmetic.tolerance(0.6)).tolist()
        tight = climb.held + sorted(set(touched) - set(climb.held))
        if len(tight) == len(climb.held):
            way = _exit_easy(climb, goal, arithmetic)
        else:
            way = _exit_degenerate(rows[tight], climb.point, goal, arithmetic, budget)
        if isinstance(way, Blocked):
            ones[tight] += way.multipliers
            return Blocked(ones)
        climb.hold([])
        if (blocker := climb.move(way)) is None:
            return way
        climb.hold([*(row for row in tight if climb.slacks[row] <= arithmetic.tolerance(0.6)), blocker])
    return ray


def _exit_easy(climb: Climb, goal: Array, arithmetic: Arithmetic) -> Array | Blocked:
    """The edge that gains most, or the y >= 0 with y A_I = -g."""
    gains = climb.span.weights(goal[None])[0]
    if not gains.max() > arithmetic.tolerance(0.75) * abs(gains).max():
        return Blocked(np.maximum(-gains, arithmetic.number(0)))
    rates = arithmetic.full(len(gains))
    rates[np.argmax(gains)] = arithmetic.number(1)
    return climb.span.solve(rates)


def _exit_degenerate(rows: Array, x: Array, goal: Array, arithmetic: Arithmetic, budget: Budget) -> Array | Blocked:
    """A v with A_I v >= 0 and g . v > 0, or the y >= 0 with y A_I = -g.

    As A_I x = -1 and g . x > 0, such a v is y + d x with d > 0, A_I y > 0 and g . y = 0.
    """
    along = np.outer(rows @ goal / (goal @ goal), goal)
    across = arithmetic.cancelled(rows - along, abs(rows).max(axis=1)[:, None])
    budget.spend(len(rows))
    answer = _search(Cone.of(across, arithmetic, budget.run), budget)
    if isinstance(answer, Blocked):
        return Blocked(answer.multipliers * ((goal @ x) / answer.multipliers.sum()))
    exit_direction: Array = answer.vector + x * (across @ answer.vector).min()
    return exit_direction


recurrent_simplex = Budgeted(_search, steps_per_row=100)
