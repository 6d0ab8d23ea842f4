"""The independent check of a conflict and of a range. Like that of a solution, it shares no code with the solver.

Variables are numbered with the constraints after them, and a constraint's value is its activity.
"""

import heapq
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from chubanov._proof.exactness import are_exact
from chubanov._records.data import ProblemData
from chubanov._records.errors import ProofError
from chubanov_engine.numbers.rationals import Array, Mask, Vector

_ZERO = mpq(0)
_PRIMES = (2**62 - 57, 2**63 - 25, 2**64 - 59)

Tick = Callable[[], None]
Interval = tuple[Any, Any]  # `None` is no end


class ConflictClaim(NamedTuple):
    lower: Collection[int]  # the variables whose lower limits are members
    upper: Collection[int]
    farkas: Vector
    gap: Any
    loosest: int | None  # the constraint whose limit need move by the gap only


def check_conflict(data: ProblemData, claim: ConflictClaim, tick: Tick) -> None:
    """Raise `ProofError` unless the members cannot all hold, any fewer can, and the gap is the least move that helps.

    Multipliers that weigh every member contradict them. If that is the only relation among their left-hand sides, any
    fewer are independent and can be met with equality, and a limit ends the conflict by moving the gap over its weight.
    """
    count, (lower, upper) = len(data.variables), _limits(data)
    if any(lower[k] is None for k in claim.lower) or any(upper[k] is None for k in claim.upper):
        raise ProofError("the conflict names a limit that the model does not have")
    if set(claim.lower) & set(claim.upper):
        _check_crossed(data, claim)
        return
    multipliers = _exact(claim.farkas, len(data.constraints))
    weights = [*(-weight for weight in _by_column(data, multipliers)), *multipliers]
    signs = {k: weight > 0 for k, weight in enumerate(weights) if weight}
    if signs != dict.fromkeys(claim.lower, True) | dict.fromkeys(claim.upper, False):
        raise ProofError("the conflict's multipliers do not weigh its members, and those alone")
    excess = sum((weights[k] * (lower if is_lower else upper)[k] for k, is_lower in signs.items()), _ZERO)
    if excess <= 0:
        raise ProofError("the conflict's multipliers show no contradiction")
    heaviest = max(map(abs, multipliers))
    if claim.loosest is None or abs(multipliers[claim.loosest]) != heaviest or claim.gap != excess / heaviest:
        raise ProofError("the conflict's gap is not the least move that ends it")
    rows: dict[int, dict[int, Any]] = {k - count: {} for k in signs if k >= count}
    for row, column, value in zip(*(part.tolist() for part in _entries(data)), strict=True):
        if row in rows and column not in signs:  # a member bound accounts for its column by itself
            rows[row][column] = mpq(value)
    if not any(_rank(rows.values(), prime, tick) == len(rows) - 1 for prime in _PRIMES):
        raise ProofError("the conflict is not irreducible: its members have a second relation")


def _check_crossed(data: ProblemData, claim: ConflictClaim) -> None:
    (lower, upper), k = _limits(data), min(claim.lower)
    if {*claim.lower, *claim.upper} != {k} or not 0 < claim.gap == lower[k] - upper[k]:
        raise ProofError("the conflict is not one pair of limits that cross by its gap")
    if k >= len(data.variables) and k - len(data.variables) not in data.matrix.rows:
        raise ProofError("the conflict is not irreducible: one limit of an empty constraint fails by itself")


def _rank(given: Iterable[dict[int, Any]], prime: int, tick: Tick) -> int:
    """The rank modulo a prime, which is never more than the true one. The shortest row is the next pivot row."""
    rows: list[dict[int, int]] = []
    for row in given:
        if any(value.denominator % prime == 0 for value in row.values()):
            return -1
        residues = {j: int(value.numerator * pow(value.denominator, -1, prime) % prime) for j, value in row.items()}
        rows.append({j: residue for j, residue in residues.items() if residue})
    holders: dict[int, set[int]] = {}
    for i, row in enumerate(rows):
        for j in row:
            holders.setdefault(j, set()).add(i)
    rank, queue = 0, sorted((len(row), i) for i, row in enumerate(rows))
    while queue:
        length, i = heapq.heappop(queue)
        if not length or length != len(rows[i]):
            continue
        pivot_row, rows[i], rank = rows[i], {}, rank + 1
        for j in pivot_row:
            holders[j].remove(i)
        column = min(pivot_row, key=lambda j: len(holders[j]))
        inverse = pow(pivot_row[column], -1, prime)
        for other in list(holders[column]):
            tick()
            row, factor = rows[other], rows[other][column] * inverse % prime
            for j, value in pivot_row.items():
                if left := (row.get(j, 0) - factor * value) % prime:
                    row[j] = left
                    holders[j].add(other)
                else:
                    del row[j]
                    holders[j].remove(other)
            heapq.heappush(queue, (len(row), other))
    return rank


class RangeCheck:
    """Checks ranges around an optimum that has been checked already, and a basis of it.

    The evidence for a range is the direction in which the duals, or the values, move with the changed number. It must
    keep to the basis. The range must then be just where the moved solution stays optimal.
    """

    def __init__(self, data: ProblemData, values: Vector, duals: Vector, basic: Mask) -> None:
        self._data, self._count, self._basic = data, len(data.variables), basic.tolist()
        self._lower, self._upper = _limits(data)
        self._sign = mpq(-1 if data.maximise else 1)
        self._scale, self._dual_scale = mpq(values.denominator), mpq(duals.denominator)
        point, prices = _exact(values, self._count), _exact(duals, len(data.constraints))
        levels = [*point, *_by_row(data, point)]
        paid = _by_column(data, prices)
        self._prices = [*(cost * self._dual_scale - p for cost, p in zip(data.cost, paid, strict=True)), *prices]
        self._above = [None if b is None else v - b * self._scale for v, b in zip(levels, self._lower, strict=True)]
        self._below = [None if b is None else b * self._scale - v for v, b in zip(levels, self._upper, strict=True)]
        if any(price for price, is_basic in zip(self._prices, self._basic, strict=True) if is_basic):
            raise ProofError("the basis for the ranges is not that of the solution's duals")

    def cost(self, column: int, claimed: Interval, direction: Vector) -> None:
        """`direction` is the change of the duals for each unit of this cost."""
        moves, scale = _exact(direction, len(self._data.constraints)), mpq(direction.denominator)
        rates = [*(paid and -paid for paid in _by_column(self._data, moves)), *moves]
        rates[column] += scale
        conditions = []
        for k, rate in enumerate(rates):
            if rate and self._basic[k]:
                raise ProofError(f"the range of the cost of {self._data.variables[column]!r} leaves the basis")
            if rate:  # a variable that could rise must not gain by it, nor one that could fall
                price, rate = self._sign * self._prices[k], self._sign * rate
                conditions += [(price, rate)] * (self._below[k] != 0) + [(-price, -rate)] * (self._above[k] != 0)
        what = f"the cost of {self._data.variables[column]!r}"
        _check_ends(claimed, self._data.cost[column], conditions, self._dual_scale / scale, what)

    def limit(self, row: int, claimed: Interval, direction: Vector) -> None:
        """`direction` is the change of the values for each unit of this constraint's nearer limit."""
        moves, scale, own = _exact(direction, self._count), mpq(direction.denominator), self._count + row
        rates, what = [*moves, *_by_row(self._data, moves)], f"the limit of {self._data.constraints[row]!r}"
        outside = {k: rate for k, rate in enumerate(rates) if rate and not self._basic[k]}
        if outside != ({} if self._basic[own] else {own: scale}):
            raise ProofError(f"the range of {what} leaves the basis")
        above, below = self._above[own], self._below[own]
        upper_moves = below is not None and (above is None or below <= above)
        lower_moves = not upper_moves or self._lower[own] == self._upper[own]
        conditions = [(above, rates[own] - scale * lower_moves), (below, scale * upper_moves - rates[own])]
        for k, rate in enumerate(rates):
            if rate and k != own:
                conditions += [(self._above[k], rate), (self._below[k], -rate)]
        origin = (self._upper if upper_moves else self._lower)[own]
        _check_ends(claimed, origin, [each for each in conditions if each[0] is not None], self._scale / scale, what)


def _check_ends(claimed: Interval, origin: Any, conditions: list[tuple[Any, Any]], unit: Any, what: str) -> None:
    """The claim is the set of origin + t with room + t * unit * rate >= 0 for each condition; all hold at 0."""
    for end, way in zip(claimed, (-1, 1), strict=True):
        closing = [(room, rate) for room, rate in conditions if rate and (rate > 0) != (way > 0)]
        if end is None:
            is_right = not closing
        else:
            step = mpq(end - origin) * unit if are_exact([end]) else None
            is_right = step is not None and _least_room(closing, step) == 0
        if not is_right:
            raise ProofError(f"the range of {what} has the wrong {'lower' if way < 0 else 'upper'} end")


def _least_room(conditions: list[tuple[Any, Any]], step: Any) -> Any:
    """Times the step's denominator, which spares a long gcd for each."""
    numerator, denominator = mpq(step.numerator), mpq(step.denominator)
    return min((room * denominator + rate * numerator for room, rate in conditions), default=None)


def _limits(data: ProblemData) -> tuple[list[Any], list[Any]]:
    return [*data.lower, *data.row_lower], [*data.upper, *data.row_upper]


def _entries(data: ProblemData) -> tuple[Array, Array, Array]:
    return data.matrix.rows, data.matrix.columns, data.matrix.values


def _exact(vector: Vector, length: int) -> list[Any]:
    entries: list[Any] = vector.entries.tolist()
    if len(entries) != length or not are_exact([vector.denominator, *entries]) or vector.denominator <= 0:
        raise ProofError("the evidence is not a vector of exact rationals of the right length")
    return entries


def _by_row(data: ProblemData, point: Sequence[Any]) -> list[Any]:
    """A x."""
    rows, columns, values = _entries(data)
    return _sums(rows, values, columns, point, len(data.constraints))


def _by_column(data: ProblemData, multipliers: Sequence[Any]) -> list[Any]:
    """A'y."""
    rows, columns, values = _entries(data)
    return _sums(columns, values, rows, multipliers, len(data.variables))


def _sums(targets: Array, values: Array, sources: Array, weights: Sequence[Any], size: int) -> list[Any]:
    sums, live = [_ZERO] * size, np.flatnonzero(np.fromiter(map(bool, weights), dtype=bool)[sources])
    for target, value, source in zip(targets[live].tolist(), values[live], sources[live].tolist(), strict=True):
        sums[target] += value * weights[source]
    return sums
