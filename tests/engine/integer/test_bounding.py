"""What is computed in doubles is never stronger than the exact value."""

import random

import numpy as np
import pytest
from gmpy2 import mpq

from chubanov_engine.integer.problem.presolved import Presolved
from chubanov_engine.integer.relaxation.reconstruction import common_denominator, fractions
from chubanov_engine.integer.relaxation.safe_bound import Bounder, exact_bound
from chubanov_engine.numbers.program import Bounds, LinearProgram
from chubanov_engine.numbers.rationals import objects, zeros
from chubanov_engine.numbers.sparse import SparseMatrix
from integer_programs import model_of


@pytest.mark.parametrize("farkas", [False, True])
def test_a_safe_bound_is_just_below_the_exact_one(farkas):
    rng, compared = random.Random(0), 0

    def number():
        return mpq(rng.choice([-1, 1]) * rng.randint(1, 10**17), 3 * 10 ** rng.randint(12, 22))

    for _ in range(300):
        rows, columns = np.divmod(np.arange(12), 4)
        matrix = SparseMatrix((3, 4), rows, columns, objects(number() for _ in range(12)))
        duals = objects(number() for _ in range(3))
        cost = matrix.transposed().times(duals) + objects(rng.choice([0, number()]) for _ in range(4))  # cancellation
        lower, upper = zip(*(sorted([number(), number()]) for _ in range(7)), strict=True)
        program = LinearProgram(
            matrix, cost, Bounds.of(lower, [None if rng.random() < 0.1 else each for each in upper])
        )
        presolved = Presolved(model_of(program, np.zeros(4, dtype=bool), print))
        safe = Bounder(presolved).safe(duals.astype(float), presolved.domain, farkas=farkas)
        if safe is not None:
            used, numerators, denominator = safe.multipliers
            rounded = zeros(3)
            rounded[used] = objects(mpq(each, denominator) for each in numerators.tolist())
            exact = exact_bound(program, rounded, farkas=farkas)
            assert 0 <= exact - mpq(safe.value) < 1  # where the terms reach 1e13
            compared += 1
    assert compared > 200


def test_short_fractions_are_recognised():
    assert common_denominator(np.array([1 / 3, 2 / 7 + 1e-13, -5.0]), 1e-10, 10**6) == 21
    assert common_denominator(np.array([np.pi, np.e]), 1e-14, 10**6) is None
    assert fractions(np.array([1 / 3, -22 / 7])) == [mpq(1, 3), mpq(-22, 7)]
