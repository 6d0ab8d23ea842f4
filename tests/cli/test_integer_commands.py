"""Integer programs, proofs and repairs on the command line."""

from fractions import Fraction
from pathlib import Path

import pytest

from chubanov import read
from chubanov._cli import solve as command
from chubanov._records.data import Translation
from chubanov_engine.integer.proof.steps import Leaf
from proof.prover import answer_of, multipliers

WHOLE = "max\n 2 n + 7\nst\n r: 2 n <= 5\ngeneral\n n\nend\n"
ODD = "min\n n\nst\n r: 2 n - 2 m = 1\ngeneral\n n m\nend\n"
THIRDS = "min\n x\nst\n r: 3 x >= 1\nbounds\n x <= 0.333333333333\nend\n"


@pytest.fixture(autouse=True)
def models(folder):
    for name, text in {"whole": WHOLE, "odd": ODD, "thirds": THIRDS}.items():
        Path(f"{name}.lp").write_text(text)


def test_an_optimum_and_each_way_to_verify_it(call):
    printed = "status: optimal\nobjective: 11\nnonzero values:\n  n = 2\n"
    assert call("solve whole.lp --output s.json --proof p.vipr.gz") == (0, printed, "")
    assert call("verify whole.lp s.json --proof p.vipr.gz") == (0, "verified: optimal\nobjective: 11\n", "")
    assert call("verify whole.lp --proof p.vipr.gz") == (0, "verified: optimal\nobjective: 11\n", "")
    assert call("verify p.vipr.gz") == (0, "verified: optimal\nobjective: -4\n", "")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("whole.lp s.json", "pass proof= (--proof)"),
        ("whole.lp s.json --proof p.vipr --relax-integers", "no bound on the relaxation"),
        ("whole.lp s.json --proof other.vipr", "about another model"),
        ("whole.lp --proof other.vipr", "about another model"),
        ("whole.lp --proof p.vipr --relax-integers", "integer in the proof only"),
        ("spoiled.vipr", "spoiled.vipr: none of its solutions"),
    ],
)
def test_what_is_not_proved_exits_1(call, arguments, cause):
    call("solve whole.lp --output s.json --proof p.vipr")
    call("solve optimal.lp --proof other.vipr")
    Path("spoiled.vipr").write_text(Path("p.vipr").read_text().replace("range -4 -4", "range -5 -5"))
    code, out, err = call(f"verify {arguments}")
    assert (code, out, err.startswith("chubanov: not proved: "), cause in err) == (1, "", True, True)


def test_no_whole_point(call):
    code, out, _ = call("solve odd.lp --conflict --output s.json --proof p.vipr")
    status, reason, *_, conflict = out.splitlines()
    assert (code, status, "whole values" in reason, "must be whole" in conflict) == (0, "status: infeasible", 1, 1)
    assert call("verify odd.lp s.json --proof p.vipr") == call("verify p.vipr") == (0, "verified: infeasible\n", "")


def test_an_integer_program_has_no_ranges(call):
    code, out, _ = call("solve whole.lp --ranges")
    assert (code, out.splitlines()[-1].startswith("ranges: none, as an integer program")) == (0, True)


@pytest.mark.parametrize(("line", "code"), [("unbounded.lp", 0), ("whole.lp --time-limit 0", 3)])
def test_no_proof_is_a_warning(call, line, code):
    found, _, err = call(f"solve {line} --proof p.vipr")
    assert (found, "warning: no proof was written to p.vipr" in err, Path("p.vipr").exists()) == (code, True, False)


@pytest.mark.parametrize(
    ("status", "point", "code", "standing", "rest", "lower"),
    [
        ("gap_limit", [1], 0, "objective: 9\nbound: 11\ngap: 2, or 22.2%\n", "nonzero values:\n  n = 1\n", "9"),
        ("interrupted", [1], 130, "objective: 9\nbound: 11\ngap: 2, or 22.2%\n", "nonzero values:\n  n = 1\n", "9"),
        ("time_limit", None, 3, "bound: 11\n", "no feasible point was found\n", "-inf"),
    ],
)
def test_a_stopped_search_keeps_its_point_and_bound(call, monkeypatch, status, point, code, standing, rest, lower):
    problem = read("whole.lp")
    solution = answer_of(problem, [Leaf(0, multipliers({0: -1}), -4)], status, point, Fraction(11))
    monkeypatch.setattr(command, "solve_model", lambda *_, **__: (solution, Translation(problem._data)))
    assert call("solve whole.lp --output s.json --proof p.vipr") == (code, f"status: {status}\n{standing}{rest}", "")
    assert call("verify whole.lp s.json --proof p.vipr") == (0, f"verified: {status}\n{standing}", "")
    assert call("verify whole.lp --proof p.vipr") == (0, f"verified: range\nobjective: from {lower} to 11\n", "")


def test_the_options_reach_the_solve(call, monkeypatch):
    seen, solve_model = [], command.solve_model
    monkeypatch.setattr(
        command, "solve_model", lambda *given, **more: seen.append(given[1]) or solve_model(*given, **more)
    )
    assert call("solve whole.lp --relative-gap 1/100 --absolute-gap 0.5 --jump full --form fold")[0] == 0
    (options,) = seen
    assert (options.relative_gap, options.absolute_gap) == (Fraction(1, 100), Fraction(1, 2))
    assert (options.jump, options.form) == ("full", "fold")


def test_rounded_data_gets_a_hint_and_then_a_repair(call):
    code, out, err = call("solve thirds.lp")
    assert (code, out.splitlines()[0], "--repair" in err) == (0, "status: infeasible", True)
    code, out, err = call("solve thirds.lp --repair 1e-9 --output s.json --proof p.vipr")
    assert (code, out.splitlines()[0], err) == (0, "status: optimal (limits repaired)", "")
    assert "  the upper bound of variable 'x' moves by 1/3000000000000 " in out
    assert [call(f"verify thirds.lp s.json {flags}")[0] for flags in ("", "--repair 1e-15")] == [1, 1]
    code, out, _ = call("verify thirds.lp s.json --repair 1e-9 --proof p.vipr")
    assert (code, out.splitlines()[0]) == (0, "verified: optimal (limits repaired)")
