"""A linear program, or the relaxation of an integer one: solved, named and checked."""

from chubanov._proof.check import check
from chubanov._records.answer import Answer
from chubanov._records.data import Translation
from chubanov._records.options import Options
from chubanov._solving.outcome import to_answer
from chubanov._solving.warm import Kept, carried_basis, kept_by
from chubanov_engine.lp import driver
from chubanov_engine.lp.settings import Settings
from chubanov_engine.numbers.run import Run


def solve_linear(model: Translation, options: Options, previous: Answer | None, run: Run) -> Answer:
    data = model.data
    kept = kept_by(previous)
    memory = kept and kept.memory()
    program = memory.shared(data.program) if memory else data.program
    outcome = driver.solve(program, engine_settings(options), run, carried_basis(previous, data), memory)
    with run.stage("check"):
        solution = to_answer(outcome, model, run.stats)
        checked = check(data, solution, run.tick, kept and kept.checked)
    return solution._keep(Kept.of(program, outcome, solution, checked, kept))


def engine_settings(options: Options) -> Settings:
    exact = options.arithmetic == "exact"
    return Settings(
        options.start, exact, options.method, options.subsolver, options.jump, options.form, options.symmetry
    )
