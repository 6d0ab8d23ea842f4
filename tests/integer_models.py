"""Integer programs for the tests of the front ends: small ones with known answers, and one that stays open."""

import json
import random

from chubanov import Constraint, Problem, Variable
from support import ROOT, case_problem

INTEGER_CASES = {
    path.stem: json.loads(path.read_text()) for path in sorted((ROOT / "tests" / "cases" / "integer").glob("*.json"))
}


def integer_case(name):
    case, linear = INTEGER_CASES[name], case_problem(INTEGER_CASES[name])
    variables = {
        key: variable._replace(integer=case["variables"][key].get("integer", False))
        for key, variable in linear.variables.items()
    }
    parts = {part: getattr(linear, part) for part in ("sense", "objective", "constant", "constraints")}
    return Problem(variables=variables, **parts)


def crates(wood=10):
    """At 10 of wood, the optimum is 161/10, with 4 chairs, 2 tables and 1 of sawdust; the relaxation's is more."""
    return Problem(
        sense="max",
        objective={"chairs": 3, "tables": 2, "sawdust": 0.1},
        variables={"chairs": Variable(integer=True), "tables": Variable(integer=True), "sawdust": Variable()},
        constraints={
            "wood": Constraint({"chairs": 2, "tables": 1}, upper=wood),
            "time": Constraint({"chairs": 1, "tables": 4, "sawdust": 1}, upper=13),
        },
    )


def odd_sum():
    """Infeasible, though the relaxation is not."""
    variables = {name: Variable(0, 5, True) for name in "xy"}
    return Problem(variables=variables, objective={"x": 1}, constraints={"odd": Constraint({"x": 2, "y": 2}, 3, 3)})


def market_split(rows=5):
    """Points are easy to find, and the bound stays at 100 for far longer than any test runs."""
    chance, items = random.Random(0), [f"x{k}" for k in range(10 * (rows - 1))]
    constraints, misses = {}, []
    for row in range(rows):
        weights = {item: chance.randint(0, 99) for item in items}
        half, (over, under) = sum(weights.values()) // 2, (f"over{row}", f"under{row}")
        constraints[f"share{row}"] = Constraint(weights | {over: -1, under: 1}, half, half)
        misses += [over, under]
    variables = dict.fromkeys(items, Variable(0, 1, True)) | dict.fromkeys(misses, Variable())
    return Problem(variables=variables, constraints=constraints, objective=dict.fromkeys(misses, 1), constant=100)
