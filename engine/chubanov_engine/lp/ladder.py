"""The arithmetics and forms to walk in, cheapest first, and when to move up.

A round is progress if its worst violation is much the least so far, or else if it has half as many violations as
any since that record was set. Neither can happen for ever, as there are finitely many bases. After a round without
progress the next rung is taken, from the basis with the fewest violations. The last rung is exact and needs one round,
so every solve ends.
"""

from collections.abc import Iterator
from typing import NamedTuple

from chubanov_engine.basis.magnified import worst_violation
from chubanov_engine.basis.solution import BasicSolution
from chubanov_engine.lp.settings import Settings
from chubanov_engine.lp.starter import Starter
from chubanov_engine.numbers.arithmetic import EXACT, FLOAT64, Arithmetic, Mpfr
from chubanov_engine.numbers.program import LinearProgram
from chubanov_engine.walk.working_set import is_lopsided

_MOST_FOLDED = 200  # rows plus columns up to which `auto` tries the fold first; beyond, it is several times slower
_FOLD_TRY = 120  # faces; a fold that needs more is ill-conditioned, or much slower than the program itself
_FOLD_CHANCES = 3  # in float64; each starts where the last ended, and is magnified anew
_MOST_FOLDED_LONG = 1500  # rows plus columns; beyond, a fold in `mpfr` takes so long that the primal form goes first
_REPAIR_TRY = 60  # faces, after which iterative refinement gets its turn, if it can go on from the basis
_SIZE_PER_CHANCE = 2500  # rows plus columns: the larger a program, the dearer it is to leave float64
_LEAST_GAIN = 8  # halvings of the worst violation
_LEAST_BITS = 512  # Python's overhead makes fewer hardly quicker
_LEAST_TOP_BITS = 4096


class Rung(NamedTuple):
    arithmetic: Arithmetic
    folded: bool = False
    most_faces: int | None = None
    is_trial: bool = False  # it gets one walk, whatever comes of it


class Ladder:
    """`afresh` says that nobody has proposed the first basis."""

    def __init__(self, first: BasicSolution, settings: Settings, afresh: bool, starter: Starter) -> None:
        self._rungs = _rungs(first.program, settings, afresh, starter)
        self.rung = next(self._rungs)
        self.best, self._least, self._fewest = first, None if afresh else worst_violation(first), first.faults

    def is_progress(self, solution: BasicSolution) -> bool:
        """Judge a round by the basic solution that it reached."""
        worst = worst_violation(solution)
        if self._least is None or solution.faults <= self.best.faults:
            self.best = solution
        if self._least is None or worst <= self._least - _LEAST_GAIN:
            self._least, self._fewest = worst, solution.faults
            return True
        if 2 * solution.faults <= self._fewest:
            self._fewest = solution.faults
            return True
        return False

    def after_success(self) -> None:
        if self.rung.is_trial:
            self.rung = next(self._rungs)

    def after_failure(self, reached: BasicSolution | None = None) -> BasicSolution:
        """Move up, and say where the next walk starts: from the best basis, unless it is only a second chance."""
        failed, self.rung = self.rung, next(self._rungs)
        return reached if reached is not None and self.rung == failed else self.best


def _rungs(program: LinearProgram, settings: Settings, afresh: bool, starter: Starter) -> Iterator[Rung]:
    for arithmetic in [EXACT] if settings.exact else _arithmetics(program):
        is_first = settings.exact or arithmetic is FLOAT64
        if settings.form == "fold":
            yield from [Rung(arithmetic, folded=True)] * (_FOLD_CHANCES if arithmetic is FLOAT64 else 1)
            if arithmetic is not EXACT and program.size <= _MOST_FOLDED_LONG:
                continue
        elif settings.form == "auto" and is_first and afresh and _suits_fold(program):
            yield Rung(arithmetic, folded=True, most_faces=_FOLD_TRY, is_trial=True)
        if arithmetic is FLOAT64:
            yield from _in_doubles(program.size, starter, afresh)
        else:
            yield Rung(arithmetic)


def _in_doubles(size: int, starter: Starter, afresh: bool) -> Iterator[Rung]:
    """A repair that takes as long as a solve from nothing has lost its way."""
    is_repair = starter.can_refine and not afresh
    if is_repair and starter.can_resume:
        yield Rung(FLOAT64, most_faces=_REPAIR_TRY, is_trial=True)
    chances = 1 + min(size // _SIZE_PER_CHANCE, 3)
    yield from [Rung(FLOAT64, most_faces=_REPAIR_TRY + size // 5 if is_repair else None)] * chances


def _suits_fold(program: LinearProgram) -> bool:
    return program.size <= _MOST_FOLDED and not is_lopsided(program.matrix.shape)


def _arithmetics(program: LinearProgram) -> Iterator[Arithmetic]:
    yield FLOAT64
    numbers = (*program.matrix.values, *program.cost, *program.bounds.lower, *program.bounds.upper)
    longest = max((number.numerator.bit_length() + number.denominator.bit_length() for number in numbers), default=0)
    bits = _LEAST_BITS
    while bits <= max(_LEAST_TOP_BITS, 4 * longest):
        yield Mpfr(bits)
        bits *= 2
    yield EXACT
