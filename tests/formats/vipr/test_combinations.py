"""Presolve takes columns out by equations, fixes unlocked ones and merges parallel rows. The proof has plain sums."""

import itertools
import random
from collections import Counter
from fractions import Fraction

import pytest
from gmpy2 import mpq

import chubanov
from chubanov import Problem
from chubanov_engine.integer.heuristics.mip import MipHeuristic
from chubanov_engine.integer.presolve import loop
from chubanov_engine.integer.proof.steps import Branch, Combination
from chubanov_engine.integer.separation.implied import ImpliedBounds
from integer_programs import awkward_program, begin_at, conflicts, disguised, enumerated, knapsacks, outages, schedule
from proof.prover import HAIR, accepts, exact, indices, multipliers

pytestmark = pytest.mark.filterwarnings("ignore::chubanov.ChubanovWarning")
RULES = {"eliminate_columns", "fix_unlocked_columns", "merge_parallel_rows"}


@pytest.fixture
def used(monkeypatch):
    """Counts the rules that changed a model. Every solve begins with them, and has no point from HiGHS."""
    counts = Counter()
    begin_at("thorough", monkeypatch)
    monkeypatch.setattr(MipHeuristic, "_take", lambda self, _: [])
    for name in RULES:

        def counted(*arguments, name=name, rule=getattr(loop, name)):  # noqa: B008
            counts[name] += (has_changed := rule(*arguments))
            return has_changed

        monkeypatch.setattr(loop, name, counted)
    return counts


@pytest.mark.parametrize("make", [awkward_program, conflicts, schedule, lambda seed: knapsacks(seed, 7, flow=True)])
def test_disguised_programs_against_enumeration(make, used, assert_accepted):
    for seed in range(30):
        status, optimum = enumerated(plain := make(seed))
        solution = chubanov.solve(problem := disguised(plain, seed), start="none" if seed % 5 == 0 else "auto")
        assert solution.status == status and (status != "optimal" or solution.objective == optimum)
        if status != "unbounded":
            assert_accepted(problem, solution)
    assert set(+used) == RULES


def test_a_ray_goes_through_the_columns_that_were_taken_out(used):
    problem = Problem(
        sense="max",
        objective={"n": 1},
        variables={"n": (0, None, True), "m": (0, None, True), "copy": (None, None, True), "third": (0, None)},
        constraints={
            "same": ({"copy": 1, "n": -2}, 1, 1),
            "part": ({"third": 3, "m": -1}, 0, 0),
            "tie": ({"copy": 2, "third": -9}, 0, 1),
        },
    )
    assert chubanov.solve(problem).status == "unbounded" and used["eliminate_columns"]


def test_literals_that_exclude_each_other_share_an_implied_bound(used, monkeypatch, assert_accepted):
    lengths, derive = Counter(), ImpliedBounds._cut

    def counted(*arguments):
        if (cut := derive(*arguments)) is not None:
            lengths[len(cut.terms)] += 1
        return cut

    monkeypatch.setattr(ImpliedBounds, "_cut", counted)
    for seed in range(30):
        solution = chubanov.solve(problem := outages(seed), symmetry=False)
        assert (solution.status, solution.objective) == enumerated(problem)
        assert_accepted(problem, solution)
    assert max(lengths) > 2


def test_a_limit_is_accepted_up_to_what_the_corners_of_the_box_allow():
    for seed in range(60):
        rng = random.Random(seed)
        row, new = ([Fraction(rng.choice([-5, -2, 1, 3]), rng.randint(1, 3)) for _ in range(3)] for _ in range(2))
        box, y = [sorted(rng.sample(range(-3, 4), 2)) for _ in range(3)], Fraction(rng.randint(1, 5), 2)
        problem = Problem(
            objective={},
            variables={f"n{j}": (*box[j], j == 0) for j in range(3)},
            constraints={"r": ({f"n{j}": row[j] for j in range(3)}, -1, 2)},
        )
        rests = [sum((c - y * a) * x for c, a, x in zip(new, row, at, strict=True)) for at in itertools.product(*box)]
        limits = mpq(min(rests) - y), mpq(max(rests) + 2 * y)
        step = Combination(0, 2, indices(range(3)), exact(new), *limits, multipliers({0: y}), multipliers({0: -y}))
        assert accepts(problem, step)
        assert not accepts(problem, step._replace(lower=step.lower + mpq(HAIR)))
        assert not accepts(problem, step._replace(upper=step.upper - mpq(HAIR)))


def test_spoiled_combinations():
    problem = Problem(
        objective={},
        variables={"n": (0, 9, True), "slack": (0, None), "free": (None, None)},
        constraints={"r": ({"n": 2, "slack": 1}, 7, 7), "s": ({"n": 1, "free": 1}, 1, None)},
    )
    step = Combination(0, 3, indices([0]), exact([2]), None, 7, multipliers({}), multipliers({0: -1}))
    assert accepts(problem, step)
    for change in [
        {"lower": 7, "below": multipliers({0: 1})},  # the slack has no upper bound
        {"upper": 6},
        {"upper": 7.0},
        {"coefficients": exact([3])},
        {"columns": indices([2])},
        {"above": multipliers({1: -1})},  # that row has no upper limit
        {"above": multipliers({3: -1})},  # itself
        {"row": 2},
        {"node": 1},
    ]:
        assert not accepts(problem, step._replace(**change)), change
    assert not accepts(problem, Branch(0, 0, 2, 1, 2), step._replace(node=1))
