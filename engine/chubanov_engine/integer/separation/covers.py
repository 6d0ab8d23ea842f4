"""Extended cover inequalities (Balas, 1975), from a row read as a knapsack of binary columns.

If the items of a cover C do not all fit, at most |C| - 1 of them are taken. Another item counts for as many of them as
its weight holds the heaviest's. The split is the cut itself: beyond it, the knapsack's LP is infeasible.
"""

from collections.abc import Iterator

import numpy as np
from gmpy2 import mpq, mpz

from chubanov_engine.integer.problem.model import Derivation, Model
from chubanov_engine.integer.problem.presolved import Presolved
from chubanov_engine.integer.proof.log import NO_MULTIPLIERS, exact_multipliers
from chubanov_engine.integer.proof.steps import Side
from chubanov_engine.numbers.rationals import ONE, Floats

_FRACTIONAL = 1e-6
_LEAST_VIOLATION = 1e-3
_MOST_ROWS = 300


def cover_cuts(model: Model, problem: Presolved, values: Floats) -> Iterator[Derivation]:
    lower, upper = problem.domain[0::2], -problem.domain[1::2]
    binary = problem.integer & (upper - lower == 1)
    fractional = binary & (abs(values - np.rint(values)) > _FRACTIONAL)
    counts = np.bincount(problem.entry_rows, fractional[problem.entry_columns], problem.height)
    is_uneven = abs(problem.entries) != abs(problem.entries[problem.starts[problem.entry_rows]])
    rows = (
        (counts > 0) & (np.bincount(problem.entry_rows, is_uneven, problem.height) > 0) & (np.diff(problem.starts) > 2)
    )
    for row in np.flatnonzero(rows & ~problem.is_cut)[:_MOST_ROWS].tolist():
        span = slice(problem.starts[row], problem.starts[row + 1])
        columns = problem.entry_columns[span]
        for sign, side in ((1, problem.row_lower[row]), (-1, -problem.row_upper[row])):
            # An item is taken when its column is not at the bound that is best for the row.
            entries = sign * problem.entries[span]
            best = np.where(entries > 0, upper[columns], lower[columns])
            if not np.isfinite(side) or not np.isfinite(best).all():
                continue
            items = np.flatnonzero(binary[columns])
            cover = _violated_cover(abs(entries[items]), abs(values[columns] - best)[items], entries @ best - side)
            if cover is not None:
                chosen = set(problem.columns[columns[items[cover]]].tolist())
                if (cut := _derived(model, int(problem.rows[row]), sign, chosen)) is not None:
                    yield cut


def _violated_cover(weights: Floats, taken: Floats, capacity: float) -> list[int] | None:
    order = np.lexsort((-weights, (1 - taken) / weights))
    totals = np.cumsum(weights[order])
    size = int(np.searchsorted(totals, capacity + 1e-9 * (abs(capacity) + 1), "right")) + 1
    if size > len(order):
        return None
    cover, excess = [], totals[size - 1] - capacity
    for item in sorted(order[:size].tolist(), key=lambda item: (taken[item], weights[item])):
        if weights[item] < excess * (1 - 1e-9):
            excess -= weights[item]
        else:
            cover.append(item)
    if not cover:
        return None
    counts = np.floor(weights / weights[cover].max())
    counts[cover] = 1
    return cover if counts @ taken > len(cover) - 1 + _LEAST_VIOLATION else None


def _derived(model: Model, number: int, sign: int, cover: set[int]) -> Derivation | None:
    row, bounds = model.rows[number], model.bounds
    terms = dict(row.terms(sign))
    best = {column: bounds[2 * column + (value > 0)] for column, value in terms.items()}
    capacity = -sum(abs(value) * best[column] for column, value in terms.items()) - dict(row.sides())[sign]
    if sum(abs(terms[column]) for column in cover) <= capacity:
        return None
    heaviest, split, lower = max(abs(terms[column]) for column in cover), {}, mpq(1 - len(cover))
    for column, value in terms.items():
        count = 1 if column in cover else abs(value) // heaviest if model.integer[column] else 0
        if count:
            split[column] = mpz(count if value > 0 else -count)
            lower -= count * best[column]
    beyond = Side(exact_multipliers({number: ONE * sign}), heaviest, empty=True)
    cut = {column: mpq(count) for column, count in split.items()}
    return Derivation(cut, lower, split, mpz(lower - 1), beyond, Side(NO_MULTIPLIERS, ONE))
