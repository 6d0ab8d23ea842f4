"""Conflicts in which only integrality or logic is to blame."""

import pytest

import chubanov
from chubanov import SOS, Condition, Problem
from integer_programs import awkward_program
from logic_programs import logic_program

pytestmark = pytest.mark.filterwarnings("ignore::chubanov.ChubanovWarning")


def members(conflict):
    for kind, sides in (("constraint", conflict.constraints), ("bound", conflict.bounds)):
        for name, side in sides.items():
            yield from ((kind, name, each) for each in ("lower", "upper") if side in (each, "both"))
    yield from (("set", name, "") for name in conflict.logic)


def only(problem, kept):
    def ends(kind, name, lower, upper):
        if name in {each.variable for each in problem.conditions.values()}:
            return lower, upper
        return tuple(end if (kind, name, side) in kept else None for side, end in (("lower", lower), ("upper", upper)))

    return Problem(
        variables={name: (*ends("bound", name, *each[:2]), each.integer) for name, each in problem.variables.items()},
        constraints={
            name: (terms, *ends("constraint", name, *rest)) for name, (terms, *rest) in problem.constraints.items()
        },
        conditions=problem.conditions,
        sets={name: each for name, each in problem.sets.items() if ("set", name, "") in kept},
        semicontinuous=problem.semicontinuous,
    )


@pytest.mark.parametrize("make", [logic_program, awkward_program])
def test_conflicts_are_infeasible_and_irreducible(make):
    found = 0
    for seed in range(120):
        solution = chubanov.solve(problem := make(seed))
        if solution.status == "infeasible" and solution.farkas is None and found < 6:
            found, kept = found + 1, set(members(solution.conflict(time_limit=20)))
            assert chubanov.solve(only(problem, kept)).status == "infeasible"
            assert all(chubanov.solve(only(problem, kept - {member})).status == "optimal" for member in kept)
    assert found > 2


def test_the_explanation_and_the_time_limit():
    problem = Problem(
        variables={"a": (0, None), "b": (0, None), "z": (0, 1, True), "idle": (0, 4)},
        constraints={
            "a1": ({"a": 1}, 1),
            "on": ({"b": 1}, 2),
            "off": ({"b": 1}, 3),
            "room": ({"idle": 1, "a": 1}, None, 9),
        },
        conditions={"on": Condition("z", 1), "off": Condition("z", 0)},
        sets={"either": SOS(1, {"a": 1, "b": 2})},
    )
    solution = chubanov.solve(problem)
    assert solution.conflict().gap is None
    assert repr(solution.conflict()).splitlines()[:5] == [
        "These 4 limits cannot all hold, though without any one of them the rest can:",
        "  constraint a1: a >= 1",
        "  constraint on: z = 1 -> b >= 2",
        "  constraint off: z = 0 -> b >= 3",
        "  set either",
    ]
    with pytest.raises(TimeoutError):
        solution.conflict(time_limit=0)
