"""The least move of limits and bounds that makes an infeasible model feasible."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from gmpy2 import mpq

from chubanov._records.answer import Answer, Status
from chubanov._records.data import ProblemData, Translation
from chubanov._records.named import NamedVector
from chubanov._records.options import Options
from chubanov._records.repairs import Move
from chubanov._records.text import to_fraction
from chubanov._solving.elastic import Bound, Elastic
from chubanov._solving.linear import engine_settings
from chubanov._solving.near_miss import proved_violation
from chubanov._solving.outcome import to_answer
from chubanov._solving.warm import carried_basis
from chubanov_engine.lp import driver
from chubanov_engine.numbers.rationals import Vector
from chubanov_engine.numbers.run import OutOfTime, Run


def cures(data: ProblemData, infeasible: Answer, options: Options, run: Run) -> Iterator[tuple[list[Move], Answer]]:
    """The moves to try in turn, each with an unchecked solution to start from.

    The relaxation's come first: if they cure an integer program too, no others can be less.
    """
    share, violation = mpq(options.repair), proved_violation(infeasible)
    data = replace(data, held=data.held.union(data.logic.semicontinuous, data.logic.binaries))
    data = replace(data.relaxed(), integers=frozenset()) if options.relax_integers else data
    if violation is not None:
        if violation.share > share:
            return
        run.note("repair", "seeking the least move that makes the model feasible")
        if (least := _least_for_relaxation(Elastic(data.relaxed(), share), infeasible, options, run)) is None:
            return
        yield _moves(data.relaxed(), least.values.vector), least
    if data.is_discrete:
        run.note("repair", "seeking the least move that admits whole values")
        if (least := _least_for_integers(Elastic(data, share), options, run)) is not None:
            yield _moves(data.in_force_at(least.values.vector.reduced().tolist()), least.values.vector), least


def _least_for_relaxation(elastic: Elastic, solution: Answer, options: Options, run: Run) -> Answer | None:
    """A bound is made soft only once that would pay. So a large model keeps its size, and a tie moves no bound."""
    crossed = elastic.data.program.bounds.crossed
    soft = elastic.movable(crossed[crossed < len(elastic.data.variables)].tolist())
    while True:
        data = elastic.program(soft)
        with run.unlocated():
            outcome = driver.solve(data.program, engine_settings(options), run, carried_basis(solution, data))
        solution = to_answer(outcome, Translation(data), run.stats)
        if not (more := sorted(set(_worth_moving(elastic, data, solution)) - set(soft))):
            return solution if solution.status == Status.OPTIMAL else None
        soft += more


def _worth_moving(elastic: Elastic, data: ProblemData, solution: Answer) -> list[Bound]:
    """The bounds whose reduced cost exceeds the cost of a move, or on which the Farkas multipliers lean."""
    if solution.farkas is None:
        gains, cost = solution.reduced_costs.vector.entries, solution.reduced_costs.vector.denominator
    else:
        gains, cost = -data.matrix.transposed().times(solution.farkas.vector.entries), 0
    gains = gains[: len(elastic.data.variables)]
    lower, upper = np.flatnonzero(gains > cost).tolist(), np.flatnonzero(gains < -cost).tolist()
    return elastic.movable(lower, ["lower"]) + elastic.movable(upper, ["upper"])


def _least_for_integers(elastic: Elastic, options: Options, run: Run) -> Answer | None:
    """This search only proposes the moves, so its proof is not kept: the model is solved again after them."""
    from chubanov._proof.logic.lowering import Lowering
    from chubanov._solving.integer import search
    from chubanov_engine.integer.problem.outcomes import Optimal, Stopped

    data = Lowering(elastic.program(elastic.movable(range(len(elastic.data.variables))))).data
    with run.unlocated():
        outcome = search(data, options, run, lambda step: None)
    if isinstance(outcome, Stopped):
        raise KeyboardInterrupt if outcome.reason == "interrupted" else OutOfTime
    if not isinstance(outcome, Optimal):
        return None
    return Answer(status=Status.OPTIMAL, values=NamedVector(data.variables, Vector(outcome.values)))


def _moves(data: ProblemData, elastic_point: Vector) -> list[Move]:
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
