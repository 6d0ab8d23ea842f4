"""Small files on which readers disagree."""

from contextlib import nullcontext
from fractions import Fraction
from pathlib import Path

import pytest

import chubanov

FILES = Path(__file__).parent / "files"
EXPECTED = {
    "cbc-upper-then-free.lp": (-4, None),
    "comma-between-names.lp": (0, "line 5: 'x,y' was read as the name of a variable"),
    "linopy-unused-variable.lp": (2, None),
    "ortools-unused-variable.mps": (2, None),
    "ortools-upper-only.lp": (-3, "line 7: variable 'temp' was read as having no lower bound"),
    "text-after-endata.mps": (-9, "line 10: the text after ENDATA, from 'IMPORTANCES' on, was not read"),
    "reader-constant-on-left.lp": (14, None),
    "reader-maximise-sense.one-line.mps": (17, None),
    "reader-maximise-sense.pulp-comment.mps": (17, None),
    "reader-maximise-sense.two-lines.mps": (17, None),
    "reader-negative-upper.lp": (None, "line 6: the bounds of variable 'temp' cross"),
    "reader-negative-upper.mps": (Fraction(3, 2), "line 11: column 'temp' has a negative upper bound"),
    "reader-objective-constant.mps": (Fraction(23, 2), None),
    "reader-rhs-and-ranges.named.mps": (14, None),
    "reader-rhs-and-ranges.nameless.mps": (14, None),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", sorted(path.name for path in FILES.iterdir()))
def test_each_file_gives_its_result(name):
    objective, warning = EXPECTED[name]
    with pytest.warns(chubanov.ChubanovWarning, match=warning) if warning else nullcontext():
        problem = chubanov.read(FILES / name)
    solution = chubanov.solve(problem)
    assert (solution.status, solution.objective) == ("infeasible" if objective is None else "optimal", objective)
