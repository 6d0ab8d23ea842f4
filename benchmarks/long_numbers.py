"""Small integer programs with long coefficients and wide or missing bounds: none may kill or hang the process.

    python benchmarks/long_numbers.py --count 2400

Each batch of seeds runs in a child process. A fault is a death, an exception, a solve that overruns its time limit by
more than a second, or a child that does not exit within five seconds of its last solve.
"""

import argparse
import faulthandler
import random
import subprocess
import sys
import time
import warnings
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import chubanov
from chubanov import Constraint, Problem, Variable

OVERRUN_SECONDS = 1.0
EXIT_SECONDS = 5.0
BATCH = 50


def congruences(rng: random.Random) -> Problem:
    """A multiple of s falls into a thin window, modulo a long number."""
    bits, count = rng.choice([16, 24, 31, 32, 40, 48, 62]), rng.randint(1, 5)
    modulus, secret, rows = 2**bits, rng.getrandbits(bits), {}
    for k in range(count):
        factor = rng.getrandbits(bits) + 1
        rest, width = factor * secret % modulus, modulus >> rng.randint(bits // count // 2, bits)
        rows[f"r{k}"] = Constraint({"s": factor, f"k{k}": -modulus}, rest - width, rest + width)
    variables = {f"k{k}": Variable(rng.choice([0, None]), None, True) for k in range(count)}
    variables["s"] = Variable(0, rng.choice([modulus - 1, None]), True)
    return Problem(objective={"s": 1}, variables=variables, constraints=rows)


def planted(rng: random.Random) -> Problem:
    """Rows of mixed lengths around a known point, with continuous columns and parallel ones among the integers."""
    variables, point = {}, {}
    for j in range(rng.randint(2, 9)):
        reach = 2 ** rng.choice([0, 4, 10, 20, 30, 31, 32, 40, 53, 64, 90])
        lower, upper = rng.choice([0, 0, -reach, None]), rng.choice([reach, reach, None])
        variables[f"x{j}"] = Variable(lower, upper, j < 2 or rng.random() < 0.7)
        point[f"x{j}"] = rng.randint(0, min(reach, 2 ** rng.choice([3, 12, 90])))
    longest, rows, has_twins = rng.choice([4, 10, 20, 28, 34, 50, 70]), {}, rng.random() < 0.2
    for i in range(rng.randint(1, 5)):
        unit = rng.choice([1, 1, 1, Fraction(1, 1000), Fraction(1, 2**longest)])
        terms = {
            name: rng.choice([-1, 1]) * unit * (rng.getrandbits(rng.choice([2, longest, longest])) + 1)
            for name in rng.sample(list(variables), rng.randint(2, len(variables)))
        }
        if has_twins:
            terms["x0"] = terms["x1"] = terms.get("x0", 1)
        activity, width = sum(a * point[name] for name, a in terms.items()), rng.getrandbits(rng.randint(1, longest))
        sides = [(activity, activity), (activity - width, activity + width), (None, activity + width), (activity, None)]
        rows[f"r{i}"] = Constraint(terms, *rng.choice(sides))
    objective = {name: rng.getrandbits(rng.choice([1, 4, longest])) for name in variables}
    return Problem(sense=rng.choice(["min", "min", "max"]), objective=objective, variables=variables, constraints=rows)


def program(seed: int) -> Problem:
    return (congruences if seed % 4 == 0 else planted)(random.Random(seed))


def solve_batch(seeds: range, limit: float) -> None:
    """In the child. A line for each solve, so that the parent can tell which one was fatal."""
    warnings.simplefilter("ignore", chubanov.ChubanovWarning)
    chubanov.solve(Problem(objective={"n": 1}, variables={"n": (0, 1, True)}, constraints={}))
    for seed in seeds:
        faulthandler.dump_traceback_later(limit + 30, exit=True)
        problem, began = program(seed), time.perf_counter()
        status = chubanov.solve(problem, time_limit=limit).status
        print(seed, status, time.perf_counter() - began, flush=True)
    faulthandler.dump_traceback_later(EXIT_SECONDS, exit=True)


def sweep(seeds: range, limit: float) -> tuple[Counter[str], list[str]]:
    """The statuses and the faults of one batch."""
    command = [sys.executable, __file__, "--child", f"--first={seeds.start}", f"--count={len(seeds)}"]
    ran = subprocess.run([*command, f"--limit={limit}"], capture_output=True, text=True)
    lines = [line.split() for line in ran.stdout.splitlines()]
    faults = [f"seed {seed} took {spent} s" for seed, _, spent in lines if float(spent) > limit + OVERRUN_SECONDS]
    if ran.returncode:
        place = f"at seed {seeds[len(lines)]}" if len(lines) < len(seeds) else f"at exit, after {seeds}"
        faults.append(f"code {ran.returncode} {place}: {ran.stderr[-600:]}")
    return Counter(status for _, status, _ in lines), faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=2400)
    parser.add_argument("--limit", type=float, default=0.3, help="seconds for each solve")
    parser.add_argument("--at-once", type=int, default=1, help="children")
    parser.add_argument("--child", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    seeds = range(arguments.first, arguments.first + arguments.count)
    if arguments.child:
        solve_batch(seeds, arguments.limit)
        return 0
    statuses, fault_count = Counter(), 0
    batches = [seeds[k : k + BATCH] for k in range(0, len(seeds), BATCH)]
    with ThreadPoolExecutor(arguments.at_once) as pool:
        for counts, faults in pool.map(lambda batch: sweep(batch, arguments.limit), batches):
            statuses, fault_count = statuses + counts, fault_count + len(faults)
            for fault in faults:
                print(fault, flush=True)
    print(f"{statuses.total()} of {len(seeds)} solves ended, with {fault_count} faults: {dict(statuses)}")
    return bool(fault_count)


if __name__ == "__main__":
    sys.exit(main())
