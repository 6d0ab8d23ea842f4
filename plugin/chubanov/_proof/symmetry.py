"""Rows that break symmetry, as both checkers confirm them.

Fix one order of the variables. Among the images of a feasible point under the model's symmetries, all with the same
objective, one is greatest in that order. For each symmetry p whose first moved variable is i, it has x[i] >= x[p(i)].
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from chubanov._records.data import ProblemData
from chubanov._records.errors import ProofError
from chubanov_engine.numbers.rationals import Rational


class Symmetries:
    def __init__(self, data: ProblemData, order: Sequence[int]) -> None:
        """`order` has the variables that come first. The others follow by their numbers."""
        self._data, self._ranks = data, {column: rank - len(order) for rank, column in enumerate(order)}
        if len(self._ranks) < len(order):
            raise ProofError("its order of the variables has one of them twice")

    def confirmed_pair(self, images: Mapping[int, int]) -> tuple[int, int]:
        """The variables i and p(i) of a permutation's row. `images` has p of those that it moves."""
        data = self._data
        if not images or set(images.values()) != images.keys() or any(key == image for key, image in images.items()):
            raise ProofError("its symmetry is not a permutation of the variables that it moves")
        for column, image in images.items():
            if self._kind(column) != self._kind(image):
                names = f"{data.variables[column]!r} and {data.variables[image]!r}"
                raise ProofError(f"its permutation is no symmetry: {names} differ in cost, bounds or integrality")
        for row in sorted({row for column in images for row in self._rows_by_column[column]}):
            moved = frozenset([(images.get(column, column), value) for column, value in self._terms[row]])
            if (moved, data.row_lower[row], data.row_upper[row]) not in self._constraints:
                raise ProofError(
                    f"its permutation is no symmetry: it maps constraint {data.constraints[row]!r} to none"
                )
        return self.pair(images)

    def pair(self, images: Mapping[int, int]) -> tuple[int, int]:
        leader = min(images, key=lambda column: self._ranks.get(column, column))
        return leader, images[leader]

    def greatest(self, point: list[Rational], permutations: Iterable[Mapping[int, int]]) -> list[Rational]:
        """An image of a point that satisfies the row of each permutation."""
        pairs = [(self.pair(images), images) for images in permutations]
        while images := next((images for (one, other), images in pairs if point[one] < point[other]), None):
            point = [point[images.get(column, column)] for column in range(len(point))]
        return point

    def _kind(self, column: int) -> object:
        data = self._data
        return data.cost[column], data.lower[column], data.upper[column], column in data.integers

    @cached_property
    def _terms(self) -> list[list[tuple[int, int]]]:
        """Equal coefficients get one number, which is quicker to hash."""
        matrix, numbers = self._data.matrix, dict[Rational, int]()
        terms: list[list[tuple[int, int]]] = [[] for _ in self._data.constraints]
        for row, column, value in zip(matrix.rows.tolist(), matrix.columns.tolist(), matrix.values, strict=True):
            terms[row].append((column, numbers.setdefault(value, len(numbers))))
        return terms

    @cached_property
    def _rows_by_column(self) -> dict[int, list[int]]:
        rows = defaultdict(list)
        for row, terms in enumerate(self._terms):
            for column, _ in terms:
                rows[column].append(row)
        return rows

    @cached_property
    def _constraints(self) -> set[object]:
        return set(zip(map(frozenset, self._terms), self._data.row_lower, self._data.row_upper, strict=True))
