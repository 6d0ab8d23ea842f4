"""A `Solution` written into a PuLP problem, and its status in the form of each PuLP version."""

import math
from typing import Any

import pulp

from chubanov._api.solution import Solution
from chubanov._frontends.adapting import nearest_float, stored_numbers
from chubanov._records.answer import Status
from chubanov._records.options import Options
from chubanov._translate.pulp import versions
from chubanov._translate.pulp.pins import note_optimum
from chubanov._translate.pulp.translate import PulpTranslation

_PULP_4_STATUSES = {
    Status.OPTIMAL: "Optimal",
    Status.INFEASIBLE: "Infeasible",
    Status.UNBOUNDED: "Unbounded",
    Status.TIME_LIMIT: "TimeLimit",
    Status.INTERRUPTED: "Interrupted",
}


def write_back(problem: Any, solution: Solution, translation: PulpTranslation | None, options: Options) -> None:
    """Store the optimum. Without one, clear what an earlier solve left, so that it is not taken for this one's."""
    if problem.dummyVar is not None:
        problem.dummyVar.varValue = 0
    if translation is None or solution.status != Status.OPTIMAL:
        _clear(problem)
        return
    kind = "float" if versions.PULP_4 else options.write_back
    values, costs, duals, slacks = (
        stored_numbers(named.vector, kind)
        for named in (solution.values, solution.reduced_costs, solution.duals, solution.slacks)
    )
    for variable, value, cost in zip(translation.variables, values, costs, strict=True):
        variable.varValue, variable.dj = value, cost
    slack_of = dict(zip(solution.slacks, slacks, strict=True))
    for constraint, name, dual in zip(translation.constraints, translation.data.constraints, duals, strict=True):
        constraint.pi, constraint.slack = dual, slack_of.get(name, -constraint.sense * math.inf)
    if kind == "fraction" and problem.objective is not None and problem.objective.constant == 0:
        problem.objective.constant = 0  # `lpSum` starts from 0.0, which alone would make `value(objective)` a float
    note_optimum(problem, translation.data, solution, translation.pins)


def assign_status(problem: Any, solution: Solution) -> int:
    """PuLP 3: the status is kept on the problem, and returned."""
    status, found = {
        Status.OPTIMAL: (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
        Status.INFEASIBLE: (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
        Status.UNBOUNDED: (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
    }.get(solution.status, (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound))
    problem.assignStatus(status, found)
    return int(status)


def build_stats(solver: Any, problem: Any, solution: Solution, began: object) -> Any:
    """PuLP 4: the status is part of an `LpSolveStats`."""
    status = pulp.LpSolveStatus[_PULP_4_STATUSES[solution.status]]
    optimum = None if solution.objective is None else nearest_float(solution.objective)
    stats = solver.buildStats(problem, status, optimum is not None, start=began, best_bound=optimum)
    stats.objective = optimum  # PuLP's own is a floating-point sum over rounded values
    return stats


def _clear(problem: Any) -> None:
    for variable in versions.variables(problem):
        variable.varValue = None
        _forget(variable, "dj")
    for _, constraint in versions.named_constraints(problem):
        _forget(constraint, "pi")
        _forget(constraint, "slack")


def _forget(component: Any, attribute: str) -> None:
    """PuLP 4 ignores an assignment of `None` to these attributes."""
    if getattr(component, attribute) is not None:
        setattr(component, attribute, math.nan if versions.PULP_4 else None)
