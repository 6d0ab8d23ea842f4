"""The barrier's floating-point stage beside CVXOPT's `lp`, on random bounded polytopes.

    python benchmarks/polytopes.py

Each has n free variables and 3n + 1 dense rows G x <= h, the last of which is minus the sum of the others, so that no
direction is open. Both solvers start from arrays in their own form. highspy and SciPy's `linprog` cannot be imported.
"""

import sys

import cvxopt
import numpy as np

from chubanov_engine.numbers.run import Run
from chubanov_engine.start.barrier.interior import interior_point
from chubanov_engine.start.barrier.scaled import Scaled
from chubanov_engine.start.guess import FloatProgram
from harness import best_time, geometric_mean, print_header, print_row

SIZES = (2, 5, 10, 20, 50, 100, 200)
SEEDS = range(5)
REPEATS = 15


def compare(size: int, seed: int) -> tuple[float, float, float]:
    """Our time, CVXOPT's, and the relative difference of the optima."""
    rng = np.random.default_rng([size, seed])
    normals = rng.standard_normal((3 * size, size))
    normals = np.vstack([normals, -normals.sum(axis=0)])
    limits = normals @ rng.standard_normal(size) + rng.uniform(1, 2, len(normals))
    cost = rng.standard_normal(size)

    rows, columns = (each.ravel() for each in np.indices(normals.shape))
    upper = np.concatenate([np.full(size, np.inf), limits])
    program = FloatProgram(rows, columns, normals.ravel(), cost, np.full(len(upper), -np.inf), upper)

    def ours() -> float:
        scaled = Scaled(program)
        return cost @ (interior_point(scaled, Run()).values * scaled.units)[:size]

    arrays = [cvxopt.matrix(each) for each in (cost, normals, limits)]
    our_time, our_optimum = best_time(ours, REPEATS)
    their_time, theirs = best_time(
        repeats=REPEATS, work=lambda: cvxopt.solvers.lp(*arrays, options={"show_progress": False, "reltol": 1e-7})
    )
    return our_time, their_time, abs(our_optimum / theirs["primal objective"] - 1)


def main() -> int:
    sys.modules["highspy"] = sys.modules["scipy.optimize"] = None
    print_header("variables", "barrier ms", "CVXOPT ms", "ratio", "largest difference")
    worst = 0.0
    for size in SIZES:
        our_times, their_times, differences = zip(*(compare(size, seed) for seed in SEEDS), strict=True)
        ours, theirs, worst = geometric_mean(our_times), geometric_mean(their_times), max(worst, *differences)
        print_row(size, f"{ours * 1e3:.1f}", f"{theirs * 1e3:.1f}", f"{ours / theirs:.2f}", f"{max(differences):.0e}")
    return int(worst > 1e-6)


if __name__ == "__main__":
    sys.exit(main())
