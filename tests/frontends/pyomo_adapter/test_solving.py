"""What a Pyomo user finds in the model and the results after a solve."""

import json
import math
import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from pyomo.opt import SolverStatus, TerminationCondition

import chubanov
from chubanov._records.fraction import Exact
from chubanov_engine.lp import driver

OPTIMUM = Fraction(16, 5)


def import_suffixes(model):
    model.dual, model.rc, model.slack = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(3))


@pytest.mark.parametrize("sign", [1, -1])
def test_values_and_suffixes(plan, solver, sign):
    plan.profit.set_value(sign * plan.profit.expr)
    plan.profit.sense = pyo.maximize if sign > 0 else pyo.minimize
    plan.floor = pyo.Constraint(expr=plan.x >= 1)
    plan.band = pyo.Constraint(expr=(0, plan.y, 2))
    import_suffixes(plan)
    results = solver.solve(plan)
    assert pyo.check_optimal_termination(results)
    assert results.problem.lower_bound == results.problem.upper_bound == sign * OPTIMUM
    assert (plan.x.value, plan.y.value, plan.z.value) == (Fraction(6, 5), Fraction(2, 5), 0)
    assert (type(plan.x.value), type(plan.x.value.numerator)) == (Exact, int)
    rows = plan.wood, plan.labour, plan.floor, plan.band
    assert [sign * plan.dual[row] for row in rows] == [Fraction(2, 5), Fraction(1, 5), 0, 0]
    assert [plan.slack[row] for row in rows] == [0, 0, Fraction(-1, 5), Fraction(8, 5)]
    assert solver.solution.slacks[plan.band] == Fraction(-2, 5)
    assert sign * plan.rc[plan.z] == Fraction(-7, 5)


def test_lookups_by_component(plan):
    plan.z.fix(0.5)
    plan.spare = pyo.Var(bounds=(3, 3), initialize=3)
    solution = chubanov.solve(plan)
    assert solution.values[plan.x] == solution.values["x"] == Fraction(13, 10)
    assert (solution.values[plan.z], solution.reduced_costs[plan.z]) == (Fraction(1, 2), Fraction(-7, 5))
    assert solution.values[plan.spare] == 3
    assert solution.duals[plan.wood] == Fraction(2, 5)
    assert plan.wood not in solution.values
    assert plan.clone().x not in solution.values
    assert plan.x.value is None


def test_fixed_and_unused_variables_keep_their_values(plan, solver):
    plan.z.domain = pyo.Binary
    plan.z.fix(0)
    plan.spare = pyo.Var(within=pyo.Integers, bounds=(0.5, 9.5), initialize=4)
    plan.undefined = pyo.Var()
    plan.undefined.fix(None)
    solver.solve(plan)
    assert solver.solution.objective == OPTIMUM
    assert (plan.z.value, plan.spare.value, plan.spare.stale, plan.x.stale) == (0, 4, True, False)
    assert solver.solution.values[plan.spare] in (1, 9)


def test_relaxed_integers(plan, solver):
    plan.x.domain = pyo.NonNegativeIntegers
    solver.solve(plan, options={"relax_integers": True})
    assert plan.x.value == Fraction(6, 5)


def test_changes_between_solves_are_seen(plan, solver):
    plan.cap = pyo.Param(initialize=1, mutable=True)
    plan.part = pyo.Block()
    plan.part.limit = pyo.Constraint(expr=plan.x <= plan.cap / 3)
    seen = []
    for change in (lambda: None, lambda: plan.cap.set_value(2), plan.part.deactivate, plan.labour.deactivate):
        change()
        solver.solve(plan)
        seen.append(plan.x.value)
    assert seen == [Fraction(1, 3), Fraction(2, 3), Fraction(6, 5), 2]


def test_abstract_model(solver):
    model = pyo.AbstractModel()
    model.items_ = pyo.Set()
    model.weight = pyo.Param(model.items_)
    model.x = pyo.Var(model.items_, bounds=(0, 1))
    model.fits = pyo.Constraint(rule=lambda m: pyo.sum_product(m.weight, m.x) <= 1)
    model.count = pyo.Objective(rule=lambda m: pyo.summation(m.x), sense=pyo.maximize)
    instance = model.create_instance({None: {"items_": {None: ["a", "b"]}, "weight": {"a": 0.6, "b": 0.7}}})
    solver.solve(instance)
    assert instance.x.extract_values() == {"a": 1, "b": Fraction(4, 7)}


def test_a_block_with_variables_from_outside(plan, solver):
    other = pyo.ConcreteModel()
    other.x = pyo.Var(bounds=(0, 1))
    plan.part = pyo.Block()
    plan.part.row = pyo.Constraint(expr=3 * plan.x + other.x >= 2)
    plan.part.goal = pyo.Objective(expr=plan.x)
    import_suffixes(plan.part)
    solver.solve(plan.part)
    assert dict(solver.solution.values) == {"x": Fraction(1, 3), "x#2": 1}
    assert (plan.x.value, other.x.value, plan.part.dual[plan.part.row]) == (Fraction(1, 3), 1, Fraction(1, 3))


def test_kernel_model(solver):
    block = pmo.block()
    block.p = pmo.parameter(3)
    block.x, block.y = pmo.variable(lb=0), pmo.variable(value=1, fixed=True)
    block.row = pmo.linear_constraint([block.x, block.y], [block.p, 0.1], ub=1)
    block.table = pmo.matrix_constraint(np.array([[1.0], [2.0]]), ub=5, x=[block.x])
    block.goal = pmo.objective(block.x, sense=pmo.maximize)
    block.dual = pmo.suffix(direction=pmo.suffix.IMPORT)
    solver.solve(block)
    assert block.x.value == solver.solution.values[block.x] == Fraction(3, 10)
    assert block.dual[block.row] == Fraction(1, 3)
    assert solver.solution.slacks[block.table[1]] == Fraction(22, 5)


def test_no_objective(plan, solver):
    plan.profit.deactivate()
    plan.exact = pyo.Constraint(expr=7 * plan.x == 1)
    assert pyo.check_optimal_termination(solver.solve(plan))
    assert (plan.x.value, solver.solution.objective) == (Fraction(1, 7), 0)


def test_loading_later(plan, solver):
    results = solver.solve(plan, load_solutions=False, suffixes=["dual"])
    assert plan.x.value is None
    assert results.solution(0).constraint["wood"] == {"Dual": Fraction(2, 5)}
    plan.solutions.load_from(results)
    assert plan.x.value == Fraction(6, 5)


def test_results_can_be_written_and_pickled(plan, solver, tmp_path):
    results = solver.solve(plan)
    plan.solutions.store_to(results)
    results.write(filename=str(tmp_path / "results.json"), format="json")
    assert json.loads((tmp_path / "results.json").read_text())["Solution"][1]["Variable"]["x"] == {"Value": 1.2}
    assert pickle.loads(pickle.dumps(results)).solution(0).variable["x"] == {"Value": Fraction(6, 5)}
    assert pickle.loads(pickle.dumps(plan)).x.value == Fraction(6, 5)


def test_float_write_back(plan, solver):
    import_suffixes(plan)
    solver.solve(plan, options={"write_back": "float"})
    assert [(type(each), each) for each in (plan.x.value, plan.dual[plan.wood])] == [(float, 1.2), (float, 0.4)]
    assert solver.solution.objective == OPTIMUM


def test_a_value_beyond_floats(solver, capsys):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 10**5000))
    model.goal = pyo.Objective(expr=model.x, sense=pyo.maximize)
    solver.solve(model, tee=True)
    assert model.x.value == 10**5000
    assert "1" + "0" * 5000 in capsys.readouterr().out
    with pytest.warns(chubanov.ChubanovWarning, match="too large for a float"):
        solver.solve(model, options={"write_back": "float"})
    assert model.x.value == math.inf


def test_infeasible_warns_and_loads_nothing(plan, solver, caplog):
    plan.x.value = 9
    plan.order = pyo.Constraint(expr=plan.x >= 2)
    results = solver.solve(plan)
    assert results.solver.status == SolverStatus.warning
    assert results.solver.termination_condition == TerminationCondition.infeasible
    assert solver.solution.farkas[plan.order] > 0 > solver.solution.farkas[plan.labour]
    assert plan.x.value == 9
    assert "Proved infeasible" in caplog.text


def test_unbounded(plan, solver):
    plan.wood.deactivate()
    plan.labour.deactivate()
    assert solver.solve(plan).solver.termination_condition == TerminationCondition.unbounded
    assert solver.solution.ray[plan.x] + solver.solution.ray[plan.y] > solver.solution.ray[plan.z]
    assert plan.x.value is None


@pytest.mark.parametrize("keywords", [{"timelimit": 0}, {"options": {"time_limit": 0}}, {"options": "timelimit=0"}])
def test_time_limit(plan, solver, keywords):
    results = solver.solve(plan, **keywords)
    assert results.solver.status == SolverStatus.aborted
    assert results.solver.termination_condition == TerminationCondition.maxTimeLimit
    assert plan.x.value is None


def test_interrupt(plan, solver, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(driver, "solve", interrupted)
    assert solver.solve(plan).solver.termination_condition == TerminationCondition.userInterrupt
    assert plan.x.value is None


def test_options_of_a_call_do_not_outlast_it(plan):
    with pyo.SolverFactory("chubanov", options={"write_back": "float"}) as solver:
        solver.solve(plan, options_string="write_back=fraction")
        assert type(plan.x.value) is Exact
        solver.solve(plan)
        assert type(plan.x.value) is float
        solver.options["write_back"] = "fraction"
        solver.solve(plan, symbolic_solver_labels=True, warmstart=True)
        assert type(plan.x.value) is Exact


def test_logs(plan, solver, capsys, tmp_path, monkeypatch):
    solver.solve(plan)
    assert capsys.readouterr().out == ""
    solver.solve(plan, tee=True, logfile=tmp_path / "solve.log")
    assert "16/5" in (tmp_path / "solve.log").read_text() == capsys.readouterr().out
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    solver.solve(plan, keepfiles=True, report_timing=True)
    printed = capsys.readouterr().out
    assert "seconds in stage read" in printed
    assert "16/5" in Path(printed.split("'")[1]).read_text()


def test_the_solver_describes_itself(solver):
    assert solver.available()
    assert solver.has_capability("linear")
    assert solver.has_capability("integer")
    assert solver.has_capability("sos1")
    assert ".".join(map(str, solver.version())) == chubanov.__version__
