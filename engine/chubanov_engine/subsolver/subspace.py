"""A linear subspace that can be projected on, rescaled, and restricted to fewer coordinates."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from chubanov_engine.numbers.arithmetic import Arithmetic
from chubanov_engine.numbers.rationals import Array, Indices, Mask
from chubanov_engine.numbers.run import Run
from chubanov_engine.numbers.span import projection_on


@dataclass(frozen=True, eq=False)
class Subspace:
    """The span of `rows` if `spanned`, and otherwise their kernel."""

    rows: Array
    arithmetic: Arithmetic
    spanned: bool

    @property
    def coordinates(self) -> int:
        return int(self.rows.shape[1])

    def complement(self) -> "Subspace":
        return replace(self, spanned=not self.spanned)

    def projector(self, stretch: Indices, run: Run) -> Callable[[Array], Array]:
        """The orthogonal projection on this subspace after coordinate i is multiplied by 2^stretch[i]."""
        rows = self.rows * self.arithmetic.powers(stretch if self.spanned else -stretch) if stretch.any() else self.rows
        onto = projection_on(rows, self.arithmetic, run)
        return onto if self.spanned else lambda vector: vector - onto(vector)

    def restricted(self, kept: Mask, run: Run) -> "Subspace":
        """The vectors of this subspace that are zero outside `kept`, without those coordinates."""
        rows = self.rows
        sizes = np.max(abs(rows), axis=1, initial=self.arithmetic.number(0))[:, None]
        rows = self.arithmetic.cancelled(rows, sizes)
        if self.spanned:
            for coordinate in np.flatnonzero(~kept):
                run.tick()
                if rows[:, coordinate].any():
                    pivot = int(np.argmax(abs(rows[:, coordinate])))
                    others = np.delete(rows, pivot, axis=0)
                    removed = np.outer(others[:, coordinate] / rows[pivot, coordinate], rows[pivot])
                    rows = self.arithmetic.cancelled(others - removed, others)
        return replace(self, rows=rows[:, kept])
