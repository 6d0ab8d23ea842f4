"""One solve, from the reading of a model to a checked `Answer`."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, TypeVar

import gmpy2

from chubanov._display.log import Log, repair_lines
from chubanov._proof.repairs import check_repairs
from chubanov._records.answer import Answer, Status
from chubanov._records.data import ProblemData, Translation
from chubanov._records.options import Options
from chubanov._records.repairs import Move, Repairs
from chubanov._records.text import decimal_text, to_fraction
from chubanov._records.timed import within_memory
from chubanov._solving.linear import solve_linear
from chubanov._solving.near_miss import near_miss
from chubanov._solving.workspace import Workspace
from chubanov_engine.numbers.run import OutOfTime, Run, counted

if TYPE_CHECKING:
    from chubanov._solving.rounding.other_answer import OtherAnswer

T = TypeVar("T", bound=Translation)


def read_and_solve(
    read: Callable[[Run], T],
    options: Options,
    *,
    log: Log | None = None,
    previous: Answer | None = None,
    workspace: Workspace | None = None,
) -> tuple[Answer, T | None]:
    """Read, solve and check, under one clock. The translation is `None` if the solve stopped before it was complete.

    `previous` is an earlier solution of a similar model, whose basis or point may serve as the start. The caller
    issues the answer's warnings.
    """
    listener = log or Log(None)
    run = Run(options.time_limit, listener, options.trace)
    if workspace is not None:
        workspace.store.serve(run)
    translation = None
    try:
        with gmpy2.context(), within_memory():  # the caller's precision and traps are not ours
            with run.stage("read"):
                translation = read(run)
            run.note("problem", _sizes(translation.data, options))
            solution = _answer(translation, options, previous, run, workspace)
    except OutOfTime:
        solution = Answer(status=Status.TIME_LIMIT, stats=run.stats)
    except KeyboardInterrupt:
        solution = Answer(status=Status.INTERRUPTED, stats=run.stats)
    finally:
        listener.clear_progress()
    trace = None if run.trace is None else tuple(run.trace)
    solution = solution._with(trace=trace, _warnings=tuple(run.warnings))
    listener.result(solution)
    return solution, translation


def _answer(
    model: Translation, options: Options, previous: Answer | None, run: Run, workspace: Workspace | None
) -> Answer:
    """For the model as read, unless the user has asked for it to be mended or repaired."""
    if not model.data.is_quadratic:
        return _examined(model, options, previous, run, workspace)
    from chubanov._solving.quadratic import admit

    workspace = workspace or Workspace()
    if not (moves := admit(model.data, options, run, workspace)):
        return _examined(model, options, previous, run, workspace)
    solution = _examined(_after(model, moves, options.repair, run), options, previous, run, workspace, "repaired")
    return solution._with(repairs=_named(model, [*moves, *solution.repairs.moves]))


def _examined(
    model: Translation,
    options: Options,
    previous: Answer | None,
    run: Run,
    workspace: Workspace | None,
    form: str = "given",
) -> Answer:
    """The proved answer, and what follows from a second look at it or from a repair of the limits."""
    solution, data = _proved(model, options, previous, run, workspace, form), model.data
    is_fragile, warning, other = None if data.doubts else False, "", None
    if data.doubts and options.rounding != "ignore":
        from chubanov._solving.rounding.look import second_look

        solved = data.continuous() if options.relax_integers else data
        is_fragile, warning, other = second_look(solved, solution, options, run)
    if other is not None and other.is_mendable and options.rounding == "mend":
        solution, warning = _mended(model, other, options, run), ""
    elif solution.status == Status.INFEASIBLE and options.repair is not None:
        solution = _repaired(model, solution, options, run)
        if other is not None and solution.repairs and (data.is_quadratic or other.agrees_with(data, solution)):
            warning = ""
    run.warnings += filter(None, [warning or near_miss(solution, options)])
    return solution._with(is_fragile=is_fragile)


def _proved(
    model: Translation,
    options: Options,
    previous: Answer | None,
    run: Run,
    workspace: Workspace | None = None,
    form: str = "given",
) -> Answer:
    if model.data.is_discrete and not options.relax_integers:
        from chubanov._solving.integer import solve_integer

        solution = solve_integer(model, options, previous, run)
    elif model.data.is_quadratic:
        from chubanov._solving.quadratic import solve_quadratic

        solution = solve_quadratic(_without_logic(model), options, previous, run, workspace)
    else:
        solution = solve_linear(_without_logic(model), options, previous, run, workspace)
    if solution.status not in (Status.TIME_LIMIT, Status.INTERRUPTED) or solution.values or solution.bound is not None:
        run.note("check", f"passed: the certificate holds exactly for the model as {form}")
    return solution


def _without_logic(model: Translation) -> Translation:
    return replace(model, data=model.data.relaxed()) if model.data.logic else model


def _repaired(model: Translation, solution: Answer, options: Options, run: Run) -> Answer:
    """The answer for the model after the least move that cures it, if `options.repair` allows one."""
    from chubanov._solving.repair import cures

    first_start = run.stats.start
    for moves, start in cures(model.data, solution, options, run):
        run.stats.start = first_start
        if (found := _moved(model, moves, options.repair, start, options, run)).status != Status.INFEASIBLE:
            return found
    run.note("repair", "no move within the allowance makes the model feasible")
    run.stats.start = first_start
    return solution


def _mended(model: Translation, other: "OtherAnswer", options: Options, run: Run) -> Answer:
    from chubanov._solving.rounding.other_answer import USUAL_SHARE

    if other.share > max(USUAL_SHARE, options.repair or 0):
        run.warnings.append(
            "the rounding that was mended is in a constraint whose terms are far larger than its limit, so verify "
            f"needs repair={decimal_text(2 * other.share, 1)} to accept the move"
        )
    return _moved(model, other.moves, to_fraction(other.share), other.start, options, run)


def _moved(
    model: Translation, moves: list[Move], share: Fraction | None, start: Answer, options: Options, run: Run
) -> Answer:
    first_start = run.stats.start
    found = _proved(_after(model, moves, share, run), options, start, run, form="repaired")
    run.stats.start = first_start
    return replace(found, repairs=_named(model, moves))


def _after(model: Translation, moves: list[Move], share: Fraction | None, run: Run) -> Translation:
    repairs = _named(model, moves)
    for line in repair_lines(repairs):
        run.note("repair", line)
    return replace(model, data=check_repairs(model.data, repairs, share), first_point=None)


def _named(model: Translation, moves: list[Move]) -> Repairs:
    return Repairs(moves, model.variable_name, model.constraint_name)


def _sizes(data: ProblemData, options: Options) -> str:
    rows, columns = data.matrix.shape
    integers = f" ({len(data.integers)} integer{', relaxed' * options.relax_integers})" if data.integers else ""
    nonzeros = counted(len(data.matrix.values), "nonzero")
    if (terms := data.objective.quadratic) is not None:
        nonzeros += f", {counted(len(terms.values), 'quadratic term')}"
    return f"{counted(rows, 'constraint')}, {counted(columns, 'variable')}{integers}, {nonzeros}"
