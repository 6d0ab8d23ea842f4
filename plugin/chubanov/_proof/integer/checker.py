"""Following a proof step by step against the user's own model. It shares no code with the search, and never rounds."""

from operator import mul
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from chubanov._proof.exactness import check_exact_model
from chubanov._proof.integer import entries
from chubanov._proof.integer.box import Changes, ceiling, model_bounds
from chubanov._proof.integer.cliques import clique_ends, clique_row, exclusions
from chubanov._proof.integer.covers import check_binary, knapsack_of
from chubanov._proof.integer.digits import MirroredBox, Summer
from chubanov._proof.integer.ends import column_of, end_of, is_upper, opposite
from chubanov._proof.integer.parts import part_row, relaxed_to_part
from chubanov._proof.integer.rows import Row, clause_row, combined_row, cut_row, model_rows, objective_grid, split_row
from chubanov._proof.integer.substitution import Change
from chubanov._proof.integer.sums import Least, add_up, add_up_to, least
from chubanov._proof.symmetry import Symmetries
from chubanov._records.data import ProblemData
from chubanov._records.errors import ProofError
from chubanov._records.logic import Is, holds
from chubanov._records.text import short_text
from chubanov_engine.integer.proof.steps import (
    Adopt,
    Branch,
    Clause,
    Clique,
    Combination,
    Cover,
    Cut,
    Forget,
    Implied,
    Incumbent,
    Leaf,
    Multipliers,
    Part,
    ProofStep,
    Propagate,
    Side,
    Substitution,
    Symmetry,
    Tighten,
    Within,
)
from chubanov_engine.numbers.rationals import Array, Rational


class _Node(NamedTuple):
    box: Changes[Rational] | None
    is_empty: bool  # two of its limits cross, so that any claim about it holds


class _Second(NamedTuple):
    """A proof in changed variables."""

    checker: "Checker"
    offset: Rational  # the given objective, less its own
    ceiling: Rational | None


class Checker:
    """`follow` raises `ProofError` at the first step that does not hold. Objectives are minimised, with no constant."""

    def __init__(self, data: ProblemData) -> None:
        check_exact_model(data)
        self.data = data
        self.best: Rational | None = None  # the least objective of the incumbents
        assert not (data.logic.sets or data.logic.semicontinuous or data.logic.rules), "the logic must be lowered"
        self._conditions = data.logic.conditions
        self._has_order = False
        self._root: _Node | None = None  # the first node that was split
        self._second: _Second | None = None
        self._weakest_leaf: Rational | None = None
        self._width = len(data.variables)
        self._constraints = model_rows(data)
        self._cost = self._constraints.pop()
        self._grid = objective_grid(data)
        self._rows = dict(enumerate([*self._constraints, self._cost]))  # the cost's upper limit is the cutoff
        self._last_row = len(self._constraints)
        self._summer = Summer(self._rows, len(self._constraints), self._width)
        self._count = 0
        bounds = model_bounds(data)
        for column in data.integers:
            for end in (end_of(column, False), end_of(column, True)):
                bounds[end] = None if bounds[end] is None else ceiling(bounds[end])
        self._box = MirroredBox(bounds)
        pairs = [*zip(bounds[::2], bounds[1::2], strict=True)]
        pairs += [(row.lower, -row.upper) for row in self._constraints if row.upper is not None]
        self._open = {0: _Node(None, any(_cross(*pair) for pair in pairs))}

    @property
    def open_nodes(self) -> int:
        return len(self._open)

    @property
    def bound(self) -> Rational | None:
        """Once no node is open, no feasible point has a lower objective. With `None`, there is no feasible point."""
        return min((each for each in (self.best, self._weakest_leaf) if each is not None), default=None)

    def follow(self, step: ProofStep) -> None:
        self._count += 1
        try:
            match step:
                case Incumbent():
                    self._incumbent(step)
                case Symmetry():
                    self._symmetry(step)
                case Part():
                    self._part(step)
                case Substitution():
                    self._substitute(step)
                case Within():
                    self._second_proof().checker._follow_in_tree(step.step)
                case Adopt():
                    self._adopt()
                case _:
                    self._follow_in_tree(step)
        except ProofError as error:
            raise ProofError(f"step {self._count} of the proof ({type(step).__name__}) fails: {error}") from None

    def _follow_in_tree(self, step: ProofStep) -> None:
        match step:
            case Branch():
                self._branch(step)
            case Leaf():
                self._leaf(step)
            case Propagate():
                self._open[step.node] = self._propagated(self._node(step.node), step.rounds)
            case Tighten():
                self._tighten(step)
            case Cut():
                self._cut(step)
            case Combination():
                self._combination(step)
            case Clique():
                self._clique(step)
            case Cover():
                self._cover(step)
            case Clause():
                self._clause(step)
            case Forget():
                self._forget(step)
            case Incumbent() | Symmetry() | Part() | Substitution() | Within() | Adopt():
                raise ProofError("there is no such kind of step in a second proof")
            case _:
                entries.refuse_step(step)

    def _part(self, step: Part) -> None:
        self._check_unconditional()
        checker = type(self)(relaxed_to_part(self.data, step))
        for each in step.steps:
            checker.follow(each)
        if checker.open_nodes:
            raise ProofError(f"the proof of its part leaves {checker.open_nodes} of its nodes open")
        if step.lower is None:
            if checker.bound is not None:
                raise ProofError("the proof of its part does not show that the part is infeasible")
        elif checker.bound is not None:
            _check_reaches(checker.bound, entries.rational(step.lower))
        self._add_row(step.row, part_row(checker.data, step))

    def _substitute(self, step: Substitution) -> None:
        self._check_unconditional()
        if not self._open:
            raise ProofError("the proof is complete already")
        change, ceiling = Change(self.data, step), None if step.ceiling is None else entries.rational(step.ceiling)
        self._second = _Second(type(self)(change.data), change.offset, ceiling)
        for objective in (ceiling, self.best):
            if objective is not None:
                self._second.checker._take_best(objective - change.offset)

    def _adopt(self) -> None:
        checker, offset, ceiling = self._second_proof()
        if checker.open_nodes:
            raise ProofError(f"the second proof leaves {checker.open_nodes} of its nodes open")
        if ceiling is not None and (self.best is None or self.best > ceiling):
            raise ProofError("no incumbent reaches the ceiling that the second proof rests on")
        self._open, self._second = {}, None
        self._weakest_leaf = None if checker._weakest_leaf is None else checker._weakest_leaf + offset

    def _second_proof(self) -> _Second:
        if self._second is None:
            raise ProofError("no change of variables has begun a second proof")
        return self._second

    def _take_best(self, objective: Rational) -> None:
        if self.best is None or objective < self.best:
            self.best = objective
            self._cost.upper = self._cost.scaled(objective - self._grid)
            if self._second is not None:
                self._second.checker._take_best(objective - self._second.offset)

    def _incumbent(self, step: Incumbent) -> None:
        data, point = self.data, entries.rationals(step.values, self._width)
        for column, (value, lower, upper) in enumerate(zip(point, data.lower, data.upper, strict=True)):
            if not _is_within(value, lower, upper) or (value.denominator != 1 and column in data.integers):
                raise ProofError(f"variable {data.variables[column]!r} cannot be {short_text(value)}")
        for number, (name, row) in enumerate(zip(data.constraints, self._constraints, strict=True)):
            is_in_force = number not in self._conditions or holds(self._conditions[number], point)
            if is_in_force and not _is_within(_activity(row, point), row.lower, row.upper):
                raise ProofError(f"its point violates constraint {name!r}")
        self._take_best(mpq(_activity(self._cost, point)) / self._cost.scale)

    def _branch(self, step: Branch) -> None:
        node, column, floor = self._node(step.node), entries.integer(step.column), entries.integer(step.floor)
        self._check_integer([column])
        if step.down == step.up or step.down in self._open or step.up in self._open:
            raise ProofError("it opens a node that is open already")
        del self._open[step.node]
        self._root = self._root or node
        self._open[step.down] = self._narrowed(node, {end_of(column, True): -floor})
        self._open[step.up] = self._narrowed(node, {end_of(column, False): floor + 1})

    def _leaf(self, step: Leaf) -> None:
        node, claim = self._node(step.node), None if step.bound is None else entries.rational(step.bound)
        if not node.is_empty:
            if claim is None:
                self._check_empty(self._least(step.multipliers, of_cost=False))
            else:
                proved = self._lower_limit(self._least(step.multipliers, of_cost=True))
                _check_reaches(ceiling(proved / self._grid) * self._grid if self._grid else proved, claim)
        if claim is not None and (self._weakest_leaf is None or claim < self._weakest_leaf):
            self._weakest_leaf = mpq(claim)
        del self._open[step.node]

    def _tighten(self, step: Tighten) -> None:
        """The sum says that value + |d| (end - its bound) <= 0 for each end that the residual d leans on."""
        node, bounds = self._node(step.node), self._box.bounds
        if node.is_empty:
            return
        claims, accepted = entries.new_bounds(step, self._width), {}
        value, _, unbounded, residual = self._least(step.multipliers, of_cost=False)
        for (end, bound), entry in zip(claims, residual([column_of(end) for end, _ in claims]), strict=True):
            if bounds[end] is None or bound > bounds[end]:
                size = entry if is_upper(end) else -entry
                if size <= 0 or (unbounded and unbounded != [column_of(end)]):
                    raise self._unfounded(end, bound)
                accepted[end] = self._bound(end, bound, size, size * (bounds[opposite(end)] or 0) - value)
        self._open[step.node] = self._narrowed(node, accepted)

    def _propagated(self, node: _Node, rounds: tuple[Implied, ...]) -> _Node:
        """The box must be at `node`, and moves to the narrower one."""
        for each in rounds:
            if not node.is_empty:
                self._check_in_force(each.rows)
                node = _Node(self._box.extend(), self._take_implied(each))
        return node

    def _take_implied(self, step: Implied) -> bool:
        """Narrow the box by each bound in turn. Says whether that leaves it empty."""
        bounds, claims = self._box.bounds, entries.new_bounds(step, self._width)
        last_side, spare, missing = None, 0, 0
        for number, (end, bound) in zip(entries.integers(step.rows, len(claims)), claims, strict=True):
            if bounds[end] is None or bound > bounds[end]:
                row = self._rows.get(number)
                if row is None or not (coefficient := row.by_column.get(column_of(end))):
                    raise self._unfounded(end, bound)
                side = number, (coefficient > 0) == is_upper(end)
                if side != last_side:  # the bounds that one side gives do not change the room that it has
                    last_side, (spare, missing) = side, row.spare(side[1], bounds)
                size, own = abs(coefficient), bounds[opposite(end)]
                if missing > (own is None):
                    raise self._unfounded(end, bound)
                bound = self._bound(end, bound, size, spare + size * own if own else spare)
                if bounds[end] is None or bound > bounds[end]:
                    self._box.tighten(end, bound)
                if _cross(bounds[end], own):
                    return True
        return False

    def _cut(self, step: Cut) -> None:
        node, cut, split = self._only_node(step.node), cut_row(step, self._width), split_row(step, self._width)
        self._check_integer(split.columns)
        for side, is_down in ((step.down, True), (step.up, False)):
            self._check_side(node, cut, split, side, is_down)
        self._add_row(step.row, cut)

    def _combination(self, step: Combination) -> None:
        node, row = self._only_node(step.node), combined_row(step, self._width)
        for sign, limit, multipliers in ((1, row.lower, step.below), (-1, row.upper, step.above)):
            if limit is not None and not node.is_empty:
                self._check_in_force(multipliers.rows)
                found = least(add_up_to(self._rows, multipliers, row, sign), self._box.bounds)
                self._check_side_of(row, sign, self._lower_limit(found))
        self._add_row(step.row, row)

    def _clique(self, step: Clique) -> None:
        self._only_node(step.node)
        ends, bounds = clique_ends(step, self._width), self._box.bounds
        self._check_integer([column_of(end) for end in ends])
        check_binary(ends, bounds)
        self._check_in_force(step.reasons)
        excluded = [1 << place for place in range(len(ends))]
        for _, place, bits in exclusions(step, ends, self._rows, bounds):
            excluded[place] |= bits
        if any(bits + 1 != 1 << len(ends) for bits in excluded):
            raise ProofError("its reasons do not keep every two members of its clique apart")
        self._add_row(step.row, clique_row(ends, [bounds[end] for end in ends]))

    def _cover(self, step: Cover) -> None:
        self._only_node(step.node)
        self._check_in_force(np.array([step.reason]))
        knapsack = knapsack_of(step, self._width, self._rows, self._box.bounds)
        self._check_integer(knapsack.row.columns)
        if any(weight <= knapsack.capacity for weight in knapsack.lightest()[-1][knapsack.most + 1 :]):
            raise ProofError("some items that fit its knapsack violate its row")
        self._add_row(step.row, knapsack.row)

    def _clause(self, step: Clause) -> None:
        """No end of the row can pass the bound that is assumed for it, and one must stay a whole step below."""
        if self._root is None or (number := entries.integer(step.row)) >= 0 or number in self._rows:
            raise ProofError("no node has been split yet, or its number is not a negative one that is free")
        assumed, bounds = entries.new_bounds(step, self._width), self._box.bounds
        row = clause_row(assumed)
        self._check_integer(row.columns)
        self._box.move_to(self._root.box)
        for end, bound in assumed:
            if bound.denominator != 1 or (other := bounds[opposite(end)]) is None or bound < -other:
                raise ProofError("it assumes a bound that is not whole, or that does not fix its variable")
        self._box.move_to((node := self._narrowed(self._root, dict(assumed))).box)
        if not self._propagated(node, step.rounds).is_empty:
            self._check_empty(self._least(step.multipliers, of_cost=False))
        self._rows[number] = row

    def _symmetry(self, step: Symmetry) -> None:
        self._check_unconditional()
        if self._has_order:
            raise ProofError("the variables have been given an order before")
        symmetries = Symmetries(self.data, entries.columns(step.order, self._width))
        for number, permutation in enumerate(step.permutations, entries.integer(step.first_row)):
            pair = symmetries.confirmed_pair(entries.images(permutation, self._width))
            self._add_row(number, Row(list(pair), [1, -1], 0))
        self._has_order = True

    def _only_node(self, number: int) -> _Node:
        node = self._node(number)
        if len(self._open) > 1:
            raise ProofError("other nodes are open, for which the cut is not proved")
        return node

    def _add_row(self, number: int, row: Row) -> None:
        if (number := entries.integer(number)) <= self._last_row:
            raise ProofError(f"the number {number} is not above that of every earlier row")
        self._rows[number], self._last_row = row, number
        self._summer.rows_changed(len(row.columns))

    def _check_side(self, node: _Node, cut: Row, split: Row, side: Side, is_down: bool) -> None:
        assert split.lower is not None and split.upper is not None and cut.lower is not None
        if (weight := entries.rational(side.weight)) < 0:
            raise ProofError("the weight of a side of its split is negative")
        self._box.move_to(node.box)
        if split.coefficients == [1]:
            node = self._narrowed(node, {end_of(split.columns[0], is_down): -split.upper if is_down else split.lower})
            self._box.move_to(node.box)
        if self._propagated(node, side.rounds).is_empty:
            return
        self._check_in_force(side.multipliers.rows)
        total = add_up(
            self._rows, side.multipliers, None if side.empty else cut, (split, -weight if is_down else weight)
        )
        found = least(total, self._box.bounds)
        if side.empty:
            self._check_empty(found)
        else:
            self._check_side_of(cut, 1, self._lower_limit(found))

    def _forget(self, step: Forget) -> None:
        for number in entries.integers(step.rows, step.rows.size):
            if 0 <= number <= len(self._constraints) or (row := self._rows.pop(number, None)) is None:
                raise ProofError(f"row {number} is not a cut")
            if number > 0:
                self._summer.rows_changed(-len(row.columns))

    def _node(self, number: int) -> _Node:
        """An open node, with the box moved to it."""
        if (node := self._open.get(number)) is None:
            raise ProofError(f"node {number} is not open")
        self._box.move_to(node.box)
        return node

    def _narrowed(self, node: _Node, proved: dict[int, Rational]) -> _Node:
        """The box must be at `node`, and stays there."""
        bounds, new, crossed = self._box.bounds, {}, False
        for end, bound in proved.items():
            if bounds[end] is None or bound > bounds[end]:
                new[end] = bound
                crossed = crossed or _cross(bound, new.get(opposite(end), bounds[opposite(end)]))
        return node if node.is_empty or not new else _Node(Changes(node.box, new), crossed)

    def _bound(self, end: int, bound: Rational, size: Rational, room: Rational) -> Rational:
        """The claim that end >= bound, which must follow from size * -end <= room."""
        if column_of(end) in self.data.integers:
            follows = bound.denominator == 1 and room < size * (1 - bound)
        else:
            follows = room <= size * -bound
        if not follows:
            raise self._unfounded(end, bound)
        return bound

    def _check_side_of(self, row: Row, sign: int, proved: Rational) -> None:
        """That sign * row >= proved gives the new row's lower limit, or with a sign of -1 its upper one."""
        _check_reaches(proved, mpq(row.lower if sign > 0 else -(row.upper or 0)) / row.scale)

    def _check_in_force(self, rows: Array) -> None:
        """Within the box."""
        for number in self._conditions.keys() & rows.tolist() if self._conditions else ():
            case = self._conditions[number]
            assert isinstance(case, Is)
            bound = self._box.bounds[end_of(case.column, not case.value)]
            if bound is None or bound < case.value:
                raise ProofError(f"it uses constraint {self.data.constraints[number]!r} where its condition is open")

    def _check_unconditional(self) -> None:
        if self._conditions:
            raise ProofError("this kind of step does not heed the conditions on rows")

    def _check_integer(self, columns: list[int]) -> None:
        if not self.data.integers.issuperset(columns):
            raise ProofError("it splits on a variable that is not integer")

    def _check_empty(self, found: Least) -> None:
        if self._lower_limit(found) <= 0:
            raise ProofError("its multipliers show no contradiction")

    def _lower_limit(self, found: Least) -> Rational:
        """What the sum's target is at least, within the box."""
        if found.unbounded:
            name = self.data.variables[found.unbounded[0]]
            raise ProofError(f"it relies on a bound that variable {name!r} does not have")
        return mpq(found.value, found.unit)

    def _least(self, multipliers: Multipliers, of_cost: bool) -> Least:
        self._check_in_force(multipliers.rows)
        return self._summer.least(multipliers, of_cost, self._box)

    def _unfounded(self, end: int, bound: Rational) -> ProofError:
        claim = f"at most {short_text(-bound)}" if is_upper(end) else f"at least {short_text(bound)}"
        return ProofError(f"it does not follow that variable {self.data.variables[column_of(end)]!r} is {claim}")


def _check_reaches(proved: Rational, claim: Rational) -> None:
    if proved < claim:
        raise ProofError(f"its multipliers prove {short_text(proved)}, not {short_text(claim)}")


def _cross(bound: Rational | None, opposite: Rational | None) -> bool:
    """Whether the bounds of an end and of its negative leave no room."""
    return bound is not None and opposite is not None and bound + opposite > 0


def _is_within(value: Rational, lower: Rational | None, upper: Rational | None) -> bool:
    return (lower is None or value >= lower) and (upper is None or value <= upper)


def _activity(row: Row, point: list[Rational]) -> Rational:
    return sum(map(mul, row.coefficients, map(point.__getitem__, row.columns)))
