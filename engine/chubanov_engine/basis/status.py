"""A basis says where each variable (columns, then rows) sits: in the basis, or at rest on a bound."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from chubanov_engine.numbers.program import Bounds, LinearProgram
from chubanov_engine.numbers.rationals import ZERO, Array, Floats

Basis: TypeAlias = NDArray[np.int8]

AT_LOWER = 0
BASIC = 1
AT_UPPER = 2
AT_ZERO = 3  # a free variable outside the basis

_RESTING = np.array([AT_ZERO, AT_LOWER, AT_UPPER, AT_LOWER], dtype=np.int8)  # by has_lower + 2 has_upper


def resting_statuses(bounds: Bounds) -> Basis:
    """Where each variable sits by default when it is not basic."""
    return _RESTING.take(bounds.has_lower + 2 * bounds.has_upper)


def resting_values(basis: Basis, bounds: Bounds) -> Array:
    """Of the nonbasic variables; zero for the basic ones."""
    values = np.where(basis == AT_UPPER, bounds.upper, bounds.lower)
    values[(basis == BASIC) | (basis == AT_ZERO)] = ZERO
    return values


def nearest_statuses(values: Floats, lower: Floats, upper: Floats) -> Basis:
    """The bound that each floating-point value is nearest to."""
    on_upper = upper - values < values - lower
    return np.where(on_upper, AT_UPPER, np.where(np.isfinite(lower), AT_LOWER, AT_ZERO)).astype(np.int8)


def slack_basis(program: LinearProgram) -> Basis:
    basis = resting_statuses(program.bounds)
    basis[program.column_count :] = BASIC
    return basis


def on_existing_bounds(basis: Basis, bounds: Bounds) -> Basis:
    """The basis with every variable that claims a bound it does not have moved to its resting status."""
    sound = (basis == BASIC) | ((basis == AT_UPPER) & bounds.has_upper)
    return np.where(sound, basis, resting_statuses(bounds)).astype(np.int8, copy=False)
