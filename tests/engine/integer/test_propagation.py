"""The propagator against enumeration, and its steps against the checker."""

import math
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq

from chubanov import Constraint, Problem, ProofError
from chubanov._proof.integer.checker import Checker
from chubanov_engine.integer.problem.effort import Effort
from chubanov_engine.integer.problem.presolved import Presolved
from chubanov_engine.integer.proof.log import NO_MULTIPLIERS
from chubanov_engine.integer.proof.steps import Implied, Leaf, Propagate
from chubanov_engine.integer.propagation import linear
from chubanov_engine.integer.propagation.domain import ROOT_DOMAIN, Domain
from chubanov_engine.integer.propagation.linear import Propagator
from chubanov_engine.integer.propagation.root import Known, replayed
from chubanov_engine.integer.propagation.trail import as_steps
from chubanov_engine.numbers.rationals import objects
from chubanov_engine.numbers.run import Run
from integer_programs import answer, awkward_program, enumerated, feasible_slices, model_of


@pytest.fixture(autouse=True, params=[0, math.inf], ids=["after a screen", "by the queue"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(linear, "_WORK_OF_A_SCREEN", request.param)
    with np.errstate(all="ignore"):
        yield


def long_program(seed):
    """An awkward program whose rows are scaled by long fractions, and moved by less than a double can tell."""
    rng, problem = random.Random(seed), awkward_program(seed)
    constraints = {}
    for name, (terms, *sides) in problem.constraints.items():
        scale = rng.choice([1, Fraction(10**19 + 7, 3**35), 10**15 + 1, Fraction(1, 7**20)])
        hair = rng.choice([0, Fraction(1, 10**30), Fraction(-1, 10**30), Fraction(-1, 10**400)])
        moved = (None if side is None else (side + hair) * scale for side in sides)
        constraints[name] = Constraint({key: value * scale for key, value in terms.items()}, *moved)
    return Problem(
        sense=problem.sense, objective=problem.objective, variables=problem.variables, constraints=constraints
    )


def prepared(problem, sink=print):
    data = problem._data
    model = model_of(data.program, np.array([j in data.integers for j in range(len(data.variables))]), sink)
    return model, Propagator(Presolved(model), Effort(Run()))


def corners(problem):
    """The feasible points at the ends of x's intervals, far out where those are open."""
    for point, least, most in feasible_slices(problem):
        for x in {max(least, -(10**40)), min(most, 10**40)}:
            yield [point.get(name, x) for name in problem.variables]


def holds(domain, values):
    literals = (sign * value for value in values for sign in (1, -1))
    return all(
        bound == -math.inf or literal >= Fraction(bound) for literal, bound in zip(literals, domain, strict=True)
    )


@pytest.mark.parametrize("make", [awkward_program, long_program])
def test_no_point_within_the_cutoff_is_lost(make):
    moved = failures = 0
    for seed in range(120):
        problem = make(seed)
        (model, propagator), points = prepared(problem), list(corners(problem))
        costs = [sum(cost * mpq(value) for cost, value in zip(model.cost, point, strict=True)) for point in points]
        cutoff = sorted(costs)[len(costs) // 2] if costs and seed % 2 else None
        points = [point for point, cost in zip(points, costs, strict=True) if cutoff is None or cost <= cutoff]
        propagator.set_cutoff(cutoff)
        domain = propagator.problem.domain.copy()
        if propagator.propagate(domain, []):
            assert not points
            continue
        assert all(holds(domain, point) for point in points)
        bounds = np.flatnonzero(propagator.is_integer & (domain + domain[np.arange(len(domain)) ^ 1] < 0))
        for k in bounds.tolist():
            (child := domain.copy())[k] += 1
            fails = propagator.propagate(child, [], [k]) is not None
            inside = [point for point in points if (-1) ** k * point[k // 2] > domain[k]]
            assert not inside if fails else all(holds(child, point) for point in inside)
            moved, failures = moved + np.count_nonzero((child != domain) & ~propagator.is_integer), failures + fails
    assert moved > 30 and failures > 5


def strongest(problem, row, column, upper):
    """The bound that one row gives a column, within the bounds as given."""
    (terms, *sides), variables = list(problem.constraints.values())[row], problem.variables
    name = list(variables)[column]
    at_most = (terms[name] > 0) == upper
    rest = 0
    for other, value in terms.items():
        if other != name:
            lower, higher, is_integer = variables[other]
            ends = (math.ceil(lower), math.floor(higher)) if is_integer else (lower, higher)
            rest += value * ends[int((value > 0) != at_most)]
    bound = (sides[int(at_most)] - rest) / terms[name]
    return mpq((math.floor if upper else math.ceil)(bound) if variables[name].integer else bound)


@pytest.mark.parametrize("make", [awkward_program, long_program])
def test_the_checker_takes_each_bound_and_none_that_is_too_tight(make):
    refused = Counter()
    for seed in range(120):
        problem = make(seed)
        model, propagator = prepared(problem)
        propagator.propagate((presolved := propagator.problem).domain.copy(), trail := [])
        for rounds in (as_steps(presolved, trail), replayed(model, presolved, trail, Known(model))):
            Checker(problem._data).follow(Propagate(0, rounds))
        if not trail or Checker(problem._data)._open[0].is_empty:  # where bounds cross, every claim holds
            continue
        for row, column, upper, _ in zip(*as_steps(presolved, trail[:1])[0], strict=True):
            is_integer, where = column in problem._data.integers, (np.array([each]) for each in (row, column, upper))
            best = Implied(*where, objects([strongest(problem, row, column, upper)]))
            Checker(problem._data).follow(Propagate(0, (best,)))
            for excess in (1, mpq(1, 10**500)):
                wrong = best._replace(values=best.values + (-excess if upper else excess))
                with pytest.raises(ProofError, match="does not follow"):
                    Checker(problem._data).follow(Propagate(0, (wrong,)))
                refused[is_integer] += 1
    assert refused[True] > 20 and refused[False] > 20


def test_long_programs_are_solved():
    for seed in range(30):
        assert answer(problem := long_program(seed)) == enumerated(problem)


def test_a_long_chain_of_implications_is_followed_to_its_end():
    rows = {f"r{k}": ({f"x{k}": 1, f"x{k + 1}": -1}, 0, None) for k in range(299)} | {"end": ({"x299": 1}, 1, None)}
    variables = {f"x{k}": (0, 1, True) for k in range(300)}
    _, propagator = prepared(Problem(objective={}, variables=variables, constraints=rows))
    propagator.propagate(propagator.problem.domain.copy(), trail := [])
    assert len(trail) == 300


CHAIN = Problem(
    objective={"end": 1},
    variables={"a": (0, None), "b": (0, None), "end": (0, None), "idle": (0, 50), "first": (0, 1, True)},
    constraints={
        "a before b": ({"b": 1, "a": -1, "first": -100}, -97, None),
        "b before a": ({"a": 1, "b": -1, "first": 100}, 9, None),
        "a ends": ({"end": 1, "a": -1}, 3, None),
        "b ends": ({"end": 1, "b": -1}, 4, None),
        "aside": ({"idle": 1, "end": -1}, None, 0),
    },
)


def test_the_cutoff_runs_through_continuous_columns_and_only_what_is_used_is_written():
    steps = []
    model, propagator = prepared(CHAIN, steps.append)
    model.incumbent.offer(objects(map(mpq, [0, 3, 10, 0, 1])))
    domain = Domain(1, ROOT_DOMAIN, propagator, model.incumbent)
    assert domain.propagate() is None
    assert domain.bounds.tolist() == [0, -3, 3, -6, 7, -10, 0, -10, 1, -1]
    domain.prove_integers()
    assert [each.columns.tolist() for each in steps[-1].rounds] == [[2, 0, 4]]


def test_a_tie_with_the_best_point_closes_a_node():
    checker = Checker(CHAIN._data)
    model, propagator = prepared(CHAIN, checker.follow)
    model.incumbent.offer(objects(map(mpq, [0, 3, 7, 0, 1])))
    conflict = (domain := Domain(0, ROOT_DOMAIN, propagator, model.incumbent)).propagate()
    assert conflict.is_tie
    domain.prove(conflict.needs)
    checker.follow(Leaf(0, NO_MULTIPLIERS, mpq(7)))
    assert (checker.open_nodes, checker.bound) == (0, 7)
