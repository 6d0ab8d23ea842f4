"""Random proofs of random integer programs, worked out naively in `Fraction`s, with none of the search's code.

Every claim is the strongest that its step allows, so the same step with a claim that is a hair stronger is wrong.
"""

import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
from gmpy2 import mpq

from chubanov import Constraint, Problem, ProofError, Solution, Status, Variable
from chubanov._proof.integer.checker import Checker
from chubanov._proof.integer.verdict import confirm, needs_proof
from chubanov._records.named import NamedVector
from chubanov._records.proof_store import ProofStore
from chubanov_engine.integer.proof.steps import (
    Branch,
    Cut,
    Forget,
    Implied,
    Incumbent,
    Leaf,
    Multipliers,
    Propagate,
    Side,
    Tighten,
)
from chubanov_engine.numbers.rationals import Vector, objects

HAIR = Fraction(1, 10**40)


def exact(numbers):
    return objects(map(mpq, numbers))


def indices(numbers):
    return np.array(list(numbers), dtype=np.intp)


def multipliers(by_row):
    common = math.lcm(*(Fraction(value).denominator for value in by_row.values()))
    numerators = [int(value * common) for value in by_row.values()]
    is_short = all(abs(each) < 2**53 for each in numerators)
    return Multipliers(indices(by_row), np.array(numerators, dtype=np.int64 if is_short else object), common)


def follow(problem, steps):
    checker = Checker(problem._data)
    for step in steps:
        checker.follow(step)
    return checker


def accepts(problem, *steps):
    try:
        follow(problem, steps)
    except ProofError:
        return False
    return True


def claims(found):
    """The columns, sides and values of (column, is_upper, value)s."""
    return indices(c[0] for c in found), np.array([c[1] for c in found], dtype=bool), exact(c[2] for c in found)


def answer_of(problem, steps, status, point=None, bound=None):
    """A checked solution. `bound` is in the model's terms."""
    data, checker, store = problem._data, Checker(problem._data), ProofStore()
    for step in steps:
        checker.follow(step)
        store.append(step)
    parts = {}
    if point is not None:
        objective = sum(c * x for c, x in zip(data.cost, exact(point), strict=True)) + data.constant
        parts = {"values": NamedVector(data.variables, Vector(exact(point))), "objective": Fraction(str(objective))}
    solution = Solution(status=Status(status), bound=bound, _integer=True, _data=data, **parts)
    confirm(checker, solution)
    return replace(solution, _proof=store if needs_proof(solution) else None)


class Prover:
    """`steps` is a proof, and each of `overclaims` the position of a step and a wrong one to put there."""

    def __init__(self, seed):
        self.random = rng = random.Random(seed)
        self.width = rng.choice([2, 3, 4, 14])
        self.is_integer = [j == 0 or (j < 4 and rng.random() < 0.7) or rng.random() < 0.3 for j in range(self.width)]
        self.centre = [Fraction(rng.randint(-1, 2)) for _ in range(self.width)]
        self.given = [self._limits(x, missing=0.08) for x in self.centre]
        self.rows = dict(enumerate(self._row() for _ in range(rng.randint(1, 5))))
        on_grid = rng.random() < 0.5
        self.cost = [self._number() if whole or not on_grid else 0 for whole in self.is_integer]
        self.sign, self.constant = rng.choice([1, -1]), self._number()
        self.problem = self._problem()
        self.grid = 0
        if all(whole or not cost for whole, cost in zip(self.is_integer, self.cost, strict=True)):
            common = math.lcm(*(cost.denominator for cost in self.cost))
            self.grid = Fraction(math.gcd(*(int(cost * common) for cost in self.cost)), common)
        self.cutoff = self.last_row = len(self.rows)
        self.steps, self.overclaims, self.bounds, self.point = [], [], [], None
        self.is_complete = self._search()

    def _number(self):
        rng = self.random
        if rng.random() < 0.1:
            return Fraction(rng.randint(-(10**22), 10**22), rng.choice([10**21, 2**70, 3**45]))
        return Fraction(rng.randint(-6, 6), rng.choice([1, 1, 1, 2, 3, 10]))

    def _limits(self, level, missing):
        rng = self.random
        room = [Fraction(rng.randint(-1, 40) // 3, rng.choice([4, 6, 7])) for _ in "lu"]
        return [None if rng.random() < missing else end for end in (level - room[0], level + room[1])]

    def _row(self):
        terms = [self._number() if self.random.random() < 0.7 else 0 for _ in range(self.width)]
        level = dot(terms, self.centre)
        if self.random.random() < 0.2:
            return terms, *[level + self.random.choice([0, 0, Fraction(1, 2)])] * 2
        return terms, *self._limits(level, missing=0.3)

    def _problem(self):
        names = [f"x {j}" for j in range(self.width)]
        return Problem(
            variables={name: Variable(*self.given[j], self.is_integer[j]) for j, name in enumerate(names)},
            constraints={
                f"%r{i}": Constraint(dict(zip(names, terms, strict=True)), lower, upper)
                for i, (terms, lower, upper) in self.rows.items()
            },
            objective={name: self.sign * cost for name, cost in zip(names, self.cost, strict=True)},
            sense="min" if self.sign > 0 else "max",
            constant=self.constant,
        )

    def feasible_points(self):
        """Those near the centre in the first four columns."""
        rows = [self.rows[i] for i in range(self.cutoff)]
        for moves in product((-1, 0, 1), repeat=min(self.width, 4)):
            point = [x + move for x, move in zip(self.centre, [*moves, *[0] * self.width], strict=False)]
            levels = [(x, *ends) for x, ends in zip(point, self.given, strict=True)]
            levels += [(dot(terms, point), lower, upper) for terms, lower, upper in rows]
            if all((low is None or low <= x) and (up is None or x <= up) for x, low, up in levels):
                yield point

    def solution(self):
        bound = min(self.bounds, default=None)
        if bound is None:
            return answer_of(self.problem, self.steps, "infeasible")
        status = "optimal" if self.point and dot(self.cost, self.point) == bound else "time_limit"
        return answer_of(self.problem, self.steps, status, self.point, self.sign * bound + self.constant)

    def _search(self):
        rng, points = self.random, list(self.feasible_points())
        root = [[self._rounded(j, upper, end) for upper, end in enumerate(ends)] for j, ends in enumerate(self.given)]
        boxes, last = {0: root}, 0
        for count in range(200):
            if not boxes:
                return True
            node = rng.choice(list(boxes)) if rng.random() < 0.4 else max(boxes)
            box, kind = boxes[node], rng.choice("bbccfilllppttt" if count < 40 else "l")
            if kind == "b":
                column = rng.choice([j for j in range(self.width) if self.is_integer[j]])
                floor, last = int(self.centre[column]) + rng.randint(-2, 1), last + 2
                self.steps.append(Branch(node, column, floor, last - 1, last))
                boxes[last - 1] = narrowed(box, [(column, True, floor)])
                boxes[last] = narrowed(boxes.pop(node), [(column, False, floor + 1)])
            elif kind == "i" and points:
                self._incumbent(rng.choice(points))
            elif kind == "p":
                boxes[node] = self._propagate(node, box)
            elif kind == "t":
                boxes[node] = self._tighten(node, box)
            elif kind == "c" and len(boxes) == 1:
                self._cut(node, box)
            elif kind == "f" and (cuts := [row for row in self.rows if row > self.cutoff]):
                del self.rows[cuts[0]]
                self.steps.append(Forget(indices(cuts[:1])))
            elif kind == "l" and (len(boxes) > 1 or count >= 25) and self._leaf(node, box):
                del boxes[node]
        return False

    def _incumbent(self, point):
        self.steps.append(Incumbent(exact(point)))
        if self.point is None or dot(self.cost, point) < dot(self.cost, self.point):
            self.point = point
            self.bounds.append(dot(self.cost, point))
            self.rows[self.cutoff] = self.cost, None, dot(self.cost, point) - self.grid

    def _rounded(self, column, upper, value):
        return value if value is None or not self.is_integer[column] else (math.floor if upper else math.ceil)(value)

    def _is_empty(self, box):
        ends = [*box, *(self.rows[i][1:] for i in range(self.cutoff))]
        return any(None not in (lower, upper) and lower > upper for lower, upper in ends)

    def _multipliers(self):
        drawn = {row: self._number() for row in self.rows if self.random.random() < 0.6}
        return {row: y for row, y in drawn.items() if y and self.rows[row][1 if y > 0 else 2] is not None}

    def _sum(self, y):
        """g and r of g . x >= r."""
        g = [sum(y[row] * self.rows[row][0][j] for row in y) for j in range(self.width)]
        return g, sum(y[row] * self.rows[row][1 if y[row] > 0 else 2] for row in y)

    def _implied(self, g, r, box):
        for j, entry in enumerate(g):
            rest = least([0 if k == j else -each for k, each in enumerate(g)], box)
            if entry and rest is not None:
                yield j, entry < 0, self._rounded(j, entry < 0, Fraction(r + rest) / entry)

    def _overclaim(self, box, found, make):
        """Note the step that `make` gives for these bounds, with one that is new made a little stronger."""
        new = [k for k, claim in enumerate(found) if narrowed(box, [claim]) != box]
        if new and not self._is_empty(box):
            k = self.random.choice(new)
            column, upper, value = found[k]
            more = (-1 if upper else 1) * (1 if self.is_integer[column] else HAIR)
            self.overclaims.append(
                (len(self.steps), make([*found[:k], (column, upper, value + more), *found[k + 1 :]]))
            )

    def _round(self, box):
        found = {}
        for row, y in self._multipliers().items():
            for claim in self._implied(*self._sum({row: y}), box):
                found[claim[:2]] = row, claim
        return indices(row for row, _ in found.values()), [claim for _, claim in found.values()]

    def _propagate(self, node, box):
        rounds = []
        for _ in range(self.random.randint(1, 2)):
            rows, found = self._round(box)
            for row, claim in zip(rows, found, strict=True):  # alone, as it might follow from the others
                self._overclaim(
                    box,
                    [claim],
                    lambda wrong, row=row: Propagate(node, (*rounds, Implied(indices([row]), *claims(wrong)))),
                )
            rounds.append(Implied(rows, *claims(found)))
            box = narrowed(box, found)
        self.steps.append(Propagate(node, tuple(rounds)))
        return box

    def _tighten(self, node, box):
        y = self._multipliers()
        found = list(self._implied(*self._sum(y), box))
        self._overclaim(box, found, lambda wrong: Tighten(node, multipliers(y), *claims(wrong)))
        self.steps.append(Tighten(node, multipliers(y), *claims(found)))
        return narrowed(box, found)

    def _leaf(self, node, box):
        if self._is_empty(box):
            self.steps.append(Leaf(node, multipliers({}), None))
            return True
        y = self._multipliers()
        g, r = self._sum(y)
        if (excess := least([-each for each in g], box)) is not None and r + excess > 0:
            self.steps.append(Leaf(node, multipliers(y), None))
            return True
        self.overclaims.append((len(self.steps), Leaf(node, multipliers(y), None)))
        if (rest := least([c - each for c, each in zip(self.cost, g, strict=True)], box)) is None:
            self.overclaims.append((len(self.steps), Leaf(node, multipliers(y), mpq(-(10**99)))))
            return False
        bound = math.ceil((r + rest) / self.grid) * self.grid if self.grid else Fraction(r + rest)
        self.overclaims.append((len(self.steps), Leaf(node, multipliers(y), mpq(bound + HAIR))))
        self.steps.append(Leaf(node, multipliers(y), mpq(bound)))
        self.bounds.append(bound)
        return True

    def _cut(self, node, box):
        rng, terms = self.random, [self._number() for _ in range(self.width)]
        split = {j: rng.choice([1, 1, -1, 2]) for j in range(self.width) if self.is_integer[j] and rng.random() < 0.4}
        split, floor = split or {0: 1}, rng.randint(-2, 2)
        sides = [self._side(box, terms, split, floor, is_down) for is_down in (True, False)]
        if None in sides:
            return
        reached = [value for _, value in sides if value is not None]
        lower, self.last_row = min(reached, default=Fraction(7)), self.last_row + rng.randint(1, 2)
        columns = [j for j, each in enumerate(terms) if each]
        row = self.last_row, indices(columns), exact(terms[j] for j in columns), mpq(lower)
        step = Cut(node, *row, indices(split), objects(split.values()), floor, sides[0][0], sides[1][0])
        if reached:
            self.overclaims.append((len(self.steps), step._replace(lower=mpq(lower + HAIR))))
        self.steps.append(step)
        self.rows[self.last_row] = terms, lower, None

    def _side(self, box, terms, split, floor, is_down):
        """The side, and what the cut is at least there, which is `None` if no point is there."""
        if list(split.values()) == [1]:
            box = narrowed(box, [(*split, is_down, floor + (not is_down))])
        rows, found = self._round(box) if self.random.random() < 0.5 else (indices([]), [])
        box, rounds = narrowed(box, found), (Implied(rows, *claims(found)),)
        y, weight = self._multipliers(), abs(self._number())
        side, (g, r) = Side(multipliers(y), mpq(weight), False, rounds), self._sum(y)
        if self._is_empty(box):
            return side, None
        g = [each + (-weight if is_down else weight) * split.get(j, 0) for j, each in enumerate(g)]
        r += weight * (-floor if is_down else floor + 1)
        if (excess := least([-each for each in g], box)) is not None and r + excess > 0:
            return side._replace(empty=True), None
        rest = least([term - each for term, each in zip(terms, g, strict=True)], box)
        return None if rest is None else (side, Fraction(r + rest))


def dot(left, right):
    return sum(a * b for a, b in zip(left, right, strict=True) if a)


def least(weights, box):
    ends = [box[j][weight < 0] if weight else 0 for j, weight in enumerate(weights)]
    return None if None in ends else dot(weights, ends)


def narrowed(box, found):
    box = [list(ends) for ends in box]
    for column, upper, value in found:
        old = box[column][upper]
        box[column][upper] = value if old is None else (min if upper else max)(old, value)
    return box
