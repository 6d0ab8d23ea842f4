"""Slide-and-jump: algorithm 1 of Chan-Hon-Tong, A Chubanov based algorithm optimal for linear programs with large
binary size and few vertices (2024).

Every move lowers the objective, so no vertex comes twice and the walk ends. How many jumps it may need is an open
question.
"""

from chubanov_engine.subsolver.cone import Subsolver
from chubanov_engine.walk.exits import Exits
from chubanov_engine.walk.face import Face
from chubanov_engine.walk.walk import Walk

_JUMP_PERCENT = 99  # of the way to the next row


def slide_and_jump(walk: Walk, subsolver: Subsolver, percent: int = _JUMP_PERCENT) -> None:
    while face := walk.release():
        if face.loose.any():  # free variables, which no row holds
            face.slide_to_vertex()
        else:
            leave_vertex(face, subsolver, percent)


def leave_vertex(face: Face, subsolver: Subsolver, percent: int = _JUMP_PERCENT) -> None:
    exits = Exits(face)
    direction = exits.ask(subsolver)
    if direction is not None:
        face.jump(direction, percent)
        face.slide_to_vertex()
    exits.reprice()
