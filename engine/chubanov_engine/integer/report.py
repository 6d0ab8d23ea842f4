"""How far a search has come, in the user's terms."""

import math

from chubanov_engine.integer.model import to_float
from chubanov_engine.integer.outcomes import Goal
from chubanov_engine.numbers.rationals import Rational
from chubanov_engine.numbers.run import counted


def standing(goal: Goal, nodes: int, open_nodes: int, best: Rational | None, bound: Rational) -> str:
    parts = [f"{counted(nodes, 'node')}, {open_nodes} open"]
    parts.append("no point" if best is None else f"best {to_float(goal.shown(best)):.9g}")
    if abs(bound) != math.inf:
        parts.append(f"bound {to_float(goal.shown(bound)):.9g}")
        if best is not None and (size := abs(goal.shown(best))):
            parts.append(f"gap {to_float((best - bound) / size):.2%}")
        elif best is not None:
            parts.append(f"gap {to_float(best - bound):.3g}")
    return ", ".join(parts)
