"""The sets, conditions and semi-continuous variables that a file states, checked once all of it is read."""

from dataclasses import dataclass, field, replace

from chubanov._formats.numerals import Fault
from chubanov._formats.source import Source, quoted
from chubanov._records.data import ProblemData
from chubanov._records.errors import ModelError
from chubanov._records.logic import Is, Logic, OrderedSet, ordered_set
from chubanov._records.text import short_text
from chubanov_engine.numbers.rationals import Rational


@dataclass
class StatedSet:
    name: str | None
    level: int
    line: int
    members: list[tuple[int, Rational]] = field(default_factory=list)


@dataclass
class StatedLogic:
    sets: list[StatedSet] = field(default_factory=list)
    semicontinuous: set[int] = field(default_factory=set)
    conditions: dict[int, tuple[Is, int]] = field(default_factory=dict)  # by row, with the line

    def add_condition(self, row: int, column: int, value: Rational, line: int) -> None:
        if value not in (0, 1):
            raise Fault(f"an indicator's value must be 0 or 1, not {short_text(value)}")
        if row in self.conditions:
            raise Fault("this row has a second indicator")
        self.conditions[row] = Is(column, bool(value)), line

    def added_to(self, data: ProblemData, source: Source) -> ProblemData:
        logic = Logic({row: case for row, (case, _) in self.conditions.items()}, (), frozenset(self.semicontinuous))
        data = replace(data, logic=replace(logic, sets=self._ordered_sets(source)))
        for row, (case, line) in self.conditions.items():
            if not data.is_binary(case.column):
                names = quoted(data.constraints[row]), quoted(data.variables[case.column])
                raise source.error(line, f"constraint {names[0]} depends on variable {names[1]}, which is not binary")
        return data

    def _ordered_sets(self, source: Source) -> list[OrderedSet]:
        """One without a name of its own is called s1, s2 and so on, by its position."""
        sets, given, used = [], {each.name for each in self.sets}, set()
        for position, each in enumerate(self.sets, 1):
            name = each.name
            if name is None or name in used:
                name = f"s{position}"
                while name in given:
                    name += "_"
            used.add(name)
            try:
                sets.append(ordered_set(name, each.level, each.members))
            except ModelError as error:
                raise source.error(each.line, str(error)) from None
        return sets
