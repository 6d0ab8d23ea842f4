"""Chubanov's algorithm alone: through the public functions, and in each arithmetic."""

import random
from fractions import Fraction

import numpy as np
import pytest

import chubanov
from chubanov_engine.numbers.arithmetic import EXACT, FLOAT64, Mpfr
from chubanov_engine.numbers.run import Run
from chubanov_engine.subsolver import exact
from chubanov_engine.subsolver.chubanov import chubanov as subsolver
from chubanov_engine.subsolver.cone import Blocked, Cone, Direction


def random_rows(seed, kind):
    """`open` has A v > 0. `closed` has y > 0 with y A = 0. `flat` has neither: all its vectors have zeros."""
    rng = random.Random(seed)
    size = rng.randint(2, 5)

    def row(first):
        return [first] + [rng.randint(-30, 30) for _ in range(size - 1)]

    rows = [row(rng.choice([1, 1, 2, 900])) for _ in range(rng.randint(1, 9))]
    if kind != "open":
        cancelling = rows if kind == "closed" else [row(0) for _ in range(rng.randint(1, 4))]
        weights = [rng.choice([1, 2, 1000]) for _ in cancelling]
        rows = (rows if kind == "flat" else []) + cancelling + [list(-np.dot(weights, cancelling))]
    rng.shuffle(rows)
    mixing = np.triu([[rng.randint(-9, 9) for _ in range(size)] for _ in range(size)], 1) + np.eye(size, dtype=int)
    return np.array((np.array(rows) @ mixing).tolist(), dtype=object)


@pytest.fixture(params=["floats first", "rationals alone"])
def proposals(request, monkeypatch):
    if request.param == "rationals alone":
        monkeypatch.setattr(exact, "_propose", lambda rows, run: None)


@pytest.mark.usefixtures("proposals")
@pytest.mark.parametrize("kind", ["open", "closed", "flat"])
def test_positive_direction(kind):
    for seed in range(40):
        rows = random_rows(seed, kind)
        found = chubanov.positive_direction(rows)
        assert (found.vector is None, found.certificate is None) == (kind != "open", kind == "open"), seed
        if kind == "open":
            assert min(rows @ found.vector) > 0
        else:
            assert min(found.certificate) >= 0 < max(found.certificate)
            assert not any(found.certificate @ rows)


@pytest.mark.usefixtures("proposals")
@pytest.mark.parametrize("kind", ["open", "closed", "flat"])
def test_positive_solution(kind):
    for seed in range(15):
        matrix = random_rows(seed, kind).T
        found = chubanov.positive_solution(matrix)
        assert (found.vector is None, found.certificate is None) == (kind != "closed", kind == "closed"), seed
        if kind == "closed":
            assert min(found.vector) > 0
            assert not any(matrix @ found.vector)
        else:
            assert min(found.certificate @ matrix) >= 0 < max(found.certificate @ matrix)


@pytest.mark.parametrize("arithmetic", [FLOAT64, Mpfr(128), EXACT], ids=lambda arithmetic: arithmetic.name)
@pytest.mark.parametrize("kind", ["open", "closed", "flat"])
def test_each_arithmetic_decides_by_rescaling(kind, arithmetic):
    run, undecided = Run(), 0
    for seed in range(40):
        with arithmetic.context():
            answer = subsolver(Cone.of(arithmetic.array(random_rows(seed, kind)), arithmetic, run), run)
        undecided += answer is None
        assert answer is None or type(answer) is (Direction if kind == "open" else Blocked), seed
    assert undecided <= (2 if arithmetic is FLOAT64 else 0)  # doubles may run out of digits, and must then say so
    assert run.stats.rescalings > 0


def test_a_cone_too_thin_for_doubles():
    hair = Fraction(1, 10**60)
    x, y = chubanov.positive_direction([[1, -1], [-1, 1 + hair]]).vector
    assert y < x < (1 + hair) * y
    assert chubanov.positive_direction([[1, -1], [-1, 1 - hair], [0, 1]]).certificate == (10**60, 10**60, 1)


def test_answers_are_whole_and_in_lowest_terms():
    assert chubanov.positive_solution([[0.2, -0.3]]).vector == (3, 2)
    assert chubanov.positive_solution([[1, 1]]).certificate == (1,)
    assert chubanov.positive_solution([[0]]).vector == (1,)
    assert chubanov.positive_direction([[0, 0]]).certificate == (1,)


@pytest.mark.parametrize("function", [chubanov.positive_direction, chubanov.positive_solution])
@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ([], "A is empty"),
        ([[1], [1, 2]], r"A\[1\] has 2"),
        ([[float("nan")]], r"A\[0\]\[0\] holds NaN"),
        (3, "sequence"),
    ],
)
def test_bad_matrices_are_refused(function, matrix, cause):
    with pytest.raises(chubanov.ModelError, match=cause):
        function(matrix)


def test_time_limit():
    with pytest.raises(TimeoutError, match="positive_direction reached its time limit"):
        chubanov.positive_direction([[1]], time_limit=0)
