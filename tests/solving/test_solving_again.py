import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pyomo.environ as pyo
import pytest

import chubanov
from chubanov import ChubanovSolver, Constraint, OptionError, Problem, Solution, Variable
from models import changed, in_pulp, in_pyomo, workshop
from random_programs import STATUSES, random_problem
from support import needs_public_data, netlib_path

STORY = [  # each change, and the status and objective after it
    ({"constraints": {"wood": ({"chairs": 2, "tables": 1, "stools": 1}, None, 12)}}, "optimal", 19),
    ({"constraints": {"shop": ({"chairs": 1}, None, 1)}}, "optimal", 9),
    ({"variables": {"benches": Variable(0, 2)}, "objective": {"benches": 5}}, "optimal", 19),
    ({"constraints": {"orders": ({"chairs": 1}, 2)}}, "infeasible", None),
    ({"constraints": {"shop": None}}, "optimal", 29),
    ({"variables": {"tables": None}}, "optimal", 28),
    ({"variables": {"benches": Variable()}}, "unbounded", None),
    ({"variables": {"benches": None}}, "optimal", 18),
]


def problem_solver(**options):
    solutions = [None]

    def solve(problem):
        solutions.append(chubanov.solve(problem, previous=solutions[-1], **options))
        return solutions[-1]

    return solve


def pyomo_solver(**options):
    solver = pyo.SolverFactory("chubanov", options=options)

    def solve(problem):
        solver.solve(in_pyomo(problem), load_solutions=False)
        return solver.solution

    return solve


def pulp_solver(**options):
    solver = ChubanovSolver(msg=False, **options)

    def solve(problem):
        in_pulp(problem).solve(solver)
        return solver.solution

    return solve


@pytest.mark.parametrize("start", ["none", "highs", "barrier"])
@pytest.mark.parametrize("make_solver", [problem_solver, pyomo_solver, pulp_solver])
def test_rows_and_variables_come_and_go_and_the_status_changes(make_solver, start):
    solve, problem = make_solver(start=start), workshop()
    assert solve(problem).stats.start == start
    for change, status, objective in STORY:
        problem = changed(problem, **change)
        solution = solve(problem)
        assert (solution.stats.start, solution.status, solution.objective) == ("previous", status, objective)


@pytest.mark.parametrize("make_solver", [problem_solver, pyomo_solver, pulp_solver])
def test_a_basis_that_is_still_optimal_needs_no_walk_in_any_order_of_names(make_solver):
    solve, more = make_solver(), workshop(12)
    assert solve(workshop()).stats.walks > 0
    turned = Problem(
        sense="max",
        objective=more.objective,
        variables=["aardvark", *reversed(list(more.variables))],
        constraints={"loose": ({"chairs": 1}, None, 99), **dict(reversed(list(more.constraints.items())))},
    )
    solution = solve(turned)
    assert (solution.objective, solution.stats.walks, solution.stats.rounds) == (19, 0, 1)


@pytest.mark.parametrize("make_solver", [problem_solver, pyomo_solver, pulp_solver])
def test_a_basis_that_has_become_singular(make_solver):
    solve = make_solver()
    solve(workshop())
    solution = solve(changed(workshop(), constraints={"time": ({"chairs": 4, "tables": 2, "stools": 3}, None, 13)}))
    assert (solution.stats.start, solution.objective) == ("previous", 13)


def test_a_pyomo_model_changed_in_place():
    model, solver = in_pyomo(workshop()), pyo.SolverFactory("chubanov")
    solver.solve(model)
    model.time.deactivate()
    model.tables.fix(2)
    model.benches = pyo.Var(bounds=(0, None))
    model.link = pyo.Constraint(expr=3 * model.benches == model.chairs)
    solver.solve(model)
    assert (solver.solution.stats.start, model.benches.value) == ("previous", Fraction(4, 3))


def test_a_pulp_problem_changed_in_place():
    model, solver = in_pulp(workshop()), ChubanovSolver(msg=False)
    model.solve(solver)
    benches = model.add_variable("benches", 2)
    model += model.variablesDict()["chairs"] + benches <= 3
    model.solve(solver)
    assert (solver.solution.stats.start, solver.solution.objective, benches.varValue) == ("previous", 9, 2)


@pytest.mark.parametrize("start", ["none", "highs"])
@pytest.mark.parametrize("status", STATUSES)
def test_any_basis_at_all_is_only_a_bad_guess(status, start):
    for seed in range(20):
        problem, optimum = random_problem(seed, status)
        other = chubanov.solve(random_problem(seed + 1, STATUSES[seed % 3])[0], start="highs")
        places = np.array(random.Random(seed).choices(range(4), k=len(other._basis)), dtype=np.int8)
        for previous in (other, replace(other, _basis=places)):
            solution = chubanov.solve(problem, previous=previous, start=start)
            assert (solution.stats.start, solution.status, solution.objective) == ("previous", status, optimum)


def test_with_nothing_to_carry_over_the_solve_starts_afresh(tmp_path):
    chubanov.solve(workshop()).save(tmp_path / "s.json")
    stranger = chubanov.solve(Problem(variables=["x"]))
    for previous in (Solution.load(tmp_path / "s.json"), chubanov.solve(workshop(), time_limit=0), stranger):
        solution = chubanov.solve(workshop(), previous=previous)
        assert (solution.stats.start, solution.objective) == ("none", Fraction(113, 7))
    with pytest.raises(OptionError, match="'previous' must be a Solution"):
        chubanov.solve(workshop(), previous="s.json")


@needs_public_data
def test_a_large_model_loses_and_gains_rows_and_variables():
    problem = chubanov.read(netlib_path("bandm"))
    first = chubanov.solve(problem)
    used = [name for name, value in first.values.items() if value]
    problem = changed(
        problem,
        variables={used[0]: None, "new": Variable(0, 1)},
        objective={"new": -1},
        constraints={next(iter(problem.constraints)): None, "cut": Constraint({used[5]: 1, "new": 1}, upper=1)},
    )
    warm, cold = chubanov.solve(problem, previous=first), chubanov.solve(problem)
    assert (warm.stats.start, warm.status, warm.objective) == ("previous", cold.status, cold.objective)
