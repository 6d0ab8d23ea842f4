"""The exact answer that a proposed support stands for, if it stands for one."""

import numpy as np

from chubanov_engine.basis.factors import Factors
from chubanov_engine.margin.outcomes import Overlap, Separator
from chubanov_engine.numbers.rationals import ONE, ZERO, Array, Indices, Vector, zeros
from chubanov_engine.numbers.run import Run
from chubanov_engine.numbers.sparse import SparseMatrix


def exact_separator(rows: Array, intercept: bool, support: Indices, run: Run) -> Separator | None:
    """Solve A_S z = 1 and y A_S = (w, 0), then test y >= 0 and A z >= 1."""
    count = len(support)
    points, labels = np.hsplit(rows[support], [rows.shape[1] - intercept])
    system = np.block([[_gram(points, run), labels], [labels.T, zeros((labels.shape[1],) * 2)]])
    solution = _solve(system, np.where(np.arange(len(system)) < count, ONE, ZERO), run)
    if solution is None or solution.entries[:count].min() < 0:
        return None
    point = Vector(np.concatenate([solution.entries[:count] @ points, solution.entries[count:]]), solution.denominator)
    for row in rows:
        run.tick()
        if row @ point.entries < point.denominator:
            return None
    return Separator(point.reduced(), _spread(solution.part(slice(count)), support, len(rows)))


def exact_overlap(rows: Array, support: Indices, run: Run) -> Overlap | None:
    """Solve y A_S = 0 with the sum of y equal to 1 by least squares, then test it and y >= 0."""
    solution = _solve(_gram(rows[support], run) + 1, zeros(len(support)) + 1, run)
    if solution is None or solution.entries.min() < 0 or (solution.entries @ rows[support]).any():
        return None
    return Overlap(_spread(solution, support, len(rows)))


def _gram(rows: Array, run: Run) -> Array:
    gram = zeros((len(rows), len(rows)))
    for k, row in enumerate(rows):
        run.tick()
        gram[k, k:] = gram[k:, k] = rows[k:] @ row
    return gram


def _solve(system: Array, targets: Array, run: Run) -> Vector | None:
    places = np.nonzero(system)
    solution = Factors(SparseMatrix((len(system), len(system)), places[0], places[1], system[places]), run).solve(
        targets
    )
    return solution if (system @ solution.entries == targets * solution.denominator).all() else None


def _spread(multipliers: Vector, support: Indices, count: int) -> Array:
    spread = zeros(count)
    spread[support] = multipliers.reduced()
    return spread
