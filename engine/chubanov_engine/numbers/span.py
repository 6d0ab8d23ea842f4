"""Gram-Schmidt without square roots: the span of some rows, grown one row at a time.

With A the rows taken, A = L Q: the rows of Q are orthogonal but not of unit length, and L is unit lower triangular.
"""

from collections.abc import Callable

import numpy as np

from chubanov_engine.numbers.arithmetic import FLOAT64, Arithmetic
from chubanov_engine.numbers.rationals import Array
from chubanov_engine.numbers.run import Run

_CANCELLATION = 256  # a row that loses this much of its squared length is orthogonalised again; twice is enough


class Span:
    def __init__(self, dimension: int, capacity: int, arithmetic: Arithmetic) -> None:
        capacity = min(capacity, dimension)
        self.rank = 0
        self.dimension = dimension
        self._arithmetic = arithmetic
        self._orthogonal = arithmetic.full((capacity, dimension))
        self._squares = arithmetic.full(capacity)
        self._triangle = arithmetic.full((capacity, capacity))
        self.is_everything = False  # whether the rows taken are the unit vectors, in order
        self._least_square = arithmetic.tolerance(0.75) ** 2

    @staticmethod
    def of(rows: Array, arithmetic: Arithmetic, run: Run) -> "tuple[Span, list[int]]":
        """The span of the rows, and which of them were independent of those before."""
        span, taken = Span(rows.shape[1], len(rows), arithmetic), []
        for index, row in enumerate(rows):
            run.tick()
            if span.add(row):
                taken.append(index)
        return span, taken

    @staticmethod
    def of_everything(dimension: int, arithmetic: Arithmetic) -> "Span":
        """The span of the unit vectors."""
        span = Span(dimension, dimension, arithmetic)
        span.rank = dimension
        span._squares[:] = span._orthogonal.flat[:: dimension + 1] = arithmetic.number(1)
        span.is_everything = True
        return span

    @property
    def axes(self) -> Array:
        """The rows of Q."""
        return self._orthogonal[: self.rank]

    def add(self, row: Array) -> bool:
        """Take a row, unless it lies in the span already."""
        rank = self.rank
        if rank == self.dimension:
            return False
        axes, squares = self._orthogonal[:rank], self._squares[:rank]
        square = row.dot(row)
        shares = axes.dot(row) / squares
        rest = row - shares.dot(axes) if rank else row
        left = rest.dot(rest)
        if self._arithmetic.bits and _CANCELLATION * left < square:
            correction = axes.dot(rest) / squares
            shares += correction
            rest -= correction.dot(axes)
            left = rest.dot(rest)
        if not left > self._least_square * square:
            return False
        self._orthogonal[rank], self._squares[rank], self._triangle[rank, :rank] = rest, left, shares
        self.rank += 1
        return True

    def onto(self, vector: Array) -> Array:
        """The orthogonal projection of a vector on the span."""
        projection: Array = self._shares(vector) @ self.axes if self.rank else self._arithmetic.full(self.dimension)
        return projection

    def off(self, vector: Array) -> Array:
        """The orthogonal projection on the kernel of A, accurate relative to its own length however short."""
        for _ in range(2 if self._arithmetic.bits else 1):
            vector = vector - self.onto(vector)
        return vector

    def weights(self, rows: Array) -> Array:
        """W with W A = rows, for rows in the span."""
        weights: Array = (rows @ self.axes.T) / self._squares[: self.rank]
        for k in range(self.rank - 2, -1, -1):
            weights[:, k] -= weights[:, k + 1 :].dot(self._triangle[k + 1 : self.rank, k])
        return weights

    def solve(self, targets: Array) -> Array:
        """The shortest v with A v = targets."""
        if not self.rank:
            return self._arithmetic.full(self.dimension)
        shares = np.copy(targets)
        for k in range(1, self.rank):
            shares[k] -= self._triangle[k, :k].dot(shares[:k])
        solution: Array = (shares / self._squares[: self.rank]) @ self.axes
        return solution

    def _shares(self, vector: Array) -> Array:
        shares: Array = (self.axes @ vector) / self._squares[: self.rank]
        return shares


def projection_on(rows: Array, arithmetic: Arithmetic, run: Run) -> Callable[[Array], Array]:
    """The orthogonal projection on their span. LAPACK is quicker at it, where they are plainly independent."""
    if len(rows) == 1 and (square := rows[0].dot(rows[0])):
        return lambda vector: rows[0] * (rows[0].dot(vector) / square)
    if arithmetic is FLOAT64 and 1 < len(rows) <= rows.shape[1] and np.isfinite(rows).all():
        axes, triangle = np.linalg.qr(rows.T)
        if (triangle.diagonal() ** 2 > arithmetic.tolerance(0.75) ** 2 * arithmetic.squares(rows)).all():
            return lambda vector: axes.dot(vector.dot(axes))
    return Span.of(rows, arithmetic, run)[0].onto
