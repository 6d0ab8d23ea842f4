"""Checking a solution against a model, without solving."""

import gmpy2

from chubanov._api.solution import Solution
from chubanov._api.solve import translate
from chubanov._proof.check import check
from chubanov._proof.claims import check_no_other_claims, check_whole
from chubanov._records.answer import Status
from chubanov._records.errors import ProofError
from chubanov._records.options import Options
from chubanov_engine.numbers.run import Run


def verify(model: object, solution: Solution, *, floats: str = "auto", relax_integers: bool = False) -> None:
    """Raise `ProofError`, naming the first thing that fails, unless the solution proves its status for the model.

    `model` is a `Problem`, a Pyomo model or a PuLP problem, and `floats` should be what the solve used. If the model
    has integer variables, the proof must hold with them; `relax_integers=True` asks about the relaxation instead.
    """
    options = Options.of({"floats": floats, "relax_integers": relax_integers})
    if not isinstance(solution, Solution):
        is_path = isinstance(solution, str) or hasattr(solution, "__fspath__")
        hint = "; load a file with chubanov.Solution.load first" if is_path else ""
        raise ProofError(f"expected a Solution, not a {type(solution).__name__}{hint}")
    with gmpy2.context():
        data = translate(model, options, Run()).data
        check(data, solution)
        check_no_other_claims(solution)
        if not options.relax_integers and solution.status != Status.INFEASIBLE:
            check_whole(data, solution)
