"""Searches in the variables of a reduced basis: their answers, their proofs, and the change of variables itself."""

import math
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq

import chubanov
from chubanov import Problem, ProofError
from chubanov._proof.integer.checker import Checker
from chubanov_engine.integer.heuristics.mip import MipHeuristic
from chubanov_engine.integer.problem import tuning
from chubanov_engine.integer.proof.steps import Adopt, Incumbent, Leaf, Substitution, Symmetry, Within
from chubanov_engine.integer.search import windows, workers
from chubanov_engine.numbers.rationals import objects
from integer_programs import awkward_program, begin_at, enumerated
from proof.prover import exact, indices, multipliers
from support import PUBLIC_DATA, needs_public_data

pytestmark = pytest.mark.filterwarnings("ignore::chubanov.ChubanovWarning")


@pytest.fixture
def at_once(monkeypatch):
    """Every program gets the second search, before the first has a node."""
    begin_at("plain", monkeypatch)
    monkeypatch.setattr(tuning, "LIKELY_LATTICE", tuning.Allowance(1e15, 0))
    monkeypatch.setattr(windows, "_TINY", math.inf)
    monkeypatch.setattr(windows, "is_about_numbers", lambda *_: True)
    monkeypatch.setattr(MipHeuristic, "_take", lambda self, _: [])


def thin_program(seed):
    """Equations and narrow ranges with long coefficients, on a few integers and maybe one continuous variable."""
    rng = random.Random(seed)
    variables = {
        f"n{j}": (lower := rng.randint(-2, 1), lower + rng.randint(1, 4), True) for j in range(rng.randint(2, 5))
    }
    point = {name: rng.randint(lower, upper) for name, (lower, upper, _) in variables.items()}
    if rng.random() < 0.4:
        variables["x"], point["x"] = (0, rng.choice([None, 1, 10**6])), 0
    size, constraints = 10 ** rng.choice([2, 6, 15, 30]), {}
    for index in range(rng.randint(1, 2)):
        terms = {name: Fraction(rng.randint(-size, size), rng.choice([1, 1, 100])) for name in variables}
        middle = sum(value * point[name] for name, value in terms.items()) + rng.choice([0, 0, 1])
        width = rng.choice([0, 0, size // 50, size])
        constraints[f"r{index}"] = terms, middle - width, rng.choice([middle, middle, None])
    objective = {name: rng.randint(-9, 9) for name in variables if rng.random() < 0.8}
    return Problem(
        sense=rng.choice(["min", "max"]), objective=objective, constant=5, variables=variables, constraints=constraints
    )


def invoices(count, cents=0):
    rng = random.Random(count)
    amounts = {f"x{j}": rng.randint(10**4, 10**10) for j in range(count)}
    payment = sum(rng.sample(list(amounts.values()), count // 3)) + cents
    return Problem(
        objective={}, variables=dict.fromkeys(amounts, (0, 1, True)), constraints={"paid": (amounts, payment, payment)}
    )


def fair_split(count):
    rng = random.Random(count)
    values = {f"x{j}": rng.randint(10**11, 10**12) for j in range(count)}
    half = {"half": (values, None, sum(values.values()) // 2)}
    return Problem(sense="max", objective=values, variables=dict.fromkeys(values, (0, 1, True)), constraints=half)


def was_adopted(solution):
    return solution._proof is not None and any(isinstance(step, Adopt) for step in solution._proof.landmarks)


@pytest.mark.parametrize("make", [thin_program, awkward_program])
def test_against_enumeration(make, at_once, assert_accepted):
    adopted = 0
    for seed in range(40):
        solution = chubanov.solve(problem := make(seed), start="none" if seed % 5 == 0 else "auto")
        assert (solution.status, solution.objective) == enumerated(problem)
        chubanov.verify(problem, solution)
        if was_adopted(solution):
            adopted += 1
            assert_accepted(problem, solution)
    assert adopted > 8


def test_the_search_decides_by_itself_and_says_so(assert_accepted, capsys):
    solution = chubanov.solve(problem := invoices(24, cents=1), log=True)
    assert solution.status == "infeasible" and 0 < solution.stats.lattice_nodes < solution.stats.nodes
    assert solution.stats.lattice_reductions == 1 and " lattice " in capsys.readouterr().out
    assert "%" not in assert_accepted(problem, solution)


def test_a_ratio_of_two_unbounded_integers():
    root, error = Fraction(math.isqrt(2 * 10**80), 10**40), Fraction(1, 10**20)
    rows = {"above": ({"p": 1, "q": error - root}, 0, None), "below": ({"p": 1, "q": -error - root}, None, 0)}
    problem = Problem(objective={"q": 1}, variables={"p": (0, None, True), "q": (1, None, True)}, constraints=rows)
    values = chubanov.solve(problem, time_limit=60).values
    assert (values["p"], values["q"]) == (10812186007, 7645370045)  # a convergent of the square root of 2


@needs_public_data
def test_long_congruences():
    assert (
        chubanov.solve(chubanov.read(PUBLIC_DATA.parent / "files" / "long-congruences.lp"), time_limit=60).objective
        == 51557030307487
    )


def test_limits_and_starts():
    stopped = chubanov.solve(problem := fair_split(44), time_limit=0.7)
    assert stopped.status == "time_limit" and stopped.stats.lattice_reductions
    chubanov.verify(problem, stopped)
    near = chubanov.solve(problem, relative_gap=1e-8)
    assert near.status == "gap_limit" and near.bound - near.objective <= near.objective / 10**8
    best = chubanov.solve(problem := fair_split(16))
    again = chubanov.solve(problem, previous=best)
    assert again.objective == best.objective and was_adopted(again)


def test_workers_search_a_window(monkeypatch, assert_accepted):
    jobs, search_subtrees = [], workers.search_subtrees
    monkeypatch.setattr(workers, "FEWEST_NODES", 9)
    monkeypatch.setattr(workers, "search_subtrees", lambda job: jobs.append(job) or search_subtrees(job))
    with ThreadPoolExecutor(1) as executor:
        solution = chubanov.solve(problem := invoices(30, cents=1), executor=executor)
    assert solution.status == "infeasible" and was_adopted(solution) and jobs
    assert_accepted(problem, solution)


# With x = u + v and y = v, the row reads 1 <= 2u.
HALVES = Problem(
    objective={"x": 1, "y": -1},
    variables={"x": (None, None, True), "y": (None, None, True)},
    constraints={"apart": ({"x": 2, "y": -2}, 1, None)},
)


def change(vectors=(1, 0, 1, 1), inverse=(1, 0, -1, 1), shift=(0, 0), ceiling=None):
    return Substitution(objects(vectors).reshape(2, 2), objects(inverse).reshape(2, 2), objects(shift), ceiling)


def follow(*steps):
    checker = Checker(HALVES._data)
    for step in steps:
        checker.follow(step)
    return checker


LEAF = Within(Leaf(0, multipliers({0: Fraction(1, 2)}), mpq(1)))


def test_a_second_proof_takes_the_place_of_the_first():
    checker = follow(change(), LEAF, Adopt())
    assert (checker.open_nodes, checker.bound) == (0, 1)
    assert follow(change(shift=(5, 1)), Within(LEAF.step._replace(bound=mpq(-3))), Adopt()).bound == 1
    assert follow(change(ceiling=mpq(1)), LEAF, Incumbent(exact([1, 0])), Adopt()).bound == 1


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ([change((2, 0, 1, 1), (mpq(1, 2), 0, mpq(-1, 2), 1))], "is not an integer"),
        ([change((mpq(1, 2), 0, 0, 1), (2, 0, 0, 1))], "is not an integer"),
        ([change(shift=(mpq(1, 2), 0))], "is not an integer"),
        ([change((2, 0, 1, 1))], "may lose integer points"),
        ([change((1, 1, 1, 1))], "may lose integer points"),
        ([change()._replace(inverse=np.ones((1, 1), dtype=int))], "a row and a column for each"),
        ([change(), Within(LEAF.step._replace(bound=mpq(2)))], "prove 1, not 2"),
        ([change(), Adopt()], "leaves 1 of its nodes open"),
        ([change(), LEAF, change(), Adopt()], "leaves 1 of its nodes open"),
        ([change(ceiling=mpq(1)), LEAF, Adopt()], "no incumbent reaches the ceiling"),
        ([change(ceiling=mpq(1)), LEAF, Incumbent(exact([2, 0])), Adopt()], "no incumbent reaches the ceiling"),
        ([change(), Within(Symmetry(9, indices([]), ()))], "no such kind of step"),
        ([LEAF], "no change of variables"),
    ],
)
def test_spoiled_changes(steps, cause):
    with pytest.raises(ProofError, match=cause):
        follow(*steps)
