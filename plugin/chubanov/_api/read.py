"""A model file as a `Problem`."""

import os

from chubanov._api.problem import Problem
from chubanov._formats import read_data


def read(path: str | os.PathLike[str], format: str | None = None) -> Problem:
    """Read an MPS or CPLEX LP file, plain or compressed, with every number exact.

    `format` is `"mps"` or `"lp"`; by default the content decides. A file that cannot be read raises `FormatError`.
    """
    return Problem._from_data(read_data(path, format))
