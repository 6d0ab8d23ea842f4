"""The steps of a checked proof, spelled out as derivations.

Each closed node yields a line that dominates the claim: a contradiction, or the bound on the objective. A branch joins
those of its two children. If the objective has a grid, the whole tree stands under the assumption that the objective
is a step of the grid below the bound. That implies every cutoff, and turns every leaf into a contradiction.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from gmpy2 import mpq

from chubanov._formats.vipr.bounds import Inequality, cancelled, new_bounds
from chubanov._formats.vipr.cliques import as_cuts
from chubanov._formats.vipr.covers import CoverLines
from chubanov._formats.vipr.lines import ABSURD, Ledger, Line, bound_head, combination, head
from chubanov._formats.vipr.model import Model
from chubanov._proof.integer import entries
from chubanov._proof.integer.box import Box, Changes, ceiling
from chubanov._proof.integer.cliques import clique_ends
from chubanov._proof.integer.covers import knapsack_of
from chubanov._proof.integer.ends import column_of, end_of, is_upper, opposite
from chubanov._proof.integer.parts import part_row, relaxed_to_part
from chubanov._proof.integer.rows import Row, clause_row, combined_row, cost_row, cut_row, objective_grid, split_row
from chubanov._proof.integer.sums import Sum, add_up, add_up_to, residual
from chubanov._records.data import ProblemData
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
    Part,
    ProofStep,
    Propagate,
    Side,
    Substitution,
    Symmetry,
    Tighten,
    Within,
)
from chubanov_engine.numbers.rationals import ZERO, Rational


class _Stated(NamedTuple):
    """The lines of a row's two limits. The scaled row is `factor` times either."""

    lower: Line | None
    upper: Line | None
    factor: Rational = 1


@dataclass(slots=True, eq=False, repr=False)
class _Split:
    """A branch that is not yet closed on both sides."""

    place: "_Place"
    assumptions: tuple[Line, Line]
    closed: Line | None = None  # the conclusion of the side that was closed first


_Place = tuple[_Split, int] | None  # where a node's conclusion goes: to a side of a branch, or to the claim


class _Node(NamedTuple):
    place: _Place
    box: Changes[Line] | None
    contradiction: Line | None  # if two of its limits cross


class Tree:
    """`bound` is what to prove of the objective, or `None` for a contradiction. `best` is that of the solution.

    With a `part`, the objective is that one's.
    """

    def __init__(
        self,
        model: Model,
        ledger: Ledger,
        bound: Rational | None,
        best: Rational | None,
        part: ProblemData | None = None,
    ) -> None:
        self._model = model
        self._ledger, self._integers, self._width = ledger, model.data.integers, len(model.data.variables)
        self._goal = ABSURD if bound is None else f"G {bound} OBJ"
        self._cost = cost = model.cost if part is None else cost_row(part)
        if part is not None and bound is not None:
            self._goal = head("G", bound, cost.columns, (mpq(each, cost.scale) for each in cost.coefficients))
        self._rows = dict(enumerate([*model.rows, cost]))
        self._stated = {row: _Stated(*lines, row.scale) for row, lines in zip(model.rows, model.limits, strict=True)}
        self._grid = ZERO if bound is None else objective_grid(part or model.data)
        self._symmetry_rows = model.symmetry_rows
        self._conclusion: Line | None = None
        self._root: _Node | None = None  # the first node that was split
        place: _Place = None
        if self._grid and bound is not None:
            steps, factor = ceiling(bound / self._grid), cost.scale * self._grid
            below, above = _assumptions(Row(cost.columns, [c / factor for c in cost.coefficients], steps, steps - 1))
            place = _Split(None, (below, above), combination(self._goal, {above: self._grid})), 0
            cost.upper, self._stated[cost] = (steps - 1) * factor, _Stated(None, below, factor)
        elif best is not None:
            cost.upper, self._stated[cost] = cost.scaled(best), _Stated(None, Line(f"L {best} OBJ", "sol"), cost.scale)
        self._box = Box([self._rounded(end, line) for end, line in enumerate(model.bounds)])
        self._open = {0: _Node(place, None, self._first_contradiction(model))}

    def derive(self, steps: Iterable[ProofStep]) -> Line:
        for step in steps:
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
                case Symmetry():
                    for number, (row, line) in enumerate(self._symmetry_rows, int(step.first_row)):
                        self._rows[number], self._stated[row] = row, _Stated(line, None)
                case Part():
                    self._part(step)
                case Forget():
                    for number in step.rows.tolist():
                        del self._stated[self._rows.pop(number)]
                case Incumbent() | Substitution() | Within() | Adopt():
                    pass  # the writer states the best point, and chooses between the two proofs
                case _:
                    entries.refuse_step(step)
        assert self._conclusion is not None
        return self._ledger.write(combination(self._goal, {self._conclusion: 1}))

    def _part(self, step: Part) -> None:
        part = relaxed_to_part(self._model.data, step)
        row, line = part_row(part, step), Tree(self._model, self._ledger, step.lower, None, part).derive(step.steps)
        self._rows[int(step.row)], self._stated[row] = row, _Stated(line, None, row.scale)

    def _branch(self, step: Branch) -> None:
        node, end, floor = self._node(step.node), 2 * int(step.column), int(step.floor)
        self._root = self._root or node
        down, up = _assumed(end + 1, -floor), _assumed(end, floor + 1)
        split = _Split(self._open.pop(step.node).place, (down, up))
        self._open[step.down] = self._narrowed(node._replace(place=(split, 0)), {end + 1: down})
        self._open[step.up] = self._narrowed(node._replace(place=(split, 1)), {end: up})

    def _leaf(self, step: Leaf) -> None:
        node = self._node(step.node)
        del self._open[step.node]
        if node.contradiction:
            line = node.contradiction
        elif step.bound is None:
            line = combination(ABSURD, self._with_bounds(add_up(self._rows, step.multipliers)))
        else:
            total = add_up(self._rows, step.multipliers, self._cost)
            multipliers = self._with_bounds(total, has_target=True)
            if self._grid and (below := self._stated[self._cost].upper):
                multipliers[below] = multipliers.get(below, 0) - total.unit * self._grid
                line = combination(ABSURD, multipliers)
            else:
                line = combination(self._goal, _divided(multipliers, total.unit))
        self._close(node.place, self._ledger.write(line))

    def _close(self, place: _Place, line: Line) -> None:
        while place:
            split, side = place
            own, other = split.assumptions[side], split.assumptions[1 - side]
            if split.closed is None:
                split.closed = line
                if line.head == ABSURD and other.index is None:
                    # The other side's bound is now proved, so that no line below it need carry one more assumption.
                    assumed = Line(other.head)
                    other.rule, other.parents = "uns", [line, own, assumed, assumed]
                return
            if other.rule == own.rule:
                weaker = self._goal if line.head != split.closed.head else line.head
                line = self._ledger.write(Line(weaker, "uns", [line, own, split.closed, other]))
            place = split.place
        self._conclusion = line

    def _tighten(self, step: Tighten) -> None:
        node = self._node(step.node)
        if not node.contradiction and (claims := self._stronger(entries.new_bounds(step, self._width))):
            total = add_up(self._rows, step.multipliers)
            entered = {column: entry for column, entry in residual(total).items() if entry}
            source = Inequality(self._multipliers(total), entered, total.constant)
            lines = dict(new_bounds(source, claims, self._box.bounds, self._integers))
            self._ledger.write(next(iter(lines.values())))  # or every open node would hold the long sum in memory
            self._open[step.node] = self._narrowed(node, lines)

    def _propagated(self, node: _Node, rounds: tuple[Implied, ...]) -> _Node:
        for step in rounds:
            claims = zip(step.rows.tolist(), entries.new_bounds(step, self._width), strict=True)
            for number, run in groupby(claims, itemgetter(0)):
                for weight, alike in groupby((claim for _, claim in run), partial(self._side_that_gives, number)):
                    self._box.move_to(node.box)
                    if not node.contradiction and (wanted := self._stronger(sorted(alike))):
                        node = self._narrowed(node, self._implied(self._rows[number], weight, wanted))
        self._box.move_to(node.box)
        return node

    def _side_that_gives(self, number: int, claim: tuple[int, Rational]) -> int:
        """1 for the row's upper limit, and -1 for its lower one. A claim that is no news may name any row."""
        coefficient = self._rows[number].by_column.get(column_of(claim[0]), 0) if number in self._rows else 0
        return 1 if (coefficient > 0) == is_upper(claim[0]) else -1

    def _implied(self, row: Row, weight: int, wanted: dict[int, Rational]) -> dict[int, Line]:
        total = Sum([row], [weight], -weight * (row.upper if weight > 0 else row.lower), 1)  # type: ignore[operator]
        source = Inequality(self._multipliers(total), residual(total), total.constant)
        return dict(new_bounds(source, wanted, self._box.bounds, self._integers))

    def _cut(self, step: Cut) -> None:
        node, cut, split = self._node(step.node), cut_row(step, self._width), split_row(step, self._width)
        claim, (down, up) = head("G", cut.lower, cut.columns, cut.coefficients), _assumptions(split)
        self._stated[split] = _Stated(up, down)
        below = self._side(node, cut, claim, split, step.down, is_down=True)
        above = self._side(node, cut, claim, split, step.up, is_down=False)
        del self._stated[split]
        self._rows[int(step.row)], self._stated[cut] = cut, _Stated(Line(claim, "uns", [below, down, above, up]), None)

    def _combination(self, step: Combination) -> None:
        node, row = self._node(step.node), combined_row(step, self._width)
        lines: list[Line | None] = [None, None]
        for sign, limit, multipliers in ((1, row.lower, step.below), (-1, row.upper, step.above)):
            if limit is not None and not node.contradiction:
                total = add_up_to(self._rows, multipliers, row, sign)
                claim = head("G" if sign > 0 else "L", limit, row.columns, row.coefficients)
                lines[sign < 0] = combination(
                    claim, _divided(self._with_bounds(total, has_target=True), total.weights[-1])
                )
        self._rows[int(step.row)], self._stated[row] = row, _Stated(lines[0], lines[1])

    def _clique(self, step: Clique) -> None:
        self._node(step.node)
        ends = clique_ends(step, self._width)
        for cut in as_cuts(step, ends, self._rows, [line and line.bound for line in self._box.bounds]):
            self._cut(cut)

    def _cover(self, step: Cover) -> None:
        self._node(step.node)
        bounds, reason, weight = self._box.bounds, self._rows[int(step.reason)], 1 if step.upper else -1
        knapsack = knapsack_of(step, self._width, self._rows, [line and line.bound for line in bounds])
        total, cut = Sum([reason], [weight], 0, 1), knapsack.row
        others = {column: entry for column, entry in residual(total).items() if column not in cut.by_column}
        claim = head("G", cut.lower, cut.columns, cut.coefficients)
        line = CoverLines(knapsack, bounds).derive(cancelled(self._multipliers(total), others, bounds), claim)
        self._rows[int(step.row)], self._stated[cut] = cut, _Stated(line, None)

    def _clause(self, step: Clause) -> None:
        """Its bounds together lead to a contradiction. Where any one of them fails, the root's bounds give the row."""
        assert self._root is not None
        assumed = entries.new_bounds(step, self._width)
        row, holding = clause_row(assumed), {end: _assumed(end, bound) for end, bound in assumed}
        claim, terms = head("G", row.lower, row.columns, row.coefficients), row.by_column
        self._box.move_to(self._root.box)
        self._box.move_to((node := self._narrowed(self._root, holding)).box)
        if (line := self._propagated(node, step.rounds).contradiction) is None:
            line = combination(ABSURD, self._with_bounds(add_up(self._rows, step.multipliers)))
        self._box.move_to(self._root.box)
        for (end, bound), column in zip(assumed, row.columns, strict=True):
            fails = _assumed(opposite(end), 1 - bound)
            otherwise = combination(claim, cancelled({fails: terms[column]}, terms | {column: 0}, self._box.bounds))
            line = Line(claim, "uns", [line, holding[end], otherwise, fails])
        self._rows[int(step.row)], self._stated[row] = row, _Stated(line, None)

    def _side(self, node: _Node, cut: Row, claim: str, split: Row, side: Side, is_down: bool) -> Line:
        self._box.move_to(node.box)
        if split.coefficients == [1] and (assumed := self._stated[split][is_down]):
            assumed.bound = -split.upper if is_down else split.lower  # type: ignore[operator]
            node = self._narrowed(node, {end_of(split.columns[0], is_down): assumed})
        if contradiction := self._propagated(node, side.rounds).contradiction:
            return contradiction
        weight = mpq(-side.weight if is_down else side.weight)
        total = add_up(self._rows, side.multipliers, None if side.empty else cut, (split, weight))
        if side.empty:
            return combination(ABSURD, self._with_bounds(total))
        return combination(claim, _divided(self._with_bounds(total, has_target=True), total.weights[-1]))

    def _multipliers(self, total: Sum, has_target: bool = False) -> dict[Line, Rational]:
        multipliers: dict[Line, Rational] = {}
        for row, weight in zip(total.rows[:-1] if has_target else total.rows, total.weights, strict=False):
            lower, upper, factor = self._stated[row]
            line = lower if weight < 0 else upper
            assert line is not None
            multipliers[line] = multipliers.get(line, 0) - weight * factor
        return multipliers

    def _with_bounds(self, total: Sum, has_target: bool = False) -> dict[Line, Rational]:
        """The multipliers that sum to `unit` times the target."""
        return cancelled(self._multipliers(total, has_target), residual(total), self._box.bounds)

    def _node(self, number: int) -> _Node:
        self._box.move_to(self._open[number].box)
        return self._open[number]

    def _stronger(self, claims: Iterable[tuple[int, Rational]]) -> dict[int, Rational]:
        bounds = self._box.bounds
        return {end: bound for end, bound in claims if not (old := bounds[end]) or bound > old.bound}

    def _narrowed(self, node: _Node, lines: dict[int, Line]) -> _Node:
        new = {end: lines[end] for end in self._stronger((k, line.bound) for k, line in lines.items())}
        if node.contradiction or not new:
            return node
        bounds = self._box.bounds
        crossings = (_crossing(end, line, new.get(opposite(end), bounds[opposite(end)])) for end, line in new.items())
        return _Node(node.place, Changes(node.box, new), next(filter(None, crossings), None))

    def _rounded(self, end: int, line: Line | None) -> Line | None:
        if line is None or line.bound is None or line.bound.denominator == 1 or column_of(end) not in self._integers:
            return line
        return Line(bound_head(end, ceiling(line.bound)), "rnd", [line], [1], ceiling(line.bound))

    def _first_contradiction(self, model: Model) -> Line | None:
        for row, (lower, upper) in zip(model.rows, model.limits, strict=True):
            if lower and upper and row.lower > row.upper:  # type: ignore[operator]
                return combination(ABSURD, {lower: 1, upper: -1})
        pairs = zip(self._box.bounds[::2], self._box.bounds[1::2], strict=True)
        return next(filter(None, (_crossing(0, lower, upper) for lower, upper in pairs if lower)), None)


def _assumed(end: int, bound: int) -> Line:
    return Line(bound_head(end, bound), bound=bound)


def _assumptions(split: Row) -> tuple[Line, Line]:
    """Its down side and its up side."""
    columns, coefficients = split.columns, split.coefficients
    return Line(head("L", split.upper, columns, coefficients)), Line(head("G", split.lower, columns, coefficients))


def _crossing(end: int, line: Line, opposite: Line | None) -> Line | None:
    if opposite is None or line.bound + opposite.bound <= 0:  # type: ignore[operator]
        return None
    return combination(ABSURD, {line: -1, opposite: 1} if is_upper(end) else {line: 1, opposite: -1})


def _divided(multipliers: dict[Line, Rational], divisor: Rational) -> dict[Line, Rational]:
    divisor = mpq(divisor)
    return {line: multiplier / divisor for line, multiplier in multipliers.items()}
