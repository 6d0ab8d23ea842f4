"""One solve, from the reading of a model to a checked `Answer`."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import gmpy2

from chubanov._display.log import Log, repair_lines
from chubanov._proof.repairs import check_repairs
from chubanov._records.answer import Answer, Status
from chubanov._records.data import ProblemData, Translation
from chubanov._records.errors import warn
from chubanov._records.options import Options
from chubanov._records.repairs import Repairs
from chubanov._solving.linear import solve_linear
from chubanov._solving.near_miss import near_miss
from chubanov_engine.numbers.run import OutOfTime, Run, counted

T = TypeVar("T", bound=Translation)


def read_and_solve(
    read: Callable[[Run], T], options: Options, *, log: Log | None = None, previous: Answer | None = None
) -> tuple[Answer, T | None]:
    """Read, solve and check, under one clock. The translation is `None` if the solve stopped before it was complete.

    `previous` is an earlier solution of a similar model, whose basis or point may serve as the start.
    """
    listener = log or Log(None)
    run = Run(options.time_limit, listener, options.trace)
    translation = hint = None
    try:
        with gmpy2.context():  # the caller's precision and traps are not ours, nor ours the caller's
            with run.stage("read"):
                translation = read(run)
            run.note("problem", _sizes(translation.data, options))
            solution = _proved(translation, options, previous, run)
            if solution.status == Status.INFEASIBLE and options.repair is not None:
                solution = _repaired(translation, solution, options, run)
            hint = near_miss(solution, options)
    except OutOfTime:
        solution = Answer(status=Status.TIME_LIMIT, stats=run.stats)
    except KeyboardInterrupt:
        solution = Answer(status=Status.INTERRUPTED, stats=run.stats)
    finally:
        listener.clear_progress()
    if run.trace is not None:
        solution = replace(solution, trace=tuple(run.trace))._keep(solution._kept)
    listener.result(solution)
    for message in filter(None, [*run.warnings, hint]):
        warn(message)
    return solution, translation


def _proved(model: Translation, options: Options, previous: Answer | None, run: Run, form: str = "given") -> Answer:
    if model.data.is_discrete and not options.relax_integers:
        from chubanov._solving.integer import solve_integer

        solution = solve_integer(model, options, previous, run)
    else:
        solution = solve_linear(
            replace(model, data=model.data.relaxed()) if model.data.logic else model, options, previous, run
        )
    if solution.status not in (Status.TIME_LIMIT, Status.INTERRUPTED) or solution.values or solution.bound is not None:
        run.note("check", f"passed: the certificate holds exactly for the model as {form}")
    return solution


def _repaired(model: Translation, solution: Answer, options: Options, run: Run) -> Answer:
    """The answer for the model after the least move that cures it, if `options.repair` allows one."""
    from chubanov._solving.repair import cures

    first_start = run.stats.start
    for moves, start in cures(model.data, solution, options, run):
        repairs = Repairs(moves, model.variable_name, model.constraint_name)
        for line in repair_lines(repairs):
            run.note("repair", line)
        moved = replace(model, data=check_repairs(model.data, repairs, options.repair))
        found = _proved(moved, options, start, run, "repaired")
        if found.status != Status.INFEASIBLE:
            solution = replace(found, repairs=repairs)
            break
    else:
        run.note("repair", "no move within the allowance makes the model feasible")
    run.stats.start = first_start
    return solution


def _sizes(data: ProblemData, options: Options) -> str:
    rows, columns = data.matrix.shape
    integers = f" ({len(data.integers)} integer{', relaxed' * options.relax_integers})" if data.integers else ""
    nonzeros = counted(len(data.matrix.values), "nonzero")
    return f"{counted(rows, 'constraint')}, {counted(columns, 'variable')}{integers}, {nonzeros}"
