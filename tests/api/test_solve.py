"""`Problem`, the options, the log, and stopping early."""

import io
import itertools
import os
import signal
import subprocess
import sys
import threading
from decimal import Decimal
from fractions import Fraction

import pytest

import chubanov
from chubanov import Constraint, Problem, Variable
from chubanov._api.solve import solve_model, translate
from chubanov._display import log as _log
from chubanov._records.options import Options
from chubanov._records.text import decimal_text
from chubanov_engine.numbers import run
from random_programs import transport_problem
from support import CASES, case_problem


def test_a_problem_gives_back_what_it_was_given_as_fractions():
    problem = Problem(
        sense="max",
        constant=0.1,
        objective={"x": 1 / 3, "y": 0},
        variables={"x": Variable(Decimal("0.25"), float("inf")), "y": (None, 2, True)},
        constraints={"c": Constraint({"x": 2, "y": 0}, upper=10**400)},
    )
    assert (problem.sense, problem.constant, problem.objective) == ("max", Fraction(1, 10), {"x": Fraction(1, 3)})
    assert problem.variables == {"x": Variable(Fraction(1, 4), None), "y": Variable(None, 2, True)}
    assert problem.constraints == {"c": Constraint({"x": 2}, None, 10**400)}
    with pytest.raises(TypeError):
        problem.variables["z"] = Variable()
    with pytest.raises(AttributeError):
        problem.objective = {}


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ({"sense": "most"}, "sense must be"),
        ({"variables": ["x", "x"]}, "'x' is listed twice"),
        ({"variables": "xy"}, "variables must map names"),
        ({"variables": {1: Variable()}}, "not named by a string"),
        ({"variables": {"x": 3}}, "variable 'x' must be"),
        ({"variables": {"x": Variable(float("inf"))}}, "variable 'x' has a lower limit of inf"),
        ({"objective": {"x": 1}}, "the objective uses 'x'"),
        ({"variables": ["x"], "constraints": {"c": Constraint({"x": float("nan")})}}, "constraint 'c' holds NaN"),
        ({"variables": ["x"], "constraints": {"c": Constraint([1])}}, "constraint 'c' must map"),
    ],
)
def test_bad_problems(parts, cause):
    with pytest.raises(chubanov.ModelError, match=cause):
        Problem(**parts)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"time_limt": 1}, "did you mean 'time_limit'"),
        ({"start": "simplex"}, "'start' must be one of"),
        ({"time_limit": -1}, "'time_limit' must be"),
        ({"time_limit": float("nan")}, "'time_limit' must be"),
        ({"relax_integers": "perhaps"}, "'relax_integers' must be"),
        ({"jump": "long"}, "'jump' must be one of"),
        ({"relative_gap": -0.1}, "'relative_gap' must be"),
        ({"absolute_gap": float("inf")}, "'absolute_gap' must be"),
        ({"absolute_gap": "1/0"}, "'absolute_gap' must be"),
        ({"repair": True}, "'repair' must be"),
        ({"repair": "1e-999999999"}, "'repair' must be"),
        ({"log": "solve.log"}, "'log' must be"),
        ({"previous": 3}, "'previous' must be"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(chubanov.OptionError, match=cause):
        chubanov.solve(Problem(), **options)


def test_a_path_is_not_a_model():
    with pytest.raises(chubanov.ModelError, match=r"chubanov\.read"):
        chubanov.solve("model.mps")


def test_integers_can_be_relaxed():
    problem = Problem(objective={"n": 1}, variables={"n": Variable(0.5, integer=True)})
    assert chubanov.solve(problem, relax_integers=True).objective == Fraction(1, 2)


def test_the_log_tells_each_stage(capsys):
    chubanov.solve(case_problem(CASES["cycling-beale"]), log=True)
    lines = capsys.readouterr().out.splitlines()
    stages = ["problem", "basis", "normalize", "walk", "basis", "check", "optimal"]
    assert [line[11:22].strip() for line in lines] == stages
    assert lines[-1][22:] == "-1/20  (about -0.05)"


def test_thousands_of_digits_print_without_touching_the_interpreter(capsys):
    limit = sys.get_int_max_str_digits()
    solution = chubanov.solve(Problem(objective={"x": 1}, variables={"x": Variable(Fraction(10**5000, 3))}), log=True)
    assert f"1{'0' * 5000}/3  (about 3.33333333333e+4999)" in capsys.readouterr().out
    assert "5001 digits" in repr(solution.values)
    assert sys.get_int_max_str_digits() == limit


@pytest.mark.parametrize("number", [1, -0.5, 99.99999999999999, 123456789012345, 1.5e-7, 0.000123, 1e12, -2 / 3])
def test_decimals_read_as_python_s_own(number):
    assert decimal_text(Fraction(number)) == f"{number:.12g}"


@pytest.fixture
def clock(monkeypatch):
    """A clock that advances by a millisecond whenever it is read."""
    readings = itertools.count()
    fake = type("Clock", (), {"perf_counter": staticmethod(lambda: next(readings) / 1000)})
    monkeypatch.setattr(run, "time", fake)
    monkeypatch.setattr(_log, "time", fake)


@pytest.mark.usefixtures("clock")
@pytest.mark.parametrize("start", ["none", "barrier"])
def test_the_time_limit_holds_in_every_stage(start):
    problem = transport_problem(6, 7)
    whole = chubanov.solve(problem, start=start)
    total, stopped_in = sum(whole.stats.seconds.values()), set()
    for share in range(40):
        limit = total * 0.98 * share / 40
        solution = chubanov.solve(problem, start=start, time_limit=limit)
        assert (solution.status, solution.objective, solution.values, solution.farkas) == ("time_limit", None, {}, None)
        assert sum(solution.stats.seconds.values()) < limit + 0.01
        stopped_in.add(list(solution.stats.seconds)[-1])
    assert len(stopped_in) >= 4


def test_a_long_solve_shows_progress_on_a_terminal_only(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(run, "_PULSE_SECONDS", 0)
    monkeypatch.setattr(_log, "_QUIET_SECONDS", 0)
    shown = []
    for stream in (Terminal(), io.StringIO()):
        options = Options(start="none")
        solve_model(lambda run, o=options: translate(transport_problem(9, 12), o, run), options, log=_log.Log(stream))
        shown.append("\r" in stream.getvalue())
    assert shown == [True, False]


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT to itself")
@pytest.mark.parametrize(("start", "stage"), [("none", "walk"), ("highs", "start")])
def test_ctrl_c_stops_with_its_status(start, stage, monkeypatch):
    def press(self, current, stats):
        if current == stage:
            os.kill(os.getpid(), signal.SIGINT)

    problem = transport_problem(8, 9) if start == "none" else transport_problem(70, 70)
    monkeypatch.setattr(run, "_PULSE_SECONDS", 0)
    monkeypatch.setattr(_log.Log, "pulse", press)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        solution = chubanov.solve(problem, start=start)
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert (solution.status, solution.objective, solution.values) == ("interrupted", None, {})
    assert not [thread for thread in threading.enumerate() if thread.name == "chubanov-highs"]


def loaded_by(script):
    script += "; import sys; print(*{name.partition('.')[0] for name in sys.modules})"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())


def test_dependencies_load_only_when_needed():
    heavy = {"numpy", "gmpy2", "scipy", "highspy", "pyomo", "pulp", "matplotlib"}
    assert loaded_by("import chubanov") & heavy == set()
    small = "import chubanov as c; c.solve(c.Problem(objective={'x': -1}, variables={'x': (0, 1)}))"
    assert loaded_by(small) & heavy == {"numpy", "gmpy2"}
    assert "chubanov" not in loaded_by("import chubanov_engine.lp.driver")
