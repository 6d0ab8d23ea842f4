"""Wolfe's rule, where a vertex is degenerate and its rates differ by orders of magnitude."""

from fractions import Fraction

import numpy as np
import pytest

from chubanov_engine.numbers.arithmetic import EXACT, FLOAT64, Mpfr
from chubanov_engine.walk.ties import Ties


@pytest.mark.parametrize(("arithmetic", "row"), [(FLOAT64, 1), (Mpfr(512), 0), (EXACT, 0)])
def test_only_float64_passes_over_a_slow_row_that_is_met_first(arithmetic, row):
    ties = Ties(5, arithmetic)
    ties._depths[:2] = 0, 1
    with arithmetic.context():
        rates = np.array([arithmetic.number(-1) / 20, arithmetic.number(-1)])
        assert ties.next_row(np.array([0, 1]), rates, 4) == row


def test_depths_stay_finite_however_far_the_rates_lie_apart():
    ties, rates = Ties(3, EXACT), np.array([-Fraction(1, 10**400), Fraction(10**400)])
    with np.errstate(over="raise", invalid="raise"):
        for turn in range(20):
            assert ties.next_row(np.array([turn % 2, 1 - turn % 2]), rates, 2) == 0
