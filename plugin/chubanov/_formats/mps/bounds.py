"""BOUNDS of an MPS file, and the bounds that it implies by leaving them out."""

from chubanov._formats.mps.matrix import Matrix
from chubanov._formats.mps.scanner import Scanner, unexpected
from chubanov._formats.mps.sets import SetReader
from chubanov._formats.numerals import Fault, Numerals
from chubanov._formats.source import Source, quoted
from chubanov_engine.numbers.rationals import ONE, ZERO, Rational

_PYOMO_NO_BOUND = {("LI", "-10E20"), ("UI", "10E20")}


class Bounds(SetReader):
    def __init__(self, source: Source, scanner: Scanner, numerals: Numerals, matrix: Matrix) -> None:
        super().__init__(source, scanner, numerals, matrix)
        self._lower: dict[str, Rational | None] = {}
        self._upper: dict[str, Rational | None] = {}
        self._negative_uppers: dict[str, int] = {}
        self._integers: set[str] = set()  # integer by bound type

    def read(self) -> None:
        columns, lower, upper = self._matrix.entries.names, self._lower, self._upper
        limit, source, scanner = self._numerals.limit, self._source, self._scanner
        current, first = "", None
        for fields in scanner.records():
            kind = fields[0].upper()
            if len(fields) == 4 and kind in ("UP", "LO", "FX") and fields[2] in columns:
                _, current, name, value = fields
            elif kind.startswith("*"):
                continue
            else:
                named, name, value = self._bound_fields(kind, fields)
                current = named or current
            if first is None:
                first = self._first_set(current)
            if current != first:
                self._ignore_set(current, value)
            elif kind == "UP" or kind == "UI":
                upper[name] = bound = (
                    None if (kind, value) in _PYOMO_NO_BOUND else limit(value, 1, source, scanner.line)
                )
                if value[0] == "-" and bound:
                    self._negative_uppers[name] = scanner.line
            elif kind == "LO" or kind == "LI":
                lower[name] = None if (kind, value) in _PYOMO_NO_BOUND else limit(value, -1, source, scanner.line)
            elif kind == "FX":
                lower[name] = upper[name] = self._numerals[value]
            elif kind == "BV":
                lower[name], upper[name] = ZERO, ONE
            else:
                if kind != "PL":
                    lower[name] = None
                if kind != "MI":
                    upper[name] = None
            if kind in ("BV", "LI", "UI") and current == first:
                self._integers.add(name)

    def _bound_fields(self, kind: str, fields: list[str]) -> tuple[str, str, str]:
        """The set, the column and the number. The set may be left out, and so may a number that the type ignores."""
        if kind in ("SC", "SI"):
            raise Fault(f"the bound type {kind} makes a variable semicontinuous; only linear programs are read")
        columns = self._matrix.entries.names
        remark = next((k for k in range(3, len(fields)) if fields[k][:1] == "$"), len(fields))
        rest = fields[1:remark]
        if kind in ("FR", "MI", "PL", "BV"):
            if len(rest) == 1 or (len(rest) == 2 and (rest[1] in columns or rest[0] not in columns)):
                rest = [*rest, "0"]
            elif rest:
                self._check_unused(rest[-1])
        elif kind not in ("UP", "LO", "FX", "LI", "UI"):
            raise Fault(f"unknown bound type {quoted(fields[0])}")
        elif len(rest) == 2 and rest[0] not in columns and rest[1] in columns:
            raise Fault(f"the {kind} bound of column {quoted(rest[1])} has no number")
        if len(rest) not in (2, 3):
            raise unexpected("a bound type, a set name, a column name and a number", fields)
        if rest[-2] not in columns:
            raise Fault(f"column {quoted(rest[-2])} is not declared in COLUMNS")
        return rest[0] if len(rest) == 3 else "", rest[-2], rest[-1]

    def _settle_implied_bounds(self) -> None:
        for name, line in self._negative_uppers.items():
            if name not in self._lower and (self._upper[name] or ZERO) < 0:
                self._lower[name] = None
                message = f"column {quoted(name)} has a negative upper bound and no LO, so it has no lower bound"
                self._source.warn("negative upper", line, message)
        for name, line in self._matrix.marked.items():
            if name not in self._lower and name not in self._upper:
                self._upper[name] = ONE
                message = (
                    f"the integer column {quoted(name)} has no bounds, so it lies in [0, 1]; a PL bound lifts that"
                )
                self._source.warn("binary", line, message)

    def lower_and_upper(self) -> tuple[list[Rational | None], list[Rational | None]]:
        self._settle_implied_bounds()
        names = self._matrix.entries.names
        lower = [self._lower.get(name, ZERO) for name in names] if self._lower else [ZERO] * len(names)
        return lower, list(map(self._upper.get, names))

    def integers(self) -> frozenset[int]:
        """The columns that a marker or a bound type makes integer."""
        return frozenset(map(self._matrix.entries.names.__getitem__, self._integers.union(self._matrix.marked)))
