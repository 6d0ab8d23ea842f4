"""A linear program, or the relaxation of an integer one: solved, named and checked."""

from chubanov._proof.check import check
from chubanov._records.answer import Answer
from chubanov._records.data import Translation
from chubanov._records.options import Options
from chubanov._solving.outcome import to_answer
from chubanov._solving.warm import Kept, Mirror, carried_basis, kept_by
from chubanov_engine.basis.memory import Shelf, Vertex
from chubanov_engine.lp import driver
from chubanov_engine.lp.outcomes import Optimal
from chubanov_engine.lp.settings import Settings
from chubanov_engine.numbers.run import Run


def solve_linear(model: Translation, options: Options, previous: Answer | None, run: Run) -> Answer:
    data = model.data
    kept = kept_by(previous)
    memory, mirror = (kept.memory(), kept.mirror) if kept else (None, Mirror())
    program = memory.shared(data.program) if memory else data.program
    outcome = driver.solve(program, engine_settings(options), run, carried_basis(previous, data), memory)
    with run.stage("check"):
        solution = to_answer(outcome, model, run.stats, mirror)
        checked = check(data, solution, run.tick, kept.checked if kept else None)
    optimum = None
    if isinstance(outcome, Optimal):
        prices = mirror(outcome.reduced_costs) if data.maximise else outcome.reduced_costs
        optimum = Vertex(outcome.basis, outcome.values, prices)
    shared = (kept.shelf, kept.mirror) if kept else (Shelf(), Mirror())  # a first solve leaves both empty
    return solution._keep(Kept(program, optimum, data.maximise, checked, *shared))


def engine_settings(options: Options) -> Settings:
    exact = options.arithmetic == "exact"
    return Settings(
        options.start, exact, options.method, options.subsolver, options.jump, options.form, options.symmetry
    )
