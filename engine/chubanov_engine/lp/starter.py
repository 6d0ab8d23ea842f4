"""Who guesses the bases of one solve, and who steps in when that fails."""

from dataclasses import replace

from chubanov_engine.basis.solution import BasicSolution
from chubanov_engine.basis.status import Basis
from chubanov_engine.lp.refinement import magnified_program, original_basis
from chubanov_engine.numbers.program import LinearProgram
from chubanov_engine.numbers.run import Run
from chubanov_engine.start.barrier.guesser import barrier_guess
from chubanov_engine.start.guess import NO_GUESS, FloatProgram, Guess, Guesser
from chubanov_engine.start.highs import highs_guess
from chubanov_engine.start.screen import seems_optimal

WALK_ALONE = 200  # rows plus columns up to which `auto` asks nobody: the walk then takes a tenth of a second or so

GUESSERS: dict[str, Guesser] = {"highs": highs_guess, "barrier": barrier_guess}


class Starter:
    def __init__(self, start: str, size: int, run: Run) -> None:
        self._run = run
        if start == "none" or (start == "auto" and size <= WALK_ALONE):
            self._names = []
        elif start == "barrier" or size <= WALK_ALONE:
            self._names = [start]
        else:
            self._names = ["highs", "barrier"]

    @property
    def can_refine(self) -> bool:
        return bool(self._names)

    @property
    def can_resume(self) -> bool:
        """Whether the guesser goes on from a basis. The barrier starts afresh, which costs a whole solve."""
        return self._names[:1] == ["highs"]

    def guess(self, program: LinearProgram, earlier: Basis | None) -> Guess:
        """The first guess that anyone can make. One who fails is not asked again."""
        while self._names:
            if earlier is None:
                self._run.stats.start = self._names[0]
            if guess := self._ask(program, earlier):
                return guess
        if earlier is None:
            self._run.stats.start = "none"
        return NO_GUESS

    def resume(self, program: LinearProgram, previous: Basis, recalled: BasicSolution | None) -> Guess:
        """The last solve's basis. Unless it looks optimal still, HiGHS brings it up to date, if it is there to ask."""
        self._run.stats.start = "previous"
        self._run.note("start", "the last solve's basis")
        with self._run.stage("start"):
            is_outdated = self.can_resume and not _looks_optimal(program, previous, recalled)
        return (self._ask(program, previous) if is_outdated else None) or Guess(previous)

    def refine(self, solution: BasicSolution) -> Guess:
        """A guess from the program magnified around a basic solution, whose violations then exceed any tolerance."""
        run, name = self._run, self._names[0]
        run.note("refine", f"{name} gets the program magnified around this basis")
        run.stats.sharpenings += 1
        with run.stage("start"), run.unlocated():
            guess = GUESSERS[name](*magnified_program(solution), run) or NO_GUESS
        return guess if guess.basis is None else replace(guess, basis=original_basis(guess.basis, solution))

    def _ask(self, program: LinearProgram, earlier: Basis | None) -> Guess | None:
        run, name = self._run, self._names[0]
        with run.stage("start"):
            guess = GUESSERS[name](FloatProgram.of(program), earlier, run)
        verdict = "failed" if guess is None else "gave a basis" if guess.has_optimum else "sees no optimum"
        run.note("start", f"{name} {verdict}")
        if guess is None:
            del self._names[0]
        return guess


def _looks_optimal(program: LinearProgram, basis: Basis, recalled: BasicSolution | None) -> bool:
    """Exactly where that needs no solve, and otherwise in doubles."""
    if recalled is not None and recalled.has("values") and recalled.has("reduced_costs"):
        return recalled.is_optimal
    return seems_optimal(program, basis, is_regular=recalled is not None)
