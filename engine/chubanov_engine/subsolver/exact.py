"""The subsolver on its own, with exact answers. Floating point proposes first; where it fails, rationals do all."""

import numpy as np

from chubanov_engine.numbers.arithmetic import EXACT, FLOAT64
from chubanov_engine.numbers.rationals import ONE, Array, Vector, exponent, zeros
from chubanov_engine.numbers.run import Run
from chubanov_engine.subsolver.chubanov import chubanov
from chubanov_engine.subsolver.cone import Answer, Blocked, Cone, Direction


def decide_cone(rows: Array, run: Run) -> Direction | Blocked:
    """v with A v > 0; or y >= 0, y != 0 with y A = 0."""
    if not len(rows):
        return Direction(zeros(rows.shape[1]))
    proposal = _propose(rows, run)
    if isinstance(proposal, Direction) and np.all(np.isfinite(proposal.vector)):
        for bits in (8, 24, 64):  # the shortest that will do
            vector = EXACT.shorten(EXACT.array(proposal.vector / (abs(proposal.vector).max() or 1)), bits)
            if np.all(rows @ vector > 0):
                return Direction(vector)
    if isinstance(proposal, Blocked):  # the rows that it blames are fewer, and so quicker to decide
        blamed = np.flatnonzero(proposal.multipliers > 0)
        if isinstance(answer := _decide_exactly(rows[blamed], run), Blocked):
            multipliers = zeros(len(rows))
            multipliers[blamed] = answer.multipliers
            return Blocked(multipliers)
    return _decide_exactly(rows, run)


def decide_kernel(matrix: Array, run: Run) -> Direction | Blocked:
    """x > 0 with A x = 0; or y, of any signs, with y A >= 0 and y A != 0 (Stiemke's alternative).

    With the columns of N spanning the kernel, this asks for N v > 0.
    """
    kernel = Cone.of(matrix.T, EXACT, run).relations().T
    answer = decide_cone(kernel, run)
    if isinstance(answer, Direction):
        return Direction(kernel @ answer.vector + zeros(len(kernel)))
    rows, multipliers = Cone.of(matrix, EXACT, run), zeros(len(matrix))
    multipliers[rows.independent] = rows.span.weights(answer.multipliers[None])[0]
    return Blocked(multipliers)


def _propose(rows: Array, run: Run) -> Answer:
    rounded = FLOAT64.full(rows.shape)
    for index, row in enumerate(rows):  # a positive factor on a row changes neither v nor where y is positive
        power = exponent(max(abs(row), default=ONE) or ONE)
        rounded[index] = FLOAT64.scaled(Vector(row), np.full(len(row), -power))
    with FLOAT64.context():
        return chubanov(Cone.of(rounded, FLOAT64, run), run)


def _decide_exactly(rows: Array, run: Run) -> Direction | Blocked:
    answer = chubanov(Cone.of(rows, EXACT, run), run)
    assert answer is not None  # only rounding leaves it undecided
    return answer
