"""The fractions that we hand out are `Fraction`s in all that counts, and print like floats when asked to."""

import copy
import math
import operator
import pickle
import sys
from decimal import Decimal
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chubanov
from chubanov._records.fraction import Exact
from models import workshop

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
fractions = st.fractions() | st.builds(Fraction, st.integers(-(10**6), 10**6), st.sampled_from([1, 8, 1000, 10**9]))
operands = fractions | st.integers(-5, 5) | st.floats(-1e6, 1e6) | st.integers(-5, 5).map(np.int64)
BINARY = [operator.add, operator.sub, operator.mul, operator.truediv, operator.floordiv, operator.mod, divmod]
COMPARISONS = [operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge]
UNARY = [operator.neg, operator.pos, abs, round, int, float, bool, hash, str, repr, math.floor, math.ceil]


def specs(styles, aligns=("", "<", ">", "^", "=", "*^", "*=", "0>")):
    parts = [aligns, ("", "+", " ", "-"), ("", "z"), ("", "#"), ("", "1", "9", "12", "012", "013"), ("", ",", "_")]
    return st.tuples(*map(st.sampled_from, parts), st.sampled_from(styles)).map("".join)


STYLES = [precision + style for precision in ("", ".0", ".1", ".2", ".5", ".20") for style in "eEfFgG"]


def outcome(operation, *arguments):
    try:
        return operation(*arguments)
    except (ArithmeticError, TypeError, ValueError) as error:
        return type(error)


def assert_same(ours, plain):
    assert ours == plain
    for mine, theirs in zip(ours, plain, strict=True) if isinstance(plain, tuple) else [(ours, plain)]:
        assert type(mine) is (Exact if type(theirs) is Fraction else type(theirs))


@seeded
@given(fractions, operands)
def test_arithmetic_and_comparison_agree_with_fraction_and_keep_the_class(number, other):
    for operation in BINARY + COMPARISONS:
        assert_same(outcome(operation, Exact(number), other), outcome(operation, number, other))
        assert_same(outcome(operation, other, Exact(number)), outcome(operation, other, number))
    for operation in [*UNARY, lambda x: x**3, lambda x: x**-2, lambda x: x.limit_denominator(9), lambda x: sum([x, x])]:
        assert_same(outcome(operation, Exact(number)), outcome(operation, number))


@seeded
@given(st.fractions(-9, 9) | st.integers(-9, 9) | st.floats(0.5, 9), st.fractions(-4, 4, max_denominator=3))
def test_powers_agree_with_fraction(base, power):
    for ours in (base, Exact(base)):
        plain = Fraction(ours) if type(ours) is Exact else ours
        assert_same(outcome(operator.pow, ours, Exact(power)), outcome(operator.pow, plain, power))


@seeded
@given(fractions, st.integers(-2, 6))
def test_copies_and_pickles_are_equal_and_print_alike(number, places):
    for ours, plain in ((Exact(number), number), (round(Exact(number), places), round(number, places))):
        pickles = [pickle.loads(pickle.dumps(ours, protocol)) for protocol in range(pickle.HIGHEST_PROTOCOL + 1)]
        for twin in (copy.copy(ours), copy.deepcopy(ours), *pickles):
            assert (twin, hash(twin), str(twin), type(twin)) == (plain, hash(plain), str(ours), type(ours))
        assert Fraction(str(ours)) == gmpy2.mpq(ours) == plain


@settings(seeded, max_examples=800)
@given(
    st.floats(allow_nan=False, allow_infinity=False) | st.integers(-(10**7), 10**7).map(lambda whole: whole / 64),
    specs([*STYLES, ".0", ".1", ".3", ".8"]),
)
def test_a_double_is_formatted_as_python_formats_it(value, spec):
    assert format(Exact(value), spec) == format(value or 0.0, spec)


@pytest.mark.skipif(sys.version_info < (3, 12), reason="an older Fraction takes no format specs")
@settings(seeded, max_examples=800)
@given(fractions, specs([*STYLES, "%", ".0%", ".2%", ""]))
def test_formatting_agrees_with_fraction_where_that_has_it(number, spec):
    expected = outcome(format, number, spec)
    assert format(Exact(number), spec) == expected or expected is ValueError


@pytest.mark.parametrize(
    ("number", "spec", "text"),
    [
        ("18/19", "", "18/19"),
        ("18/19", ">7", "  18/19"),
        ("123456789/7", ",.2f", "17,636,684.14"),
        ("2/3", ".25f", "0.6666666666666666666666667"),
        ("2.675", ".2f", "2.68"),  # the float is just below the tie, and gives 2.67
        ("2.665", ".2f", "2.66"),
        ("1/3", ".1%", "33.3%"),
        ("-1/1000", "z.1%", "-0.1%"),
        ("-1/10000", "z.1%", "0.0%"),
        ("1e400", ".2e", "1.00e+400"),
        ("5/4", "n", "1.25"),
    ],
)
def test_formats(number, spec, text):
    assert format(Exact(number), spec) == text


def test_a_spec_that_a_float_refuses_is_refused():
    with pytest.raises(ValueError, match="'d'"):
        format(Exact(3), "d")


def test_a_rounded_value_prints_as_a_decimal():
    x = Exact(6, 5) + Exact(1, 3000)
    assert [str(round(x, 2)), str(np.round(x, 2)), f"{round(x, 2):>5}", str([round(x, 4)])] == [
        "1.2",
        "1.2",
        "  1.2",
        "[1.2003]",
    ]
    assert (round(x, 2), round(x), str(round(x, 0)), str(round(-x / 100, 3))) == (Fraction(6, 5), 1, "1.0", "-0.012")
    assert [str(100 * round(x, 4)), str(round(x, 2) / 7), str(round(x, 2) + x)] == ["120.03", "6/35", "7201/3000"]


def test_any_length_prints_and_the_limit_stays():
    limit, balance = sys.get_int_max_str_digits(), Exact(1000) * Exact(365_000_000_000_019, 365 * 10**12) ** 365
    assert len(str(balance)) > 2 * 4300
    assert gmpy2.mpq(str(balance)) == gmpy2.mpq(f"{balance}") == balance
    assert repr(balance) == f"Fraction({str(balance).replace('/', ', ')})"
    assert (f"{balance:,.2f}", len(f"{balance * 10**5000:.1f}")) == ("1,000.00", 5006)
    assert Decimal(str(round(balance, 5000))) > 1000
    assert sys.get_int_max_str_digits() == limit


def test_every_way_out_gives_them():
    solution, result = chubanov.solve(workshop()), chubanov.linprog([1, 1], [[-3, 0]], [-1])
    numbers = [
        *(solution.objective, solution.bound, solution.values["chairs"], solution.duals["wood"]),
        *(*solution.limit_ranges["wood"], workshop().objective["chairs"]),
        *(result.fun, *result.x, *result.lower.marginals, *result.upper.marginals, *result.lower.residual),
        *chubanov.positive_solution([[2, -3]]).vector,
        *chubanov.max_margin([[0], [3]], [0, 1]).weights,
    ]
    assert {type(number) for number in numbers} == {Exact}
