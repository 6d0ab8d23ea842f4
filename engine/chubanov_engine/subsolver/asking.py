"""How a walk asks a subsolver: counted, timed, and with Chubanov's algorithm to fall back on."""

from chubanov_engine.numbers.run import Run
from chubanov_engine.subsolver.chubanov import chubanov
from chubanov_engine.subsolver.cone import Answer, Cone, Subsolver


def backed_by_chubanov(subsolver: Subsolver) -> Subsolver:
    """A subsolver that gives this one's answer or, if it gives none, that of Chubanov's algorithm."""

    def ask(cone: Cone, run: Run) -> Answer:
        run.stats.subsolver_calls += 1
        with run.stage("subsolver"):
            answer = subsolver(cone, run)
            if answer is None and subsolver is not chubanov:
                run.stats.hand_overs += 1
                return chubanov(cone, run)
            return answer

    return ask
