"""Find a conflict for each infeasible model in a folder: python benchmarks/conflicts.py FOLDER

The seconds cover reading, solving, and finding and checking the conflict.
"""

import argparse
import time
from pathlib import Path

import chubanov
from chubanov._records.text import decimal_text


def measure(path: Path, limit: float) -> tuple[str, bool]:
    """A row of the table, and whether a conflict was found in time."""
    began = time.perf_counter()
    problem = chubanov.read(path)
    solution = chubanov.solve(problem, time_limit=limit)
    solved = time.perf_counter()
    cells = [path.name.partition(".")[0], len(problem._data.constraints), len(problem._data.variables)]
    if solution.status != "infeasible":
        return row(*cells, solution.status, "", "", f"{solved - began:.2f}", ""), False
    conflict = solution.conflict()
    ended = time.perf_counter()
    cells += [len(conflict.constraints), len(conflict.bounds), decimal_text(conflict.gap, 3)]
    return row(*cells, f"{solved - began:.2f}", f"{ended - solved:.2f}"), ended - began <= limit


def row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds MPS or LP files, plain or compressed")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each model (default: 60)")
    chosen = parser.parse_args()
    paths = sorted(path for path in chosen.folder.glob("*") if {".mps", ".lp"} & set(path.suffixes))
    if not paths:
        parser.error(f"there is no MPS or LP file in {chosen.folder}")
    print(row("Model", "Rows", "Columns", "Constraints in conflict", "Bounds", "Gap", "Solve, s", "Conflict, s"))
    print("|---" * 8 + "|")
    found = 0
    for path in paths:
        line, in_time = measure(path, chosen.time_limit)
        print(line, flush=True)
        found += in_time
    print(f"\n{found} of {len(paths)} conflicts within {chosen.time_limit:g} s")


if __name__ == "__main__":
    main()
