"""Every assignment of some integer columns that has a point below a ceiling, from one tree.

A leaf is either closed as in any search, with the ceiling in place of the best point, or it fixes all those columns and
is left for the caller to judge. Nothing may discard a point because another is as good, so no symmetry is broken, and
no column is eliminated or fixed by its locks. While points keep coming, nodes are only propagated, with no LP.
"""

import math
from dataclasses import replace
from typing import Protocol

import numpy as np

from chubanov_engine.integer.branching.reliability import Rule
from chubanov_engine.integer.heuristics.completion import Completion
from chubanov_engine.integer.problem import LARGEST_WHOLE, ROOT, Clock, Effort, Incumbent, Model, Presolved, Task
from chubanov_engine.integer.problem.ends import LOWER, UPPER
from chubanov_engine.integer.proof.log import NO_MULTIPLIERS, ProofLog
from chubanov_engine.integer.proof.steps import Sink
from chubanov_engine.integer.propagation.domain import Domain
from chubanov_engine.integer.relaxation.highs import LpStatus, Relaxation, highs_may_propose, relaxation_of
from chubanov_engine.integer.search.bounding import NodeSolver
from chubanov_engine.integer.search.nodes import Branch, Infeasible, Node, Outcome, Pruned
from chubanov_engine.integer.search.root import Root
from chubanov_engine.integer.search.stages import PLAIN, THOROUGH
from chubanov_engine.integer.search.tree import Tree
from chubanov_engine.numbers.rationals import Array, Floats, Integer, Mask, Rational
from chubanov_engine.numbers.run import Run

_NODES_FOR_A_POINT = 40  # that may go without an LP after each new point


class Judge(Protocol):
    """Follows the proof, and so learns of each leaf that is left to it."""

    ceiling: Rational  # only lower objectives are still sought. It never rises
    found: int  # how many points it has accepted

    def goes_on(self) -> bool:
        """Called between two nodes."""


def list_assignments(task: Task, listed: Mask, is_hard: bool, judge: Judge, sink: Sink, run: Run) -> None:
    """The program must have a point below the first ceiling, and an optimum. If it `is_hard`, its root is cut."""
    start = "highs" if highs_may_propose(task.settings) else task.settings.start
    task, clock = replace(task, settings=replace(task.settings, start=start)), Clock(run)
    effort, incumbent = Effort(clock), Incumbent(task, ProofLog(sink))
    incumbent.assume(judge.ceiling)
    completion = Completion(task, incumbent, effort)
    stage = (THOROUGH if is_hard else PLAIN)._replace(keeps_every_point=True)
    root = Root(Model(task, incumbent), effort, clock.tick)

    def goes_on() -> bool:
        clock.tick()
        return judge.goes_on()

    with np.errstate(all="ignore"):
        while True:
            problem = root.presolve(stage)
            with relaxation_of(problem, task.settings, effort) as lp:
                problem = root.solve(problem, lp, stage)
                if not root.fix_by_reduced_costs():
                    lister = _Lister(problem, lp, completion, effort, stage.rule, listed, judge)
                    Tree(lister, [Node(ROOT, root.dual_bound)]).grow(goes_on)
                    return


class _Lister(NodeSolver):
    def __init__(
        self,
        problem: Presolved,
        lp: Relaxation | None,
        completion: Completion,
        effort: Effort,
        rule: Rule,
        listed: Mask,
        judge: Judge,
    ) -> None:
        super().__init__(problem, lp, completion, effort, rule)
        self._is_listed, self._judge = listed[problem.columns], judge
        self._listed = np.flatnonzero(self._is_listed)
        self._whole: Array | None = None  # the listed columns of the last LP solution that was whole
        self._nodes_with_lps = 0
        bounds = problem.program.bounds.part(self._listed)
        self._has_huge_bounds = any(abs(each) >= LARGEST_WHOLE for each in (*bounds.lower, *bounds.upper))

    def solve(self, node: Node, domain: Domain) -> Outcome:
        if self.incumbent.assume(self._judge.ceiling):
            self._whole = None
        if node.dual_bound is not None and self.incumbent.prunes(node.dual_bound):
            return Pruned(node.dual_bound)
        self.nodes += 1
        self.effort.run.stats.nodes += 1
        outcome = self._propagate(node, domain)
        if outcome is None and self._needs_an_lp(node, domain):
            self._nodes_with_lps += 1
            outcome = self._propose(node, domain) or self._decide(node, domain)
        if outcome is None or (isinstance(outcome, Branch) and not self._is_listed[outcome.column]):
            outcome = self._split_or_list(node, domain)
        if isinstance(outcome, Branch):
            domain.prove_integers()
        return outcome

    def at_whole_proposal(self, node: Node, domain: Domain, values: Floats) -> Outcome | None:
        """No point goes to the incumbent, as it would lower the cutoff and so hide those that are as good."""
        is_exact = abs(values[self._listed]).max(initial=0) < LARGEST_WHOLE / 2
        return self.at_whole_point(node, domain, np.rint(values)) if is_exact else None

    def at_whole_point(self, node: Node, domain: Domain, values: Array) -> Outcome:
        self._whole = values[self._listed]
        if self.lp is not None and self.lp.solve() is LpStatus.OPTIMAL:
            bounds = domain.for_lp()
            self._fix(domain, bounds, self._bounder.safe(self.lp.duals(), bounds))
        return self._split_or_list(node, domain)

    def _needs_an_lp(self, node: Node, domain: Domain) -> bool:
        """An LP cannot close a node that holds a whole point, and a leaf with no other columns needs none."""
        lower, upper = self._ranges(node, domain)
        if self._whole is not None and ((lower <= self._whole) & (self._whole <= upper)).all():
            return False
        if (lower == upper).all():
            return len(self._listed) < self.problem.width
        return self.nodes - self._nodes_with_lps > _NODES_FOR_A_POINT * self._judge.found

    def _split_or_list(self, node: Node, domain: Domain) -> Outcome:
        """Split the first open column next to its value in the whole point, or else in the middle of its range."""
        lowers, uppers = self._ranges(node, domain)
        if not len(places := np.flatnonzero(lowers < uppers)):
            domain.prove_integers()
            return Infeasible(NO_MULTIPLIERS)  # a leaf with no multipliers is left to the judge
        lower, upper = (end if abs(end) == math.inf else int(end) for end in (lowers[places[0]], uppers[places[0]]))
        value = None if self._whole is None else int(self._whole[places[0]])
        if value is not None and lower <= value <= upper:
            floor, rises = (value, False) if value < upper else (value - 1, True)
        else:
            floor, rises = _middle(lower, upper), lower == -math.inf or upper < math.inf
        return Branch(int(self._listed[places[0]]), floor, 0.9 if rises else 0.1, -math.inf)

    def _ranges(self, node: Node, domain: Domain) -> tuple[Array, Array]:
        """The bounds of the listed columns, exactly: in rationals if any is too large for a double."""
        if not node.huge and not self._has_huge_bounds:
            return domain.bounds[LOWER][self._listed], -domain.bounds[UPPER][self._listed]
        exact = self._exact(node, domain).program.bounds.part(self._listed)
        return np.where(exact.has_lower, exact.lower, -math.inf), np.where(exact.has_upper, exact.upper, math.inf)


def _middle(lower: Integer, upper: Integer) -> Integer:
    """Where a range has no end, the distance from 0 doubles."""
    if lower == -math.inf:
        return 0 if upper == math.inf else upper - 1 - abs(upper)
    return lower + abs(lower) if upper == math.inf else (lower + upper) // 2
