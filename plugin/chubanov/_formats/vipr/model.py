"""The sections of a certificate that state the model."""

import re
from collections.abc import Iterator

from gmpy2 import mpq

from chubanov._formats.vipr.lines import Line, bound_head, head, terms
from chubanov._proof.integer.box import model_bounds
from chubanov._proof.integer.rows import Row, model_rows
from chubanov._records.data import ProblemData
from chubanov_engine.numbers.rationals import Rational

_UNUSUAL = re.compile(r"[^!-~]|[%\\]")


def spelled(name: str) -> str:
    """One word that cannot open a comment, and that no other name has."""
    return _UNUSUAL.sub(_escaped, name) or "\\"


def _escaped(found: re.Match[str]) -> str:
    character = found[0]
    return character if character.isprintable() and character not in " %\\" else f"\\{ord(character):x};"


class Model:
    """The lines of its bounds and limits, numbered. It minimises."""

    def __init__(self, data: ProblemData) -> None:
        self.data = data
        self.rows = model_rows(data)
        self.cost = self.rows.pop()
        self.lines: list[tuple[str, Line]] = []
        self.bounds = [self._bound(literal, bound) for literal, bound in enumerate(model_bounds(data))]
        self._bound_count = len(self.lines)
        self.limits = [self._limits(name, row) for name, row in zip(data.constraints, self.rows, strict=True)]
        if not self.lines:  # the reference checker takes no model without a constraint
            self._add("none", Line("G 0 0"))

    def sections(self) -> Iterator[str]:
        data = self.data
        yield f"VAR {len(data.variables)}"
        yield from map(spelled, data.variables)
        yield f"INT {len(data.integers)}"
        yield " ".join(map(str, sorted(data.integers)))
        yield "OBJ min"
        yield terms(self.cost.columns, _as_given(self.cost))
        yield f"CON {len(self.lines)} {self._bound_count}"
        yield from (f"{name} {line.head}" for name, line in self.lines)

    def _bound(self, literal: int, bound: Rational | None) -> Line | None:
        if bound is None:
            return None
        name = f"{'ub' if literal % 2 else 'lb'}:{spelled(self.data.variables[literal // 2])}"
        return self._add(name, Line(bound_head(literal, bound), bound=bound))

    def _limits(self, name: str, row: Row) -> tuple[Line | None, Line | None]:
        """The lines of the lower and the upper limit, which are one in an equation."""

        def line(sense: str, limit: Rational | None) -> Line | None:
            if limit is None:
                return None
            text = head(sense, mpq(limit) / row.scale, row.columns, _as_given(row))
            return self._add(f"{sense}:{spelled(name)}", Line(text, is_equation=sense == "E"))

        if row.lower == row.upper:
            return (equation := line("E", row.lower)), equation
        return line("G", row.lower), line("L", row.upper)

    def _add(self, name: str, line: Line) -> Line:
        line.index = len(self.lines)
        self.lines.append((name, line))
        return line


def _as_given(row: Row) -> list[Rational]:
    return row.coefficients if row.scale == 1 else [mpq(each, row.scale) for each in row.coefficients]
