"""The arithmetics and forms to walk in, cheapest first, and when to move up.

A round is progress if its worst violation is much the least so far, or else if it has half as many violations as
any since that record was set. Neither can happen for ever, as there are finitely many bases. After a round without
progress the next rung is taken, from the best basis so far. The last rung is exact and needs one round, so every solve
ends.
"""

from collections.abc import Iterator
from typing import NamedTuple

from chubanov_engine.basis.magnified import worst_violation
from chubanov_engine.basis.solution import BasicSolution
from chubanov_engine.lp.settings import Settings
from chubanov_engine.numbers.arithmetic import EXACT, FLOAT64, Arithmetic, Mpfr
from chubanov_engine.numbers.program import LinearProgram
from chubanov_engine.walk.working_set import is_lopsided

_MOST_FOLDED = 200  # rows plus columns up to which `auto` tries the fold first; beyond, it is several times slower
_LEAST_GAIN = 8  # halvings of the worst violation
_LEAST_BITS = 512  # Python's overhead makes fewer hardly quicker
_LEAST_TOP_BITS = 4096


class Rung(NamedTuple):
    arithmetic: Arithmetic
    folded: bool


class Ladder:
    def __init__(self, first: BasicSolution, settings: Settings, *, afresh: bool) -> None:
        self._rungs = _rungs(first.program, settings, afresh)
        self._is_auto = settings.form == "auto"
        self._second_chances = min(first.program.size // 2000, 3)  # the larger a program, the dearer the next rung
        self.rung = next(self._rungs)
        self._best, self._least, self._fewest = first, None if afresh else worst_violation(first), first.faults

    @property
    def is_at_foot(self) -> bool:
        return self.rung.arithmetic is FLOAT64

    @property
    def is_trial(self) -> bool:
        """Whether this is the one round that `auto` gives the fold."""
        return self.rung.folded and self._is_auto

    def is_progress(self, solution: BasicSolution) -> bool:
        """Judge a round by the basic solution that it reached."""
        worst = worst_violation(solution)
        if self._least is None or worst <= self._least - _LEAST_GAIN:
            self._best, self._least, self._fewest = solution, worst, solution.faults
            return True
        if 2 * solution.faults <= self._fewest:
            self._best, self._fewest = solution, solution.faults
            return True
        return False

    def next_start(self, reached: BasicSolution | None) -> BasicSolution:
        """Where the next walk starts, after one that ended here or stalled. It may be on the next rung."""
        progressed = reached is not None and self.is_progress(reached)
        if reached is not None and not progressed and self._second_chances and self.rung == (FLOAT64, False):
            self._second_chances -= 1
            return reached
        if not progressed or self.is_trial:
            self.rung = next(self._rungs)
        return self._best


def _rungs(program: LinearProgram, settings: Settings, afresh: bool) -> Iterator[Rung]:
    arithmetics = iter([EXACT]) if settings.exact else _arithmetics(program)
    first = next(arithmetics)
    suits_fold = afresh and program.size <= _MOST_FOLDED and not is_lopsided(program.matrix.shape)
    if settings.form == "fold" or (settings.form == "auto" and suits_fold):
        yield Rung(first, folded=True)
    yield Rung(first, folded=False)
    for arithmetic in arithmetics:
        if settings.form == "fold":
            yield Rung(arithmetic, folded=True)
        yield Rung(arithmetic, folded=False)


def _arithmetics(program: LinearProgram) -> Iterator[Arithmetic]:
    yield FLOAT64
    numbers = (*program.matrix.values, *program.cost, *program.bounds.lower, *program.bounds.upper)
    longest = max((number.numerator.bit_length() + number.denominator.bit_length() for number in numbers), default=0)
    bits = _LEAST_BITS
    while bits <= max(_LEAST_TOP_BITS, 4 * longest):
        yield Mpfr(bits)
        bits *= 2
    yield EXACT
