"""`chubanov verify`."""

from argparse import Namespace

from chubanov._api.read import read
from chubanov._api.solution import Solution
from chubanov._api.verify import verify
from chubanov._cli.exits import Exit
from chubanov._cli.report import with_decimal


def run(chosen: Namespace) -> Exit:
    problem, solution = read(chosen.model), Solution.load(chosen.solution)
    verify(problem, solution, relax_integers=chosen.relax_integers)
    relaxed = " (integers relaxed)" if chosen.relax_integers and problem._data.integers else ""
    print(f"verified: {solution.status}{relaxed}")
    if solution.objective is not None:
        print(f"objective: {with_decimal(solution.objective)}")
    return Exit.PROVED
