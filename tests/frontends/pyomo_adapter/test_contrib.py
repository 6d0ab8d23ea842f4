"""Pyomo's newer solver interface, and the keywords that scripts bring from it."""

import io
from fractions import Fraction

import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition

import chubanov


def test_config_and_results(plan):
    plan.dual, log = pyo.Suffix(direction=pyo.Suffix.IMPORT), io.StringIO()
    solver = SolverFactory("chubanov")
    solver.config.solver_options["start"] = "barrier"
    solver.config.threads = 2
    results = solver.solve(plan, tee=log, time_limit=60)
    assert (solver.available(), solver.name, solver.config.time_limit) == (
        solver.available().FullLicense,
        "chubanov",
        None,
    )
    assert results.termination_condition == TerminationCondition.convergenceCriteriaSatisfied
    assert (results.solution_status, results.incumbent_objective, results.objective_bound) == (
        SolutionStatus.optimal,
        3.2,
        3.2,
    )
    assert (plan.x.value, plan.x.stale, plan.dual[plan.wood]) == (Fraction(6, 5), False, Fraction(2, 5))
    assert results.solution_loader.get_reduced_costs([plan.z])[plan.z] == Fraction(-7, 5)
    assert (results.extra_info.solution, solver.solution.stats.start) == (solver.solution, "barrier")
    assert "16/5" in results.solver_log == log.getvalue()
    assert results.timing_info.wall_time > 0


def test_loading_later(plan):
    results = SolverFactory("chubanov").solve(plan, load_solutions=False, solver_options={"write_back": "float"})
    assert plan.x.value is None
    results.solution_loader.load_vars([plan.y])
    assert (plan.x.value, plan.y.value, results.solution_loader.get_duals()[plan.labour]) == (None, 0.4, 0.2)


def test_no_optimum(plan):
    plan.order, solver = pyo.Constraint(expr=plan.x >= 2), SolverFactory("chubanov")
    with pytest.raises(util.NoOptimalSolutionError):
        solver.solve(plan)
    solver.config.raise_exception_on_nonoptimal_result = False
    with pytest.raises(util.NoFeasibleSolutionError):
        solver.solve(plan)
    results = solver.solve(plan, load_solutions=False)
    assert results.termination_condition == TerminationCondition.provenInfeasible
    assert (results.solution_status, results.incumbent_objective) == (SolutionStatus.noSolution, None)
    with pytest.raises(util.NoSolutionError):
        results.solution_loader.load_vars()
    assert solver.solve(plan, load_solutions=False, time_limit=0).termination_condition.name == "maxTimeLimit"


def test_an_integer_program_has_no_duals(plan):
    plan.x.domain, plan.dual = pyo.Integers, pyo.Suffix(direction=pyo.Suffix.IMPORT)
    results = SolverFactory("chubanov").solve(plan, rel_gap=0, warmstart_discrete_vars=True)
    assert (plan.x.value, plan.y.value, len(plan.dual)) == (1, Fraction(1, 2), 0)
    with pytest.raises(util.NoDualsError):
        results.solution_loader.get_duals()


def test_a_misspelt_option_is_an_error(plan, solver):
    for each in (SolverFactory("chubanov"), solver):
        with pytest.raises(chubanov.OptionError, match="did you mean 'repair'"):
            each.solve(plan, solver_options={"repiar": 1e-9})


def test_the_older_interface_takes_the_newer_keywords(plan, solver):
    keywords = {"raise_exception_on_nonoptimal_result": True, "skip_trivial_constraints": True, "threads": 4}
    results = solver.solve(plan, solver_options={"write_back": "float"}, **keywords)
    assert (plan.y.value, type(solver).__name__) == (0.4, "PyomoSolver")
    assert results.solver.time == sum(solver.solution.stats.seconds.values()) > 0
    plan.order = pyo.Constraint(expr=plan.x >= 2)
    with pytest.raises(util.NoOptimalSolutionError, match="infeasible"):
        solver.solve(plan, **keywords)
    assert solver.solve(plan, raise_exception_on_nonoptimal_result=False).solver.termination_condition == "infeasible"
