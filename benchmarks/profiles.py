"""Dolan and Moré's performance profile: the share of problems that each solver ends within a factor of the fastest."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path


def draw_profile(times: Mapping[str, Sequence[float]], path: Path, shift: float = 0.0) -> None:
    """`times` has each solver's seconds by problem, infinite for a miss. `shift` is added to each."""
    from matplotlib.figure import Figure

    fastest = [min(each) + shift for each in zip(*times.values(), strict=True)]
    factors = {
        label: sorted((each + shift) / best for each, best in zip(column, fastest, strict=True) if each < math.inf)
        for label, column in times.items()
    }
    widest = 1.2 * max((each for column in factors.values() for each in column), default=1)
    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    axes = figure.subplots()
    for label, column in factors.items():
        shares = [100 * count / len(fastest) for count in range(len(column) + 1)]
        axes.step([1, *column, widest], [*shares, shares[-1]], where="post", label=label)
    axes.set(xscale="log", xlim=(1, widest), ylim=(0, 102), ylabel=f"% of {len(fastest)} problems solved")
    axes.set(xlabel=f"time{f' plus {shift} s' if shift else ''}, as a multiple of the fastest solver's")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)
    print(f"The performance profile is in {path}.")
