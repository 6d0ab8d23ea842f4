"""The work on one node: propagate, solve its LP, and either close it or find where to split it."""

import itertools
import math
from collections.abc import Callable
from contextlib import nullcontext
from functools import cache, partial

import numpy as np
from gmpy2 import mpq

from chubanov_engine.basis.status import Basis
from chubanov_engine.integer.branching.pseudocosts import Pseudocosts
from chubanov_engine.integer.branching.reliability import Brancher, Rule
from chubanov_engine.integer.heuristics.completion import Completion
from chubanov_engine.integer.problem import ROOT, Budget, Effort, Presolved, tuning
from chubanov_engine.integer.problem.ends import LOWER, UPPER, column_of, end_of, is_upper, opposite
from chubanov_engine.integer.proof.log import NO_MULTIPLIERS, DualBound
from chubanov_engine.integer.proof.steps import Multipliers
from chubanov_engine.integer.propagation.clauses import Clauses
from chubanov_engine.integer.propagation.domain import Domain
from chubanov_engine.integer.propagation.linear import Propagator
from chubanov_engine.integer.propagation.trail import Conflict
from chubanov_engine.integer.relaxation.exact import ExactNode
from chubanov_engine.integer.relaxation.highs import LpStatus, Relaxation
from chubanov_engine.integer.relaxation.safe_bound import Bounder, SafeBound
from chubanov_engine.integer.search.nodes import Branch, Infeasible, Node, Outcome, Pruned, Unbounded
from chubanov_engine.lp import outcomes as linear
from chubanov_engine.numbers.rationals import Array, Floats, Indices, objects, to_float, to_floats

FRACTIONAL = 1e-6

_BARELY_FRACTIONAL = 1e-11  # times a big M, this is not nothing
_MARGIN = 1e-7  # how far past the cutoff the LP goes, relatively, so that a safe bound is past it too
_NOISE = 1e-9  # of an LP's objective, relatively
_TIE = 1e-12  # the relative distance from the cutoff within which doubles cannot tell
_WORK_OF_A_NODE = 250


class NodeSolver:
    """Each of its steps returns the node's outcome, or `None` to leave the node to the next step."""

    def __init__(
        self,
        problem: Presolved,
        lp: Relaxation | None,
        completion: Completion,
        effort: Effort,
        rule: Rule,
        pseudocosts: Pseudocosts | None = None,
        first_number: int = ROOT + 1,
    ) -> None:
        self.problem, self.lp, self.completion, self.effort, self.rule = problem, lp, completion, effort, rule
        self.incumbent, self.log = completion.incumbent, completion.incumbent.log
        self.pseudocosts = pseudocosts or Pseudocosts()
        self.nodes, self.numbers = 0, itertools.count(first_number)  # the second for new nodes and clauses
        self.on_fractional: Callable[[Floats, Floats], None] | None = None  # hears the values and the reduced costs
        self._bounder, self._propagator = Bounder(problem), Propagator(problem, effort)
        self._integer_propagator = cache(partial(Propagator, problem, effort, continuous=False))
        self._continuous, self._moves_continuous = Budget(effort, tuning.CONTINUOUS_BOUNDS), True
        self._brancher = Brancher(problem, self.pseudocosts, effort)
        self._clauses = Clauses(problem, self.log, self.numbers, effort)
        self._known_limit = 0, math.inf  # after so many improvements

    def domain(self, node: Node) -> Domain:
        """Continuous bounds are propagated while their budget lasts, and again once it has built up."""
        self._moves_continuous = self._continuous.left > (0 if self._moves_continuous else tuning.CONTINUOUS_RENEWAL)
        propagator = self._propagator if self._moves_continuous else self._integer_propagator()
        return Domain(node.number, node.domain, propagator, self.incumbent)

    def solve(self, node: Node, domain: Domain) -> Outcome:
        """Afterwards the proof has the bounds that the outcome rests on."""
        if node.dual_bound is not None and self.incumbent.prunes(node.dual_bound):
            return Pruned(node.dual_bound)
        stats = self.effort.run.stats
        stats.nodes, self.nodes = stats.nodes + 1, self.nodes + 1
        self.effort.work += _WORK_OF_A_NODE
        outcome = self._propagate(node, domain) or self._propose(node, domain)
        stats.safe_nodes += isinstance(outcome, Pruned | Infeasible)
        if outcome is None:
            stats.exact_nodes += 1
            with self.effort.timed():
                outcome = self._decide(node, domain)
        if isinstance(outcome, Branch):
            domain.prove_integers()
        return outcome

    def at_whole_proposal(self, node: Node, domain: Domain, values: Floats) -> Outcome | None:
        """The LP's solution seems whole, and better than the best point."""
        self.completion.try_lp_point(self.problem, values)
        return None

    def at_whole_point(self, node: Node, domain: Domain, values: Array) -> Outcome:
        """The exact optimum of the node's relaxation is whole, and the node has its objective as a bound."""
        self.incumbent.offer(self.problem.in_full(values))
        pruned = self._prune(node, domain, None)
        assert pruned is not None
        return pruned

    def is_nearly_pruned(self, objective: float) -> bool:
        if self.lp is None or self.incumbent.step:
            return False
        return self._limit(self.lp) - objective < FRACTIONAL * (abs(objective) + self.lp.cost_unit)

    def _propagate(self, node: Node, domain: Domain) -> Outcome | None:
        with self._continuous if domain.propagator.moves_continuous else nullcontext():
            conflict = self._clauses.propagate(domain)
        if conflict is None:
            if node.origin is not None:
                self._brancher.observe_inferences(node.origin.end, len(domain.trail[domain.inherited + 1 :]))
            return None
        self._observe(node, math.inf)
        if not all(domain.propagator.is_integer.item(end) for end, _, _ in domain.prove(conflict.needs)):
            self._continuous.earn(tuning.CONTINUOUS_CONFLICT)
        if self._clauses.budget.left > 0:
            self._brancher.observe_conflict(self._clauses.learn(domain, conflict), by_propagation=True)
        if conflict.is_tie:
            return Pruned(DualBound(self.incumbent.objective, NO_MULTIPLIERS))
        return Infeasible(conflict.multipliers)

    def _propose(self, node: Node, domain: Domain) -> Outcome | None:
        """Floating point's turn: solve the LP, and close the node by a safe bound or find a column to branch on."""
        if (lp := self.lp) is None:
            return None
        lp.resume(node.start)
        node.start = None
        bounds, limit = domain.for_lp(), self._limit(lp)
        lp.move_to(bounds)
        status = lp.solve(limit + _MARGIN * (abs(limit) + lp.cost_unit))
        if status is LpStatus.CUT_OFF:
            if pruned := self._prune_safely(node, domain, self._bounder.safe(lp.duals(), bounds)):
                return pruned
            status = lp.solve()
        if status is LpStatus.INFEASIBLE:
            self._observe(node, math.inf)
            return self._refute(node, domain, lp)
        if status is not LpStatus.OPTIMAL:
            return None

        duals = lp.duals()
        self._observe(node, lp.objective)
        if pruned := self._prune_safely(node, domain, safe := self._bounder.safe(duals, bounds)):
            return pruned
        values = lp.values()
        objective = float(self.problem.cost @ values)  # before clipping, which may lift it past a limit that it ties
        values = np.minimum(np.maximum(values, bounds[LOWER]), -bounds[UPPER])
        if len(self.problem.literals):
            values[self._unmet_conditions(values, bounds)] = 0.5  # as good as fractional
        columns = self.problem.fractional(values, FRACTIONAL)
        if not len(columns):
            outcome = self.at_whole_proposal(node, domain, values) if objective < limit else None
            if outcome := outcome or self._prune(node, domain, None):
                return outcome
            columns, limit = self.problem.fractional(values, _BARELY_FRACTIONAL), self._limit(lp)
        if safe is None or not objective < limit:
            with self.effort.timed():
                short = self._exact(node, domain).dual_bound(self._bounder.shortened(duals, bounds, lp.dual_tolerance))
            if pruned := self._prune(node, domain, short):
                return pruned
        if node.dual_bound is None or not objective < limit or not len(columns):
            return None
        if self.on_fractional and safe is not None:
            self.on_fractional(values, safe.most[LOWER] + safe.most[UPPER])
            if pruned := self._prune(node, domain, None):
                return pruned
        if self._fix(domain, bounds, safe):
            floors, lowers, uppers = np.floor(values[columns]), domain.bounds[LOWER], -domain.bounds[UPPER]
            columns = columns[(lowers[columns] <= floors) & (floors < uppers[columns])]
        if not len(columns):
            return None
        if self.rule is Rule.STRONG and len(columns) > 1:
            place = self._brancher.by_strong_branching(columns, values[columns], domain.for_lp(), lp, objective, limit)
        else:
            place = self._choose(columns, values[columns])
        return Branch(column := columns.item(place), math.floor(values[column]), values.item(column) % 1, objective)

    def _refute(self, node: Node, domain: Domain, lp: Relaxation) -> Infeasible | None:
        """Whether the LP's ray, or the exact one that it stands for, shows that the node is empty."""
        ray = lp.ray()
        if ray is None or not 0 < (size := abs(ray).max(initial=0.0)) < math.inf:
            return None
        safe = self._bounder.safe(ray / size, domain.for_lp(), farkas=True)
        if safe is not None and safe.value > 0:
            return self._infeasible(node, domain, safe.multipliers, safe)
        exact, least = self._exact(node, domain), abs(ray[abs(ray) > 1e-9 * size]).min()
        farkas = exact.farkas(self._bounder.shortened(ray / least, domain.for_lp(), 1e-9))
        if farkas is None and (basis := lp.basis()) is not None:
            farkas = exact.farkas(exact.ray_of(basis, ray, self.effort.run))
        return None if farkas is None else self._infeasible(node, domain, farkas)

    def _decide(self, node: Node, domain: Domain) -> Outcome:
        """The rationals' turn: close the node, or find a column whose exact value is fractional."""
        problem, exact, run = self.problem, self._exact(node, domain), self.effort.run
        basis: Basis | None = node.start if self.lp is None else self.lp.basis()
        may_prune = self.lp is not None and self.incumbent.objective is not None
        if may_prune and basis is not None and (pruned := self._prune(node, domain, exact.dual_bound_of(basis, run))):
            return pruned
        solved = exact.solve(basis, self.completion.task.settings, run)
        if isinstance(solved, linear.Infeasible):
            self._observe(node, math.inf)
            return self._infeasible(node, domain, exact.multipliers(solved.farkas.entries))
        if isinstance(solved, linear.Unbounded):
            return self._at_ray(exact, solved)
        duals = exact.duals(solved.reduced_costs)
        if pruned := self._prune(node, domain, exact.dual_bound(duals)):
            return pruned
        assert not isinstance(solved, linear.CutOff)
        values = solved.values.part(slice(problem.width)).reduced()
        if self.lp is None:
            node.start = solved.basis
        if (branch := self._split_exactly(exact, values)) is None:
            return self.at_whole_point(node, domain, values)
        self._observe(node, branch.objective)
        if problem.fits_doubles:
            bounds = domain.for_lp()
            self._fix(domain, bounds, self._bounder.safe(to_floats(duals), bounds), but=branch.column)
        return branch

    def _at_ray(self, exact: ExactNode, solved: linear.Unbounded) -> Unbounded | Branch:
        ray, values = solved.ray.reduced(), solved.values.part(slice(self.problem.width)).reduced()
        if not len(self.problem.literals):
            return Unbounded(ray)
        branch = self._split_exactly(exact, values, ray)
        return Unbounded(ray, self.problem.in_full(values)) if branch is None else branch._replace(objective=-math.inf)

    def _split_exactly(self, exact: ExactNode, values: Array, ray: Array | None = None) -> Branch | None:
        objective, values = to_float(self.problem.exact_cost @ values), values.copy()
        values[exact.unmet_conditions(values, ray)] = mpq(1, 2)
        columns = np.array([j for j in self.problem.integers.tolist() if values[j].denominator != 1], dtype=np.intp)
        if not len(columns):
            return None
        fractions = to_floats(objects(value - math.floor(value) for value in values[columns]))
        position = self._choose(columns, np.minimum(fractions, 1 - 2**-53))
        return Branch(
            column := columns.item(position), math.floor(values[column]), float(fractions[position]), objective
        )

    def _unmet_conditions(self, values: Floats, bounds: Floats) -> Indices:
        """The open binary columns whose values would put a row in force that seems to fail."""
        problem, literals = self.problem, self.problem.literals
        levels = problem.row_counts(problem.entries * values[problem.entry_columns])[: len(literals)]
        fails = levels < problem.conditional_sides - FRACTIONAL * (1 + abs(problem.conditional_sides))
        is_chosen = abs(values[column_of(literals)] - ~is_upper(literals)) <= FRACTIONAL
        return np.asarray(column_of(literals[fails & is_chosen & (bounds[literals] + bounds[opposite(literals)] < 0)]))

    def _choose(self, columns: Indices, values: Floats) -> int:
        is_settled = len(columns) == 1 or self.rule is Rule.LAST_COLUMN
        return len(columns) - 1 if is_settled else self._brancher.ranked(columns, values)[0].place

    def _exact(self, node: Node, domain: Domain) -> ExactNode:
        return ExactNode(self.problem, domain.for_lp(), node.huge, self.incumbent)

    def _limit(self, lp: Relaxation) -> float:
        """The LP's objective from which a node seems useless: just past the cutoff, or tied with the best point."""
        improvements, limit = self._known_limit
        if improvements != self.incumbent.improvements:
            objective = to_float(self.incumbent.objective - self.problem.offset)
            size = abs(objective) + lp.cost_unit
            limit = min(objective - to_float(self.incumbent.step) + _NOISE * size, objective - _TIE * size)
            self._known_limit = self.incumbent.improvements, limit
            self._continuous.earn(max(tuning.CONTINUOUS_RENEWAL - self._continuous.left, 0.0) + 1)
        return limit

    def _fix(self, domain: Domain, bounds: Floats, safe: SafeBound | None, but: int = -1) -> bool:
        """Reduced-cost fixing."""
        cutoff = self.incumbent.cutoff
        if safe is None or cutoff is None:
            return False
        fixings = self._bounder.fixings(safe, bounds, cutoff)
        if len(fixings.ends) <= tuning.FIXING_SHARE * len(self.problem.integers) or but in column_of(fixings.ends):
            return False
        domain.prove_integers()
        self.log.write(self._bounder.fixing_step(domain.node, safe, fixings))
        for end, bound in zip(*(each.tolist() for each in fixings), strict=True):
            domain.take(end, bound)
        return True

    def _observe(self, node: Node, objective: float) -> None:
        if node.origin is not None:
            (k, distance, before), node.origin = node.origin, None
            if before == -math.inf:
                return
            self._brancher.observe(k, distance, objective - before)
            if objective == math.inf and self.lp is not None and self.incumbent.objective is not None:
                self._brancher.observe(k, distance, self._limit(self.lp) - before)  # it rose at least so far

    def _prune_safely(self, node: Node, domain: Domain, safe: SafeBound | None) -> Pruned | None:
        if safe is None:
            return None
        dual_bound = self.incumbent.dual_bound(mpq(safe.value) + self.problem.offset, safe.multipliers)
        return self._prune(node, domain, dual_bound, safe)

    def _prune(self, node: Node, domain: Domain, new: DualBound | None, safe: SafeBound | None = None) -> Pruned | None:
        """Keep a new bound if it is the node's best, and see whether the best is enough."""
        if new is not None and new.bound > node.bound:
            node.dual_bound = new
        else:
            safe = None
        if node.dual_bound is None or not self.incumbent.prunes(node.dual_bound):
            return None
        self._observe(node, math.inf)
        self._prove_for(domain, safe)
        if safe is not None and self.incumbent.cutoff is not None and self._clauses.budget.left > 0:
            excess = to_float(mpq(safe.value) + self.problem.offset - self.incumbent.cutoff)
            self._learn(domain, self._bounder.with_cutoff(safe), safe, excess)
        return Pruned(node.dual_bound)

    def _infeasible(self, node: Node, domain: Domain, farkas: Multipliers, safe: SafeBound | None = None) -> Infeasible:
        self._prove_for(domain, safe)
        if self._clauses.budget.left > 0 and not node.huge:  # a trail has only doubles
            self._learn(domain, farkas, safe, math.inf if safe is None else safe.value)
        return Infeasible(farkas)

    def _prove_for(self, domain: Domain, safe: SafeBound | None) -> None:
        if domain.trail:
            domain.prove_integers(None if safe is None else np.append(safe.most.nonzero()[0], self.problem.literals))

    def _learn(self, domain: Domain, multipliers: Multipliers, safe: SafeBound | None, excess: float) -> None:
        """From a sum of rows that fails by `excess`. Without a safe bound, any bound of their columns may count."""
        needs = [] if safe is None else self._bounder.reasons(safe, domain.for_lp(), excess)
        if safe is None or len(self.problem.literals):
            problem, is_used = self.problem, np.isin(self.problem.rows, multipliers.rows)
            columns = problem.entry_columns[is_used[problem.entry_rows] & (safe is None)]
            ends = end_of(columns[problem.integer[columns], None], np.arange(2))
            needs += np.append(ends, problem.literals[is_used[: len(problem.literals)]]).tolist()
        blamed = self._clauses.learn(domain, Conflict(needs, multipliers, is_tie=excess <= 0))
        self._brancher.observe_conflict(blamed, by_propagation=False)
