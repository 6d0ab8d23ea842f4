"""Clauses that a search learns from its conflicts: their answers, their steps, and their lines in a proof file."""

import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from gmpy2 import mpq

import chubanov
from chubanov import Condition, Problem, ProofError
from chubanov_engine.integer.problem import tuning
from chubanov_engine.integer.proof.log import NO_MULTIPLIERS
from chubanov_engine.integer.proof.steps import Branch, Clause, Forget, Implied, Leaf, Multipliers
from chubanov_engine.integer.propagation import domain
from chubanov_engine.integer.search import workers
from chubanov_engine.numbers.rationals import objects
from integer_programs import begin_at, exclusions, late_jobs
from proof.prover import follow, indices


@pytest.fixture(autouse=True)
def one_long_tree(monkeypatch):
    monkeypatch.setattr(tuning, "BARE_TURN", (1e9, 0))
    monkeypatch.setattr(tuning, "HIGHS_TURN", (1e9, 0))
    monkeypatch.setattr(tuning, "CLAUSES", tuning.Allowance(1e9, 0))


def count(kind, solution):
    return sum(isinstance(step, kind) for step in solution._proof or ())


def test_answers_agree_with_enumeration():
    used = 0
    for seed in range(40):
        problem, best = exclusions(seed)
        solution = chubanov.solve(problem)
        assert (solution.status, solution.objective) == ("infeasible" if best is None else "optimal", best)
        used += count(Clause, solution)
    assert used > 5


@pytest.mark.parametrize("most", [12, 1000])
def test_schedules_agree_with_enumeration_and_their_files_are_accepted(most, assert_accepted, monkeypatch):
    monkeypatch.setattr(tuning, "MOST_CLAUSES", most)
    used = forgotten = 0
    for seed in range(8):
        problem, best = late_jobs(seed)
        solution = chubanov.solve(problem)
        assert (solution.status, solution.objective) == ("optimal", best)
        assert_accepted(problem, solution)
        used, forgotten = used + count(Clause, solution), forgotten + count(Forget, solution)
    assert used > 10 and bool(forgotten) == (most == 12)


def test_conditional_rows_on_free_variables_are_learned_from():
    """Rays on a line: the most that hold together is the most that hold at the end of one."""
    used = 0
    for seed in range(6):
        rng = random.Random(seed)
        rays = [(rng.choice([-1, 1]), rng.randint(-30, 30)) for _ in range(14)]
        rows = {f"r{k}": ({"x": sign, "y": 2 * sign}, end) for k, (sign, end) in enumerate(rays)}
        gains = {f"on{k}": rng.randint(5, 9) for k in range(14)}
        variables = dict.fromkeys("xy", (None, None)) | dict.fromkeys(gains, (0, 1, True))
        conditions = {f"r{k}": Condition(f"on{k}", 1) for k in range(14)}
        problem = Problem(sense="max", objective=gains, variables=variables, constraints=rows, conditions=conditions)
        pairs = list(zip(rays, gains.values(), strict=True))
        best = max(sum(gain for (sign, end), gain in pairs if sign * at >= end) for at in range(-31, 32))
        solution = chubanov.solve(problem)
        assert solution.objective == best
        used += count(Clause, solution)
    assert used > 5


@pytest.mark.parametrize("through", ["a short trail", "workers"])
def test_a_node_that_has_lost_its_trail_still_learns(through, monkeypatch):
    begin_at("thorough", monkeypatch)
    monkeypatch.setattr(tuning, "CUTS", tuning.Allowance(0, 0))
    monkeypatch.setattr(workers, "FEWEST_NODES", 3)
    monkeypatch.setattr(domain, "_LONGEST_TRAIL", 2000 if through == "workers" else 10)
    used = 0
    with ThreadPoolExecutor(2) as pool:
        for seed in range(6):
            problem, best = late_jobs(seed)
            solution = chubanov.solve(problem, executor=pool if through == "workers" else None)
            assert (solution.status, solution.objective) == ("optimal", best)
            used += count(Clause, solution)
    assert used > 3


def chain(**variables):
    """With a on, x is at least 5. With b off, it is at most 4."""
    variables = {"a": (0, 1, True), "b": (0, 1, True), "x": (0, 9), "c": (0, 1, True)} | variables
    rows = {"up": ({"x": 1, "a": -5}, 0, None), "down": ({"x": 1, "b": -5}, None, 4)}
    return Problem(objective={}, variables=variables, constraints=rows)


SPLIT = Branch(0, 3, 0, 1, 2)
RISES = Implied(indices([0]), indices([2]), np.array([False]), np.array([5]))
FAILS = Multipliers(indices([1]), np.array([-1]), 1)
CLAUSE = Clause(-1, indices([0, 1]), np.array([False, True]), np.array([1, 0]), (RISES,), FAILS)
BY_CLAUSE = Multipliers(indices([-1]), np.array([1]), 1)


def test_a_clause_closes_just_the_nodes_that_have_all_its_bounds():
    steps = SPLIT, CLAUSE, Branch(1, 0, 0, 3, 4), Branch(4, 1, 0, 5, 6)
    follow(chain(), [*steps, Leaf(5, BY_CLAUSE, None)])
    for node in (2, 3, 6):
        with pytest.raises(ProofError, match="no contradiction"):
            follow(chain(), [*steps, Leaf(node, BY_CLAUSE, None)])
    with pytest.raises(ProofError, match="does not exist"):
        follow(chain(), [*steps, Forget(indices([-1])), Leaf(5, BY_CLAUSE, None)])


@pytest.mark.parametrize(
    "spoiled",
    [
        {"row": 7},
        {"rounds": ()},
        {"multipliers": NO_MULTIPLIERS},
        {"rounds": (RISES._replace(values=np.array([6])),)},
        {"upper": np.array([False, False]), "values": np.array([1, 1])},
        {"columns": indices([0]), "upper": np.array([False]), "values": np.array([1])},
        {"columns": indices([0, 1, 1]), "upper": np.array([False, True, True]), "values": np.array([1, 0, 0])},
        {"values": objects([mpq(3, 2), mpq(0)])},
    ],
)
def test_a_spoiled_clause_is_rejected(spoiled):
    with pytest.raises(ProofError, match="Clause"):
        follow(chain(), [SPLIT, CLAUSE._replace(**spoiled)])


@pytest.mark.parametrize("variables", [{"a": (0, 1)}, {"a": (0, 2, True)}, {"b": (None, 1, True)}])
def test_a_clause_needs_integer_variables_that_its_bounds_fix(variables):
    with pytest.raises(ProofError, match="Clause"):
        follow(chain(**variables), [SPLIT, CLAUSE])


def test_a_clause_needs_a_tree_and_a_free_number_and_may_not_use_the_bounds_of_a_node():
    only_a = CLAUSE._replace(columns=indices([0]), upper=np.array([False]), values=np.array([1]))
    for steps in ([CLAUSE], [SPLIT, CLAUSE, CLAUSE], [Branch(0, 1, 0, 1, 2), Branch(1, 3, 0, 3, 4), only_a]):
        with pytest.raises(ProofError, match="Clause"):
            follow(chain(), steps)
