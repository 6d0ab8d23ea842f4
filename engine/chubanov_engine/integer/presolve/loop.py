"""The reductions that a proof can express: they remove no point that is integer, feasible and within the cutoff."""

from chubanov_engine.integer.presolve.bounds import propagate, settle_forcing_rows
from chubanov_engine.integer.presolve.conditions import bound_conditional_rows
from chubanov_engine.integer.presolve.partitions import shift_by_partitions
from chubanov_engine.integer.presolve.rows import tighten_rows
from chubanov_engine.integer.presolve.screening import Screen
from chubanov_engine.integer.problem.clock import Clock
from chubanov_engine.integer.problem.model import Model
from chubanov_engine.integer.problem.presolved import Presolved
from chubanov_engine.integer.propagation.linear import Propagator

_MOST_PASSES = 4


def presolve(model: Model, clock: Clock) -> Presolved:
    """Tighten the bounds and the rows, in turns."""
    screen = _without_fixed_columns(model)
    for _ in range(_MOST_PASSES):
        clock.tick()
        if settle_forcing_rows(model, screen):
            screen = _without_fixed_columns(model)
        if propagate(model, Propagator(screen.problem, clock), screen.problem.domain.copy()):
            screen = _without_fixed_columns(model)
        has_new_rows = tighten_rows(model, screen, clock) | bound_conditional_rows(model, clock)
        screen = Screen(screen.problem.with_rows_of(model))
        if shift_by_partitions(model, screen.problem):
            screen, has_new_rows = Screen(screen.problem.with_rows_of(model)), True
        if not has_new_rows and not screen.has_short_rows:
            break
    return screen.problem


def _without_fixed_columns(model: Model) -> Screen:
    model.remove_fixed_columns()
    return Screen(Presolved(model))
