"""The models that ship inside cobra, read from its own folder: `load_model` would go to the network for others."""

from functools import cache
from importlib.resources import files

import cobra

from chubanov import optlang_interface


@cache
def shipped(name):
    """With cobra's default solver. Do not change it."""
    return cobra.io.read_sbml_model(str(files("cobra") / "data" / f"{name}.xml.gz"))


@cache
def _exact(name):
    model = shipped(name).copy()
    model.solver = optlang_interface
    return model


def exact(name):
    return _exact(name).copy()
