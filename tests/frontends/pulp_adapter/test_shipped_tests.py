"""The tests that PuLP ships for its solvers, run against ours."""

import pulp
import pytest

from chubanov import ChubanovSolver
from chubanov._translate.pulp.versions import PULP_4

if PULP_4:
    from pulp.tests import solver_common as shipped
else:
    from pulp.tests import test_pulp as shipped

NEED_INTEGERS = {
    "test_decimal_815",
    "test_export_dict_MIP",
    "test_feasibility_only",
    "test_fixed_value",
    "test_initial_value",
    "test_integer_infeasible",
    "test_integer_infeasible_2",
    "test_mip",
    "test_mip_floats_objective",
    "test_stats_objective_sense_max",
    "test_stats_objective_sense_min",
}

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


class TestShipped(shipped.BaseSolverTest.PuLPTest):
    solveInst = ChubanovSolver

    if PULP_4:
        pulp_test_overrides = {
            "test_dual_variables_reduced_costs": shipped.PulpTestConfig(skip=False),
            "test_logPath": shipped.PulpTestConfig(skip=False, check_log_path=True),
            "test_options_parsing_SCIP_HIGHS": shipped.PulpTestConfig(skip_reason="tests other solvers' options"),
            "test_sequential_solve": shipped.PulpTestConfig(skip=False),
            "test_repeated_name": shipped.PulpTestConfig(expect_pulp_error=False),
        }

    @pytest.fixture(autouse=True)
    def in_a_temporary_folder(self, tmp_path, monkeypatch):
        monkeypatch.chdir(tmp_path)

    def setUp(self):
        if self._testMethodName in NEED_INTEGERS:
            self.skipTest("needs an integer solver")
        super().setUp()


def test_the_solver_is_listed():
    assert pulp.listSolvers().count("chubanov") == 1
