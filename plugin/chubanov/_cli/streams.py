"""Standard output and standard error, such that no output is ever lost in silence."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress


@contextmanager
def whole_output() -> Iterator[None]:
    """All that the block prints is written by its end, or else `OSError` is raised."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may not exist in the terminal's encoding
    if isinstance(getattr(sys.stdout, "buffer", None), io.RawIOBase):
        # Under PYTHONUNBUFFERED, the part of a write that the system did not take would be dropped with no error.
        encoding, errors = sys.stdout.encoding, sys.stdout.errors
        with open(sys.stdout.fileno(), "w", 1, encoding, errors, closefd=False) as lines, redirect_stdout(lines):
            yield
    else:
        try:
            yield
        finally:
            if sys.stdout is not None:
                sys.stdout.flush()


def abandon_output() -> None:
    """After a failed write, which Python's last flush would otherwise repeat."""
    with suppress(OSError, AttributeError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def complain(kind: str, message: object) -> None:
    if sys.stderr is not None:
        over_progress = "\r" if sys.stderr.isatty() else ""
        with suppress(OSError):  # there is nowhere left to say so, and the answer may still get out
            print(f"{over_progress}chubanov: {kind}: {message}", file=sys.stderr, flush=True)
