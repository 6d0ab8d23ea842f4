"""The search's answers against known ones and against enumeration, whatever HiGHS proposes."""

import sys
from fractions import Fraction

import numpy as np
import pytest

import chubanov
from chubanov import Constraint, Problem, Variable
from chubanov_engine.integer.heuristics.mip import MipHeuristic
from chubanov_engine.integer.relaxation.highs import LpStatus, Relaxation
from integer_models import INTEGER_CASES, integer_case
from integer_programs import answer, awkward_program, begin_at, enumerated, knapsacks
from support import number

pytestmark = pytest.mark.filterwarnings("ignore::chubanov.ChubanovWarning")


@pytest.fixture(params=["quick", "thorough", "without highspy"])
def every_way(request, monkeypatch):
    if request.param == "thorough":
        begin_at("thorough", monkeypatch)
    if request.param == "without highspy":
        monkeypatch.setitem(sys.modules, "highspy", None)


@pytest.mark.parametrize("name", INTEGER_CASES)
def test_known_cases(name, every_way):
    case = INTEGER_CASES[name]
    assert answer(integer_case(name)) == (case["status"], number(case["value"]))


def test_awkward_programs_agree_with_enumeration(every_way):
    statuses = set()
    for seed in range(200):
        problem = awkward_program(seed)
        expected = enumerated(problem)
        assert answer(problem) == expected, seed
        statuses.add(expected[0])
    assert statuses == {"optimal", "infeasible", "unbounded"}


def test_knapsacks_agree_with_enumeration(every_way):
    for seed in range(8):
        problem = knapsacks(seed, items=8, flow=seed % 2)
        assert answer(problem) == enumerated(problem), seed


def spoiled(rng, numbers):
    if numbers is None or rng.random() < 0.5:
        return numbers
    noise = rng.standard_normal(np.shape(numbers))
    ways = (
        numbers + 1e-7 * noise,
        numbers + noise,
        -numbers,
        0 * numbers,
        np.rint(numbers),
        numbers + np.nan,
        1e300 * noise,
    )
    return ways[rng.integers(len(ways))]


@pytest.mark.parametrize("stage", ["bare", "thorough"])
@pytest.mark.parametrize("what", ["values", "duals", "ray", "tableau_multipliers", "solve", "basis", "points"])
def test_spoiled_proposals_cost_only_time(what, stage, monkeypatch):
    rng, honest = np.random.default_rng(1), getattr(Relaxation, what, None)
    begin_at(stage, monkeypatch)

    def lie(self, *arguments):
        truth = honest(self, *arguments)
        if what == "solve":
            return truth if rng.random() < 0.5 else list(LpStatus)[rng.integers(len(LpStatus))]
        if what == "basis":
            return None if truth is None else rng.integers(0, 4, len(truth)).astype(np.int8)
        return spoiled(rng, truth)

    if what == "points":
        monkeypatch.setattr(
            MipHeuristic, "_take", lambda self, _: [spoiled(rng, rng.integers(-1, 3, len(self._integer)) * 1.0)]
        )
    else:
        monkeypatch.setattr(Relaxation, what, lie)
    for problem in [*map(awkward_program, range(1000, 1025)), *(knapsacks(seed, 6, flow=seed) for seed in range(2))]:
        assert answer(problem) == enumerated(problem)


@pytest.mark.parametrize("offset", [10**17, -(10**30), 10**400])
def test_branching_beyond_the_doubles(offset, every_way):
    problem = Problem(
        sense="max",
        objective={"a": 5, "b": 4},
        variables={name: Variable(offset, None, True) for name in "ab"},
        constraints={
            "first": Constraint({"a": 6, "b": 4}, None, 10 * offset + 24),
            "second": Constraint({"a": 1, "b": 2}, None, 3 * offset + 6),
        },
    )
    assert answer(problem) == ("optimal", 9 * offset + 20)


@pytest.mark.parametrize("scale", [Fraction(1, 10**400), Fraction(1, 10**20), 10**20, 10**400])
def test_data_of_any_size(scale, every_way):
    given = knapsacks(3, items=6, flow=True)
    rows = {
        name: Constraint(
            {key: value * scale for key, value in terms.items()}, *(side and side * scale for side in sides)
        )
        for name, (terms, *sides) in given.constraints.items()
    }
    objective = {name: cost * scale for name, cost in given.objective.items()}
    problem = Problem(sense="max", objective=objective, variables=dict(given.variables), constraints=rows)
    assert answer(problem) == ("optimal", enumerated(given)[1] * scale)


def test_no_rows_and_no_room(every_way):
    def alone(lower, upper):
        return answer(Problem(objective={"n": 1}, variables={"n": Variable(lower, upper, True)}, constraints={}))

    assert alone(Fraction(1, 3), None) == ("optimal", 1)
    assert alone(Fraction(1, 3), Fraction(4, 3)) == ("optimal", 1)
    assert alone(Fraction(1, 3), Fraction(2, 3)) == ("infeasible", None)
    assert alone(None, 4) == ("unbounded", None)


def test_without_a_start_the_walk_solves_every_node():
    stats = chubanov.solve(knapsacks(1), start="none").stats
    assert stats.highs_runs == 0 and stats.exact_nodes > 1 and stats.walks > 0
    assert stats.safe_nodes + stats.exact_nodes <= stats.nodes


def test_a_direction_that_costs_nothing(every_way):
    """A free variable, written as the difference of two, lets the relaxation drift for ever at one objective."""
    given = knapsacks(4, items=7)
    terms, _, upper = given.constraints["k0"]
    rows = {
        "k0": Constraint({**terms, "plus": 1, "minus": -1}, upper, upper),
        "sign": Constraint({"plus": 1, "minus": -1}, 0),
    }
    problem = Problem(
        sense="max",
        objective=dict(given.objective),
        variables={**given.variables, "plus": Variable(), "minus": Variable()},
        constraints={**given.constraints, **rows},
    )
    assert answer(problem) == enumerated(given)
