"""The linear system of a Newton step, for E = (A, -I) and a diagonal of mobilities M:

    dz = M (E'dy - g),    E dz = h

It is solved through normal equations, with LAPACK if A is dense and otherwise with SuperLU. A small addition to the
diagonal copes with dependent rows, and iterative refinement takes out its effect on the others.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy.linalg.blas import dtrsv
from scipy.linalg.lapack import dpotrf
from scipy.sparse import block_array, csc_array, diags_array

from chubanov_engine.numbers.rationals import Floats, Indices
from chubanov_engine.numbers.superlu import Singular, factorize
from chubanov_engine.start.barrier.scaled import Scaled

Solve: TypeAlias = Callable[[Floats, Floats], tuple[Floats, Floats]]
"""(g, h) -> (dz, dy)."""

_REGULARISATIONS = (1e-14, 1e-12, 1e-9, 1e-6)  # relative to the diagonal; the next is tried when one fails
_FLOOR = 1e-16  # for a row with no entries
_FLOOR_BESIDE_LONG = 1e-12  # there, a row with entries only in long columns is a pivot for the rest
_FEW_ROWS = 500
# SciPy's Cholesky is the quicker, but above this order it starts threads, which fight with those of NumPy's own BLAS.
_ONE_THREAD = 120
_MOST_REFINEMENTS = 4


class Breakdown(Exception):
    """The normal equations cannot be factorized."""


class NewtonSystem:
    def __init__(self, program: Scaled) -> None:
        self._program = program
        self._by_columns = program.is_dense and program.column_count < program.row_count and not program.fixed.any()
        self._order: Indices | None = None
        self._long: Indices = np.zeros(0, dtype=np.intp)
        is_tall = program.row_count > max(_FEW_ROWS, 3 * program.column_count)
        self._is_dense = program.is_dense and (self._by_columns or not is_tall)
        if self._is_dense:
            self._half = np.empty_like(program.matrix)  # a fresh array in each step would cost as much as its product
        else:
            # A dense column would fill the normal equations, so it stays an unknown of its own beside them.
            lengths = np.diff(program.sparse.indptr)
            is_long = lengths > max(50, 3 * program.row_count**0.5, 0 if is_tall else 10 * lengths.mean())
            self._long, self._short = np.flatnonzero(is_long & ~program.fixed[: len(lengths)]), np.flatnonzero(~is_long)
            self._long_columns, self._short_columns = program.sparse[:, self._long], program.sparse[:, self._short]

    def factorize(self, mobility: Floats) -> Solve:
        for regularisation in _REGULARISATIONS:
            try:
                if self._by_columns:
                    return self._column_form(mobility, regularisation)
                return self._row_form(mobility, regularisation)
            except Breakdown:
                continue
        raise Breakdown

    def _column_form(self, mobility: Floats, regularisation: float) -> Solve:
        """With many more inequalities than variables, the smaller system is for dx: (1/M_x + A' A / M_r) dx = ..."""
        matrix, count = self._program.matrix, self._program.column_count
        stiffness = 1 / mobility[count:]
        solve_normal = _cholesky(
            np.multiply(matrix, np.sqrt(stiffness)[:, None], out=self._half).T, 1 / mobility[:count], regularisation
        )

        def solve(g: Floats, h: Floats) -> tuple[Floats, Floats]:
            dx = solve_normal((stiffness * h - g[count:]).dot(matrix) - g[:count])
            dr = matrix.dot(dx) - h
            return np.concatenate([dx, dr]), -(stiffness * dr + g[count:])

        return solve

    def _row_form(self, mobility: Floats, regularisation: float) -> Solve:
        """E M E' dy = h + E M g, for the short columns; the long ones' dz are unknowns beside dy."""
        program, count, long = self._program, self._program.column_count, self._long
        if self._is_dense:
            half = np.multiply(program.matrix, np.sqrt(mobility[:count]), out=self._half)
            solve_normal = _cholesky(half, mobility[count:], regularisation)
        else:
            solve_normal = self._sparse_factors(mobility, regularisation)

        def solve(g: Floats, h: Floats) -> tuple[Floats, Floats]:
            dz, dy, size = -mobility * g, np.zeros(len(h)), np.inf
            dz[long] = 0
            missing = np.concatenate([h - program.imbalance(dz), g[long]])
            for _ in range(1 + _MOST_REFINEMENTS):
                solved = solve_normal(missing)
                more_dz = mobility * program.charges(solved[: len(h)])
                more_dz[long] = solved[len(h) :]
                better_dz, better_dy = dz + more_dz, dy + solved[: len(h)]
                unmet = (
                    g[long] - self._long_columns.T @ better_dy + better_dz[long] / mobility[long] if len(long) else ()
                )
                missing = np.concatenate([h - program.imbalance(better_dz), unmet])
                earlier, size = size, abs(missing).max(initial=0)
                if size < earlier or earlier == np.inf:
                    dz, dy = better_dz, better_dy
                if not 1e-13 < size < earlier / 2:
                    break
            return dz, dy

        return solve

    def _sparse_factors(self, mobility: Floats, regularisation: float) -> Callable[[Floats], Floats]:
        count = self._program.column_count
        normal = (self._short_columns @ diags_array(mobility[self._short])) @ self._short_columns.T
        diagonal = (
            mobility[count:] + regularisation * normal.diagonal() + (_FLOOR_BESIDE_LONG if len(self._long) else _FLOOR)
        )
        system = csc_array(normal + diags_array(diagonal))
        if len(self._long):
            corner = diags_array(-1 / mobility[self._long])
            system = csc_array(block_array([[system, self._long_columns], [self._long_columns.T, corner]]))
        is_first, order = self._order is None, np.arange(system.shape[0]) if self._order is None else self._order
        try:
            factors = factorize(
                system if is_first else system[order][:, order],
                permc_spec="MMD_AT_PLUS_A" if is_first else "NATURAL",
                diag_pivot_thresh=0,
                options={"SymmetricMode": True},
            )
        except Singular as error:
            raise Breakdown from error
        if is_first:  # the pattern never changes, so neither need the ordering
            self._order = np.argsort(factors.perm_c)

        def solve(targets: Floats) -> Floats:
            solution = np.empty(len(targets))
            solution[order] = factors.solve(targets[order])
            return solution

        return solve


def _cholesky(half: Floats, diagonal: Floats, regularisation: float) -> Callable[[Floats], Floats]:
    """A solver for half half' + diag(diagonal)."""
    if not len(diagonal):
        return lambda targets: targets
    normal = half @ half.T
    on_diagonal = normal.reshape(-1)[:: len(normal) + 1]
    on_diagonal += diagonal + regularisation * on_diagonal + _FLOOR
    if len(normal) <= _ONE_THREAD:
        lower, failed = dpotrf(normal.T, lower=1, clean=0, overwrite_a=1)
        if failed:
            raise Breakdown
        return lambda targets: dtrsv(lower, dtrsv(lower, targets, lower=1), lower=1, trans=1)
    try:
        upper = np.linalg.cholesky(normal).T
    except np.linalg.LinAlgError as error:
        raise Breakdown from error
    return lambda targets: dtrsv(upper, dtrsv(upper, targets, trans=1))
