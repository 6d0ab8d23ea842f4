"""LP files in which HiGHS has written names that the format does not allow, such as `10022` or `.R1`.

HiGHS signs every coefficient and puts spaces between words, so a name can still be told from a number by its place.
"""

import re

from chubanov._formats.lp.tokens import NAME_MARK, RELATIONS, SECTIONS, Tokens, is_name, padded
from chubanov._formats.numerals import Fault
from chubanov._formats.source import Source, quoted

HEADER = "\\ File written by HiGHS"

_SIGNED = re.compile(r"([+-])(\.?[0-9]\S*|inf)")


def tokenize_by_place(source: Source) -> Tokens:
    """Like `tokenize`, with `NAME_MARK` before each variable's name that needs it."""
    words: list[str] = []
    lines: list[int] = []
    indented: set[int] = set()
    names: set[str] = set()
    section, after_coefficient = "", False
    for number, text in source.lines():
        fields = text.partition("\\")[0].split()
        if text[:1].isspace():
            indented.add(number)
        elif text.strip() in SECTIONS:
            section, after_coefficient = SECTIONS[text.strip()], False
        for position, word in enumerate(fields):
            signed = _SIGNED.fullmatch(word)
            if section == "bounds" and number in indented:
                try:
                    names_variable = position == _name_position(fields, names)
                except Fault as fault:
                    raise source.error(number, fault) from None
            elif section in ("integers", "binaries", "semicontinuous"):
                names_variable = number in indented
            else:
                names_variable = after_coefficient and not signed and word not in RELATIONS
            after_coefficient = bool(signed) and bool(words) and words[-1] not in RELATIONS
            if names_variable:
                names.add(word)
                found = [word if is_name(word) else NAME_MARK + word]
            else:
                found = list(signed.groups()) if signed else [word]
            words += found
            lines += [number] * len(found)
    return padded(words, lines, indented, source)


def _name_position(fields: list[str], names: set[str]) -> int:
    """Which word of a bound is the variable. Only `a <= b` leaves a doubt."""
    if len(fields) != 3 or fields[1] != "<=":
        return 2 if len(fields) == 5 else 0
    left, _, right = fields
    if (left in names) == (right in names):
        raise Fault(f"either of {quoted(left)} and {quoted(right)} could be the variable; have HiGHS write MPS instead")
    return 0 if left in names else 2
