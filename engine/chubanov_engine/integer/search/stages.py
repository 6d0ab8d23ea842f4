"""The stages of a search, from cheap to thorough. Each says which techniques have a turn."""

import math
from typing import NamedTuple

from chubanov_engine.integer.branching.reliability import Rule
from chubanov_engine.integer.problem import Task, tuning


class Stage(NamedTuple):
    presolves: bool
    strengthens: bool  # eliminations, probing, cuts and symmetry at the root, and workers in the tree
    rule: Rule
    keeps_every_point: bool = False  # so no column is eliminated, or fixed by its locks

    def needs_highs(self, nodes: int, has_point: bool) -> bool:
        """A cheap tree needs only a first point. A thorough root gains by a better one; then our dive goes first."""
        return (nodes > tuning.FIRST_DIVE if nodes else has_point) if self.strengthens else nodes > 0 and not has_point


BARE = Stage(presolves=False, strengthens=False, rule=Rule.PSEUDOCOSTS)
PLAIN = Stage(presolves=True, strengthens=False, rule=Rule.PSEUDOCOSTS)
THOROUGH = Stage(presolves=True, strengthens=True, rule=Rule.STRONG)


def stages_of(task: Task) -> list[tuple[Stage, float]]:
    """Each with the work that its tree may take. Exact LPs are too slow for any but the last."""
    bare, plain = (tuning.work_for(turn, task.program) for turn in (tuning.BARE_TURN, tuning.PLAIN_TURN))
    is_small = task.program.row_count <= tuning.MANY_ROWS and not task.is_part
    cheap = [(BARE, bare if is_small else 0), (PLAIN, plain * (tuning.PART_TURN if task.is_part else 1))]
    return [*(each for each in cheap if each[1] and task.settings.start == "highs"), (THOROUGH, math.inf)]
