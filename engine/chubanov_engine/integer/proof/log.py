"""The search's account of its proof: the steps on their way to the sink, the best point, and the least leaf."""

import math
import time
from collections.abc import Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np
from gmpy2 import gcd, lcm, mpq, mpz

from chubanov_engine.integer.proof.steps import Incumbent, Leaf, Multipliers, ProofStep, Sink
from chubanov_engine.numbers.rationals import ZERO, Array, Rational, objects

NO_MULTIPLIERS = Multipliers(np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.int64), 1)


class DualBound(NamedTuple):
    """Multipliers, and the bound on the objective that they prove for a node, and so for all below it."""

    bound: Rational
    multipliers: Multipliers


def exact_multipliers(by_row: Mapping[int, Rational]) -> Multipliers:
    used = {row: value for row, value in by_row.items() if value}
    common = reduce(lcm, {value.denominator for value in used.values()}, mpz(1))
    numerators = objects(value.numerator * (common // value.denominator) for value in used.values())
    return Multipliers(np.fromiter(used, np.intp, len(used)), numerators, common)


def grid_of(numbers: Array) -> Rational:
    """The largest rational of which all are whole multiples; 0 if all are zero."""
    distinct = set(numbers.tolist())
    top = reduce(gcd, (number.numerator for number in distinct), mpz(0))
    return mpq(top, reduce(lcm, (number.denominator for number in distinct), mpz(1)))


class Ledger:
    def __init__(self, sink: Sink, grid: Rational = ZERO, best: Rational | None = None) -> None:
        self.grid, self.best = grid, best
        self.values: Array | None = None
        self.least_leaf: Rational | None = None
        self.sink_seconds = 0.0
        self._leaves, self._all_leaves_seconds, self._slowest_leaf_seconds = 0, 0.0, 0.0
        self._sink = sink
        self._held: list[ProofStep] | None = None

    @property
    def cutoff(self) -> Rational | None:
        """The largest objective that is still of interest."""
        return None if self.best is None else self.best - self.grid

    @property
    def leaf_seconds(self) -> float:
        """What the sink takes for a leaf. The slowest is left out, as it may have paid for the sink's preparations."""
        return (self._all_leaves_seconds - self._slowest_leaf_seconds) / max(self._leaves - 1, 1)

    def dual_bound(self, bound: Rational, multipliers: Multipliers) -> DualBound:
        return DualBound(math.ceil(bound / self.grid) * self.grid if self.grid else bound, multipliers)

    def settles(self, dual_bound: DualBound | None) -> bool:
        return dual_bound is not None and self.best is not None and dual_bound.bound >= self.best

    def improve(self, values: Array, objective: Rational) -> bool:
        """Take a feasible point, if it is the best so far. It is never held back, for it outlives any tree."""
        if self.best is not None and objective >= self.best:
            return False
        self.best, self.values = objective, values
        self._send(Incumbent(values))
        return True

    def close(self, node: int, dual_bound: DualBound) -> None:
        bound = dual_bound.bound if self.best is None else min(dual_bound.bound, self.best)
        self.count_leaf(bound)
        self.write(Leaf(node, dual_bound.multipliers, bound))

    def count_leaf(self, bound: Rational | None) -> None:
        if bound is not None and (self.least_leaf is None or bound < self.least_leaf):
            self.least_leaf = bound

    def close_empty(self, node: int, farkas: Multipliers = NO_MULTIPLIERS) -> None:
        self.write(Leaf(node, farkas, None))

    def write(self, step: ProofStep) -> None:
        if self._held is None:
            self._send(step)
        else:
            self._held.append(step)

    @property
    def is_holding(self) -> bool:
        return self._held is not None

    @property
    def held_count(self) -> int:
        return len(self._held or ())

    def hold(self) -> None:
        """Keep steps back from now on, so that a young tree can be abandoned."""
        self._held = []

    def abandon(self) -> None:
        self._held = None

    def release(self) -> None:
        held, self._held = self._held or [], None
        for step in held:
            self._send(step)

    def _send(self, step: ProofStep) -> None:
        began = time.perf_counter()
        self._sink(step)
        seconds = time.perf_counter() - began
        self.sink_seconds += seconds
        if isinstance(step, Leaf):
            self._leaves += 1
            self._all_leaves_seconds += seconds
            self._slowest_leaf_seconds = max(self._slowest_leaf_seconds, seconds)
