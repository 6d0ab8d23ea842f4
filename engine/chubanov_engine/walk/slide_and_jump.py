"""Slide-and-jump: algorithm 1 of Chan-Hon-Tong, A Chubanov based algorithm optimal for linear programs with large
binary size and few vertices (2024).

Every move lowers t, so no vertex comes twice and the walk ends. How many jumps it may need is an open question.
"""

from chubanov_engine.fold.normalize import Normalized
from chubanov_engine.numbers.run import Run
from chubanov_engine.subsolver.cone import Direction, Subsolver
from chubanov_engine.walk.ending import Ending
from chubanov_engine.walk.position import Position


def slide_and_jump(program: Normalized, subsolver: Subsolver, run: Run) -> Ending:
    position = Position(program, program.start(), run)
    while True:
        position.slide_to_vertex()
        if position.finished:
            return position.ending()
        answer = subsolver(position.exits(), run)
        if not isinstance(answer, Direction):
            return position.ending(answer)
        position.jump(answer.vector)
