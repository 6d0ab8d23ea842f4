"""Which of several tight rows takes an edge's place in the basis, when the edge is known to lead nowhere.

Any of them gives a basis of the same vertex, but a careless choice wanders among those bases for thousands of faces. So
each tight row has an imaginary depth, which every such exchange uses up as a real move would (Wolfe's rule). The depths
only choose among bases: no bound and no point is ever changed by them.
"""

import random

import numpy as np

from chubanov_engine.numbers.arithmetic import FLOAT64, Arithmetic
from chubanov_engine.numbers.rationals import Array, Floats, Indices

_FASTEST = _DEEPEST = 1e30
_LEAST_SHARE = 0.1  # of the fastest rate, for a pivot in float64; passing rows over can undo the rule's progress
_ALLOWANCE = 1e-3  # of a depth, so that of the shallow rows a fast one comes first
_GOLDEN = (5**0.5 - 1) / 2  # its multiples spread evenly over an interval


class Ties:
    def __init__(self, size: int, arithmetic: Arithmetic) -> None:
        self._least_share = _LEAST_SHARE if arithmetic is FLOAT64 else 0
        self._chance = random.Random(0)
        self._depths: Floats = 1 + np.arange(size) * _GOLDEN % 1

    def next_row(self, variables: Indices, rates: Array, entering: int) -> int:
        """The place among these tight variables of the one that an edge with these rates meets first."""
        speeds = -np.clip(rates, -_FASTEST, _FASTEST).astype(float)
        speeds[rates.argmin()] = max(speeds.max(), 1 / _FASTEST)
        depths = self._depths[variables]
        pressures = np.where(speeds >= self._least_share * speeds.max(), speeds / (depths + _ALLOWANCE), -1)
        row = int(pressures.argmax())
        length = depths[row] / speeds[row]
        self._depths[variables] = np.clip(depths - length * speeds, 0, _DEEPEST)
        self._depths[entering], self._depths[variables[row]] = length, 1 + self._chance.random()
        return row
