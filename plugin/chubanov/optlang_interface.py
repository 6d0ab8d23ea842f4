"""The solver as an optlang interface. In cobrapy: `model.solver = optlang_interface`."""

from chubanov._frontends.extras import require

require("optlang", "chubanov.optlang_interface", extra="cobra")

from chubanov._frontends.optlang.configuration import Configuration  # noqa: E402
from chubanov._frontends.optlang.elements import Constraint, Objective, Variable  # noqa: E402
from chubanov._frontends.optlang.model import Model  # noqa: E402

__all__ = ["Configuration", "Constraint", "Model", "Objective", "Variable"]
