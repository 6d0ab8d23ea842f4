"""Which of 26 open invoices make up a payment? With PuLP, to the cent."""

import random
from decimal import Decimal

import pulp

import chubanov

books = random.Random(7)
INVOICES = {f"INV{1001 + k}": Decimal(books.randint(10**5, 10**9)) / 100 for k in range(26)}
PAYMENT = sum(books.sample(list(INVOICES.values()), 9))

for payment in (PAYMENT, PAYMENT + Decimal("0.01")):
    problem = pulp.LpProblem("matching")
    paid = {name: problem.add_variable(name, cat=pulp.LpBinary) for name in INVOICES}
    problem += pulp.lpSum(paid.values())
    problem += pulp.lpSum(int(100 * amount) * paid[name] for name, amount in INVOICES.items()) == int(100 * payment)

    solver = chubanov.ChubanovSolver(msg=False)
    problem.solve(solver)
    if solver.solution.status == "optimal":
        matched = [name for name in INVOICES if paid[name].varValue]
        print(f"{payment:,} pays {len(matched)} invoices:", *matched)
    else:
        print(f"{payment:,} is proved to match no choice of invoices")
