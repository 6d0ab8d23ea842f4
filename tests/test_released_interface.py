"""What release 0.1.0 documented keeps working: every name, argument, option value, count, flag and exit code.

This file passes on that release itself, and uses nothing else in the repository. It says what works, never that
nothing was added, so a later change has no reason to edit it.
"""

import inspect
import io
import json
import os
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pulp
import pyomo.environ as pyo
import pytest

import chubanov
from chubanov import Constraint, Problem, Variable

NO_DEFAULT = inspect.Parameter.empty
# The positional arguments in their order, then the keywords, each with its default. `...` is a default not promised.
SIGNATURES = {
    "solve": ({"model": NO_DEFAULT}, {"previous": None, "log": False}),
    "read": ({"path": NO_DEFAULT, "format": None}, {}),
    "verify": ({"model": NO_DEFAULT, "solution": NO_DEFAULT}, {"floats": "auto", "relax_integers": False}),
    "solve_many": ({"problems": NO_DEFAULT}, {"executor": None, "progress": False}),
    "linprog": (
        {"c": NO_DEFAULT, "A_ub": None, "b_ub": None, "A_eq": None, "b_eq": None, "bounds": (0, None)}
        | {"method": "highs", "callback": None, "options": None, "x0": None, "integrality": None},
        {},
    ),
    "max_margin": (
        {"points": NO_DEFAULT, "labels": NO_DEFAULT, "intercept": True},
        {"floats": "auto", "time_limit": None},
    ),
    "positive_solution": ({"A": NO_DEFAULT}, {"floats": "auto", "time_limit": None}),
    "positive_direction": ({"A": NO_DEFAULT}, {"floats": "auto", "time_limit": None}),
    "ChubanovSolver": ({"mip": True, "msg": True, "options": None, "timeLimit": None}, {}),
    "Variable": ({"lower": 0, "upper": None, "integer": False}, {}),
    "Constraint": ({"terms": NO_DEFAULT, "lower": None, "upper": None}, {}),
    "Problem": (
        {},
        {"variables": ..., "constraints": ..., "objective": ..., "sense": "min", "constant": 0, "name": ""}
        | {"floats": "auto"},
    ),
    "Problem.write": ({"self": NO_DEFAULT, "path": NO_DEFAULT, "format": None}, {}),
    "Solution.conflict": ({"self": NO_DEFAULT}, {}),
    "Solution.plot": ({"self": NO_DEFAULT, "path": None}, {}),
    "Solution.save": ({"self": NO_DEFAULT, "path": NO_DEFAULT}, {}),
    "Solution.load": ({"path": NO_DEFAULT}, {}),
}
ERRORS = ["ChubanovError", "ModelError", "OptionError", "FormatError", "ProofError", "ChubanovWarning"]
CHOICES = {
    "start": ["auto", "none", "highs", "barrier"],
    "arithmetic": ["auto", "exact"],
    "method": ["slide-and-jump", "equidistant", "edges"],
    "subsolver": ["chubanov", "recurrent-simplex", "recurrent-perceptron", "newton", "kaczmarz"],
    "floats": ["auto", "decimal", "binary", "snap"],
    "write_back": ["fraction", "float"],
}
CHOSEN = [(name, value) for name, values in CHOICES.items() for value in values]
OPTIONS = [*CHOSEN, ("time_limit", None), ("time_limit", 600), ("time_limit", 600.5)]
OPTIONS += [(name, value) for name in ("relax_integers", "trace") for value in (False, True)]
COUNTS = ["highs_runs", "barrier_steps", "sharpenings", "rounds", "walks", "exact_walks", "slides", "jumps"]
COUNTS += ["subsolver_calls", "rescalings", "hand_overs", "precision_bits"]
NO_TIME = 1e-9

OPTIMUM, VALUES = F(113, 7), {"chairs": F(27, 7), "tables": F(16, 7), "stools": 0}
DUALS = {"wood": F(10, 7), "time": F(1, 7)}


def plan(integer=False):
    return Problem(
        sense="max",
        objective={"chairs": 3, "tables": 2, "stools": 1},
        variables=dict.fromkeys(VALUES, Variable(integer=integer)),
        constraints={
            "wood": Constraint({"chairs": 2, "tables": 1, "stools": 1}, upper=10),
            "time": Constraint({"chairs": 1, "tables": 4, "stools": 3}, upper=13),
        },
    )


def rush():
    variables = {"day": Variable(0, 30), "night": Variable(0, 25)}
    return Problem(variables=variables, constraints={"orders": Constraint({"day": 1, "night": 1}, lower=60)})


def endless():
    return Problem(variables=["x"], objective={"x": -1}, constraints={"floor": Constraint({"x": 1}, lower=1)})


def pyomo_plan(domain=pyo.NonNegativeReals):
    m = pyo.ConcreteModel()
    m.chairs, m.tables, m.stools = (pyo.Var(within=domain) for _ in VALUES)
    m.profit = pyo.Objective(expr=3 * m.chairs + 2 * m.tables + m.stools, sense=pyo.maximize)
    m.wood = pyo.Constraint(expr=2 * m.chairs + m.tables + m.stools <= 10)
    m.time = pyo.Constraint(expr=m.chairs + 4 * m.tables + 3 * m.stools <= 13)
    return m


def pulp_plan(category="Continuous"):
    problem = pulp.LpProblem("plan", pulp.LpMaximize)
    chairs, tables, stools = (
        getattr(problem, "add_variable", pulp.LpVariable)(name, 0, cat=category) for name in VALUES
    )
    problem += 3 * chairs + 2 * tables + stools
    problem += 2 * chairs + tables + stools <= 10, "wood"
    problem += chairs + 4 * tables + 3 * stools <= 13, "time"
    return problem, chairs


class Interrupting(io.StringIO):
    """A log's stream, at which Ctrl-C arrives with the first line."""

    def write(self, text):
        if not self.tell():
            super().write(text)
            raise KeyboardInterrupt
        return super().write(text)


# Names and arguments


def test_every_name_is_exported():
    names = {name.partition(".")[0] for name in SIGNATURES} | {"Status", *ERRORS}
    assert names <= set(chubanov.__all__) & set(dir(chubanov))
    assert all(hasattr(chubanov, name) for name in names)
    assert isinstance(chubanov.__version__, str)


@pytest.mark.parametrize("name", SIGNATURES)
def test_arguments_keep_their_names_places_and_defaults(name):
    function = chubanov
    for part in name.split("."):
        function = getattr(function, part)
    positional, keywords = SIGNATURES[name]
    signature = inspect.signature(function)
    assert list(signature.parameters)[: len(positional)] == list(positional)
    signature.bind(*positional, **keywords)
    signature.bind(**positional, **keywords)
    signature.bind(*(each for each, default in positional.items() if default is NO_DEFAULT))
    for argument, default in (positional | keywords).items():
        assert default is ... or signature.parameters[argument].default == default


def test_errors_keep_their_bases_and_causes(tmp_path):
    for error in (chubanov.ModelError, chubanov.OptionError, chubanov.FormatError):
        assert issubclass(error, chubanov.ChubanovError) and issubclass(error, ValueError)
    assert issubclass(chubanov.ProofError, chubanov.ChubanovError) and issubclass(chubanov.ChubanovWarning, Warning)
    with pytest.raises(chubanov.ModelError):
        Problem(variables=["x"], objective={"x": float("nan")})
    for options in ({"no_such_option": 1}, {"start": "no such start"}):
        with pytest.raises(chubanov.OptionError):
            chubanov.solve(plan(), **options)
    (tmp_path / "short.lp").write_text("Minimize\n x\nSubject To\n x >=")
    with pytest.raises(chubanov.FormatError):
        chubanov.read(tmp_path / "short.lp")
    with pytest.raises(chubanov.ProofError):
        chubanov.verify(rush(), chubanov.solve(plan()))


# Problems and solutions


def test_a_problem_gives_everything_back_and_cannot_be_changed():
    problem = Problem(
        name="mix",
        sense="max",
        objective={"x": Decimal(1), "y": 0.1},
        constant=np.int64(5),
        variables={"x": Variable(0, F(7, 3), True), "y": Variable(None, float("inf"))},
        constraints={"band": Constraint({"x": 3, "y": 2}, lower=1, upper=8)},
    )
    assert (problem.name, problem.sense, problem.constant) == ("mix", "max", 5)
    assert dict(problem.objective) == {"x": 1, "y": F(1, 10)}
    assert [(v.lower, v.upper, v.integer) for v in problem.variables.values()] == [
        (0, F(7, 3), True),
        (None, None, False),
    ]
    band = problem.constraints["band"]
    assert (dict(band.terms), band.lower, band.upper) == ({"x": 3, "y": 2}, 1, 8)
    assert all(isinstance(number, F) for number in (problem.constant, problem.objective["y"], band.lower))
    parts = ("name", "sense", "objective", "constant", "variables", "constraints")
    assert Problem(**{part: getattr(problem, part) for part in parts}) == pickle.loads(pickle.dumps(problem)) == problem
    assert chubanov.solve(problem, relax_integers=True).objective == F(443, 60)
    with pytest.raises(AttributeError):
        problem.sense = "min"


def test_floats_are_read_by_the_chosen_rule():
    def read(number, floats):
        return Problem(variables=["x"], objective={"x": number}, floats=floats).objective["x"]

    assert [read(1 / 3, rule) for rule in CHOICES["floats"]] == [F(1, 3), F("0.3333333333333333"), F(1 / 3), F(1, 3)]
    assert read(0.1 + 0.2, "snap") == F(3, 10)
    with pytest.warns(chubanov.ChubanovWarning):
        assert read(0.1 + 0.2, "auto") == F("0.30000000000000004")


def test_an_optimum():
    solution = chubanov.solve(plan())
    assert isinstance(solution, chubanov.Solution) and isinstance(solution.status, chubanov.Status)
    for each in (solution, pickle.loads(pickle.dumps(solution))):
        assert (each.status, each.objective, dict(each.values), dict(each.duals)) == ("optimal", OPTIMUM, VALUES, DUALS)
        assert dict(each.reduced_costs) == {"chairs": 0, "tables": 0, "stools": F(-6, 7)}
        assert (dict(each.slacks), each.farkas, each.ray, each.trace) == ({"wood": 0, "time": 0}, None, None, None)
        assert dict(each.cost_ranges) == {"chairs": (F(1, 2), 4), "tables": (F(3, 2), 12), "stools": (None, F(13, 7))}
        assert dict(each.limit_ranges) == {"wood": (F(13, 4), 26), "time": (5, 40)}
        numbers = [each.objective, *each.values.values(), *each.duals.values(), *each.limit_ranges["wood"]]
        assert all(isinstance(number, F) for number in numbers)
        assert chubanov.verify(plan(), each) is None
    assert str(solution.objective) == "113/7"
    assert all("113/7" in text for text in (str(solution), repr(solution), solution._repr_html_()))
    with pytest.raises(chubanov.ChubanovError):
        solution.conflict()


def test_an_infeasible_problem():
    solution = chubanov.solve(rush())
    assert (solution.status, solution.objective, dict(solution.values), solution.ray) == ("infeasible", None, {}, None)
    assert solution.farkas["orders"] > 0
    conflict = solution.conflict()
    assert (conflict.constraints, conflict.bounds) == ({"orders": "lower"}, {"day": "upper", "night": "upper"})
    assert conflict.gap == 5 and "orders" in str(conflict)
    with pytest.raises(chubanov.ChubanovError):
        solution.cost_ranges["day"]


def test_an_unbounded_problem():
    solution = chubanov.solve(endless())
    assert (solution.status, solution.objective, solution.farkas, dict(solution.duals)) == ("unbounded", None, None, {})
    assert solution.values["x"] >= 1 and solution.ray["x"] > 0


def test_the_statuses_that_claim_nothing(monkeypatch):
    late = chubanov.solve(plan(), time_limit=NO_TIME)
    monkeypatch.setattr(sys, "stdout", Interrupting())
    stopped = chubanov.solve(plan(), log=True)
    assert [(each.status, each.objective) for each in (late, stopped)] == [("time_limit", None), ("interrupted", None)]
    for name in ("optimal", "infeasible", "unbounded", "time_limit", "interrupted"):
        assert chubanov.Status(name) is getattr(chubanov.Status, name.upper())
        assert str(chubanov.Status(name)) == name


@pytest.mark.parametrize(("name", "value"), OPTIONS)
def test_every_option_value_through_every_door(name, value):
    assert chubanov.solve(plan(), **{name: value}).objective == OPTIMUM
    assert chubanov.solve_many([plan()], **{name: value})[0].objective == OPTIMUM
    assert chubanov.linprog([1], [[-3]], [-1], options={name: value}).fun == F(1, 3)
    for_pyomo, for_pulp = pyo.SolverFactory("chubanov"), chubanov.ChubanovSolver(msg=False, **{name: value})
    for_pyomo.solve(pyomo_plan(), options={name: value})
    pulp_plan()[0].solve(for_pulp)
    assert for_pyomo.solution.objective == for_pulp.solution.objective == OPTIMUM


def test_the_counts():
    stats = {start: chubanov.solve(plan(), start=start).stats for start in CHOICES["start"]}
    assert [each.start for each in stats.values()] == ["none", "none", "highs", "barrier"]
    for each in stats.values():
        assert all(isinstance(getattr(each, count), int) for count in COUNTS)
        assert each.rounds > 0 and each.seconds and all(seconds >= 0 for seconds in each.seconds.values())
    walked = stats["none"]
    assert walked.walks > 0 and walked.slides + walked.jumps > 0 and walked.highs_runs == walked.barrier_steps == 0
    assert stats["highs"].highs_runs > 0 and stats["barrier"].barrier_steps > 0
    exact = chubanov.solve(plan(), arithmetic="exact").stats
    assert exact.exact_walks == exact.walks > 0 == exact.precision_bits
    assert chubanov.solve(plan(), previous=chubanov.solve(plan())).stats.start == "previous"


def test_the_log_the_trace_and_the_picture(capsys, tmp_path):
    solution = chubanov.solve(plan(), log=True, trace=True)
    assert "113/7" in capsys.readouterr().out
    assert isinstance(solution.trace, tuple) and solution.trace
    for step in solution.trace:
        assert step.kind in ("slide", "jump") and step.walk >= 1 and isinstance(step.error, float)
        assert step.point is None or len(step.point) == 3
    first = chubanov.solve(plan(), start="barrier", trace=True).trace[0]
    assert (first.kind, first.walk) == ("barrier", 0)
    figures = pytest.importorskip("matplotlib.figure")
    assert isinstance(solution.plot(tmp_path / "plan.svg"), figures.Figure) and (tmp_path / "plan.svg").stat().st_size


# Files


@pytest.mark.parametrize("compression", ["", ".gz", ".bz2", ".xz"])
@pytest.mark.parametrize("format", ["mps", "lp"])
def test_model_files(format, compression, tmp_path):
    plan(integer=True).write(tmp_path / f"plan.{format}{compression}")
    assert chubanov.read(str(tmp_path / f"plan.{format}{compression}")) == plan(integer=True)
    plan().write(str(tmp_path / f"plan.txt{compression}"), format=format)
    assert chubanov.read(tmp_path / f"plan.txt{compression}", format=format) == plan()


def test_the_solution_file(tmp_path):
    path = tmp_path / "plan.json"
    chubanov.solve(plan()).save(path)
    saved = json.loads(path.read_text())
    assert (saved["format_version"], saved["status"], saved["objective"]) == (1, "optimal", "113/7")
    assert (saved["values"]["chairs"], saved["duals"]["time"], saved["slacks"]["time"]) == ("27/7", "1/7", "0")
    assert (saved["reduced_costs"]["stools"], saved["farkas"], saved["ray"]) == ("-6/7", None, None)
    loaded = chubanov.Solution.load(path)
    assert (loaded.objective, dict(loaded.values), loaded.stats.start) == (OPTIMUM, VALUES, "none")
    chubanov.verify(plan(integer=True), loaded, floats="decimal", relax_integers=True)
    with pytest.raises(chubanov.ProofError):
        chubanov.verify(plan(integer=True), loaded)


# Pyomo and PuLP


def test_pyomo_gets_fractions_suffixes_and_a_warm_start():
    model, solver = pyomo_plan(), pyo.SolverFactory("chubanov")
    assert chubanov.solve(model).values[model.chairs] == F(27, 7) and model.chairs.value is None
    model.dual, model.rc, model.slack = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(3))
    results = solver.solve(model)
    assert solver.available() and (results.solver.status, results.solver.termination_condition) == ("ok", "optimal")
    assert isinstance(model.chairs.value, F) and model.chairs.value == F(27, 7)
    assert (model.dual[model.wood], model.rc[model.stools], model.slack[model.wood]) == (F(10, 7), F(-6, 7), 0)
    assert solver.solution.duals[model.wood] == F(10, 7) and solver.solution.limit_ranges[model.time] == (5, 40)
    chubanov.verify(model, solver.solution)
    solver.options["write_back"] = "float"
    solver.solve(model)
    assert (model.chairs.value, solver.solution.stats.start) == (27 / 7, "previous")


def test_pyomo_keywords(capsys, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    model, solver = pyomo_plan(pyo.NonNegativeIntegers), pyo.SolverFactory("chubanov")
    results = solver.solve(
        model,
        options={"relax_integers": True},
        options_string="start=highs",
        timelimit=600,
        tee=True,
        logfile=str(tmp_path / "log"),
        keepfiles=True,
        load_solutions=False,
        suffixes=["dual"],
        report_timing=True,
        symbolic_solver_labels=True,
        warmstart=True,
        solnfile=str(tmp_path / "unused"),
    )
    assert "113/7" in capsys.readouterr().out and "113/7" in (tmp_path / "log").read_text()
    assert (model.chairs.value, solver.solution.stats.start) == (None, "highs")
    model.solutions.load_from(results)
    assert model.chairs.value == F(27, 7)


def test_pyomo_results_without_an_optimum(monkeypatch):
    def ending(model, **keywords):
        told = pyo.SolverFactory("chubanov").solve(model, **keywords).solver
        return told.status, told.termination_condition

    crowded, free = pyomo_plan(), pyomo_plan(pyo.Reals)
    crowded.chairs.setlb(6)
    assert [ending(crowded), ending(free)] == [("warning", "infeasible"), ("warning", "unbounded")]
    assert ending(pyomo_plan(), timelimit=NO_TIME) == ("aborted", "maxTimeLimit")
    monkeypatch.setattr(sys, "stdout", Interrupting())
    assert ending(pyomo_plan(), tee=True) == ("aborted", "userInterrupt")


def test_pulp(capsys, tmp_path):
    problem, chairs = pulp_plan("Integer")
    solver = pulp.getSolver(
        "chubanov",
        mip=False,
        msg=False,
        options=["start=highs"],
        timeLimit=600,
        logPath=str(tmp_path / "log"),
        warmStart=True,
        keepFiles=True,
    )
    assert isinstance(solver, chubanov.ChubanovSolver) and solver.available() and solver.copy().name == solver.name
    problem.solve(solver)
    assert (solver.solution.values[chairs], solver.solution.duals["wood"]) == (F(27, 7), F(10, 7))
    assert solver.solution.stats.start == "highs" and "113/7" in (tmp_path / "log").read_text()
    assert chairs.varValue == (F(27, 7) if pulp.__version__.startswith("3") else 27 / 7) and chairs.dj == 0
    assert not capsys.readouterr().out
    pulp_plan()[0].solve(chubanov.ChubanovSolver())
    assert "113/7" in capsys.readouterr().out


# The other front ends


def test_solve_many(capsys):
    with ThreadPoolExecutor(2) as pool:
        models = [plan(), pyomo_plan(), pulp_plan()[0], "not a model"]
        *solved, failed = chubanov.solve_many(iter(models), executor=pool, progress=True)
    assert [each.objective for each in solved] == [OPTIMUM] * 3
    assert isinstance(failed, chubanov.ModelError) and capsys.readouterr().err


def test_linprog():
    result = chubanov.linprog([-1, -1, 1], [[1, 2, 0], [3, 0.1, 0]], [4, F(20, 3)], [[0, 0, 2]], [1], x0=[0, 0, 0])
    assert (result.status, result.success, result.fun) == (0, True, F(-548, 177) + F(1, 2))
    assert list(result.x) == [F(388, 177), F(160, 177), F(1, 2)] and result.message and result.nit >= 0
    assert (list(result.slack), list(result.con), list(result.ineqlin.residual)) == ([0, 0], [0], [0, 0])
    assert (list(result.ineqlin.marginals), list(result.eqlin.marginals)) == ([F(-29, 59), F(-10, 59)], [F(1, 2)])
    assert list(result.lower.marginals) == list(result.upper.marginals) == [0, 0, 0]
    assert list(result.lower.residual) == list(result.x) and list(result.upper.residual) == [np.inf] * 3
    assert (result.solution.values["x2"], result.solution.duals["eq0"]) == (F(1, 2), F(1, 2))
    assert chubanov.linprog([1], options={"time_limit": NO_TIME}).status == 1
    assert [chubanov.linprog([1], [[1]], [-1]).status, chubanov.linprog([-1], method="edges").status] == [2, 3]
    relaxed = {"relax_integers": True, "disp": False}
    assert chubanov.linprog([1], bounds=(0.5, 1), integrality=[1], options=relaxed).fun == F(1, 2)


def test_max_margin():
    apart = chubanov.max_margin([[0, 0], [3, 1], [5, 5]], [-1, 1, 1])
    assert (apart.separable, apart.weights, apart.intercept) == (True, (F(3, 5), F(1, 5)), -1)
    assert (apart.support, apart.multipliers, apart.common_point) == ((0, 1), (F(1, 5), F(1, 5), 0), None)
    mixed = chubanov.max_margin([[0, 0], [3, 3], [0, 2], [2, 0]], [1, 1, 0, 0], floats="binary")
    assert (mixed.separable, mixed.weights, mixed.common_point) == (False, None, (1, 1))
    assert chubanov.max_margin([[2]], [True], False).weights == (F(1, 2),)
    with pytest.raises(TimeoutError) as caught:
        chubanov.max_margin([[0], [1]], [0, 1], time_limit=NO_TIME)
    assert isinstance(caught.value, chubanov.ChubanovError)


def test_the_subsolver_on_its_own():
    found, refuted = chubanov.positive_solution([[2, -3]]), chubanov.positive_solution([[1, 1]], time_limit=600)
    assert (found.vector, found.certificate, refuted.vector) == ((3, 2), None, None) and refuted.certificate[0] > 0
    found, refuted = chubanov.positive_direction([[0.1]], floats="decimal"), chubanov.positive_direction([[1], [-2]])
    assert (found.certificate, refuted.vector, refuted.certificate) == (None, None, (2, 1)) and found.vector[0] > 0


# The command line


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plan().write("plan.lp")
    plan(integer=True).write("whole.lp")
    rush().write("rush.mps")
    endless().write("endless.lp")

    def run(line, stdout=subprocess.PIPE):
        words = [sys.executable, "-m", "chubanov", *line.split()]
        return subprocess.run(words, stdout=stdout, stderr=subprocess.PIPE, text=True, timeout=120)

    return run


def test_help_and_version(command):
    assert all(chubanov.__version__ in command(flag).stdout for flag in ("--version", "-v"))
    for line in ("--help", "solve --help", "verify --help"):
        assert "usage" in command(line).stdout


@pytest.mark.parametrize("place", range(5))
def test_every_option_value_is_a_flag(place, command):
    flags = " ".join(f"--{name.replace('_', '-')} {values[place % len(values)]}" for name, values in CHOICES.items())
    done = command(f"solve plan.lp --json --time-limit 600 {flags}")
    assert (done.returncode, json.loads(done.stdout)["objective"]) == (0, "113/7")


def test_solving_saving_and_verifying(command):
    solved = command("solve whole.lp --relax-integers --output plan.json --ranges --verbose")
    assert solved.returncode == 0 and solved.stderr
    assert solved.stdout.startswith("status: optimal (integers relaxed)\nobjective: 113/7 (about 16.1428571429)\n")
    assert "  chairs = 27/7" in solved.stdout and "  time  5 to 40" in solved.stdout
    verified = command("verify whole.lp plan.json --relax-integers")
    assert verified.returncode == 0 and verified.stdout.startswith("verified: optimal")
    refuted = command("verify rush.mps plan.json")
    assert refuted.returncode == 1 and "not proved" in refuted.stderr


def test_infeasible_and_unbounded_are_proved_too(command):
    infeasible, unbounded = command("solve rush.mps --conflict"), command("solve endless.lp")
    assert infeasible.returncode == unbounded.returncode == 0
    assert infeasible.stdout.startswith("status: infeasible\n") and "bound night <= 25" in infeasible.stdout
    assert unbounded.stdout.startswith("status: unbounded\n")


def test_a_picture(command):
    pytest.importorskip("matplotlib")
    assert command("solve plan.lp --plot plan.png").returncode == 0
    assert Path("plan.png").read_bytes().startswith(b"\x89PNG")


def test_the_exit_codes_for_bad_input_and_the_time_limit(command):
    lines = ("solve missing.lp", "solve plan.lp --no-such-flag", f"solve plan.lp --time-limit {NO_TIME}")
    assert [command(line).returncode for line in lines] == [2, 2, 3]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX pipes and signals")
def test_the_exit_codes_for_a_closed_pipe_and_ctrl_c(command):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w") as closed:
        assert command("solve plan.lp", stdout=closed).returncode == 141
    names = [f"x{k}" for k in range(150)]  # in rationals, the walk on a Hilbert matrix of this size is long
    hilbert = {x: {y: F(1, i + j + 1) for j, y in enumerate(names)} for i, x in enumerate(names)}
    sums = {x: sum(terms.values()) for x, terms in hilbert.items()}
    rows = {x: Constraint(terms, upper=sums[x]) for x, terms in hilbert.items()}
    Problem(sense="max", variables=names, objective=sums, constraints=rows).write("slow.lp")
    line = "-m chubanov solve slow.lp --verbose --start none --arithmetic exact --time-limit 100"
    with subprocess.Popen([sys.executable, *line.split()], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        child.stderr.readline()
        child.send_signal(signal.SIGINT)
        child.communicate()
    assert child.returncode == 130
