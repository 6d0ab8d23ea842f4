"""What the root and the trees of one search share."""

from collections.abc import Callable
from dataclasses import dataclass

from chubanov_engine.integer.heuristics.completion import Completion
from chubanov_engine.integer.problem.presolved import Presolved
from chubanov_engine.integer.proof.log import Ledger
from chubanov_engine.lp.settings import Settings
from chubanov_engine.numbers.rationals import Array, Floats, to_floats
from chubanov_engine.numbers.run import Run


@dataclass(frozen=True, eq=False)
class Context:
    ledger: Ledger
    points: Completion
    settings: Settings
    run: Run
    offer: Callable[[Array], None]  # takes a feasible point

    def try_point(self, problem: Presolved, values: Floats) -> None:
        proposal = to_floats(problem.fixed_values)
        proposal[problem.columns] = values
        if (point := self.points.near(proposal, self.run)) is not None:
            self.offer(point)
