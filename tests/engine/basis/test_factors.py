"""Exact solves: substitution, elimination and lifting."""

import random

import numpy as np
import pytest
from gmpy2 import mpq, mpz

from chubanov_engine.basis.digits import Unliftable
from chubanov_engine.basis.elimination import Elimination
from chubanov_engine.basis.factors import Factors
from chubanov_engine.basis.lifting import Lifting
from chubanov_engine.basis.reconstruction import denominator_of
from chubanov_engine.numbers.rationals import objects
from chubanov_engine.numbers.run import Run
from chubanov_engine.numbers.sparse import SparseMatrix

NUMBERS = {
    "integers": lambda rng: mpq(rng.randint(1, 9) * rng.choice([1, -1])),
    "decimals": lambda rng: mpq(rng.randint(1, 10**6) * rng.choice([1, -1]), 10 ** rng.randint(4, 7)),
    "doubles": lambda rng: mpq(rng.uniform(-1, 1) * 10 ** rng.randint(-2, 2)),
}


def sparse(table):
    table = np.array([[mpq(entry) for entry in row] for row in table], dtype=object)
    rows, columns = np.nonzero(table)
    return SparseMatrix(table.shape, rows, columns, table[rows, columns])


def random_matrix(rng, size, density, number):
    return sparse([[number(rng) if i == j or rng.random() < density else 0 for j in range(size)] for i in range(size)])


def assert_solves(solver, matrix, targets):
    assert list(matrix.times(solver.solve(targets).reduced())) == list(targets)
    assert list(matrix.transposed().times(solver.solve_transposed(targets).reduced())) == list(targets)


@pytest.mark.parametrize("solver", [Factors, Elimination, Lifting])
@pytest.mark.parametrize("kind", NUMBERS)
def test_solves_are_exact(solver, kind):
    for seed in range(12):
        rng = random.Random(seed)
        size = rng.randint(1, 30)
        matrix = random_matrix(rng, size, rng.choice([0.05, 0.3]), NUMBERS[kind])
        factors = solver(matrix, Run())
        for scale in (1, mpq(3) ** 700, mpq(7) ** -300, 0):
            assert_solves(factors, matrix, objects(NUMBERS[kind](rng) * scale for _ in range(size)))


@pytest.mark.parametrize(
    ("size", "density", "method"), [(40, 0, "substitution"), (8, 1, "elimination"), (60, 1, "lifting")]
)
def test_the_method_follows_the_cost(size, density, method):
    matrix = random_matrix(random.Random(1), size, density, NUMBERS["decimals"])
    kernel = Factors(matrix, Run())
    assert_solves(kernel, matrix, objects(map(mpq, range(size))))
    assert kernel.method == method


def test_a_badly_conditioned_matrix_falls_back_on_elimination():
    hilbert = sparse([[mpq(1, i + j + 1) for j in range(60)] for i in range(60)])
    with pytest.raises(Unliftable):
        Lifting(hilbert, Run())
    kernel = Factors(hilbert, Run())
    assert_solves(kernel, hilbert, objects(map(mpq, range(60))))
    assert kernel.method == "elimination"


def test_very_long_entries_are_not_lifted():
    with pytest.raises(Unliftable):
        Lifting(sparse([[1 + mpq(1, 10**5000), 2], [3, 4]]), Run())


def test_a_singular_matrix_shows_its_rank():
    table = random_matrix(random.Random(2), 50, 1, NUMBERS["decimals"]).dense()
    table[:, 7] = table[:, 3] - 2 * table[:, 11]
    kernel = Factors(sparse(table), Run())
    assert (len(kernel.spare_rows), len(kernel.spare_columns)) == (1, 1)
    assert kernel.spare_columns[0] in (3, 7, 11)


@pytest.mark.parametrize("bits", [8, 500, 9000])
def test_reconstruction_finds_a_fraction_and_invents_none(bits):
    rng = random.Random(bits)
    fraction, precision = mpq(-rng.getrandbits(bits + 9), rng.getrandbits(bits) | 1), 2 * bits + 60
    assert (
        denominator_of((fraction.numerator << precision) // fraction.denominator + 3, precision) == fraction.denominator
    )
    assert denominator_of(mpz(rng.getrandbits(precision)), precision) is None
