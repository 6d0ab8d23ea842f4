import io
import runpy
import subprocess
import sys
from collections import Counter
from fractions import Fraction
from itertools import groupby
from xml.etree import ElementTree

import gmpy2
import pytest

import chubanov
from chubanov import ChubanovError, FormatError, Problem, Solution
from chubanov._display import plot as _plot
from chubanov._display.log import Log
from chubanov._display.plot.polygon import half_planes, vertices
from chubanov._records.options import CHOICES
from chubanov_engine.numbers.run import Stats
from models import FORMS, changed, workshop
from support import CASES, ROOT, case_problem

FLAT = changed(workshop(), variables={"stools": None})


@pytest.fixture
def matplotlib():
    return pytest.importorskip("matplotlib", reason="the plot extra is not installed")


def plane(*rows, bounds=(0, None)):
    return Problem(
        sense="max",
        objective={"x": 1, "y": 2},
        variables={"x": bounds, "y": bounds},
        constraints={f"r{i}": ({"x": a, "y": b}, *limits) for i, (a, b, *limits) in enumerate(rows)},
    )


def legend(figure):
    return {text.get_text() for text in figure.legends[0].get_texts()}


@pytest.mark.parametrize("form", FORMS)
def test_the_table(form):
    solution = chubanov.solve(FORMS[form](changed(FLAT, objective={"tables": Fraction(3, 4)})))
    assert repr(solution) == "<Solution: optimal, objective 15>"
    assert str(solution).splitlines() == [
        "optimal, objective 15",
        "",
        "variable  value  reduced cost",
        "chairs    5      0",
        "tables    0      -3/4 (-0.75)",
        "",
        "constraint  dual       slack",
        "wood        3/2 (1.5)  0",
        "time        0          8",
    ]


def test_every_status_prints_its_evidence(tmp_path):
    infeasible = chubanov.solve(workshop(-1))
    assert ("conflict()" in str(infeasible), "Farkas multiplier" in str(infeasible)) == (True, True)
    infeasible.save(tmp_path / "s.json")
    assert str(Solution.load(tmp_path / "s.json")).splitlines()[:2] == ["infeasible", ""]
    assert "variable  value  ray" in str(chubanov.solve(plane((1, 1))))
    assert str(chubanov.solve(FLAT, time_limit=0)) == "time_limit: nothing was proved"


def test_huge_fractions_and_long_tables_are_shortened():
    huge = Fraction(10**6000 + 1, 3 * 10**5999)
    variables = {f"x{j}": (huge if j % 2 else 0, None) for j in range(100)}
    solution = chubanov.solve(Problem(variables=variables, objective={"x1": 1}))
    for text in (str(solution), solution._repr_html_()):
        assert "~3.33333 (6001/6000 digits)" in text
        assert ("x39" in text, "x38" in text, "x41" in text) == (True, False, False)
        assert ("... and 80 more, 30 of them with a nonzero value" in text, len(text) < 5000) == (True, True)


def test_names_are_escaped():
    names = ["<script>alert(1)</script>", 'a&b"', "two\nlines\x1b[31m"]
    solution = chubanov.solve(Problem(variables=names))
    page = ElementTree.fromstring(solution._repr_html_())
    assert [row[0].text for row in page.find("table/tbody")] == [*names[:2], repr(names[2])]
    assert (page.find(".//script"), "\x1b" in str(solution)) == (None, False)


@pytest.mark.parametrize("method", CHOICES["method"])
@pytest.mark.parametrize("name", ["klee-minty-10", "cycling-beale", "phase-one-infeasible", "unbounded-plain"])
def test_the_trace_has_every_slide_and_jump_and_changes_nothing(name, method):
    problem = case_problem(CASES[name])
    plain, traced = (chubanov.solve(problem, method=method, trace=trace) for trace in (False, True))
    assert (plain.trace, traced.values, traced.stats.slides) == (None, plain.values, plain.stats.slides)
    assert Counter(step.kind for step in traced.trace) == Counter(slide=plain.stats.slides, jump=plain.stats.jumps)


def test_an_exact_walk_lowers_its_error_to_zero_at_the_optimum():
    trace = chubanov.solve(FLAT, trace=True, arithmetic="exact").trace
    for _, steps in groupby(trace, lambda step: step.walk):
        errors = [step.error for step in steps]
        assert errors == sorted(errors, reverse=True)
    assert (trace[-1].error, trace[-1].point) == (0, pytest.approx((27 / 7, 16 / 7)))


def test_the_barrier_is_traced():
    solution = chubanov.solve(FLAT, trace=True, start="barrier")
    steps = [step for step in solution.trace if step.kind == "barrier"]
    assert len(steps) == 1 + solution.stats.barrier_steps  # its starting point comes first
    assert steps[-1].point == pytest.approx((27 / 7, 16 / 7), rel=1e-4)


@pytest.mark.parametrize(
    ("problem", "corners"),
    [
        (FLAT, {(0, 0), (5, 0), (Fraction(27, 7), Fraction(16, 7)), (0, Fraction(13, 4))}),
        (plane((1, 1, 2, 2)), {(2, 0), (0, 2)}),
        (plane((1, 1, None, 0)), {(0, 0)}),
        (plane((1, -1, 1)), {(1, 0)}),
        (plane((0, 0, 1)), set()),
        (plane((1, -1, 0), (-1, 1 + Fraction(1, 10**40), 1), bounds=(None, None)), {(10**40, 10**40)}),
    ],
)
def test_the_region_is_exact(problem, corners):
    assert set(vertices(half_planes(problem._data))) == corners


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("problem", "options", "labels"),
    [
        (FLAT, {}, {"feasible region", "equal objective", "optimum"}),
        (FLAT, {"trace": True}, {"slide", "optimum"}),
        (FLAT, {"trace": True, "start": "barrier"}, {"barrier", "optimum"}),
        (FLAT, {"trace": True, "start": "highs"}, {"optimum"}),
        (plane((1, 1, None, 0)), {"trace": True, "arithmetic": "exact"}, {"optimum"}),
        (plane((1, 1, None, 2), (1, -1, 3)), {"trace": True}, {"ruled out"}),
        (plane(bounds=(2, 1)), {}, {"ruled out"}),
        (plane((0, 0, 1)), {}, set()),
        (plane(bounds=(None, None)), {}, {"feasible region", "point and ray"}),
        (changed(FLAT, objective={"chairs": 10**400}), {}, {"equal objective"}),
        (workshop(), {"trace": True}, {"slide"}),
        (workshop(), {"trace": True, "start": "highs"}, set()),
    ],
)
def test_pictures(matplotlib, problem, options, labels):
    solution = chubanov.solve(problem, **options)
    with gmpy2.context(precision=5, trap_inexact=True):
        figure = solution.plot()
    assert len(figure.axes) == (len(problem.variables) == 2) + ("trace" in options)
    assert labels <= legend(figure)
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_the_picture_shows_the_trace_and_the_optimum_where_they_are(matplotlib):
    solution = chubanov.solve(FLAT, trace=True)
    region, errors = (
        {line.get_label(): line.get_xydata().tolist() for line in axes.lines} for axes in solution.plot().axes
    )
    slides = [step for step in solution.trace if step.kind == "slide"]
    assert (region["optimum"], region["slide"]) == ([[27 / 7, 16 / 7]], [list(step.point) for step in slides])
    assert [error for _, error in errors["slide"][:-1]] == [step.error for step in slides[:-1]]


def test_files_and_refusals(matplotlib, tmp_path, monkeypatch):
    odd = r"$\nonsense$"
    solution = chubanov.solve(Problem(variables=[odd, "y"], constraints={odd: ({odd: 1, "y": 1}, 1)}))
    for suffix, start in (("PNG", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")):
        solution.plot(tmp_path / f"p.{suffix}")
        assert (tmp_path / f"p.{suffix}").read_bytes().startswith(start)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(FormatError, match="must end in"):
        solution.plot(tmp_path / "p.txt")
    with pytest.raises(ChubanovError, match="trace=True"):
        chubanov.solve(workshop()).plot(tmp_path / "p.svg")
    with pytest.raises(ChubanovError, match=r"reaches 1e\+400"):
        chubanov.solve(plane((1, 1, None, 10**400))).plot(tmp_path / "p.svg")
    monkeypatch.setattr(_plot, "find_spec", lambda name: None)
    with pytest.raises(ChubanovError, match="plots need matplotlib; install it, or the package's plot extra"):
        solution.plot(tmp_path / "p.svg")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_the_example_draws_a_walk(matplotlib, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["draw_walk.py", str(tmp_path / "walk.png")])
    solution = runpy.run_path(str(ROOT / "examples" / "draw_walk.py"))["solution"]
    assert (solution.objective, (tmp_path / "walk.png").read_bytes()[:4]) == (Fraction(388, 9), b"\x89PNG")


def test_solving_and_printing_load_no_plotting_library():
    script = "import sys, chubanov; str(chubanov.solve(chubanov.Problem())); print('matplotlib' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"


def test_the_progress_line_shows_what_the_stage_says(monkeypatch):
    terminal = type("Terminal", (io.StringIO,), {"isatty": lambda _: True})()
    monkeypatch.setattr(Log, "_elapsed", 3.0)
    monkeypatch.setenv("COLUMNS", "50")
    log = Log(terminal, progress_only=True)
    for describe in (lambda: "12 nodes, gap 3%", lambda: "long " * 20, None):
        log.progress(describe)
        log.pulse("search", Stats(rounds=2))
    lines = [line[22:] for line in terminal.getvalue().split("\r")[1:]]
    assert lines == ["12 nodes, gap 3%", "long long long long long lo", "working, bases 2".ljust(27)]
