import numpy as np
import pytest

from chubanov import ModelError, Problem, Variable


def test_a_set_of_names_has_the_same_order_in_every_run():
    assert list(Problem(variables=set("qwertyuiop")).variables) == list("eiopqrtuwy")
    assert list(Problem(variables=dict.fromkeys("qwe").keys()).variables) == list("qwe")


@pytest.mark.parametrize("flag", ["Continuous", "False", 5, np.array([0, 1])])
def test_integer_is_true_or_false(flag):
    with pytest.raises(ModelError, match="variable 'x' must have integer=True or False"):
        Problem(variables={"x": Variable(0, 1, flag)})
    problem = Problem(variables={"x": Variable(0, 1, np.True_), "y": Variable(0, 1, 0)})
    assert [each.integer for each in problem.variables.values()] == [True, False]
