"""The walk alone on the papers' random systems, and on ten small Netlib problems that come through PuLP's own reader.

python benchmarks/first_steps.py FOLDER
"""

import sys
import tempfile
import time
import warnings
from pathlib import Path

import pulp
from gmpy2 import mpq

import chubanov
from families import planted_system
from harness import Answers, Measurement, print_header, print_row, problem_files, uncompressed_copy

NAMES = ["afiro", "sc50a", "sc50b", "kb2", "adlittle", "sc105", "share2b", "stocfor1", "scagr7", "israel"]
SYSTEMS = 20


def through_pulp(path: Path) -> Measurement:
    with tempfile.TemporaryDirectory() as scratch:
        _, problem = pulp.LpProblem.fromMPS(str(uncompressed_copy(path, scratch)))
    solver = chubanov.ChubanovSolver(start="none", msg=False)
    began = time.perf_counter()
    problem.solve(solver)
    seconds, solution = time.perf_counter() - began, solver.solution
    return Measurement(
        solution.status, mpq(solution.objective), seconds, 0, len(solution.duals), len(solution.values), solution.stats
    )


def main(folder: Path) -> int:
    warnings.simplefilter("ignore", DeprecationWarning)
    sys.modules["highspy"] = None
    chubanov.solve(planted_system(SYSTEMS), start="none")  # for the imports
    times = []
    for problem in map(planted_system, range(SYSTEMS)):
        began = time.perf_counter()
        status = chubanov.solve(problem, start="none").status
        times.append(time.perf_counter() - began)
        if status != "optimal":
            sys.exit(f"{problem.name} came out {status}")
    print(f"{SYSTEMS} random systems: {sum(times) / SYSTEMS:.3f} s on average, {max(times):.3f} s at most")

    print_header("problem", "answer", "jumps", "exchanges", "seconds")
    answers, verdicts = Answers(folder), []
    for name, path in problem_files(folder, NAMES).items():
        ours = through_pulp(path)
        verdicts.append(answers.verdict(name, ours))
        print_row(name, verdicts[-1], ours.stats.jumps, ours.stats.exchanges, f"{ours.seconds:.2f}")
    return "WRONG" in verdicts


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
