"""A linear program, or the relaxation of an integer one: solved, named and checked."""

from chubanov._proof.check import check
from chubanov._records.answer import Answer
from chubanov._records.data import Translation
from chubanov._records.errors import ModelError
from chubanov._records.options import Options
from chubanov._solving.outcome import to_answer
from chubanov._solving.warm import carried_basis
from chubanov_engine.lp import driver
from chubanov_engine.lp.core.mend import CoreTooLarge
from chubanov_engine.lp.settings import Settings
from chubanov_engine.numbers.run import Run


def solve_linear(model: Translation, options: Options, previous: Answer | None, run: Run) -> Answer:
    data = model.data
    try:
        outcome = driver.solve(data.program, engine_settings(options), run, carried_basis(previous, data))
    except CoreTooLarge as error:
        others = " or ".join(f'start="{start}"' for start in ("highs", "barrier") if start != options.start)
        raise ModelError(
            f"the walk is dense, and would have to take on {error.size} rows and columns (boxed ones count twice) "
            f"where it has room for {error.largest}; use {others}, which leave it only what they get wrong"
        ) from None
    with run.stage("check"):
        solution = to_answer(outcome, model, run.stats)
        check(data, solution, run.tick)
    return solution


def engine_settings(options: Options) -> Settings:
    exact = options.arithmetic == "exact"
    return Settings(options.start, exact, options.method, options.subsolver, options.jump, options.form)
