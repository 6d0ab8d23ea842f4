"""chubanov beside HiGHS's MIP solver at zero gap, on a folder of MPS files: a table, a summary and a profile.

    python benchmarks/integers.py FOLDER --limit 60
    python benchmarks/integers.py FOLDER --only stein45 --highs none --processes 2

Each solve has a process of its own, and is timed from the file to the answer, which for chubanov includes the check of
its proof. HiGHS gets one thread. chubanov searches on one, and lets HiGHS look for points on a second, so its CPU time
is given too. FOLDER.tsv may have the exact `answer` and exact SCIP's `scip_seconds`, which were measured elsewhere.
If it has a `family` for each problem, its answers come from floating-point solvers, and must agree to nine digits.
"""

import argparse
import csv
import math
import multiprocessing
import resource
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from fractions import Fraction
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import chubanov
from harness import geometric_mean, print_header, print_row, problem_files, uncompressed_copy
from profiles import draw_profile

SHIFT = 0.1  # seconds added to each time in a ratio, so that the smallest problems do not decide it
ROUNDING = Fraction(1, 10**9)


class Ours(NamedTuple):
    status: str
    objective: Fraction | None
    bound: Fraction | None
    sign: int  # -1 when maximising
    seconds: float
    cpu_seconds: float
    megabytes: float
    stats: Any


class Result(NamedTuple):
    name: str
    verdict: str
    ours: Ours
    seconds: float  # infinite for a miss, here and below
    highs: float | None  # None where it did not run
    scip: float
    family: str


def solve_ours(path: Path, limit: float, processes: int) -> Ours:
    """The pool's processes start inside the time."""
    warnings.simplefilter("ignore", chubanov.ChubanovWarning)
    for module in ("highspy", "scipy.sparse.linalg", "chubanov._api.solve", "chubanov._formats.mps.reader"):
        import_module(module)
    chubanov.solve(chubanov.Problem(objective={"n": 1}, variables={"n": (0, 1, True)}, constraints={}))
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(processes, mp_context=spawn) if processes else nullcontext() as pool:
        began, cpu_began = time.perf_counter(), time.process_time()
        problem = chubanov.read(path)
        solution = chubanov.solve(problem, time_limit=max(limit - (time.perf_counter() - began), 1e-3), executor=pool)
        times = time.perf_counter() - began, time.process_time() - cpu_began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    sign = -1 if problem.sense == "max" else 1
    return Ours(str(solution.status), solution.objective, solution.bound, sign, *times, peak, solution.stats)


def solve_highs(path: Path, limit: float) -> float:
    import highspy

    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "time_limit": limit}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    began = time.perf_counter()
    highs.readModel(str(path))
    highs.run()
    finished = highs.getModelStatus() in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)
    return time.perf_counter() - began if finished else math.inf


def alone(function: Any, *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def verdict(ours: Ours, known: dict[str, str]) -> str:
    """`right` or `WRONG` where there is an answer, and otherwise our status. Bound and point must enclose it."""
    if not (answer := known.get("answer")):
        return ours.status
    if answer == "infeasible":
        is_wrong = ours.objective is not None
    elif ours.status in ("infeasible", "unbounded"):
        is_wrong = True
    else:
        target = ours.sign * Fraction(answer)
        slack = ROUNDING * max(abs(target), 1) if "family" in known else 0
        is_wrong = ours.bound is not None and ours.sign * ours.bound > target + slack
        is_wrong |= ours.objective is not None and ours.sign * ours.objective < target - slack
    return "WRONG" if is_wrong else ours.status if ours.status == "time_limit" else "right"


def compare(name: str, path: Path, known: dict[str, str], arguments: argparse.Namespace) -> Result:
    limit, scip = arguments.limit, float(known.get("scip_seconds") or math.inf)
    ours = alone(solve_ours, path, limit, 0)
    with_highs = arguments.highs == "all" or (arguments.highs == "scip" and scip < math.inf)
    highs = alone(solve_highs, path, limit) if with_highs else None
    seconds = ours.seconds if ours.status != "time_limit" and ours.seconds <= limit else math.inf
    result = Result(name, verdict(ours, known), ours, seconds, highs, scip, known.get("family", ""))
    print_result(result)
    return result


def print_result(result: Result) -> None:
    ours, stats = result.ours, result.ours.stats
    others = (
        "" if each is None else "-" if each == math.inf else f"{each:.2f}" for each in (result.highs, result.scip)
    )
    times = (f"{each:.2f}" for each in (ours.seconds, ours.cpu_seconds, stats.seconds.get("check", 0.0)))
    counts = stats.nodes, stats.exact_nodes, stats.cuts
    print_row(result.name, result.verdict, *times, f"{ours.megabytes:.0f}", *counts, *others)


def spread(result: Result, path: Path, known: dict[str, str], arguments: argparse.Namespace) -> Result:
    ours = alone(solve_ours, path, arguments.limit, arguments.processes)
    name = f"{result.name}, {arguments.processes} processes: {result.ours.seconds / ours.seconds:.2f} times as fast"
    again = result._replace(name=name, verdict=verdict(ours, known), ours=ours, highs=None)
    print_result(again)
    return again


def ratio(results: list[Result]) -> float:
    return geometric_mean((each.seconds + SHIFT) / (each.highs + SHIFT) for each in results)


def print_families(results: list[Result]) -> None:
    print_header("family", "problems", "chubanov proves", "HiGHS solves", "our time over HiGHS's")
    for family in dict.fromkeys(each.family for each in results):
        members = [each for each in results if each.family == family]
        ours = [each for each in members if each.seconds < math.inf]
        theirs = [each for each in members if each.highs is not None and each.highs < math.inf]
        both = [each for each in theirs if each.seconds < math.inf]
        print_row(family, len(members), len(ours), len(theirs), f"{ratio(both):.1f}" if both else "")


def summarise(results: list[Result], limit: float) -> None:
    def solved(times: list[float | None]) -> int:
        return sum(each is not None and each <= limit for each in times)

    verdicts = [each.verdict for each in results]
    print(f"\nWithin {limit:g} s each, of {len(results)} problems:")
    print(
        f"  chubanov proves {solved([each.seconds for each in results])}; {verdicts.count('WRONG')} answers are wrong"
    )
    if any(each.scip < math.inf for each in results):
        print(f"  exact SCIP, measured elsewhere, solves {solved([each.scip for each in results])}")
    if timed := [each for each in results if each.highs is not None]:
        print(f"  HiGHS solves {solved([each.highs for each in timed])} of the {len(timed)} that it was given")
    if both := [each for each in timed if max(each.seconds, each.highs) <= limit]:
        print(f"On the {len(both)} that both finish, with {SHIFT} s added, our time over HiGHS's is {ratio(both):.2f}")
    if shared := [each for each in timed if each.scip < math.inf]:
        print(f"On the {len(shared)} that exact SCIP solves, with {SHIFT} s added and a miss counted as the limit,")
        for label, times in (
            ("time", [min(each.seconds, limit) for each in shared]),
            ("CPU time", [each.ours.cpu_seconds for each in shared]),
        ):
            ratios = ((a + SHIFT) / (min(each.highs, limit) + SHIFT) for a, each in zip(times, shared, strict=True))
            print(f"  our {label} over HiGHS's time is {geometric_mean(ratios):.2f} in geometric mean")
    print(f"Our largest solve took {max(each.ours.megabytes for each in results):.0f} MB.")


def times_by_solver(results: list[Result]) -> dict[str, list[float]]:
    """On the problems that HiGHS was given, or else on all."""
    results = [each for each in results if each.highs is not None] or results
    times = {"chubanov (exact, checked)": [each.seconds for each in results]}
    if any(each.scip < math.inf for each in results):
        times["exact SCIP (measured elsewhere)"] = [each.scip for each in results]
    if results[0].highs is not None:
        times["HiGHS (floating point)"] = [each.highs for each in results]
    return times


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", metavar="NAME")
    parser.add_argument("--limit", type=float, default=60.0, help="seconds for each solve")
    parser.add_argument("--highs", choices=["all", "scip", "none"], default="all", help="scip: only where it finished")
    parser.add_argument("--processes", type=int, default=0, help="solve each again, with a pool of so many")
    parser.add_argument("--plot", type=Path, default=Path("benchmarks/results/integers.png"))
    arguments = parser.parse_args()
    table = arguments.folder.with_name(arguments.folder.name + ".tsv")
    lines = table.read_text().splitlines() if table.exists() else []
    known = {row["name"]: row for row in csv.DictReader(lines, delimiter="\t")}
    print_header(
        "problem", "answer", "chubanov s", "CPU s", "check s", "MB", "nodes", "exact", "cuts", "HiGHS s", "exact SCIP s"
    )
    results, pooled = [], []
    with tempfile.TemporaryDirectory() as scratch:
        for name, path in problem_files(arguments.folder, arguments.only).items():
            plain = uncompressed_copy(path, scratch)
            results.append(compare(name, plain, known.get(name, {}), arguments))
            if arguments.processes:
                pooled.append(spread(results[-1], plain, known.get(name, {}), arguments))
    if any(each.family for each in results):
        print_families(results)
    summarise(results, arguments.limit)
    draw_profile(times_by_solver(results), arguments.plot, SHIFT)
    return any(each.verdict == "WRONG" for each in results + pooled)


if __name__ == "__main__":
    sys.exit(main())
