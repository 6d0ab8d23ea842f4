import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import scipy.optimize
from scipy import sparse

import chubanov
from chubanov import ModelError, OptionError, linprog
from chubanov._records.fraction import Exact

A, B, C = [[1, 2], [3, 1]], [4, 6], [-1, -1]
X = [Fraction(8, 5), Fraction(6, 5)]


@pytest.mark.parametrize(
    "convert",
    [
        list,
        np.array,
        lambda rows: np.array(rows, dtype=np.float32),
        lambda rows: [[Fraction(entry) for entry in row] for row in rows],
        lambda rows: [[Decimal(entry) for entry in row] for row in rows],
        lambda rows: sparse.csr_matrix(rows).todense(),
        sparse.csr_matrix,
        sparse.csc_array,
        sparse.dok_array,
    ],
)
def test_every_kind_of_matrix(convert):
    result = linprog(C, convert(A), B)
    assert (result.status, result.success, result.fun, list(result.x)) == (0, True, Fraction(-14, 5), X)
    assert {type(number) for number in (result.fun, *result.x, *result.slack, *result.lower.marginals)} == {Exact}


def test_the_fields_are_scipy_s():
    result = linprog(
        [1, -2, 3], [[1, 1, 0], [0, 1, 0]], [9, math.inf], [[3, 0, 1]], [4], [(None, None), (0, 5), (1, 2)]
    )
    assert isinstance(result, scipy.optimize.OptimizeResult)
    assert {"x", "fun", "slack", "con", "success", "status", "message", "nit"} <= result.keys()
    assert (list(result.x), list(result.slack), list(result.con)) == ([1, 5, 1], [3, math.inf], [0])
    assert (list(result.ineqlin.marginals), list(result.eqlin.marginals)) == ([0, 0], [Fraction(1, 3)])
    assert (list(result.lower.residual), list(result.lower.marginals)) == ([math.inf, 5, 0], [0, 0, Fraction(8, 3)])
    assert (list(result.upper.residual), list(result.upper.marginals)) == ([math.inf, 0, 1], [0, -2, 0])
    assert "optimal" in repr(result)


@pytest.mark.parametrize("seed", range(25))
def test_random_problems_agree_with_scipy(seed):
    rng = np.random.default_rng(seed)
    arrays = [rng.integers(-99, 100, shape) for shape in (5, (3, 5), 3, (1, 5), 1)]
    bounds = [((0, None), (-3, 4), (None, 2))[kind] for kind in rng.integers(3, size=5)]
    ours, theirs = linprog(*arrays, bounds), scipy.optimize.linprog(*arrays, bounds, options={"presolve": False})
    assert ours.status == theirs.status
    if ours.success:  # the tolerance is for SciPy's rounding
        assert ours.fun == arrays[0] @ ours.x
        assert list(ours.x) == pytest.approx(theirs.x)
        for side in ("ineqlin", "eqlin", "lower", "upper"):
            assert list(ours[side].marginals) == pytest.approx(theirs[side].marginals, abs=1e-7)
            assert list(ours[side].residual) == pytest.approx(theirs[side].residual, abs=1e-7)


@pytest.mark.parametrize(
    ("bounds", "x"),
    [
        (None, [0, 0]),
        ([], [0, 0]),
        ((-1, None), [-1, -1]),
        ([(Fraction(1, 3), np.inf)], [Fraction(1, 3)] * 2),
        ([(1, 2), (3, None)], [1, 3]),
        (np.array([(1, None), (3, None)], dtype=float), [1, 3]),
        (scipy.optimize.Bounds([1, 3], np.inf), [1, 3]),
        (scipy.optimize.Bounds(2, 5), [2, 2]),
    ],
)
def test_every_kind_of_bounds(bounds, x):
    assert list(linprog([1, 1], bounds=bounds).x) == x


def test_no_number_passes_through_a_float():
    assert list(linprog([-1, -1], [[1, 0], [0, 1]], [2**53 + 1, 0.1]).x) == [2**53 + 1, Fraction(1, 10)]
    assert linprog(-1, [[1]], 0.1, options={"floats": "binary"}).x[0] == Fraction(0.1)
    repeated = sparse.coo_array(([0.1, 0.2], ([0, 0], [0, 0])), shape=(1, 1))
    assert linprog([-1], repeated, [3]).x[0] == 10
    assert repeated.nnz == 2


def test_the_other_statuses_have_no_point_but_a_certificate():
    infeasible, unbounded = linprog([1], [[1]], [-1]), linprog([-1], [], [])
    stopped = linprog(C, A, B, options={"time_limit": 0})
    for result, status in ((stopped, 1), (infeasible, 2), (unbounded, 3)):
        assert (result.status, result.success, result.x, result.fun) == (status, False, None, None)
    assert infeasible.solution.farkas["ub0"] < 0 < unbounded.solution.ray["x0"]


def test_scipy_s_settings_are_accepted(capsys):
    result = linprog(C, A, B, method="HiGHS-ds", x0=[0, 0], integrality=0, options={"disp": True, "presolve": False})
    assert list(result.x) == X
    assert "-14/5" in capsys.readouterr().out
    assert list(linprog(C, A, B, method="slide-and-jump", integrality=1, options={"relax_integers": True}).x) == X
    with pytest.warns(chubanov.ChubanovWarning, match="maxiter"):
        assert linprog(C, A, B, options={"maxiter": 1}).success


@pytest.mark.parametrize(
    ("changes", "error", "cause"),
    [
        ({"c": []}, ModelError, "c must hold"),
        ({"c": A}, ModelError, "c must have one dimension"),
        ({"c": [1, math.nan]}, ModelError, r"c\[1\] holds NaN"),
        ({"c": np.ma.array(C, mask=[0, 1])}, ModelError, "masked"),
        ({"A_ub": None}, ModelError, "A_ub is missing"),
        ({"A_ub": [[1, 2], [3]]}, ModelError, "A_ub has the shape"),
        ({"A_ub": [[1, None], [3, 1]]}, ModelError, r"A_ub\[0, 1\] holds None"),
        ({"A_ub": [[1, "2"], [3, 1]]}, ModelError, r"A_ub\[0, 1\] holds '2'"),
        ({"A_ub": np.array(A) * 1j}, ModelError, "not a real number"),
        ({"b_ub": None}, ModelError, "each entry of b_ub"),
        ({"b_ub": [1, None]}, ModelError, r"b_ub\[1\] holds None"),
        ({"b_ub": [np.ones(2), np.ones(3)]}, ModelError, r"b_ub\[0\]"),
        ({"A_eq": A, "b_eq": [1, math.inf]}, ModelError, r"b_eq\[1\] holds inf"),
        ({"bounds": [(0, 1)] * 3}, ModelError, "bounds must be"),
        ({"bounds": [(0, 1), (0,)]}, ModelError, r"bounds\[0\]"),
        ({"integrality": [0, 4]}, ModelError, r"integrality\[1\] is 4, not 0"),
        ({"method": "quickest"}, OptionError, "method"),
        ({"callback": print}, OptionError, "callback"),
        ({"options": {"time_limt": 1}}, OptionError, "did you mean 'time_limit'"),
        ({"options": 3}, OptionError, "dictionary"),
    ],
)
def test_bad_input_is_named(changes, error, cause):
    with pytest.raises(error, match=cause):
        linprog(**{"c": C, "A_ub": A, "b_ub": B} | changes)


@pytest.mark.parametrize("bound", [np.inf, -np.inf])
def test_bounds_at_one_infinity_are_infeasible_as_in_scipy(bound):
    for options in ({}, {"repair": 1}):
        assert linprog([1, 1], bounds=[(0, 1), (bound, bound)], options=options).status == 2
