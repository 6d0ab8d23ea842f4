"""Implied bounds: what probing found to follow from a literal, interpolated between its column's two values."""

import numpy as np

from chubanov_engine.integer.problem.model import BY_BOUNDS, Derivation, Model
from chubanov_engine.integer.problem.presolved import Presolved
from chubanov_engine.integer.propagation.implications import Explainer, Implications, lifted, sign_of
from chubanov_engine.integer.separation.candidates import Candidates
from chubanov_engine.numbers.rationals import Floats

_LEAST_VIOLATION = 0.01
_MOST_CUTS = 200
_WORK_OF_A_CUT = 60.0


class ImpliedBounds:
    def __init__(self, model: Model, problem: Presolved, implications: Implications, explainer: Explainer) -> None:
        self._model, self._problem, self._explainer = model, problem, explainer
        self._literals, self._bounds, values = implications.within(problem)
        self._gains = values - problem.domain[self._bounds]
        kept = np.isfinite(self._gains) & (self._gains > 1e-6)
        self._literals, self._bounds, self._gains = self._literals[kept], self._bounds[kept], self._gains[kept]

    def separate(self, values: Floats) -> Candidates:
        from scipy.sparse import csr_array

        rises = np.column_stack([values, -values]).ravel() - self._problem.domain
        violations = rises[self._literals] - rises[self._bounds] / self._gains
        chosen = np.flatnonzero(violations > _LEAST_VIOLATION)
        chosen = chosen[np.argsort(-violations[chosen])[:_MOST_CUTS]]
        pairs, count = np.column_stack([self._literals[chosen], self._bounds[chosen]]), len(chosen)
        entries = np.column_stack([-np.ones(count), 1 / self._gains[chosen]]) * (1 - 2 * (pairs & 1))
        normals = csr_array((entries.ravel(), pairs.ravel() >> 1, 2 * np.arange(count + 1)), (count, len(values)))
        work = np.full(count, _WORK_OF_A_CUT)
        return Candidates(normals, violations[chosen], work, lambda index: self._cut(*pairs[index].tolist()))

    def _cut(self, literal: int, k: int) -> Derivation | None:
        true, known = self._explainer.explain(literal, [k])
        literal, k = self._problem.given_bounds[[literal, k]].tolist()
        old = self._model.bounds[k]
        if not known[k] > old:
            return None
        return lifted(self._model, {k >> 1: sign_of(k)}, old, known[k] - old, literal, true, BY_BOUNDS)
