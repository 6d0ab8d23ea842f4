"""The reader of CPLEX LP files.

Keywords are not reserved, since modelling libraries freely write variables called `free`, `bin` or `end`. A word opens
a section only where a statement may begin, and when what follows it could not follow a variable.
"""

import re
from dataclasses import dataclass, field

from chubanov._formats.lp import highs as lp_highs
from chubanov._formats.lp.bounds import Bounds, Limits
from chubanov._formats.lp.names import doubt_about, fault_in
from chubanov._formats.lp.origin import Origin, origin_of
from chubanov._formats.lp.tokens import (
    END,
    KEYWORDS,
    NAME_MARK,
    OBJECTIVES,
    RELATIONS,
    SECTIONS,
    Tokens,
    is_label,
    is_name,
    is_number,
    tokenize,
)
from chubanov._formats.numerals import INFINITY, Fault, Numerals
from chubanov._formats.source import Source, quoted
from chubanov._formats.stated_logic import StatedLogic, StatedSet
from chubanov._records.data import ProblemData, sparse_matrix
from chubanov_engine.numbers.rationals import ONE, ZERO, Rational

_SIGNS = ("+", "-")
_CUT_SHORT = "the file is cut short: it ends without End"
_TERMS_PER_TICK = 4096
_TITLE = re.compile(r"\s*\\(?:\* (?:Problem: |Source Pyomo model name=)?(.*) \*\\|\s*Problem name: *(.*))")
_GLPK_CONSTANT = re.compile(r"\n[ \t]*\\\* constant term = (\S+) \*\\", re.IGNORECASE)


@dataclass
class _Sum:
    terms: dict[int, Rational] = field(default_factory=dict)
    constant: Rational = ZERO


def read_lp(source: Source) -> ProblemData:
    reader = _Reader(source, tokenize(source))
    try:
        return reader.read()
    except Fault as fault:
        line, cause = reader.line, fault
    if source.text.startswith(lp_highs.HEADER):
        source.warnings.clear()
        reader = _Reader(source, lp_highs.tokenize_by_place(source))
        try:
            return reader.read()
        except Fault as fault:
            if reader.line > line:  # the reading that got further is the right one
                line, cause = reader.line, fault
    raise source.error(min(line, source.line_count), cause)


class _Reader:
    def __init__(self, source: Source, tokens: Tokens) -> None:
        self._source = source
        self._words, self._lines, self._indented = tokens
        self._at = 0
        self._numerals = Numerals(source)
        origin = origin_of(source)
        self._by_program = origin is not Origin.UNKNOWN
        self._columns: dict[str, int] = {}
        self._labels: dict[str, int] = {}
        self._rows: list[dict[int, Rational]] = []
        self._row_lower: list[Rational | None] = []
        self._row_upper: list[Rational | None] = []
        self._bounds = Bounds(source, origin)
        self._integers: set[int] = set()
        self._logic = StatedLogic()

    @property
    def line(self) -> int:
        return self._lines[self._at]

    @property
    def _word(self) -> str:
        return self._words[self._at]

    @property
    def _opens_line(self) -> bool:
        return self._lines[self._at] != self._lines[self._at - 1]

    def read(self) -> ProblemData:
        maximise, objective = self._read_objective()
        while True:
            heading = self._word
            section, length = self._keyword()
            if not section:
                raise self._unexpected("+, - or a section such as Subject To")
            self._at += length
            if section == "end":
                break
            if section == "constraints":
                while not self._at_section():
                    self._read_constraint()
            elif section == "bounds":
                while not self._at_section():
                    self._read_bound()
            elif section in ("integers", "binaries"):
                self._read_list(self._integers if section == "integers" else self._bounds.binaries, heading)
            elif section == "semicontinuous":
                self._read_list(self._logic.semicontinuous, heading)
            elif section == "sets":
                while not self._at_section():
                    self._read_set()
            elif section == "general constraints":  # where Gurobi may put indicators
                while not self._at_section():
                    if not self._condition_ahead(self._at + is_label(self._word)):
                        raise Fault("of general constraints, only indicators are read")
                    self._read_constraint()
            elif not self._at_section():
                self._at -= length
                raise Fault(f"this section holds {section}; only linear programs are read")
        if self._word != END:
            raise Fault(f"expected nothing after End, but found {quoted(self._word)}")
        return self._logic.added_to(self._problem(maximise, objective), self._source)

    def _keyword(self) -> tuple[str, int]:
        """The section that the next words would open, and how many words its heading has."""
        if self._word.lower() in KEYWORDS:
            for length in (3, 2, 1):
                heading = " ".join(self._words[self._at : self._at + length]).lower()
                if heading.rstrip(": ") in SECTIONS and self._lines[self._at + length - 1] == self.line:
                    return SECTIONS[heading.rstrip(": ")], length
        return "", 0

    def _at_section(self) -> bool:
        """At the start of a statement: whether a heading stands here instead."""
        if self._word == END:
            raise Fault(_CUT_SHORT)
        section, length = self._keyword()
        if not section:
            return False
        following, same_line = self._words[self._at + length], self._lines[self._at + length] == self.line
        if length > 1 or not same_line:
            return True
        if following in _SIGNS and section == "bounds":
            return self._word not in self._columns
        return following not in RELATIONS and following not in _SIGNS and following.lower() != "free"

    def _unexpected(self, expected: str) -> Fault:
        word = self._word
        if word == END or (self.line == self._source.line_count and self._words[-4].lower() != "end"):
            return Fault(_CUT_SHORT)
        if word == "*" and is_number(self._words[self._at + 1]):
            return Fault("a term has one coefficient, which goes before its variable")
        if word in ("[", "^") or (word == "*" and is_name(self._words[self._at - 1])):
            return Fault("this is a quadratic term; only linear programs are read")
        if word == "->":
            return Fault("an indicator constraint must open with a variable = 0 or 1, and then ->")
        if word.upper() in ("S1:", "S2:") or (word == ":" and self._words[self._at - 1].upper() in ("S1:", "S2:")):
            return Fault("a special ordered set belongs under the heading SOS")
        return Fault(f"expected {expected}, but found {quoted(word)}")

    def _read_objective(self) -> tuple[bool, _Sum]:
        sense = self._word.lower().rstrip(": \t")
        if sense not in OBJECTIVES:
            raise Fault(f"expected Minimize or Maximize, but found {quoted(self._word) if self._word else 'nothing'}")
        if is_label(self._word) and self._words[-4].endswith(";"):
            raise Fault("this is lp_solve's LP format; only the CPLEX LP format is read")
        self._at += 1
        if is_label(self._word):
            self._at += 1
        objective = _Sum() if self._opens_line and self._at_section() else self._read_sum()
        if found := _GLPK_CONSTANT.search(self._source.text):
            try:
                objective.constant += self._numerals[found[1]]
            except Fault as fault:
                raise self._source.error(self._source.line_at(found.end()), fault) from None
        return OBJECTIVES[sense], objective

    def _read_sum(self) -> _Sum:
        """Terms and constants, for as long as signs join them."""
        words, total, count = self._words, _Sum(), 0
        terms = total.terms
        while True:
            negative = self._read_signs()
            value = ONE
            has_number = is_number(words[self._at])
            if has_number:
                value = self._read_coefficient()
            if negative:
                value = -value
            word = words[self._at]
            if (word in self._columns or is_name(word)) and not (has_number and self._heading_follows_constant()):
                column = self._columns.get(word)
                if column is None:
                    column = self._new_column(word)
                terms[column] = terms[column] + value if column in terms else value
                self._at += 1
            elif has_number:
                total.constant += value
            else:
                raise self._unexpected("a number or a variable")
            if words[self._at] not in _SIGNS:
                return total
            count += 1
            if not count % _TERMS_PER_TICK:
                self._source.tick()

    def _heading_follows_constant(self) -> bool:
        if self._word.lower() not in KEYWORDS:
            return False
        return (self._opens_line or self._keyword()[1] > 1) and self._at_section()

    def _read_signs(self) -> bool:
        negative = False
        while (word := self._words[self._at]) in _SIGNS:
            negative ^= word == "-"
            self._at += 1
        return negative

    def _read_coefficient(self) -> Rational:
        text, following = self._words[self._at], self._words[self._at + 1]
        if "d" in text or "D" in text:
            # Fortran's 2d3 is 2000, and CPLEX's is twice the variable d3.
            signed = "+" in text or "-" in text
            before_name = is_name(following) and self._lines[self._at + 1] == self.line
            if not (("." in text or "D" in text) if signed else before_name):
                raise Fault(
                    f"{quoted(text)} could be one number or hold a variable; write E for an exponent, or add spaces"
                )
        value = self._numerals[text]
        self._at += 2 if following == "*" and is_name(self._words[self._at + 2]) else 1
        return value

    def _new_column(self, name: str) -> int:
        if not self._by_program:
            if name.lower() in (*INFINITY, "nan"):
                raise Fault(f"expected a finite number or a variable, but found {quoted(name)}")
            if fault := fault_in(name):
                raise Fault(f"{quoted(name)} {fault}")
            if doubt := doubt_about(name):
                self._source.warn(doubt, self.line, f"{quoted(name)} was read as the name of a variable; {doubt}")
        self._columns[name] = column = len(self._columns)
        return column

    def _read_relation(self) -> int:
        if self._word not in RELATIONS:
            raise self._unexpected("<=, >= or =")
        self._at += 1
        return RELATIONS[self._words[self._at - 1]]

    def _limit_ahead(self) -> int:
        """The position just past a signed number or infinity that starts here; 0 if there is none."""
        at = self._at
        while self._words[at] in _SIGNS:
            at += 1
        word = self._words[at]
        infinite = word.lower() in INFINITY and (at > self._at or word not in self._columns)
        return at + 1 if infinite or is_number(word) else 0

    def _read_limits(self, side: int) -> Limits:
        """A number, as the lower limit (`side` -1), the upper limit (1) or both (0)."""
        if not self._limit_ahead():
            if is_name(self._word) and not self._opens_line and self._words[-4].lower() == "end":
                raise Fault(f"expected a number, but found {quoted(self._word)}; variables belong on the left")
            raise self._unexpected("a number")
        text = ("-" if self._read_signs() else "") + self._word
        if side:
            limits = {side: self._numerals.limit(text, side, self.line)}
        else:
            limits = dict.fromkeys((-1, 1), self._numerals[text])
        self._at += 1
        return limits

    def _read_leading_limits(self) -> Limits:
        """The `3 <=` that may open a constraint or a bound."""
        past = self._limit_ahead()
        if not past or self._words[past] not in RELATIONS:
            return {}
        limits = self._read_limits(-RELATIONS[self._words[past]])
        self._at += 1
        return limits

    def _read_trailing_limits(self, limits: Limits) -> Limits:
        """Add the `<= 5` that closes a constraint or a bound; it may be missing after a leading limit."""
        if limits and self._word not in RELATIONS:
            return limits
        more = self._read_limits(self._read_relation())
        if not more.keys().isdisjoint(limits):
            self._at -= 1
            raise Fault("two relations in one statement must both be <= or both be >=")
        return limits | more

    def _expect_end_of_statement(self) -> None:
        if not (self._opens_line or is_label(self._word) or self._keyword()[0]):
            raise self._unexpected("the line to end after the number on the right")

    def _read_constraint(self) -> None:
        self._source.tick()
        if is_label(self._word):
            label = self._word[:-1].rstrip()
            if self._labels.setdefault(label, len(self._rows)) != len(self._rows):
                raise Fault(f"constraint {quoted(label)} is declared twice")
            self._at += 1
        if self._condition_ahead(self._at):
            column = self._columns[self._word] if self._word in self._columns else self._new_column(self._word)
            self._logic.add_condition(len(self._rows), column, self._numerals[self._words[self._at + 2]], self.line)
            self._at += 4
        limits = self._read_leading_limits()
        total = _Sum() if self._word in RELATIONS else self._read_middle(bool(limits))
        limits = self._read_trailing_limits(limits)
        self._expect_end_of_statement()
        self._rows.append(total.terms)
        for side, found in ((-1, self._row_lower), (1, self._row_upper)):
            limit = limits.get(side)
            found.append(limit - total.constant if total.constant and limit is not None else limit)

    def _condition_ahead(self, at: int) -> bool:
        """The `z = 1 ->` of an indicator constraint."""
        words = self._words[at : at + 4]
        return words[3:] == ["->"] and is_name(words[0]) and RELATIONS.get(words[1]) == 0 and is_number(words[2])

    def _read_set(self) -> None:
        """`name: S1:: x:1 y:2`, where the name may be missing."""
        self._source.tick()
        name = None
        if is_label(self._word) and not self._level_ahead(self._at):
            name, self._at = self._word[:-1].rstrip(), self._at + 1
        if not (level := self._level_ahead(self._at)):
            raise self._unexpected("S1:: or S2::")
        self._logic.sets.append(stated := StatedSet(name, level, self.line))
        self._at += 2
        while is_label(self._word) and not self._level_ahead(self._at) and not self._level_ahead(self._at + 1):
            column = self._read_declared_column(self._word[:-1].rstrip())
            stated.members.append((column, self._read_limits(0)[1]))

    def _level_ahead(self, at: int) -> int:
        return {"S1": 1, "S2": 2}.get(self._words[at].rstrip(": \t").upper(), 0) if self._words[at + 1] == ":" else 0

    def _read_middle(self, after_limit: bool) -> _Sum:
        """A constraint's sum. In `0 >= -1` it is a bare number, which must not run on into the next line."""
        past = self._limit_ahead() if after_limit else 0
        if past and self._lines[past] != self._lines[past - 1] and self._words[past] not in RELATIONS:
            return _Sum(constant=self._read_limits(0)[1])
        return self._read_sum()

    def _read_bound(self) -> None:
        self._source.tick()
        line, limits = self.line, self._read_leading_limits()
        column = self._read_declared_column()
        if not limits and self._word.lower() == "free":
            self._bounds.free(column, self._words[self._at - 1].removeprefix(NAME_MARK), line)
            self._at += 1
        else:
            self._bounds.state(column, self._read_trailing_limits(limits), line)

    def _read_declared_column(self, name: str = "") -> int:
        """Programs list the bounds of variables that they use nowhere; from a person, such a name is a slip."""
        name = name or self._word
        if name not in self._columns:
            if not is_name(name) or self._words[self._at + 1] == END:
                raise self._unexpected("the name of a variable")
            if not self._by_program:
                raise Fault(
                    f"variable {quoted(name)} is in neither the objective nor a constraint; "
                    "if it is meant, add it to the objective with the coefficient 0"
                )
            self._new_column(name)
        self._at += 1
        return self._columns[name]

    def _read_list(self, chosen: set[int], heading: str) -> None:
        while self._is_listed_variable(heading) or not self._at_section():
            chosen.add(self._read_declared_column())

    def _is_listed_variable(self, heading: str) -> bool:
        """In a list, a variable called `bin` differs from the heading `bin` only by how it is laid out."""
        if self._word not in self._columns or self._words[self._at + 1] == END:
            return False
        return not self._opens_line or self.line in self._indented or self._word.istitle() != heading.istitle()

    def _problem(self, maximise: bool, objective: _Sum) -> ProblemData:
        variables = [name.removeprefix(NAME_MARK) for name in self._columns]
        lower, upper = self._bounds.lower_and_upper(variables)
        title = _TITLE.match(self._source.text)
        return ProblemData(
            variables=variables,
            lower=lower,
            upper=upper,
            cost=[objective.terms.get(column, ZERO) for column in range(len(variables))],
            constraints=self._constraint_names(),
            row_lower=self._row_lower,
            row_upper=self._row_upper,
            matrix=sparse_matrix(
                (len(self._rows), len(variables)),
                [row for row, terms in enumerate(self._rows) for _ in terms],
                [column for terms in self._rows for column in terms],
                [value for terms in self._rows for value in terms.values()],
            ),
            maximise=maximise,
            constant=objective.constant,
            integers=frozenset(self._integers | self._bounds.binaries),
            name=(title[1] or title[2] or "").strip() if title else "",
        )

    def _constraint_names(self) -> list[str]:
        """A constraint with no label is called c1, c2 and so on, by its position."""
        labelled = {row: label for label, row in self._labels.items()}
        names = []
        for row in range(len(self._rows)):
            name = labelled.get(row, f"c{row + 1}")
            while row not in labelled and name in self._labels:
                name += "_"
            names.append(name)
        return names
