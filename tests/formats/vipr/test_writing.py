"""Our certificates are complete: our own checker of files accepts them, and so does the reference checker."""

import gzip
import os
import subprocess
import sys
from fractions import Fraction

import pytest

import chubanov
from chubanov import ChubanovError, Constraint, FormatError, Problem, Solution, Variable
from chubanov._formats.vipr import check_file
from chubanov._formats.vipr.model import spelled
from chubanov_engine.integer.proof.steps import Implied, Incumbent, Leaf, Propagate
from proof.prover import Prover, answer_of, claims, exact, indices, multipliers
from support import CASES, case_problem

HALVES = Problem(objective={"x": 1}, variables={"x": Variable(Fraction(1, 2), None, True)})


def test_linear_programs(assert_accepted):
    for case in CASES.values():
        if (solution := chubanov.solve(problem := case_problem(case))).status != "unbounded":
            assert_accepted(problem, solution)


def test_random_proofs_with_every_kind_of_step(assert_accepted):
    provers = [prover for prover in map(Prover, range(100, 220)) if prover.is_complete]
    texts = [assert_accepted(prover.problem, prover.solution()) for prover in provers]
    for part in ("{ asm", "{ lin", "{ rnd", "{ uns", "{ sol", "RTP infeas", " inf\n"):
        assert sum(part in text for text in texts) >= 3, part


def test_a_rounded_equation(assert_accepted):
    problem = Problem(variables={"x": Variable(None, None, True)}, constraints={"odd": Constraint({"x": 2}, 1, 1)})
    both = Implied(indices([0, 0]), *claims([(0, True, 0), (0, False, 1)]))
    assert_accepted(problem, answer_of(problem, [Propagate(0, (both,)), Leaf(0, multipliers({}), None)], "infeasible"))


def test_many_bounds_from_one_row_do_not_take_a_long_line_each(assert_accepted):
    names, count = [f"x{j}" for j in range(1000)], 1000
    problem = Problem(
        objective=dict.fromkeys(names, -1),
        variables=dict.fromkeys(names, Variable(0, 1, True)),
        constraints={"r": Constraint(dict.fromkeys(names, 2), upper=1)},
    )
    fixed = Implied(indices([0] * count), *claims([(j, True, 0) for j in range(count)]))
    steps = [Incumbent(exact([0] * count)), Propagate(0, (fixed,)), Leaf(0, multipliers({}), 0)]
    text = assert_accepted(problem, answer_of(problem, steps, "optimal", [0] * count, Fraction(0)))
    assert len(text.split()) < 100 * count


def test_a_point_without_a_bound(assert_accepted):
    assert "RTP range -inf 3\n" in assert_accepted(HALVES, answer_of(HALVES, [], "time_limit", [3]))


def test_a_relaxation_has_no_integers(assert_accepted):
    text = assert_accepted(HALVES, chubanov.solve(HALVES, relax_integers=True), relax_integers=True)
    assert ("INT 0\n" in text, "RTP range 1/2 1/2\n" in text) == (True, True)


def test_a_repaired_model_is_stated_as_moved(assert_accepted):
    problem = Problem(variables={"x": Variable(0, 1)}, constraints={"r": Constraint({"x": 1}, Fraction(101, 100))})
    assert "repair" in assert_accepted(problem, chubanov.solve(problem, repair=0.1), repair=0.1)


def test_a_maximum_and_a_constant_are_explained(assert_accepted):
    problem = Problem(sense="max", objective={"x": 2}, constant=7, variables={"x": Variable(0, 3)})
    text = assert_accepted(problem, chubanov.solve(problem))
    assert (text.splitlines()[0], "RTP range -6 -6" in text) == ("% The model's objective is 7 - OBJ.", True)


def test_numbers_of_any_length(assert_accepted):
    problem = Problem(objective={"x": 10**5000}, variables=["x"], constraints={"r": Constraint({"x": 3**9999}, 1)})
    assert len(assert_accepted(problem, chubanov.solve(problem))) > 20_000


def test_any_names(assert_accepted):
    names = ["", " ", "\\", "\\20;", "a b", "%", "% c", "two\nlines", "café", "\udc80", "\xa0", "OBJ", "{"]
    assert len({spelled(name) for name in names}) == len(names)
    problem = Problem(variables=names, constraints={name: Constraint({name: 1}, 1) for name in names})
    assert "\ncafé\n" in assert_accepted(problem, chubanov.solve(problem))


@pytest.mark.parametrize(("suffix", "magic"), [("gz", b"\x1f\x8b"), ("bz2", b"BZh"), ("xz", b"\xfd7z")])
def test_compression_goes_by_the_name(tmp_path, suffix, magic):
    chubanov.solve(HALVES, relax_integers=True).save_proof(path := tmp_path / f"p.vipr.{suffix}")
    assert (path.read_bytes().startswith(magic), check_file(path).claim.lower) == (True, Fraction(1, 2))
    assert suffix != "gz" or gzip.decompress(path.read_bytes()).startswith(b"VER 1.0\n")


def test_what_has_no_proof_says_why(tmp_path):
    chubanov.solve(Problem()).save(tmp_path / "s.json")
    for solution, cause in (
        (Solution.load(tmp_path / "s.json"), "loaded from a file"),
        (chubanov.solve(Problem(objective={"x": -1}, variables=["x"])), "cannot say that a model is unbounded"),
        (chubanov.solve(Problem(), time_limit=0), "nothing was proved"),
    ):
        with pytest.raises(ChubanovError, match=cause):
            solution.save_proof(tmp_path / "p.vipr")
    with pytest.raises(FormatError, match="no directory"):
        chubanov.solve(Problem()).save_proof(tmp_path / "absent" / "p.vipr")
    assert not (tmp_path / "p.vipr").exists()


@pytest.mark.skipif(os.name != "posix", reason="the limit on a file's size is POSIX's")
@pytest.mark.parametrize(("name", "in_memory"), [("p.vipr", 2**23), ("p.vipr.gz", 2**23), ("p.vipr", 10)])
def test_a_full_disk_leaves_the_old_file(tmp_path, name, in_memory):
    script = f"""
import resource, chubanov
from chubanov._formats.vipr import writer
writer._MOST_IN_MEMORY = {in_memory}
solution = chubanov.solve(chubanov.Problem(objective={{"x": 7**999}}, variables=["x"]))
resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
try:
    solution.save_proof({name!r})
except chubanov.FormatError as error:
    print(error)
"""
    (tmp_path / name).write_text("old")
    printed = subprocess.check_output([sys.executable, "-B", "-c", script], cwd=tmp_path, text=True)
    assert (printed.startswith(f"cannot write {name}: "), "File too large" in printed) == (True, True)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "old"}
