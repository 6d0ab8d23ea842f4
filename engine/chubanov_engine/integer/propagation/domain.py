"""The local domain of a node. Propagation runs ahead of the proof, which gets only the bounds that it needs."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from chubanov_engine.integer.problem import ROOT, Incumbent
from chubanov_engine.integer.proof.steps import Propagate
from chubanov_engine.integer.propagation.linear import Propagator
from chubanov_engine.integer.propagation.trail import Conflict, Reason, Trail, as_steps, behind
from chubanov_engine.numbers.rationals import Floats, Indices

_LONGEST_TRAIL = 2000  # that a child inherits


class Packed(NamedTuple):
    """The domain of a waiting node, by the ends at which it is not the root's."""

    ends: Indices
    bounds: Floats
    proved: Floats
    trail: Trail | None  # without one, the node starts again from the proof's bounds on the integer columns
    changed: list[int] | None  # the ends that have not been propagated yet, or `None` for all
    has_continuous: bool  # whether the continuous columns have been propagated
    split: tuple[int, float] | None = None  # one more end and its bound, from the branching that made the node


ROOT_DOMAIN = Packed(np.zeros(0, dtype=np.intp), np.zeros(0), np.zeros(0), [], None, False)


class Domain:
    """Its trail leads from the bounds that the root had when it was split. The proof has every decision on it."""

    def __init__(self, node: int, packed: Packed, propagator: Propagator, incumbent: Incumbent) -> None:
        self.node, self.propagator, self._incumbent, self._problem = node, propagator, incumbent, propagator.problem
        self.bounds, self.proved = self._problem.domain.copy(), self._problem.domain.copy()
        self.bounds[packed.ends], self.proved[packed.ends] = packed.bounds, packed.proved
        self._has_continuous = propagator.moves_continuous
        is_outdated = packed.changed is None or packed.has_continuous < self._has_continuous
        self._changed = None if is_outdated else list(packed.changed or ())
        self.trail = list(packed.trail or ())
        if packed.trail is None:
            self.bounds, decided = self.for_lp(), packed.ends[propagator.is_integer[packed.ends]]
            self.trail = [(end, self.bounds.item(end), None) for end in decided.tolist()]
            self._changed = None if self._problem.is_mixed else self._changed
        self.inherited = len(self.trail)
        if packed.split is not None:
            self.take(*packed.split)

    def packed(self) -> Packed:
        """The proof must have the bounds of its integer columns."""
        ends = (self.bounds != self._problem.domain).nonzero()[0]
        trail = self.trail if len(self.trail) < _LONGEST_TRAIL else None
        return Packed(ends, self.bounds[ends], self.proved[ends], trail, self._changed, self._has_continuous)

    def for_lp(self) -> Floats:
        """The new bounds of continuous columns follow from the LP's own rows, and would only disturb its basis."""
        return np.where(self.propagator.is_integer, self.bounds, self._problem.domain)

    def take(self, end: int, bound: float, reason: Reason | None = None) -> None:
        if bound > self.bounds.item(end):
            self.bounds[end] = bound
            self.trail.append((end, bound, reason))
            if self._changed is not None:
                self._changed.append(end)
            if reason is None:
                self.proved[end] = bound

    def propagate(self) -> Conflict | None:
        self.propagator.set_cutoff(self._incumbent.cutoff, ties_fail=not self._incumbent.step)
        changed, self._changed = self._changed, []
        return self.propagator.propagate(self.bounds, self.trail, changed)

    def prove(self, ends: Iterable[int]) -> Trail:
        """Give the proof their bounds. Returns those that were new to it."""
        proved: Any = self.proved.data
        if trail := behind(self.trail, set(ends), lambda entry: entry[1] <= proved[entry[0]]):
            self._incumbent.log.write(Propagate(self.node, as_steps(self._problem, trail)))
        for end, bound, _ in trail:
            proved[end] = bound
        return trail

    def prove_integers(self, among: Indices | None = None) -> None:
        """The bounds that the LP has, or some of them. The root proves all of its own, and so needs no trail."""
        is_whole_root = self.node == ROOT and among is None
        new = (self.bounds > self.proved) & (is_whole_root or self.propagator.is_integer)
        if len(needed := new.nonzero()[0] if among is None else among[new[among]]):
            self.prove(needed.tolist())
        self.trail = [] if is_whole_root else self.trail
