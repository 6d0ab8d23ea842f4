"""The arithmetics to walk in, cheapest first, and when to move up.

A round is progress if its worst violation is the least so far, or else if it has the fewest violations since that
record was set. Neither can happen for ever, as there are finitely many bases. After a few
rounds without progress the next rung is taken. The last rung is exact and needs one round, so every solve ends.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from chubanov_engine.basis.magnified import violation_sizes
from chubanov_engine.basis.solution import BasicSolution
from chubanov_engine.lp.core.tableau import ExactTableau, FloatTableau, Tableau
from chubanov_engine.numbers.arithmetic import EXACT, FLOAT64, Arithmetic, Mpfr
from chubanov_engine.numbers.program import LinearProgram
from chubanov_engine.numbers.run import Run

_PATIENCE = 3
_SMALL = 150  # rows plus columns up to which an exact tableau costs less than loading a sparse LU
_LEAST_TOP_BITS = 512


@dataclass(frozen=True)
class Rung:
    arithmetic: Arithmetic
    exact_tableau: bool = True

    @property
    def comfortable_core(self) -> int:
        """The rows plus columns past which iterative refinement, if one is to be had, is cheaper than the walk."""
        return 250 if self.arithmetic is FLOAT64 else 100

    @property
    def largest_core(self) -> int:
        """The rows plus columns at which the walk's dense matrices take about a gigabyte."""
        return 3000 if self.arithmetic is FLOAT64 else 1000

    def tableau(self, solution: BasicSolution, run: Run) -> Tableau:
        if not self.exact_tableau and not solution.is_slack_basis:
            try:
                return FloatTableau(solution, run)
            except RuntimeError:
                pass
        return ExactTableau(solution, self.arithmetic, run)


class Ladder:
    def __init__(self, program: LinearProgram, exact: bool) -> None:
        self._rungs = iter([Rung(EXACT)]) if exact else _rungs(program)
        self.rung = next(self._rungs)
        self._best: BasicSolution | None = None
        self._least = self._fewest = math.inf
        self._failures = 0
        self._seen: set[bytes] = set()

    def next_solution(self, solution: BasicSolution, *, counts: bool) -> BasicSolution:
        """Judge a round by the basic solution that it reached, and say which basic solution the next one starts from.

        Only a walk on a magnified core `counts` against its rung.
        """
        worst = _worst(solution)
        repeated = solution.basis.tobytes() in self._seen
        self._seen.add(solution.basis.tobytes())
        if self._best is None or worst < self._least:
            self._best, self._least, self._failures, self._fewest = solution, worst, 0, solution.faults
            return solution
        if solution.faults < self._fewest:
            self._failures, self._fewest = 0, solution.faults
            return solution
        if not counts:
            return solution
        self._failures += 1
        if self._failures < _PATIENCE and not repeated:
            return solution
        self.rung, self._failures, self._seen = next(self._rungs), 0, {self._best.basis.tobytes()}
        return self._best


def is_better(solution: BasicSolution, than: BasicSolution) -> bool:
    return solution.faults < than.faults or _worst(solution) < _worst(than)


def _worst(solution: BasicSolution) -> int:
    return max(size for size in violation_sizes(solution) if size is not None)


def _rungs(program: LinearProgram) -> Iterator[Rung]:
    if program.size > _SMALL and program.matrix.fits_doubles:
        yield Rung(FLOAT64, exact_tableau=False)
    yield Rung(FLOAT64)
    numbers = (*program.matrix.values, *program.cost, *program.bounds.lower, *program.bounds.upper)
    longest = max((number.numerator.bit_length() + number.denominator.bit_length() for number in numbers), default=0)
    bits = 128
    while bits <= max(_LEAST_TOP_BITS, 4 * longest):
        yield Rung(Mpfr(bits))
        bits *= 2
    yield Rung(EXACT)
