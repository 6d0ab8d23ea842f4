"""Every walk with every subsolver, on four families of problems, as a Markdown table.

    python benchmarks/methods.py NETLIB_FOLDER

The folder holds the Netlib problems as NAME.mps or NAME.mps.gz. Every solve starts from the slack basis. A cell gives
jumps / exchanges / hand-overs / seconds, summed over its family, unless the family uses up its time limit.
"""

import argparse
import itertools
import random
import sys
import time
from fractions import Fraction
from pathlib import Path

import chubanov
from chubanov import Constraint, Problem
from families import klee_minty, planted_system

METHODS = ("slide-and-jump", "equidistant", "edges")
SUBSOLVERS = ("chubanov", "recurrent-simplex", "recurrent-perceptron", "newton", "kaczmarz")
NETLIB = ("afiro", "sc50a", "sc50b", "kb2", "adlittle", "blend")


def assignment(size: int) -> Problem:
    """Workers to tasks at random costs. Of the 2 size - 1 basic variables of a vertex, size - 1 are zero."""
    chance, each = random.Random(size), range(size)
    costs = {f"x{i}_{j}": chance.randint(1, 20) for i in each for j in each}
    workers = {f"worker{i}": Constraint({f"x{i}_{j}": 1 for j in each}, 1, 1) for i in each}
    tasks = {f"task{j}": Constraint({f"x{i}_{j}": 1 for i in each}, 1, 1) for j in each}
    return Problem(name=f"assignment-{size}", variables=list(costs), objective=costs, constraints=workers | tasks)


def netlib(folder: Path, name: str) -> Problem:
    for path in (folder / f"{name}.mps", folder / f"{name}.mps.gz"):
        if path.is_file():
            return chubanov.read(path)
    sys.exit(f"{folder} holds neither {name}.mps nor {name}.mps.gz")


def cell(problems: list[Problem], optima: list[Fraction | None], limit: float, **options: str) -> str:
    jumps, exchanges, hand_overs, seconds = 0, 0, 0, 0.0
    for problem, optimum in zip(problems, optima, strict=True):
        began, left = time.perf_counter(), max(limit - seconds, 0)
        solution = chubanov.solve(problem, start="none", time_limit=left, **options)
        seconds += time.perf_counter() - began
        if solution.status == "interrupted":
            raise KeyboardInterrupt
        if solution.status == "time_limit":
            return f"over {limit:g} s"
        if solution.objective != optimum:
            sys.exit(f"{options} disagrees with the default on {problem.name}")
        jumps, hand_overs = jumps + solution.stats.jumps, hand_overs + solution.stats.hand_overs
        exchanges += solution.stats.exchanges
    return f"{jumps} / {exchanges} / {hand_overs} / {seconds:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("netlib", type=Path, help="the folder of the Netlib problems")
    parser.add_argument("--limit", type=float, default=10, help="seconds for each cell")
    parser.add_argument("--jump", choices=("short", "full"), default="short")
    arguments = parser.parse_args()
    if not arguments.limit > 0:
        parser.error("the limit must be positive")
    families = {
        "Klee-Minty": [klee_minty(dimension) for dimension in (5, 10, 15, 20)],
        "Random systems": [planted_system(seed) for seed in range(10)],
        "Assignment": [assignment(size) for size in (4, 8, 12)],
        "Netlib": [netlib(arguments.netlib, name) for name in NETLIB],
    }
    optima = {name: [chubanov.solve(each).objective for each in problems] for name, problems in families.items()}

    print(f"| `method` | `subsolver` | {' | '.join(families)} |")
    print(f"|---|---|{'--:|' * len(families)}")
    for method, subsolver in itertools.product(METHODS, SUBSOLVERS):
        options = {"method": method, "subsolver": subsolver, "jump": arguments.jump}
        cells = [cell(families[name], optima[name], arguments.limit, **options) for name in families]
        print(f"| `{method}` | `{subsolver}` | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
