"""Implied bounds: what probing found to follow from a literal, interpolated between its column's two values.

Literals that exclude each other, and move the same bound, share one cut: its rise is at least the sum of their gains.
"""

import numpy as np

from chubanov_engine.integer.problem import BY_BOUNDS, Derivation, Model, Presolved
from chubanov_engine.integer.problem.ends import column_of, is_upper, opposite, sign_of
from chubanov_engine.integer.proof.log import exact_multipliers
from chubanov_engine.integer.proof.steps import Side
from chubanov_engine.integer.propagation.cliques import CliqueTable
from chubanov_engine.integer.propagation.implications import Implications, lifted
from chubanov_engine.integer.separation.point import Candidates
from chubanov_engine.numbers.groups import least_of_each
from chubanov_engine.numbers.rationals import ONE, ZERO, Floats, Indices

_LEAST_VIOLATION = 0.01
_MOST_CUTS = 200
_MOST_LITERALS = 6  # in one cut
_WORK_OF_A_LITERAL = 100.0


class ImpliedBounds:
    def __init__(self, model: Model, problem: Presolved, implications: Implications, table: CliqueTable) -> None:
        self._model, self._problem, self._table = model, problem, table
        literals, ends, values = implications.within(problem)
        gains = values - problem.domain[ends]
        kept = np.flatnonzero(np.isfinite(gains) & (gains > 1e-6))
        kept = kept[np.argsort(ends[kept], kind="stable")]
        self._literals, self._ends, self._gains = literals[kept], ends[kept], gains[kept]
        self._starts = np.searchsorted(self._ends, np.arange(len(problem.domain) + 1))

    def separate(self, values: Floats) -> Candidates:
        from scipy.sparse import csr_array

        rises = np.column_stack([values, -values]).ravel() - self._problem.domain
        violations = rises[self._literals] - rises[self._ends] / self._gains
        alone = np.flatnonzero(violations > _LEAST_VIOLATION)
        cuts = [*alone[np.argsort(-violations[alone])[:_MOST_CUTS], None], *self._shared(rises)]
        lengths = np.fromiter(map(len, cuts), np.intp, len(cuts))
        members, owners = np.concatenate([alone[:0], *cuts]), np.repeat(np.arange(len(cuts)), lengths)
        terms = np.append(self._literals[members], self._ends[members[np.cumsum(lengths) - 1]])
        weights, owners = np.append(-self._gains[members], np.ones(len(cuts))), np.append(owners, np.unique(owners))
        entries = weights * np.where(is_upper(terms), -1, 1)
        normals = csr_array((entries, (owners, column_of(terms))), (len(cuts), len(values)))
        depths = -np.bincount(owners, weights * rises[terms], len(cuts)).astype(np.float64)
        work = _WORK_OF_A_LITERAL * lengths.astype(np.float64)
        return Candidates(normals, depths, work, lambda index: self._cut(cuts[index]))

    def _shared(self, rises: Floats) -> list[Indices]:
        """For a bound of a column that is not binary, the implications of some literals that exclude each other."""
        pushes = self._gains * rises[self._literals]
        strongest = least_of_each(self._ends, -pushes)
        ends = self._ends[strongest]
        totals = np.bincount(self._ends, pushes, len(rises))[ends]
        hopes = (totals - np.maximum(rises[ends], pushes[strongest])) / self._gains[strongest]
        hopeful = np.flatnonzero((hopes > _LEAST_VIOLATION) & ~self._problem.is_binary[ends])
        cuts = []
        for k in ends[hopeful[np.argsort(-hopes[hopeful])[:_MOST_CUTS]]].tolist():
            rest, chosen = np.arange(self._starts[k], self._starts[k + 1]), list[int]()
            rest = rest[np.lexsort((-self._gains[rest], -pushes[rest]))]
            while len(rest) and len(chosen) < _MOST_LITERALS:
                chosen.append(rest[0])
                rest = rest[self._table.excludes(int(self._literals[rest[0]]), self._literals[rest])]
            if len(chosen) > 1 and pushes[chosen].sum() - rises[k] > _LEAST_VIOLATION * self._gains[chosen].max():
                cuts.append(np.array(chosen))
        return cuts

    def _cut(self, implications: Indices) -> Derivation | None:
        """The literals come in one at a time. Where one is true, propagation must find those before it false."""
        model, given, k = self._model, self._problem.given_ends, int(self._ends[implications[0]])
        bound, old = int(given[k]), model.bound(given[k])
        cut: Derivation | None = None
        excluded: list[int] = []
        for literal in self._literals[implications].tolist():
            true, known = self._table.probe(literal).explain([k, *excluded])
            if known[bound] > old and all(each in known for each in given[excluded].tolist()):
                terms, lower, false = {column_of(bound): sign_of(bound)}, old, BY_BOUNDS
                if cut is not None:
                    del model.rows[number := model.draft(cut)]
                    terms, lower, false = dict(cut.terms), cut.lower, Side(exact_multipliers({number: ONE}), ZERO)
                cut = lifted(model, terms, lower, known[bound] - old, int(given[literal]), true, false)
                excluded.append(opposite(literal))
        return cut
