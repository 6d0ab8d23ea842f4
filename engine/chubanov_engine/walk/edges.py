"""The edge walk: section 5.2 of Chan-Hon-Tong's paper of 2024.

Where the tight rows are independent, edge n leaves row n at rate 1 and keeps the others tight. Writing c = y A_D, it
changes the cost at rate y_n, so the improving edges are those with y_n < 0. The walk moves along their sum, and asks
the subsolver only at degenerate vertices. Every move lowers t, so no vertex comes twice.

The paper gives only the direction, and only for a square A_D. Here the move goes all the way to the next row, slides
lead on to a vertex, and any independent A_D will do. With no improving edge, y itself proves the vertex optimal.
"""

import numpy as np

from chubanov_engine.fold.normalize import Normalized
from chubanov_engine.numbers.run import Run
from chubanov_engine.subsolver.cone import Blocked, Direction, Subsolver
from chubanov_engine.walk.ending import Ending
from chubanov_engine.walk.position import Position


def edges(program: Normalized, subsolver: Subsolver, run: Run) -> Ending:
    arithmetic = program.arithmetic
    position = Position(program, program.start(), run)
    while True:
        position.slide_to_vertex()
        if position.finished:
            return position.ending()
        exits = position.exits()
        if len(exits.rows) - 1 > exits.span.rank:
            answer = subsolver(exits, run)
            if not isinstance(answer, Direction):
                return position.ending(answer)
            position.jump(answer.vector)
            continue
        costs = exits.span.weights(-program.descent[None])[0]
        improving = costs < -arithmetic.tolerance(0.75) * abs(costs).max()
        if not improving.any():
            multipliers = np.concatenate([np.maximum(costs, arithmetic.number(0)), arithmetic.full(1, 1)])
            return position.ending(Blocked(multipliers))
        edge_sum = exits.span.solve(arithmetic.array(improving.astype(int)))
        position.follow(edge_sum, kept=np.array(position.held)[~improving].tolist())
