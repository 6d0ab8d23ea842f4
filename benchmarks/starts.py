"""One start on a folder of MPS files: what ran, how long it took, and whether the answer is right.

    python benchmarks/starts.py FOLDER --start none --klee-minty 20 60 100
    python benchmarks/starts.py FOLDER --start none --form fold --largest 2700 --limit 60
    python benchmarks/starts.py FOLDER --start barrier
    python benchmarks/starts.py FOLDER --binary --only modszk1 ganges

With `none` and `barrier`, highspy and SciPy's `linprog` cannot be imported.
"""

import argparse
import sys
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

import chubanov
from harness import Answers, Measurement, geometric_mean, measure, print_header, print_row, problem_files

COUNTS = (
    "walks",
    "fold_walks",
    "jumps",
    "slides",
    "exchanges",
    "rescalings",
    "precision_bits",
    "barrier_steps",
    "rounds",
    "sharpenings",
)


def show(name: str, verdict: str, ours: Measurement) -> None:
    counts = (getattr(ours.stats, count) for count in COUNTS)
    print_row(name, ours.rows, ours.columns, verdict, *counts, f"{ours.seconds:.2f}")


def growth(results: list[Measurement]) -> str:
    """The exponents of power laws in the size, fitted by least squares to the solves that jumped."""
    walked = [each for each in results if each.stats.jumps]
    sizes = np.log([each.rows + each.columns for each in walked])
    series = {
        "jumps": [each.stats.jumps for each in walked],
        "slides": [each.stats.slides for each in walked],
        "seconds": [each.seconds for each in walked],
    }
    return ", ".join(f"{name} as size^{np.polyfit(sizes, np.log(values), 1)[0]:.1f}" for name, values in series.items())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--start", default="auto")
    parser.add_argument("--form", default="auto")
    parser.add_argument("--jump", default="short")
    parser.add_argument("--only", nargs="+", metavar="NAME")
    parser.add_argument("--largest", type=int, default=sys.maxsize, help="the most rows plus columns")
    parser.add_argument("--limit", type=float, default=120.0, help="seconds for each solve")
    parser.add_argument("--binary", action="store_true", help="round every number to a double, and take that exactly")
    parser.add_argument("--klee-minty", type=int, nargs="+", default=[], metavar="DIMENSION")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", chubanov.ChubanovWarning)
    options = {"form": arguments.form, "jump": arguments.jump}
    options |= {
        "start": arguments.start,
        "time_limit": arguments.limit,
        "alone": arguments.start in ("none", "barrier"),
    }
    answers, files = Answers(arguments.folder), problem_files(arguments.folder, arguments.only)
    sizes = {name: sum(chubanov.read(path)._data.matrix.shape) for name, path in files.items()}

    print_header("problem", "rows", "columns", "answer", *(count.replace("_", " ") for count in COUNTS), "seconds")
    results, verdicts = [], Counter()
    for name in sorted((name for name in files if sizes[name] <= arguments.largest), key=sizes.get):
        results.append(ours := measure(files[name], binary=arguments.binary, **options))
        verdict = ours.status if arguments.binary else answers.verdict(name, ours)
        verdicts[verdict] += 1
        show(name, verdict, ours)
    for dimension in arguments.klee_minty:
        ours = measure(dimension, **options)
        verdict = (
            "right" if ours.objective == 2 * 5**dimension else "WRONG" if ours.status != "time_limit" else ours.status
        )
        verdicts[verdict] += 1
        show(f"Klee-Minty {dimension}", verdict, ours)

    seconds = [each.seconds for each in results]
    print(f"\nAnswers: {dict(verdicts)}.")
    print(f"The fold alone finished {sum(each.is_by_the_fold for each in results)} of the {len(results)} files.")
    print(
        f"The files took {geometric_mean(seconds):.3f} s in geometric mean, and at most {max(seconds, default=0):.1f} s"
    )
    print(f"  and {max((each.megabytes for each in results), default=0):.0f} MB.")
    if arguments.start == "none" and sum(each.stats.jumps > 0 for each in results) > 2:
        print(f"They grow: {growth(results)}.")
    return "WRONG" in verdicts


if __name__ == "__main__":
    sys.exit(main())
