"""What a solver object remembers of the last model that it read, so as not to read the same expression again.

Pyomo never changes an expression; it builds a new one. So the same object means the same as before, if the parameters
in it have the same values. A reading that rests on anything else, such as a fixed variable, is not remembered.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pyomo.core.pyomoobject import PyomoObject

from chubanov._translate.pyomo.expressions import ExpressionReader, Linear, value_of_leaf
from chubanov_engine.numbers.rationals import Rational


class Row(NamedTuple):
    form: Linear
    lower: Rational | None = None
    upper: Rational | None = None


class _Reading(NamedTuple):
    expression: Any  # held, which keeps its `id` from reuse
    row: Row
    parameters: list[tuple[Any, Any]]  # each with the value that it had
    variables: dict[int, Any]


@dataclass
class Memory:
    floats: str = ""  # the rule that the numbers were read by
    long_floats: int = 0  # how many there were, against which rounding noise is judged
    readings: dict[tuple[int, object], _Reading] = field(default_factory=dict)  # by expression's `id`, and its reader

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy starts empty."""
        return Memory, ()


class Recall:
    """One reading of a model. `readings` gathers those that are worth remembering."""

    def __init__(self, memory: Memory | None, floats: str, reader: ExpressionReader) -> None:
        self._earlier = memory.readings if memory is not None and memory.floats == floats else {}
        self._is_wanted, self._reader = memory is not None, reader
        self.readings: dict[tuple[int, object], _Reading] = {}
        self.has_recalled = False

    def row(self, expression: Any, owner: Any, read: Callable[[Any, ExpressionReader], Row]) -> Row:
        """What `read` makes of the constraint or objective that has this expression."""
        reader = self._reader
        reader.parameters, reader.is_repeatable = [], True
        if not self._is_wanted or not isinstance(expression, PyomoObject):
            return read(owner, reader)
        key = id(expression), read
        known = self._earlier.get(key)
        if known is not None and all(value_of_leaf(leaf) is value for leaf, value in known.parameters):
            reader.variables |= known.variables
            self.readings[key], self.has_recalled = known, True
            return known.row
        row = read(owner, reader)
        if reader.is_repeatable:
            variables = {each: reader.variables[each] for each in row.form.terms}
            self.readings[key] = _Reading(expression, row, reader.parameters.copy(), variables)
        return row
