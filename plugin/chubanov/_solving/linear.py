"""A linear program, or the relaxation of an integer one: solved, named and checked."""

from chubanov._proof.check import check
from chubanov._records.answer import Answer
from chubanov._records.data import Translation
from chubanov._records.options import Options
from chubanov._solving.outcome import to_answer
from chubanov._solving.warm import carried_basis
from chubanov_engine.lp import driver
from chubanov_engine.lp.settings import Settings
from chubanov_engine.numbers.run import Run


def solve_linear(model: Translation, options: Options, previous: Answer | None, run: Run) -> Answer:
    data = model.data
    outcome = driver.solve(data.program, engine_settings(options), run, carried_basis(previous, data))
    with run.stage("check"):
        solution = to_answer(outcome, model, run.stats)
        check(data, solution, run.tick)
    return solution


def engine_settings(options: Options) -> Settings:
    exact = options.arithmetic == "exact"
    return Settings(
        options.start, exact, options.method, options.subsolver, options.jump, options.form, options.symmetry
    )
