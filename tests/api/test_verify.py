"""`chubanov.verify`, and the example checker that must agree with it."""

import json
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import pulp
import pyomo.environ as pyo
import pytest

import chubanov
from chubanov import Constraint, Problem, ProofError, Solution, Variable
from chubanov._records.named import EMPTY
from support import CASES, ROOT, case_problem

STORED = ROOT / "tests" / "formats" / "solutions"
SLIP = Fraction(1, 10**40)


def example_accepts(model, solution):
    """The example runs with no site packages, so it cannot be using ours."""
    command = [sys.executable, "-I", "-S", ROOT / "examples" / "check_solution.py", model, solution]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.stdout + done.stderr).startswith("not proved: " if done.returncode else "proved: ")
    return done.returncode == 0


def stored(status, tmp_path):
    """A stored solution as a dictionary, and its model as an MPS file that the example reads."""
    problem = chubanov.read(STORED / f"{status}.lp")
    problem.write(tmp_path / "p.mps")
    text = (tmp_path / "p.mps").read_text().splitlines(keepends=True)
    plain = "".join(line for line in text if "constant" not in line and line != "BOUNDS\n")
    (tmp_path / "p.mps").write_text(plain.replace("ENDATA", f" RHS1 obj {-problem.constant}\nENDATA"))
    assert example_accepts(tmp_path / "p.mps", STORED / f"{status}.v1.json")
    return json.loads((STORED / f"{status}.v1.json").read_text())


def assert_rejected(document, tmp_path, cause):
    (tmp_path / "s.json").write_text(json.dumps(document))
    with pytest.raises(ProofError, match=cause):
        chubanov.verify(chubanov.read(tmp_path / "p.mps"), Solution.load(tmp_path / "s.json"))
    assert not example_accepts(tmp_path / "p.mps", tmp_path / "s.json")


@pytest.mark.parametrize("name", CASES)
def test_our_solutions_are_accepted(tmp_path, name):
    problem = case_problem(CASES[name])
    chubanov.solve(problem).save(tmp_path / "s.json")
    assert chubanov.verify(problem, Solution.load(tmp_path / "s.json")) is None
    problem.write(tmp_path / "p.mps")
    as_written = (tmp_path / "p.mps").read_text().replace("* chubanov:", "*")  # the example reads no notes
    (tmp_path / "p.mps").write_text(as_written)
    chubanov.solve(chubanov.read(tmp_path / "p.mps")).save(tmp_path / "s.json")
    assert example_accepts(tmp_path / "p.mps", tmp_path / "s.json")


@pytest.mark.parametrize("slip", [SLIP, -SLIP], ids=["up", "down"])
@pytest.mark.parametrize(
    ("status", "part", "name", "cause"),
    [
        ("optimal", "objective", None, "the objective is"),
        ("optimal", "values", "x", "constraint 'a'"),
        ("optimal", "duals", "a", "reduced cost"),
        ("optimal", "duals", "c", "constraint 'c' has the dual"),
        ("optimal", "reduced_costs", "y", "reduced cost of variable 'y'"),
        ("optimal", "slacks", "c", "slack of .*'c'"),
        ("unbounded", "values", "x", "constraint 'a'"),
        ("unbounded", "ray", "x", "the ray runs into"),
    ],
)
def test_the_smallest_slip_is_rejected(tmp_path, status, part, name, cause, slip):
    document = stored(status, tmp_path)
    holder, key = (document[part], name) if name else (document, part)
    holder[key] = str(Fraction(holder[key]) + slip)
    assert_rejected(document, tmp_path, cause)


@pytest.mark.parametrize("farkas", [{"a": "0", "b": "0"}, {"a": "1", "b": "1"}, {"a": str(SLIP - 3), "b": "1"}])
def test_multipliers_that_prove_nothing_are_rejected(tmp_path, farkas):
    assert_rejected(stored("infeasible", tmp_path) | {"farkas": farkas}, tmp_path, "Farkas multipliers")


@pytest.mark.parametrize(
    ("status", "part", "name"),
    [("optimal", "values", "y"), ("optimal", "duals", "c"), ("infeasible", "farkas", "a"), ("unbounded", "ray", "x")],
)
def test_a_missing_entry_or_part_is_rejected(tmp_path, status, part, name):
    document = stored(status, tmp_path)
    del document[part][name]
    assert_rejected(document, tmp_path, f"has no .*'{name}'")
    del document[part]
    assert_rejected(document, tmp_path, "has no")


@pytest.mark.parametrize("model", ["optimal", "infeasible", "unbounded"])
def test_a_solution_of_another_model_or_of_none_is_rejected(tmp_path, model):
    stored(model, tmp_path)
    for status in set(chubanov.Status) - {model, "gap_limit"}:
        assert_rejected(json.loads((STORED / f"{status}.v1.json").read_text()), tmp_path, ".")


def test_a_claim_that_the_status_does_not_cover_is_rejected(tmp_path):
    assert_rejected(stored("unbounded", tmp_path) | {"objective": "0"}, tmp_path, "'objective'")


@pytest.mark.parametrize(
    ("lower", "upper", "status", "carries_over"),
    [
        (0, 4, "optimal", True),
        (0, 5, "optimal", False),
        (5, 4, "infeasible", True),
        (4, None, "unbounded", True),
        (5, None, "unbounded", False),
    ],
)
def test_what_a_relaxation_proves_about_integers(lower, upper, status, carries_over):
    problem = Problem(
        sense="max",
        objective={"n": 1},
        variables={"n": Variable(integer=True)},
        constraints={"r": Constraint({"n": 2}, lower, upper)},
    )
    solution = chubanov.solve(problem, relax_integers=True)
    assert solution.status == status
    chubanov.verify(problem, solution, relax_integers=True)
    if carries_over:
        chubanov.verify(problem, solution)
    else:
        with pytest.raises(ProofError, match="'n' is 5/2, so only the relaxation"):
            chubanov.verify(problem, solution)


def pyomo_model():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(domain=pyo.Integers)
    model.cost = pyo.Objective(expr=model.x)
    model.least = pyo.Constraint(expr=model.x >= 0.1)
    return model


def pulp_model():
    model = pulp.LpProblem("model")
    x = getattr(model, "add_variable", pulp.LpVariable)("x", cat="Integer")
    model += x
    model += x >= 0.1, "least"
    return model


@pytest.mark.parametrize("build", [pyomo_model, pulp_model])
def test_a_python_model_is_read_under_the_given_rules(tmp_path, build):
    chubanov.solve(build(), floats="binary", relax_integers=True).save(tmp_path / "s.json")
    solution = Solution.load(tmp_path / "s.json")
    chubanov.verify(build(), solution, floats="binary", relax_integers=True)
    with pytest.raises(ProofError, match="'least'"):
        chubanov.verify(build(), solution, relax_integers=True)
    with pytest.raises(ProofError, match="only the relaxation"):
        chubanov.verify(build(), solution, floats="binary")


def test_a_path_in_place_of_an_object_gets_a_hint():
    with pytest.raises(ProofError, match=r"Solution\.load"):
        chubanov.verify(Problem(), "s.json")
    with pytest.raises(chubanov.ModelError, match=r"chubanov\.read"):
        chubanov.verify("p.mps", chubanov.solve(Problem()))


def knapsack(names="abc", capacity=7, **more):
    weights = {"a": 3, "b": 5, "c": 4}
    return Problem(
        sense="max",
        objective={"a": 4, "b": 7, "c": 5},
        variables={name: Variable(0, 1, True) for name in names},
        constraints=more | {"room": Constraint(weights, upper=capacity)},
    )


def test_a_fresh_integer_solution_is_proved_again_for_the_model_that_is_given():
    solution = chubanov.solve(knapsack())
    assert (solution.objective, chubanov.verify(knapsack("cab"), solution)) == (9, None)
    for other, cause in (
        (knapsack(capacity=9), "step . of the proof|slack"),
        (knapsack(spare=Constraint({"a": 1})), "only one of them has the constraint 'spare'"),
    ):
        with pytest.raises(ProofError, match=cause):
            chubanov.verify(other, solution)
    with pytest.raises(ProofError, match=r"step \d+ of the proof"):
        chubanov.verify(knapsack(capacity=9), replace(solution, slacks=EMPTY))


def test_an_unbounded_integer_program_needs_no_proof_file(tmp_path):
    problem = Problem(objective={"n": -1}, variables={"n": Variable(Fraction(1, 2), None, True)})
    chubanov.solve(problem).save(tmp_path / "s.json")
    assert chubanov.verify(problem, Solution.load(tmp_path / "s.json")) is None
    document = json.loads((tmp_path / "s.json").read_text()) | {"values": {"n": "1/2"}}
    (tmp_path / "s.json").write_text(json.dumps(document))
    with pytest.raises(ProofError, match="'n' is 1/2"):
        chubanov.verify(problem, Solution.load(tmp_path / "s.json"))


def test_a_stopped_search_with_nothing_to_show_is_not_verified():
    with pytest.raises(ProofError, match="neither a point nor a bound"):
        chubanov.verify(knapsack(), Solution(status=chubanov.Status.GAP_LIMIT, _integer=True))
