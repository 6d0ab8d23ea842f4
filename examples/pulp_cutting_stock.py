"""Cutting ordered lengths from the fewest bars, with PuLP, and the proof that no fewer will do."""

import itertools

import pulp

import chubanov

BAR = 100
ORDERED = {45: 97, 36: 61, 31: 39, 14: 21}  # pieces, by length

counts = itertools.product(*(range(BAR // length + 1) for length in ORDERED))
patterns = [dict(zip(ORDERED, each, strict=True)) for each in counts]
patterns = [cut for cut in patterns if 0 <= BAR - sum(length * cut[length] for length in cut) < min(ORDERED)]

problem = pulp.LpProblem("bars")
bars = [problem.add_variable(f"pattern_{k}", 0, cat=pulp.LpInteger) for k in range(len(patterns))]
problem += pulp.lpSum(bars)
for length, pieces in ORDERED.items():
    problem += pulp.lpSum(cut[length] * used for cut, used in zip(patterns, bars, strict=True)) >= pieces

print("With fractions of a bar:", chubanov.solve(problem, relax_integers=True).objective)
solver = chubanov.ChubanovSolver(msg=False)
problem.solve(solver)
print("With whole bars:", solver.solution.objective)
for cut, used in zip(patterns, bars, strict=True):
    if used.varValue:
        print(f"{used.varValue:4.0f} of", " + ".join(f"{count} x {length}" for length, count in cut.items() if count))

chubanov.verify(problem, solver.solution)
print("The proof holds.")
