"""The elastic program, whose optimum is the least move of limits and bounds that makes a model feasible.

Each limit that may move is a row with a column of its own, which stretches it at a cost of 1 a unit, up to its
allowance. Every constraint is such a row, and so is each bound of a variable that has been made soft.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from chubanov._records.data import ProblemData, sparse_matrix
from chubanov_engine.numbers.rationals import ONE, ZERO, Rational

Side: TypeAlias = Literal["lower", "upper"]

_OUTWARDS: dict[Side, Rational] = {"lower": -ONE, "upper": ONE}
_OURS = "\0"  # begins the names of the new rows and columns, which are matched by name from one round to the next


class Bound(NamedTuple):
    column: int
    side: Side


class Elastic:
    def __init__(self, data: ProblemData, share: Rational) -> None:
        self.data = data
        self._share = share

    def movable(self, columns: Iterable[int], sides: Iterable[Side] = ("lower", "upper")) -> list[Bound]:
        """Those bounds of these variables that exist, and whose move could admit another value."""
        return [Bound(column, side) for side in sides for column in columns if self._can_move(column, side)]

    def program(self, soft: Iterable[Bound]) -> ProblemData:
        """The model's own variables and constraints come first."""
        data, matrix = self.data, self.data.matrix
        rows, columns, values = matrix.rows.tolist(), matrix.columns.tolist(), matrix.values.tolist()
        variables, bounds = list(data.variables), {"lower": list(data.lower), "upper": list(data.upper)}
        constraints, limits = list(data.constraints), {"lower": list(data.row_lower), "upper": list(data.row_upper)}
        conditions = dict(data.logic.conditions)

        def add_row(name: str, terms: list[int], weights: list[Rational], side: Side, limit: Rational | None) -> None:
            rows.extend([len(constraints)] * len(terms))
            columns.extend(terms)
            values.extend(weights)
            constraints.append(_OURS + name)
            for each, column in limits.items():
                column.append(limit if each == side else None)

        for row, (low, up) in enumerate(zip(data.row_lower, data.row_upper, strict=True)):
            if low is not None and up is not None and low > up:  # one row cannot hold both
                own = np.flatnonzero(matrix.rows == row)
                if row in conditions:
                    conditions[len(constraints)] = conditions[row]
                add_row(str(row), matrix.columns[own].tolist(), matrix.values[own].tolist(), "upper", up)
                limits["upper"][row] = None
        for column, side in soft:
            add_row(f"{side} {column}", [column], [ONE], side, bounds[side][column])
            bounds[side][column] = self._widened(bounds[side][column], side)
        for side, outwards in _OUTWARDS.items():
            for row, limit in enumerate(limits[side]):
                if limit is not None:
                    rows.append(row)
                    columns.append(len(variables))
                    values.append(-outwards)
                    variables.append(f"{_OURS}{side} {constraints[row]}")
                    bounds["lower"].append(ZERO)
                    bounds["upper"].append(self._allowance(limit))
        return replace(
            data,
            variables=variables,
            lower=bounds["lower"],
            upper=bounds["upper"],
            cost=[ZERO] * len(data.variables) + [ONE] * (len(variables) - len(data.variables)),
            constraints=constraints,
            row_lower=limits["lower"],
            row_upper=limits["upper"],
            matrix=sparse_matrix((len(constraints), len(variables)), rows, columns, values),
            maximise=False,
            logic=replace(data.logic, conditions=conditions),
            constant=ZERO,
        )

    def _can_move(self, column: int, side: Side) -> bool:
        bound = (self.data.lower if side == "lower" else self.data.upper)[column]
        if bound is None or column in self.data.held:
            return False
        inwards = math.ceil if side == "lower" else math.floor
        return column not in self.data.integers or inwards(self._widened(bound, side)) != inwards(bound)

    def _widened(self, limit: Rational, side: Side) -> Rational:
        return limit + _OUTWARDS[side] * self._allowance(limit)

    def _allowance(self, limit: Rational) -> Rational:
        return self._share * max(ONE, abs(limit))
