"""Time and memory of a Pyomo transport model, with chubanov and with Pyomo's `highs` solver.

    python benchmarks/transport.py

Each measurement is one `solve` call in a new process, from the built model to loaded values and duals, after a tiny
solve that pays for the imports. Memory is the peak resident size of that process. Needs Linux or macOS.
"""

import argparse
import math
import multiprocessing
import random
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import pyomo.environ as pyo

import chubanov  # noqa: F401 - registers the solver


class Measurement(NamedTuple):
    seconds: float
    megabytes: float
    added_megabytes: float  # by the model and its solve, over the imported libraries
    objective: float


def transport_model(variables: int) -> Any:
    """Plants ship to ten times as many markets, at costs in cents, with a tenth more supply than demand."""
    chance = random.Random(0)
    plants = range(max(1, round(math.sqrt(variables / 10))))
    markets = range(variables // len(plants))
    demand = [chance.randint(10, 100) for _ in markets]
    supply = math.ceil(1.1 * sum(demand) / len(plants))
    model = pyo.ConcreteModel("transport")
    model.ship = pyo.Var(plants, markets, within=pyo.NonNegativeReals)
    model.supply = pyo.Constraint(plants, rule=lambda m, i: sum(m.ship[i, j] for j in markets) <= supply)
    model.demand = pyo.Constraint(markets, rule=lambda m, j: sum(m.ship[i, j] for i in plants) >= demand[j])
    model.cost = pyo.Objective(expr=sum(chance.randint(100, 9999) / 100 * flow for flow in model.ship.values()))
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def measure(solver: str, variables: int) -> Measurement:
    pyo.SolverFactory(solver).solve(transport_model(250))
    before = peak_megabytes()
    model = transport_model(variables)
    began = time.perf_counter()
    results = pyo.SolverFactory(solver).solve(model)
    seconds = time.perf_counter() - began
    pyo.assert_optimal_termination(results)
    return Measurement(seconds, peak_megabytes(), peak_megabytes() - before, float(pyo.value(model.cost)))


def fastest(solver: str, variables: int, repeats: int) -> Measurement:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        return min(pool.submit(measure, solver, variables).result() for _ in range(repeats))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--variables", type=int, default=100_000, help="of the large model; the small has a tenth")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each measurement, of which the fastest counts")
    arguments = parser.parse_args()
    if arguments.variables < 10 or arguments.repeats < 1:
        parser.error("needs at least 10 variables and 1 repeat")
    large, small = arguments.variables, arguments.variables // 10

    print(f"{'solver':<10}{'variables':>10}{'seconds':>10}{'peak MB':>10}{'added MB':>10}{'objective':>14}")
    found = {}
    for variables in (small, large):
        for solver in ("highs", "chubanov"):
            found[solver, variables] = each = fastest(solver, variables, arguments.repeats)
            sizes = f"{each.megabytes:>10.0f}{each.added_megabytes:>10.0f}"
            print(f"{solver:<10}{variables:>10}{each.seconds:>10.2f}{sizes}{each.objective:>14.2f}", flush=True)
        if not math.isclose(found["highs", variables].objective, found["chubanov", variables].objective, rel_tol=1e-6):
            sys.exit("the solvers disagree")

    ours, smaller = found["chubanov", large], found["chubanov", small]
    print(
        f"\ntime over highs's:                 {ours.seconds / found['highs', large].seconds:6.2f}  (target: at most 1)"
    )
    print(f"time over the small model's:       {ours.seconds / smaller.seconds:6.2f}  (target: at most 15)")
    print(f"memory over the small model's:     {ours.megabytes / smaller.megabytes:6.2f}  (target: at most 15)")
    if smaller.added_megabytes:
        print(f"the same, less the libraries' own: {ours.added_megabytes / smaller.added_megabytes:6.2f}")


if __name__ == "__main__":
    main()
