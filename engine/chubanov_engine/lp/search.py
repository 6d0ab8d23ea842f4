"""The search for a basis that proves something: guess one, solve it exactly, and repair what it gets wrong."""

from typing import NamedTuple

from chubanov_engine.basis.solution import BasicSolution
from chubanov_engine.basis.status import Basis, slack_basis
from chubanov_engine.lp.elastic import Elastic
from chubanov_engine.lp.forms import walk_from
from chubanov_engine.lp.ladder import Ladder
from chubanov_engine.lp.no_optimum import confirmed
from chubanov_engine.lp.outcomes import Optimal, Outcome
from chubanov_engine.lp.settings import Settings
from chubanov_engine.lp.starter import Starter
from chubanov_engine.numbers.program import LinearProgram
from chubanov_engine.numbers.run import Run, counted
from chubanov_engine.walk.ending import AtOptimum, Ending, Stalled

_MANY_FAULTS = 100  # from here on, iterative refinement by a start is cheaper than the walk
_LONG_SOLUTION = 10**8  # bits; and here, where a walk that stalls would waste an exact solve of seconds
_MOST_REFINEMENTS = 20


class Unproved(NamedTuple):
    """A basic solution that proves nothing yet."""

    solution: BasicSolution
    afresh: bool = False  # nobody has proposed it


class Search:
    def __init__(self, program: LinearProgram, settings: Settings, run: Run) -> None:
        self._program, self._settings, self._run = program, settings, run
        self._refined: set[bytes] = set()  # the bases that iterative refinement has had
        self._starter = Starter(settings.start, program.size, run)

    def prove(self, previous: Basis | None) -> Outcome:
        reached = self._start(previous)
        if not isinstance(reached, Unproved):
            return reached
        ladder = Ladder(reached.solution, self._settings, afresh=reached.afresh)
        while isinstance(reached, Unproved):
            reached = self._refine(reached, ladder)
            if isinstance(reached, Unproved):
                reached = self._walk(reached, ladder)
        return reached

    def _start(self, previous: Basis | None) -> Outcome | Unproved:
        program, starter = self._program, self._starter
        guess = starter.guess(program, None) if previous is None else starter.resume(program, previous)
        basis = next(each for each in (guess.basis, previous, slack_basis(program)) if each is not None)
        reached = self._judge(AtOptimum(basis))
        if not isinstance(reached, Unproved):
            return reached
        if not guess.has_optimum and not reached.solution.is_feasible:
            return self._least_violation(reached.solution)
        return Unproved(reached.solution, afresh=guess.basis is None)

    def _least_violation(self, solution: BasicSolution) -> Outcome | Unproved:
        """The start sees no optimum, so ask it for a basis that is feasible, or shows that none is."""
        self._run.note("feasible?", "minimising the violation of the bounds")
        elastic = Elastic(solution)
        guess = self._starter.guess(elastic.program, elastic.basis)
        if guess.basis is None:
            return Unproved(solution, afresh=solution.is_slack_basis)
        return self._judge(elastic.still_violated(guess.basis))

    def _refine(self, reached: Unproved, ladder: Ladder) -> Outcome | Unproved:
        """Iterative refinement, while much is wrong and it helps. If it does not, it is tried again after a walk."""
        while not reached.afresh and (_is_costly(reached.solution) or not ladder.is_at_foot) and self._can_refine():
            if (key := reached.solution.basis.tobytes()) in self._refined:
                break
            self._refined.add(key)
            guess = self._starter.refine(reached.solution)
            if guess.basis is None:
                break
            refined = self._judge(AtOptimum(guess.basis))
            if not isinstance(refined, Unproved):
                return refined
            if not ladder.is_progress(refined.solution):
                break
            reached = refined
        return reached

    def _can_refine(self) -> bool:
        return self._starter.can_refine and self._run.stats.sharpenings < _MOST_REFINEMENTS

    def _walk(self, start: Unproved, ladder: Ladder) -> Outcome | Unproved:
        hurried = ladder.is_trial or (ladder.is_at_foot and not start.afresh and self._can_refine())
        ending = walk_from(start.solution, ladder.rung, self._settings, self._run, afresh=start.afresh, hurried=hurried)
        if isinstance(ending, Stalled) and (ending.basis == start.solution.basis).all():
            return Unproved(ladder.next_start(None), start.afresh)
        reached = self._judge(ending)
        return Unproved(ladder.next_start(reached.solution)) if isinstance(reached, Unproved) else reached

    def _judge(self, ending: Ending) -> Outcome | Unproved:
        """Rationals decide what a proposal is worth."""
        solution = self._solved(ending.basis)
        if solution.is_optimal:
            return Optimal(solution.values, solution.reduced_costs, solution.basis)
        return confirmed(ending, solution, self._run) or Unproved(solution)

    def _solved(self, basis: Basis) -> BasicSolution:
        run = self._run
        with run.stage("basis"):
            solution = BasicSolution(self._program, basis, run)
            primal, dual = len(solution.below) + len(solution.above), len(solution.dual_infeasible)
        run.stats.rounds += 1
        how = "the slack basis" if solution.is_slack_basis else f"solved by {solution.factors.method}"
        repairs = f" after {counted(solution.repairs, 'repair')}" if solution.repairs else ""
        run.note("basis", f"{how}{repairs}: {primal} primal and {dual} dual infeasibilities")
        return solution


def _is_costly(solution: BasicSolution) -> bool:
    """Whether its repair is too much to leave to the walk."""
    bits = solution.program.size * int(solution.reduced_costs.denominator).bit_length()
    return solution.faults >= _MANY_FAULTS or bits >= _LONG_SOLUTION
