"""The proofs of real searches, as files: with every kind of cut, stopped early, and joined from workers."""

from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import pytest

import chubanov
from chubanov import Constraint, Problem, Variable
from chubanov._formats.vipr.tree import Tree
from chubanov_engine.integer.problem.model import Model
from chubanov_engine.integer.search import workers
from chubanov_engine.integer.separation.separator import Separator
from integer_models import INTEGER_CASES, integer_case
from integer_programs import awkward_program, begin_at, conflicts, knapsacks, schedule
from logic_programs import logic_program

pytestmark = pytest.mark.filterwarnings("ignore::chubanov.ChubanovWarning")


@pytest.fixture(autouse=True)
def every_cut_is_made_and_written(monkeypatch):
    """Otherwise a small model gets no cuts, and a file leaves out those that no leaf uses."""

    def written_too(derive):
        def write(tree, step):
            derive(tree, step)
            tree._ledger.write(tree._stated[tree._rows[step.row]].lower)

        return write

    begin_at("thorough", monkeypatch)
    for name in ("_cut", "_cover"):
        monkeypatch.setattr(Tree, name, written_too(getattr(Tree, name)))


def lines_of_a_space():
    """The fewest points that meet every line of the affine space of 27 points, of which 24 are kept."""
    points = [(k % 3, k // 3 % 3, k // 9) for k in range(24)]
    lines = [line for line in combinations(points, 3) if not any(sum(axis) % 3 for axis in zip(*line, strict=True))]
    return Problem(
        objective={str(point): 1 for point in points},
        variables={str(point): Variable(0, 1, True) for point in points},
        constraints={str(line): Constraint({str(point): 1 for point in line}, 1) for line in lines},
    )


def test_known_and_awkward_programs(assert_accepted):
    for problem in [*map(integer_case, INTEGER_CASES), *map(awkward_program, range(25))]:
        if (solution := chubanov.solve(problem)).status != "unbounded":
            assert_accepted(problem, solution)


def test_every_kind_of_cut(assert_accepted, monkeypatch):
    made, offered, proved, select, publish = {}, set(), set(), Separator._selected, Model.publish

    def tagged(number, kind):
        def derive(index):
            if cut := kind.derive(index):
                made[id(cut.lower)] = number, cut
            return cut

        offered.add(number)
        return kind._replace(derive=derive)

    def note(model, wanted):
        rows = [model.rows[number] for number in wanted]
        proved.update(made.get(id(row.lower), ["presolve"])[0] for row in rows)
        publish(model, wanted)

    monkeypatch.setattr(
        Separator,
        "_selected",
        lambda self, kinds: select(self, {number: tagged(number, kind) for number, kind in kinds.items()}),
    )
    monkeypatch.setattr(Model, "publish", note)
    for seed in range(16):
        for problem in (knapsacks(seed, items=12, flow=seed % 2), conflicts(seed), schedule(seed, 5, 7)):
            assert_accepted(problem, chubanov.solve(problem))
    assert (len(offered) >= 6, proved) == (True, {"presolve", *offered})


def test_a_search_that_stops_at_a_gap(assert_accepted):
    solution = chubanov.solve(problem := lines_of_a_space(), relative_gap=0.45)
    assert solution.status == "gap_limit"
    assert f"RTP range {solution.bound} {solution.objective}\n" in assert_accepted(problem, solution)


def test_a_proof_joined_from_workers(assert_accepted, monkeypatch):
    results, search_subtrees = [], workers.search_subtrees
    monkeypatch.setattr(workers, "FEWEST_NODES", 1)
    monkeypatch.setattr(workers, "search_subtrees", lambda job: results.append(search_subtrees(job)) or results[-1])
    with ThreadPoolExecutor(1) as executor:
        solution = chubanov.solve(problem := lines_of_a_space(), executor=executor)
    assert (solution.status, sum(bool(result.steps) for result in results) > 1) == ("optimal", True)
    assert_accepted(problem, solution)


def test_logic_within_bounds(assert_accepted):
    for problem in (logic_program(seed, bounded=True) for seed in range(25)):
        assert_accepted(problem, chubanov.solve(problem))
