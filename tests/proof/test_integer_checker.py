"""The checker of branch-and-cut proofs accepts exactly what follows."""

import copy
import pickle
import random
import tempfile
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpfr, mpq

import chubanov
from chubanov import ChubanovWarning, Constraint, FormatError, Problem, ProofError, Variable
from chubanov._proof.integer import digits
from chubanov._proof.integer.checker import Checker
from chubanov._proof.integer.digits import DigitMatrix, MirroredBox
from chubanov._proof.integer.rows import Row
from chubanov._proof.integer.sums import add_up, least
from chubanov._records import proof_store
from chubanov_engine.integer.proof.steps import (
    Branch,
    Cut,
    Forget,
    Implied,
    Incumbent,
    Leaf,
    Multipliers,
    Propagate,
    Side,
    Tighten,
)
from chubanov_engine.numbers.rationals import objects
from proof.prover import HAIR, Prover, answer_of, claims, dot, exact, follow, indices, multipliers

# Minimise -x - y, with 2x + 2y + z <= 3. The relaxation reaches -3/2, and the optimum is -1.
PACKING = Problem(
    objective={"x": -1, "y": -1},
    variables={"x": Variable(0, 1, True), "y": Variable(0, None, True), "z": Variable(0, None)},
    constraints={"room": Constraint({"x": 2, "y": 2, "z": 1}, upper=3)},
)
HALF, NONE = multipliers({0: Fraction(-1, 2)}), multipliers({})
POINT = Incumbent(exact([1, 0, 0]))
BRANCH = Branch(0, 0, 0, 1, 2)
LEAVES = [Leaf(1, HALF, mpq(-1)), Leaf(2, HALF, mpq(-1))]
SIDES = Side(NONE, mpq(1)), Side(HALF, mpq(1), empty=True)
CUT = Cut(0, 2, indices([0, 1]), exact([-1, -1]), mpq(-1), indices([0, 1]), objects([1, 1]), 1, *SIDES)


@pytest.fixture(params=[10**6, -(10**6)], ids=["term by term", "by digits"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(digits, "_OVERHEAD", request.param)


@pytest.mark.parametrize("seeds", [range(first, first + 20) for first in range(0, 80, 20)])
def test_the_strongest_claims_pass_and_stronger_ones_fail(seeds, either_way):
    refused = set()
    for seed in seeds:
        prover = Prover(seed)
        checker = Checker(prover.problem._data)
        for position, step in enumerate(prover.steps):
            for wrong in (wrong for place, wrong in prover.overclaims if place == position):
                with pytest.raises(ProofError, match=r"does not follow|multipliers|does not have"):
                    checker.follow(wrong)
                refused.add(type(wrong))
            checker.follow(step)
        if prover.is_complete:
            assert (checker.open_nodes, checker.bound) == (0, min(prover.bounds, default=None)), seed
            assert all(dot(prover.cost, point) >= checker.bound for point in prover.feasible_points()), seed
    assert refused == {Leaf, Tighten, Propagate, Cut}


@pytest.mark.parametrize("bits", [1, 23, 24, 25, 48, 49, 63, 64, 200])
def test_a_sum_by_digits_is_the_sum_term_by_term(bits):
    rng = random.Random(bits)

    def draw():
        return rng.choice([-1, 1]) * rng.choice([2**bits - 1, 2 ** (bits - 1), rng.randint(1, 2**bits)])

    def outcome(found):
        return [mpq(each, found.unit) for each in (found.value, *found.residual([0, 7]))], sorted(found.unbounded)

    for _ in range(10):
        rows = {
            k: Row(list(range(8)), [mpq(draw(), rng.choice([1, 3, 8])) for _ in range(8)], draw(), draw())
            for k in range(61)
        }
        bounds = [rng.choice([0, 1, -5, draw(), mpq(draw(), 7), None, 2**34 - 1, 1 - 2**34]) for _ in range(16)]
        numerators = [draw() for _ in range(rng.choice([0, 1, 2, 60]))]
        kind = np.int64 if all(-(2**63) <= each < 2**63 for each in numerators) else object
        y = Multipliers(indices(range(len(numerators))), np.array(numerators, dtype=kind), abs(draw()))
        for target in (rows[60], None):
            found = DigitMatrix(rows, 60, 8).least(y, target is not None, MirroredBox(bounds))
            assert outcome(found) == outcome(least(add_up(rows, y, target), bounds))


def test_a_sum_that_could_overflow_is_not_taken_by_digits():
    digit, count = 2**24 - 1, 2**14
    matrix, box = (
        DigitMatrix({k: Row([0], [digit], None, 0) for k in range(count + 1)}, 0, 1),
        MirroredBox([2**37 - 1, 0]),
    )
    assert matrix.least(multipliers(dict.fromkeys(range(count + 1), -digit)), False, box) is None
    found = matrix.least(multipliers(dict.fromkeys(range(count), -digit)), False, box)
    assert found.value == digit**2 * count * (2**37 - 1)


@pytest.mark.parametrize("rows", [[0, 0], [0, -1], [0, 2], [0, 9], [0, 2**63 - 1]])
def test_a_repeated_or_unknown_row_is_not_taken_by_digits(rows):
    matrix = DigitMatrix({k: Row([0], [1], 1) for k in (0, 1, 3)}, 1, 1)
    assert matrix.least(Multipliers(indices(rows), np.array([1, 1]), 1), False, MirroredBox([0, 0])) is None


def test_a_row_of_many_unlike_denominators(either_way):
    terms = {f"x{k}": Fraction(1, 10**9 + k) for k in range(40)}
    problem = Problem(
        objective=terms, variables=dict.fromkeys(terms, Variable(0, 1, True)), constraints={"r": Constraint(terms, 1)}
    )
    assert follow(problem, [Leaf(0, multipliers({0: 1}), None)]).bound is None
    with pytest.raises(ProofError, match="prove 1, not"):
        follow(problem, [Leaf(0, multipliers({0: 1}), mpq(1 + HAIR))])


@pytest.mark.parametrize(
    "steps",
    [[POINT, BRANCH, *LEAVES], [CUT, POINT, Leaf(0, multipliers({2: 1, 1: -1}), None)]],
    ids=["branch", "cut and cutoff"],
)
def test_a_proof_by_hand(steps, either_way):
    solution = answer_of(PACKING, steps, "optimal", [1, 0, 0], Fraction(-1))
    assert chubanov.verify(PACKING, solution) is None


def bounds(*found):
    return claims(found)


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ([POINT, BRANCH, LEAVES[0]], "leaves 1 of its nodes open"),
        ([POINT, BRANCH, LEAVES[0], LEAVES[0]], "node 1 is not open"),
        ([POINT, BRANCH, LEAVES[0], Leaf(2, HALF, mpq(-2))], "only the bound -2, not -1"),
        ([Leaf(0, multipliers({0: Fraction(-1, 3)}), mpq(-1))], "a bound that variable 'y' does not have"),
        ([Leaf(0, multipliers({0: -1}), mpq(-1))], "prove -3, not -1"),
        ([Leaf(0, multipliers({0: 1}), None)], "a limit that its row does not have"),
        ([Leaf(0, multipliers({1: -1}), None)], "a limit that its row does not have"),
        ([Leaf(0, multipliers({-1: -1}), None)], "row -1, which does not exist"),
        ([Leaf(0, HALF._replace(denominator=-2), None)], "not positive"),
        ([Leaf(0, HALF._replace(denominator=2.0), None)], "not an integer"),
        ([Leaf(0, HALF._replace(numerators=np.array([-1.0])), None)], "not an integer"),
        ([Leaf(0, HALF._replace(numerators=np.array([-1, 1])), None)], "differ in length"),
        ([Leaf(0, HALF, -1.0)], "not an exact rational"),
        ([Incumbent(exact([1, 1, 0]))], "violates constraint 'room'"),
        ([Incumbent(exact([Fraction(1, 2), 1, 0]))], "'x' cannot be 1/2"),
        ([Incumbent(exact([1, 0, -HAIR]))], "'z' cannot be"),
        ([Incumbent(objects([1, 0, mpfr(0)]))], "not an exact rational"),
        ([Incumbent(np.array([1, 0, np.nan]))], "not an exact rational"),
        ([BRANCH._replace(column=2)], "not integer"),
        ([BRANCH._replace(column=-2)], "not integer"),
        ([BRANCH._replace(floor=0.5)], "not an integer"),
        ([BRANCH._replace(up=1)], "open already"),
        ([BRANCH, Branch(1, 1, 0, 2, 3)], "open already"),
        ([Propagate(0, (Implied(indices([0]), *bounds((2, True, 3 - HAIR))),))], "'z' is at most"),
        ([Propagate(0, (Implied(indices([0]), *bounds((1, True, Fraction(1, 2) + HAIR))),))], "'y' is at most"),
        ([Propagate(0, (Implied(indices([0]), *bounds((1, False, 1))),))], "a limit that its row does not have"),
        ([Propagate(0, (Implied(indices([0]), *bounds((-2, True, 1))),))], "the model does not have"),
        ([Tighten(0, HALF, *bounds((1, False, 1)))], "'y' is at least 1"),
        ([BRANCH, CUT._replace(node=1)], "other nodes are open"),
        ([CUT._replace(row=1)], "not above"),
        ([CUT, CUT], "not above"),
        ([CUT._replace(floor=0)], "no contradiction"),
        ([CUT._replace(split_columns=indices([0, 2]))], "not integer"),
        ([CUT._replace(split=objects([1, mpq(1, 2)]))], "not an integer"),
        ([CUT._replace(columns=indices([0, 0]))], "repeated variable"),
        ([CUT._replace(up=Side(NONE, mpq(-1)))], "negative"),
        ([CUT, Forget(indices([2])), Leaf(0, multipliers({2: 1}), mpq(-1))], "row 2, which does not exist"),
        ([Forget(indices([0]))], "not a cut"),
        ([(0, 1)], "no such kind"),
    ],
)
def test_a_spoiled_proof_is_rejected(steps, cause, either_way):
    with pytest.raises(ProofError, match=cause):
        answer_of(PACKING, steps, "optimal", [1, 0, 0], Fraction(-1))


@pytest.mark.parametrize(
    ("status", "point", "bound", "cause"),
    [
        ("infeasible", None, None, "not that the model is infeasible|a better point"),
        ("optimal", [0, 0, 0], Fraction(0), "a better point"),
        ("optimal", [1, 1, 0], Fraction(-2), "above its upper limit"),
        ("optimal", [1, Fraction(1, 2), 0], Fraction(-3, 2), "'y' is 1/2"),
        ("optimal", [1, 0, 0], Fraction(-2), "a bound that differs"),
        ("time_limit", [1, 0, 0], HAIR - 1, "only the bound -1"),
        ("time_limit", [1, 0, 0], -1.0, "not an exact rational"),
        ("unbounded", None, None, "has no value"),
    ],
)
def test_an_answer_that_says_more_than_its_proof_is_rejected(status, point, bound, cause):
    with pytest.raises(ProofError, match=cause):
        answer_of(PACKING, [POINT, BRANCH, *LEAVES], status, point, bound)


def test_an_inexact_model_is_refused():
    with pytest.raises(ProofError, match="not an exact rational"):
        Checker(PACKING._data.with_objective(linear=[-1.0, -1, 0]))


def test_a_matrix_with_a_repeated_position_is_refused():
    matrix = PACKING._data.matrix
    twice = (np.append(part, part[:1]) for part in (matrix.rows, matrix.columns, matrix.values))
    with pytest.raises(ProofError, match="two entries at one position"):
        Checker(replace(PACKING._data, matrix=type(matrix)(matrix.shape, *twice)))


def chain(length):
    """Each branch leaves an empty side."""
    for node in range(0, 2 * length, 2):
        yield from (Branch(node, 1, -1 - node, node + 1, node + 2), Leaf(node + 1, NONE, None))
    yield from (POINT, Leaf(2 * length, HALF, mpq(-1)))


def test_a_long_proof_spills_to_a_file_that_goes_with_it(monkeypatch, tmp_path):
    monkeypatch.setattr(proof_store, "MOST_IN_MEMORY", 100)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    solution = answer_of(PACKING, chain(2000), "optimal", [1, 0, 0], Fraction(-1))
    for each in (solution, pickle.loads(pickle.dumps(solution)), copy.deepcopy(solution)):
        assert len(list(each._proof)) == 4002
        chubanov.verify(PACKING, each)
    solution.save_proof(tmp_path / "p.vipr")
    chubanov.verify(PACKING, solution, proof=tmp_path / "p.vipr")
    file = solution._proof._file
    assert (file._rolled, file.closed, [path.name for path in tmp_path.iterdir()]) == (True, False, ["p.vipr"])
    del solution, each
    assert file.closed


def test_no_room_for_the_steps_costs_the_saved_proof_but_not_the_answer(monkeypatch, tmp_path):
    monkeypatch.setattr(proof_store, "MOST_IN_MEMORY", 100)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    with pytest.warns(ChubanovWarning, match="could not be kept") as warned:
        solution = answer_of(PACKING, chain(500), "optimal", [1, 0, 0], Fraction(-1))
    assert (len(warned), solution.objective) == (1, -1)
    with pytest.raises(FormatError, match="TMPDIR"):
        solution.save_proof(tmp_path / "p.vipr")
    assert list(tmp_path.iterdir()) == []
