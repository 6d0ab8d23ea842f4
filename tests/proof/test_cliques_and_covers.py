"""A clique or a cover is accepted exactly when it holds at every choice that its reasons allow."""

import itertools
import random

import numpy as np
import pytest

from chubanov import Problem
from chubanov_engine.integer.proof.steps import Branch, Clique, Cover
from proof.prover import HAIR, accepts, indices


def knapsack_rows(rng, count):
    """Five items, each with a resting value and a direction. A row's weights count the moves from there."""
    resting, signs = [rng.randint(-1, 1) for _ in range(5)], [rng.choice([1, -1]) for _ in range(5)]
    variables = {f"n{j}": (*sorted((resting[j], resting[j] + signs[j])), True) for j in range(5)} | {"x": (0, None)}
    rows = [([rng.randint(1, 9) for _ in range(5)], rng.randint(5, 13) - rng.choice([0, HAIR])) for _ in range(count)]
    constraints = {}
    for index, (weights, capacity) in enumerate(rows):
        terms = {f"n{j}": weights[j] * signs[j] for j in range(5)}
        constraints[f"r{index}"] = terms | {"x": 1}, None, capacity + np.dot(list(terms.values()), resting).item()
    return Problem(objective={}, variables=variables, constraints=constraints), resting, signs, rows


def test_cliques_against_enumeration():
    verdicts = []
    for seed in range(150):
        rng = random.Random(seed)
        problem, _, signs, rows = knapsack_rows(rng, 3)
        members = rng.sample(range(5), rng.randint(2, 4))
        step = Clique(
            0, 4, indices(members), np.array([signs[j] < 0 for j in members]), indices(range(3)), np.ones(3, bool)
        )
        pairs = itertools.combinations(members, 2)
        verdicts.append(all(any(weights[a] + weights[b] > capacity for weights, capacity in rows) for a, b in pairs))
        assert accepts(problem, step) == verdicts[-1]
    assert 30 < sum(verdicts) < 130


def test_covers_against_enumeration():
    for seed in range(100):
        rng = random.Random(seed)
        problem, resting, signs, ((weights, capacity),) = knapsack_rows(rng, 1)
        profits = np.array([rng.randint(1, 4) for _ in range(5)])
        choices = itertools.product((0, 1), repeat=5)
        most = max(int(profits @ choice) for choice in choices if np.dot(weights, choice).item() <= capacity)
        coefficients = -profits * signs
        step = Cover(0, 2, indices(range(5)), coefficients, int(coefficients @ resting) - most, 0, True)
        assert accepts(problem, step) and not accepts(problem, step._replace(lower=step.lower + 1))


def pair(**variables):
    variables = {"a": (0, 1, True), "b": (0, 1, True), "x": (0, None)} | variables
    return Problem(objective={}, variables=variables, constraints={"r": ({"a": 2, "b": 2, "x": 1}, None, 3)})


CLIQUE = Clique(0, 2, indices([0, 1]), np.zeros(2, bool), indices([0]), np.ones(1, bool))
COVER = Cover(0, 2, indices([0, 1]), np.array([-1, -1]), -1, 0, True)


@pytest.mark.parametrize("step", [CLIQUE, COVER])
def test_spoiled_steps(step):
    assert accepts(pair(), step)
    for problem in (pair(a=(0, 1)), pair(a=(-1, 1, True)), pair(a=(0, None, True)), pair(x=(None, 0)), pair(x=(-1, 0))):
        assert not accepts(problem, step)
    assert not accepts(pair(), Branch(0, 0, 0, 1, 2), step._replace(node=1))
    assert not accepts(pair(), step._replace(row=1))
    assert not accepts(pair(), step._replace(columns=indices([0, 0])))
    assert not accepts(pair(), step._replace(upper=np.zeros(1, bool) if step is CLIQUE else False))
    assert not accepts(pair(), step._replace(**{"reasons": indices([7])} if step is CLIQUE else {"reason": 7}))
    turned = {"down": np.array([True, False])} if step is CLIQUE else {"coefficients": np.array([1, -1]), "lower": 0}
    assert not accepts(pair(), step._replace(**turned))
