"""The one place where a file is written: compressed if its name says so, and replaced whole or not at all."""

import errno
import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import IO

from chubanov._formats.source import MOST_BYTES, compression_library, path_text
from chubanov._records.errors import FormatError

_COMPRESSIONS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_GZIP_LEVEL = 4  # on a proof's digits, the higher levels take several times as long and save little
_MOST_LINKS = 40


class _StandardOutput(str):
    """Told from a file of this name by its identity."""


STANDARD_OUTPUT = _StandardOutput("standard output")


class OutputClosed(FormatError):
    """Whoever was reading standard output has gone."""


def write_text(path: str | os.PathLike[str], text: str) -> None:
    write_bytes(path, text.encode())


def write_bytes(path: str | os.PathLike[str], content: bytes) -> None:
    name = path_text(path)
    if len(content) > MOST_BYTES:
        raise FormatError(f"cannot write {name}: it would be larger than the limit of {MOST_BYTES:,} bytes")
    with writing(name) as file:
        file.write(content)


@contextmanager
def writing(path: str) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only if the block ends well."""
    check_writable(path)
    try:
        with _opened(path) as file, _compressing(path, file) as stream:
            yield stream
    except OSError as error:
        kind = OutputClosed if isinstance(error, BrokenPipeError) and _descriptor(path) == 1 else FormatError
        raise kind(f"cannot write {path}: {error.strerror or error}") from None


def check_writable(path: str) -> None:
    """Refuse a destination that is sure to fail, so that a caller can ask before it does long work."""
    if not path or "\0" in path:
        raise FormatError(f"cannot write {path!r}: this is not the name of a file")
    folder = os.path.dirname(os.path.realpath(path))
    if path is not STANDARD_OUTPUT and (os.path.isdir(path) or path.endswith(("/", os.sep))):
        cause = "it is a directory"
    elif is_stream(path):
        return
    elif not os.path.isdir(folder):
        cause = f"there is no directory {folder}"
    elif not os.access(folder, os.W_OK) or (os.path.exists(path) and not os.access(path, os.W_OK)):
        cause = os.strerror(errno.EACCES)
    else:
        return
    raise FormatError(f"cannot write {path}: {cause}")


def is_stream(path: str) -> bool:
    """A pipe, a device or a file that is open already, which must be written to and never replaced."""
    return _descriptor(path) is not None or (os.path.exists(path) and not os.path.isfile(path))


def _descriptor(path: str) -> int | None:
    """The open file of this process that a name such as /dev/stdout or /dev/fd/3 stands for."""
    if path is STANDARD_OUTPUT:
        return 1
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(path)
        if name.isdecimal() and os.path.exists(path) and os.path.realpath(folder) == os.path.realpath("/dev/fd"):
            return int(name)
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


def _opened(path: str) -> AbstractContextManager[IO[bytes]]:
    if (descriptor := _descriptor(path)) is not None:
        for printed in filter(None, (sys.stdout, sys.stderr)):
            printed.flush()
        return open(descriptor, "wb", closefd=False)  # to open it by name would empty a file that is appended to
    return open(path, "wb") if is_stream(path) else _replacing(os.path.realpath(path))


def _compressing(path: str, file: IO[bytes]) -> AbstractContextManager[IO[bytes]]:
    if (module := _COMPRESSIONS.get(os.path.splitext(path)[1].lower())) is None:
        return nullcontext(file)
    library = compression_library(path, module)
    stream: IO[bytes] = library.GzipFile("", "wb", _GZIP_LEVEL, file) if module == "gzip" else library.open(file, "wb")
    return stream


@contextmanager
def _replacing(target: str) -> Iterator[IO[bytes]]:
    # `tempfile` would make the file private to its owner; a plain `open` honours the umask.
    draft = os.path.join(os.path.dirname(target), f".chubanov-{secrets.token_hex(8)}.tmp")
    try:
        with open(draft, "xb") as file:
            with suppress(OSError):  # there may be no old file, or no modes on this file system
                shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(draft)
