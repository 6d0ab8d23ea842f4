"""The way out of a vertex within a face, however degenerate the vertex is: the subsolver's part in the walk.

With u the moves off the released rows, G the other tight rows and d the reduced costs, the question is whether some u
has

    u > 0,   G u > 0,   d . u < 0.

If not, the subsolver gives multipliers: a + y G = m d, with none of a, y and m negative. If m > 0, the vertex is
optimal in this face. If m = 0, the rows with a multiplier stay tight whatever moves, and the question is asked again in
their kernel. Either way the multipliers say which tight rows would make a better basis of the same vertex, one at which
those edges no longer look like descents.

A barrier, a tight row that no open edge leaves, is such a certificate by itself, so a short question is first cleared
of those. Only the subsolver's multipliers on a whole face are sure to make progress.
"""

from typing import NamedTuple

import numpy as np

from chubanov_engine.numbers.rationals import Array, Indices, Mask
from chubanov_engine.subsolver.cone import Blocked, Cone, Direction, Subsolver
from chubanov_engine.walk.face import Face

_PATIENCE, _PATIENCE_WITH_ALL = 12, 200  # with the subsolver in floating point; a short question is cheap to shorten
_LESS_STEEP = 100  # in its square, beside the face's steepest: a barred edge is then not worth an exchange


class _Certificate(NamedTuple):
    """Multipliers on tight variables, by their places in the face, that close these edges."""

    edges: Indices
    multipliers: Array
    of_objective: bool  # m = 1, or else m = 0


class Exits:
    def __init__(self, face: Face) -> None:
        self._face, self._arithmetic = face, face.arithmetic
        at_lower, at_upper = face.tight()
        self._sides = at_lower.astype(int) - at_upper  # the way that each tight variable may move
        self._fixed, self._tight = at_lower & at_upper, at_lower | at_upper
        self._open = self._sides[face.owners] != 0  # the edges still in question
        self._lengths = face.squared_lengths()
        self._steepest, self._has_exchanged = self._arithmetic.number(0), False
        self._certificates: list[_Certificate] = []

    @property
    def is_degenerate(self) -> bool:
        return bool(self._tight.sum() > len(self._open))

    def improving_edges(self) -> Array:
        """Their sum."""
        sides = self._sides[self._face.owners]
        return self._arithmetic.array(sides * (sides * self._face.reduced_costs < -self._face.tolerances.dual))

    def ask(self, subsolver: Subsolver) -> Array | None:
        """A direction for the jump, by edge, or `None` if the face has none."""
        while question := self._question():
            edges, rows, rates = question
            cone, units = self._cone(edges, rates)
            answer = subsolver(cone, self._face.run)
            if isinstance(answer, Direction):
                direction = self._arithmetic.full(len(self._open))
                direction[edges] = answer.vector * units[0] * self._sides[self._face.owners[edges]]
                return direction
            if not (isinstance(answer, Blocked) and self._close_by_subsolver(edges, rows, answer.multipliers, units)):
                self._face.undecided += 1
                self._open[edges[len(edges) // 2 :]] = False  # rounding has spoilt this question, so ask a smaller one
        return None

    def reprice(self) -> None:
        """Exchange tight rows so that no closed edge descends. Later certificates change earlier ones, so go back."""
        for certificate in reversed(self._certificates):
            self._purify(*certificate)

    def _question(self) -> tuple[Indices, Indices, Array] | None:
        """The open edges, the tight rows that some of them would violate, and G; `None` if no open edge descends."""
        face, sides = self._face, self._sides
        while True:
            face.run.tick()
            edges = self._open.nonzero()[0]
            ways = sides[face.owners[edges]]
            if not (face.reduced_costs[edges] * ways < -face.tolerances.dual).any():
                return None
            others = self._tight.copy()
            others[face.owners] = False
            rows = others.nonzero()[0]
            if not len(rows):
                return edges, rows, self._arithmetic.full((len(edges), 0))
            if self._hold_equalities(rows[self._fixed[rows]]):
                continue
            rates = face.edges[:, rows][edges] * ways[:, None] * sides[rows]
            falls, rises = rates < -face.tolerances.poor_pivot, rates > face.tolerances.poor_pivot
            rates = np.where(falls | rises, rates, self._arithmetic.number(0))
            binding = falls.any(axis=0)
            if face.is_whole or not self._close_barred(edges, rows, rates, binding & ~rises.any(axis=0)):
                return edges, rows[binding], rates[:, binding]

    def _close_barred(self, edges: Indices, rows: Indices, rates: Array, barriers: Mask) -> bool:
        """Close edges that run into a barrier, and exchange the steepest for a row. Say whether there were any."""
        face, barred = self._face, (rates[:, barriers] < 0).any(axis=1)
        if not barred.any():
            return False
        if self._has_exchanged:
            self._lengths = face.squared_lengths()
        slopes = face.reduced_costs[edges] * self._sides[face.owners[edges]]
        steepness = -slopes * abs(slopes) / self._lengths[edges]
        self._steepest = max(self._steepest, steepness.max())
        place = int(np.where(barred, steepness, -np.inf).argmax())
        edge = edges[place]
        if slopes[place] >= -face.tolerances.dual or steepness[place] * _LESS_STEEP < self._steepest:
            self._open[edges[barred]] = False
            return True
        self._open[edge] = False
        row = face.ties.next_row(face.variables[rows], rates[place], face.variables[face.owners[edge]])
        self._exchange(edge, rows[row])
        self._has_exchanged = True
        return True

    def _exchange(self, edge: int, row: int) -> None:
        """Another basis of the same vertex."""
        self._face.run.stats.exchanges += 1
        self._face.pivot(edge, row)

    def _cone(self, edges: Indices, rates: Array) -> tuple[Cone, tuple[Array, Array]]:
        """The question in units that give every edge and every row a length near 1, and those units."""
        face, arithmetic = self._face, self._arithmetic
        gains = -face.reduced_costs[edges] * self._sides[face.owners[edges]]
        edge_units = arithmetic.inverse_roots(self._lengths[edges])
        rows = np.vstack([rates.T, gains]) * edge_units
        row_units = arithmetic.inverse_roots(arithmetic.squares(rows))
        patience = _PATIENCE_WITH_ALL if face.is_whole else _PATIENCE
        return Cone.in_orthant(rows * row_units[:, None], arithmetic, patience), (edge_units, row_units)

    def _close_by_subsolver(self, edges: Indices, rows: Indices, found: Array, units: tuple[Array, Array]) -> bool:
        """Whether the subsolver's multipliers closed any edge."""
        face, (edge_units, row_units), count = self._face, units, len(edges)
        found = np.where(found > face.tolerances.pivot * found.max(), found, self._arithmetic.number(0))
        multipliers, objective = self._arithmetic.full(len(self._sides)), found[-1] * row_units[-1]
        multipliers[face.owners[edges]] = found[:count] / edge_units
        multipliers[rows] = found[count:-1] * row_units[:-1]
        if objective:
            self._close(_Certificate(edges, multipliers / objective, of_objective=True))
            return True
        self._open[edges[found[:count] > 0]] = False
        self._hold_equalities(rows[found[count:-1] > 0])
        closed = edges[~self._open[edges]]
        face.pinned[closed] = True
        self._close(_Certificate(closed, multipliers, of_objective=False))
        return bool(len(closed))

    def _close(self, certificate: _Certificate) -> None:
        self._open[certificate.edges] = False
        self._certificates.append(certificate)

    def _hold_equalities(self, rows: Indices) -> bool:
        """Make owners of these rows, which cannot move, until no open edge moves any. Say whether one was needed."""
        face, held = self._face, False
        while len(rows) and len(edges := self._open.nonzero()[0]):
            speeds = abs(face.edges[:, rows][edges])
            edge, row = divmod(int(speeds.argmax()), len(rows))
            if not speeds[edge, row] > face.tolerances.poor_pivot:
                break
            self._exchange(edges[edge], rows[row])
            self._open[edges[edge]], held = False, True
        return held

    def _purify(self, edges: Indices, multipliers: Array, of_objective: bool) -> None:
        """Lower each basic row's multiplier to zero, or until an owner's is zero: then the two change places."""
        face, sides, zero = self._face, self._sides, self._arithmetic.number(0)
        levels = multipliers[face.owners[edges]]
        if not of_objective:
            edges, levels = edges[levels > 0], levels[levels > 0]
            costs = face.reduced_costs[edges] * sides[face.owners[edges]]
            if not len(edges) or not (scale := (-costs / levels).max()) > 0:
                return
            multipliers, levels = multipliers * scale, np.maximum(costs + scale * levels, zero)
        basic = multipliers > 0
        basic[face.owners] = False
        for row in np.flatnonzero(basic).tolist():
            rates = face.edges[edges, row] * sides[face.owners[edges]] * sides[row]
            falling, length = np.flatnonzero(rates < -face.tolerances.fair_pivot), multipliers[row]
            lengths = (levels[falling] + face.tolerances.dual) / -rates[falling]
            if len(falling) and lengths[first := lengths.argmin()] < length:
                stop = falling[first]
                length = levels[stop] / -rates[stop]
                self._exchange(edges[stop], row)
                levels = np.maximum(levels + length * rates, zero)
                levels[stop] = multipliers[row] - length
            else:
                levels = np.maximum(levels + length * rates, zero)
