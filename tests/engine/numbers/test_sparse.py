"""Exact products, which long numbers take by another way than short ones."""

import random

import numpy as np
import pytest
from gmpy2 import mpq

from chubanov_engine.numbers.rationals import objects, to_floats
from chubanov_engine.numbers.sparse import SparseMatrix


@pytest.mark.parametrize("numerator_bits", [5, 3000])
@pytest.mark.parametrize("matrix_denominator_bits", [1, 4, 300])
@pytest.mark.parametrize("vector_denominator_bits", [1, 4, 300])
def test_a_product_is_the_sum_of_its_terms(numerator_bits, matrix_denominator_bits, vector_denominator_bits):
    chance = random.Random(0)

    def draw(count, top, bottom):
        return objects(mpq(chance.randrange(-(2**top), 2**top), chance.randrange(1, 2**bottom)) for _ in range(count))

    table = draw(42, 2, matrix_denominator_bits).reshape(7, 6)
    table[3] = mpq(0)
    rows, columns = np.nonzero(table[:, :-1])
    matrix = SparseMatrix((7, 5), rows, columns, table[rows, columns]).with_column(table[:, -1])
    vector, wanted = draw(6, numerator_bits, vector_denominator_bits), np.arange(7) != 1
    vector[2] = mpq(0)
    assert matrix.times(vector).tolist() == table.dot(vector).tolist()
    assert matrix.times(vector, wanted).tolist() == (table.dot(vector) * wanted).tolist()
    assert {type(entry) for entry in matrix.times(vector)} == {mpq}


def test_doubles_are_the_nearest_whether_or_not_numbers_share_an_object():
    pool = [mpq(k, 7) for k in range(-500, 500)]
    for count in (0, 1, 3, 5000):
        numbers = random.Random(count).choices(pool, k=count)
        assert to_floats(objects(numbers)).tolist() == list(map(float, numbers))
    assert to_floats(objects([mpq(10) ** 400, mpq(1, 2), -(mpq(10) ** 305)])).tolist() == [2.0**1000, 0.5, -(2.0**1000)]
