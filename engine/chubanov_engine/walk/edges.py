"""The edge walk: section 5.2 of Chan-Hon-Tong's paper of 2024.

Where the tight rows are independent, edge n leaves row n at rate 1 and keeps the others tight. Writing c = y A_D, it
changes the cost at rate y_n, so the improving edges are those with y_n < 0. The walk moves along their sum, and asks
the subsolver only at degenerate vertices. Every move lowers the objective, so no vertex comes twice.

The paper gives only the direction. Here the move goes all the way to the next row, and slides lead on to a vertex, the
first of them of no length.
"""

from chubanov_engine.subsolver.cone import Subsolver
from chubanov_engine.walk.exits import Exits
from chubanov_engine.walk.slide_and_jump import leave_vertex
from chubanov_engine.walk.walk import Walk


def edges(walk: Walk, subsolver: Subsolver) -> None:
    while face := walk.release():
        if face.loose.any():
            face.slide_to_vertex()
        elif (exits := Exits(face)).is_degenerate:
            leave_vertex(face, subsolver)
        else:
            face.jump(exits.improving_edges(), percent=100)
            face.slide_to_vertex()
