"""Branch and bound: take the best open node, and plunge from it until a leaf."""

import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import replace

from gmpy2 import mpq

from chubanov_engine.integer.branching.reliability import Rule
from chubanov_engine.integer.problem import LARGEST_WHOLE, rounded_down
from chubanov_engine.integer.problem.ends import end_of
from chubanov_engine.integer.proof import steps
from chubanov_engine.integer.propagation.domain import Domain
from chubanov_engine.integer.search.bounding import FRACTIONAL, NodeSolver
from chubanov_engine.integer.search.nodes import Branch, Infeasible, Node, OpenNodes, Origin, Pruned, Unbounded
from chubanov_engine.numbers.rationals import Rational, objects


class Tree:
    def __init__(self, solver: NodeSolver, nodes: Iterable[Node], depth_first: bool = False) -> None:
        self.solver, self.problem = solver, solver.problem
        self.waiting = OpenNodes(self.problem, depth_first)
        self.lent: dict[object, list[Node]] = {}  # the open nodes that workers have, by job
        self.near_misses = 0  # branchings on a value that is all but whole, or at a bound that all but prunes
        self.first_bound: Rational = -math.inf  # of the first node that was split
        self.plunge: tuple[Node, Domain] | None = None  # the node that is being worked on, or is next
        self._plunge_left = 0
        for node in nodes:
            self.waiting.push(node)

    def __len__(self) -> int:
        return len(self.waiting) + (self.plunge is not None) + sum(map(len, self.lent.values()))

    def grow(self, turn: Callable[[], bool], by_workers: Callable[["Tree"], bool] | None = None) -> Unbounded | None:
        """Work on nodes until none is open, one is unbounded, or `turn` says that the tree's turn is over."""
        while len(self) and turn():
            if not (by_workers and by_workers(self)) and (unbounded := self.advance()):
                return unbounded
        return None

    def advance(self) -> Unbounded | None:
        """Close or split one node. If this is interrupted, the node stays open."""
        solver = self.solver
        if self.plunge is None:
            node = self.waiting.pop()
            self.plunge = node, solver.domain(node)
            self._plunge_left = 2 * len(self.problem.integers) + 20
        node, domain = self.plunge
        if isinstance(outcome := solver.solve(node, domain), Unbounded):
            return outcome
        self.plunge = None
        match outcome:
            case Pruned(dual_bound):
                solver.log.write(solver.incumbent.leaf(domain.node, dual_bound))
            case Infeasible(farkas):
                solver.log.close_empty(domain.node, farkas)
            case Branch():
                self._branch(node, domain, outcome)
        return None

    def open_nodes(self, every: bool) -> list[Node]:
        """All of them, or else a few that include one of the least bound, to the precision of a double."""
        waiting = self.waiting if every else self.waiting.leading()
        return [*waiting, *(self.plunge or ())[:1], *itertools.chain(*self.lent.values())]

    def take_open_nodes(self) -> list[Node]:
        nodes = [self.waiting.pop() for _ in range(len(self.waiting))]
        if self.plunge is not None:
            (node, domain), self.plunge = self.plunge, None
            domain.prove_integers()
            nodes.append(replace(node, number=domain.node, domain=domain.packed()))
        return nodes

    def _branch(self, node: Node, domain: Domain, split: Branch) -> None:
        solver, (column, floor, fraction, objective) = self.solver, split
        self.near_misses += min(fraction, 1 - fraction) < FRACTIONAL or solver.is_nearly_pruned(objective)
        self.first_bound = node.bound if solver.nodes == 1 else self.first_bound
        down, up = next(solver.numbers), next(solver.numbers)
        solver.log.write(steps.Branch(domain.node, int(self.problem.columns[column]), int(floor), down, up))
        sides = [(down, end_of(column, True), -floor, fraction), (up, end_of(column, False), floor + 1, 1 - fraction)]
        if self._prefers_up(split):
            sides.reverse()
        start = node.start if solver.lp is None else solver.lp.snapshot()
        self._plunge_left, packed = self._plunge_left - 1, domain.packed()
        for number, end, bound, distance in reversed(sides):
            huge, origin = node.huge, Origin(end, distance, objective)
            if abs(bound) >= LARGEST_WHOLE:
                huge, bound = {**huge, end: bound}, rounded_down(objects([mpq(bound)]))[0]
            narrower = packed._replace(split=(end, float(bound)))
            child = Node(number, node.dual_bound, narrower, huge, origin, start)
            if number == sides[0][0] and self._plunge_left > 0:
                self.plunge, child.start = (child, solver.domain(child)), node.start
            else:
                self.waiting.push(child)

    def _prefers_up(self, split: Branch) -> bool:
        """Towards the best point; without one, mostly up, which tends to settle more."""
        best = self.solver.incumbent.values
        if self.solver.rule is Rule.LAST_COLUMN:
            return split.fraction > 0.5
        return split.fraction > 0.25 if best is None else bool(best[self.problem.columns[split.column]] > split.floor)
