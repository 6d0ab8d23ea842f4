"""Integer programs through `solve`, `solve_many` and `linprog`, and what their solutions can do."""

import gzip
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction

import pytest
from scipy import optimize

import chubanov
from chubanov import ChubanovError, Constraint, ProofError, Solution
from chubanov_engine.integer import driver
from chubanov_engine.integer.problem import outcomes
from integer_models import INTEGER_CASES, crates, integer_case, market_split, odd_sum
from models import FORMS, changed
from support import number

BEST = Fraction(161, 10)


@pytest.mark.parametrize("name", INTEGER_CASES)
def test_case_has_its_exact_answer(name):
    case, problem = INTEGER_CASES[name], integer_case(name)
    solution = chubanov.solve(problem)
    assert (solution.status, solution.objective, solution.bound) == (case["status"], *[number(case["value"])] * 2)
    chubanov.verify(problem, solution)


def test_an_optimum_has_no_duals_and_no_ranges(capsys):
    solution = chubanov.solve(crates(), log=True)
    assert (solution.values, solution.slacks) == ({"chairs": 4, "tables": 2, "sawdust": 1}, {"wood": 0, "time": 0})
    assert (solution.duals, solution.reduced_costs, solution.farkas) == ({}, {}, None)
    assert str(solution).splitlines()[:3] == ["optimal, objective 161/10 (16.1)", "", "variable  value"]
    log = capsys.readouterr().out
    assert ("3 variables (2 integer)" in log, "check      passed" in log) == (True, True)
    for ranges in ("cost_ranges", "limit_ranges"):
        with pytest.raises(ChubanovError, match="an integer program does not have"):
            getattr(solution, ranges)


def test_conflicts():
    solution = chubanov.solve(changed(crates(), constraints={"order": Constraint({"chairs": 1}, lower=6)}))
    assert set(solution.conflict().constraints) == {"order", "wood"}
    solution = chubanov.solve(odd_sum())
    assert str(solution) == "infeasible: no feasible point has whole values for the integer variables"
    assert list(solution.conflict().constraints.values()) == ["both"]


@pytest.mark.parametrize("problem", [odd_sum(), changed(crates(), variables={"sawdust": None})])
def test_two_integer_variables_are_drawn(problem, tmp_path):
    pytest.importorskip("matplotlib", reason="Matplotlib is not installed")
    assert chubanov.solve(problem, trace=True).plot(tmp_path / "plane.png").axes


@pytest.mark.parametrize("sense", [1, -1], ids=["min", "max"])
@pytest.mark.parametrize(("option", "allowed"), [("relative_gap", Fraction(9, 10)), ("absolute_gap", 900)])
def test_a_gap_stops_the_search_with_a_proved_bound(option, allowed, sense, capsys):
    plain = market_split()
    problem = chubanov.Problem(
        sense="min" if sense == 1 else "max",
        objective={name: sense * cost for name, cost in plain.objective.items()},
        constant=sense * plain.constant,
        variables=plain.variables,
        constraints=plain.constraints,
    )
    solution = chubanov.solve(problem, log=True, **{option: allowed})
    gap = sense * (solution.objective - solution.bound)
    assert solution.status is chubanov.Status.GAP_LIMIT
    assert 0 < gap <= allowed * (abs(solution.objective) if option == "relative_gap" else 1)
    standing = repr(solution).removeprefix("<Solution: gap_limit, ").removesuffix(">")
    assert standing.startswith(f"objective {solution.objective}, bound ")
    assert capsys.readouterr().out.endswith(f"gap_limit  {standing}\n")
    chubanov.verify(problem, solution)


@pytest.mark.parametrize("status", ["time_limit", "interrupted"])
def test_a_limit_keeps_the_point_and_the_bound(stop_the_search, monkeypatch, status, tmp_path):
    stop_the_search(interrupt=status == "interrupted")
    solution = chubanov.solve(market_split())
    monkeypatch.undo()
    assert (solution.status, 100 <= solution.bound < solution.objective) == (status, True)
    assert "nothing was proved" not in str(solution)
    solution.save(tmp_path / "s.json")
    solution.save_proof(tmp_path / "s.vipr")
    chubanov.verify(market_split(), Solution.load(tmp_path / "s.json"), proof=tmp_path / "s.vipr")


def test_no_time_at_all():
    solution = chubanov.solve(crates(), time_limit=0)
    assert (str(solution), solution.bound) == ("time_limit: nothing was proved", None)


@pytest.mark.parametrize(
    "lie",
    [
        lambda found: outcomes.Infeasible(),
        lambda found: outcomes.Optimal(found.values, found.objective - 1),
        lambda found: outcomes.Optimal(found.values * 0, found.objective * 0),
        lambda found: outcomes.Unbounded(found.values, found.values),
        lambda found: outcomes.Stopped("time_limit", found.values / 3, found.objective / 3, None),
        lambda found: outcomes.Stopped("time_limit", None, None, found.objective + 1),
    ],
)
def test_nothing_is_reported_that_the_checker_has_not_passed(monkeypatch, lie):
    solve = driver.solve
    monkeypatch.setattr(driver, "solve", lambda *arguments, **keywords: lie(solve(*arguments, **keywords)))
    with pytest.raises(ProofError):
        chubanov.solve(crates())


def test_the_last_point_is_the_next_first(first_points):
    solution = chubanov.solve(crates())
    assert chubanov.solve(crates(11), previous=solution).objective == Fraction(174, 10)
    assert first_points == [None, [4, 2, 1]]


@pytest.mark.parametrize("form", FORMS)
def test_an_executor_is_an_option_everywhere(form):
    with ThreadPoolExecutor(2) as pool:
        assert chubanov.solve(FORMS[form](crates()), executor=pool).objective == BEST
    with pytest.raises(chubanov.OptionError, match="'executor' must be"):
        chubanov.solve(crates(), executor=2)


def test_proofs_come_back_from_other_processes(tmp_path):
    problems = [crates(), odd_sum()]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        solutions = chubanov.solve_many(problems, executor=pool)
    assert [solution.objective for solution in solutions] == [BEST, None]
    for problem, solution in zip(problems, solutions, strict=True):
        chubanov.verify(problem, pickle.loads(pickle.dumps(solution)))
        solution.save_proof(tmp_path / "proof.vipr.gz")
        assert b"\nDER " in gzip.decompress((tmp_path / "proof.vipr.gz").read_bytes())


def test_linprog_agrees_with_scipy():
    arguments = {"c": [-3, -2, -0.1], "A_ub": [[2, 1, 0], [1, 4, 1]], "b_ub": [10, 13], "integrality": [1, 1, 0]}
    ours, theirs = chubanov.linprog(**arguments), optimize.linprog(**arguments)
    assert (ours.status, ours.fun, list(ours.x), list(ours.slack)) == (0, -BEST, [4, 2, 1], [0, 0])
    assert (ours.fun, ours.status) == (pytest.approx(theirs.fun), theirs.status)
    assert (ours.mip_dual_bound, ours.mip_gap, ours.ineqlin.marginals) == (-BEST, 0, None)
    assert chubanov.linprog([1], A_eq=[[2]], b_eq=[3], integrality=1).status == 2
    assert chubanov.linprog([-1], integrality=1).status == 3


def test_linprog_takes_scipys_gap():
    problem = market_split()
    names, rows = list(problem.variables), problem.constraints.values()
    result = chubanov.linprog(
        [problem.objective.get(name, 0) for name in names],
        A_eq=[[row.terms.get(name, 0) for name in names] for row in rows],
        b_eq=[row.lower for row in rows],
        bounds=[variable[:2] for variable in problem.variables.values()],
        integrality=[variable.integer for variable in problem.variables.values()],
        options={"mip_rel_gap": 1},
    )
    assert (result.status, result.solution.status, 0 < result.mip_gap <= 1) == (0, "gap_limit", True)
