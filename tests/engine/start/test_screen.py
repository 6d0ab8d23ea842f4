"""The look in doubles at an earlier basis agrees with the exact verdict on it."""

import random

import pytest

import chubanov
from chubanov_engine.start.screen import seems_optimal


def chain(size, long_line, first_limit=1, first_cost=1):
    """Every row is tight at the optimum. The matrix is triangular, so a solve with the wrong side of it is far off."""
    rng = random.Random(size)
    rows = [{i: 1} | ({i - 1: -rng.choice([1, 0.5])} if i else {}) for i in range(size)]
    if long_line == "row":
        rows[-1] = dict.fromkeys(range(size), -1) | {size - 1: 1}
    else:
        rows[2:] = [row | {0: -1} for row in rows[2:]]
    point = [1]
    for row in rows[1:]:
        point.append(1 - sum(entry * point[j] for j, entry in row.items() if j < len(point)))
    return chubanov.Problem(
        objective={f"x{i}": 1 if i else first_cost for i in range(size)},
        variables={f"x{i}": (value - 0.25, value + 0.25) for i, value in enumerate(point)},
        constraints={
            f"c{i}": ({f"x{j}": entry for j, entry in row.items()}, 1 if i else first_limit, None)
            for i, row in enumerate(rows)
        },
    )


@pytest.mark.parametrize("size", [20, 200])
@pytest.mark.parametrize("long_line", ["row", "column"])
@pytest.mark.parametrize(
    ("change", "is_optimal"),
    [
        ({"first_limit": 1.001}, True),
        ({"first_cost": 2}, True),
        ({"first_limit": 2}, False),
        ({"first_cost": -1e4}, False),
    ],
)
def test_a_basis_seems_optimal_only_while_it_is(size, long_line, change, is_optimal):
    basis = chubanov.solve(chain(size, long_line))._basis
    assert seems_optimal(chain(size, long_line, **change)._data.program, basis, is_regular=False) == is_optimal
