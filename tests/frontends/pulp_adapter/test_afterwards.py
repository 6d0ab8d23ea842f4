"""What a script does with the problem after the solve: writing it, and handing it to another solver."""

import shutil
from fractions import Fraction

import pulp
import pytest

import chubanov

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@pytest.mark.parametrize(("write", "name"), [("writeLP", "plan.lp"), ("writeMPS", "plan.mps")])
def test_a_problem_fixed_at_our_values_is_written(plan, solver, tmp_path, write, name):
    plan.problem.solve(solver)
    plan.y.fixValue()
    plan.problem += plan.x <= plan.x.varValue, "cap"
    getattr(plan.problem, write)(str(tmp_path / name))
    written = chubanov.read(tmp_path / name)
    assert written.variables["y"][:2] == (Fraction(2, 5), Fraction(2, 5))
    assert written.constraints["cap"].upper == Fraction(6, 5)
    assert "y" in str(plan.problem)


@pytest.mark.skipif(not shutil.which("cbc"), reason="cbc is not installed")
def test_cbc_starts_from_our_values(plan, solver, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plan.problem.solve(solver)
    plan.z.cat = pulp.LpInteger
    plan.problem.solve(pulp.COIN_CMD(msg=False, warmStart=True, keepFiles=True))
    start = [float(line.split()[2]) for line in next(tmp_path.glob("*.mst")).read_text().splitlines()[1:]]
    assert start == [1.2, 0.4, 0]
    assert plan.y.varValue == pytest.approx(0.4)


def test_values_format_as_floats_do(plan, solver):
    plan.problem.solve(solver)
    numbers = plan.x.varValue, pulp.value(plan.problem.objective), plan.rows[0].pi
    assert [f"{number:,.2f} {round(number, 2)}" for number in numbers] == ["1.20 1.2", "1.60 1.6", "0.40 0.4"]


def test_the_keywords_of_other_solvers_are_taken(plan):
    solver = pulp.getSolver("chubanov", msg=False, gapRel=0.01, gapAbs=0, threads=4, warmStart=True)
    plan.problem.solve(twin := solver.copy())
    assert (twin.solution.objective, twin.optionsDict) == (Fraction(8, 5), solver.optionsDict)
