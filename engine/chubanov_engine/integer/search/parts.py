"""Independent parts of a program, solved one by one. A tree over all of them would be the product of their trees."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from chubanov_engine.integer.problem import Clock, InterruptBetweenSteps, Model, Task, or_none, tuning
from chubanov_engine.integer.problem.ends import LOWER, UPPER
from chubanov_engine.integer.problem.outcomes import Infeasible, Limits, Outcome, Stopped, Unbounded
from chubanov_engine.integer.proof import steps
from chubanov_engine.integer.proof.log import DualBound, ProofLog, exact_multipliers
from chubanov_engine.integer.proof.steps import ProofStep
from chubanov_engine.numbers.program import Bounds, LinearProgram
from chubanov_engine.numbers.rationals import ONE, ZERO, Indices, objects, zeros


def solve_parts(
    model: Model, limits: Limits, clock: Clock, solve: Callable[[Task, Clock, ProofLog, Limits], Outcome]
) -> DualBound | None:
    """Offers the parts' points as one, and returns the sum of their bounds. A hard part is stopped early."""
    parts, incumbent, bounds = _parts(model.task), model.incumbent, {}
    gap = limits.absolute_gap if incumbent.objective is None else limits.allowance(incumbent.objective)
    values, has_point = zeros(len(model.integer)) if incumbent.values is None else incumbent.values.copy(), True
    for place, (columns, rows) in enumerate(parts):
        made, task = list[ProofStep](), _relaxed(model, columns, rows)
        own = Clock(clock, min(tuning.PART_SECONDS, clock.seconds_left / (len(parts) - place + 1) ** 0.5))
        outcome = solve(task, own, ProofLog(made.append), Limits(absolute_gap=gap / len(parts)))
        if isinstance(outcome, Infeasible):
            model.log.write(steps.Part(number := model.new_number(), columns, rows, None, tuple(made)))
            raise model.close_empty(exact_multipliers({number: ONE}))
        if isinstance(outcome, Stopped) and outcome.reason == "interrupted":
            raise InterruptBetweenSteps
        if isinstance(outcome, Unbounded):
            return None
        if (bound := outcome.bound if isinstance(outcome, Stopped) else outcome.objective) is None:
            return None
        if task.program.cost.any():
            model.log.write(steps.Part(number := model.new_number(), columns, rows, bound, tuple(made)))
            bounds[number] = bound
        if outcome.values is None:
            has_point = incumbent.values is not None
        elif incumbent.values is None or outcome.objective < task.program.cost @ values:
            values[columns] = outcome.values[columns]
    if parts and has_point:
        incumbent.offer(values)
    multipliers = exact_multipliers(dict.fromkeys(bounds, ONE))
    return incumbent.dual_bound(sum(bounds.values(), ZERO), multipliers) if parts else None


def _parts(task: Task) -> list[tuple[Indices, Indices]]:
    """The columns and rows of each, if there are several. What has no row or no integer column goes into one part."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    program, matrix, width = task.program, task.program.matrix, task.program.column_count
    graph = coo_array((np.ones(len(matrix.rows)), (matrix.columns, width + matrix.rows)), (program.size,) * 2)
    labels = connected_components(graph, directed=False)[1]
    hard = np.intersect1d(labels[:width][task.integer], labels[width:])
    if task.conditions or task.is_part or not 1 < len(hard) <= tuning.MOST_PARTS_TIMES_SIZE / program.size:
        return []
    if np.bincount(labels[:width][task.integer]).max() > tuning.LARGEST_PART * task.integer.sum():
        return []
    labels[~np.isin(labels, hard)] = hard[0]
    return [(np.flatnonzero(labels[:width] == each), np.flatnonzero(labels[width:] == each)) for each in hard]


def _relaxed(model: Model, columns: Indices, rows: Indices) -> Task:
    """It keeps the numbers of the whole program, in which the proof is written. The other columns rest at a bound."""
    task, program, given = model.task, model.task.program, model.task.program.bounds
    pairs = zip(model.bounds[LOWER], model.bounds[UPPER], strict=True)
    resting = [lower if lower is not None else -(upper or ZERO) for lower, upper in pairs]
    lower, upper = (objects([*resting, *[None] * program.row_count]) for _ in range(2))
    own, cost = np.append(columns, program.column_count + rows), zeros(program.column_count)
    lower[own], upper[own] = or_none(given.lower, given.has_lower)[own], or_none(given.upper, given.has_upper)[own]
    cost[columns], settings = program.cost[columns], replace(task.settings, symmetry=False)
    relaxed = LinearProgram(program.matrix, cost, Bounds.of(lower.tolist(), upper.tolist()))
    return Task(relaxed, task.integer, {}, settings, is_part=True)
