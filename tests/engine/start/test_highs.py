"""Which of HiGHS's methods guesses the basis, and what the user sees meanwhile."""

import re
from fractions import Fraction

import highspy
import pytest

import chubanov
from chubanov_engine.numbers.run import Listener, Run
from chubanov_engine.start import highs
from chubanov_engine.start.guess import FloatProgram
from random_programs import STATUSES, random_problem, transport_problem
from support import needs_public_data, netlib_optimum, netlib_path

pytestmark = pytest.mark.filterwarnings("ignore:the model is proved infeasible by only")


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(highs, "_patience", lambda program, earlier: 1)


def test_a_slow_simplex_method_gives_way_to_the_interior_point_method(impatient):
    problem = transport_problem(20, 30)
    first, second = chubanov.solve(problem), chubanov.solve(problem)
    assert (first.stats.highs_runs, first.stats.walks) == (2, 0)
    assert first.objective == chubanov.solve(problem, start="barrier").objective
    assert dict(first.values) == dict(second.values) and dict(first.duals) == dict(second.duals)


@pytest.mark.parametrize("status", STATUSES)
def test_every_status_is_proved_after_the_change_of_method(status, impatient):
    for seed in range(8):
        problem, optimum = random_problem(seed, status, size=14)
        solution = chubanov.solve(problem, start="highs")
        assert (solution.status, solution.objective) == (status, optimum)


@needs_public_data
def test_a_quadratic_assignment_relaxation_changes_method_by_itself():
    solution = chubanov.solve(chubanov.read(netlib_path("qap8")))
    assert (solution.objective, solution.stats.highs_runs) == (netlib_optimum("qap8"), 2)


def test_a_violation_within_the_default_tolerance_is_polished_away(monkeypatch):
    """Each pair has two profits a hundred-millionth apart, half of them each way."""
    profits = {f"{side}{k}": 1 + Fraction((side == "a") == (k % 2 == 0), 10**8) for k in range(80) for side in "ab"}
    rows = {f"r{k}": chubanov.Constraint({f"a{k}": 1, f"b{k}": 1}, upper=1) for k in range(80)}
    problem = chubanov.Problem(sense="max", objective=profits, variables=list(profits), constraints=rows)
    polished = chubanov.solve(problem)
    assert (polished.objective, polished.stats.rounds) == (80 + Fraction(80, 10**8), 1)
    monkeypatch.setattr(highs, "_polish", lambda *_: False)
    assert chubanov.solve(problem).stats.rounds > 1


class Watching(Listener):
    def __init__(self):
        self.lines, self._describe = [], None

    def progress(self, describe):
        if describe is None:
            self.lines.append(self._describe())
        self._describe = describe


def test_progress_tells_the_method_and_its_iterations_and_highs_prints_nothing(impatient, capfd):
    listener = Watching()
    highs.highs_guess(FloatProgram.of(transport_problem(20, 30)._data.program), None, Run(listener=listener))
    shown = re.fullmatch(r"highs, (interior-point|simplex) iteration \d+(, minimising at [0-9.]+)?", listener.lines[0])
    assert shown and (shown[2] or highspy.Highs().versionMinor() < 16), listener.lines
    assert capfd.readouterr() == ("", "")
