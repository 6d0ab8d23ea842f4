"""Lists, arrays and data frames of numbers, read exactly."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from chubanov._records.errors import ModelError
from chubanov._records.numbers import NumberReader
from chubanov_engine.numbers.rationals import Array, objects
from chubanov_engine.numbers.run import Run


def listed(given: Any, name: str, of: str) -> list[Any]:
    if np.ma.is_masked(given):
        raise ModelError(f"{name} has masked entries")
    if hasattr(given, "toarray"):
        given = given.toarray()
    elif hasattr(given, "to_numpy"):  # a data frame iterates over its column names
        given = given.astype(object).to_numpy() if hasattr(given, "astype") else given.to_numpy()
    if isinstance(given, np.ndarray):
        given = given.tolist()
    if isinstance(given, str | bytes | Mapping | Set) or not isinstance(given, Iterable):
        raise ModelError(f"{name} must be a sequence of {of}, but is of type {type(given).__name__}")
    return list(given)


def read_table(given: Any, name: str, lines: str, cells: str, floats: str, run: Run) -> Array:
    """A table that is not empty. Errors speak of it as `name`, a sequence of `lines`, each a sequence of `cells`."""
    numbers = NumberReader(floats)
    rows: list[Array] = []
    for i, line in enumerate(listed(given, name, lines)):
        run.tick()
        values = listed(line, f"{name}[{i}]", cells)
        if not values:
            raise ModelError(f"{name}[{i}] has no {cells}")
        if rows and len(values) != len(rows[0]):
            raise ModelError(f"{name}[{i}] has {len(values)} {cells}, but {name}[0] has {len(rows[0])}")
        rows.append(objects(numbers.exact(value, f"{name}[{i}][{j}]") for j, value in enumerate(values)))
    if not rows:
        raise ModelError(f"{name} is empty")
    numbers.warn_about_noise()
    return np.vstack(rows)
