"""From an optimal pair to an optimal basis.

The walk on the fold ends at a vertex, which is a vertex of the primal beside one of the dual. Any basis is optimal that
has every variable that is off its bounds, and none with a reduced cost. So nothing has to move: the first set only
needs completing from the variables that are in neither. A fixed variable is never among those: a magnified program has
forgotten its reduced cost.
"""

import numpy as np

from chubanov_engine.basis.status import AT_LOWER, AT_UPPER, AT_ZERO, BASIC, Basis
from chubanov_engine.numbers.rationals import Array
from chubanov_engine.numbers.rounded import RoundedProgram
from chubanov_engine.numbers.run import Run
from chubanov_engine.walk.tableau.choice import tableau_of
from chubanov_engine.walk.tolerances import Tolerances


def cross_over(program: RoundedProgram, values: Array, reduced_costs: Array, run: Run) -> Basis:
    down, up, noise = values - program.lower, program.upper - values, Tolerances.of(program.arithmetic).drift
    pull = np.where(program.fixed, np.inf, np.where(up < down, -reduced_costs, reduced_costs))
    inside = np.minimum(down, up) > np.maximum(pull, noise)
    basis = np.where(up < down, AT_UPPER, np.where(program.has_lower, AT_LOWER, AT_ZERO)).astype(np.int8)
    if inside.sum() == program.row_count:
        basis[inside] = BASIC
    else:
        basis[tableau_of(program, inside, inside | (pull <= noise), run).basic] = BASIC
    return basis
