"""Each subsolver alone, with no hand-over, against brute force."""

import itertools
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq

from chubanov_engine.lp.settings import SUBSOLVERS
from chubanov_engine.numbers.arithmetic import EXACT, FLOAT64, Mpfr
from chubanov_engine.numbers.run import OutOfTime, Run
from chubanov_engine.subsolver import newton, recurrent_perceptron, recurrent_simplex
from chubanov_engine.subsolver.asking import backed_by_chubanov
from chubanov_engine.subsolver.budget import Budget, Budgeted
from chubanov_engine.subsolver.cone import Blocked, Cone, Direction

BUDGETED = [name for name in SUBSOLVERS if name != "chubanov"]
DECIDING = [name for name in SUBSOLVERS if name != "kaczmarz"]
ARITHMETICS = pytest.mark.parametrize("arithmetic", [FLOAT64, Mpfr(128), EXACT], ids=lambda each: each.name)


def brute_force(rows):
    """Algorithm 1 of the December 2019 paper: is there a set I whose solution of A_I x = 1 has A x >= 1?"""
    subsets = (subset for size in range(len(rows[0]) + 1) for subset in itertools.combinations(rows, size))
    solutions = (solution_of_ones(subset, len(rows[0])) for subset in subsets)
    return any(all(np.dot(row, x) >= 1 for row in rows) for x in solutions if x is not None)


def solution_of_ones(rows, width):
    table, pivots = [np.array([Fraction(entry) for entry in (*row, 1)]) for row in rows], []
    for i in range(len(table)):
        column = next((j for j in range(width) if table[i][j]), None)
        if column is None:
            return None
        unit = table[i] / table[i][column]
        table = [unit if k == i else row - row[column] * unit for k, row in enumerate(table)]
        pivots.append(column)
    return [table[pivots.index(j)][-1] if j in pivots else 0 for j in range(width)]


def any_rows(seed):
    """Small entries, so that zero, repeated and opposite rows are common."""
    rng = random.Random(seed)
    width = rng.randint(1, 4)
    return [[rng.randint(-2, 2) for _ in range(width)] for _ in range(rng.randint(1, 7))]


def feasible_rows(seed):
    """Rows turned towards a hidden solution. Odd seeds are degenerate: rows repeat, and the rank is not full."""
    rng = random.Random(seed)
    width, span = rng.randint(2, 5), 1 if seed % 2 else 9
    hidden, rows = [rng.choice([-3, -1, 1, 2]) for _ in range(width)], []
    while len(rows) < 2 * width + 1:
        row = np.array([rng.randint(-span, span) for _ in range(width)])
        if level := row @ hidden:
            rows.append((row * np.sign(level)).tolist())
    return [[*row, row[0] - row[1]] for row in rows + rows[:2]] if seed % 2 else rows


def thin_rows(seed):
    """Rows that a hidden solution only just satisfies."""
    rng = random.Random(seed)
    hidden = [rng.choice([-2, -1, 1, 2]) for _ in range(5)]
    rows = ([rng.randint(-2, 2) for _ in hidden] for _ in itertools.count())
    return list(itertools.islice((row for row in rows if 0 < np.dot(row, hidden) < 3), 14))


def exact(numbers):
    return EXACT.array(np.array(numbers, dtype=object))


def ask(subsolver, rows, arithmetic=EXACT, run=None):
    run = run or Run()
    with arithmetic.context():
        return subsolver(Cone.of(arithmetic.array(exact(rows)), arithmetic, Run()), run)


def assert_direction(answer, rows):
    assert isinstance(answer, Direction)
    assert min(exact(rows) @ exact(answer.vector)) > 0


def assert_blocked(answer, rows):
    assert isinstance(answer, Blocked)
    assert min(answer.multipliers) >= 0
    assert max(answer.multipliers) > 0
    assert not any(answer.multipliers @ exact(rows))


def spy_on(monkeypatch, module, name):
    """The list that will hold (arguments, keywords, result) for each call."""
    calls, real = [], getattr(module, name)

    def watched(*arguments, **keywords):
        calls.append((arguments, keywords, real(*arguments, **keywords)))
        return calls[-1][-1]

    monkeypatch.setattr(module, name, watched)
    return calls


@ARITHMETICS
@pytest.mark.parametrize("name", SUBSOLVERS)
def test_feasible_cones_get_a_direction(name, arithmetic):
    for rows in (*map(feasible_rows, range(40)), *map(thin_rows, range(10))):
        assert_direction(ask(SUBSOLVERS[name], rows, arithmetic), rows)


@pytest.fixture(scope="module")
def verdicts():
    found = [(rows, brute_force(rows)) for rows in map(any_rows, range(150))]
    assert 40 < sum(feasible for _, feasible in found) < 110
    return found


@pytest.mark.parametrize("name", DECIDING)
def test_the_verdict_is_that_of_brute_force(name, verdicts):
    for rows, feasible in verdicts:
        (assert_direction if feasible else assert_blocked)(ask(SUBSOLVERS[name], rows), rows)


@pytest.mark.parametrize("name", BUDGETED)
def test_floats_give_no_wrong_verdict(name, verdicts):
    for rows, feasible in verdicts:
        answer = ask(backed_by_chubanov(SUBSOLVERS[name]), rows, FLOAT64)
        assert isinstance(answer, Direction if feasible else Blocked), rows


def test_kaczmarz_hands_over_exactly_the_cones_with_no_solution(verdicts):
    for rows, feasible in verdicts:
        run = Run()
        answer = ask(backed_by_chubanov(SUBSOLVERS["kaczmarz"]), rows, run=run)
        (assert_direction if feasible else assert_blocked)(answer, rows)
        assert (run.stats.subsolver_calls, run.stats.hand_overs) == (1, 0 if feasible else 1)


@pytest.mark.parametrize("name", BUDGETED)
def test_a_spent_budget_hands_over(name, monkeypatch):
    monkeypatch.setitem(SUBSOLVERS, name, replace(SUBSOLVERS[name], steps_per_row=0))
    rows, run = feasible_rows(0), Run()
    assert ask(SUBSOLVERS[name], rows) is None
    assert_direction(ask(backed_by_chubanov(SUBSOLVERS[name]), rows, run=run), rows)
    assert run.stats.hand_overs == 1


@pytest.mark.parametrize("wrong", [Direction(np.array([1.0, -1.0])), Blocked(np.array([1.0, 1.0]))])
def test_a_spoiled_answer_is_no_answer(wrong):
    assert ask(Budgeted(lambda cone, budget: wrong, 1), [[1, 0], [0, 1]], FLOAT64) is None


@pytest.mark.parametrize("name", BUDGETED)
def test_the_time_limit_is_not_mistaken_for_the_budget(name):
    with pytest.raises(OutOfTime):
        ask(SUBSOLVERS[name], feasible_rows(0), run=Run(time_limit=0))


@pytest.mark.parametrize("name", DECIDING)
def test_a_cone_thinner_than_a_double(name):
    hair = mpq(1, 10**20)
    rows = [[1, hair, 0], [-1, hair, 0], [0, 0, 1], [3, -hair, 1]]
    assert_direction(ask(SUBSOLVERS[name], rows), rows)


def test_kaczmarz_repeats_itself_and_leaves_the_global_generator_alone():
    rows, before = feasible_rows(6), random.getstate()
    first, second = (ask(SUBSOLVERS["kaczmarz"], rows) for _ in range(2))
    assert list(first.vector) == list(second.vector)
    assert random.getstate() == before


def test_the_simplex_takes_edges_and_recurs_with_both_outcomes(monkeypatch):
    easy = spy_on(monkeypatch, recurrent_simplex, "_exit_easy")
    degenerate = spy_on(monkeypatch, recurrent_simplex, "_exit_degenerate")
    for seed in range(400):
        rng = random.Random(seed)
        rows = [[rng.randint(-2, 2) for _ in range(4)] for _ in range(9)]
        answer = ask(SUBSOLVERS["recurrent-simplex"], rows)
        (assert_direction if isinstance(answer, Direction) else assert_blocked)(answer, rows)
    for calls in (easy, degenerate):
        assert {type(result) for _, _, result in calls} == {np.ndarray, Blocked}
    for (tight, _, goal, *_), _, way in degenerate:
        if not isinstance(way, Blocked):
            assert min(tight @ way) == 0 < goal @ way


def test_the_perceptron_moves_along_bisectors(monkeypatch):
    steps = spy_on(monkeypatch, recurrent_perceptron, "_step")
    for rows in map(thin_rows, range(20)):
        assert_direction(ask(SUBSOLVERS["recurrent-perceptron"], rows), rows)
    bisectors = [(arguments, step) for arguments, keywords, step in steps if keywords["first_only"]]
    assert bisectors
    for (levels, rates, lowest), step in bisectors:
        after = levels + step * rates
        assert set(np.flatnonzero(after == min(after))) > set(np.flatnonzero(lowest))


def test_newton_purifies_when_only_some_rows_can_be_positive(monkeypatch):
    calls = spy_on(monkeypatch, newton, "purified")
    rows = [[1, 2, 0], [-3, -6, 0], [1, 0, 1], [0, 1, 1]]
    assert_blocked(ask(SUBSOLVERS["newton"], rows), rows)
    levels = exact(rows) @ calls[-1][-1]
    assert min(levels) == 0 < max(levels)


def test_purification_refuses_a_cone_with_no_such_point():
    cone = Cone.of(exact([[1, 0], [-1, 1], [-1, -1]]), EXACT, Run())
    assert newton.purified(cone, exact([1, 0]), Budget(100, Run())) is None


def test_the_newton_step_solves_newtons_equation():
    rows, v = np.array(feasible_rows(2), dtype=float), np.linspace(0.1, 1, len(feasible_rows(2)))
    gradient, hessian = 2 * rows @ rows.T @ v - 1 / v, 2 * rows @ rows.T + np.diag(v**-2)
    step = newton._newton_step(2 * rows @ rows.T * np.outer(v, v), FLOAT64, Budget(1, Run()))
    assert v * step == pytest.approx(-np.linalg.solve(hessian, gradient))
