"""The search for a basis that proves something: guess one, solve it exactly, and repair what it gets wrong."""

from enum import Enum, auto
from typing import NamedTuple

from chubanov_engine.basis.memory import Memory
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
_MOST_SETBACKS = 2  # in a row: curing the dual infeasibilities often uncovers larger primal ones, and the other way


class Came(Enum):
    """How the search came to a basis."""

    UNGUESSED = auto()  # nobody has proposed it, so the optimum may be far
    PROPOSED = auto()
    STUCK = auto()  # the last walk got no further


class Unproved(NamedTuple):
    """A basic solution that proves nothing yet."""

    solution: BasicSolution
    came: Came = Came.PROPOSED


class Search:
    def __init__(self, program: LinearProgram, settings: Settings, run: Run, memory: Memory | None = None) -> None:
        self._program, self._settings, self._run, self._memory = program, settings, run, memory
        self._refined: set[bytes] = set()  # the bases that iterative refinement has had
        self._starter = Starter(settings.start, program.size, run)

    def prove(self, previous: Basis | None) -> Outcome:
        reached = self._start(previous)
        if not isinstance(reached, Unproved):
            return reached
        ladder = Ladder(reached.solution, self._settings, reached.came is Came.UNGUESSED, self._starter)
        while isinstance(reached, Unproved):
            reached = self._refine(reached, ladder)
            if isinstance(reached, Unproved):
                reached = self._walk(reached, ladder)
        return reached

    def _start(self, previous: Basis | None) -> Outcome | Unproved:
        program, starter = self._program, self._starter
        recalled = None if previous is None else self._recall(previous)
        guess = starter.guess(program, None) if previous is None else starter.resume(program, previous, recalled)
        basis = next(each for each in (guess.basis, previous, slack_basis(program)) if each is not None)
        if recalled is not None and basis is not previous:
            self._keep_factors(recalled)  # the start may only have moved variables to their other bounds
            recalled = None
        reached = self._judge(AtOptimum(basis), recalled)
        if not isinstance(reached, Unproved):
            return reached
        if not guess.has_optimum and not reached.solution.is_feasible:
            return self._least_violation(reached.solution)
        return Unproved(reached.solution, Came.UNGUESSED if guess.basis is None else Came.PROPOSED)

    def _least_violation(self, solution: BasicSolution) -> Outcome | Unproved:
        """The start sees no optimum, so ask it for a basis that is feasible, or shows that none is."""
        self._run.note("feasible?", "minimising the violation of the bounds")
        elastic = Elastic(solution)
        guess = self._starter.guess(elastic.program, elastic.basis)
        if guess.basis is None:
            return Unproved(solution, Came.UNGUESSED if solution.is_slack_basis else Came.PROPOSED)
        return self._judge(elastic.still_violated(guess.basis))

    def _refine(self, reached: Unproved, ladder: Ladder) -> Outcome | Unproved:
        """Iterative refinement, while it is called for and helps. If it does not, it is tried again after a walk."""
        latest, setbacks = reached, 0
        while setbacks <= _MOST_SETBACKS and self._calls_for_refinement(latest):
            self._refined.add(latest.solution.basis.tobytes())
            guess = self._starter.refine(latest.solution)
            if guess.basis is None:
                break
            _make_room(latest.solution)
            refined = self._judge(AtOptimum(guess.basis))
            if not isinstance(refined, Unproved):
                return refined
            latest = Unproved(refined.solution, reached.came)
            if ladder.is_progress(refined.solution):
                reached, setbacks = latest, 0
            else:
                setbacks += 1
        return Unproved(ladder.best, reached.came) if setbacks else reached

    def _calls_for_refinement(self, reached: Unproved) -> bool:
        solution, came = reached
        is_new = solution.basis.tobytes() not in self._refined and len(self._refined) < _MOST_REFINEMENTS
        is_needed = came is Came.STUCK or (came is Came.PROPOSED and _is_costly(solution))
        return self._starter.can_refine and is_new and is_needed

    def _walk(self, start: Unproved, ladder: Ladder) -> Outcome | Unproved:
        """One walk on the ladder's rung, and the basis that the next step starts from."""
        afresh = start.came is Came.UNGUESSED
        ending = walk_from(start.solution, ladder.rung, self._settings, self._run, afresh=afresh)
        if isinstance(ending, Stalled) and (ending.basis == start.solution.basis).all():
            return Unproved(ladder.after_failure(), Came.UNGUESSED if afresh else Came.STUCK)
        _make_room(start.solution)
        reached = self._judge(ending)
        if not isinstance(reached, Unproved) or ladder.is_progress(reached.solution):
            ladder.after_success()
            return reached
        return Unproved(ladder.after_failure(reached.solution), Came.STUCK)

    def _judge(self, ending: Ending, recalled: BasicSolution | None = None) -> Outcome | Unproved:
        """Rationals decide what a proposal is worth."""
        solution = self._solved(ending.basis, recalled)
        if solution.is_optimal:
            self._keep_factors(solution)
            return Optimal(solution.values, solution.reduced_costs, solution.basis)
        return confirmed(ending, solution, self._run) or Unproved(solution)

    def _solved(self, basis: Basis, recalled: BasicSolution | None) -> BasicSolution:
        run = self._run
        with run.stage("basis"):
            solution = recalled or self._recall(basis) or BasicSolution(self._program, basis, run)
            is_known = solution.has("values") and solution.has("reduced_costs")
            primal, dual = len(solution.below) + len(solution.above), len(solution.dual_infeasible)
        run.stats.rounds += 1
        if is_known or solution.is_slack_basis:
            how = "as in the last solve" if is_known else "the slack basis"
        else:
            how = f"solved by {solution.factors.method}"
        repairs = f" after {counted(solution.repairs, 'repair')}" if solution.repairs else ""
        run.note("basis", f"{how}{repairs}: {primal} primal and {dual} dual infeasibilities")
        return solution

    def _keep_factors(self, solution: BasicSolution) -> None:
        if self._memory is not None and solution.has("factors"):
            self._memory.shelf.put(solution)

    def _recall(self, basis: Basis) -> BasicSolution | None:
        return None if self._memory is None else self._memory.recall(self._program, basis, self._run)


def _is_costly(solution: BasicSolution) -> bool:
    """Whether its repair is too much to leave to the walk."""
    return solution.faults >= _MANY_FAULTS or _is_long(solution)


def _is_long(solution: BasicSolution) -> bool:
    return solution.program.size * int(solution.reduced_costs.denominator).bit_length() >= _LONG_SOLUTION


def _make_room(solution: BasicSolution) -> None:
    """For the next basic solution: a long one can take most of a gigabyte, and is seldom returned to."""
    if _is_long(solution):
        solution.forget_vectors()
