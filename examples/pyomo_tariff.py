"""Buying power from two suppliers, one with volume discounts and one with a minimum contract. No big M is chosen."""

import pyomo.environ as pyo
from pyomo.gdp import Disjunction

model = pyo.ConcreteModel()
model.grid = pyo.Var(bounds=(0, 600))  # MWh
model.grid_bill = pyo.Var()
model.tariff = pyo.Piecewise(
    model.grid_bill, model.grid, pw_pts=[0, 100, 250, 600], f_rule=[0, 9000, 20000, 39000], pw_constr_type="EQ"
)
model.wind = pyo.Var(within=pyo.NonNegativeReals)  # as much as we like, or nothing
model.contract = Disjunction(expr=[[model.wind == 0], [model.wind >= 400]])
model.demand = pyo.Param(initialize=0, mutable=True)
model.enough = pyo.Constraint(expr=model.grid + model.wind >= model.demand)
model.cost = pyo.Objective(expr=model.grid_bill + 62 * model.wind)

solver = pyo.SolverFactory("chubanov")
for model.demand.value in (170, 380):
    solver.solve(model)
    print(f"{model.demand.value} MWh: {model.grid.value} from the grid, {model.wind.value} of wind,", end=" ")
    print(f"for {solver.solution.objective} euros")
