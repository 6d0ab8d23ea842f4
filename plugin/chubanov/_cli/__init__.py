"""The `chubanov` command. Each subcommand is a module with a `run` function, imported only when it is chosen."""

import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from chubanov._cli.arguments import parser
from chubanov._cli.exits import Exit
from chubanov._cli.streams import abandon_output, complain, whole_output
from chubanov._records.errors import ChubanovError, ChubanovWarning, ProofError

_CALLED_AS_AMPL_SOLVER = """\
this command was called as an AMPL solver, which it is not.
Pyomo does that when the chubanov plugin is not registered in the Python that runs your model.
Put `import chubanov` before SolverFactory("chubanov"); if that import fails, install chubanov in that Python."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    code = _exit_code(sys.argv[1:] if arguments is None else list(arguments))
    hosting = sys.modules.get("chubanov_engine.start.hosting")
    if arguments is None and hosting and hosting.is_winding_down():
        os._exit(code)  # all is written, and Python would wait for a HiGHS that has not yet heard that it is to stop
    return code


def _exit_code(given: list[str]) -> int:
    if "-AMPL" in given:
        complain("error", _CALLED_AS_AMPL_SOLVER)
        return Exit.BAD_INPUT
    try:
        with whole_output():
            return _run(given)
    except ChubanovError as error:
        complain("not proved" if isinstance(error, ProofError) else "error", error)
        if isinstance(error, TimeoutError):
            return Exit.TIME_LIMIT
        return Exit.NOT_PROVED if isinstance(error, ProofError) else Exit.BAD_INPUT
    except KeyboardInterrupt:
        return Exit.INTERRUPTED
    except MemoryError:
        complain("error", "out of memory")
        return Exit.BAD_INPUT
    except OSError as error:  # files raise `FormatError`, so this is standard output
        abandon_output()
        if isinstance(error, BrokenPipeError):
            return Exit.PIPE_CLOSED
        complain("error", f"cannot write the output: {error.strerror or error}")
        return Exit.BAD_INPUT


def _run(given: list[str]) -> int:
    try:
        chosen = parser().parse_args(given)
    except SystemExit as stop:  # after --help, --version or a usage message
        return Exit.BAD_INPUT if stop.code else Exit.PROVED
    with warnings.catch_warnings():
        warnings.simplefilter("always", ChubanovWarning)
        warnings.showwarning = lambda message, *_, **__: complain("warning", message)
        code: int = import_module(f"chubanov._cli.{chosen.command}").run(chosen)
    return code
