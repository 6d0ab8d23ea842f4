"""Checking a solution against a model, without solving."""

import os
from dataclasses import replace

import gmpy2

from chubanov._api.solution import Solution
from chubanov._api.solve import translate
from chubanov._proof.check import check, check_point
from chubanov._proof.claims import check_no_other_claims, check_whole
from chubanov._proof.logic.points import check_logic
from chubanov._proof.repairs import check_repairs
from chubanov._records.answer import Status
from chubanov._records.data import ProblemData
from chubanov._records.errors import ModelError, ProofError
from chubanov._records.named import EMPTY
from chubanov._records.options import AUTO, Options
from chubanov._records.timed import within_memory
from chubanov._solving.workspace import Workspace
from chubanov_engine.numbers.run import Run


def verify(
    model: object,
    solution: Solution,
    *,
    floats: str = AUTO,
    relax_integers: bool = False,
    proof: str | os.PathLike[str] | None = None,
    repair: object = None,
) -> None:
    """Raise `ProofError`, naming the first thing that fails, unless all that the solution says holds for the model.

    `model` is a `Problem`, a Pyomo model or a PuLP problem, and `floats` should be what the solve used. If the model
    has integer variables, the proof must hold with them; `relax_integers=True` asks about the relaxation instead.
    `proof` is a VIPR file, which a loaded solution of an integer program needs. A solution that has `repairs` is
    accepted only if `repair` allows moves of their size.
    """
    options = Options.of({"floats": floats, "relax_integers": relax_integers, "repair": repair})
    if not isinstance(solution, Solution):
        is_path = isinstance(solution, str) or hasattr(solution, "__fspath__")
        hint = "; load a file with chubanov.Solution.load first" if is_path else ""
        raise ProofError(f"expected a Solution, not a {type(solution).__name__}{hint}")
    with gmpy2.context(), within_memory():
        data = check_repairs(translate(model, options, Run()).data, solution.repairs, options.repair)
        asked = data.continuous() if options.relax_integers else data
        if data.is_quadratic:
            _check_quadratic(asked, data.relaxed(), solution, has_file=proof is not None)
        elif solution._integer:
            _check_integer(
                asked, solution, has_file=proof is not None, is_relaxed=asked.is_discrete != data.is_discrete
            )
        else:
            check(data.relaxed(), solution)
            check_no_other_claims(solution)
            if solution.status in (Status.OPTIMAL, Status.UNBOUNDED):
                check_whole(asked, solution)
                if asked.logic:
                    _check_relaxed_point(asked, solution)
        if proof is not None:
            _check_file(data, solution, proof)


def _check_quadratic(asked: ProblemData, relaxed: ProblemData, solution: Solution, has_file: bool) -> None:
    from chubanov._solving.quadratic import convexity_of, require_continuous

    require_continuous(asked)
    if has_file:
        asked.objective.require_linear("a VIPR file")
    if solution._integer:
        raise ProofError("the solution is that of an integer program, and the model has a quadratic objective")
    try:
        convexity = convexity_of(relaxed, Run(), Workspace()) if solution.status == Status.OPTIMAL else None
    except ModelError as error:
        raise ProofError(str(error)) from None
    check(relaxed, solution, convexity=convexity)
    check_no_other_claims(solution)


def _check_relaxed_point(data: ProblemData, solution: Solution) -> None:
    """What is proved of the relaxation carries over if the point, and any ray, keep to the logic too."""
    in_force, bare = check_logic(data, solution), replace(solution, slacks=EMPTY)
    (check if solution.status == Status.UNBOUNDED else check_point)(in_force, bare)


def _check_integer(data: ProblemData, solution: Solution, has_file: bool, is_relaxed: bool) -> None:
    """All but what is left to the file, if there is one."""
    from chubanov._proof.integer.verdict import check_evidence, check_steps, needs_proof

    check_evidence(data, solution)
    if not needs_proof(solution):
        if solution.status != Status.UNBOUNDED and solution.objective is None:
            raise ProofError(f"the status is {solution.status}, and the solution has neither a point nor a bound")
    elif is_relaxed:
        raise ProofError("the solution is about the model with its integers, and proves no bound on the relaxation")
    elif not has_file:
        if solution._proof is None:
            raise ProofError(
                "the solution of an integer program rests on a proof that its file does not hold; pass proof= "
                "(--proof) with the file that save_proof (chubanov solve --proof) wrote"
            )
        check_steps(data, solution, solution._proof)


def _check_file(data: ProblemData, solution: Solution, path: str | os.PathLike[str]) -> None:
    from chubanov._formats.vipr import check_file
    from chubanov._formats.vipr.model import spelled, stated_model
    from chubanov._proof.vipr.records import Statement
    from chubanov._proof.vipr.subject import check_claim, check_subject

    def check_statement(statement: Statement) -> None:
        subject = stated_model(data, statement).data if solution._integer else data.relaxed()
        subject = subject if solution._integer or statement.integers else replace(subject, integers=frozenset())
        check_subject(statement, subject, [spelled(name) for name in subject.variables])
        check_claim(statement, data, solution)

    check_file(path, check_statement)
