"""The words of an LP file."""

import re
from typing import NamedTuple

from chubanov._formats.source import Source

# Typeset minus signs and relations are kept out of names, so that pasted mathematics is refused rather than misread.
_BREAKS = r"\s+\-<>=:*^\u2010-\u2015\u2212\u2264\u2265"
_NAME = rf"[^{_BREAKS}0-9.,;/\[\]][^{_BREAKS}]*+"
# A number takes in stray points, commas and slashes, to be refused whole.
_NUMBER = rf"\.?[0-9][0-9.,]*+(?:[eE][+-]?[0-9]++|[dD][+-]?[0-9]++(?![^{_BREAKS}]))?(?:/[0-9][0-9.]*+)?"
_TOKEN = re.compile(rf"{_NAME}(?:\s*+:)?|(?<!\S)[0-9.][^{_BREAKS}]*+:|{_NUMBER}|->|[<>=]=|=[<>]|\S")
_NAME_START = re.compile(_NAME)

END = ""
NAME_MARK = "\0"  # makes a name of any word; no file can hold it
RELATIONS = {"<": 1, "<=": 1, "=<": 1, "=": 0, "==": 0, ">": -1, ">=": -1, "=>": -1}
"""Which limit the right-hand side is: 1 for upper, -1 for lower, 0 for both."""

OBJECTIVES = {
    **dict.fromkeys(("max", "maximize", "maximise", "maximum"), True),
    **dict.fromkeys(("min", "minimize", "minimise", "minimum"), False),
}
SECTIONS = {
    **dict.fromkeys(("subject to", "such that", "st", "s.t.", "st.", "s.t"), "constraints"),
    **dict.fromkeys(("bounds", "bound"), "bounds"),
    **dict.fromkeys(("generals", "general", "gen", "integers", "integer", "int"), "integers"),
    **dict.fromkeys(("binaries", "binary", "bin"), "binaries"),
    **dict.fromkeys(("semi - continuous", "semis", "semi"), "semicontinuous"),
    **dict.fromkeys(("sos", "sos1", "sos2"), "sets"),
    **dict.fromkeys(("lazy constraints", "user cuts"), "cuts or lazy constraints"),
    **dict.fromkeys(("quadratic constraints", "quadobj", "qmatrix"), "quadratic terms"),
    "general constraints": "general constraints",
    "pwlobj": "a piecewise-linear objective",
    "end": "end",
}
KEYWORDS = {*OBJECTIVES, *(keyword.split()[0] for keyword in SECTIONS)}


class Tokens(NamedTuple):
    """The words in order, with the line of each. A label keeps its colon. A few `END`s make looking ahead safe."""

    words: list[str]
    lines: list[int]
    indented: set[int]  # the lines that open with white space


def tokenize(source: Source) -> Tokens:
    words: list[str] = []
    lines: list[int] = []
    indented = set()
    for number, text in source.lines():
        if found := _TOKEN.findall(text.partition("\\")[0]):
            words += found
            lines += [number] * len(found)
            if text[0].isspace():
                indented.add(number)
    return padded(words, lines, indented, source)


def padded(words: list[str], lines: list[int], indented: set[int], source: Source) -> Tokens:
    return Tokens([*words, END, END, END], [*lines, *[source.line_count + 1] * 3], indented)


def is_label(word: str) -> bool:
    return word[-1:] == ":" and len(word) > 1


def is_name(word: str) -> bool:
    return word[-1:] != ":" and _NAME_START.match(word) is not None


def is_number(word: str) -> bool:
    return word[-1:] != ":" and "0" <= word.lstrip(".")[:1] <= "9"
