"""How far one cost or one bound can move before an optimal basis stops being optimal.

A cost moves the reduced costs along a row of the tableau, and a bound moves the values along a column. Either way
the range is a ratio test in both directions, which takes one exact solve.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from gmpy2 import mpq

from chubanov_engine.basis.solution import BasicSolution
from chubanov_engine.basis.status import AT_LOWER, AT_UPPER, BASIC
from chubanov_engine.numbers.rationals import ONE, Array, Rational, Vector, zeros

Interval: TypeAlias = tuple[Rational | None, Rational | None]  # `None` is no end


class Ranged(NamedTuple):
    interval: Interval
    direction: Vector  # the evidence: how the duals move with a cost, or the columns with a bound


def cost_range(solution: BasicSolution, column: int) -> Ranged:
    """The costs of a column at which every reduced cost keeps its sign."""
    unit = _unit(solution, column)
    rates = solution.solve_transposed(unit) if solution.basis[column] == BASIC else Vector(unit)
    moving = solution.movable & rates.entries.astype(bool)
    floors = np.flatnonzero(moving & (solution.basis != AT_UPPER))  # a free variable's reduced cost has both
    ceilings = np.flatnonzero(moving & (solution.basis != AT_LOWER))
    reduced_costs = solution.reduced_costs
    interval = _interval(
        solution.program.cost[column],
        Vector(
            np.concatenate([reduced_costs.entries[floors], -reduced_costs.entries[ceilings]]), reduced_costs.denominator
        ),
        Vector(np.concatenate([rates.entries[floors], -rates.entries[ceilings]]), rates.denominator),
    )
    return Ranged(interval, rates.part(slice(solution.program.column_count, None)))


def limit_range(solution: BasicSolution, variable: int) -> Ranged:
    """The levels of a variable's nearer bound at which every value stays feasible. Equal bounds move together."""
    bounds, status, level = solution.program.bounds, solution.basis[variable], solution.values[variable]
    low, high = bounds.lower[variable], bounds.upper[variable]
    is_lower = not bounds.has_upper[variable] or (bounds.has_lower[variable] and level - low < high - level)
    if status == BASIC:
        loose = (level, level) if bounds.fixed[variable] else (None, level) if is_lower else (level, None)
        return Ranged(loose, Vector(zeros(solution.program.column_count)))
    rates = solution.solve(_unit(solution, variable))
    moving = rates.entries.astype(bool)
    has_floor, has_ceiling = moving & bounds.has_lower, moving & bounds.has_upper
    has_floor[variable] &= not (is_lower or bounds.fixed[variable])  # only its other bound can stop it
    has_ceiling[variable] &= is_lower
    floors, ceilings = np.flatnonzero(has_floor), np.flatnonzero(has_ceiling)
    down, up = solution.distances(bounds.lower, floors), solution.distances(bounds.upper, ceilings)
    interval = _interval(
        level,
        Vector(np.concatenate([-down.entries, up.entries]), up.denominator),
        Vector(np.concatenate([rates.entries[floors], -rates.entries[ceilings]]), rates.denominator),
    )
    return Ranged(interval, rates.part(slice(solution.program.column_count)))


def _unit(solution: BasicSolution, variable: int) -> Array:
    unit = zeros(solution.program.size)
    unit[variable] = ONE
    return unit


def _interval(origin: Rational, rooms: Vector, rates: Vector) -> Interval:
    """origin + t, for the t with rooms + t * rates >= 0. No room is negative, and no rate is zero."""
    scale, rising = mpq(rates.denominator, rooms.denominator), rates.entries > 0
    down = _least_ratio(rooms.entries[rising], rates.entries[rising])
    up = _least_ratio(rooms.entries[~rising], -rates.entries[~rising])
    return None if down is None else origin - down * scale, None if up is None else origin + up * scale


def _least_ratio(rooms: Array, speeds: Array) -> Rational | None:
    """By cross-multiplying, as each division of long numbers would cost a gcd."""
    least = None
    for room, speed in zip(rooms.tolist(), speeds.tolist(), strict=True):
        if least is None or room * least[1] < least[0] * speed:
            least = room, speed
    return None if least is None else least[0] / least[1]
