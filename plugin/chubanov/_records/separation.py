"""The answer of `max_margin`."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True, repr=False, kw_only=True)
class Separation:
    """The widest separator of two classes, or proof that there is none. Below, y is 1 or -1 by class."""

    separable: bool
    weights: tuple[Fraction, ...] | None = None
    """The shortest w with y (w . x + intercept) >= 1 for every point x."""
    intercept: Fraction | None = None
    support: tuple[int, ...]
    """The indices of the points whose multipliers are positive."""
    multipliers: tuple[Fraction, ...]
    """One for each point. The sum of multiplier * y * x is `weights`, or zero if there is no separator."""
    common_point: tuple[Fraction, ...] | None = None
    """If not separable: a point in the convex hulls of both classes; with no intercept, the origin."""

    def __repr__(self) -> str:
        verdict = "separable" if self.separable else "not separable"
        return f"<Separation: {verdict}, supported by {len(self.support)} of {len(self.multipliers)} points>"
