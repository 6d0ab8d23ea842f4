"""The five rules of derivation, and the claim that they must reach. A constraint is kept only until its last use."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from chubanov._proof.vipr.records import Constraint, Derivation, Statement, Terms
from chubanov._records.errors import FormatError, ProofError
from chubanov._records.text import short_text
from chubanov_engine.numbers.rationals import ZERO, Rational

MOST_HELD = 2**31  # bytes at one time, roughly counted

_BYTES_PER_ASSUMPTION = 64
_NO_ASSUMPTIONS: frozenset[int] = frozenset()


class _Known(NamedTuple):
    constraint: Constraint
    assumptions: frozenset[int]
    size: int


def check_certificate(statement: Statement, derivations: Iterable[Derivation]) -> None:
    """Raise `ProofError` unless each solution is feasible, each derivation holds, and together they prove the claim."""
    best = _best_objective(statement)
    goal = _goal(statement, best)
    known = _Derived(statement, best)
    reached, last = goal is None, None
    for derivation in derivations:
        try:
            last = known.add(derivation)
        except ProofError as error:
            raise ProofError(f"derivation {derivation.constraint.name!r} fails: {error}") from None
        if goal is not None and not last.assumptions and _dominates(last.constraint, goal):
            reached = True
    if goal is not None and not reached:
        if last is not None and _dominates(last.constraint, goal):
            raise ProofError(f"the last derivation still rests on the assumption with index {min(last.assumptions)}")
        wanted = "a contradiction" if statement.claim.infeasible else f"the bound {short_text(goal.limit)}"
        raise ProofError(f"no derivation arrives at {wanted} without assumptions")


def _best_objective(statement: Statement) -> Rational | None:
    objectives = []
    for name, point in statement.solutions:
        for column, value in point.items():
            if value.denominator != 1 and column in statement.integers:
                variable = statement.variables[column]
                raise ProofError(f"solution {name!r} gives the integer variable {variable!r} {short_text(value)}")
        for each in statement.constraints:
            excess = _value(each.terms, point) - each.limit
            if excess * each.sense < 0 or (excess and not each.sense):
                raise ProofError(f"solution {name!r} violates constraint {each.name!r} by {short_text(abs(excess))}")
        objectives.append(_value(statement.objective, point))
    return (max if statement.maximise else min)(objectives, default=None)


def _goal(statement: Statement, best: Rational | None) -> Constraint | None:
    """What is left to derive, once the solutions have borne out their end of the claim."""
    infeasible, lower, upper = statement.claim
    if infeasible:
        if best is not None:
            raise ProofError("it claims that there is no solution, and lists one")
        return Constraint("", 1, ZERO + 1, {})
    sense, bound, attained = (-1, upper, lower) if statement.maximise else (1, lower, upper)
    if attained is not None and (best is None or sense * best > sense * attained):
        raise ProofError(f"none of its solutions has an objective as good as {short_text(attained)}")
    # The rule `sol` sets aside the points that are no better than the best, so the derivations say nothing of those.
    if bound is not None and best is not None and sense * best < sense * bound:
        raise ProofError(f"one of its solutions has the objective {short_text(best)}, beyond the bound that it claims")
    return None if bound is None else Constraint("", sense, bound, statement.objective)


class _Derived:
    """The constraints that may still be used."""

    def __init__(self, statement: Statement, best: Rational | None) -> None:
        self._statement, self._best = statement, best
        self._known = {index: _Known(each, _NO_ASSUMPTIONS, 0) for index, each in enumerate(statement.constraints)}
        self._next = len(self._known)
        self._expiring: dict[int, list[int]] = defaultdict(list)
        self._held = statement.size

    def add(self, derivation: Derivation) -> _Known:
        index, claimed = self._next, derivation.constraint
        try:
            parents = [self._known[parent] for parent in derivation.parents]
        except KeyError as error:
            cause = "does not come before it" if error.args[0] >= index else "is past its stated last use"
            raise ProofError(f"it uses the constraint with index {error.args[0]}, which {cause}") from None
        if derivation.rule == "asm":
            assumptions = frozenset([index])
        elif derivation.rule == "sol":
            _check_follows(self._cutoff(), claimed, "the best solution")
            assumptions = _NO_ASSUMPTIONS
        elif derivation.rule == "uns":
            self._check_split(parents[1].constraint, parents[3].constraint)
            for side in parents[::2]:
                _check_follows(side.constraint, claimed, f"the side {side.constraint.name!r}")
            first, second = derivation.parents[1::2]
            assumptions = (parents[0].assumptions - {first}) | (parents[2].assumptions - {second})
        else:
            total = self._combination([parent.constraint for parent in parents], derivation.multipliers)
            _check_follows(self._rounded(total, claimed) if derivation.rule == "rnd" else total, claimed, "its sum")
            assumptions = _NO_ASSUMPTIONS.union(*{parent.assumptions for parent in parents})
        known = _Known(claimed, assumptions, derivation.size + _BYTES_PER_ASSUMPTION * len(assumptions))
        self._keep(known, derivation.last_use)
        return known

    def _keep(self, known: _Known, last_use: int) -> None:
        index, self._next = self._next, self._next + 1
        self._known[index] = known
        self._held += known.size
        if last_use >= 0:
            self._expiring[max(last_use, index)].append(index)
        for expired in self._expiring.pop(index, ()):
            self._held -= self._known.pop(expired).size
        if self._held > MOST_HELD:
            raise FormatError(
                f"the constraints still in use take more than the limit of {MOST_HELD:,} bytes; "
                "state each derivation's last use in place of -1, as the tool viprttn does"
            )

    def _combination(self, parents: list[Constraint], multipliers: list[Rational]) -> Constraint:
        terms: Terms = {}
        so_far, limit, senses = terms.get, ZERO, set()
        room = MOST_HELD - self._held
        for parent, multiplier in zip(parents, multipliers, strict=True):
            if not multiplier:
                continue
            if len(parent.terms) > 16:  # a long multiplier is copied into every term
                length = multiplier.numerator.bit_length() + multiplier.denominator.bit_length()
                if length > 2**12 and (room := room - length // 8 * len(parent.terms)) < 0:
                    raise FormatError(f"this sum would take more than the limit of {MOST_HELD:,} bytes")
            senses.add(parent.sense if multiplier > 0 else -parent.sense)
            limit += multiplier * parent.limit
            for column, coefficient in parent.terms.items():
                terms[column] = so_far(column, ZERO) + multiplier * coefficient
        if {1, -1} <= senses:
            raise ProofError("its multipliers add inequalities of opposite senses")
        return Constraint("", sum(senses), limit, {column: term for column, term in terms.items() if term})

    def _rounded(self, total: Constraint, claimed: Constraint) -> Constraint:
        if fault := self._fraction_in(total.terms):
            raise ProofError(f"it rounds a sum in which {fault}")
        sense = total.sense or claimed.sense  # an equation holds as either inequality
        if not sense:
            return total
        return Constraint("", sense, -sense * (-sense * total.limit.numerator // total.limit.denominator), total.terms)

    def _check_split(self, one: Constraint, other: Constraint) -> None:
        down, up = (one, other) if one.sense < 0 else (other, one)
        sides = f"{down.name!r} and {up.name!r}"
        if (down.sense, up.sense) != (-1, 1) or down.terms != up.terms:
            raise ProofError(f"{sides} are not an upper and a lower limit on one sum")
        if down.limit.denominator != 1 or up.limit != down.limit + 1:
            raise ProofError(f"the limits of {sides} are not two integers in a row")
        if fault := self._fraction_in(down.terms):
            raise ProofError(f"it splits on a sum in which {fault}")

    def _cutoff(self) -> Constraint:
        """What holds for the points that are better than every solution."""
        if self._best is None:
            raise ProofError("it appeals to a solution, and there is none")
        objective, sense = self._statement.objective, 1 if self._statement.maximise else -1
        return Constraint("", sense, self._best + (0 if self._fraction_in(objective) else sense), objective)

    def _fraction_in(self, terms: Terms) -> str | None:
        """Why the sum of these terms might not be an integer."""
        for column, coefficient in terms.items():
            if column not in self._statement.integers:
                return f"variable {self._statement.variables[column]!r} is continuous"
            if coefficient.denominator != 1:
                return f"variable {self._statement.variables[column]!r} has the coefficient {short_text(coefficient)}"
        return None


def _check_follows(shown: Constraint, claimed: Constraint, source: str) -> None:
    if not _dominates(shown, claimed):
        if shown.terms != claimed.terms:
            raise ProofError(f"{source} gives a constraint with other coefficients")
        relations = [f"{('=', '>=', '<=')[each.sense]} {short_text(each.limit)}" for each in (shown, claimed)]
        raise ProofError(f"{source} gives {relations[0]}, not {relations[1]}")


def _dominates(one: Constraint, other: Constraint) -> bool:
    if not one.terms and (one.sense * one.limit > 0 if one.sense else one.limit):
        return True  # a contradiction
    if one.sense not in (0, other.sense) or (one.terms is not other.terms and one.terms != other.terms):
        return False
    return bool(other.sense * (one.limit - other.limit) >= 0 if other.sense else one.limit == other.limit)


def _value(terms: Terms, point: Terms) -> Rational:
    return sum((coefficient * point[column] for column, coefficient in terms.items() if column in point), ZERO)
