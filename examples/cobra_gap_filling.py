"""A gap that cobrapy's default solver cannot fill.

E. coli needs only a trace of biotin, so the reactions that make it carry about 1e-7 at a growth of 0.05. To a
floating-point solver, that flux passes through a reaction that is switched off. Needs `pip install "chubanov[cobra]"`.
"""

from importlib.resources import files

import cobra
from cobra.flux_analysis import gapfill

from chubanov import optlang_interface

LOST = ["BTS5", "DBTS", "PGI", "FUM"]  # two steps to biotin, and two reactions that the cell can do without

model = cobra.io.read_sbml_model(str(files("cobra") / "data" / "iJO1366.xml.gz"))
candidates = cobra.Model("candidates")
candidates.add_reactions([model.reactions.get_by_id(name).copy() for name in LOST])
model.remove_reactions(LOST)

for name, solver in (("glpk", "glpk"), ("chubanov", optlang_interface)):
    model.solver = solver
    try:
        (found,) = gapfill(model, candidates, demand_reactions=False)
    except RuntimeError as error:
        print(f"{name}: {error}")
        continue
    with model:
        model.add_reactions(found)
        print(
            f"{name}: add {' and '.join(sorted(each.id for each in found))}, and it grows at {model.slim_optimize():.4f}"
        )
