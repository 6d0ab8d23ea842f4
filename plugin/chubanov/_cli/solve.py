"""`chubanov solve`."""

import os
import sys
from argparse import Namespace
from types import MappingProxyType

from chubanov._api.solution import Solution
from chubanov._api.solve import solve_model
from chubanov._cli.arguments import solver_options
from chubanov._cli.exits import Exit
from chubanov._cli.report import conflict_lines, range_lines, report
from chubanov._display.log import Log
from chubanov._display.plot import check_can_plot
from chubanov._formats import read_data
from chubanov._formats.destination import check_writable
from chubanov._formats.solution_file import to_json
from chubanov._records.answer import Status
from chubanov._records.data import Translation
from chubanov._records.errors import FormatError, OptionError

_EXITS = {Status.TIME_LIMIT: Exit.TIME_LIMIT, Status.INTERRUPTED: Exit.INTERRUPTED}


class _CommandLog(Log):
    pointers = MappingProxyType(
        {
            Status.INFEASIBLE: "--conflict tells which constraints and bounds are to blame",
            Status.UNBOUNDED: "there is a feasible point, and a ray that improves it without end",
        }
    )


def run(chosen: Namespace) -> Exit:
    options = solver_options(chosen)
    _check_outputs(chosen)
    solution, model = solve_model(
        lambda run: Translation(read_data(chosen.model, tick=run.tick)),
        options,
        log=_CommandLog(sys.stderr, progress_only=not chosen.verbose),
    )
    try:
        if chosen.output is not None and solution.status != Status.INTERRUPTED:
            solution.save(chosen.output)
    finally:  # a full disk must not cost the answer, nor a closed pipe the file
        data = model.data if model else None
        print(to_json(solution) if chosen.json else report(solution, data, with_farkas=not chosen.conflict), end="")
    if solution.status not in _EXITS:
        _print_analysis(solution, chosen)
    if chosen.plot is not None and solution.status != Status.INTERRUPTED:
        solution.plot(chosen.plot)
    return _EXITS.get(solution.status, Exit.PROVED)


def _print_analysis(solution: Solution, chosen: Namespace) -> None:
    """Line by line, as the ranges of a large model take a while."""
    for wanted, lines in ((chosen.conflict, conflict_lines), (chosen.ranges, range_lines)):
        for line in lines(solution) if wanted else ():
            print(line)


def _check_outputs(chosen: Namespace) -> None:
    """Refuse before the solve what would otherwise fail, or do harm, after it."""
    if chosen.json and (chosen.conflict or chosen.ranges):
        flag = "--conflict" if chosen.conflict else "--ranges"
        raise OptionError(f"{flag} prints text, so it cannot go with --json; --output PATH saves the JSON instead")
    paths = [path for path in (chosen.output, chosen.plot) if path is not None]
    for path in paths:
        check_writable(path)
        if os.path.isfile(path) and os.path.isfile(chosen.model) and os.path.samefile(path, chosen.model):
            raise FormatError(f"cannot write {path}: it is the model itself")
    if len(set(map(os.path.realpath, paths))) < len(paths):
        raise FormatError(f"cannot write {chosen.plot}: --output and --plot name the same file")
    if chosen.plot is not None:
        check_can_plot(chosen.plot)
