"""Following a tree that lists assignments of the integer variables, where other trees only find the best.

Each leaf is either closed as usual, with a ceiling in place of the best point, or it fixes every listed variable. So
once no node is open, every point below the ceiling has one of the assignments that the checker has seen.
"""

from collections.abc import Collection, Mapping
from typing import TypeAlias

from chubanov._proof.integer.checker import Checker
from chubanov._proof.integer.ends import end_of
from chubanov._records.data import ProblemData
from chubanov._records.errors import ProofError
from chubanov_engine.integer.proof.steps import (
    Branch,
    Clause,
    Clique,
    Combination,
    Cover,
    Cut,
    Forget,
    Leaf,
    ProofStep,
    Propagate,
    Tighten,
)
from chubanov_engine.numbers.rationals import Rational

Assignment: TypeAlias = tuple[int, ...]

_KEEPS_EVERY_POINT = (Branch, Leaf, Propagate, Tighten, Cut, Combination, Clique, Cover, Clause, Forget)


class ListingChecker(Checker):
    """`seen` grows with the assignments of the leaves, as the checker's own bounds have them."""

    def __init__(self, data: ProblemData, listed: list[int], ceiling: Rational) -> None:
        super().__init__(data)
        self.seen: list[Assignment] = []
        self._ends = [(end_of(column, False), end_of(column, True)) for column in listed]
        self.lower_ceiling(ceiling)

    def lower_ceiling(self, ceiling: Rational) -> None:
        self._take_best(ceiling)

    def follow(self, step: ProofStep) -> None:
        if not isinstance(step, _KEEPS_EVERY_POINT):
            raise ProofError(f"a step of the kind {type(step).__name__} may discard points that belong in a list")
        super().follow(step)

    def _leaf(self, step: Leaf) -> None:
        if not self._node(step.node).is_empty and step.bound is None and not len(step.multipliers.rows):
            bounds = [(self._box.bounds[lower], self._box.bounds[upper]) for lower, upper in self._ends]
            if any(lower is None or upper is None or lower + upper for lower, upper in bounds):
                raise ProofError("it lists an assignment, but leaves a variable open")
            self.seen.append(tuple(int(lower or 0) for lower, _ in bounds))
            del self._open[step.node]
        else:
            super()._leaf(step)


def confirm_list(
    checker: ListingChecker,
    optima: Mapping[Assignment, Rational | None],
    threshold: Rational,
    listed: Collection[Assignment],
) -> None:
    """Raise `ProofError` unless just the listed assignments have a point whose objective is at most the threshold.

    `optima` has the proved least objective of each assignment, or `None` if it has no point. All are minimised.
    """
    if checker.open_nodes:
        raise ProofError(f"the list's proof leaves {checker.open_nodes} of its nodes open")
    if checker.bound is None or checker.bound <= threshold:
        raise ProofError("the list's proof does not reach beyond its threshold")
    if any(each not in optima for each in checker.seen):
        raise ProofError("an assignment that the proof has reached was not looked into")
    due = {each for each in checker.seen if (least := optima[each]) is not None and least <= threshold}
    if missing := due.difference(listed):
        raise ProofError(f"the list leaves out {len(missing)} of the assignments that are good enough")
    if len(due) != len(listed):
        raise ProofError("the list has an assignment twice, or one that is not good enough")
