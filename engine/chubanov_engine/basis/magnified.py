"""A program seen from one of its vertices through a magnifying glass, so that what is wrong there has a size near 1."""

from dataclasses import dataclass

import numpy as np

from chubanov_engine.basis.solution import BasicSolution
from chubanov_engine.numbers.arithmetic import Arithmetic
from chubanov_engine.numbers.program import Bounds
from chubanov_engine.numbers.rationals import Array, Indices, Vector, exponent


@dataclass(frozen=True, eq=False)
class Magnified:
    """Bounds on each variable's move away from a basic solution, and its reduced costs, in balanced units."""

    bounds: Bounds
    reduced_costs: Array
    power: int  # a move of 1 is 2^power of those units


def magnify(solution: BasicSolution, arithmetic: Arithmetic) -> Magnified:
    bounds, units = solution.program.bounds, solution.program.units
    everything = np.arange(len(units))
    down, up = solution.distances(bounds.lower, everything), solution.distances(bounds.upper, everything)
    primal, dual = violation_sizes(solution)
    if primal is None:
        primal = _typical(
            np.concatenate([_sizes(down, -units, bounds.has_lower), _sizes(up, -units, bounds.has_upper)])
        )
    if dual is None:
        dual = _typical(_sizes(solution.reduced_costs, units, solution.movable))
    zero = arithmetic.number(0)
    return Magnified(
        Bounds(
            np.where(bounds.has_lower, arithmetic.scaled(down, -units - primal), zero),
            np.where(bounds.has_upper, arithmetic.scaled(up, -units - primal), zero),
            bounds.has_lower,
            bounds.has_upper,
        ),
        arithmetic.scaled(solution.reduced_costs, units - dual),
        primal,
    )


def violation_sizes(solution: BasicSolution) -> tuple[int | None, int | None]:
    """The binary logarithms of the worst primal and dual infeasibility, in balanced units; `None` for none."""
    bounds, units = solution.program.bounds, solution.program.units
    primal = [
        *_sizes(solution.distances(bounds.lower, solution.below), -units[solution.below]).tolist(),
        *_sizes(solution.distances(bounds.upper, solution.above), -units[solution.above]).tolist(),
    ]
    dual = _sizes(solution.reduced_costs.part(solution.dual_infeasible), units[solution.dual_infeasible]).tolist()
    return max(primal, default=None), max(dual, default=None)


def _sizes(vector: Vector, powers: Indices, wanted: Array | bool = True) -> Indices:
    where = np.flatnonzero(vector.entries.astype(bool) & wanted)
    sizes = np.fromiter(map(exponent, vector.entries[where]), dtype=np.intp)
    return sizes - exponent(vector.denominator) + powers[where]


def _typical(sizes: Indices) -> int:
    return int(np.median(sizes)) if len(sizes) else 0
