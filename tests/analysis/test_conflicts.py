import random
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq

import chubanov
from chubanov import ChubanovError, Constraint, Problem, Solution, Variable
from chubanov._records.named import NamedVector
from chubanov_engine.numbers.rationals import Vector, objects
from models import FORMS, workshop
from random_programs import random_problem
from support import CASES, PUBLIC_DATA, case_problem, needs_public_data

pytestmark = pytest.mark.filterwarnings("ignore:the model is proved infeasible by only")

THIRD = Fraction("0.333333333")
SHARES = {
    "bounds": Problem(
        variables=dict.fromkeys("abc", Variable(0, THIRD)), constraints={"total": (dict.fromkeys("abc", 1), 1, 1)}
    ),
    "rows": Problem(
        variables=list("abc"),
        constraints={"total": (dict.fromkeys("abc", 1), 1, 1)} | {f"is_{x}": ({x: 1}, THIRD, THIRD) for x in "abc"},
    ),
}


def members(conflict):
    return [
        (kind, name, side)
        for kind in ("constraints", "bounds")
        for name, sides in getattr(conflict, kind).items()
        for side in (["lower", "upper"] if sides == "both" else [sides])
    ]


def restricted(problem, chosen, whole=False):
    """Only the chosen limits; or, with `whole`, both limits of whatever has one chosen."""
    chosen = set(chosen)

    def limits(kind, name, entry):
        named = whole and any((kind, name, side) in chosen for side in ("lower", "upper"))
        return [getattr(entry, side) if named or (kind, name, side) in chosen else None for side in ("lower", "upper")]

    named = {name for kind, name, _ in chosen if kind == "constraints"}
    rows = {name: row for name, row in problem.constraints.items() if name in named}
    used = {name for row in rows.values() for name in row.terms} | {
        name for kind, name, _ in chosen if kind == "bounds"
    }
    return Problem(
        variables={name: Variable(*limits("bounds", name, problem.variables[name])) for name in sorted(used)},
        constraints={name: Constraint(row.terms, *limits("constraints", name, row)) for name, row in rows.items()},
    )


def assert_irreducible(problem, conflict, readings=(False, True), **options):
    found = members(conflict)
    assert chubanov.solve(restricted(problem, found), **options).status == "infeasible"
    for member in found:
        for whole in readings:
            rest = [other for other in found if (other[:2] != member[:2] if whole else other != member)]
            assert chubanov.solve(restricted(problem, rest, whole), **options).status == "optimal", member


@pytest.mark.parametrize("seed", range(40))
def test_random_conflicts_are_irreducible(seed):
    problem, _ = random_problem(seed, "infeasible")
    assert_irreducible(problem, chubanov.solve(problem).conflict())


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case["status"] == "infeasible"])
def test_the_infeasible_cases(name):
    problem = case_problem(CASES[name])
    assert_irreducible(problem, chubanov.solve(problem).conflict())


@pytest.mark.parametrize("seed", range(40))
def test_a_certificate_that_uses_every_row_is_purified(seed):
    """Many more rows than variables, so that the certificate has many relations; small numbers make ties."""
    rng = random.Random(seed)
    names = [f"x{j}" for j in range(rng.randint(2, 5))]
    rows = [{name: rng.randint(-2, 2) for name in names} for _ in range(rng.randint(5, 12))]
    weights, limits = [rng.randint(1, 2) for _ in rows], [rng.randint(-3, 3) for _ in rows]
    rows.append({name: -sum(w * row[name] for w, row in zip(weights, rows, strict=True)) for name in names})
    rows[-1]["x0"] -= 1  # so that its lower bound is needed
    limits.append(1 - sum(w * limit for w, limit in zip(weights, limits, strict=True)))
    problem = Problem(
        variables={name: Variable(0 if name == "x0" else None) for name in names},
        constraints={f"r{i}": (row, limit) for i, (row, limit) in enumerate(zip(rows, limits, strict=True))},
    )
    farkas = NamedVector(list(problem.constraints), Vector(objects(map(mpq, [*weights, 1]))))
    solution = Solution(status=chubanov.Status.INFEASIBLE, farkas=farkas, _data=problem._data)
    chubanov.verify(problem, solution)
    assert_irreducible(problem, solution.conflict(), readings=[False], start="highs")


@pytest.mark.parametrize("seed", range(15))
def test_moving_the_named_limit_by_the_gap_and_no_less_ends_the_conflict(seed):
    problem, _ = random_problem(seed, "infeasible")
    conflict = chubanov.solve(problem).conflict()
    alone = restricted(problem, members(conflict))

    def status(name, move):
        terms, lower, upper = alone.constraints[name]
        moved = Constraint(terms, None, upper + move) if lower is None else Constraint(terms, lower - move)
        return chubanov.solve(Problem(variables=alone.variables, constraints=alone.constraints | {name: moved})).status

    assert status(conflict._loosest, conflict.gap) == "optimal"
    assert {status(name, conflict.gap * Fraction(999, 1000)) for name in conflict.constraints} == {"infeasible"}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("shares", SHARES)
def test_three_rounded_shares(form, shares):
    conflict = chubanov.solve(FORMS[form](SHARES[shares])).conflict()
    assert conflict.gap == Fraction(1, 10**9) and isinstance(conflict.gap, Fraction)
    assert (conflict.constraints["total"], len(members(conflict))) == ("lower", 4)
    assert conflict.bounds == (dict.fromkeys("abc", "upper") if shares == "bounds" else {})
    assert "rounded input" in str(conflict)
    assert "0.333333333" in str(conflict).splitlines()[2]


def test_rounded_coefficients_are_suspected_at_any_scale():
    rows = {f"is_{x}": ({x: 1, "sum": -THIRD}, 0, 0) for x in "abc"}
    rows["total"] = ({"a": 1, "b": 1, "c": 1, "sum": -1}, 0, 0)
    conflict = chubanov.solve(
        Problem(variables=dict.fromkeys("abc", Variable()) | {"sum": Variable(10**12)}, constraints=rows)
    ).conflict()
    assert (conflict.gap, "rounded input" in str(conflict)) == (1000, True)


@pytest.mark.parametrize(("need", "most"), [(Fraction(5, 2), 2), (10**9 + 1, 10**9)])
def test_rounding_is_not_blamed_for_a_wide_gap_or_for_whole_numbers(need, most):
    conflict = chubanov.solve(
        Problem(variables={"x": Variable(0, most)}, constraints={"r": ({"x": 1}, need)})
    ).conflict()
    assert (conflict.gap, "rounded" in str(conflict)) == (need - most, False)


@pytest.mark.parametrize(
    ("bounds", "row", "expected", "line"),
    [
        ((3, 1), ({"x": 1}, 0), ({}, {"x": "both"}, 2), "bound 3 <= x <= 1"),
        ((0, None), ({"x": -2}, 5, 1), ({"r": "both"}, {}, 4), "constraint r: 5 <= -2 x <= 1"),
        ((0, None), ({}, 2), ({"r": "lower"}, {}, 2), "constraint r: 0 >= 2"),
        ((0, None), ({}, -3, -3), ({"r": "upper"}, {}, 3), "constraint r: 0 = -3"),
        ((0, None), ({}, 2, -5), ({"r": "lower"}, {}, 2), "constraint r: 0 >= 2"),
        ((0, None), ({}, -1, -5), ({"r": "upper"}, {}, 5), "constraint r: 0 <= -5"),
        (
            (1, 1),
            ({"x": Fraction(1, 3)}, -2, 0),
            ({"r": "upper"}, {"x": "lower"}, Fraction(1, 3)),
            "constraint r: 1/3 x <= 0",
        ),
    ],
)
def test_crossed_limits_empty_rows_and_ranges(bounds, row, expected, line):
    problem = Problem(variables={"x": bounds}, constraints={"r": row})
    conflict = chubanov.solve(problem).conflict()
    assert (conflict.constraints, conflict.bounds, conflict.gap) == expected
    assert str(conflict).splitlines()[1] == f"  {line}"
    assert_irreducible(problem, conflict)


def test_a_long_conflict_prints_short():
    names = [f"x{j}" for j in range(100)]
    problem = Problem(variables=names, constraints={"r": (dict.fromkeys(names, 10**5000), None, -(10**5000) - 1)})
    text = str(chubanov.solve(problem).conflict())
    assert ("(100 terms)" in text, "... and 80 more in .bounds" in text, len(text) < 1000) == (True, True, True)


def test_other_statuses_and_loaded_solutions_have_no_conflict(tmp_path):
    with pytest.raises(ChubanovError, match="needs the status infeasible, and this solution's is optimal"):
        chubanov.solve(workshop()).conflict()
    chubanov.solve(workshop(-1)).save(tmp_path / "s.json")
    with pytest.raises(ChubanovError, match="loaded from a file"):
        Solution.load(tmp_path / "s.json").conflict()


def test_the_log_points_to_the_conflict(capsys):
    chubanov.solve(workshop(-1), log=True)
    assert "solution.conflict()" in capsys.readouterr().out.splitlines()[-1]


@needs_public_data
@pytest.mark.parametrize("name", ["bgprtr", "box1", "galenet", "itest2", "itest6", "mondou2", "reactor", "woodinfe"])
def test_netlib_conflicts_are_feasible_without_any_one_member(name):
    problem = chubanov.read(PUBLIC_DATA / "infeasible" / f"{name}.mps.gz")
    assert_irreducible(problem, chubanov.solve(problem).conflict(), start="highs")


@needs_public_data
@pytest.mark.filterwarnings("ignore::chubanov.ChubanovWarning")
@pytest.mark.parametrize("path", sorted(PUBLIC_DATA.glob("infeasible/*")), ids=lambda path: path.name)
def test_every_netlib_conflict_is_infeasible_and_has_one_relation(path):
    """An infeasible set of k limits whose normals have rank k - 1, all with weight in the proof, is irreducible."""
    problem = chubanov.read(path)
    conflict = chubanov.solve(problem).conflict()
    alone = restricted(problem, members(conflict))
    farkas = chubanov.solve(alone, start="highs").farkas
    combined = dict.fromkeys(alone.variables, 0)
    for name, row in alone.constraints.items():
        for variable, value in row.terms.items():
            combined[variable] += farkas[name] * value
    assert all(farkas.values())
    assert {name for name, weight in combined.items() if weight} == set(conflict.bounds)
    free = [name for name in alone.variables if name not in conflict.bounds]
    table = [[row.terms.get(name, 0) for name in free] for row in alone.constraints.values()]
    assert rank_at_least(table) == len(table) - 1


def rank_at_least(table, prime=2**31 - 1):
    """The rank modulo a prime, which cannot exceed the true one."""
    rows = np.array(
        [[x.numerator * pow(x.denominator, -1, prime) % prime for x in row] for row in table], dtype=np.int64
    )
    rank = 0
    for k in range(len(rows)):
        if rows[k].any():
            column, rank = np.flatnonzero(rows[k])[0], rank + 1
            unit = rows[k] * pow(int(rows[k, column]), -1, prime) % prime
            rows[k + 1 :] = (rows[k + 1 :] - np.outer(rows[k + 1 :, column], unit)) % prime
    return rank
