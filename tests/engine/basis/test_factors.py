"""Exact solves: substitution, elimination and lifting."""

import random

import numpy as np
import pytest
from gmpy2 import mpq, mpz

from chubanov_engine.basis.digits import Unliftable
from chubanov_engine.basis.elimination import Elimination
from chubanov_engine.basis.factors import Factors
from chubanov_engine.basis.lifting import Lifting
from chubanov_engine.basis.padic import Padic
from chubanov_engine.basis.reconstruction import denominator_of, modular_denominator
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


@pytest.mark.parametrize("solver", [Factors, Elimination, Lifting, Padic])
@pytest.mark.parametrize("kind", NUMBERS)
def test_solves_are_exact(solver, kind):
    for seed in range(12):
        rng = random.Random(seed)
        size = rng.randint(2, 30)
        matrix = random_matrix(rng, size, rng.choice([0.05, 0.3]), NUMBERS[kind])
        factors = solver(matrix, Run())
        for scale in (1, mpq(3) ** 700, mpq(7) ** -300, 0):
            assert_solves(factors, matrix, objects(NUMBERS[kind](rng) * scale for _ in range(size)))


@pytest.mark.parametrize(
    ("size", "density", "method"),
    [(40, 0, "substitution"), (8, 1, "elimination"), (60, 1, "p-adic lifting"), (200, 0.03, "lifting")],
)
def test_the_method_follows_the_cost(size, density, method):
    matrix = random_matrix(random.Random(1), size, density, NUMBERS["decimals"])
    kernel = Factors(matrix, Run())
    assert_solves(kernel, matrix, objects(map(mpq, range(size))))
    assert kernel.method == method


def test_a_badly_conditioned_matrix_is_lifted_p_adically():
    hilbert = sparse([[mpq(1, i + j + 1) for j in range(60)] for i in range(60)])
    with pytest.raises(Unliftable):
        Lifting(hilbert, Run())
    kernel = Factors(hilbert, Run())
    assert_solves(kernel, hilbert, objects(map(mpq, range(60))))
    assert kernel.method == "p-adic lifting"


def test_a_large_sparse_matrix_that_doubles_take_for_singular():
    rng, size = random.Random(3), 220
    table = random_matrix(rng, size, 0.02, NUMBERS["decimals"]).dense()
    table[:, 0] = table[:, 1] + table[:, 2] + table[:, 0] / 10**40
    kernel = Factors(sparse(table), Run())
    assert_solves(kernel, sparse(table), objects(map(mpq, range(size))))
    assert (kernel.method, len(kernel.spare_rows)) == ("p-adic lifting", 0)


@pytest.mark.parametrize("digits", [1, 30, 100])
def test_padic_lifting_agrees_with_elimination_on_any_shape_and_rank(digits):
    for seed in range(8):
        rng = random.Random(seed)
        height, width, rank = rng.randint(12, 40), rng.randint(12, 40), rng.randint(1, 7 if digits > 1 else 40)

        def table(rows, columns, longest, rng=rng):
            numbers = (mpq(rng.randint(-longest, longest), rng.randint(1, 4)) for _ in range(rows * columns))
            return objects(numbers).reshape(rows, columns)

        matrix = sparse(table(height, rank, 10**digits) @ table(rank, width, 2))
        padic = Padic(matrix, Run())
        assert len(padic.pivot_rows) == len(Elimination(matrix, Run()).steps)
        targets = matrix.times(table(1, width, 9)[0])
        assert list(matrix.times(padic.solve(targets).reduced())) == list(targets)
        targets = matrix.transposed().times(table(1, height, 9)[0])
        assert list(matrix.transposed().times(padic.solve_transposed(targets).reduced())) == list(targets)


def test_a_prime_that_divides_the_determinant_is_replaced():
    table = random_matrix(random.Random(4), 10, 1, NUMBERS["integers"]).dense()
    unlucky = Padic(sparse(table), Run())._prime
    table[3] *= unlucky
    padic = Padic(sparse(table), Run())
    assert padic._prime != unlucky
    assert_solves(padic, sparse(table), objects(map(mpq, range(10))))


def test_denominators_that_cancel_in_the_mix_are_found():
    """The mix weighs the first two unknowns 1 and 93."""
    long = mpz(3) ** 150
    matrix = sparse(np.diag(objects([long, long, 1, 1])))
    assert_solves(Padic(matrix, Run()), matrix, objects(map(mpq, [93, -1, 5, 7])))


@pytest.mark.parametrize("solver", [Lifting, Padic])
def test_very_long_entries_are_not_lifted(solver):
    with pytest.raises(Unliftable):
        solver(sparse([[1 + mpq(1, 10**5000), 2], [3, 4]]), Run())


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


@pytest.mark.parametrize(("above", "below"), [(5, 5), (900, 3), (3, 900), (7000, 9000)])
def test_modular_reconstruction_finds_a_fraction_and_invents_none(above, below):
    for seed in range(20):
        rng = random.Random(seed)
        fraction, modulus = (
            mpq(-rng.getrandbits(above), rng.getrandbits(below) | 1),
            mpz(1000003) ** ((above + below) // 19 + 4),
        )
        residue = fraction.numerator * pow(fraction.denominator, -1, modulus)
        assert modular_denominator(residue, modulus, above + 2) == fraction.denominator
        assert modular_denominator(mpz(rng.randrange(modulus)), modulus, above + 2) is None


@pytest.mark.parametrize(("size", "density"), [(8, 1), (40, 1), (200, 0.03)])
def test_an_expected_factor_may_be_right_or_wrong(size, density):
    matrix, targets = random_matrix(random.Random(1), size, density, NUMBERS["decimals"]), objects([mpq(1, 3)] * size)
    right = Factors(matrix, Run()).solve(targets).denominator
    for factor in (right, right + 1, mpz(7) ** 5000):
        factors = Factors(matrix, Run())
        factors.expect(factor)
        assert_solves(factors, matrix, targets)
