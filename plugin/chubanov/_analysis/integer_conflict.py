"""An irreducible conflict where only integrality or logic is to blame, by a deletion filter (Guieu and Chinneck, 1999).

It begins with the constraints that the proof used, and drops members in halves and then one by one. Each trial is a
checked solve. So the last infeasible one proves the conflict, and each member has a point that needs it gone.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chubanov._analysis.conflict import Conflict
from chubanov._proof.logic.lowering import Lowering
from chubanov._records.answer import Answer, Status
from chubanov._records.data import ProblemData
from chubanov._records.logic import Logic, columns_of
from chubanov_engine.integer.proof import steps
from chubanov_engine.numbers.rationals import ONE, ZERO, Rational


class Member(NamedTuple):
    kind: str  # constraint, variable, set or logical constraint
    position: int
    side: str = ""  # lower or upper, of the first two


def find_integer_conflict(data: ProblemData, answer: Answer, solve: Callable[[ProblemData], Answer]) -> Conflict:
    members = list(_members(data))
    likely = _used(data, members, answer)
    if len(likely) < len(members) and solve(_only(data, likely)).status == Status.INFEASIBLE:
        members = likely
    for are_bounds in (False, True):  # the bounds go last, as a search without them may not end
        if are_bounds:
            members = _without_idle_bounds(data, members)
        waiting = [[member for member in members if (member.kind == "variable") == are_bounds]]
        while waiting:
            if not (group := [member for member in waiting.pop() if member in members]):
                continue
            rest = [member for member in members if member not in set(group)]
            if solve(_only(data, rest)).status == Status.INFEASIBLE:
                members = rest
            elif len(group) > 1:
                waiting += group[: len(group) // 2], group[len(group) // 2 :]
    return _named(data, members)


def _members(data: ProblemData) -> Iterator[Member]:
    binaries = data.logic.binaries  # that these lie within 0 and 1 is no member
    for side, of_rows, of_columns, own in (
        ("lower", data.row_lower, data.lower, 0),
        ("upper", data.row_upper, data.upper, 1),
    ):
        yield from (Member("constraint", row, side) for row, limit in enumerate(of_rows) if limit is not None)
        for column, bound in enumerate(of_columns):
            if bound is not None and not (column in binaries and bound == own):
                yield Member("variable", column, side)
    yield from (Member("set", position) for position in range(len(data.logic.sets)))
    yield from (Member("logical constraint", position) for position in range(len(data.logic.rules)))


def _only(data: ProblemData, members: Iterable[Member]) -> ProblemData:
    chosen, logic, binaries = set(members), data.logic, data.logic.binaries

    def kept(kind: str, side: str, limits: Iterable[Rational | None], own: Rational = None) -> list[Rational | None]:
        return [
            limit if (kind, position, side) in chosen else own if position in binaries else None
            for position, limit in enumerate(limits)
        ]

    sets = [each for position, each in enumerate(logic.sets) if ("set", position, "") in chosen]
    rules = [each for position, each in enumerate(logic.rules) if ("logical constraint", position, "") in chosen]
    return replace(
        data,
        lower=kept("variable", "lower", data.lower, ZERO),
        upper=kept("variable", "upper", data.upper, ONE),
        row_lower=kept("constraint", "lower", data.row_lower),
        row_upper=kept("constraint", "upper", data.row_upper),
        objective=data.objective.with_linear([ZERO] * len(data.cost)),
        integers=data.integers | binaries,
        logic=Logic(logic.conditions, sets, logic.semicontinuous, rules),
    )


def _used(data: ProblemData, members: list[Member], answer: Answer) -> list[Member]:
    sources = Lowering(data).sources
    used = {
        sources[row]
        for step in answer._proof or ()
        for rows in _rows_of(step)
        for row in rows
        if 0 <= row < len(sources)
    }
    return [member for member in members if member.kind == "variable" or member[:2] in used]


def _rows_of(step: steps.ProofStep | steps.Side) -> Iterator[list[int]]:
    if isinstance(step, steps.Leaf | steps.Tighten | steps.Side | steps.Clause):
        yield step.multipliers.rows.tolist()
    if isinstance(step, steps.Propagate | steps.Side | steps.Clause):
        yield from (each.rows.tolist() for each in step.rounds)
    elif isinstance(step, steps.Cut):
        yield from (*_rows_of(step.down), *_rows_of(step.up))
    elif isinstance(step, steps.Clique | steps.Cover):
        yield step.reasons.tolist() if isinstance(step, steps.Clique) else [step.reason]
    elif isinstance(step, steps.Part):
        yield step.rows.tolist()
    elif isinstance(step, steps.Within):
        yield from _rows_of(step.step)


def _without_idle_bounds(data: ProblemData, members: list[Member]) -> list[Member]:
    """A variable that nothing else mentions matters only if its own bounds leave it no value."""
    logic, rows = data.logic, [member.position for member in members if member.kind == "constraint"]
    mentioned = set(data.matrix.columns[np.isin(data.matrix.rows, rows)].tolist())
    mentioned.update(*(columns_of(logic.conditions[row]) for row in rows if row in logic.conditions))
    mentioned.update(*(logic.sets[member.position].columns for member in members if member.kind == "set"))
    mentioned.update(
        *(columns_of(logic.rules[each.position].formula) for each in members if each.kind == "logical constraint")
    )

    def is_roomy(column: int) -> bool:
        lower, upper = data.lower[column], data.upper[column]
        return lower is None or upper is None or upper - lower >= 1

    return [
        each for each in members if each.kind != "variable" or each.position in mentioned or not is_roomy(each.position)
    ]


def _named(data: ProblemData, members: list[Member]) -> Conflict:
    def sides(kind: str, names: list[str]) -> dict[str, str]:
        found: dict[str, str] = {}
        for _, position, side in sorted(member for member in members if member.kind == kind):
            found[names[position]] = "both" if names[position] in found else side
        return found

    others = [(data.logic.sets if kind == "set" else data.logic.rules)[k].name for kind, k, side in members if not side]
    constraints, bounds = sides("constraint", list(data.constraints)), sides("variable", list(data.variables))
    return Conflict(constraints, bounds, None, data, None, False, tuple(others))
