"""The engine's outcome, put back into the user's names and objective sense."""

from typing import Any

import numpy as np
from gmpy2 import mpq

from chubanov._records.answer import Answer, Status
from chubanov._records.data import ProblemData, Translation
from chubanov._records.named import NamedVector
from chubanov._records.text import to_fraction
from chubanov_engine.lp.outcomes import Infeasible, Outcome, Unbounded
from chubanov_engine.numbers.rationals import ZERO, Vector, objects
from chubanov_engine.numbers.run import Stats


def to_answer(outcome: Outcome, model: Translation, stats: Stats) -> Answer:
    """The solution that the outcome claims; it has not been checked yet."""
    data, count = model.data, len(model.data.variables)

    def by_variable(vector: Vector) -> NamedVector:
        return NamedVector(data.variables, vector.part(slice(count)), model.variable_name)

    def by_constraint(vector: Vector) -> NamedVector:
        return NamedVector(data.constraints, vector, model.constraint_name)

    parts: dict[str, Any] = {"stats": stats, "_data": data, "_basis": outcome.basis}
    if isinstance(outcome, Infeasible):
        return Answer(status=Status.INFEASIBLE, farkas=by_constraint(outcome.farkas), **parts)
    parts |= named_point(model, outcome.values.part(slice(count)), outcome.values.part(slice(count, None)))
    if isinstance(outcome, Unbounded):
        return Answer(status=Status.UNBOUNDED, ray=by_variable(outcome.ray), **parts)
    prices = -outcome.reduced_costs if data.maximise else outcome.reduced_costs
    cost = objects(data.cost)
    used = cost.astype(bool).nonzero()[0]
    total = (cost[used] * outcome.values.entries[used]).sum(initial=ZERO)
    objective = to_fraction(total / outcome.values.denominator + data.constant)
    return Answer(
        status=Status.OPTIMAL,
        objective=objective,
        bound=objective,
        reduced_costs=by_variable(prices),
        duals=by_constraint(prices.part(slice(count, None))),
        **parts,
    )


def named_point(model: Translation, values: Vector, activities: Vector) -> dict[str, NamedVector]:
    return {
        "values": NamedVector(model.data.variables, values, model.variable_name),
        "slacks": NamedVector(*_slacks(model.data, activities), model.constraint_name),
    }


def _slacks(data: ProblemData, activities: Vector) -> tuple[list[str], Vector]:
    """The nearer limit less the activity, for each constraint that has a limit."""
    limits, scale = data.program.bounds.part(slice(len(data.variables), None)), mpq(activities.denominator)
    slacks = np.where(limits.has_upper, limits.upper, limits.lower)
    live = slacks.astype(bool) | activities.entries.astype(bool)
    slacks[live] = slacks[live] * scale - activities.entries[live]
    ranged = np.flatnonzero(limits.boxed & slacks.astype(bool))
    to_lower = limits.lower[ranged] * scale - activities.entries[ranged]
    slacks[ranged] = np.where(-to_lower < slacks[ranged], to_lower, slacks[ranged])
    limited = ~limits.free
    return objects(data.constraints)[limited].tolist(), Vector(slacks[limited], activities.denominator)
