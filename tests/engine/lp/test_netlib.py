"""Real problems. The benchmarks run the rest: the largest ones, and each start on all that it can take."""

import pytest

import chubanov
from support import PUBLIC_DATA, needs_public_data, netlib_optimum, netlib_path

pytestmark = [needs_public_data, pytest.mark.filterwarnings("ignore::chubanov.ChubanovWarning")]

SMALL = ["afiro", "sc50a", "sc50b", "kb2", "adlittle", "sc105", "share2b", "stocfor1", "scagr7", "israel", "boeing2"]
MEDIUM = ["e226", "etamacro", "scsd6", "nesm", "25fv47", "perold", "degen2", "seba", "modszk1", "stocfor2", "pilot4"]
INFEASIBLE = sorted(path.name.partition(".")[0] for path in PUBLIC_DATA.glob("infeasible/*.mps.gz"))


@pytest.mark.parametrize(
    ("name", "start"),
    [(name, "none") for name in SMALL] + [(name, start) for name in MEDIUM for start in ("highs", "barrier")],
)
def test_optimum(name, start):
    assert chubanov.solve(chubanov.read(netlib_path(name)), start=start).objective == netlib_optimum(name)


@pytest.mark.parametrize("name", ["afiro", "sc50a", "sc50b", "kb2", "adlittle", "blend", "share2b"])
def test_the_smallest_are_finished_by_the_fold_by_default(name):
    stats = chubanov.solve(chubanov.read(netlib_path(name))).stats
    assert stats.fold_walks == stats.walks > 0


@pytest.mark.parametrize("name", INFEASIBLE)
def test_infeasible(name):
    assert chubanov.solve(chubanov.read(netlib_path(name, "infeasible"))).status == "infeasible"
