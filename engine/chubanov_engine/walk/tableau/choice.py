"""The tableau of a basis that may be incomplete or singular: dense if it is small, and factored otherwise."""

from contextlib import suppress
from itertools import product

import numpy as np

from chubanov_engine.numbers.arithmetic import FLOAT64, Number
from chubanov_engine.numbers.rationals import Indices, Mask
from chubanov_engine.numbers.rounded import RoundedProgram
from chubanov_engine.numbers.run import Run
from chubanov_engine.numbers.superlu import Singular
from chubanov_engine.walk.tableau.block import Block
from chubanov_engine.walk.tableau.dictionary import Dictionary
from chubanov_engine.walk.tableau.factored import Factored
from chubanov_engine.walk.tableau.tableau import Tableau

_MOST_DENSE_DOUBLES = 100_000  # entries of a dictionary, beyond which a sparse program is quicker in factors
_MOST_DENSE_LONG = 2_000
_BATCH = 32
_PIVOT_SHARES = 0.25, 0.55  # of the bits: a poor pivot is taken only after every fair one
_RELUCTANCE = 1000  # how much better a pivot must be to displace a variable that could have stayed


def tableau_of(program: RoundedProgram, wanted: Mask, allowed: Mask, run: Run) -> Tableau:
    """A basis with as many of the `wanted` variables as are independent, completed from the `allowed` if it can be."""
    tableau: Tableau
    if fits_dictionary(program):
        tableau = Dictionary(program, run)
    else:
        if wanted.sum() == program.row_count:
            with suppress(Singular):
                return Factored(program, np.flatnonzero(wanted), run)
        tableau = Factored(program, np.arange(program.column_count, program.size), run)
    ranks = np.where(wanted, 2, allowed.astype(int))
    for rank, share in product((2, 1), _PIVOT_SHARES):
        outside = ranks == rank
        outside[tableau.basic] = False
        candidates, least = np.flatnonzero(outside), program.arithmetic.tolerance(share)
        for first in range(0, len(candidates), _BATCH):
            run.tick()
            if ranks[tableau.basic].min(initial=rank) == rank:
                break
            _bring_in(Block(tableau, candidates[first : first + _BATCH]), ranks, rank, least)
    return tableau


def fits_dictionary(program: RoundedProgram) -> bool:
    """Small, or with a matrix that is nearly as dense already."""
    most = _MOST_DENSE_DOUBLES if program.arithmetic is FLOAT64 else _MOST_DENSE_LONG
    return program.row_count * program.column_count <= max(most, 4 * len(program.entries))


def _bring_in(block: Block, ranks: Indices, rank: int, least: Number) -> None:
    """Each edge's owner displaces the basic variable of a lower rank that it moves fastest, if there is one."""
    lower = ranks[block.variables]
    appeal = np.append(np.where(lower >= rank, 0, np.where(lower, 1, _RELUCTANCE)), 0)
    for edge in range(len(block.edges)):
        speeds = abs(block.edges[edge])
        appeals = speeds * appeal
        leaving = int(appeals.argmax())
        if appeals[leaving] > least * _RELUCTANCE * speeds.max():
            block.pivot(edge, leaving)
            appeal[leaving] = 0
    block.commit()
