"""The least move of limits and bounds that makes an infeasible model feasible."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np
from gmpy2 import mpq

from chubanov._records.answer import Answer, Status
from chubanov._records.data import ProblemData, Translation
from chubanov._records.named import NamedVector
from chubanov._records.options import Options
from chubanov._records.repairs import Move
from chubanov._records.text import to_fraction
from chubanov._solving.elastic import Bound, Elastic, share_of_limit
from chubanov._solving.linear import engine_settings
from chubanov._solving.near_miss import proved_violation
from chubanov._solving.outcome import to_answer
from chubanov._solving.workspace import carried_basis, carried_point
from chubanov_engine.lp import driver
from chubanov_engine.numbers.rationals import Vector
from chubanov_engine.numbers.run import OutOfTime, Run


def cures(data: ProblemData, infeasible: Answer, options: Options, run: Run) -> Iterator[tuple[list[Move], Answer]]:
    """The moves to try in turn, each with an unchecked solution to start from.

    The relaxation's come first: if they cure an integer program too, no others can be less.
    """
    share, violation = mpq(options.repair), proved_violation(infeasible)
    data = replace(data.linear_part, held=data.held.union(data.logic.semicontinuous, data.logic.binaries))
    data = data.continuous() if options.relax_integers else data
    if violation is not None:
        if violation.share > share:
            return
        run.note("repair", "seeking the least move that makes the model feasible")
        least = solve_elastic(Elastic(data.relaxed(), share_of_limit(share)), infeasible, options, run)
        if least.status != Status.OPTIMAL:
            return
        yield moves_to(data.relaxed(), least.values.vector), least
    if data.is_discrete:
        run.note("repair", "seeking the least move that admits whole values")
        elastic = Elastic(data, share_of_limit(share))
        program = elastic.program(elastic.movable(range(len(data.variables))))
        exactly = replace(options, relative_gap=Fraction(0), absolute_gap=Fraction(0))
        if (whole := best_point(program, exactly, run)) is not None:
            yield moves_to(data.in_force_at(whole.values.vector.reduced().tolist()), whole.values.vector), whole


def solve_elastic(elastic: Elastic, solution: Answer, options: Options, run: Run) -> Answer:
    """The unchecked answer of a linear elastic program, from the basis of `solution`.

    A bound is made soft only once that would pay. So a large model keeps its size, and a tie moves no bound.
    """
    crossed = elastic.data.program.bounds.crossed
    soft = elastic.movable(crossed[crossed < len(elastic.data.variables)].tolist())
    while True:
        data = elastic.program(soft)
        with run.unlocated():
            outcome = driver.solve(data.program, engine_settings(options), run, carried_basis(solution, data))
        solution = to_answer(outcome, Translation(data), run.stats)
        if not (more := sorted(set(_worth_moving(elastic, data, solution)) - set(soft))):
            return solution
        soft += more


def _worth_moving(elastic: Elastic, data: ProblemData, solution: Answer) -> list[Bound]:
    """The bounds whose reduced cost exceeds the cost of a move, or on which the Farkas multipliers lean."""
    if solution.status == Status.UNBOUNDED:
        return []
    farkas, prices = solution.farkas, solution.reduced_costs.vector
    gains = prices.entries if farkas is None else -data.matrix.transposed().times(farkas.vector.entries)
    gains = gains[: len(elastic.data.variables)]
    leaning = elastic.movable(np.flatnonzero(gains > 0).tolist(), ["lower"])
    leaning += elastic.movable(np.flatnonzero(gains < 0).tolist(), ["upper"])
    return [each for each in leaning if farkas is not None or abs(prices[each.column]) > elastic.cost_of(*each)]


def best_point(data: ProblemData, options: Options, run: Run, start: Answer | None = None) -> Answer | None:
    """Of an integer program, or any point if it is unbounded. This search only proposes, so its proof is not kept."""
    from chubanov._proof.logic.lowering import Lowering
    from chubanov._solving.integer import search
    from chubanov_engine.integer.problem.outcomes import Infeasible, Limits, Stopped

    lowering, first = Lowering(data, run.tick), carried_point(start, data)
    limits = Limits(mpq(options.relative_gap), mpq(options.absolute_gap), -1 if data.maximise else 1, data.constant)
    with run.unlocated():
        outcome = search(lowering.data, options, run, lambda step: None, limits, first and lowering.completed(first))
    if isinstance(outcome, Stopped) and outcome.reason != "gap_limit":
        raise KeyboardInterrupt if outcome.reason == "interrupted" else OutOfTime
    if isinstance(outcome, Infeasible) or outcome.values is None:
        return None
    return Answer(status=Status.OPTIMAL, values=NamedVector(lowering.data.variables, Vector(outcome.values)))


def moves_to(data: ProblemData, elastic_point: Vector) -> list[Move]:
    """Each limit and bound that the point violates moves just as far as the point."""
    point, scale = elastic_point.entries[: len(data.variables)], elastic_point.denominator
    moves = []
    for kind, names, levels, lower, upper in (
        ("constraint", data.constraints, data.matrix.times(point), data.row_lower, data.row_upper),
        ("variable", data.variables, point, data.lower, data.upper),
    ):
        for name, level, low, up in zip(names, levels.tolist(), lower, upper, strict=True):
            if low is not None and level < low * scale:
                moves.append(Move(kind, name, "lower", to_fraction(level / scale - low)))  # type: ignore[arg-type]
            if up is not None and level > up * scale:
                moves.append(Move(kind, name, "upper", to_fraction(level / scale - up)))  # type: ignore[arg-type]
    return moves
