import io
import multiprocessing
import pickle
import sys
import threading
from concurrent.futures import CancelledError, Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction

import gmpy2
import pyomo.environ as pyo
import pytest

import chubanov
from chubanov import ModelError, OptionError, Problem, Solution, Variable
from chubanov_engine.lp import driver
from models import FORMS, changed, in_pulp, in_pyomo, workshop
from support import CASES, case_problem

SPOILED = Problem._from_data(replace(Problem(variables=["x"])._data, upper=[1.5]))  # the check refuses a float
ODD_CONTEXT = {
    "precision": 5,
    "round": gmpy2.RoundUp,
    "emax": 9,
    "emin": -9,
    "rational_division": True,
    **dict.fromkeys(("trap_inexact", "trap_overflow", "trap_underflow", "trap_divzero", "trap_invalid"), True),
}


def numbers(solution):
    parts = ("values", "duals", "reduced_costs", "slacks", "farkas", "ray")
    return solution.status, solution.objective, [dict(getattr(solution, part) or {}) for part in parts]


def everything(solution):
    """All that can be asked of a solution."""
    found = [numbers(solution), str(solution), repr(solution), solution._repr_html_(), repr(solution.values)]
    if solution.status == "optimal":
        found += [dict(solution.cost_ranges), dict(solution.limit_ranges), repr(solution.cost_ranges)]
    if solution.status == "infeasible":
        found += [solution.conflict().gap, str(solution.conflict())]
    return found


def process_pool():
    return ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))


@pytest.fixture(scope="module")
def sweep():
    """200 scenarios, of which the first few are infeasible, and what a plain loop makes of them."""
    problems = [workshop(Fraction(k - 5, 8)) for k in range(200)]
    expected = [numbers(chubanov.solve(problem)) for problem in problems]
    assert len({objective for _, objective, _ in expected}) == 196
    return problems, expected


def test_a_sweep_in_a_loop(sweep):
    assert list(map(numbers, chubanov.solve_many(sweep[0]))) == sweep[1]


@pytest.mark.parametrize("make_pool", [lambda: ThreadPoolExecutor(4), process_pool], ids=["threads", "processes"])
def test_a_sweep_on_a_pool(sweep, make_pool):
    with make_pool() as pool:
        *solutions, failure = chubanov.solve_many([*sweep[0], SPOILED], executor=pool)
    assert (list(map(numbers, solutions)), type(failure)) == (sweep[1], chubanov.ProofError)
    assert (solutions[0].conflict().gap, solutions[85].limit_ranges["time"]) == (Fraction(5, 8), (5, 40))


def test_a_sweep_on_dask(sweep):
    distributed = pytest.importorskip("distributed", reason="Dask is not installed")
    settings = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0", "dashboard": False},
    }
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster,
        cluster.get_client() as client,
    ):
        *solutions, failure = chubanov.solve_many([*sweep[0], SPOILED], executor=client.get_executor())
        with pytest.raises(OptionError, match=r"client\.get_executor\(\)"):
            chubanov.solve_many([], executor=client)
    assert (list(map(numbers, solutions)), type(failure)) == (sweep[1], chubanov.ProofError)


def test_models_of_every_kind_go_to_other_processes_and_keep_their_objects():
    models = [in_pyomo(workshop()), "plan.lp", in_pulp(workshop(12)), in_pyomo(workshop(-1))]
    with process_pool() as pool:
        first, failure, second, third = chubanov.solve_many(models, executor=pool, start="highs")
    assert (first.values[models[0].chairs], models[0].chairs.value) == (Fraction(27, 7), None)
    assert (first.limit_ranges[models[0].time], first.stats.start) == ((5, 40), "highs")
    assert (type(failure), "chubanov.read" in str(failure)) == (ModelError, True)
    assert (second.values[models[2].variablesDict()["chairs"]], third.farkas[models[3].wood] < 0) == (5, True)


def test_a_generator_may_change_one_model_between_yields():
    model = pyo.ConcreteModel()
    model.x = pyo.Var()
    model.goal = pyo.Objective(expr=model.x)
    scenarios = (model.x.setlb(level) or model for level in range(3))
    assert [solution.objective for solution in chubanov.solve_many(scenarios)] == [0, 1, 2]


class Backwards(Executor):
    """Waits for three tasks, then finishes them last to first; the second is lost. After that it is broken."""

    def __init__(self):
        self.tasks = []

    def submit(self, function, *arguments):
        if len(self.tasks) == 3:
            raise RuntimeError("broken")
        self.tasks.append((Future(), function(*arguments)))
        if len(self.tasks) == 3:
            self.tasks[2][0].set_result(self.tasks[2][1])
            self.tasks[1][0].set_exception(OSError("lost"))
            self.tasks[0][0].set_result(self.tasks[0][1])
        return self.tasks[-1][0]


def test_the_order_survives_a_lost_worker_and_a_broken_pool():
    results = chubanov.solve_many(map(workshop, range(4)), executor=Backwards())
    assert [each.objective if isinstance(each, Solution) else str(each) for each in results] == [0, "lost", 4, "broken"]


def test_an_interruption_stops_the_loop_and_keeps_what_is_finished(monkeypatch):
    calls, solve = [], driver.solve

    def second_is_interrupted(*given):
        calls.append(given)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return solve(*given)

    monkeypatch.setattr(driver, "solve", second_is_interrupted)
    statuses = [solution.status for solution in chubanov.solve_many([workshop()] * 4)]
    assert (statuses, len(calls)) == (["optimal", "interrupted", "interrupted", "interrupted"], 2)


def test_an_interruption_cancels_what_waits_on_an_executor():
    class Stuck(Executor):
        def submit(self, *_):
            if futures:
                raise KeyboardInterrupt
            futures.append(Future())
            return futures[0]

    futures = []
    statuses = [solution.status for solution in chubanov.solve_many([workshop()] * 2, executor=Stuck())]
    assert (statuses, futures[0].cancelled()) == (["interrupted"] * 2, True)


def test_progress_is_on_request(capsys, monkeypatch):
    problems = [SPOILED, *[Problem()] * 29]
    chubanov.solve_many(problems)
    assert capsys.readouterr() == ("", "")
    chubanov.solve_many(problems, progress=True)
    assert capsys.readouterr() == ("", "".join(f"{done} of 30 done, 1 failed\n" for done in range(3, 31, 3)))
    monkeypatch.setattr(sys, "stderr", type("Terminal", (io.StringIO,), {"isatty": lambda _: True})())
    chubanov.solve_many(problems[1:3], progress=True)
    assert sys.stderr.getvalue() == "1 of 2 done\r2 of 2 done\r2 of 2 done\n"


def test_bad_arguments_are_refused_before_any_solve():
    assert chubanov.solve_many([]) == []
    for single in (*(form(workshop()) for form in FORMS.values()), "plan.lp", {"a": workshop()}):
        with pytest.raises(ModelError, match="iterable of models"):
            chubanov.solve_many(single)
    with pytest.raises(OptionError, match="must be a concurrent"):
        chubanov.solve_many([workshop()], executor=4)
    with pytest.raises(OptionError, match="unknown option 'strat'"):
        chubanov.solve_many([workshop()], strat="none")


@pytest.mark.parametrize(
    "wood", [Fraction(10**5000 + 1, 10**4999), Fraction(-1, 10**5000 + 1)], ids=["optimal", "infeasible"]
)
def test_huge_numbers_pickle(wood):
    problem = workshop(wood)
    solution = chubanov.solve(problem, trace=True)
    expected = everything(solution)
    problem_copy, copy = pickle.loads(pickle.dumps((problem, solution)))
    assert (problem_copy == problem, everything(copy) == expected, copy.trace == solution.trace) == (True, True, True)
    assert chubanov.solve(problem, previous=copy).stats.start == "previous"


@pytest.mark.parametrize("form", FORMS)
def test_solutions_ranges_and_conflicts_pickle_without_their_models(form):
    optimal, infeasible = (chubanov.solve(FORMS[form](workshop(wood))) for wood in (10, -1))
    size, expected = len(pickle.dumps(optimal)), everything(optimal)
    assert len(pickle.dumps(optimal)) == size
    copy, ranges, conflict = pickle.loads(pickle.dumps((optimal, optimal.cost_ranges, infeasible.conflict())))
    assert (everything(copy), ranges, str(conflict)) == (expected, optimal.cost_ranges, str(infeasible.conflict()))


def from_file_to_answers(problem, folder):
    """Write, read, solve, save, load, verify and question one model."""
    changed(problem, variables={"extra": Variable(0.1, 1 / 3)}).write(folder / "p.mps")
    problem = chubanov.read(folder / "p.mps")
    solution = chubanov.solve(problem)
    solution.save(folder / "s.json")
    chubanov.verify(problem, Solution.load(folder / "s.json"))
    return everything(pickle.loads(pickle.dumps(solution))), solution.stats.precision_bits


def near_parallel(digits):
    return Problem(
        sense="max",
        objective={"x": 1},
        variables=["x", "y"],
        constraints={"a": ({"x": 1, "y": -1}, None, 1), "b": ({"x": -1, "y": 1 + Fraction(1, 10**digits)}, None, 1)},
    )


def test_threads_disturb_neither_each_other_nor_the_callers_context(tmp_path_factory):
    names = ["tiny-gap-infeasible", "huge-coefficient-1e400", "fraction-sevenths-sum", "unbounded-plain"]
    problems = [near_parallel(20), near_parallel(80), *(case_problem(CASES[name]) for name in names)]
    expected = [from_file_to_answers(problem, tmp_path_factory.mktemp("alone")) for problem in problems]
    assert len({bits for _, bits in expected if bits > 53}) >= 2  # so that threads work at different precisions

    def in_an_odd_context(problem, folder):
        with gmpy2.context(**ODD_CONTEXT):
            before = repr(gmpy2.get_context())
            found = from_file_to_answers(problem, folder)
            return found, repr(gmpy2.get_context()) == before

    folders, interval = [tmp_path_factory.mktemp("thread") for _ in problems * 2], sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    try:
        with gmpy2.context(precision=7), ThreadPoolExecutor(5) as pool:
            found = list(pool.map(in_an_odd_context, problems * 2, folders))
            assert gmpy2.get_context().precision == 7
    finally:
        sys.setswitchinterval(interval)
    assert found == [(each, True) for each in expected * 2]


@pytest.mark.parametrize("form", FORMS)
def test_many_solves_and_the_log_in_an_odd_context(form, capsys):
    model = FORMS[form](workshop(Fraction(101, 10)))
    expected = everything(chubanov.solve(model))
    with gmpy2.context(**ODD_CONTEXT):
        before = repr(gmpy2.get_context())
        assert everything(chubanov.solve_many([model])[0]) == expected
        chubanov.solve(workshop(11), log=True)
        assert repr(gmpy2.get_context()) == before
    assert capsys.readouterr().out.endswith("123/7  (about 17.5714285714)\n")


def test_threads_may_share_a_problem_and_a_solution():
    problem = workshop()
    shared, expected = chubanov.solve(problem), everything(chubanov.solve(problem))
    with ThreadPoolExecutor(4) as pool:
        solutions = chubanov.solve_many([problem] * 8, executor=pool)
        assert list(pool.map(everything, [shared] * 8 + solutions)) == [expected] * 16


def test_a_shutdown_that_cancels_ends_the_wait():
    gate = threading.Event()

    class Closing(ThreadPoolExecutor):
        def submit(self, *call):
            futures.append(super().submit(*call))
            if len(futures) == 4:
                threading.Timer(0.1, lambda: (self.shutdown(wait=False, cancel_futures=True), gate.set())).start()
            return futures[-1]

    futures = []
    with Closing(1) as executor:
        executor.submit(gate.wait)
        results = chubanov.solve_many([Problem(variables=["x"])] * 3, executor=executor)
    assert [type(result) for result in results] == [CancelledError] * 3
