"""The equidistant walk: Chan-Hon-Tong, Solving generic linear program using Chubanov algorithm and simple projections
(15 March 2019), with the step lengths of section 2.1 of the paper of 25 March 2019.

The point x stays strictly inside. D holds the rows nearest to it, all at distance d, and x moves parallel to them
until one more row is as near. When no such move lowers t, the subsolver is asked at the vertex z = x - (5d/3) c below
x, and the next x is a quarter of the way from z to the next row.

As A c = 3/5, the point z below x follows the path that slide-and-jump would take with jumps of that length.

Unlike the papers, this walk stops as soon as z has t = 0, without asking the subsolver to confirm it. It starts on the
same line as they do, but at d = max b instead of 3/5, so that the size of b costs no digits.
"""

import numpy as np

from chubanov_engine.fold.normalize import Normalized
from chubanov_engine.numbers.arithmetic import Number
from chubanov_engine.numbers.run import Run
from chubanov_engine.subsolver.cone import Direction, Subsolver
from chubanov_engine.walk.ending import Ending
from chubanov_engine.walk.position import Position

_JUMP_PERCENT = 25


def equidistant(program: Normalized, subsolver: Subsolver, run: Run) -> Ending:
    position = Position(program, program.lifted(program.start(), program.bounds.max()), run)
    while True:
        distance = _hold_nearest(position)
        position.slide_to_vertex()
        position.point = program.lifted(position.point, -distance)
        if position.finished:
            return position.ending()
        answer = subsolver(position.exits(), run)
        if not isinstance(answer, Direction):
            return position.ending(answer)
        position.jump(answer.vector, _JUMP_PERCENT)


def _hold_nearest(position: Position) -> Number:
    """Find d and D. The slacks now count the distance beyond d, so a slide stops when a row comes that near."""
    distance = position.slacks.min()
    position.slacks = position.slacks - distance
    position.hold(np.flatnonzero(position.slacks == 0).tolist())
    return distance
