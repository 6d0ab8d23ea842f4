"""A conditional row whose activity has come to have a bound gives way to the plain row with that least M."""

from chubanov_engine.integer.presolve.rows import worst_case
from chubanov_engine.integer.problem.model import BY_BOUNDS, Model
from chubanov_engine.integer.proof.log import exact_multipliers
from chubanov_engine.integer.proof.steps import Side
from chubanov_engine.integer.propagation.implications import lifted
from chubanov_engine.numbers.rationals import ONE, ZERO
from chubanov_engine.numbers.run import Run


def bound_conditional_rows(model: Model, run: Run) -> bool:
    """Says whether any is gone."""
    count = len(model.conditional)
    for number, (literal, row) in list(model.conditional.items()):
        if (worst := worst_case(model.bounds, row, 1)) is not None:
            run.tick()
            if row.lower > worst:
                in_force = Side(exact_multipliers({number: ONE}), ZERO)
                model.add(lifted(model, dict(row.terms()), worst, row.lower - worst, literal, in_force, BY_BOUNDS))
            del model.conditional[number]
    return len(model.conditional) < count
