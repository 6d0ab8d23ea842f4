"""A file of any length as a stream of words. No word, and no stretch without one, may be longer than a limit."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module

from gmpy2 import mpq, mpz

from chubanov._formats.source import COMPRESSIONS, compression_library, open_binary, quoted
from chubanov._records.errors import FormatError
from chubanov_engine.numbers.rationals import Rational

LONGEST_WORD = 2**24  # bytes

_PIECE = 2**16  # bytes of a line that are read at once
_FRACTIONS = re.compile(rb"(?:-?[0-9]++(?:/0*+[0-9]++)? )*+")
_NUMBER = re.compile(rb"([-+]?)(?:([0-9]++)/0*+([0-9]++)|(?=\.?[0-9])([0-9]*+)\.?([0-9]*+))")


class Fault(Exception):
    """What is wrong with the text, before the file and the line are put to it."""


class Words:
    def __init__(self, stream: io.BufferedIOBase, most_held: int) -> None:
        self.line = 0
        self.bytes_read = 0
        self.opening = bytearray()  # the comments before the first word
        self._stream = stream
        self._most_held = most_held
        self._words: list[bytes] = []
        self._position = 0
        self._unfinished = b""  # the start of a word that the last piece cut off
        self._line_has_ended = True
        self._in_comment = self._at_margin = False

    def take(self, count: int) -> list[bytes]:
        taken = self._words[self._position : self._position + count]
        self._position += len(taken)
        began = self.bytes_read
        while len(taken) < count:
            if not self._refill():
                raise Fault("the file is cut short" if self.bytes_read else "the file is empty")
            if self.bytes_read - began > self._most_held:
                raise Fault(f"this list is longer than the limit of {self._most_held:,} bytes")
            self._position = min(count - len(taken), len(self._words))
            taken += self._words[: self._position]
        return taken

    def one(self) -> bytes:
        if self._position < len(self._words):
            self._position += 1
            return self._words[self._position - 1]
        return self.take(1)[0]

    def skip_on_this_line(self, word: bytes) -> None:
        line, may_go_on = self.line, self._position < len(self._words) or not self._line_has_ended
        if may_go_on and self.has_more() and self.line == line and self._words[self._position] == word:
            self._position += 1

    def has_more(self) -> bool:
        return self._position < len(self._words) or self._refill()

    def _refill(self) -> bool:
        """Go on to the next piece of a line that has words. A line that opens with % is a comment."""
        began = self.bytes_read
        while self.bytes_read - began <= LONGEST_WORD:
            piece = self._stream.readline(max(_PIECE, len(self._unfinished)))
            if not piece and not self._unfinished:
                return False
            self.bytes_read += len(piece)
            if self._line_has_ended:
                self.line, self._in_comment, self._at_margin = self.line + 1, False, True
            self._line_has_ended = not piece or piece.endswith(b"\n")
            words = [] if self._in_comment else (self._unfinished + piece).split()
            if words and self._at_margin:
                self._at_margin, self._in_comment = False, words[0].startswith(b"%")
            if self._in_comment:
                if not began:
                    self.opening += piece
                continue
            self._unfinished = words.pop() if piece and words and not piece[-1:].isspace() else b""
            if words:
                self._words, self._position = words, 0
                return True
        what = "a word is" if self._unfinished else "comments and blanks run on for"
        raise Fault(f"{what} longer than the limit of {LONGEST_WORD:,} bytes")


@contextmanager
def open_words(path: str, most_held: int) -> Iterator[Words]:
    """The file may be compressed. Whatever goes wrong with it becomes a `FormatError` that gives the line."""
    damage: type[Exception] = OSError
    trouble = f"cannot read {path}"
    with ExitStack() as files:
        try:
            stream = files.enter_context(open_binary(path))
            opening = stream.peek()
        except (OSError, ValueError) as error:
            raise FormatError(f"{trouble}: {getattr(error, 'strerror', None) or error}") from None
        for magic, module in COMPRESSIONS.items():
            if opening.startswith(magic):
                library = compression_library(path, module)
                damage = import_module("zlib").error if module == "gzip" else getattr(library, "LZMAError", OSError)
                trouble = f"{path}: the compressed file is damaged"
                stream = io.BufferedReader(files.enter_context(library.open(stream)), _PIECE)
        words = Words(stream, most_held)
        try:
            if stream.peek().startswith(codecs.BOM_UTF8):
                stream.read(len(codecs.BOM_UTF8))
            yield words
        except EOFError:
            raise FormatError(f"{path}: the compressed file is cut short") from None
        except (OSError, damage) as error:
            raise FormatError(f"{trouble}: {getattr(error, 'strerror', None) or error}") from None
        except (Fault, FormatError) as fault:
            raise FormatError(f"{path}, line {max(words.line, 1)}: {fault}") from None


def text(word: bytes) -> str:
    return word.decode("utf-8", "backslashreplace")


def shown(word: bytes) -> str:
    return quoted(text(word))


def indices(words: list[bytes], what: str) -> list[int]:
    if words and (not b"".join(words).isdigit() or max(map(len, words)) > 18):
        word = next(word for word in words if not word.isdigit() or len(word) > 18)
        raise Fault(f"expected {what}, not {shown(word)}")
    return list(map(int, words))


def numbers(words: list[bytes]) -> list[Rational]:
    """Fractions and finite decimals. There are no exponents, so no number is longer than its text."""
    return list(map(mpq if _FRACTIONS.fullmatch(b" ".join(words) + b" ") else _number, words))


def _number(word: bytes) -> Rational:
    if not (found := _NUMBER.fullmatch(word)):
        raise Fault(f"expected a fraction or a decimal without an exponent, not {shown(word)}")
    sign, top, bottom, whole, decimals = found.groups()
    size = mpq(mpz(top), mpz(bottom)) if top else mpq(mpz(whole + decimals), mpz(10) ** len(decimals))
    return -size if sign == b"-" else size
