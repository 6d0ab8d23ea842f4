"""A float's format specs, for a fraction of any length on any Python. Ties round to even, as they do for floats."""

import re
from collections.abc import Callable
from fractions import Fraction

_SPEC = re.compile(
    r"(?:(?P<fill>.)?(?P<align>[<>=^]))?(?P<sign>[-+ ]?)(?P<z>z?)(?P<alternate>#?)(?P<zeros>0?)(?P<width>\d*)"
    r"(?P<separator>[,_]?)(?:\.(?P<precision>\d+))?(?P<style>[eEfFgG%]?)",
    re.DOTALL | re.ASCII,
)
_ALWAYS_PRINTABLE_BITS = 2000  # Python's limit on printing an `int` cannot be set below 640 digits


def digits(number: int) -> str:
    """`str(number)`, without Python's limit on its length."""
    if number.bit_length() <= _ALWAYS_PRINTABLE_BITS:
        return str(number)
    from gmpy2 import mpz

    return str(mpz(number))


def formatted(number: Fraction, spec: str, plain: Callable[[], str]) -> str:
    """`format(number, spec)`. With neither a precision nor a type in the spec, it lays out the text from `plain`."""
    if not spec:
        return plain()
    parts = _SPEC.fullmatch(spec)
    if parts is None:  # the locale's `n`, or a mistake that a float will name
        return format(float(number), spec)
    style, alternate, negative = parts["style"], bool(parts["alternate"]), number.numerator < 0
    if style or parts["precision"]:
        size = Fraction(abs(number.numerator), number.denominator)
        text = _decimal(size, style.lower(), int(parts["precision"] or 6), alternate)
        text = text.upper() if style.isupper() else text
        negative = negative and not (parts["z"] and not text.strip("0.%"))
    else:
        text = plain().removeprefix("-")
        text += "/1" if alternate and text.isdigit() else ""
    return _laid_out("-" if negative else parts["sign"].strip("-"), text, parts)


def _decimal(size: Fraction, style: str, precision: int, alternate: bool) -> str:
    if style in ("f", "%"):
        figures = digits(round(size * 10 ** (precision + 2 * (style == "%")))).zfill(precision + 1)
        return _pointed(figures, len(figures) - precision, alternate) + style.strip("f")
    count = precision + 1 if style == "e" else max(precision, 1)
    figures, power = _significant(size, count)
    positional = style != "e" and -4 <= power < (count if style else count - 1)
    whole = max(power, 0) + 1 if positional else 1
    if positional:
        figures = "0" * -power + figures
    if style != "e" and not alternate:
        figures = figures.rstrip("0").ljust(whole + (positional and not style), "0")
    return _pointed(figures, whole, alternate) + ("" if positional else f"e{power:+03d}")


def _significant(size: Fraction, count: int) -> tuple[str, int]:
    """The first `count` digits, rounded, and the power of ten of the first."""
    if not size:
        return "0" * count, 0
    power = len(digits(size.numerator)) - len(digits(size.denominator))
    power -= size < Fraction(10) ** power
    figures = digits(round(size * Fraction(10) ** (count - 1 - power)))
    return figures[:count], power + len(figures) - count  # rounding may carry into a new digit


def _pointed(figures: str, whole: int, always: bool) -> str:
    return figures[:whole] + ("." if figures[whole:] or always else "") + figures[whole:]


def _laid_out(sign: str, text: str, parts: re.Match[str]) -> str:
    width, separator = int(parts["width"] or 0), parts["separator"]
    fill = parts["fill"] or parts["zeros"] or " "
    align = parts["align"] or ("=" if parts["zeros"] else ">")
    rest = text.lstrip("0123456789")
    whole = text[: len(text) - len(rest)]
    if rest.startswith("/"):
        rest = "/" + _grouped(rest[1:], separator)
    if separator and parts["zeros"] and (fill, align) == ("0", "="):  # the zeros are grouped too
        room = width - len(sign) - len(rest)
        whole = whole.zfill(room - (room - 1) // 4)
    text = _grouped(whole, separator) + rest
    if align == "=":
        return sign + text.rjust(width - len(sign), fill)
    return format(sign + text, f"{fill}{align}{width or ''}")


def _grouped(whole: str, separator: str) -> str:
    first = len(whole) % 3 or 3
    return separator.join([whole[:first], *(whole[start : start + 3] for start in range(first, len(whole), 3))])
