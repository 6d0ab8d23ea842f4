"""How far a search has come, in the user's terms."""

import math

from chubanov_engine.integer.problem.model import to_float
from chubanov_engine.integer.problem.outcomes import Limits
from chubanov_engine.numbers.rationals import Rational
from chubanov_engine.numbers.run import counted


def standing(limits: Limits, nodes: int, open_nodes: int, best: Rational | None, bound: Rational) -> str:
    parts = [f"{counted(nodes, 'node')}, {open_nodes} open"]
    parts.append("no point" if best is None else f"best {to_float(limits.shown(best)):.9g}")
    if abs(bound) != math.inf:
        parts.append(f"bound {to_float(limits.shown(bound)):.9g}")
        if best is not None and (size := abs(limits.shown(best))):
            parts.append(f"gap {to_float((best - bound) / size):.2%}")
        elif best is not None:
            parts.append(f"gap {to_float(best - bound):.3g}")
    return ", ".join(parts)
