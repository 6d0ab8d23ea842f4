"""The clique table: which literals exclude each other, by a packing row, by a knapsack row, or by probing.

The binary terms of each inequality are kept heaviest first, so those that one of them excludes are a prefix.
"""

import numpy as np

from chubanov_engine.integer.problem import BY_BOUNDS, Effort, Model, Presolved
from chubanov_engine.integer.problem.ends import column_of, opposite, sign_of
from chubanov_engine.integer.problem.model import CliqueDerivation
from chubanov_engine.integer.propagation.implications import Implications, lifted, probes_of
from chubanov_engine.integer.propagation.inequalities import Inequalities
from chubanov_engine.numbers.groups import expanded
from chubanov_engine.numbers.rationals import ONE, Floats, Indices, Mask

_NOISE = 1e-12
_MARGIN = 1e-7  # of a slack, by which two weights must pass it
_WORK_OF_A_LOOKUP, _WORK_OF_A_LITERAL = 15.0, 0.01


class CliqueTable:
    """Literals are numbered as the problem's ends."""

    def __init__(self, model: Model, problem: Presolved, implications: Implications, effort: Effort) -> None:
        self._model, self._problem, self._effort = model, problem, effort
        self.probe = probes_of(model, problem, effort)
        self.inequalities = each = Inequalities(problem, ~problem.is_extreme & ~problem.is_cut)
        domain, size = problem.domain, len(problem.domain)
        products = each.weights * domain[each.ends]
        slacks = -each.sides - each.total(products) + _NOISE * (each.total(abs(products)) + abs(each.sides))
        terms = np.flatnonzero(problem.is_binary[each.ends] & np.isfinite(slacks)[each.owners])
        shares = np.minimum(each.weights[terms] / np.maximum(slacks, 1e-300)[each.owners[terms]], 1.5)
        order = np.lexsort((-shares, each.owners[terms]))
        terms, shares = terms[order], shares[order]
        self._owners, self._literals = each.owners[terms], each.ends[terms]  # these and the next two are by term
        self._firsts = np.searchsorted(self._owners, self._owners)
        self._stops = np.searchsorted(4.0 * self._owners - shares, 4.0 * self._owners - (1 + _MARGIN - shares))
        live = np.flatnonzero(self._stops - self._firsts > (np.arange(len(terms)) < self._stops))
        self._terms = live[np.argsort(self._literals[live], kind="stable")]
        self._term_starts = np.searchsorted(self._literals[self._terms], np.arange(size + 1))

        premises, implied, _ = implications.within(problem)
        is_edge = problem.is_binary[premises] & problem.is_binary[implied]
        ends = premises[is_edge], opposite(implied[is_edge])
        edges = np.unique(np.concatenate([ends[0] * size + ends[1], ends[1] * size + ends[0]]))
        self._probed, self._probed_starts = edges % max(size, 1), np.searchsorted(edges, np.arange(size + 1) * size)
        self.has_conflicts: Mask = np.diff(self._term_starts) + np.diff(self._probed_starts) > 0
        self._marks = np.zeros(size, dtype=bool)

    def by_rows(self, literal: int) -> tuple[Indices, Indices]:
        """The literals that rows let it exclude, itself perhaps too, each with the inequality."""
        terms = self._terms[self._term_starts[literal] : self._term_starts[literal + 1]]
        _, places = expanded(self._firsts[terms], self._stops[terms] - self._firsts[terms])
        self._effort.work += _WORK_OF_A_LOOKUP + _WORK_OF_A_LITERAL * len(places)
        return self._literals[places], self._owners[places]

    def excludes(self, literal: int, candidates: Indices, excluded: Indices | None = None) -> Mask:
        """Which of some literals of other columns it excludes: by rows or by probing, or else as given."""
        if excluded is None:
            probed = self._probed[self._probed_starts[literal] : self._probed_starts[literal + 1]]
            excluded = np.concatenate([self.by_rows(literal)[0], probed])
        self._marks[excluded] = True
        self._marks[literal] = self._marks[opposite(literal)] = False
        found = self._marks[candidates]
        self._marks[excluded] = False
        return found

    def inequalities_within(self, clique: Indices) -> Indices:
        """Those that have no other terms."""
        owners, counts = np.unique(self._owners[self._terms_of(clique)[1]], return_counts=True)
        return np.compress(counts == self.inequalities.lengths[owners], owners)

    def truth(self, values: Floats) -> Floats:
        """An LP's value of every literal."""
        return np.where(self._problem.is_binary, np.column_stack([values, -values]).ravel() - self._problem.domain, 0.0)

    def derivation(self, clique: Indices) -> CliqueDerivation | None:
        """The row that says that at most one is true. Rows for what probing found are drafted on the way."""
        reasons, each = self._reasons(clique), self.inequalities
        is_open = (reasons < 0) & (reasons.T < 0) & ~np.eye(len(clique), dtype=bool)
        used = np.unique(reasons[reasons >= 0])
        rows, upper = each.rows[used].tolist(), (each.signs[used] < 0).tolist()
        for member in np.argsort(-is_open.sum(axis=1), kind="stable").tolist():
            if is_open[member].any() and (number := self._draft_star(clique, member, is_open)) is not None:
                rows.append(number)
                upper.append(False)
        if is_open.any():
            return None
        literals = self._problem.given_ends[clique].tolist()
        terms, lower = {column_of(k): -sign_of(k) for k in literals}, -1 - sum(self._model.bounds[k] for k in literals)
        return CliqueDerivation(terms, lower, np.array(rows, dtype=np.intp), np.array(upper, dtype=bool))

    def _terms_of(self, clique: Indices) -> tuple[Indices, Indices]:
        members, places = expanded(self._term_starts[clique], self._term_starts[clique + 1] - self._term_starts[clique])
        return members, self._terms[places]

    def _reasons(self, clique: Indices) -> Indices:
        """For each pair, in one order or the other, an inequality that parts them. Those with most members go first."""
        members, terms = self._terms_of(clique)
        order = np.argsort(terms)
        members, terms = members[order], terms[order]
        firsts, owners = terms.searchsorted(self._firsts[terms]), self._owners[terms]
        lasts = np.minimum(terms.searchsorted(self._stops[terms]), np.arange(len(terms)))
        lighter, heavier = expanded(firsts, lasts - firsts)
        order = np.argsort((owners.searchsorted(owners, "right") - firsts)[lighter], kind="stable")
        one, other = members[lighter[order]], members[heavier[order]]
        reasons = np.full((len(clique), len(clique)), -1)
        reasons[np.minimum(one, other), np.maximum(one, other)] = owners[lighter[order]]
        self._effort.work += 10 * _WORK_OF_A_LOOKUP + 10 * _WORK_OF_A_LITERAL * len(order)
        return reasons

    def _draft_star(self, clique: Indices, member: int, is_open: Mask) -> int | None:
        """A row by which one member excludes as many of its open partners as propagation from it does."""
        model, given, partners = self._model, self._problem.given_ends, np.flatnonzero(is_open[member])
        true, known = self.probe(int(clique[member])).explain(opposite(clique[partners]).tolist())
        partners = partners[[opposite(k) in known for k in given[clique[partners]].tolist()]]
        if not len(partners):
            return None
        is_open[member, partners] = is_open[partners, member] = False
        literals = given[clique[partners]].tolist()
        terms, lower = {column_of(k): -sign_of(k) for k in literals}, sum(model.bounds[opposite(k)] for k in literals)
        row = lifted(model, terms, lower, ONE * len(literals), int(given[clique[member]]), true, BY_BOUNDS)
        number = model.draft(row)
        del model.rows[number]
        return number
