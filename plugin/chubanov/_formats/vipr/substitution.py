"""A proof in changed variables, as one about the model as given.

The change is linear and whole both ways. So every line can be put back into the given variables, and its rule still
holds with the same multipliers.
"""

from functools import lru_cache

from gmpy2 import mpq

from chubanov._formats.vipr.lines import Line, terms
from chubanov._formats.vipr.model import Model
from chubanov._proof.integer.substitution import Change
from chubanov_engine.numbers.rationals import Rational

_KEPT_SUMS = 1000


class Rewriter:
    def __init__(self, change: Change) -> None:
        self._change = change
        self._given = lru_cache(_KEPT_SUMS)(self._given_terms)

    def changed_model(self, given: Model) -> Model:
        """Its lines stand for the given model's, and have their numbers."""
        model = Model(self._change.data)
        bounds = [(given.bounds[2 * column], given.bounds[2 * column + 1]) for column in sorted(given.data.integers)]
        for row, limits in enumerate(bounds, len(given.limits)):
            model.limits[row] = (limits[0] and Line(""), limits[1] and Line(""))
        pairs = zip(model.limits, [*given.limits, *bounds], strict=True)
        for new, old in [
            *zip(model.bounds, given.bounds, strict=True),
            *(pair for each in pairs for pair in zip(*each, strict=True)),
        ]:
            if new is not None and old is not None:
                new.index = old.index
        return model

    def head(self, head: str) -> str:
        sense, limit, text = head.split(" ", 2)
        text, move = ("OBJ", self._change.offset) if text == "OBJ" else self._given(text)
        return f"{sense} {mpq(limit) + move} {text}"

    def _given_terms(self, text: str) -> tuple[str, Rational]:
        words = text.split()
        given, move = self._change.in_given_variables(zip(map(int, words[1::2]), map(mpq, words[2::2]), strict=True))
        return terms(list(given), given.values()), move
