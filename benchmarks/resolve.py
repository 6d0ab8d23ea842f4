"""Time repeated solves: python benchmarks/resolve.py [MODEL]

With a MODEL: a second solve after one right-hand side changes, as a share of the first. Reading the file is not timed,
and the libraries are loaded beforehand. Always: a sweep of one mutable `Param` in a small Pyomo model, beside Pyomo's
`appsi_highs`.
"""

import argparse
import math
import random
import time
from fractions import Fraction
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory

import chubanov
from chubanov import Constraint, Problem, Solution
from chubanov_engine.basis.status import BASIC
from harness import print_header, print_row

CHANGES = {"0.001%": Fraction(1, 10**5), "1%": Fraction(1, 100)}
REPEATS = 5  # of each solve, on a fresh copy of the problem; the best time counts
SIZES = ((4, 6), (20, 30))  # of the swept models: constraints and variables
TURN = 50  # values; the solvers take turns, so that a busy moment slows them alike


def scaled(problem: Problem, name: str | None = None, change: Fraction = Fraction(0)) -> Problem:
    """A new problem, with that constraint's limits larger by a share. It has none of the old one's cached work."""
    constraints = dict(problem.constraints)
    if name is not None:
        terms, *limits = constraints[name]
        constraints[name] = Constraint(terms, *(limit and limit * (1 + change) for limit in limits))
    return Problem(
        variables=problem.variables,
        constraints=constraints,
        objective=problem.objective,
        sense=problem.sense,
        constant=problem.constant,
    )


def most_influential(problem: Problem, solution: Solution) -> str:
    """The constraint whose change the duals expect to move the objective most."""

    def influence(name: str) -> Fraction:
        _, lower, upper = problem.constraints[name]
        return abs(solution.duals[name] * (lower or upper or 0))

    return max(problem.constraints, key=influence)


def timed(problem: Problem, previous: Solution | None = None) -> tuple[Solution, float]:
    began = time.perf_counter()
    solution = chubanov.solve(problem, previous=previous)
    return solution, time.perf_counter() - began


def second_solves(problem: Problem, name: str) -> None:
    print_header(f"Change of {name}", "First solve, s", "Second solve, s", "Ratio", "Variables that enter the basis")
    for label, change in CHANGES.items():
        first_seconds = second_seconds = math.inf
        changed = [scaled(problem, name, change) for _ in range(REPEATS + 1)]
        for _ in range(REPEATS):
            first, seconds = timed(scaled(problem))
            first_seconds = min(first_seconds, seconds)
            second, seconds = timed(changed.pop(), first)
            second_seconds = min(second_seconds, seconds)
        afresh = chubanov.solve(changed.pop())
        if (second.status, second.objective) != (afresh.status, afresh.objective):
            raise SystemExit(f"the second solve gave {second!r}, and a solve from scratch {afresh!r}")
        entered = "" if second._basis is None else int(((second._basis == BASIC) & (first._basis != BASIC)).sum())
        ratio = second_seconds / first_seconds
        print_row(label, f"{first_seconds:.3f}", f"{second_seconds:.3f}", f"{ratio:.2f}", entered)


def production(resources: int, products: int) -> Any:
    """Every product uses every resource, and the stock of the first is a mutable `Param`."""
    rng, model = random.Random(1), pyo.ConcreteModel()
    model.stock = pyo.Param(initialize=10, mutable=True)
    model.made = pyo.Var(range(products), bounds=(0, 40))
    model.used = pyo.ConstraintList()
    for stock in [model.stock] + [rng.randint(200, 400) for _ in range(resources - 1)]:
        model.used.add(sum(rng.randint(1, 9) * made for made in model.made.values()) <= stock)
    profit = sum(rng.randint(10, 30) / 2 * made for made in model.made.values())
    model.profit = pyo.Objective(expr=profit, sense=pyo.maximize)
    return model


def sweep(size: tuple[int, int], count: int) -> list[float]:
    """The seconds of appsi_highs, and of our solver in the older interface and in the newer."""
    solvers = [pyo.SolverFactory("appsi_highs"), pyo.SolverFactory("chubanov"), SolverFactory("chubanov")]
    models, seconds = [production(*size) for _ in solvers], [0.0] * len(solvers)
    for solver, model in zip(solvers, models, strict=True):
        solver.solve(model)
    for first in range(0, count, TURN):
        for k, (solver, model) in enumerate(zip(solvers, models, strict=True)):
            began = time.perf_counter()
            for step in range(first, min(first + TURN, count)):
                model.stock = 10 + step / 4
                solver.solve(model)
            seconds[k] += time.perf_counter() - began
        profits = [float(pyo.value(model.profit)) for model in models]
        if not math.isclose(min(profits), max(profits)):
            raise SystemExit(f"the solvers disagree: {profits}")
    return seconds


def sweeps(count: int) -> None:
    print_header(f"Sweep of {count:,} values", "appsi_highs, s", "chubanov, s", "Ratio", "In pyomo.contrib.solver")
    for size in SIZES:
        theirs, ours, newer = sweep(size, count)
        cells = (f"{number:.2f}" for number in (theirs, ours, ours / theirs, newer / theirs))
        print_row("{} constraints, {} variables".format(*size), *cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", nargs="?", help="an MPS or LP file")
    parser.add_argument("--constraint", help="the one to change (default: the one that moves the objective most)")
    parser.add_argument("--values", type=int, default=1000, help="of the sweep; 0 leaves it out (default: 1000)")
    chosen = parser.parse_args()
    if chosen.model is not None:
        problem = chubanov.read(chosen.model)
        if chosen.constraint not in (None, *problem.constraints):
            parser.error(f"the model has no constraint {chosen.constraint!r}")
        warm_up = chubanov.solve(problem)
        if warm_up.status != "optimal" or not problem.constraints:
            parser.error("the model needs an optimum and a constraint")
        second_solves(problem, chosen.constraint or most_influential(problem, warm_up))
    if chosen.values > 0:
        sweeps(chosen.values)


if __name__ == "__main__":
    main()
