"""Integer programs through Pyomo."""

from fractions import Fraction

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

import chubanov
from integer_models import crates, market_split, odd_sum
from models import in_pyomo


def test_values_are_whole_and_the_dual_suffixes_empty(solver):
    model = in_pyomo(crates())
    model.dual, model.rc, model.slack = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(3))
    solver.solve(model, options={"relax_integers": True})
    assert (model.chairs.value, len(model.dual)) == (Fraction(27, 7), 2)
    results = solver.solve(model)
    pyo.assert_optimal_termination(results)
    assert (model.chairs.value, model.tables.value, model.sawdust.value) == (4, 2, 1)
    assert (len(model.dual), len(model.rc), model.slack[model.wood]) == (0, 0, 0)
    assert results.problem.lower_bound == results.problem.upper_bound == Fraction(161, 10)
    chubanov.verify(model, solver.solution)


def test_no_whole_point(solver):
    model = in_pyomo(odd_sum())
    model.x.value = 1
    assert (solver.solve(model).solver.termination_condition, model.x.value) == ("infeasible", 1)


def test_a_range_of_whole_numbers_is_a_domain(solver):
    model = pyo.ConcreteModel()
    model.run, model.listed = pyo.RangeSet(2, 6), pyo.Set(initialize=[-1, 0, 1])
    model.x, model.y = pyo.Var(within=model.run), pyo.Var(within=model.listed)
    model.cap = pyo.Constraint(expr=2 * model.x + 4 * model.y <= 9)
    model.goal = pyo.Objective(expr=model.x + 3 * model.y, sense=pyo.maximize)
    solver.solve(model)
    assert (model.x.value, model.y.value) == (2, 1)


def two_jobs():
    model = pyo.ConcreteModel()
    model.first, model.second, model.end = (pyo.Var(bounds=(0, 10**7)) for _ in range(3))
    model.order = Disjunction(expr=[[model.first + 1 / 3 <= model.second], [model.second + 2 / 7 <= model.first]])
    model.ends = pyo.ConstraintList()
    model.ends.add(model.first + 1 / 3 <= model.end)
    model.ends.add(model.second + 2 / 7 <= model.end)
    model.span = pyo.Objective(expr=model.end)
    return model


@pytest.mark.parametrize("transformation", ["gdp.bigm", "gdp.hull"])
def test_a_disjunction(solver, transformation):
    model = two_jobs()
    pyo.TransformationFactory(transformation).apply_to(model)
    solver.solve(model)
    assert model.end.value == Fraction(13, 21)
    assert sorted(disjunct.indicator_var.value for disjunct in model.order.disjuncts) == [False, True]


def test_gdpopt_enumerates_with_our_solver():
    model = two_jobs()
    results = pyo.SolverFactory("gdpopt.enumerate").solve(
        model, mip_solver="chubanov", nlp_solver="chubanov", minlp_solver="chubanov", tee=True
    )
    assert (results.solver.termination_condition, model.end.value) == ("optimal", Fraction(13, 21))


@pytest.mark.parametrize("form", ["CC", "DCC", "DLOG", "LOG", "MC", "INC"])
def test_a_piecewise_function(solver, form):
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, 8)), pyo.Var()
    model.curve = pyo.Piecewise(
        model.y, model.x, pw_pts=[0, 2, 4, 6, 8], f_rule=[5, 1, 4, 0, 3], pw_constr_type="EQ", pw_repn=form
    )
    model.place = pyo.Constraint(expr=3 * model.x == 10)
    model.goal = pyo.Objective(expr=model.y)
    solver.solve(model)
    assert model.y.value == 3


def test_a_gap_is_reported_as_optimal_with_its_bounds(solver):
    model = in_pyomo(market_split())
    results = solver.solve(model, options={"relative_gap": 0.9}, raise_exception_on_nonoptimal_result=True)
    pyo.assert_optimal_termination(results)
    assert solver.solution.status == "gap_limit"
    assert 100 <= results.problem.lower_bound == solver.solution.bound < results.problem.upper_bound
    assert results.problem.upper_bound == pyo.value(model.goal) == solver.solution.objective


@pytest.mark.parametrize("status", ["maxTimeLimit", "userInterrupt"])
def test_the_best_point_is_loaded_at_a_limit(solver, stop_the_search, status):
    model = in_pyomo(market_split())
    stop_the_search(interrupt=status == "userInterrupt")
    results = solver.solve(model)
    assert (results.solver.status, results.solver.termination_condition) == ("aborted", status)
    assert pyo.value(model.goal) == solver.solution.objective == results.problem.upper_bound
    assert {variable.value for name, variable in model.component_map(pyo.Var).items() if name[0] == "x"} == {0, 1}


def test_the_users_values_are_the_first_point_only_on_request(first_points):
    model = in_pyomo(crates())
    for warmstart in (False, True):
        model.chairs.value, model.tables.value, model.sawdust.value = 3, None, 0.1
        pyo.SolverFactory("chubanov").solve(model, warmstart=warmstart)
        assert model.chairs.value == 4
    assert first_points == [None, [3, None, Fraction(1, 10)]]
