"""The one place where a file is written: compressed if its name says so, and replaced whole or not at all."""

import errno
import os
import secrets
import shutil
from contextlib import suppress

from chubanov._formats.source import MOST_BYTES, compression_library, path_text
from chubanov._records.errors import FormatError

_COMPRESSIONS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}


def write_text(path: str | os.PathLike[str], text: str) -> None:
    write_bytes(path, text.encode())


def write_bytes(path: str | os.PathLike[str], content: bytes) -> None:
    name = path_text(path)
    check_writable(name)
    if len(content) > MOST_BYTES:
        raise FormatError(f"cannot write {name}: it would be larger than the limit of {MOST_BYTES:,} bytes")
    if module := _COMPRESSIONS.get(os.path.splitext(name)[1].lower()):
        content = compression_library(name, module).compress(content)
    try:
        if _is_stream(name):
            with open(name, "wb") as stream:
                stream.write(content)
        else:
            _replace(os.path.realpath(name), content)
    except OSError as error:
        raise FormatError(f"cannot write {name}: {error.strerror or error}") from None


def check_writable(path: str) -> None:
    """Refuse a destination that is sure to fail, so that a caller can ask before it does long work."""
    if not path or "\0" in path:
        raise FormatError(f"cannot write {path!r}: this is not the name of a file")
    folder = os.path.dirname(os.path.realpath(path))
    if os.path.isdir(path) or path.endswith(("/", os.sep)):
        cause = "it is a directory"
    elif _is_stream(path):
        return
    elif not os.path.isdir(folder):
        cause = f"there is no directory {folder}"
    elif not os.access(folder, os.W_OK) or (os.path.exists(path) and not os.access(path, os.W_OK)):
        cause = os.strerror(errno.EACCES)
    else:
        return
    raise FormatError(f"cannot write {path}: {cause}")


def _is_stream(path: str) -> bool:
    """A pipe or a device, which must be written to and never replaced."""
    return os.path.exists(path) and not os.path.isfile(path)


def _replace(target: str, content: bytes) -> None:
    # `tempfile` would make the file private to its owner; a plain `open` honours the umask.
    draft = os.path.join(os.path.dirname(target), f".chubanov-{secrets.token_hex(8)}.tmp")
    try:
        with open(draft, "xb") as file:
            with suppress(OSError):  # there may be no old file, or no modes on this file system
                shutil.copymode(target, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(draft)
