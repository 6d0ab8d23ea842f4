"""Large problems, each solved and checked in a process of its own, against a limit on time and on memory.

    python benchmarks/large.py FOLDER

The time runs from the file to the checked certificate. The exit code is 1 if some problem exceeds a limit.
"""

import argparse
import sys
from pathlib import Path

from harness import measure, print_header, print_row, problem_files

PROVED = ("optimal", "infeasible", "unbounded")
STAGES = ("start", "basis", "check")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", metavar="NAME")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--megabytes", type=float, default=2000)
    chosen = parser.parse_args()
    print_header("Problem", "Rows", "Columns", "Status", "Seconds", "MB", *(f"{stage}, s" for stage in STAGES), "Bases")
    over = []
    for name, path in problem_files(chosen.folder, chosen.only).items():
        ours = measure(path, time_limit=chosen.seconds)
        stages = (f"{ours.stats.seconds.get(stage, 0):.1f}" for stage in STAGES)
        totals = f"{ours.seconds:.1f}", f"{ours.megabytes:.0f}"
        print_row(name, ours.rows, ours.columns, ours.status, *totals, *stages, ours.stats.rounds)
        if ours.status not in PROVED or ours.seconds > chosen.seconds or ours.megabytes > chosen.megabytes:
            over.append(name)
    print(f"\nOver {chosen.seconds:g} s or {chosen.megabytes:g} MB: {', '.join(over) or 'none'}")
    return bool(over)


if __name__ == "__main__":
    sys.exit(main())
