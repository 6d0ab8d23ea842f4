"""What the root and the trees of one search share."""

from collections.abc import Callable
from dataclasses import dataclass

from chubanov_engine.integer.frame import Frame
from chubanov_engine.integer.ledger import Ledger
from chubanov_engine.integer.points import Points
from chubanov_engine.lp.settings import Settings
from chubanov_engine.numbers.rationals import Array, Floats, to_floats
from chubanov_engine.numbers.run import Run


@dataclass(frozen=True, eq=False)
class Context:
    ledger: Ledger
    points: Points
    settings: Settings
    run: Run
    offer: Callable[[Array], None]  # takes a feasible point

    def try_point(self, frame: Frame, values: Floats) -> None:
        proposal = to_floats(frame.fixed_values)
        proposal[frame.columns] = values
        if (point := self.points.near(proposal, self.run)) is not None:
            self.offer(point)
