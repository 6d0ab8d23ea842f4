"""What a solution from elsewhere must satisfy beyond its certificate."""

from chubanov._records.answer import Answer, Status
from chubanov._records.data import ProblemData
from chubanov._records.errors import ProofError
from chubanov._records.text import short_text

_FOREIGN_PARTS = {
    Status.OPTIMAL: ("farkas", "ray"),
    Status.INFEASIBLE: ("objective", "values", "duals", "reduced_costs", "slacks", "ray"),
    Status.UNBOUNDED: ("objective", "duals", "reduced_costs", "farkas"),
}


def check_no_other_claims(solution: Answer) -> None:
    """A verified solution holds no number that went unchecked."""
    for part in _FOREIGN_PARTS[solution.status]:
        found = getattr(solution, part)
        if found or (part == "objective" and found is not None):
            raise ProofError(f"the solution gives {part!r}, which the status {solution.status} does not have")


def check_integers(data: ProblemData, solution: Answer) -> None:
    """A proof about the relaxation carries over when its point is integral.

    An optimum of the relaxation is then feasible, and nothing feasible can beat it. A rational ray has an integral
    multiple, whose steps lead from that point through integral points only. Infeasibility carries over as it is.
    """
    for column in sorted(data.integers):
        name = data.variables[column]
        if (value := solution.values[name]).denominator != 1:
            raise ProofError(
                f"the integer variable {name!r} is {short_text(value)}, so only the relaxation is proved "
                f"{solution.status}; set relax_integers=True (--relax-integers) to accept that"
            )
