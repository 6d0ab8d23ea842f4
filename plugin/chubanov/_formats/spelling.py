"""Numbers as they are written to a model file: a decimal where one is exact, and otherwise `p/q`."""

from gmpy2 import mpz, remove

from chubanov._formats.numerals import LARGEST_EXPONENT, MOST_DIGITS
from chubanov._records.errors import FormatError
from chubanov._records.text import exact_text, short_text
from chubanov_engine.numbers.rationals import Rational

_MOST_ZEROS = 8  # a longer run of leading or trailing zeros becomes an exponent
_HUGE = mpz(10) ** 30


class Spellings(dict[Rational, str]):
    """The text of each number, worked out when first asked for."""

    def __missing__(self, number: Rational) -> str:
        self[number] = text = _spelled(number, exponent_allowed=True)
        return text

    def limit(self, number: Rational) -> str:
        """From 1e30 on, a limit is written out in full: with an exponent it would mean no limit."""
        return self[number] if abs(number) < _HUGE else _spelled(number, exponent_allowed=False)


def _spelled(number: Rational, exponent_allowed: bool) -> str:
    text = _decimal(number, exponent_allowed) or exact_text(number)
    if len(text) >= MOST_DIGITS:
        raise FormatError(f"{short_text(number)} is beyond the limit of {MOST_DIGITS:,} characters for a number")
    return text


def _decimal(number: Rational, exponent_allowed: bool) -> str | None:
    if not number:
        return "0"
    odd, twos = remove(number.denominator, 2)
    rest, fives = remove(odd, 5)
    if rest != 1:
        return None
    places = max(twos, fives)
    sign, digits = "-" if number < 0 else "", str(abs(number.numerator) * mpz(10) ** places // number.denominator)
    figures = digits.rstrip("0")
    power = len(digits) - places - 1
    if exponent_allowed and max(len(digits) - len(figures), -power) > _MOST_ZEROS and abs(power) <= LARGEST_EXPONENT:
        return f"{sign}{figures[0]}{'.' if figures[1:] else ''}{figures[1:]}e{power}"
    digits = digits.rjust(places + 1, "0")
    return f"{sign}{digits[:-places]}.{digits[-places:]}" if places else sign + digits
