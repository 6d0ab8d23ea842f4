"""The solves that an integer program's conflict takes, under one clock."""

from chubanov._analysis.conflict import Conflict
from chubanov._analysis.integer_conflict import find_integer_conflict
from chubanov._records.answer import Answer, Status
from chubanov._records.data import ProblemData, Translation
from chubanov._records.options import Options
from chubanov._records.timed import timed
from chubanov._solving.integer import solve_integer
from chubanov_engine.numbers.run import OutOfTime


def integer_conflict(data: ProblemData, answer: Answer, time_limit: float | None) -> Conflict:
    with timed("conflict", Options.of({"time_limit": time_limit}).time_limit) as run:

        def solve(part: ProblemData) -> Answer:
            found = solve_integer(Translation(part), Options(), None, run, explains=False)
            if found.status in (Status.TIME_LIMIT, Status.INTERRUPTED):
                raise OutOfTime if found.status == Status.TIME_LIMIT else KeyboardInterrupt
            return found

        return find_integer_conflict(data, answer, solve)
