"""Clique merging (Achterberg, Bixby, Gu, Rothberg and Weninger, 2020): one long packing row in place of short ones."""

import numpy as np

from chubanov_engine.integer.problem import Budget, Effort, Model, Presolved, tuning
from chubanov_engine.integer.propagation.cliques import CliqueTable
from chubanov_engine.integer.propagation.implications import NO_IMPLICATIONS
from chubanov_engine.numbers.rationals import Indices, Mask


def merge_cliques(model: Model, problem: Presolved, effort: Effort) -> bool:
    """Says whether a row was replaced."""
    table = CliqueTable(model, problem, NO_IMPLICATIONS, effort)
    each, budget, made = table.inequalities, Budget(effort, tuning.MERGING), []
    is_live = _packing_rows(table, problem)
    with budget:
        for first in np.flatnonzero(is_live)[np.argsort(-each.lengths[is_live], kind="stable")].tolist():
            if budget.left < 0:
                break
            if not is_live[first]:
                continue
            effort.tick()
            clique = _extended(table, each.ends[each.starts[first] : each.starts[first + 1]], is_live)
            within = table.inequalities_within(clique)
            within = within[is_live[within]]
            numbers = [number for number in each.rows[within].tolist() if model.rows[number].is_whole]
            if len(numbers) > 1 and (derivation := table.derivation(clique)) is not None:
                made.append(model.draft(derivation))
                for number in numbers:
                    del model.rows[number]
                is_live[within] = False
                budget.earn(tuning.MERGED_ROW * len(numbers))
    model.publish(made)
    return bool(made)


def _packing_rows(table: CliqueTable, problem: Presolved) -> Mask:
    """The inequalities that say just that at most one of some literals is true, and are all that their row says."""
    each = table.inequalities
    slacks = -each.sides - each.total(each.weights * problem.domain[each.ends])
    is_odd = (each.weights != 1) | ~problem.is_binary[each.ends] | (abs(problem.domain[each.ends]) > 1)
    is_alone = np.bincount(each.rows, minlength=1)[each.rows] == 1
    packing: Mask = (each.total(is_odd) == 0) & (slacks == 1) & (each.lengths > 1) & is_alone
    return packing


def _extended(table: CliqueTable, row: Indices, is_live: Mask) -> Indices:
    """Greedily, by the literal that shares the most live rows with the members."""
    clique, candidates, shared = row.tolist(), None, np.zeros(0)
    for count, literal in enumerate(clique, 1):  # it grows meanwhile
        excluded, inequalities = table.by_rows(literal)
        if candidates is None:
            candidates = np.unique(excluded)
            shared = np.zeros(len(candidates))
        kept = table.excludes(literal, candidates, excluded)
        candidates, shared = candidates[kept], shared[kept]
        if not len(candidates):
            break
        shared += table.excludes(literal, candidates, excluded[is_live[inequalities]])
        if count == len(clique):
            clique.append(int(candidates[shared.argmax()]))
    return np.array(clique, dtype=np.intp)
