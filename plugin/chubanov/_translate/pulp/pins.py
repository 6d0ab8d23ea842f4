"""Keeps `sequentialSolve` exact.

After each stage PuLP adds a row that pins the objective at its value, which it works out in floating point. Half of the
time that is a little better than the optimum, and the next stage would be infeasible. So a solve leaves a note on the
problem of the row that PuLP would add, and a row that matches a note in every number is read as the optimum itself.
"""

from typing import Any, NamedTuple

from gmpy2 import mpq

from chubanov._records.answer import Answer
from chubanov._records.data import ProblemData
from chubanov_engine.numbers.rationals import Rational

PIN_PREFIX = "Sequence_Objective_"


class Pin(NamedTuple):
    terms: dict[str, Rational]  # the objective's nonzero coefficients, by variable name
    constant: float  # of the row, as PuLP will have it
    limit: Rational  # the optimum, less the objective's constant


def matching_pin(problem: Any, terms: dict[str, Rational], constant: object) -> Pin | None:
    notes: list[Pin] = getattr(problem, "_chubanov_pins", [])
    matches = (pin for pin in notes if isinstance(constant, float) and pin.constant == constant and pin.terms == terms)
    return next(matches, None)


def note_optimum(problem: Any, data: ProblemData, solution: Answer, in_use: list[Pin]) -> None:
    """Call this once the problem holds the optimal values. Notes that no row has used are dropped."""
    problem._chubanov_pins = list(in_use)
    if problem.objective is None:
        return
    try:
        constant = float(problem.objective.constant - problem.objective.value())
    except (OverflowError, TypeError):  # beyond a float, or Decimals among Fractions: PuLP cannot pin that either
        return
    terms = {name: cost for name, cost in zip(data.variables, data.cost, strict=True) if cost}
    problem._chubanov_pins.append(Pin(terms, constant, mpq(solution.objective) - data.constant))
