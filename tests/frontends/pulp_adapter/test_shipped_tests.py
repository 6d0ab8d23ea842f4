"""The tests that PuLP ships for its solvers, run against ours."""

import pulp
import pytest

from chubanov import ChubanovSolver
from chubanov._translate.pulp.versions import PULP_4

if PULP_4:
    from pulp.tests import solver_common as shipped
else:
    from pulp.tests import test_pulp as shipped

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


def test_the_solver_is_listed():
    assert pulp.listSolvers().count("chubanov") == 1
