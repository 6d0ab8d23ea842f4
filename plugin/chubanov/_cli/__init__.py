"""The `chubanov` command. Each subcommand is a module with a `run` function, imported only when it is chosen."""

import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from chubanov._cli.arguments import parser
from chubanov._cli.exits import Exit
from chubanov._records.errors import ChubanovError, ChubanovWarning, ProofError

_CALLED_AS_AMPL_SOLVER = """\
this command was called as an AMPL solver, which it is not.
Pyomo does that when the chubanov plugin is not registered in the Python that runs your model.
Put `import chubanov` before SolverFactory("chubanov"); if that import fails, install chubanov in that Python."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    given = sys.argv[1:] if arguments is None else list(arguments)
    if "-AMPL" in given:
        _complain("error", _CALLED_AS_AMPL_SOLVER)
        return Exit.BAD_INPUT
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may not exist in the terminal's encoding
    try:
        code = _run(given)
        if sys.stdout is not None:
            sys.stdout.flush()
    except ChubanovError as error:
        _complain("not proved" if isinstance(error, ProofError) else "error", error)
        return Exit.NOT_PROVED if isinstance(error, ProofError) else Exit.BAD_INPUT
    except KeyboardInterrupt:
        return Exit.INTERRUPTED
    except MemoryError:
        _complain("error", "out of memory")
        return Exit.BAD_INPUT
    except OSError as error:  # files raise `FormatError`, so this is standard output
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python's last flush would fail again
        if isinstance(error, BrokenPipeError):
            return Exit.PIPE_CLOSED
        _complain("error", f"cannot write the output: {error.strerror or error}")
        return Exit.BAD_INPUT
    return code


def _run(given: list[str]) -> int:
    try:
        chosen = parser().parse_args(given)
    except SystemExit as stop:  # after --help, --version or a usage message
        return Exit.BAD_INPUT if stop.code else Exit.PROVED
    with warnings.catch_warnings():
        warnings.simplefilter("always", ChubanovWarning)
        warnings.showwarning = lambda message, *_, **__: _complain("warning", message)
        code: int = import_module(f"chubanov._cli.{chosen.command}").run(chosen)
    return code


def _complain(kind: str, message: object) -> None:
    if sys.stderr is not None:
        over_progress = "\r" if sys.stderr.isatty() else ""
        print(f"{over_progress}chubanov: {kind}: {message}", file=sys.stderr)
