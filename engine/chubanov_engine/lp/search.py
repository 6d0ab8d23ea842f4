"""The search for an optimal basis: guess one, solve it exactly, and repair what it gets wrong until nothing is."""

from enum import Enum, auto
from typing import NamedTuple

from chubanov_engine.basis.solution import BasicSolution
from chubanov_engine.basis.status import Basis, slack_basis
from chubanov_engine.lp.core.ladder import Ladder, Rung, is_better
from chubanov_engine.lp.core.mend import CoreTooLarge, Mender, Oversized, Round
from chubanov_engine.lp.settings import Settings
from chubanov_engine.lp.starter import Starter
from chubanov_engine.numbers.program import LinearProgram
from chubanov_engine.numbers.run import Run, counted
from chubanov_engine.start.guess import Guess


class Came(Enum):
    """How the search came to a basic solution."""

    UNGUESSED = auto()  # nobody proposed it
    PROPOSED = auto()  # by a start, by iterative refinement, or by a walk on the whole program
    REPAIRED = auto()  # by a walk on a magnified core
    NO_OPTIMUM = auto()  # it is the last before the suspicion that there is none


class Reached(NamedTuple):
    solution: BasicSolution
    came: Came


class Search:
    def __init__(self, program: LinearProgram, settings: Settings, run: Run) -> None:
        self._program, self._settings, self._run = program, settings, run
        self._starter = Starter(settings.start, program.size, run)

    def first_attempt(self, previous: Basis | None) -> BasicSolution:
        """An optimal basic solution; or the last one reached, as soon as there seems to be no optimum."""
        program, starter = self._program, self._starter
        guess = starter.guess(program, None) if previous is None else starter.resume(program, previous)
        return self._improve(program, guess, slack_basis(program) if previous is None else previous, certain=False)

    def optimum(self, program: LinearProgram, basis: Basis) -> BasicSolution:
        """An optimal basic solution of a program that is known to have one."""
        return self._improve(program, self._starter.guess(program, basis), basis, certain=True)

    def _improve(self, program: LinearProgram, guess: Guess, fallback: Basis, certain: bool) -> BasicSolution:
        ladder = Ladder(program, self._settings.exact)
        reached = self._begin(program, guess, fallback, certain)
        while reached.came is not Came.NO_OPTIMUM and not reached.solution.is_optimal:
            solution = ladder.next_solution(reached.solution, counts=reached.came is Came.REPAIRED)
            repaired = self._repair(Reached(solution, reached.came), ladder.rung, certain)
            reached = self._refine(solution, repaired, certain) if isinstance(repaired, Oversized) else repaired
        return reached.solution

    def _begin(self, program: LinearProgram, guess: Guess, fallback: Basis, certain: bool) -> Reached:
        self._starter.allow_refinement()
        solution = self._solved(program, fallback if guess.basis is None else guess.basis)
        if not certain and not guess.has_optimum:
            return Reached(solution, Came.NO_OPTIMUM)
        return Reached(solution, Came.UNGUESSED if guess.basis is None else Came.PROPOSED)

    def _repair(self, reached: Reached, rung: Rung, certain: bool) -> Reached | Oversized:
        """Walk on the core, unless iterative refinement is to be had and is cheaper."""
        solution, afresh = reached.solution, reached.came is Came.UNGUESSED
        largest = rung.comfortable_core if self._starter.can_refine else rung.largest_core
        with self._run.stage("core"), rung.arithmetic.context():
            guess = Mender(solution, rung, Round(afresh, certain, largest), self._settings, self._run).mend()
        if isinstance(guess, Oversized):
            return guess
        return self._adopt(guess, solution, Came.PROPOSED if afresh else Came.REPAIRED, certain)

    def _refine(self, solution: BasicSolution, core: Oversized, certain: bool) -> Reached:
        if not self._starter.can_refine:
            raise CoreTooLarge(*core)
        refined = self._adopt(self._starter.refine(solution), solution, Came.PROPOSED, certain)
        if is_better(refined.solution, solution):
            return refined
        self._starter.forbid_refinement()
        return Reached(solution, refined.came)

    def _adopt(self, guess: Guess, last: BasicSolution, came: Came, certain: bool) -> Reached:
        if not certain and not guess.has_optimum:
            return Reached(last, Came.NO_OPTIMUM)
        return Reached(last if guess.basis is None else self._solved(last.program, guess.basis), came)

    def _solved(self, program: LinearProgram, basis: Basis) -> BasicSolution:
        run = self._run
        with run.stage("basis"):
            solution = BasicSolution(program, basis, run)
            primal, dual = len(solution.below) + len(solution.above), len(solution.dual_infeasible)
        run.stats.rounds += 1
        how = "the slack basis" if solution.is_slack_basis else f"solved by {solution.factors.method}"
        repairs = f" after {counted(solution.repairs, 'repair')}" if solution.repairs else ""
        run.note("basis", f"{how}{repairs}: {primal} primal and {dual} dual infeasibilities")
        return solution
