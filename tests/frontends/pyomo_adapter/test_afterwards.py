"""What a script does with the model after the solve: printing it, and handing it to another solver."""

import io
import re
from fractions import Fraction

import gmpy2
import pyomo.environ as pyo
import pytest


def needs(name):
    available = pyo.SolverFactory(name).available(exception_flag=False)
    return pytest.param(name, marks=pytest.mark.skipif(not available, reason=f"{name} is not installed"))


def cap(model):
    model.cap = pyo.Constraint(expr=model.y <= model.y.value)


def scaled_cap(model):
    model.cap = pyo.Constraint(expr=model.x.value * model.y + 1 <= 1 + model.x.value * round(model.y.value, 3))


PINS = [cap, scaled_cap, lambda model: model.y.fix(), lambda model: model.y.setub(model.y.value)]


@pytest.mark.parametrize("pin", PINS)
@pytest.mark.parametrize("other", map(needs, ["cbc", "glpk", "highs"]))
def test_the_next_solver_gets_our_values(plan, solver, pin, other):
    solver.solve(plan)
    pin(plan)
    plan.profit.set_value(plan.y - plan.x)
    pyo.assert_optimal_termination(pyo.SolverFactory(other).solve(plan))
    assert pyo.value(plan.profit) == pytest.approx(0.4)


@pytest.mark.parametrize("pin", PINS)
@pytest.mark.parametrize("kind", ["lp", "nl", "mps", "gms", "bar"])
def test_no_file_holds_a_fraction(plan, solver, pin, kind, tmp_path):
    solver.solve(plan)
    pin(plan)
    plan.write(str(tmp_path / f"plan.{kind}"))
    text = (tmp_path / f"plan.{kind}").read_text()
    assert not re.search(r"\d/\d|Fraction", text)
    assert re.search(r"\b(0\.4|0\.47999|1\.2\b)", text)
    assert (str(plan.y.value), f"{plan.y.value}", repr(plan.y.value)) == ("2/5", "2/5", "Fraction(2, 5)")


def test_a_model_prints_at_any_length(solver):
    rate, model = Fraction(365_000_000_000_019, 365 * 10**12), pyo.ConcreteModel()
    model.balance = pyo.Var(range(366))
    model.growth = pyo.Constraint(
        range(366), rule=lambda m, day: m.balance[day] == (rate * m.balance[day - 1] if day else 1000)
    )
    model.end = pyo.Objective(expr=model.balance[365])
    results, exact = solver.solve(model, load_solutions=False), str(gmpy2.mpq(1000 * rate**365))
    assert len(exact) > 2 * 4300
    results.write(ostream=(written := io.StringIO()))
    model.solutions.load_from(results)
    model.display(ostream=(displayed := io.StringIO()))
    model.pprint(ostream=(printed := io.StringIO()))
    assert [exact in text.getvalue() for text in (written, displayed, printed)] == [True] * 3
    assert f"{pyo.value(model.end):,.2f}" == "1,000.00"


def test_expressions_keep_values_that_format(plan, solver, caplog):
    plan.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    results = solver.solve(plan)
    numbers = pyo.value(3 * plan.x - plan.y), plan.wood.uslack(), plan.dual[plan.wood], results.problem.upper_bound
    assert [f"{number:,.2f}" for number in numbers] == ["3.20", "0.00", "0.40", "3.20"]
    plan.x.value = round(plan.x.value, 2)
    assert (str(pyo.value(plan.x)), caplog.text) == ("1.2", "")
