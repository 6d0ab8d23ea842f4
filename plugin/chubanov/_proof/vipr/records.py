"""The content of a certificate. Its constraints and then its derivations are numbered from 0."""

from typing import NamedTuple, TypeAlias

from chubanov_engine.numbers.rationals import Rational

Terms: TypeAlias = dict[int, Rational]  # by variable; none is zero


class Constraint(NamedTuple):
    name: str
    sense: int  # 1 for >=, 0 for = and -1 for <=
    limit: Rational
    terms: Terms


class Claim(NamedTuple):
    """That there is no feasible point, or else that the optimum lies in a range, either end of which may be missing."""

    infeasible: bool
    lower: Rational | None = None
    upper: Rational | None = None


class Statement(NamedTuple):
    """All that comes before the derivations."""

    variables: list[str]
    integers: frozenset[int]
    maximise: bool
    objective: Terms
    constraints: list[Constraint]  # bounds too
    claim: Claim
    solutions: list[tuple[str, Terms]]
    size: int  # about how many bytes it takes in memory
    opening: bytes = b""  # the comment before it all


class Derivation(NamedTuple):
    constraint: Constraint
    rule: str  # asm, lin, rnd, uns or sol
    parents: list[int]  # for uns: a constraint and the assumption that it sheds, and the same again
    multipliers: list[Rational]
    last_use: int  # no later derivation refers to it; -1 if that is not known
    size: int
