"""The independent check of a separator, or of the proof that there is none."""

from collections.abc import Iterable

import gmpy2
from gmpy2 import mpq

from chubanov._records.errors import ProofError
from chubanov._records.separation import Separation
from chubanov_engine.numbers.rationals import Array, Rational, objects


def check(result: Separation, points: Array, signs: Array, intercept: bool) -> None:
    """Raise `ProofError` unless the result proves its claim about these points. This uses nothing of the solver's."""
    support = [i for i, multiplier in enumerate(result.multipliers) if multiplier]
    shares = _rationals(result.multipliers[i] for i in support)
    signed = shares * signs[support]
    _require(len(result.multipliers) == len(points), "there is not one multiplier for each point")
    _require(support and min(shares) > 0, "the multipliers are negative or all zero")
    _require(tuple(support) == result.support, "the support is not where the multipliers are positive")
    _require(not intercept or signed.sum() == 0, "the multipliers of the two classes have different sums")
    combination = list(signed @ points[support])
    if result.separable:
        weights, offset = _rationals(result.weights or ()), mpq(result.intercept)
        _require(combination == list(weights), "the multipliers do not combine the points to the weights")
        _require(intercept or offset == 0, "there is an intercept")
        unit = gmpy2.lcm(*(weight.denominator for weight in weights), offset.denominator)  # saves a long gcd per term
        levels = (points @ (weights * unit) + offset * unit) * signs
        _require(min(levels) >= unit, "a point is inside the margin")
        _require(max(levels[support]) == unit, "a point of the support is not on the margin")
    else:
        _require(not any(combination), "the multipliers do not combine the signed points to zero")
        _require(shares.sum() == (2 if intercept else 1), "the multipliers are not a convex combination")
        common = shares @ points[support] / 2 if intercept else combination
        _require(list(common) == list(_rationals(result.common_point or ())), "the common point is not their mean")


def _rationals(numbers: Iterable[Rational]) -> Array:
    return objects(map(mpq, numbers))


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise ProofError(f"the answer of max_margin failed its check: {fault}")
