"""The basic procedure of Chubanov's algorithm, in its smooth-perceptron form (Peña and Soheili, arXiv 1512.06154).

Given the projection P on a subspace L, it minimises |P z| over the unit simplex with Nesterov's smoothing. Within
O(n^1.5) steps either some P u is positive, or z - P z is so lopsided that it bounds a coordinate: from w . x = 0, every
x in L with 0 <= x <= 1 has x_i <= (the sum of w's negative parts) / w_i wherever w_i > 0 (Roos's form of the cut).
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

import numpy as np

from chubanov_engine.numbers.arithmetic import Arithmetic, Number
from chubanov_engine.numbers.rationals import Array, Indices
from chubanov_engine.numbers.run import Run

ALWAYS_ZERO = 1 << 40  # the halvings of a coordinate that is zero in every nonnegative vector of L

_ITERATE_BITS = 96  # any iterate gives a valid answer, so rounding them in `mpq` can only cost steps


@dataclass(frozen=True, eq=False)
class Positive:
    vector: Array


@dataclass(frozen=True, eq=False)
class Cut:
    """`normal` is orthogonal to L, and shows that x_i <= 2^-halvings[i] for all x in L with 0 <= x <= 1."""

    normal: Array
    halvings: Indices


def basic_procedure(
    project: Callable[[Array], Array], size: int, arithmetic: Arithmetic, run: Run, most_steps: float
) -> Positive | Cut | None:
    """A positive vector of L, or a cut that halves some coordinate; `None` if rounding defeats the step bound."""
    centre, noise = arithmetic.full(size, 1) / size, arithmetic.tolerance(0.85)
    projection = project(centre)
    if projection.min() > noise / size:
        return Positive(projection)
    counts = arithmetic.array(np.arange(1, size + 1))

    def response(projection: Array, smoothing: Number) -> Array:
        return arithmetic.shorten(_onto_simplex(centre - projection / smoothing, counts), _ITERATE_BITS)

    u, smoothing = centre, arithmetic.number(2)
    z = reply = response(projection, smoothing)
    for step in count():
        run.tick()
        if projection.min() > noise * u.max():
            return Positive(projection)
        if cut := _cut(z - project(z), noise * z.max(), arithmetic):
            return cut
        if step > most_steps or (arithmetic.bits and step > 100 + 16 * size**1.5):
            break
        share = arithmetic.number(2) / (step + 3)
        u = arithmetic.shorten((1 - share) * (u + share * z) + share * share * reply, _ITERATE_BITS)
        smoothing = (1 - share) * smoothing
        projection = project(u)
        reply = response(projection, smoothing)
        z = arithmetic.shorten((1 - share) * z + share * reply, _ITERATE_BITS)
    return None


def _cut(normal: Array, noise: Number, arithmetic: Arithmetic) -> Cut | None:
    against = -normal[normal < -noise].sum()
    bound = against + noise
    if not normal.max() > 2 * bound:
        return None
    halved = np.flatnonzero(normal > 2 * bound)
    halvings = np.zeros(len(normal), dtype=np.intp)
    halvings[halved] = np.maximum(arithmetic.exponents(normal[halved] / bound) - 1, 1) if against else ALWAYS_ZERO
    return Cut(normal, halvings)


def _onto_simplex(vector: Array, counts: Array) -> Array:
    """The nearest point with nonnegative entries that sum to 1."""
    level = ((np.cumsum(np.sort(vector)[::-1]) - 1) / counts).max()
    nearest: Array = np.maximum(vector, level) - level
    return nearest
