"""Chubanov's projection-and-rescaling algorithm: a positive vector in a subspace L, or proof that there is none.

The basic procedure either finds the vector or bounds some coordinates by a half or less. Stretching those coordinates
makes any positive vector at least twice as easy to find, so the number of rescalings is linear in the bit size.

The proof is a nonzero, nonnegative vector of L's orthogonal complement, sought there by the same means, side by side.
It may have to have zeros, so that search takes the maximum-support form (Peña and Soheili, arXiv 2003.08911): a
coordinate stretched too far is presumed zero and dropped, and "too far" grows whenever nothing is left.

S. Chubanov, A polynomial projection algorithm for linear feasibility problems, Math. Programming 153 (2015).
"""

import math
from collections.abc import Iterator
from itertools import chain, repeat

import numpy as np

from chubanov_engine.numbers.run import Run
from chubanov_engine.subsolver.basic_procedure import ALWAYS_ZERO, Positive, basic_procedure
from chubanov_engine.subsolver.cone import Answer, Blocked, Cone, Direction
from chubanov_engine.subsolver.subspace import Subspace

_HEAD_START = 3  # rescalings for the first search alone: at all but the last vertex of a walk, it is the one to succeed
_TRUSTED = 0.7  # of the bits; stretched further, rounding errors would pass for room
_MOST_HALVINGS = 16  # at a time; where no positive vector exists, the cuts deepen geometrically and `mpq` would choke
_FIRST_DEPTH = 12  # halvings after which a coordinate is first presumed zero


def chubanov(cone: Cone, run: Run) -> Answer:
    """A v > 0 asks whether the range of A holds a positive vector."""
    found = positive_vector(cone.range(), run, cone.patience if cone.arithmetic.bits else math.inf)
    return Direction(cone.preimage(found.vector)) if isinstance(found, Positive) else found


def positive_vector(space: Subspace, run: Run, most: float = math.inf) -> Positive | Blocked | None:
    head_start = repeat(None, _HEAD_START)
    searches = [_seek_positive(space, run, most), chain(head_start, _seek_nonnegative(space.complement(), run, most))]
    turns = 0
    while searches and (turns := turns + 1) <= most:
        for search in list(searches):
            try:
                if found := next(search):
                    return found
            except StopIteration:
                searches.remove(search)
    return None


def _seek_positive(space: Subspace, run: Run, most_steps: float) -> Iterator[Positive | Blocked | None]:
    """Yields `None` after each rescaling, and at last the answer, unless the digits run out first."""
    arithmetic = space.arithmetic
    stretch = np.zeros(space.coordinates, dtype=np.intp)
    if not space.coordinates:
        yield Positive(arithmetic.full(0))
    while not arithmetic.bits or stretch.max() < _TRUSTED * arithmetic.bits:
        found = basic_procedure(space.projector(stretch, run), len(stretch), arithmetic, run, most_steps)
        if found is None:
            return
        if isinstance(found, Positive):
            yield Positive(found.vector * arithmetic.powers(-stretch))
            return
        if found.halvings.max() == ALWAYS_ZERO:
            yield Blocked(np.maximum(found.normal * arithmetic.powers(stretch), arithmetic.number(0)))
            return
        stretch += np.minimum(found.halvings, _MOST_HALVINGS)
        stretch -= stretch.min()
        run.stats.rescalings += 1
        yield None


def _seek_nonnegative(whole: Subspace, run: Run, most_steps: float) -> Iterator[Blocked | None]:
    """The same for a nonzero vector that may have zeros."""
    arithmetic, depth = whole.arithmetic, _FIRST_DEPTH
    while not arithmetic.bits or depth < arithmetic.bits:
        space, support = whole, np.arange(whole.coordinates)
        stretch = np.zeros(len(support), dtype=np.intp)
        while len(support) and (
            found := basic_procedure(space.projector(stretch, run), len(support), arithmetic, run, most_steps)
        ):
            if isinstance(found, Positive):
                multipliers = arithmetic.full(whole.coordinates)
                multipliers[support] = found.vector * arithmetic.powers(-stretch)
                yield Blocked(multipliers)
                return
            stretch += found.halvings
            if not (kept := stretch <= depth).all():
                space, support, stretch = space.restricted(kept, run), support[kept], stretch[kept]
            run.stats.rescalings += 1
            yield None
        depth *= 2
