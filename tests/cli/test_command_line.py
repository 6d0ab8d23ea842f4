import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import chubanov
from chubanov._cli import main
from chubanov._display import log as _log
from chubanov._records.options import AMOUNTS, CHOICES, SWITCHES
from chubanov_engine.lp import driver
from chubanov_engine.numbers import run as engine_run

COMMAND = [sys.executable, "-m", "chubanov"]
INTEGER = "max\n n\nst\n r: 2 n <= 5\ngeneral\n n\nend\n"


def test_an_optimum(call):
    assert call("solve optimal.lp") == (
        0,
        "status: optimal\nobjective: 29/5 (about 5.8)\nnonzero values:\n  x = 8/5 (about 1.6)\n  y = 6/5 (about 1.2)\n",
        "",
    )


@pytest.mark.parametrize(
    ("status", "evidence"),
    [("optimal", "values"), ("infeasible", "Farkas multipliers"), ("unbounded", "improving ray")],
)
def test_every_proved_status_exits_0_and_verifies(call, status, evidence):
    code, out, _ = call(f"solve {status}.lp --output s.json")
    assert (code, out.splitlines()[0], evidence in out) == (0, f"status: {status}", True)
    code, out, _ = call(f"verify {status}.lp s.json")
    assert (code, out.splitlines()[0]) == (0, f"verified: {status}")


def test_crossed_bounds_are_named_and_warnings_are_one_line(call):
    code, out, err = call("solve reader-negative-upper.lp")
    assert (code, out) == (0, "status: infeasible\ncrossed bounds: variable 'temp' must be at least 0 and at most -4\n")
    assert (err.startswith("chubanov: warning: reader-negative-upper.lp, line 6: "), err.count("\n")) == (True, 1)


def test_json_stands_alone_on_standard_output(call):
    code, out, err = call("solve optimal.lp --json --verbose --output s.json")
    assert (code, json.loads(out)["objective"], out) == (0, "29/5", Path("s.json").read_text())
    assert "check" in err


def test_long_numbers_are_printed_whole(call):
    Path("p.lp").write_text("min\n x\nst\n 3 x >= 1e5000\nend\n")
    assert f"objective: 1{'0' * 5000}/3 (about 3.33333333333e+4999)\n" in call("solve p.lp")[1]


def test_every_option_is_a_flag(call):
    text = call("solve --help")[1]
    missing = [
        name for name in (*CHOICES, *SWITCHES, *AMOUNTS, "time_limit") if f"--{name.replace('_', '-')}" not in text
    ]
    assert missing == ["symmetry", "trace"] and "--no-symmetry" in text  # --plot sets the trace
    assert json.loads(call("solve optimal.lp --start highs --json")[1])["stats"]["start"] == "highs"


def test_a_relaxation_needs_the_flag_in_both_commands(call):
    Path("p.lp").write_text(INTEGER)
    assert call("solve p.lp --relax-integers --output s.json")[1].startswith("status: optimal (integers relaxed)\n")
    assert call("verify p.lp s.json")[0] == 1
    assert call("verify p.lp --relax-integers s.json")[:2] == (
        0,
        "verified: optimal (integers relaxed)\nobjective: 5/2 (about 2.5)\n",
    )


def test_verify_names_the_failure_and_never_solves(call, monkeypatch):
    monkeypatch.setattr(driver, "solve", None)
    assert call("verify optimal.lp optimal.v1.json")[0] == 0
    Path("s.json").write_text(Path("optimal.v1.json").read_text().replace("29/5", "6"))
    message = "chubanov: not proved: the objective is 6, but the values give 29/5\n"
    assert call("verify optimal.lp s.json") == (1, "", message)


def test_a_conflict_takes_the_place_of_the_multipliers(call):
    Path("p.lp").write_text("min\n x\nst\n need: x + y >= 5\n spare: x - y <= 9\nbounds\n x <= 1\n y <= 2.5\nend\n")
    assert call("solve p.lp --conflict")[1].splitlines() == [
        "status: infeasible",
        "These 3 limits cannot all hold, though without any one of them the rest can:",
        "  constraint need: x + y >= 5",
        "  bound x <= 1",
        "  bound y <= 2.5",
        "The gap is 3/2 (about 1.5). Lowering the limit of 'need' by that much ends this conflict.",
    ]


def test_a_long_conflict_is_printed_whole(call):
    Path("p.lp").write_text(f"min\n x0\nst\n r: {' + '.join(f'x{j}' for j in range(30))} <= -1\nend\n")
    assert call("solve p.lp --conflict")[1].count("  bound ") == 30


def test_ranges(call):
    Path("p.lp").write_text("max\n 3 x + y\nst\n wood: 2 x + y <= 7\n time: x + y <= 9\nend\n")
    assert call("solve p.lp --ranges")[1].splitlines()[4:] == [
        "cost ranges:",
        "  x  2 to inf",
        "  y  -inf to 3/2 (about 1.5)",
        "limit ranges:",
        "  wood  0 to 18",
        "  time  7/2 (about 3.5) to inf",
    ]


@pytest.mark.parametrize(
    ("line", "code", "last"),
    [
        ("optimal.lp --conflict", 0, "conflict: none, as the model is feasible"),
        ("unbounded.lp --ranges", 0, "ranges: none, as there is no optimum"),
        ("optimal.lp --conflict --ranges --time-limit 0", 3, "status: time_limit (nothing was proved)"),
    ],
)
def test_a_flag_that_does_not_apply_keeps_the_answer(call, line, code, last):
    found, out, _ = call(f"solve {line}")
    assert (found, out.splitlines()[-1]) == (code, last)


@pytest.mark.parametrize("line", ["optimal.lp --ranges", "infeasible.lp --conflict"])
def test_an_analysis_has_a_limit_of_its_own(call, line):
    code, out, err = call(f"solve {line} --analysis-limit 0")
    assert (code, out.startswith(f"status: {line.partition('.')[0]}"), "time limit" in err) == (3, True, True)
    assert call(f"solve {line} --analysis-limit 600") == call(f"solve {line}")


def test_the_log_speaks_no_python(call):
    assert "--conflict" in call("solve infeasible.lp --verbose")[2].splitlines()[-1]
    assert [
        status for status in ("infeasible", "unbounded") if "solution." in call(f"solve {status}.lp --verbose")[2]
    ] == []


def test_a_plot(call):
    pytest.importorskip("matplotlib", reason="the plot extra is not installed")
    assert call("solve optimal.lp --plot p.svg") == call("solve optimal.lp")
    assert "slide" in Path("p.svg").read_text()
    code, out, err = call("solve optimal.lp --plot p.txt")
    assert (code, out, ".png, .svg or .pdf" in err) == (2, "", True)


def test_a_time_limit(call):
    assert call("solve optimal.lp --time-limit 0 --output s.json") == (
        3,
        "status: time_limit (nothing was proved)\n",
        "",
    )
    assert call("verify optimal.lp s.json")[0] == 1


def test_an_interruption_leaves_the_old_output(call, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(driver, "solve", interrupt)
    Path("s.json").write_text("old")
    assert call("solve optimal.lp --output s.json")[:2] == (130, "status: interrupted (nothing was proved)\n")
    assert Path("s.json").read_text() == "old"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "usage"),
        ("optimal.lp", "invalid choice"),
        ("solve absent.lp --output optimal.v1.json", "cannot read absent.lp"),
        ("solve optimal.v1.json", "neither an MPS file"),
        ("solve optimal.lp --start best", "invalid choice"),
        ("solve optimal.lp --time-limit soon", "number of seconds"),
        ("solve optimal.lp --out s.json", "unrecognized"),
        ("solve optimal.lp --output absent/s.json", "no directory"),
        ("solve optimal.lp --output .", "it is a directory"),
        ("solve optimal.lp --output ./optimal.lp", "it is the model itself"),
        ("solve optimal.lp --trace", "unrecognized"),
        ("solve infeasible.lp --conflict --json", "--conflict prints text"),
        ("solve optimal.lp --ranges --json", "--ranges prints text"),
        ("solve optimal.lp --plot absent/p.png", "no directory"),
        ("solve optimal.lp --plot optimal.lp", "it is the model itself"),
        ("solve optimal.lp --plot p.png --output ./p.png", "the same file"),
        ("solve optimal.lp --plot -", "needs a file"),
        ("solve optimal.lp --proof optimal.lp", "it is the model itself"),
        ("solve optimal.lp --proof absent/p.vipr", "no directory"),
        ("solve optimal.lp --proof p --output ./p", "the same file"),
        ("solve optimal.lp --proof - --json", "both the proof and the JSON"),
        ("solve optimal.lp --proof - --output -", "both the proof and the JSON"),
        ("solve optimal.lp --relative-gap wide", "must be a finite number"),
        ("solve optimal.lp --repair=-1", "zero or more"),
        ("verify optimal.lp optimal.lp", "not the JSON"),
        ("verify optimal.lp", "not a VIPR certificate"),
        ("verify optimal.lp optimal.v1.json --proof absent.vipr", "cannot read absent.vipr"),
        ("verify - -", "only one file"),
        ("verify p.vipr --repair 1e-9", "needs a SOLUTION"),
        ("verify p.vipr --relax-integers", "needs a model"),
        ("model.nl -AMPL", "plugin is not registered"),
    ],
)
def test_bad_input_exits_2_and_touches_no_file(call, line, cause):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    code, out, err = call(line)
    assert (code, out, cause in err) == (2, "", True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_progress_shows_on_a_terminal_and_is_wiped(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(_log, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(engine_run, "_PULSE_SECONDS", 0)
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    assert main(["solve", "optimal.lp"]) == 0
    assert ("working" in terminal.getvalue(), terminal.getvalue()[-2:]) == (True, " \r")


@pytest.mark.parametrize("flag", ["--version", "-v"])
def test_the_module_runs_as_a_command(flag):
    assert subprocess.check_output([*COMMAND, flag], text=True) == f"chubanov {chubanov.__version__}\n"


def test_a_name_that_the_terminal_cannot_show_is_escaped():
    Path("p.lp").write_text("min\n café\nst\n café >= 1\nend\n", encoding="utf-8")
    out = subprocess.check_output([*COMMAND, "solve", "p.lp"], env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert b"caf\\xe9 = 1" in out
