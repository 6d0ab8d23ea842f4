"""RHS, RANGES and BOUNDS may each hold several named sets, of which only the first counts."""

from chubanov._formats.mps.matrix import Matrix
from chubanov._formats.mps.scanner import Scanner
from chubanov._formats.numerals import INFINITY, Numerals
from chubanov._formats.source import Source, quoted


class SetReader:
    """The base of the readers of these sections."""

    def __init__(self, source: Source, scanner: Scanner, numerals: Numerals, matrix: Matrix) -> None:
        self._source = source
        self._scanner = scanner
        self._numerals = numerals
        self._matrix = matrix
        self._first_sets: dict[str, str] = {}
        self._ignored_sets: set[tuple[str, str]] = set()

    def _first_set(self, name: str) -> str:
        """The set that counts in this section: `name`, unless another came before it."""
        return self._first_sets.setdefault(self._scanner.section, name)

    def _ignore_set(self, name: str, value: str) -> None:
        """Pass over an entry of a later set, with one warning for the set."""
        self._check_unused(value)
        section = self._scanner.section
        if (section, name) not in self._ignored_sets:
            self._ignored_sets.add((section, name))
            first = quoted(self._first_sets[section])
            message = f"the {section} set {quoted(name)} is not used; only the first, {first}, is"
            self._source.warn(section, self._scanner.line, message)

    def _check_unused(self, value: str) -> None:
        """A number with no effect must still be one: anything else shows a misread line."""
        if value.lstrip("+-").lower() not in INFINITY:
            self._numerals[value]
