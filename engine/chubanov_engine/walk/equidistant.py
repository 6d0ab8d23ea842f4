"""The equidistant walk: Chan-Hon-Tong, Solving generic linear program using Chubanov algorithm and simple projections
(15 March 2019), with the step lengths of section 2.1 of the paper of 25 March 2019.

The papers' point x stays strictly inside. D holds the rows nearest to it, all at distance d, and x moves parallel to
them until one more row is as near. When no such move descends, the subsolver is asked at the vertex z = x - (5d/3) c
below x, and the next x is a quarter of the way from z to the next row.

As A c = 3/5, the point z below x follows the path that slide-and-jump takes with jumps of that length. This walk keeps
z rather than x, so it also runs on a program that is not normalized.
"""

from chubanov_engine.subsolver.cone import Subsolver
from chubanov_engine.walk.slide_and_jump import slide_and_jump
from chubanov_engine.walk.walk import Walk


def equidistant(walk: Walk, subsolver: Subsolver) -> None:
    slide_and_jump(walk, subsolver, percent=25)
