"""The search for mixed-integer rounding cuts, on many sums of rows at once (Marchand and Wolsey, 2001).

The variables are the columns and then the rows' activities, each measured from its nearer bound. A sum of rows is an
equation among them. A continuous column near a variable bound, x <= u y, gives way to that row's slack.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from chubanov_engine.integer.frame import Frame
from chubanov_engine.numbers.rationals import Floats, Indices, Mask

_INTERIOR = 1e-6
_NOISE = 1e-11
_LEAST_FRACTION = 0.01
_LEAST_EFFICACY = 1e-4
_MOST_DIVISORS = 6
_MOST_FLIPS = 6
_MOST_ROWS = 6  # in one sum, not counting variable bounds
_MOST_STARTS = 2000
_MOST_ENTRIES = 200_000


class Candidate(NamedTuple):
    efficacy: float
    rows: Indices
    multipliers: Floats
    flipped: Indices  # the columns to measure from their farther bound


class Rounder:
    def __init__(self, frame: Frame, values: Floats, slack_units: Floats, random: np.random.Generator) -> None:
        """`slack_units` has, for a lower and for an upper side of each row, the step of an integer slack, or 0."""
        from scipy.sparse import csr_array, eye_array, hstack

        self._frame, self._random, width = frame, random, frame.width
        self.matrix = csr_array((frame.entries, frame.entry_columns, frame.starts), (frame.height, width), copy=True)
        point = np.concatenate([values, self.matrix @ values])
        lower, upper = (
            np.concatenate([frame.box[0::2], frame.row_lower]),
            np.concatenate([-frame.box[1::2], frame.row_upper]),
        )
        self.at_upper: Mask = upper - point < point - lower
        self._free = np.isinf(lower) & np.isinf(upper)
        self._resting = np.where(self._free, 0.0, np.where(self.at_upper, upper, lower))
        units = np.concatenate([frame.integer, np.where(self.at_upper[width:], slack_units[:, 1], slack_units[:, 0])])
        self._integer = units > 0
        self._steps = np.where(self.at_upper, -1.0, 1.0) * np.where(self._integer, units, 1.0)
        self._distances = (point - self._resting) / self._steps
        self._ranges = (upper - lower) / abs(self._steps)
        self._equations = hstack([self.matrix, -eye_array(frame.height)], format="csr")
        lengths = np.sqrt(np.bincount(frame.entry_rows, frame.entries**2, frame.height))
        self._norms = np.concatenate([np.ones(width), lengths]) / abs(self._steps)
        self._looseness = abs(point - self._resting)[width:]
        self._lengths = np.maximum(lengths, _NOISE)
        self._find_variable_bounds()

    def _find_variable_bounds(self) -> None:
        from scipy.sparse import csr_array

        frame = self._frame
        firsts = frame.starts[:-1][np.diff(frame.starts) == 2]
        firsts = firsts[frame.integer[frame.entry_columns[firsts]] != frame.integer[frame.entry_columns[firsts + 1]]]
        entries = firsts + frame.integer[frame.entry_columns[firsts]]
        rows, columns = frame.entry_rows[entries], frame.entry_columns[entries]
        self._is_variable_bound = np.isin(np.arange(frame.height), rows)
        gaps = self._looseness[rows] / abs(frame.entries[entries])
        self._depths = np.where(self._free, np.inf, self._distances)[: frame.width] * 1.0
        best = _least_of_each(columns, gaps)
        # On a tie the variable bound is taken for some columns and not for others, anew in every round.
        best = best[gaps[best] < self._depths[columns[best]] + _INTERIOR * self._random.choice([-1, 1], p=[0.3, 0.7])]
        self._depths[columns[best]] = gaps[best]
        self._depths[frame.integer] = 0.0
        factors = -1 / frame.entries[entries[best]]
        self._substitution = csr_array((factors, (columns[best], rows[best])), (frame.width, frame.height))

    def from_tableau(self, multipliers: Floats, longest: int) -> Iterator[Candidate]:
        """Gomory's mixed-integer cuts."""
        from scipy.sparse import csr_array

        largest = abs(multipliers * self._lengths).max(axis=1, keepdims=True)
        sums = csr_array(np.where(abs(multipliers * self._lengths) > _NOISE * largest, multipliers, 0.0))
        equations = _Equations(self, sums)
        short = np.flatnonzero(equations.lengths <= longest)
        return equations.best(short, np.ones(len(short)), improve=False)

    def from_rows(self) -> Iterator[Candidate]:
        """From each nearly tight row, and from sums in which more and more of its continuous columns cancel."""
        from scipy.sparse import csr_array

        frame = self._frame
        is_inside = self._distances[: frame.width] > _INTERIOR
        closeness = self._looseness / self._lengths
        usable = (
            ~self._is_variable_bound
            & ~frame.is_cut
            & (np.bincount(frame.entry_rows, is_inside[frame.entry_columns], frame.height) > 0)
        )
        starts = self._random.permutation(np.flatnonzero(usable & (closeness < 0.1)))
        starts = starts[np.cumsum(np.diff(frame.starts)[starts]) < _MOST_ENTRIES][:_MOST_STARTS]
        sums = csr_array((np.ones(len(starts)), (np.arange(len(starts)), starts)), (len(starts), frame.height))
        pivots = np.flatnonzero(usable[frame.entry_rows] & (self._depths[frame.entry_columns] > _INTERIOR))
        pivots = pivots[np.argsort(frame.entry_columns[pivots], kind="stable")]
        for _ in range(_MOST_ROWS):
            if not sums.shape[0]:
                return
            total = sums @ self.matrix
            equations = _Equations(self, sums + total @ self._substitution)
            yield from equations.best(*equations.divisors(), improve=True)
            sums = self._extended(sums, total.tocoo(), pivots, closeness)

    def _extended(self, sums: Any, total: Any, pivots: Indices, closeness: Floats) -> Any:
        """Each sum with one more row, which cancels the continuous column that is farthest from its bounds."""
        from scipy.sparse import csr_array

        frame = self._frame
        live = np.flatnonzero((self._depths[total.col] > _INTERIOR) & (abs(total.data) > 1e-9))
        columns = frame.entry_columns[pivots]
        firsts, lasts = np.searchsorted(columns, total.col[live]), np.searchsorted(columns, total.col[live], "right")
        which, options = _expanded(firsts, np.minimum(lasts - firsts, 20))
        entries, options = live[which], pivots[options]
        owners, rows, used = total.row[entries].astype(np.intp), frame.entry_rows[options], sums.tocoo()
        fresh = ~np.isin(owners * frame.height + rows, used.row.astype(np.intp) * frame.height + used.col)
        entries, options, owners, rows = entries[fresh], options[fresh], owners[fresh], rows[fresh]
        depths = np.minimum(self._depths[total.col[entries]], 1e9) * self._random.uniform(0.5, 1, len(entries))
        best = _least_of_each(owners, (closeness[rows] + _INTERIOR) / depths)
        factors = -total.data[entries[best]] / frame.entries[options[best]]
        return sums[owners[best]] + csr_array((factors, (np.arange(len(best)), rows[best])), (len(best), frame.height))


class _Equations:
    """Sums of rows, each as sum of a z = b over distances z. The entries are kept sum by sum."""

    def __init__(self, rounder: Rounder, sums: Any) -> None:
        self._sums, self._width, count = sums, rounder._frame.width, sums.shape[0]
        entries = (sums @ rounder._equations).tocoo()
        owners, variables = entries.row.astype(np.intp), entries.col
        self._sides = -np.bincount(owners, entries.data * rounder._resting[variables], count).astype(np.float64)
        kept = (abs(entries.data) > _NOISE) & (rounder._ranges[variables] > 0)
        self._owners, self._variables = owners[kept], variables[kept]
        variables = self._variables
        self._a = entries.data[kept] * rounder._steps[variables]
        self._z, self._ranges = rounder._distances[variables], rounder._ranges[variables]
        self._integer, self._norms, self._free = (
            rounder._integer[variables],
            rounder._norms[variables],
            rounder._free[variables],
        )
        self._starts = np.searchsorted(self._owners, np.arange(count + 1))
        self.lengths = np.diff(self._starts)
        self._inside = np.flatnonzero(abs(self._z) > _INTERIOR)
        self._inside_starts = np.searchsorted(self._owners[self._inside], np.arange(count + 1))

    def _some_inside(self, most: int) -> Indices:
        """For each sum, its first few integer columns that are off their bounds."""
        entries = self._inside[self._integer[self._inside] & (self._variables[self._inside] < self._width)]
        owners = self._owners[entries]
        return np.compress(np.arange(len(entries)) - np.searchsorted(owners, owners) < most, entries)

    def divisors(self) -> tuple[Indices, Floats]:
        entries = self._some_inside(3 * _MOST_DIVISORS)
        owners, sizes = self._owners[entries], abs(self._a[entries])
        order = np.lexsort((-sizes, owners))
        owners, sizes = owners[order], sizes[order]
        kept = sizes > _INTERIOR
        kept[1:] &= (owners[1:] != owners[:-1]) | (sizes[1:] < sizes[:-1] * (1 - 1e-9))
        owners, sizes = owners[kept], sizes[kept]
        kept = np.arange(len(owners)) - np.searchsorted(owners, owners) < _MOST_DIVISORS
        return owners[kept], sizes[kept]

    def best(self, owners: Indices, divisors: Floats, improve: bool) -> Iterator[Candidate]:
        if improve:
            owners, divisors = np.tile(owners, 2), np.concatenate([divisors, divisors / 2])
        efficacies = self._efficacies(owners, divisors)
        if improve:
            flips = self._some_inside(_MOST_FLIPS)
            flips = flips[np.isfinite(self._ranges[flips])]
            starts = np.searchsorted(self._owners[flips], np.arange(len(self._starts)))
            trials, chosen = _expanded(starts[owners], np.diff(starts)[owners])
            flips = np.concatenate([np.full(len(owners), -1), flips[chosen]])
            efficacies = np.concatenate(
                [efficacies, self._efficacies(owners[trials], divisors[trials], flips[len(owners) :])]
            )
            owners, divisors = np.concatenate([owners, owners[trials]]), np.concatenate([divisors, divisors[trials]])
        else:
            flips = np.full(len(owners), -1)
        best = _least_of_each(owners, -efficacies)
        sums = self._sums
        for trial in best[efficacies[best] > _LEAST_EFFICACY].tolist():
            span = slice(sums.indptr[owners[trial]], sums.indptr[owners[trial] + 1])
            flipped = self._variables[flips[trial : trial + 1]] if flips[trial] >= 0 else flips[:0]
            yield Candidate(float(efficacies[trial]), sums.indices[span], sums.data[span] / divisors[trial], flipped)

    def _efficacies(self, owners: Indices, divisors: Floats, flips: Indices | None = None) -> Floats:
        """The violation of each trial's cut over its length; a trial may measure one entry from its other bound."""
        sides = self._sides[owners] - (0.0 if flips is None else self._a[flips] * self._ranges[flips])
        sides = sides / divisors
        f = sides - np.floor(sides)
        efficacies = np.zeros(len(owners))
        live = np.flatnonzero((f > _LEAST_FRACTION) & (f < 1 - _LEAST_FRACTION) & (abs(sides) < 1e8))

        def weights(trials: Indices, entries: Indices) -> tuple[Floats, Floats, Floats]:
            a, z, fraction = self._a[entries] / divisors[trials], self._z[entries], f[trials]
            if flips is not None:
                flipped = entries == flips[trials]
                a, z = np.where(flipped, -a, a), np.where(flipped, self._ranges[entries] - z, z)
            floors, integer = np.floor(a), self._integer[entries]
            k = np.where(integer, fraction * floors + np.minimum(a - floors, fraction), np.maximum(a, 0.0))
            return k, z, np.where(integer, k - fraction * a, np.where(a > 0, (1 - fraction) * a, fraction * a))

        which, entries = _expanded(self._inside_starts[owners[live]], np.diff(self._inside_starts)[owners[live]])
        k, z, _ = weights(live[which], self._inside[entries])
        violations = f[live] * np.ceil(sides[live]) - np.bincount(which, k * z, len(live))
        live, violations = live[violations > _INTERIOR], violations[violations > _INTERIOR]
        kept = np.argsort(-violations)
        kept = kept[np.cumsum(self.lengths[owners[live[kept]]]) < 2 * _MOST_ENTRIES]
        live, violations = live[kept], violations[kept]
        which, entries = _expanded(self._starts[owners[live]], self.lengths[owners[live]])
        k, _, reduced = weights(live[which], entries)
        # The cut less f times the equation is the same cut, and often the shorter way to write it.
        squares = np.minimum(
            *(np.bincount(which, (each * self._norms[entries]) ** 2, len(live)) for each in (k, reduced))
        )
        blocked = np.bincount(which, self._free[entries] & (abs(reduced) > 1e-9), len(live)) > 0
        efficacies[live] = np.where(blocked, 0.0, violations / np.sqrt(squares + 1e-12))
        return efficacies


def _expanded(starts: Indices, lengths: Indices) -> tuple[Indices, Indices]:
    """For ranges laid end to end: to which range each place belongs, and its value."""
    which = np.repeat(np.arange(len(starts)), lengths)
    return which, np.arange(len(which)) + (starts - np.cumsum(lengths) + lengths)[which]


def _least_of_each(groups: Indices, keys: Floats) -> Indices:
    order = np.lexsort((keys, groups))
    return np.compress(np.diff(groups[order], prepend=-1) != 0, order)
