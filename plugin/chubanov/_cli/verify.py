"""`chubanov verify`."""

from argparse import Namespace
from collections.abc import Iterator

import gmpy2

from chubanov._api.read import read
from chubanov._api.solution import Solution
from chubanov._api.verify import verify
from chubanov._cli.exits import Exit
from chubanov._cli.paths import source
from chubanov._cli.report import standing_lines, with_decimal
from chubanov._formats.vipr import check_file
from chubanov._formats.vipr.model import spelled, stated_model
from chubanov._proof.vipr.records import Claim
from chubanov._proof.vipr.subject import check_subject
from chubanov._records.errors import OptionError


def run(chosen: Namespace) -> Exit:
    if [chosen.model, chosen.solution, chosen.proof].count("-") > 1:
        raise OptionError("only one file can come from standard input")
    if chosen.solution is None and chosen.repair is not None:
        raise OptionError("--repair needs a SOLUTION, which lists the moves")
    with gmpy2.context():
        if chosen.solution is not None:
            lines = _solution(chosen)
        elif chosen.proof is not None:
            lines = _proof_of_model(chosen)
        else:
            lines = _proof_alone(chosen)
        print("\n".join(lines))
    return Exit.PROVED


def _solution(chosen: Namespace) -> Iterator[str]:
    problem, solution = read(source(chosen.model)), Solution.load(source(chosen.solution))
    proof = None if chosen.proof is None else source(chosen.proof)
    verify(problem, solution, relax_integers=chosen.relax_integers, proof=proof, repair=chosen.repair)
    yield from standing_lines("verified", solution, chosen.relax_integers and problem._data.is_discrete)


def _proof_of_model(chosen: Namespace) -> Iterator[str]:
    data = read(source(chosen.model))._data
    data.objective.require_linear("a VIPR file")
    subject = data.continuous() if chosen.relax_integers else stated_model(data).data
    names = [spelled(name) for name in subject.variables]
    statement = check_file(source(chosen.proof), lambda statement: check_subject(statement, subject, names))
    sign = 1 if statement.maximise == data.maximise else -1
    ends = [None if end is None else sign * end + data.constant for end in statement.claim[1:]][::sign]
    relaxed = " (integers relaxed)" if chosen.relax_integers and data.is_discrete else ""
    yield from _claim_lines(Claim(statement.claim.infeasible, *ends), relaxed)


def _proof_alone(chosen: Namespace) -> Iterator[str]:
    if chosen.relax_integers:
        raise OptionError("--relax-integers needs a model, with a SOLUTION or --proof")
    yield from _claim_lines(check_file(source(chosen.model)).claim, "")


def _claim_lines(claim: Claim, remark: str) -> Iterator[str]:
    infeasible, lower, upper = claim
    if infeasible:
        yield f"verified: infeasible{remark}"
    elif lower is not None and lower == upper:
        yield from (f"verified: optimal{remark}", f"objective: {with_decimal(lower)}")
    else:
        ends = "-inf" if lower is None else with_decimal(lower), "inf" if upper is None else with_decimal(upper)
        yield from (f"verified: range{remark}", f"objective: from {ends[0]} to {ends[1]}")
