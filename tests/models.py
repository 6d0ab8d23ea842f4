"""One description of a model, as a `Problem`, in Pyomo and in PuLP; and copies of a problem with one part changed."""

import pulp
import pyomo.environ as pyo

from chubanov import Constraint, Problem


def changed(problem, **parts):
    """A copy with these entries of `variables`, `constraints` or `objective` replaced, added or (`None`) removed."""
    merged = {
        part: {
            name: entry for name, entry in (getattr(problem, part) | parts.get(part, {})).items() if entry is not None
        }
        for part in ("variables", "constraints", "objective")
    }

    def known(terms):
        return {name: value for name, value in terms.items() if name in merged["variables"]}

    return Problem(
        sense=problem.sense,
        constant=problem.constant,
        variables=merged["variables"],
        objective=known(merged["objective"]),
        constraints={
            name: Constraint(known(terms), *limits) for name, (terms, *limits) in merged["constraints"].items()
        },
    )


def workshop(wood=10):
    """At 10 of wood, the optimum is 113/7, with 27/7 chairs and 16/7 tables."""
    return Problem(
        sense="max",
        objective={"chairs": 3, "tables": 2, "stools": 1},
        variables=["chairs", "tables", "stools"],
        constraints={
            "wood": Constraint({"chairs": 2, "tables": 1, "stools": 1}, upper=wood),
            "time": Constraint({"chairs": 1, "tables": 4, "stools": 3}, upper=13),
        },
    )


def in_pyomo(problem):
    model = pyo.ConcreteModel()

    def total(terms):
        return sum(value * model.component(name) for name, value in terms.items())

    for name, (lower, upper, integer) in problem.variables.items():
        model.add_component(name, pyo.Var(bounds=(lower, upper), within=pyo.Integers if integer else pyo.Reals))
    for name, (terms, lower, upper) in problem.constraints.items():
        model.add_component(name, pyo.Constraint(expr=(lower, total(terms), upper)))
    model.goal = pyo.Objective(
        expr=total(problem.objective) + problem.constant, sense=pyo.maximize if problem.sense == "max" else pyo.minimize
    )
    return model


def in_pulp(problem):
    """PuLP has no constraint with two different limits."""
    model = pulp.LpProblem("model", pulp.LpMaximize if problem.sense == "max" else pulp.LpMinimize)
    category = {False: pulp.LpContinuous, True: pulp.LpInteger}
    variables = {
        name: model.add_variable(
            name, *(None if bound is None else float(bound) for bound in bounds), category[integer]
        )
        for name, (*bounds, integer) in problem.variables.items()
    }

    def total(terms):
        return pulp.lpSum(float(value) * variables[name] for name, value in terms.items())

    model += total(problem.objective) + float(problem.constant)
    for name, (terms, lower, upper) in problem.constraints.items():
        body, limit = total(terms), float(upper if lower is None else lower)
        model += (body == limit if lower == upper else body <= limit if lower is None else body >= limit), name
    return model


FORMS = {"problem": lambda problem: problem, "pyomo": in_pyomo, "pulp": in_pulp}
