"""One solve, from the reading of a model to a checked `Answer`."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import gmpy2

from chubanov._display.log import Log
from chubanov._proof.check import check
from chubanov._records.answer import Answer, Status
from chubanov._records.data import ProblemData, Translation
from chubanov._records.errors import ModelError
from chubanov._records.options import Options
from chubanov._solving.outcome import to_answer
from chubanov._solving.warm import carried_basis
from chubanov_engine.lp import driver
from chubanov_engine.lp.core.mend import CoreTooLarge
from chubanov_engine.lp.settings import Settings
from chubanov_engine.numbers.run import OutOfTime, Run, counted

T = TypeVar("T", bound=Translation)


def read_and_solve(
    read: Callable[[Run], T], options: Options, *, log: Log | None = None, previous: Answer | None = None
) -> tuple[Answer, T | None]:
    """Read, solve and check, under one clock. The translation is `None` if the solve stopped before it was complete.

    `previous` is an earlier solution of a similar model, whose basis may serve as the start.
    """
    listener = log or Log(None)
    run = Run(options.time_limit, listener, options.trace)
    translation = None
    try:
        with gmpy2.context():  # the caller's precision and traps are not ours, nor ours the caller's
            with run.stage("read"):
                translation = read(run)
            solution = _solve_and_check(translation, options, previous, run)
    except OutOfTime:
        solution = Answer(status=Status.TIME_LIMIT, stats=run.stats)
    except KeyboardInterrupt:
        solution = Answer(status=Status.INTERRUPTED, stats=run.stats)
    finally:
        listener.clear_progress()
    if run.trace is not None:
        solution = replace(solution, trace=tuple(run.trace))
    listener.result(solution)
    return solution, translation


def _solve_and_check(model: Translation, options: Options, previous: Answer | None, run: Run) -> Answer:
    data = model.data
    if data.integers and not options.relax_integers:
        raise _integers_refused(data)
    rows, columns = data.matrix.shape
    sizes = {"constraint": rows, "variable": columns, "nonzero": len(data.matrix.values)}
    run.note("problem", ", ".join(counted(count, noun) for noun, count in sizes.items()))
    settings = Settings(
        options.start, options.arithmetic == "exact", options.method, options.subsolver, options.jump, options.form
    )
    try:
        outcome = driver.solve(data.program, settings, run, carried_basis(previous, data))
    except CoreTooLarge as error:
        others = " or ".join(f'start="{start}"' for start in ("highs", "barrier") if start != options.start)
        raise ModelError(
            f"the walk is dense, and would have to take on {error.size} rows and columns (boxed ones count twice) "
            f"where it has room for {error.largest}; use {others}, which leave it only what they get wrong"
        ) from None
    with run.stage("check"):
        solution = to_answer(outcome, model, run.stats)
        check(data, solution, run.tick)
    run.note("check", "passed: the certificate holds exactly for the model as given")
    return solution


def _integers_refused(data: ProblemData) -> ModelError:
    first, others = data.variables[min(data.integers)], len(data.integers) - 1
    return ModelError(
        f"variable {first!r}{f' and {others} more are' if others else ' is'} integer, and chubanov solves linear "
        "programs only; set relax_integers=True (--relax-integers, or mip=False in PuLP) to solve the relaxation"
    )
