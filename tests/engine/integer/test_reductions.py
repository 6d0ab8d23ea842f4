"""No cut or reduction removes an integer point, by enumeration."""

import math
from collections import Counter

import pytest

import chubanov
from chubanov_engine.integer.heuristics.mip import MipHeuristic
from chubanov_engine.integer.presolve import rows
from chubanov_engine.integer.presolve.probing import Prober
from chubanov_engine.integer.problem.model import Model
from chubanov_engine.integer.search import root
from chubanov_engine.integer.search.root import Root
from chubanov_engine.integer.separation.separator import Separator
from integer_programs import awkward_program, begin_at, conflicts, feasible_slices, knapsacks, outages, schedule

pytestmark = pytest.mark.filterwarnings("ignore::chubanov.ChubanovWarning")
SEPARATORS = ["implied bound", "cover", "clique", "rounding", "duals", "gomory"]
KINDS = {*SEPARATORS, "rounded row", "big M", "probing", "lifting", "merging", "combination"}


@pytest.fixture
def proved(monkeypatch):
    """Counts, by kind, the rows that reach a proof. Every solve probes and cuts, with no point from HiGHS to help."""
    kinds, numbers, counts, doing = {}, {}, Counter(), [None]
    draft, publish, select = Model.draft, Model.publish, Separator._selected
    begin_at("thorough", monkeypatch)
    monkeypatch.setattr(MipHeuristic, "_take", lambda self, _: [])

    def labelled(function, kind):
        def wrapped(*arguments):
            doing.append(kind)
            try:
                result = function(*arguments)
            finally:
                doing.pop()
            if hasattr(result, "terms"):
                kinds[id(result.terms)] = result, kind
            return result

        return wrapped

    def drafting(model, cut):
        number = draft(model, cut)
        numbers[model, number] = kinds.get(id(cut.terms), (None, doing[-1]))[1]
        return number

    def publishing(model, wanted):
        publish(model, wanted)
        counts.update(numbers.pop((model, number), None) for number in model._remembered)

    def selecting(separator, offers):
        return ((kind, labelled(derive, SEPARATORS[kind])) for kind, derive in select(separator, offers))

    for owner, name, kind in [
        (Prober, "_impose", "probing"),
        (Prober, "_strengthen", "lifting"),
        (rows, "_rounded", "rounded row"),
        (rows, "_clipped", "big M"),
        (root, "merge_cliques", "merging"),
    ]:
        monkeypatch.setattr(owner, name, labelled(getattr(owner, name), kind))
    monkeypatch.setattr(Model, "draft", drafting)
    monkeypatch.setattr(Model, "publish", publishing)
    monkeypatch.setattr(Separator, "_selected", selecting)
    return counts


def problems(count):
    for seed in range(count):
        yield from (schedule(seed), outages(seed))
        yield from (knapsacks(seed, items=7, flow=seed % 2), conflicts(seed), *map(awkward_program, (seed, -seed - 1)))


def test_no_row_or_bound_removes_an_integer_point(proved, monkeypatch):
    """Each is held against every point that the cutoff allows at the time, without a look at its proof."""
    claims, draft, combine, reduce = [], Model.draft, Model.add_combination, Root.presolve

    def combining(model, row, *reasons, like):
        claims.extend((dict(row.terms(sign)), side, model.incumbent.cutoff) for sign, side in row.sides())
        proved["combination"] += 1
        combine(model, row, *reasons, like=like)

    def drafting(model, cut):
        claims.append((dict(cut.terms), cut.lower, model.incumbent.cutoff))
        return draft(model, cut)

    def reducing(self, stage):
        presolved, model = reduce(self, stage), self._model
        bounds = ((k, bound) for k, bound in enumerate(model.bounds) if bound is not None)
        bounds = ((k, bound) for k, bound in bounds if not model.is_assumed[k // 2])
        claims.extend(({k // 2: -1 if k % 2 else 1}, bound, model.incumbent.cutoff) for k, bound in bounds)
        return presolved

    monkeypatch.setattr(Model, "draft", drafting)
    monkeypatch.setattr(Model, "add_combination", combining)
    monkeypatch.setattr(Root, "presolve", reducing)
    for problem in problems(25):
        claims.clear()
        if chubanov.solve(problem, symmetry=False).status == "unbounded":
            continue
        names, sign = list(problem.variables), -1 if problem.sense == "max" else 1
        costs = [sign * problem.objective.get(name, 0) for name in names]
        for point, least, most in feasible_slices(problem):
            for x in {max(least, -(10**30)), min(most, 10**30)} - {math.inf, -math.inf}:
                values = [point.get(name, x) for name in names]
                objective = sum(cost * value for cost, value in zip(costs, values, strict=True))
                for terms, lower, cutoff in claims:
                    if cutoff is None or objective <= cutoff:
                        assert sum(weight * values[column] for column, weight in terms.items()) >= lower
    assert set(proved) >= KINDS
