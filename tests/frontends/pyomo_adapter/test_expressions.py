"""Coefficients and limits come out of expression trees exactly."""

import math
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pyomo.environ as pyo
import pytest

import chubanov
from chubanov._records.options import Options
from chubanov._translate.pyomo.translate import translate
from chubanov_engine.numbers.run import Run


@pytest.fixture
def m():
    model = pyo.ConcreteModel()
    model.x, model.y, model.fixed = pyo.Var(), pyo.Var(), pyo.Var()
    model.fixed.fix(7)
    model.p, model.q, model.zero, model.endless = (pyo.Param(initialize=v, mutable=True) for v in (2, 3, 0, math.inf))
    model.half = pyo.Expression(expr=(model.x + 1) / model.p)
    return model


def read(model, **options):
    return chubanov.Problem._from_data(translate(model, Options.of(options), Run()).data)


@pytest.mark.parametrize(
    ("build", "x", "y", "constant"),
    [
        (lambda m: 0.1 * m.x + 0.2 * m.x, "3/10", 0, 0),
        (lambda m: m.x / 3 + 5 * m.y / 3, "1/3", "5/3", 0),
        (lambda m: (m.x + m.y + 1) / 3, "1/3", "1/3", "1/3"),
        (lambda m: m.p / m.q * m.x, "2/3", 0, 0),
        (lambda m: m.q**-2 * m.x - m.y, "1/9", -1, 0),
        (lambda m: m.x / m.fixed + m.fixed * m.y, "1/7", 7, 0),
        (lambda m: (m.x + 1) * (m.fixed + m.p) + m.fixed**2, 9, 0, 58),
        (lambda m: -(m.half - 3 * m.half) + m.half * m.q, "5/2", 0, "5/2"),
        (lambda m: m.x**m.p**m.zero + m.y**m.zero, 1, 0, 1),
        (lambda m: m.zero * pyo.sin(m.x) + m.x * m.y * m.zero + m.y, 0, 1, 0),
        (lambda m: abs(-m.p / m.q) * m.x + pyo.ceil(m.q / m.p) * m.y, "2/3", 2, 0),
        (lambda m: pyo.Expr_if(m.p / m.q <= 0.7, m.x / m.q, m.y**2), "1/3", 0, 0),
        (lambda m: pyo.sqrt(m.p) * m.x, repr(math.sqrt(2)), 0, 0),
        (lambda m: Decimal("0.1") * m.x + np.int64(3) * m.y + np.float64(0.7), "1/10", 3, "7/10"),
        (lambda m: (10**400 + 1) * m.x + Fraction(1, 10**30) * m.y, 10**400 + 1, "1e-30", 0),
    ],
)
def test_coefficients_are_exact(m, build, x, y, constant):
    m.goal = pyo.Objective(expr=build(m))
    problem = read(m)
    found = problem.objective.get("x", 0), problem.objective.get("y", 0), problem.constant
    assert found == (Fraction(x), Fraction(y), Fraction(constant))


@pytest.mark.parametrize(
    ("build", "lower", "upper"),
    [
        (lambda m: m.x + 0.1 <= 0.3, None, Fraction(1, 5)),
        (lambda m: m.x >= m.p / m.q, Fraction(2, 3), None),
        (lambda m: m.x == 10**30 + 1, 10**30 + 1, 10**30 + 1),
        (lambda m: (1 / m.q, m.x, m.fixed), Fraction(1, 3), 7),
        (lambda m: (-m.endless, m.x, m.p), None, 2),
        (lambda m: (1, m.x, 2 * m.endless), 1, None),
        (lambda m: (None, m.x**2, math.inf), None, None),
    ],
)
def test_limits_are_exact(m, build, lower, upper):
    m.row = pyo.Constraint(expr=build(m))
    assert read(m).constraints["row"][1:] == (lower, upper)


def test_bounds_meet_the_domain(m):
    m.a = pyo.Var(within=pyo.NonNegativeReals, bounds=(-1, m.p / m.q))
    m.b = pyo.Var(within=pyo.UnitInterval, bounds=(0.1, m.endless))
    m.c = pyo.Var(bounds=(-math.inf, 10**400))
    variables = read(m).variables
    assert [variables[name][:2] for name in "abc"] == [(0, Fraction(2, 3)), (Fraction(1, 10), 1), (None, 10**400)]


def test_units_count_as_one(m):
    pytest.importorskip("pint", reason="Pyomo's units need pint")
    m.goal = pyo.Objective(expr=3 * pyo.units.m * m.x / pyo.units.s)
    assert dict(read(m).objective) == {"x": 3}


def test_a_tree_deeper_than_python_recurses(m):
    expression = m.x
    for _ in range(3000):
        expression = (expression + m.y) / m.p
    m.goal = pyo.Objective(expr=expression)
    assert dict(read(m).objective) == {"x": Fraction(1, 2**3000), "y": 1 - Fraction(1, 2**3000)}


def test_shared_named_expressions_are_not_walked_once_per_path(m):
    m.level = pyo.Expression(range(100), rule=lambda m, k: m.level[k - 1] + 2 * m.level[k - 1] if k else m.x)
    m.goal = pyo.Objective(expr=m.level[99])
    assert dict(read(m).objective) == {"x": 3**99}


@pytest.mark.parametrize("seed", range(20))
def test_a_random_tree_agrees_with_fraction_arithmetic(m, seed):
    def grow(chance, depth, leaves, constants):
        if not depth:
            return chance.choice(leaves + constants)
        left, scale = grow(chance, depth - 1, leaves, constants), chance.choice(constants)
        right = grow(chance, depth - 1, leaves, constants)
        return chance.choice([left + right, left - right, scale * left + right, left / scale - right, -left * scale])

    m.goal = pyo.Objective(expr=grow(random.Random(seed), 5, [m.x, m.y], [m.p, m.q, m.fixed]))
    problem, point = read(m), {"x": Fraction(101, 13), "y": Fraction(-17, 19), "fixed": Fraction(7)}
    expected = grow(random.Random(seed), 5, [point["x"], point["y"]], [Fraction(2), Fraction(3), Fraction(7)])
    assert problem.constant + sum(cost * point[name] for name, cost in problem.objective.items()) == expected


def test_noise_is_named_once_and_can_be_snapped(m):
    m.row = pyo.Constraint(expr=(0.1 + 0.2) * m.x + 1.1 * 3 * m.y <= 1)
    with pytest.warns(chubanov.ChubanovWarning, match=r"0\.30000000000000004 in constraint 'row'.* 3/10") as caught:
        read(m)
    assert len(caught) == 1
    assert read(m, floats="snap").constraints["row"].terms == {"x": Fraction(3, 10), "y": Fraction(33, 10)}


def test_names_are_pyomos_own(m):
    m.part = pyo.Block(["a b", 2])
    m.part["a b"].flow = pyo.Var([(1, "x,y"), (2, "3")])
    m.part[2].flow = pyo.Var()
    m.alias = pyo.Reference(m.part[2].flow)
    assert set(read(m).variables) == {variable.name for variable in m.component_data_objects(pyo.Var)}
