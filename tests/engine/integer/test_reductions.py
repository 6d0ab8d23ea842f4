"""No cut or reduction removes an integer point, by enumeration; and the reference checker accepts each kind."""

import itertools
import math
import random
import shutil
import subprocess
from collections import Counter
from fractions import Fraction

import pytest

import chubanov
from chubanov import Constraint, Problem, Variable
from chubanov_engine.integer.heuristics.mip import MipHeuristic
from chubanov_engine.integer.presolve import probing, rows
from chubanov_engine.integer.problem.model import Model
from chubanov_engine.integer.search import loop as search
from chubanov_engine.integer.search.root import Root
from chubanov_engine.integer.separation import cliques, covers, separator
from chubanov_engine.integer.separation.rounding import Equations
from integer_programs import awkward_program, feasible_slices, knapsacks

pytestmark = pytest.mark.filterwarnings("ignore::chubanov.ChubanovWarning")
KINDS = {"gomory", "rounding", "cover", "clique", "implied bound", "rounded row", "big M", "probing"}


def conflicts(seed):
    """A heaviest stable set, some of whose vertices open a shared flow."""
    rng, names = random.Random(seed), [f"n{index}" for index in range(8)]
    pairs = [pair for pair in itertools.combinations(names, 2) if rng.random() < 0.55]
    constraints = {f"{a}{b}": Constraint({a: 1, b: 1}, None, 1) for a, b in pairs}
    constraints["supply"] = Constraint({"x": 1, "n0": -7, "n1": -9, "n2": -30}, None, 2)
    constraints["room"] = Constraint({"x": 1, "n3": 6, "n4": 5}, None, 25)
    return Problem(
        sense="max",
        objective={name: rng.randint(8, 12) for name in names} | {"x": Fraction(1, 3)},
        variables={name: Variable(0, 1, True) for name in names} | {"x": Variable(0, None)},
        constraints=constraints,
    )


@pytest.fixture
def proved(monkeypatch):
    """Counts, by kind, the rows that reach a proof. Every solve probes and cuts, with no point from HiGHS to help."""
    kinds, numbers, counts, ways = {}, {}, Counter(), {}
    monkeypatch.setattr(search, "QUICK_NODES", 0)
    monkeypatch.setattr(MipHeuristic, "take", lambda self: [])

    def after(owner, name, note):
        honest = getattr(owner, name)

        def wrapped(*arguments):
            result = honest(*arguments)
            note(result, *arguments)
            return result

        monkeypatch.setattr(owner, name, wrapped)

    def label(owner, name, kind):
        after(
            owner, name, lambda result, *_: result and kinds.update({id(result.terms): (result, kind or ways["last"])})
        )

    def published(_, model, wanted):
        counts.update(numbers.pop((model, number), None) for number in model._remembered)

    after(Equations, "divided", lambda _, self: ways.update({self: "rounding"}))
    after(Equations, "as_they_are", lambda _, self: ways.update({self: "gomory"}))
    after(Equations, "recipe", lambda _, self, *rest: ways.update(last=ways[self]))
    label(separator, "rounding_cut", None)
    label(covers, "_derived", "cover")
    label(cliques.Cliques, "cut", "clique")
    label(probing.Implication, "cut", "implied bound")
    label(probing, "on_split", "probing")
    label(rows, "_rounded", "rounded row")
    label(rows, "_clipped", "big M")
    after(
        Model, "draft", lambda number, model, cut: numbers.update({(model, number): kinds.get(id(cut.terms), "??")[1]})
    )
    after(Model, "publish", published)
    return counts


def problems(count):
    for seed in range(count):
        yield from (knapsacks(seed, items=7, flow=seed % 2), conflicts(seed), *map(awkward_program, (seed, -seed - 1)))


def test_no_row_or_bound_removes_an_integer_point(proved, monkeypatch):
    """Each is held against every point that the cutoff allows at the time, without a look at its proof."""
    claims, draft, reduce = [], Model.draft, Root.reduce

    def drafting(model, cut):
        claims.append((dict(cut.terms), cut.lower, model.ledger.cutoff))
        return draft(model, cut)

    def reducing(root, thorough):
        presolved, model = reduce(root, thorough), root._model
        bounds = ((k, bound) for k, bound in enumerate(model.bounds) if bound is not None)
        claims.extend(({k // 2: -1 if k % 2 else 1}, bound, model.ledger.cutoff) for k, bound in bounds)
        return presolved

    monkeypatch.setattr(Model, "draft", drafting)
    monkeypatch.setattr(Root, "reduce", reducing)
    for problem in problems(25):
        claims.clear()
        if chubanov.solve(problem).status == "unbounded":
            continue
        names, sign = list(problem.variables), -1 if problem.sense == "max" else 1
        costs = [sign * problem.objective.get(name, 0) for name in names]
        for point, least, most in feasible_slices(problem):
            for x in {max(least, -(10**30)), min(most, 10**30)} - {math.inf, -math.inf}:
                values = [point.get(name, x) for name in names]
                objective = sum(cost * value for cost, value in zip(costs, values, strict=True))
                for terms, lower, cutoff in claims:
                    if cutoff is None or objective <= cutoff:
                        assert sum(weight * values[column] for column, weight in terms.items()) >= lower
    assert set(proved) >= KINDS


def side_by_side(parts):
    variables, objective, constraints = {}, {}, {}
    for index, part in enumerate(parts):
        variables |= {f"{name}_{index}": variable for name, variable in part.variables.items()}
        objective |= {f"{name}_{index}": cost for name, cost in part.objective.items()}
        for name, (terms, *sides) in part.constraints.items():
            constraints[f"{name}_{index}"] = Constraint({f"{key}_{index}": a for key, a in terms.items()}, *sides)
    return Problem(sense="max", objective=objective, variables=variables, constraints=constraints)


@pytest.mark.skipif(not shutil.which("viprchk"), reason="the reference checker is not on the PATH")
def test_the_reference_checker_accepts_a_proof_with_every_kind(proved, tmp_path):
    parts = [part for seed in range(8) for part in (knapsacks(seed, items=10, flow=seed % 2), conflicts(seed))]
    solution = chubanov.solve(side_by_side(parts))
    assert set(proved) >= KINDS and solution.stats.cuts > 0
    solution.save_proof(tmp_path / "proof.vipr")
    ran = subprocess.run(["viprchk", tmp_path / "proof.vipr"], capture_output=True, text=True)
    assert "Successfully verified optimal value range" in ran.stdout, ran.stdout + ran.stderr
