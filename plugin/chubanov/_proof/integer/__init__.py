"""The check of a branch-and-cut proof, whose steps `chubanov_engine.integer.proof.steps` defines.

A bound is always a lower bound here, on a *literal*: literal 2j is x[j], and literal 2j + 1 is -x[j].
"""
