"""The statistics of a search count what the reference says."""

import pytest

import chubanov
from chubanov_engine.numbers.run import Stats, add_counts
from integer_programs import knapsacks


@pytest.mark.parametrize("start", ["none", "barrier", "highs"])
def test_the_start_is_the_one_that_ran(start):
    assert chubanov.solve(knapsacks(3, flow=True), start=start).stats.start == start


def test_counts_add_up_but_for_the_precision():
    total = Stats(rescalings=1, fold_walks=2, precision_bits=53, exchanges=3)
    add_counts(total, Stats(rescalings=10, fold_walks=20, precision_bits=128, exchanges=30, hand_overs=4))
    assert total == Stats(rescalings=11, fold_walks=22, precision_bits=128, exchanges=33, hand_overs=4)
