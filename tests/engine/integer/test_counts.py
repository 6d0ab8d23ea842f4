"""The statistics of a search count what the reference says."""

import itertools
import random

import pytest

import chubanov
from chubanov_engine.integer.relaxation.highs import Relaxation
from chubanov_engine.numbers.run import Stats, add_counts
from integer_programs import knapsacks


@pytest.mark.parametrize("start", ["none", "barrier", "highs"])
def test_the_start_is_the_one_that_ran(start):
    assert chubanov.solve(knapsacks(3, flow=True), start=start).stats.start == start


def test_counts_add_up_but_for_the_precision():
    total = Stats(rescalings=1, fold_walks=2, precision_bits=53, exchanges=3)
    add_counts(total, Stats(rescalings=10, fold_walks=20, precision_bits=128, exchanges=30, hand_overs=4))
    assert total == Stats(rescalings=11, fold_walks=22, precision_bits=128, exchanges=33, hand_overs=4)


def test_values_a_hair_outside_their_bounds_send_no_tied_node_to_the_exact_engine(monkeypatch):
    """In a set cover, many nodes have a bound of exactly one less than the best point's objective."""
    values = Relaxation.values

    def within_tolerance(lp):
        found = values(lp).copy()
        zeros, between = found == 0, abs(found - 0.5) < 0.4
        if between.any():
            found[zeros] -= 5e-8
            found[between] += 5e-8 * zeros.sum() / between.sum()
        return found

    monkeypatch.setattr(Relaxation, "values", within_tolerance)
    for seed in range(4):
        triples = random.Random(seed).sample(list(itertools.combinations(range(20), 3)), 80)
        problem = chubanov.Problem(
            objective={f"x{i}": 1 for i in range(20)},
            variables={f"x{i}": (0, 1, True) for i in range(20)},
            constraints={f"c{k}": ({f"x{i}": 1 for i in triple}, 1, None) for k, triple in enumerate(triples)},
        )
        solution = chubanov.solve(problem)
        assert (solution.status, solution.stats.exact_nodes) == ("optimal", 0)
