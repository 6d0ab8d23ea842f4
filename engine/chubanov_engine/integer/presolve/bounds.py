"""Tighter bounds for the model: by propagation, exactly from the rows that leave doubles in doubt, and by locks."""

import math

import numpy as np
from gmpy2 import mpq

from chubanov_engine.integer.presolve.screening import Screen
from chubanov_engine.integer.problem import ROOT, Model
from chubanov_engine.integer.problem.ends import column_of, is_upper, opposite
from chubanov_engine.integer.proof.log import exact_multipliers
from chubanov_engine.integer.proof.steps import Implied, Propagate
from chubanov_engine.integer.propagation.linear import Propagator
from chubanov_engine.integer.propagation.root import BestCase, Known, replayed
from chubanov_engine.integer.propagation.trail import Trail, behind
from chubanov_engine.numbers.rationals import ONE, Floats, Rational, objects


def propagate(model: Model, propagator: Propagator, domain: Floats, changed: list[int] | None = None) -> bool:
    """`domain` holds the model's bounds in doubles, and follows them. Says whether one moved."""
    propagator.set_cutoff(model.incumbent.cutoff)
    trail, known = Trail(), Known(model)
    conflict = propagator.propagate(domain, trail, changed)
    needed = [end for end, _, _ in trail] if conflict is None else conflict.needs
    if steps := replayed(model, propagator.problem, behind(trail, set(needed)), known):
        model.log.write(Propagate(ROOT, steps))
    if conflict is not None:
        raise model.close_empty(conflict.multipliers)
    model.take_bounds(known)
    return bool(known)


def settle_forcing_rows(model: Model, screen: Screen) -> bool:
    """Rows of one term, rows with no slack, and rows that doubles cannot hold. Says whether a bound moved."""
    known, reasons, found = Known(model), {}, Known(model)
    for number, sign in screen.named(screen.may_force()):
        row = model.rows[number]
        case = BestCase(row, sign, dict(row.sides())[sign], known)
        if not case.missing and case.slack < 0:
            raise model.close_empty(exact_multipliers({number: ONE * sign}))
        for k in (opposite(each) for each in case.weights):
            if (value := case.implied(k)) is not None:
                value = mpq(math.ceil(value)) if model.integer[column_of(k)] else value
                if (old := found[k]) is None or value > old:
                    found[k], reasons[k] = value, number
    if found:
        write_bounds(model, found, reasons)
    return bool(found)


def write_bounds(model: Model, values: dict[int, Rational | None], reasons: dict[int, int]) -> None:
    """Take new bounds, each of which follows from one row."""
    ends = np.fromiter(values, np.intp, len(values))
    upper, exact = is_upper(ends), objects(values.values())
    rows = np.array([reasons[k] for k in values], dtype=np.intp)
    model.log.write(Propagate(ROOT, (Implied(rows, column_of(ends), upper, np.where(upper, -exact, exact)),)))
    model.take_bounds(values)


def fix_unlocked_columns(model: Model, screen: Screen) -> bool:
    """Dual fixing: a column that every row and the cost would have at one bound stays there. Says whether any does.

    The proof needs no step. Any sum of these rows is weakest at that bound, and so holds for the other values too.
    """
    problem = screen.problem
    is_wanted = np.zeros(2 * problem.width, dtype=bool)  # by bound: whether a row or the cost is at its best there
    is_wanted[screen.inequalities.ends] = True
    is_wanted |= np.column_stack([problem.exact_cost > 0, problem.exact_cost < 0]).ravel()
    ends = np.flatnonzero(np.isfinite(problem.domain) & ~is_wanted[opposite(np.arange(len(is_wanted)))])
    ends = ends[np.diff(column_of(ends), prepend=-1) > 0]
    for k in problem.given_ends[ends].tolist():
        model.rest_at(k)
    return bool(len(ends))
