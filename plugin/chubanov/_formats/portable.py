"""What a format cannot say, rewritten into what it can, and back.

A written file is an equivalent program in plain terms, so that any solver can read it. Notes in its comments, such as

    chubanov: ["variable", "x_unit_cost", "unit cost"]

say how to get the original back. Since the file is right without them, a note that no longer fits is only a warning.

    ["name", NAME]                  the problem's name
    ["variable", WRITTEN, NAME]     a name that the format does not allow
    ["constraint", WRITTEN, NAME]
    ["set", WRITTEN, NAME]
    ["constant", WRITTEN]           a variable fixed at 1, whose cost is the objective's constant
    ["range", WRITTEN, OTHER]       one constraint, written as a row for its lower limit and another for its upper
    ["filler", WRITTEN]             an empty row, in a format that needs at least one
"""

import json
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chubanov._formats.source import Source
from chubanov._records.data import ProblemData
from chubanov_engine.numbers.rationals import ONE, ZERO, Rational
from chubanov_engine.numbers.sparse import SparseMatrix

NOTE_MARK = "chubanov: "

_NOTE = re.compile(rf"^[ \t]*[*\\][ \t]*{NOTE_MARK}[ \t]*(\[.*)", re.MULTILINE)
_NOTE_SIZES = {"name": 2, "variable": 3, "constraint": 3, "set": 3, "constant": 2, "range": 3, "filler": 2}


class Dialect(NamedTuple):
    """What a format can say."""

    allows_name: Callable[[str], bool]
    allows_range: Callable[[Rational, Rational], bool]
    needs_a_row: bool
    allows_set_name: Callable[[str], bool] = bool


class FreshNames:
    """Hands out names that differ from the given ones and from each other."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)
        self._counts: dict[str, int] = {}

    def like(self, stem: str) -> str:
        name = stem
        while name in self._taken:
            self._counts[stem] = self._counts.get(stem, 1) + 1
            name = f"{stem}_{self._counts[stem]}"
        self._taken.add(name)
        return name


def flatten(data: ProblemData, dialect: Dialect) -> tuple[ProblemData, list[str]]:
    """An equivalent problem that the dialect can say, with at least one variable and no constant; and the notes."""
    notes: list[list[str]] = []
    fresh = FreshNames([*data.variables, *data.constraints, *(each.name for each in data.logic.sets)])
    data = _with_allowed_names(data, dialect, fresh, notes)
    if data.constant or not data.variables:
        data = _with_constant_as_variable(data, fresh.like("constant"))
        notes.append(["constant", data.variables[-1]])
    data = _with_ranges_split(data, dialect, fresh, notes)
    if dialect.needs_a_row and not data.constraints:
        matrix = replace(data.matrix, shape=(1, len(data.variables)))
        data = replace(data, constraints=[fresh.like("filler")], row_lower=[ZERO], row_upper=[None], matrix=matrix)
        notes.append(["filler", data.constraints[0]])
    return data, [NOTE_MARK + json.dumps(note) for note in notes]


def _with_allowed_names(data: ProblemData, dialect: Dialect, fresh: FreshNames, notes: list[list[str]]) -> ProblemData:
    def written(kind: str, prefix: str, name: str) -> str:
        if dialect.allows_name(name) and (kind != "set" or dialect.allows_set_name(name)):
            return name
        substitute = fresh.like(prefix + "_".join(re.findall("[A-Za-z0-9]+", name[:60])))
        notes.append([kind, substitute, name])
        return substitute

    plain_title = re.fullmatch(r"[A-Za-z0-9_.-]{0,60}", data.name)
    if not plain_title:
        notes.append(["name", data.name])
    return replace(
        data,
        name=data.name if plain_title else "problem",
        variables=[written("variable", "x_", name) for name in data.variables],
        constraints=[written("constraint", "c_", name) for name in data.constraints],
        logic=replace(
            data.logic, sets=[each._replace(name=written("set", "s_", each.name)) for each in data.logic.sets]
        ),
    )


def _with_constant_as_variable(data: ProblemData, name: str) -> ProblemData:
    """Readers disagree on the sign of a constant in MPS, and some refuse one in LP."""
    return replace(
        data,
        variables=[*data.variables, name],
        lower=[*data.lower, ONE],
        upper=[*data.upper, ONE],
        cost=[*data.cost, data.constant],
        constant=ZERO,
        matrix=replace(data.matrix, shape=(len(data.constraints), len(data.variables) + 1)),
    )


def _with_ranges_split(data: ProblemData, dialect: Dialect, fresh: FreshNames, notes: list[list[str]]) -> ProblemData:
    """The rows for the upper limits come last, so that the others keep their positions."""
    split = [
        row
        for row, (low, up) in enumerate(zip(data.row_lower, data.row_upper, strict=True))
        if low is not None
        and up is not None
        and low != up
        and (row in data.logic.conditions or not dialect.allows_range(low, up))
    ]
    if not split:
        return data
    names, upper, conditions = list(data.constraints), list(data.row_upper), dict(data.logic.conditions)
    for row in split:
        if row in conditions:
            conditions[len(names)] = conditions[row]
        names.append(fresh.like(f"{names[row]}_upper"))
        notes.append(["range", names[row], names[-1]])
        upper.append(upper[row])
        upper[row] = None
    matrix = data.matrix
    copies = matrix.block(np.array(split, dtype=np.intp), np.arange(len(data.variables)))
    stacked = SparseMatrix(
        (len(names), len(data.variables)),
        np.concatenate([matrix.rows, copies.rows + len(data.constraints)]),
        np.concatenate([matrix.columns, copies.columns]),
        np.concatenate([matrix.values, copies.values]),
    )
    lower = [*data.row_lower, *[None] * len(split)]
    return replace(
        data,
        constraints=names,
        row_lower=lower,
        row_upper=upper,
        matrix=stacked,
        logic=replace(data.logic, conditions=conditions),
    )


def restore(data: ProblemData, source: Source) -> ProblemData:
    """Undo `flatten`, by the notes in the file that `data` was read from."""
    restorer = _Restorer(data)
    line, counted = 1, 0
    for found in _NOTE.finditer(source.text):
        source.tick()
        line, counted = line + source.text.count("\n", counted, found.start()), found.start()
        note = _parsed(found[1])
        if note is None or not restorer.apply(*note):
            source.warn("note", line, "this note does not fit the model, and was taken as a plain comment")
    return restorer.problem()


def _parsed(text: str) -> list[str] | None:
    try:
        note = json.loads(text)
    except (ValueError, RecursionError):
        return None
    well_formed = note and all(isinstance(part, str) for part in note) and _NOTE_SIZES.get(note[0]) == len(note)
    return note if well_formed else None


class _Names:
    """The variables or the constraints of a file, as notes rename and remove them."""

    def __init__(self, written: Sequence[str]) -> None:
        self.positions = {name: position for position, name in enumerate(written)}  # of those that remain
        self._names = list(written)
        self._taken = set(written)

    def rename(self, written: str, name: str) -> bool:
        if written not in self.positions or name in self._taken:
            return False
        self._names[self.positions[written]] = name
        self._taken.add(name)
        return True

    def remaining(self) -> list[str]:
        return [self._names[position] for position in self.positions.values()]


class _Restorer:
    def __init__(self, data: ProblemData) -> None:
        self._data = data
        self._name, self._constant, self._row_upper = data.name, data.constant, list(data.row_upper)
        self._variables, self._constraints = _Names(data.variables), _Names(data.constraints)
        self._terms: list[dict[int, Rational]] = [{} for _ in data.constraints]
        matrix = data.matrix
        for row, column, value in zip(matrix.rows.tolist(), matrix.columns.tolist(), matrix.values, strict=True):
            self._terms[row][column] = value
        self._sets, logic = _Names([each.name for each in data.logic.sets]), data.logic
        self._used = set(matrix.columns.tolist()).union(
            logic.binaries, logic.semicontinuous, *(each.columns for each in logic.sets)
        )

    def apply(self, kind: str, *names: str) -> bool:
        """Follow one note, if that leaves the program equivalent."""
        if kind == "name":
            self._name = names[0]
            return True
        actions: dict[str, Callable[..., bool]] = {
            "variable": self._variables.rename,
            "constraint": self._constraints.rename,
            "set": self._sets.rename,
            "constant": self._fold_constant,
            "range": self._join,
            "filler": self._drop_filler,
        }
        return actions[kind](*names)

    def _fold_constant(self, name: str) -> bool:
        data, column = self._data, self._variables.positions.get(name)
        if column is None or column in self._used or not data.lower[column] == data.upper[column] == 1:
            return False
        self._constant += data.cost[column]
        del self._variables.positions[name]
        return True

    def _join(self, name: str, other_name: str) -> bool:
        row, other = map(self._constraints.positions.get, (name, other_name))
        if row is None or other is None or row == other or self._terms[row] != self._terms[other]:
            return False
        if self._data.logic.conditions.get(row) != self._data.logic.conditions.get(other):
            return False
        if self._row_upper[row] is not None or self._data.row_lower[other] is not None:
            return False
        self._row_upper[row] = self._row_upper[other]
        del self._constraints.positions[other_name]
        return True

    def _drop_filler(self, name: str) -> bool:
        row = self._constraints.positions.get(name)
        if row is None or self._terms[row] or (self._data.row_lower[row], self._row_upper[row]) != (0, None):
            return False
        del self._constraints.positions[name]
        return True

    def problem(self) -> ProblemData:
        data = self._data
        rows, columns = list(self._constraints.positions.values()), list(self._variables.positions.values())
        logic = data.logic.renumbered(
            {old: new for new, old in enumerate(columns)}.__getitem__, {old: new for new, old in enumerate(rows)}
        )
        sets = [each._replace(name=name) for each, name in zip(logic.sets, self._sets.remaining(), strict=True)]
        return ProblemData(
            logic=replace(logic, sets=sets),
            variables=self._variables.remaining(),
            lower=[data.lower[column] for column in columns],
            upper=[data.upper[column] for column in columns],
            cost=[data.cost[column] for column in columns],
            constraints=self._constraints.remaining(),
            row_lower=[data.row_lower[row] for row in rows],
            row_upper=[self._row_upper[row] for row in rows],
            matrix=data.matrix.block(np.array(rows, dtype=np.intp), np.array(columns, dtype=np.intp)),
            maximise=data.maximise,
            constant=self._constant,
            integers=frozenset(new for new, old in enumerate(columns) if old in data.integers),
            name=self._name,
        )
