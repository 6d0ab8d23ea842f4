"""examples/check_solution.py refuses whatever it does not understand. tests/api/test_verify.py has what it proves."""

import runpy
import sys

import pytest

from support import ROOT

MODEL = "NAME t\nROWS\n N cost\n L cap\nCOLUMNS\n x cost -1 cap 1\nRHS\n r cap 9\nBOUNDS\n UP b x 20\nENDATA\n"
SOLUTION = (
    '{"format_version": 1, "status": "optimal", "objective": "-9", "values": {"x": "9"}, "duals": {"cap": "-1"}, '
    '"reduced_costs": {"x": "0"}, "slacks": {"cap": "0"}, "ray": null, "stats": {}}'
)


@pytest.fixture
def run(tmp_path, monkeypatch):
    def run(model, solution):
        (tmp_path / "p.mps").write_text(model, encoding="utf-8")
        (tmp_path / "s.json").write_text(solution, encoding="utf-8")
        runpy.run_path(str(ROOT / "examples" / "check_solution.py"))["main"](tmp_path / "p.mps", tmp_path / "s.json")

    monkeypatch.setattr(sys, "set_int_max_str_digits", lambda _: None)
    return run


@pytest.mark.parametrize("opening", ["", "*SENSE:Minimize\n", "OBJSENSE\n MIN\n"])
def test_the_unspoiled_pair_is_proved(run, opening, capsys):
    run(opening + MODEL, SOLUTION)
    assert capsys.readouterr().out == "proved: optimal\n"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("NAME", "* SENSE: Maximize\nNAME", "may say to maximise"),
        ("NAME", "*sense : max\nNAME", "may say to maximise"),
        ("NAME", " *SENSE:Maximize\nNAME", "is not read here"),
        ("ROWS", " OBJSENSE\n  MAX\nROWS", "is not read here"),
        ("NAME t", "NAME t OBJSENSE MAX", "is not read here"),
        ("ROWS", "OBJSENSE MIN\n MAX\nROWS", "the sense 'MIN MAX'"),
        ("ROWS", "OBJSENSE\nROWS", "the sense ''"),
        ("ROWS", "OBJSENSE\n MAX\nROWS", "leans on a limit"),
        ("ROWS", "OBJNAME\n other\nROWS", "the section OBJNAME"),
        ("ENDATA\n", "ENDATA\nOBJSENSE\n MIN\n", "the section OBJSENSE"),
        ("ENDATA\n", "ENDATA\n MAX\n", "is not read here"),
        ("ENDATA\n", "", "cut short"),
        ("NAME", "* a\x0cb\nNAME", "control character"),
        ("COLUMNS\n", "COLUMNS\n m 'MARKER' 'INTORG'\n", "is not read here"),
        ("cap 9", "cap 9e999999999", "as a number"),
        ("cap 9", "cap 0_9", "as a number"),
        ("cap 9", "cap \u0669", "as a number"),
        (" r cap 9\n", " r cap 9\n r\n", "is not read here"),
        ("x 20", "x 20 3", "UP of x"),
        ("x 20", "x 5\n FR b x", "given twice"),
        ("x 20", "x -1", "readers differ"),
        ("UP b x 20", "BV b x", "BV of x"),
        ("BOUNDS", "RANGES\n r cost 1\nBOUNDS", "an N row"),
    ],
)
def test_a_model_that_it_does_not_understand(run, old, new, cause):
    with pytest.raises(SystemExit, match=f"not proved: .*{cause}"):
        run(MODEL.replace(old, new), SOLUTION)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"objective"', '"objective": "5", "objective"', "comes twice"),
        ('{"x": "9"}', '{"x": "1", "x": "9"}', "comes twice"),
        ('"-9"', '"-9e999999999"', "as a number"),
        ('"-9"', "-9.0", "as a number"),
        ('{"x": "9"}', '["x"]', "the model's names"),
        ('{"x": "0"}', '{"x": "1"}', 'x is wrong in "reduced_costs"'),
        ('{"cap": "0"}', '{"cap": "1"}', 'cap is wrong in "slacks"'),
        ('"ray": null', '"ray": {"x": "1"}', '"ray" is not checked'),
        ('"ray": null', '"repairs": []', '"repairs" is not checked'),
        ('version": 1', 'version": 2', "not of version 1"),
        ('version": 1', 'version": true', "not of version 1"),
        ('"optimal"', "[]", "unhashable"),
        (SOLUTION, "[]", "not a solution file"),
        (SOLUTION, "[" * 10**5, "recursion|Expecting"),
    ],
    ids=lambda value: value[:20],
)
def test_a_solution_that_it_does_not_understand(run, old, new, cause):
    with pytest.raises(SystemExit, match=f"not proved: .*({cause})"):
        run(MODEL, SOLUTION.replace(old, new))
