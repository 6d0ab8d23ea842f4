"""What a floating-point walk takes for zero. These only steer it: its basis is solved exactly afterwards."""

from typing import NamedTuple

from chubanov_engine.numbers.arithmetic import Arithmetic, Number

_SHARES = (0.56, 0.5, 0.44, 0.56, 0.5, 0.31, 0.19, 0.75)  # of the bits; they give float64 the usual values, noted below


class Tolerances(NamedTuple):
    """For a program whose numbers are near 1. In `mpq` all are zero."""

    primal: Number  # 1e-9: a row this near is tight
    violation: Number  # 1e-8: a bound is violated only by more than the last allows
    drift: Number  # 1e-7: what many such allowances may add up to
    dual: Number  # 1e-9: a reduced cost this small is no reason to move
    pivot: Number  # 1e-8: a rate this small may be noise
    poor_pivot: Number  # 1e-5: a row that is met this slowly may be overrun a little, rather than held
    fair_pivot: Number  # 1e-3: below this, a larger one is worth looking for
    noise: Number  # 1e-12: beside 1, this is only what rounding left

    @staticmethod
    def of(arithmetic: Arithmetic) -> "Tolerances":
        return Tolerances(*map(arithmetic.tolerance, _SHARES))
