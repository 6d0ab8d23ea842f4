"""A basis from our own interior-point method."""

import numpy as np

from chubanov_engine.basis.status import Basis
from chubanov_engine.numbers.run import Run
from chubanov_engine.start.guess import FloatProgram, Guess


def barrier_guess(program: FloatProgram, earlier: Basis | None, run: Run) -> Guess | None:
    """An interior-point method has no use for an earlier basis."""
    from chubanov_engine.start.barrier.interior import (
        interior_point,  # these load SciPy, which small problems never need
    )
    from chubanov_engine.start.barrier.newton import Breakdown
    from chubanov_engine.start.barrier.scaled import Scaled
    from chubanov_engine.start.barrier.slide import Slide

    if not program.row_count or not np.all(program.entries):
        return None
    with np.errstate(all="ignore"):
        steps, scaled = run.stats.barrier_steps, Scaled(program)
        try:
            with run.stage("barrier"):
                interior = interior_point(scaled, run)
        except Breakdown:
            return None
        run.note(
            "barrier", f"{run.stats.barrier_steps - steps} Newton steps, to a relative error of {interior.error:.0e}"
        )
        if not np.isfinite(interior.error):
            return None
        if interior.diverged:
            return Guess(None, has_optimum=False)
        with run.stage("crossover"):
            return Guess(Slide(scaled, interior, run).to_basis(), interior.converged)
