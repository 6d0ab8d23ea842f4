"""A program seen from a basic solution through a magnifying glass, so that what is wrong there has a size near 1.

The variables become moves away from the basic solution, and its reduced costs become the costs. Both are worked out
exactly and scaled by powers of two before they are rounded, so data of any magnitude can be walked in float64.
"""

from typing import NamedTuple

import numpy as np

from chubanov_engine.basis.solution import BasicSolution
from chubanov_engine.numbers.arithmetic import Arithmetic
from chubanov_engine.numbers.rationals import Array, Indices, Vector, exponent
from chubanov_engine.numbers.rounded import RoundedProgram

_HEADROOM = 12  # doublings by which the worst violation may stand above 1, if that makes the typical one plainer
_SPARE_SHARE = 0.25  # of the bits, by which such moves may exceed 1 before their rounding hides the violations
_NONE = np.zeros(0, dtype=np.intp)


class Magnified(NamedTuple):
    program: RoundedProgram
    powers: Indices  # a move of 1 is 2^power in the original


def magnify(solution: BasicSolution, arithmetic: Arithmetic, *, closely: bool) -> Magnified:
    """`closely` looks at what is wrong. Otherwise the optimum may be far, and typical numbers come near 1."""
    program = solution.program
    bounds, units, matrix = program.bounds, program.units, program.matrix
    floors, ceilings = np.flatnonzero(bounds.has_lower), np.flatnonzero(bounds.has_upper)
    down, up = solution.distances(bounds.lower, floors), solution.distances(bounds.upper, ceilings)
    primal, dual = _violation_sizes(solution) if closely else (_NONE, _NONE)
    scale = _median(np.concatenate([_sizes(down, -units[floors]), _sizes(up, -units[ceilings])]))
    if len(primal) and len(dual) and arithmetic.bits:  # a wrong reduced cost may call for a move of the usual length
        scale = max(_focus(primal), scale - int(_SPARE_SHARE * arithmetic.bits))
    elif len(primal):
        scale = _focus(primal)
    cost_scale = _focus(dual) if len(dual) else _median(_sizes(solution.reduced_costs, units, solution.movable))
    powers, cost_powers = units + scale, units - cost_scale
    lower, upper = arithmetic.full(program.size) - np.inf, arithmetic.full(program.size) + np.inf
    lower[floors], upper[ceilings] = arithmetic.scaled(down, -powers[floors]), arithmetic.scaled(up, -powers[ceilings])
    cost = np.where(bounds.fixed, arithmetic.number(0), arithmetic.scaled(solution.reduced_costs, cost_powers))
    rounded = RoundedProgram(
        matrix.shape, matrix.rows, matrix.columns, program.balanced_entries(arithmetic), cost, lower, upper, arithmetic
    )
    return Magnified(rounded, powers)


def worst_violation(solution: BasicSolution) -> int:
    """The binary logarithm of the worst primal or dual infeasibility, in balanced units."""
    return int(np.concatenate(_violation_sizes(solution)).max())


def _violation_sizes(solution: BasicSolution) -> tuple[Indices, Indices]:
    bounds, units = solution.program.bounds, solution.program.units
    below = _sizes(solution.distances(bounds.lower, solution.below), -units[solution.below])
    above = _sizes(solution.distances(bounds.upper, solution.above), -units[solution.above])
    wrong = solution.dual_infeasible
    return np.concatenate([below, above]), _sizes(solution.reduced_costs.part(wrong), units[wrong])


def _sizes(vector: Vector, powers: Indices, wanted: Array | bool = True) -> Indices:
    where = np.flatnonzero(vector.entries.astype(bool) & wanted)
    sizes = np.fromiter(map(exponent, vector.entries[where]), dtype=np.intp)
    return sizes - exponent(vector.denominator) + powers[where]


def _median(sizes: Indices) -> int:
    return int(np.sort(sizes)[len(sizes) // 2]) if len(sizes) else 0


def _focus(violations: Indices) -> int:
    return max(_median(violations), int(violations.max()) - _HEADROOM)
