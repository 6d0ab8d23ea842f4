"""A choice of depots on which a floating-point solver is wrong.

A depot ships only if it is open: shipped <= M * open. With M = 1e9, an `open` of 4e-8 lets 40 tonnes through, and HiGHS
takes so small a number for a whole 0. It then saves the rent. The figures are made up.
"""

import pyomo.environ as pyo

import chubanov  # noqa: F401 - registers the solver; an installed package does that without the import

RENT = {"north": 500, "south": 700}  # euros
FREIGHT = {"north": 2, "south": 1}  # euros per tonne
COURIER, ORDERED, BIG_M = 90, 40, 10**9

model = pyo.ConcreteModel("depots")
model.open = pyo.Var(list(RENT), within=pyo.Binary)
model.shipped = pyo.Var(list(RENT), within=pyo.NonNegativeReals)
model.couriered = pyo.Var(within=pyo.NonNegativeReals)
model.only_if_open = pyo.Constraint(list(RENT), rule=lambda m, k: m.shipped[k] <= BIG_M * m.open[k])
model.orders = pyo.Constraint(expr=sum(model.shipped.values()) + model.couriered >= ORDERED)
model.south_road = pyo.Constraint(expr=2 * model.shipped["south"] + 5 <= model.shipped["north"] + model.couriered)
model.cost = pyo.Objective(
    expr=sum(RENT[k] * model.open[k] + FREIGHT[k] * model.shipped[k] for k in RENT) + COURIER * model.couriered
)

for name in ("highs", "chubanov"):
    results = pyo.SolverFactory(name).solve(model)
    print(f"{name}: {results.solver.termination_condition}, {pyo.value(model.cost):.2f} euros")
    for k in RENT:
        print(f"  {k} is {'open' if model.open[k].value > 0.5 else 'closed'}, and ships {model.shipped[k].value:.0f}")
