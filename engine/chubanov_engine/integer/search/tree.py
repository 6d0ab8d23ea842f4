"""Branch and bound: take the best open node, and dive from it until a leaf."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from chubanov_engine.basis.status import Basis
from chubanov_engine.integer.branching.reliability import Brancher, Pseudocosts
from chubanov_engine.integer.problem.model import to_float
from chubanov_engine.integer.problem.presolved import LARGEST_WHOLE, Presolved, rounded_down
from chubanov_engine.integer.proof.log import DualBound
from chubanov_engine.integer.proof.steps import Branch, Multipliers, Propagate
from chubanov_engine.integer.propagation.linear import Propagator
from chubanov_engine.integer.relaxation.exact import ExactNode
from chubanov_engine.integer.relaxation.highs import LpStatus, Relaxation
from chubanov_engine.integer.relaxation.safe_bound import Bounder, SafeBound
from chubanov_engine.integer.search.context import Context
from chubanov_engine.integer.search.nodes import Node, OpenNodes, Origin
from chubanov_engine.lp.outcomes import CutOff, Infeasible, Unbounded
from chubanov_engine.numbers.rationals import Array, Floats, Indices, Integer, Rational, objects, to_floats

_FRACTIONAL = 1e-6
_BARELY_FRACTIONAL = 1e-11  # times a big M, this is not nothing
_FIXING_SHARE = 0.01  # of the integer columns: fewer new bounds are not worth the check of their step
_MARGIN = 1e-7  # how far past the cutoff the LP goes, relatively, so that a safe bound is past it too
_NOISE = 1e-9  # of an LP's objective, relatively
_TIE = 1e-12  # the relative distance from the cutoff within which doubles cannot tell


class RelaxationUnbounded(Exception):
    def __init__(self, ray: Array) -> None:
        self.ray = ray  # by the presolved problem's columns


class Split(NamedTuple):
    column: int
    floor: Integer
    fraction: float
    objective: float


class Tree:
    def __init__(
        self,
        problem: Presolved,
        lp: Relaxation | None,
        context: Context,
        pseudocosts: Pseudocosts,
        numbers: Iterator[int],
        depth_first: bool = False,
    ) -> None:
        self.problem, self._lp, self._context, self._numbers = problem, lp, context, numbers
        self._ledger, self._run = context.ledger, context.run
        self._bounder, self._propagator = Bounder(problem), Propagator(problem) if problem.fits_doubles else None
        self._brancher = Brancher(problem, pseudocosts, context.run)
        self.pseudocosts = pseudocosts
        self.waiting = OpenNodes(problem, depth_first)
        self.current: Node | None = None
        self._domain = problem.domain
        self._plunge_left = 0
        self._known_limit: tuple[Rational | None, float] = None, math.inf
        self.tries_branches = True
        self.near_misses = 0  # branchings on a value that is all but whole

    def __len__(self) -> int:
        return len(self.waiting) + (self.current is not None)

    def open_nodes(self, every: bool) -> list[Node]:
        """All of them, or else a few that include one of the least bound, to the precision of a double."""
        return [*(self.waiting if every else self.waiting.leading()), *([self.current] if self.current else [])]

    def take_open_nodes(self) -> list[Node]:
        nodes = [self.waiting.pop() for _ in range(len(self.waiting))]
        if self.current is not None:
            nodes.append(self._packed(self.current, self._domain))
            self.current = None
        return nodes

    def advance(self) -> None:
        """Close or split one node. If this is interrupted, the node stays open."""
        if self.current is None:
            self.current = self.waiting.pop()
            self._domain, self._plunge_left = self.current.domain(self.problem), 2 * len(self.problem.integers) + 20
        node, domain = self.current, self._domain
        stats = self._run.stats
        if self._close_by(node, node.dual_bound):
            return
        stats.nodes += 1
        if not self._propagate(node, domain):
            stats.safe_nodes += 1
            return
        exact = ExactNode(self.problem, node, domain, self._ledger)
        split = self._propose(node, domain, self._lp, exact) if self._lp is not None else None
        if self.current is None:
            stats.safe_nodes += 1
            return
        if split is None:
            stats.exact_nodes += 1
            split = self._decide(node, domain, exact)
        if split is not None:
            self._branch(node, domain, split)

    def _propagate(self, node: Node, domain: Floats) -> bool:
        if self._propagator is None:
            return True
        rounds, conflict = self._propagator.propagate(domain)
        if rounds:
            self._ledger.write(Propagate(node.number, rounds))
        if conflict is not None:
            self._observe(node, math.inf)
        return not self._close_empty(node, conflict)

    def _propose(self, node: Node, domain: Floats, lp: Relaxation, exact: ExactNode) -> Split | None:
        """Floating point's turn: close the node by a safe bound, or find a column to branch on, or do neither."""
        lp.resume(node.start)
        lp.move_to(domain)
        node.start, limit = None, self._limit(lp)
        status = lp.solve(limit + _MARGIN * (abs(limit) + lp.cost_unit))
        if status is LpStatus.CUT_OFF:
            if self._close_by(node, self._dual_bound(self._bounder.safe(lp.duals(), domain))):
                self._observe(node, math.inf)
                return None
            status = lp.solve()
        if status is LpStatus.INFEASIBLE:
            self._observe(node, math.inf)
            self._close_empty(node, self._refutation(lp, domain, exact))
        if status is not LpStatus.OPTIMAL:
            return None

        duals = lp.duals()
        self._observe(node, lp.objective)
        safe = self._bounder.safe(duals, domain)
        if self._close_by(node, self._dual_bound(safe)):
            return None
        values = np.minimum(np.maximum(lp.values(), domain[0::2]), -domain[1::2])
        columns, objective = self._fractional(values, _FRACTIONAL), float(self.problem.cost @ values)
        if not len(columns):
            if objective < limit:
                self._context.try_point(self.problem, values)
            if self._close_by(node, node.dual_bound):
                return None
            columns = self._fractional(values, _BARELY_FRACTIONAL)
        limit = self._limit(lp)
        if safe is None or not objective < limit:
            short = exact.dual_bound(self._bounder.shortened(duals, lp.dual_tolerance))
            if self._close_by(node, short) or node.dual_bound is None or not objective < limit:
                return None
        if not len(columns):
            return None
        self._fix(node, domain, safe)
        trials = lp if self.tries_branches else None
        column = int(columns[self._brancher.choose(columns, values[columns], trials, objective, limit)])
        floor = math.floor(values[column])
        is_inside = domain[2 * column] <= floor < -domain[2 * column + 1]
        return Split(column, floor, float(values[column] - floor), objective) if is_inside else None

    def _refutation(self, lp: Relaxation, domain: Floats, exact: ExactNode) -> Multipliers | None:
        ray = lp.ray()
        if ray is None or not 0 < (size := abs(ray).max(initial=0.0)) < math.inf:
            return None
        safe = self._bounder.safe(ray / size, domain, farkas=True)
        if safe is not None and safe.value > 0:
            return safe.multipliers
        farkas = exact.farkas(self._bounder.shortened(ray / abs(ray[abs(ray) > 1e-9 * size]).min(), 1e-9))
        if farkas is None and (basis := lp.basis()) is not None:
            return exact.farkas(exact.ray_of(basis, ray, self._run))
        return farkas

    def _decide(self, node: Node, domain: Floats, exact: ExactNode) -> Split | None:
        """The rationals' turn: close the node, or find a column whose exact value is fractional."""
        problem = self.problem
        basis: Basis | None = node.start if self._lp is None else self._lp.basis()
        if (
            self._lp is not None
            and basis is not None
            and self._ledger.best is not None
            and self._close_by(node, exact.dual_bound_of(basis, self._run))
        ):
            return None
        outcome = exact.solve(basis, self._context.settings, self._run)
        if isinstance(outcome, Unbounded):
            raise RelaxationUnbounded(outcome.ray.reduced())
        if isinstance(outcome, Infeasible):
            self._observe(node, math.inf)
            self._close_empty(node, exact.multipliers(outcome.farkas.entries))
            return None
        duals = exact.duals(outcome.reduced_costs)
        if self._close_by(node, exact.dual_bound(duals)):
            return None
        assert not isinstance(outcome, CutOff)
        values = outcome.values.part(slice(problem.width)).reduced()
        columns = np.array([j for j in problem.integers.tolist() if values[j].denominator != 1], dtype=np.intp)
        if not len(columns):
            self._context.offer(problem.in_full(values))
            closed = self._close_by(node, node.dual_bound)
            assert closed
            return None
        objective = to_float(problem.exact_cost @ values)
        self._observe(node, objective)
        if self._lp is None:
            node.start = outcome.basis
        fractions = to_floats(objects(value - math.floor(value) for value in values[columns]))
        position = self._brancher.choose(columns, fractions, None, objective, math.inf)
        column = int(columns[position])
        if problem.fits_doubles:
            self._fix(node, domain, self._bounder.safe(to_floats(duals), domain), but=column)
        return Split(column, math.floor(values[column]), float(fractions[position]), objective)

    def _branch(self, node: Node, domain: Floats, split: Split) -> None:
        column, floor, fraction, objective = split
        self.near_misses += min(fraction, 1 - fraction) < _FRACTIONAL
        down, up = next(self._numbers), next(self._numbers)
        self._ledger.write(Branch(node.number, int(self.problem.columns[column]), int(floor), down, up))
        sides = [(down, 2 * column + 1, -floor, fraction), (up, 2 * column, floor + 1, 1 - fraction)]
        if self._prefers_up(split):
            sides.reverse()
        start = node.start if self._lp is None else self._lp.snapshot()
        self.current, self._plunge_left = None, self._plunge_left - 1
        for number, k, value, distance in reversed(sides):
            child = Node(number, node.dual_bound, huge=node.huge, origin=Origin(k, distance, objective), start=start)
            self._domain = domain.copy()
            if abs(value) < LARGEST_WHOLE:
                self._domain[k] = max(domain[k], value)
            else:
                self._domain[k], child.huge = (
                    max(domain[k], rounded_down(objects([mpq(value)]))[0]),
                    {**node.huge, k: value},
                )
            if number == sides[0][0] and self._plunge_left > 0:
                self.current, child.start = child, node.start
            else:
                self.waiting.push(self._packed(child, self._domain))

    def _prefers_up(self, split: Split) -> bool:
        """Towards the best point; without one, mostly up, which tends to settle more."""
        best = self._ledger.values
        if best is None:
            return split.fraction > 0.25
        return bool(best[self.problem.columns[split.column]] > split.floor)

    def _packed(self, node: Node, domain: Floats) -> Node:
        node.changed = (domain != self.problem.domain).nonzero()[0]
        node.values = domain[node.changed]
        return node

    def _limit(self, lp: Relaxation) -> float:
        """The LP's objective from which a node seems useless: just past the cutoff, or tied with the best point."""
        best, limit = self._known_limit
        if best is not self._ledger.best:
            objective = to_float(self._ledger.best - self.problem.offset)
            size = abs(objective) + lp.cost_unit
            limit = min(objective - to_float(self._ledger.grid) + _NOISE * size, objective - _TIE * size)
            self._known_limit = self._ledger.best, limit
        return limit

    def _fractional(self, values: Floats, tolerance: float) -> Indices:
        integers = self.problem.integers
        return integers[abs(values[integers] - np.rint(values[integers])) > tolerance]

    def _fix(self, node: Node, domain: Floats, safe: SafeBound | None, but: int = -1) -> None:
        """Reduced-cost fixing."""
        cutoff = self._ledger.cutoff
        if safe is not None and cutoff is not None:
            fixings = self._bounder.fixings(safe, domain, cutoff)
            if len(fixings.bounds) > _FIXING_SHARE * len(self.problem.integers) and but not in fixings.bounds >> 1:
                self._ledger.write(self._bounder.fixing_step(node.number, safe, fixings))
                domain[fixings.bounds] = fixings.values

    def _observe(self, node: Node, objective: float) -> None:
        if node.origin is not None:
            (k, distance, before), node.origin = node.origin, None
            self._brancher.observe(k, distance, objective - before)
            if objective == math.inf and self._lp is not None and self._ledger.best is not None:
                self._brancher.observe(k, distance, self._limit(self._lp) - before)  # it rose at least so far

    def _dual_bound(self, safe: SafeBound | None) -> DualBound | None:
        return (
            None if safe is None else self._ledger.dual_bound(mpq(safe.value) + self.problem.offset, safe.multipliers)
        )

    def _close_by(self, node: Node, dual_bound: DualBound | None) -> bool:
        """Keep the evidence if it is the node's best, and close the node if that is enough."""
        if dual_bound is not None and dual_bound.bound > node.bound:
            node.dual_bound = dual_bound
        if node.dual_bound is None or not self._ledger.settles(node.dual_bound):
            return False
        self._ledger.close(node.number, node.dual_bound)
        self.current = None
        return True

    def _close_empty(self, node: Node, farkas: Multipliers | None) -> bool:
        if farkas is not None:
            self._ledger.close_empty(node.number, farkas)
            self.current = None
        return farkas is not None
