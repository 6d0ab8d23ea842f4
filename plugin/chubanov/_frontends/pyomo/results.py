"""A `Solution` as Pyomo's `SolverResults`, and their way into the model."""

import logging
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.solver.common.util import NoOptimalSolutionError
from pyomo.core.base.PyomoModel import ModelSolutions
from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.core.kernel.block import IBlock
from pyomo.core.kernel.suffix import import_suffix_generator
from pyomo.opt import SolutionStatus, SolverResults, SolverStatus, TerminationCondition
from pyomo.opt.results import Solution as PyomoSolution

from chubanov._api.solution import Solution
from chubanov._frontends.adapting import nearest_float, stored_numbers
from chubanov._records.answer import Status
from chubanov._records.data import ProblemData
from chubanov._records.errors import OptionError
from chubanov._records.options import Options
from chubanov._translate.pyomo.translate import PyomoTranslation
from chubanov_engine.numbers.rationals import ZERO, Vector, objects

_ENDINGS = {
    Status.OPTIMAL: (SolverStatus.ok, TerminationCondition.optimal, "Proved optimal in exact arithmetic."),
    Status.GAP_LIMIT: (SolverStatus.ok, TerminationCondition.optimal, "Proved to be within the gap asked for."),
    Status.INFEASIBLE: (
        SolverStatus.warning,
        TerminationCondition.infeasible,
        "Proved infeasible in exact arithmetic.",
    ),
    Status.UNBOUNDED: (SolverStatus.warning, TerminationCondition.unbounded, "Proved unbounded in exact arithmetic."),
    Status.TIME_LIMIT: (SolverStatus.aborted, TerminationCondition.maxTimeLimit, "Stopped at the time limit."),
    Status.INTERRUPTED: (SolverStatus.aborted, TerminationCondition.userInterrupt, "Interrupted."),
}


class Results(SolverResults):  # type: ignore[misc]
    """JSON has no fractions, and is what `pyomo solve` writes where PyYAML is missing. These round on the way out."""

    def json_repn(self, options: Any = None) -> Any:
        return _rounded(super().json_repn(options))


def summary(solution: Solution, translation: PyomoTranslation | None, options: Options) -> Results:
    """How the solve ended, and on what problem."""
    results = Results()
    solver, problem = results.solver, results.problem
    solver.name = "chubanov"
    solver.status, solver.termination_condition, solver.message = _ENDINGS[solution.status]
    if solution.repairs:
        solver.message += " That holds after the moves in solution.repairs."
    solver.termination_message = solver.message
    solver.time = solver.wallclock_time = sum(solution.stats.seconds.values())
    if translation is not None:
        data = translation.data
        problem.name = data.name
        problem.sense = pyo.maximize if data.maximise else pyo.minimize
        problem.number_of_objectives = int(translation.objective is not None)
        problem.number_of_constraints, problem.number_of_variables = data.matrix.shape
        problem.number_of_nonzeros = len(data.matrix.values)
        problem.number_of_integer_variables = len(data.integers)
        ends = ("lower_bound", "upper_bound") if data.maximise else ("upper_bound", "lower_bound")
        for end, number in zip(ends, (solution.objective, solution.bound), strict=True):
            if number is not None:
                setattr(problem, end, _stored(number, options))
    if solution._integer:
        solver.statistics.branch_and_bound.number_of_created_subproblems = solution.stats.nodes
    return results


def counts_as_optimal(solution: Solution) -> bool:
    """To Pyomo, a solver that has closed the gap as far as it was asked to has found an optimum."""
    return solution.status in (Status.OPTIMAL, Status.GAP_LIMIT)


def require_optimum(solution: Solution) -> None:
    if not counts_as_optimal(solution):
        raise NoOptimalSolutionError(f"There is no optimal solution. {_ENDINGS[solution.status][2]}")


def add_solution(
    results: Results, solution: Solution, translation: PyomoTranslation, options: Options, suffixes: set[str]
) -> None:
    """Add the best point, with the suffixes that the model imports and those in `suffixes`."""
    data, symbols, entry = translation.data, SymbolMap(), PyomoSolution()
    assert solution.objective is not None
    entry.status = SolutionStatus.optimal if counts_as_optimal(solution) else SolutionStatus.stoppedByLimit
    entry.gap = None if solution.bound is None else _stored(abs(solution.objective - solution.bound), options)
    wanted = _imported_suffixes(translation.model) | suffixes
    if solution._integer:
        wanted -= {"dual", "rc"}

    columns = translation.loaded_columns
    symbols.addSymbols((translation.variables[column], data.variables[column]) for column in columns)
    values = stored_numbers(solution.values.vector, options.write_back)
    entry.variable = {data.variables[column]: {"Value": values[column]} for column in columns}
    if "rc" in wanted:
        _attach(entry.variable, "Rc", data.variables, solution.reduced_costs.vector, options)

    rows = [k for k, limits in enumerate(zip(data.row_lower, data.row_upper, strict=True)) if limits != (None, None)]
    symbols.addSymbols((translation.constraints[row], data.constraints[row]) for row in rows)
    if wanted & {"dual", "slack"}:
        entry.constraint = {data.constraints[row]: {} for row in rows}
    if "dual" in wanted:
        _attach(entry.constraint, "Dual", data.constraints, solution.duals.vector, options)
    if "slack" in wanted:
        _attach(entry.constraint, "Slack", data.constraints, _slacks(data, solution.values.vector), options)

    if translation.objective is not None:
        symbols.addSymbol(translation.objective, translation.objective_name)
        entry.objective[translation.objective_name] = {"Value": _stored(solution.objective, options)}
    entry._cuid = False
    results.solution.insert(entry)
    if isinstance(translation.model, IBlock):
        entry.symbol_map, entry.default_variable_value = symbols, None
    else:
        results._smap = symbols


def load(results: Results, model: Any) -> None:
    """Move the point from the results into the model. Without one, warn as Pyomo does and change no value."""
    if not len(results.solution):
        logging.getLogger("pyomo.solvers").warning("No values were loaded into the model. %s", results.solver.message)
        if isinstance(getattr(model, "solutions", None), ModelSolutions):
            model.solutions.clear(clear_symbol_maps=False)
    elif isinstance(model, IBlock):
        model.load_solution(results.solution(0))
    else:
        (model.solutions if isinstance(model, pyo.Model) else ModelSolutions(model)).load_from(results)
    results.solution.clear()


def matching_suffixes(patterns: Iterable[str] | None) -> set[str]:
    """Those of our suffixes that one of Pyomo's patterns asks for."""
    try:
        asked = [re.compile(each) for each in ([patterns] if isinstance(patterns, str) else patterns or ())]
        return {name for name in ("dual", "rc", "slack") if any(each.match(name) for each in asked)}
    except (TypeError, re.error):
        raise OptionError(f"suffixes must be a list of names or regular expressions, not {patterns!r}") from None


def _imported_suffixes(model: Any) -> set[str]:
    if isinstance(model, IBlock):
        return {suffix.storage_key for suffix in import_suffix_generator(model)}
    return {name for name, _ in active_import_suffix_generator(model)}


def _stored(number: Fraction, options: Options) -> Fraction | float:
    return number if options.write_back == "fraction" else nearest_float(number)


def _attach(entries: dict[str, Any], suffix: str, names: Iterable[str], vector: Vector, options: Options) -> None:
    for name, number in zip(names, stored_numbers(vector, options.write_back), strict=True):
        if name in entries:
            entries[name][suffix] = number


def _slacks(data: ProblemData, values: Vector) -> Vector:
    """Pyomo's convention: the limit less the body, where the limit of a range is the farther one."""
    scale = values.denominator
    slacks = (
        max((limit * scale - activity for limit in limits if limit is not None), key=abs, default=ZERO)
        for activity, *limits in zip(data.matrix.times(values.entries), data.row_lower, data.row_upper, strict=True)
    )
    return Vector(objects(slacks), scale)


def _rounded(tree: Any) -> Any:
    if isinstance(tree, dict):
        return {key: _rounded(branch) for key, branch in tree.items()}
    if isinstance(tree, list):
        return [_rounded(branch) for branch in tree]
    return nearest_float(tree) if isinstance(tree, Fraction) else tree
