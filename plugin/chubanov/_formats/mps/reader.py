"""The MPS reader, for the free and the fixed layout.

Fields are first taken to be separated by white space, which also reads nearly every fixed file. If that fails, they are
cut at the fixed columns, where a name may hold spaces or be left out.
"""

import re
from collections.abc import Callable

from chubanov._formats.mps.bounds import Bounds
from chubanov._formats.mps.limits import RowLimits
from chubanov._formats.mps.logic import LogicSections
from chubanov._formats.mps.matrix import Matrix
from chubanov._formats.mps.scanner import SENSES, UNSUPPORTED, Scanner, fixed_fields, unsupported
from chubanov._formats.numerals import Fault, Numerals
from chubanov._formats.source import Source, quoted
from chubanov._formats.stated_logic import StatedLogic
from chubanov._records.data import ProblemData
from chubanov_engine.numbers.rationals import ZERO, Rational, zeros
from chubanov_engine.numbers.sparse import SparseMatrix

_PULP_4_NUMBER = re.compile(r"\.[0-9]{12}e(?:[0-9]|-[0-9]\s)")  # PuLP 3 writes e+00 and e-07, and PuLP 4 e0 and e-7
_PYOMO_HEADER = "* Source:     Pyomo MPS Writer"
_UNSUPPORTED_HEADING = re.compile(rf"\n({'|'.join(UNSUPPORTED)})(?: +[^\s0-9.+-]\S*)? *(?=\n)", re.IGNORECASE)
_CUT_SHORT = "the file is cut short: it ends without ENDATA"


def read_mps(source: Source) -> ProblemData:
    free = _Reader(source, str.split)
    try:
        return free.read()
    except Fault as fault:
        line, cause = free.line, fault
    source.warnings.clear()
    fixed = _Reader(source, fixed_fields)
    try:
        return fixed.read()
    except Fault as fault:
        if fixed.line > line:  # the layout that got further is the file's own
            line, cause = fixed.line, fault
    if line == source.line_count and line > 1 and "ENDATA" not in source.text.upper():
        cause = Fault(_CUT_SHORT)  # whatever is wrong with half a line, this is the reason
    if heading := _UNSUPPORTED_HEADING.search(source.text):
        # Columns that only such a section uses make the sections before it look wrong.
        line, cause = source.line_at(heading.end()), unsupported(heading[1].upper())
    raise source.error(line, cause)


class _Reader:
    """Hands each section to the part that reads it, and assembles the problem."""

    def __init__(self, source: Source, split: Callable[[str], list[str]]) -> None:
        self._source = source
        self._scanner = scanner = Scanner(source, split)
        self._numerals = numerals = Numerals(source)
        self._matrix = matrix = Matrix(source, scanner, numerals)
        self._limits = RowLimits(source, scanner, numerals, matrix)
        self._bounds = Bounds(source, scanner, numerals, matrix)
        self._logic = LogicSections(scanner, numerals, matrix)
        self._name = ""
        self._maximise: bool | None = None
        self._objective_name: tuple[str, int] | None = None

    @property
    def line(self) -> int:
        return self._scanner.line

    def read(self) -> ProblemData:
        sections = {
            "NAME": self._read_name,
            "OBJSENSE": self._read_sense,
            "OBJSENCE": self._read_sense,
            "OBJNAME": self._read_objective_name,
            "ROWS": self._matrix.read_rows,
            "COLUMNS": self._matrix.read_columns,
            "RHS": self._limits.read_right_sides,
            "RANGES": self._limits.read_ranges,
            "BOUNDS": self._bounds.read,
            "SOS": self._logic.read_sets,
            "SETS": self._logic.read_sets,
            "INDICATORS": self._logic.read_indicators,
        }
        scanner, seen = self._scanner, set()
        scanner.expect_no_records("a section such as NAME or ROWS")
        while scanner.next_section():
            section = scanner.section
            if section in UNSUPPORTED:
                raise unsupported(section)
            if section == "ENDATA":
                if "ROWS" not in seen:
                    raise Fault("the file has no ROWS section")
                scanner.pass_over_the_rest()
                return self._with_logic(self._problem())
            seen.add(section)
            sections[section]()
        raise Fault(_CUT_SHORT)

    def _read_name(self) -> None:
        self._name = re.split(r"\s\s|\t", self._scanner.argument)[0]  # what follows a wider gap is a remark
        self._scanner.expect_no_records("a section such as ROWS")

    def _read_sense(self) -> None:
        word = self._scanner.single_word()
        if word.upper() not in SENSES:
            raise Fault(f"OBJSENSE must be MIN or MAX, not {quoted(word)}")
        if self._maximise not in (None, SENSES[word.upper()]):
            raise Fault("the file has a second, different OBJSENSE")
        self._maximise = SENSES[word.upper()]
        self._scanner.expect_no_records("a section such as ROWS")

    def _read_objective_name(self) -> None:
        name = self._scanner.single_word()
        if self._objective_name and self._objective_name[0] != name:
            raise Fault("the file has a second, different OBJNAME")
        self._objective_name = name, self._scanner.line
        self._scanner.expect_no_records("a section such as ROWS")

    def _problem(self) -> ProblemData:
        objective = self._objective_row()
        matrix, cost = self._coefficients(objective)
        lower, upper = self._bounds.lower_and_upper()
        self._warn_about_padding()
        constraints = list(self._matrix.rows)
        row_lower, row_upper = self._limits.lower_and_upper()
        constant = ZERO
        if objective < len(constraints):
            del constraints[objective], row_lower[objective], row_upper[objective]
            constant = self._limits.constant(objective)
        return ProblemData(
            variables=list(self._matrix.entries.names),
            lower=lower,
            upper=upper,
            cost=cost,
            constraints=constraints,
            row_lower=row_lower,
            row_upper=row_upper,
            matrix=matrix,
            maximise=self._scanner.commented_maximise if self._maximise is None else self._maximise,
            constant=constant,
            integers=self._bounds.integers(),
            name=self._name,
        )

    def _with_logic(self, data: ProblemData) -> ProblemData:
        stated, objective = self._logic.stated, self._objective_row()
        if objective in stated.conditions:
            raise self._source.error(stated.conditions[objective][1], "the objective cannot have an indicator")
        conditions = {row - (row > objective): each for row, each in stated.conditions.items()}
        logic = StatedLogic([*self._matrix.sets, *stated.sets], self._bounds.semicontinuous, conditions)
        return logic.added_to(data, self._source)

    def _objective_row(self) -> int:
        """The row that OBJNAME names, or else the first N row; one past the last row if there is none."""
        if self._objective_name is None:
            return [*self._matrix.kinds, "N"].index("N")
        name, self._scanner.line = self._objective_name
        if self._matrix.kinds[self._matrix.row(name)] != "N":
            raise Fault(f"OBJNAME names {quoted(name)}, which is not an N row")
        return self._matrix.rows[name]

    def _negated_by_pulp(self) -> bool:
        """Under the same comment `*SENSE:Maximize`, PuLP 3 writes the costs as they are and PuLP 4 negates them."""
        if (
            self._maximise is not None
            or not self._scanner.commented_maximise
            or not _PULP_4_NUMBER.search(self._source.text)
        ):
            return False
        message = "PuLP 4 negates the costs of a maximisation, and that was undone; with_objsense=True leaves no doubt"
        self._source.warn("negated", 1, message)
        return True

    def _coefficients(self, objective: int) -> tuple[SparseMatrix, list[Rational]]:
        names, rows, columns, values = self._matrix.entries
        cost, in_objective = zeros(len(names)), rows == objective
        cost[columns[in_objective]] = values[in_objective]
        kept = ~in_objective if all(self._numerals.values()) else ~in_objective & values.astype(bool)
        shape = len(self._matrix.rows) - (objective < len(self._matrix.rows)), len(names)
        matrix = SparseMatrix(shape, (rows - (rows > objective))[kept], columns[kept], values[kept])
        return matrix, (-cost if self._negated_by_pulp() else cost).tolist()

    def _warn_about_padding(self) -> None:
        text = self._source.text
        if text.startswith(_PYOMO_HEADER) and (padded := self._numerals.first_padded()):
            self._source.warn(
                "padded",
                self._source.line_at(text.index(padded)),
                f"Pyomo writes {float(padded)!r} as {padded} in MPS, and it was read as written; "
                "write an LP file, or solve the model directly, to keep the shorter number",
            )
