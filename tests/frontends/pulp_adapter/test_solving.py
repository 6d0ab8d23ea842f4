"""What a PuLP user finds in the problem and the solver after a solve, in PuLP 3 and in PuLP 4."""

import gzip
import math
from decimal import Decimal
from fractions import Fraction

import pulp
import pytest

import chubanov
from chubanov import ChubanovSolver
from chubanov._translate.pulp.versions import PULP_4
from chubanov_engine.lp import driver
from support import needs_public_data, netlib_optimum, netlib_path

only_pulp_3 = pytest.mark.skipif(PULP_4, reason="PuLP 4 stores only doubles")


def stored(*numbers):
    return [float(Fraction(each)) if PULP_4 else Fraction(each) for each in numbers]


def code(outcome):
    return outcome.status if PULP_4 else outcome


@pytest.mark.parametrize("sign", [1, -1])
def test_values_duals_and_slacks(plan, solver, sign):
    plan.problem.objective = sign * plan.problem.objective
    plan.problem.sense = pulp.LpMaximize if sign > 0 else pulp.LpMinimize
    outcome = plan.problem.solve(solver)
    assert code(outcome) == 1
    assert solver.solution.objective == sign * Fraction(8, 5)
    assert [outcome.objective if PULP_4 else pulp.value(plan.problem.objective)] == stored(sign * Fraction(8, 5))
    assert [plan.x.varValue, plan.y.varValue, plan.z.varValue] == stored("6/5", "2/5", 0)
    assert [sign * variable.dj for variable in (plan.x, plan.y, plan.z)] == stored(0, 0, "-7/5")
    assert [sign * row.pi for row in plan.rows] == stored("2/5", "1/5", 0)
    assert [row.slack for row in plan.rows] == stored(0, 0, "-1/5")


def test_lookups_by_object(plan):
    cap = plan.y <= 1
    plan.problem += cap, "cap"
    solution = chubanov.solve(plan.problem)
    assert [solution.values[variable] for variable in plan.problem.variables()] == [Fraction(6, 5), Fraction(2, 5), 0]
    assert [solution.duals[row] for row in plan.problem.constraints()] == [Fraction(2, 5), Fraction(1, 5), 0, 0]
    assert solution.slacks[cap] == solution.slacks["cap"] == Fraction(3, 5)
    assert pulp.LpProblem("other").add_variable("stranger") not in solution.values
    assert plan.x not in solution.duals
    assert plan.x.varValue is None


def test_repeated_names_are_told_apart(solver):
    problem = pulp.LpProblem("twins")
    twins = [problem.add_variable(name, low) for low, name in enumerate(["x", "x", "x#2"])]
    problem += pulp.lpSum(twins)
    problem.solve(solver)
    assert dict(solver.solution.values) == {"x": 0, "x#3": 1, "x#2": 2}
    assert [solver.solution.values[twin] for twin in twins] == [twin.varValue for twin in twins] == [0, 1, 2]


@pytest.mark.parametrize("constant", [None, 5])
def test_missing_or_constant_objective(solver, constant):
    problem = pulp.LpProblem("feasibility")
    x = problem.add_variable("x")
    if constant is not None:
        problem += constant
    problem += 7 * x == 1
    for _ in range(2):
        assert code(problem.solve(solver)) == 1
        assert dict(solver.solution.values) == {"x": Fraction(1, 7)}
        assert solver.solution.objective == (constant or 0)
        assert (problem.objective if constant is None else pulp.value(problem.objective)) == constant


def test_decimals_and_thirds(solver):
    problem = pulp.LpProblem("thirds", pulp.LpMaximize)
    x = problem.add_variable("x")
    problem += 0.1 * x
    problem += x / 3 <= 0.7
    problem.solve(solver)
    assert solver.solution.objective == Fraction(21, 100)


@pytest.mark.skipif(not PULP_4, reason="only PuLP 4 divides by multiplying with a rounded reciprocal")
def test_noise_from_division_is_reported_and_can_be_snapped(solver):
    problem = pulp.LpProblem("division", pulp.LpMaximize)
    x = problem.add_variable("x")
    problem += x
    problem += 5 * x / 3 <= 1, "row"
    with pytest.warns(chubanov.ChubanovWarning, match="constraint 'row'.*would read 5/3") as caught:
        problem.solve(solver)
    assert caught[0].filename == __file__
    assert chubanov.solve(problem, floats="snap").objective == Fraction(3, 5)


@only_pulp_3
def test_exact_types_are_kept(solver):
    problem = pulp.LpProblem("exact", pulp.LpMaximize)
    x, y = problem.add_variable("x", 0, 10**30 + 1), problem.add_variable("y", 0, Decimal("0.1"))
    problem += Fraction(1, 10**20 + 1) * x + y
    problem.solve(solver)
    assert pulp.value(problem.objective) == Fraction(10**30 + 1, 10**20 + 1) + Fraction(1, 10)


def test_float_write_back(plan):
    plan.problem.solve(ChubanovSolver(msg=False, write_back="float"))
    assert [(type(each), each) for each in (plan.x.varValue, plan.rows[0].pi)] == [(float, 1.2), (float, 0.4)]


def test_a_value_beyond_floats():
    problem = pulp.LpProblem("vast", pulp.LpMaximize)
    x = problem.add_variable("x")
    problem += x
    problem += 1e-200 * x <= 1e200
    solver = ChubanovSolver(msg=False, write_back="float")
    with pytest.warns(chubanov.ChubanovWarning, match="too large for a float"):
        problem.solve(solver)
    assert (x.varValue, solver.solution.objective) == (math.inf, 10**400)


def test_infeasible_clears_the_earlier_answer(plan, solver):
    plan.problem.solve(solver)
    plan.problem += plan.x >= 2, "order"
    assert code(plan.problem.resolve()) == -1
    assert solver.solution.farkas["order"] > 0
    assert plan.x.varValue is None
    assert all(math.isnan(each) if PULP_4 else each is None for each in (plan.z.dj, plan.rows[0].pi))


def test_unbounded(plan, solver):
    plan.z.lowBound = None
    assert code(plan.problem.solve(solver)) == -2
    assert solver.solution.ray[plan.z] < 0


def test_time_limit(plan):
    outcome = plan.problem.solve(ChubanovSolver(msg=False, timeLimit=0))
    if PULP_4:
        assert (outcome.status, outcome.has_solution) == (pulp.LpSolveStatus.TimeLimit, False)
    else:
        assert (outcome, plan.problem.sol_status) == (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound)


def test_interrupt(plan, solver, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(driver, "solve", interrupted)
    assert code(plan.problem.solve(solver)) == (pulp.LpSolveStatus.Interrupted if PULP_4 else pulp.LpStatusNotSolved)
    assert solver.solution.status == "interrupted"


def test_resolve_sees_changes(plan, solver):
    plan.problem.solve(solver)
    plan.rows[0].changeRHS(3)
    plan.problem.resolve()
    assert solver.solution.objective == 2


def test_integers_that_leave_a_linear_program(plan, solver):
    plan.x.cat = pulp.LpInteger
    plan.problem.solve(ChubanovSolver(msg=False, mip=False))
    assert [plan.x.varValue] == stored("6/5")
    plan.x.lowBound = plan.x.upBound = 1
    plan.problem.add_variable("unused", 0.5, None, pulp.LpInteger)
    plan.problem.solve(solver)
    assert (solver.solution.objective, solver.solution.duals["wood"]) == (Fraction(3, 2), Fraction(1, 2))
    assert plan.problem.valid()


@pytest.mark.parametrize(("level", "optimum"), [(1, 7), (2, Fraction(42, 5))])
def test_sets(level, optimum, solver):
    problem = pulp.LpProblem("sets", pulp.LpMaximize)
    x, y, z, idle = (problem.add_variable(name, 0) for name in ("x", "y", "z", "idle"))
    problem += x + y + z
    problem += x + 5 * y <= 12
    problem += x <= 7
    problem += z <= 6
    members = {x: 1, z: 3, y: 2, idle: 4}
    if PULP_4:
        problem.add_sos_group(getattr(pulp._rustcore.SosKind, f"Sos{level}"), "one", members)
    else:
        getattr(problem, f"sos{level}")["one"] = members
    problem.solve(solver)
    assert solver.solution.objective == optimum
    assert (x.varValue, idle.varValue) == (7 if level == 1 else 0, 0)


@only_pulp_3
def test_nan_is_refused(plan, solver):
    plan.y.upBound = math.nan
    with pytest.raises(chubanov.ModelError, match="variable 'y' holds NaN"):
        plan.problem.solve(solver)


def test_a_refusal_leaves_a_missing_objective_missing(solver):
    problem = pulp.LpProblem("whole")
    x = problem.add_variable("x")
    problem += x >= 1
    x.varValue = 4
    with pytest.raises(chubanov.OptionError):
        problem.solve(solver, floats="exact")
    assert (problem.objective, x.varValue) == (None, 4)


@pytest.mark.parametrize("keywords", [{"gaprel": 0.1}, {"floats": "exact"}, {"timeLimit": -1}, {"options": ["snap"]}])
def test_a_bad_option_is_refused_at_once(keywords):
    with pytest.raises(chubanov.OptionError):
        ChubanovSolver(**keywords)


def test_settings_survive_copies(plan):
    solver = pulp.getSolver("chubanov", msg=False, timeLimit=60, options=["arithmetic=exact"], write_back="float")
    for twin in (solver.copy(), pulp.getSolverFromDict(solver.toDict())):
        assert twin.toDict() == solver.toDict()
        plan.problem.solve(twin)
        assert (plan.x.varValue, twin.solution.stats.precision_bits) == (1.2, 0)


def test_logs(plan, capsys, tmp_path):
    plan.problem.solve(ChubanovSolver(msg=False, logPath=str(tmp_path / "solve.log")))
    assert "8/5" in (tmp_path / "solve.log").read_text()
    assert capsys.readouterr().out == ""
    plan.problem.solve(ChubanovSolver())
    assert "8/5" in capsys.readouterr().out


@needs_public_data
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("name", ["afiro", "sc50a", "kb2"])
def test_netlib_through_pulps_own_reader(name, tmp_path):
    (tmp_path / "model.mps").write_bytes(gzip.decompress(netlib_path(name).read_bytes()))
    _, problem = pulp.LpProblem.fromMPS(str(tmp_path / "model.mps"))
    solver = ChubanovSolver(msg=False, start="none")
    problem.solve(solver)
    assert solver.solution.objective == netlib_optimum(name)
