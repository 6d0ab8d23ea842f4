"""Seeded random integer programs, and their answers by enumeration."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np

import chubanov
from chubanov import Constraint, Problem, Variable
from chubanov_engine.integer.problem import tuning
from chubanov_engine.integer.problem.incumbent import Incumbent
from chubanov_engine.integer.problem.model import Model
from chubanov_engine.integer.problem.task import Task
from chubanov_engine.integer.proof.log import ProofLog
from chubanov_engine.lp.settings import Settings


def awkward_program(seed):
    """Up to five integers and one continuous variable, with big Ms, near-integers and fractional bounds."""
    rng = random.Random(seed)

    def nudge():
        return rng.choice([0, 0, 0, Fraction(1, 2), Fraction(1, 3), Fraction(1, 10**9), Fraction(-1, 10**12)])

    variables, point = {}, {}
    for index in range(rng.randint(2, 5)):
        lower, width = rng.choice([0, 0, 0, -2, 1]), rng.choice([1, 1, 2, 3])
        variables[f"n{index}"] = Variable(lower - nudge(), lower + width + nudge(), True)
        point[f"n{index}"] = rng.randint(lower, lower + width)
    if rng.random() < 0.6:
        variables["x"], point["x"] = (
            Variable(rng.choice([0, 0, -3, None]), rng.choice([None, None, 40])),
            rng.randint(0, 5),
        )
    constraints = {}
    for index in range(rng.randint(1, 5)):
        names = rng.sample(list(variables), rng.randint(2, len(variables)))
        terms = {name: rng.choice([-1, 1]) * (rng.randint(1, 12) + (rng.random() < 0.2) * nudge()) for name in names}
        if rng.random() < 0.25:
            terms[names[0]] *= 10 ** rng.choice([3, 6, 9, 12])
        activity = sum(value * point[name] for name, value in terms.items())
        lower, upper = activity - rng.randint(-1, 6) - nudge(), activity + rng.randint(0, 6) + nudge()
        sides = rng.choice([(lower, None), (None, upper)] * 3 + [(lower, max(lower, upper)), (activity, activity)])
        constraints[f"r{index}"] = Constraint(terms, *sides)
    scale = rng.choice([1, 1, 1, Fraction(1, 7), Fraction(1, 10**10), 10**9])
    objective = {name: scale * (rng.randint(-9, 9) + (rng.random() < 0.1) * nudge()) for name in variables}
    sense = rng.choice(["min", "max"])
    return Problem(sense=sense, objective=objective, constant=3, variables=variables, constraints=constraints)


def knapsacks(seed, items=9, rows=3, flow=False):
    """Binaries in knapsacks and in conflicts, with a fractional relaxation; `flow` adds a fixed-charge flow."""
    rng = random.Random(seed)
    names = [f"n{index}" for index in range(items)]
    variables = {name: Variable(0, 2 if rng.random() < 0.15 else 1, True) for name in names}
    objective, constraints = {name: rng.randint(20, 60) for name in names}, {}
    for index in range(rows):
        terms = {name: rng.choice([1, 1, 1, 1, 1, -1]) * rng.randint(5, 60) for name in names if rng.random() < 0.8}
        constraints[f"k{index}"] = Constraint(terms, None, Fraction(sum(map(abs, terms.values())), 3))
    for index in range(rng.randint(0, 3)):
        first, second = rng.sample(names, 2)
        constraints[f"c{index}"] = rng.choice(
            [Constraint({first: 1, second: 1}, None, 1), Constraint({first: 1, second: -1}, 0)]
        )
    if flow:
        variables["x"], objective["x"] = Variable(0, None), Fraction(-rng.randint(1, 9), 7)
        constraints["open"] = Constraint({"x": 1, names[0]: -rng.choice([17, 1000])}, None, 0)
        constraints["k0"].terms["x"] = -Fraction(3, 2)
    return Problem(sense="max", objective=objective, variables=variables, constraints=constraints)


def conflicts(seed):
    """A heaviest stable set, some of whose vertices open a shared flow."""
    rng, names = random.Random(seed), [f"n{index}" for index in range(8)]
    pairs = [pair for pair in itertools.combinations(names, 2) if rng.random() < 0.55]
    constraints = {f"{a}{b}": Constraint({a: 1, b: 1}, None, 1) for a, b in pairs}
    constraints["supply"] = Constraint({"x": 1, "n0": -7, "n1": -9, "n2": -30}, None, 2)
    constraints["room"] = Constraint({"x": 1, "n3": 6, "n4": 5}, None, 25)
    return Problem(
        sense="max",
        objective={name: rng.randint(8, 12) for name in names} | {"x": Fraction(1, 3)},
        variables={name: Variable(0, 1, True) for name in names} | {"x": Variable(0, None)},
        constraints=constraints,
    )


def schedule(seed, jobs=3, times=4):
    """Each job starts at one time. Some must follow others, and they share a resource."""
    rng = random.Random(seed)
    names = [[f"j{job}t{time}" for time in range(times)] for job in range(jobs)]
    constraints = {f"once{job}": Constraint(dict.fromkeys(row, 1), 1, 1) for job, row in enumerate(names)}
    first, second = rng.sample(names, 2)
    order = {name: time for time, name in enumerate(second)} | {name: -time for time, name in enumerate(first)}
    constraints["order"] = Constraint(order, rng.randint(1, 2))
    uses = [rng.randint(2, 5) for _ in names]
    for time in range(times):
        running = {name: use for row, use in zip(names, uses, strict=True) for name in row[max(time - 1, 0) : time + 1]}
        constraints[f"share{time}"] = Constraint(running, None, 7)
    objective = {name: rng.randint(1, 30) for row in names for name in row}
    return Problem(
        objective=objective, variables=dict.fromkeys(objective, Variable(0, 1, True)), constraints=constraints
    )


def outages(seed, times=7):
    """A flow stops at any of the times that share a window, in each of which there is at most one outage."""
    rng, names = random.Random(seed), [f"n{time}" for time in range(times)]
    constraints = {f"apart{time}": Constraint(dict.fromkeys(names[time : time + 3], 1), None, 1) for time in (0, 2, 4)}
    for name in rng.sample(names, 5):
        constraints[f"stops{name}"] = Constraint({"x": 1, name: rng.randint(5, 9)}, None, 10)
    objective = {name: rng.randint(4, 9) for name in names} | {"x": rng.randint(1, 3)}
    variables = dict.fromkeys(names, Variable(0, 1, True)) | {"x": Variable(0, 10)}
    return Problem(sense="max", objective=objective, variables=variables, constraints=constraints)


def disguised(problem, seed):
    """The same optimum, behind copies of variables, sums, slacks, switches, idle variables and repeated rows."""
    rng, variables = random.Random(seed), dict(problem.variables)
    rows = [[dict(terms), lower, upper] for terms, lower, upper in problem.constraints.values()]
    for _ in range(rng.randint(2, 8)):
        row, new, kind = (
            rng.choice(rows),
            f"y{len(variables)}",
            rng.choice(["copy", "copy", "sum", "slack", "idle", "twice", "switch"]),
        )
        terms, factor, shift = row[0], rng.choice([1, -1, 2, Fraction(-1, 3)]), rng.choice([0, 1, -2])
        if kind in ("copy", "sum"):  # new = factor * part + shift, where the part is one variable or two terms
            names = rng.sample(list(terms), min(len(terms), 1 + (kind == "sum")))
            size = terms[names[0]]
            part = {name: Fraction(terms.pop(name)) / size for name in names}
            is_whole = len(part) == 1 and variables[names[0]].integer and factor == int(factor) and rng.random() < 0.7
            variables[new], terms[new] = Variable(None, None, is_whole), Fraction(size) / factor
            row[1:] = [None if limit is None else limit + terms[new] * shift for limit in row[1:]]
            rows.append([{name: factor * value for name, value in part.items()} | {new: -1}, -shift, -shift])
        elif kind == "slack":
            variables[new], terms[new], row[1:] = Variable(*row[1:]), -1, (0, 0)
        elif kind == "switch" and None in row[1:]:  # the new variable may only be worse for the row than the old one
            name = rng.choice(list(terms))
            variables[new], terms[new] = Variable(None, None), terms.pop(name)
            rows.append([{new: 1, name: -1}, *((0, None) if (terms[new] > 0) == (row[1] is None) else (None, 0))])
        elif kind == "idle" and None in row[1:]:
            variables[new], terms[new] = Variable(0, 3, rng.random() < 0.5), 1 if row[1] is None else -1
        else:
            limits = [None if limit is None else factor * limit for limit in row[1:]]
            rows.append([{name: factor * value for name, value in terms.items()}, *limits[:: 1 if factor > 0 else -1]])
            if None not in limits and rng.random() < 0.5:
                row[1], rows[-1][1 + (factor > 0)] = None, None
    constraints = {f"r{index}": Constraint(*row) for index, row in enumerate(rows)}
    given = {"sense": problem.sense, "objective": dict(problem.objective), "constant": problem.constant}
    return Problem(**given, variables=variables, constraints=constraints)


def begin_at(stage, monkeypatch, turns=(tuning.BARE_TURN, tuning.PLAIN_TURN)):
    """The search leaves out the stages before this one."""
    skipped = ["bare", "plain", "thorough"].index(stage)
    for place, name in enumerate(["BARE_TURN", "PLAIN_TURN"]):
        monkeypatch.setattr(tuning, name, (0, 0) if place < skipped else turns[place])


def model_of(program, integer, sink):
    task = Task(program, integer, {}, Settings())
    return Model(task, Incumbent(task, ProofLog(sink)))


def feasible_slices(problem):
    """Each feasible choice of the integers, with the interval of `x`. An end is infinite where it is open."""
    variables = problem.variables
    ranges = {name: range(math.ceil(v.lower), math.floor(v.upper) + 1) for name, v in variables.items() if v.integer}
    x = variables.get("x", Variable(0, 0))
    rows = [(dict(terms), lower, upper) for terms, lower, upper in problem.constraints.values()]
    for values in itertools.product(*ranges.values()):
        point = dict(zip(ranges, values, strict=True))
        least, most = -math.inf if x.lower is None else x.lower, math.inf if x.upper is None else x.upper
        for terms, lower, upper in rows:
            rest = sum(value * point[name] for name, value in terms.items() if point.get(name))
            ends = (-math.inf if lower is None else lower - rest, math.inf if upper is None else upper - rest)
            if terms.get("x"):
                low, high = sorted(end / terms["x"] for end in ends)
                least, most = max(least, low), min(most, high)
            if least > most or (not terms.get("x") and not ends[0] <= 0 <= ends[1]):
                break
        else:
            yield point, least, most


def enumerated(problem):
    """The status and the optimum."""
    sign, costs, found = -1 if problem.sense == "max" else 1, dict(problem.objective), []
    for point, least, most in feasible_slices(problem):
        rest = min(sign * costs["x"] * end for end in (least, most)) if costs.get("x") else 0
        found.append(sign * sum(costs.get(name, 0) * value for name, value in point.items()) + rest)
    if not found:
        return "infeasible", None
    return ("unbounded", None) if min(found) == -math.inf else ("optimal", sign * min(found) + problem.constant)


def answer(problem, **options):
    solution = chubanov.solve(problem, **options)
    return str(solution.status), solution.objective if solution.status == "optimal" else None


def late_jobs(seed, count=7):
    """Jobs on one machine, each with a release time and a tail, in big-M form. Returns the optimum too."""
    rng = random.Random(seed)
    jobs = [(rng.randint(0, 25), rng.randint(3, 14), rng.randint(0, 25)) for _ in range(count)]
    variables = {f"t{job}": Variable(release, 200) for job, (release, _, _) in enumerate(jobs)}
    constraints = {
        f"end{job}": ({"end": 1, f"t{job}": -1}, length + tail) for job, (_, length, tail) in enumerate(jobs)
    }
    for a, b in itertools.combinations(range(count), 2):
        variables[first := f"first{a}{b}"] = Variable(0, 1, True)
        constraints[f"{a} before {b}"] = {f"t{b}": 1, f"t{a}": -1, first: -250}, jobs[a][1] - 250
        constraints[f"{b} before {a}"] = {f"t{a}": 1, f"t{b}": -1, first: 250}, jobs[b][1]

    def end_of(order):
        now = end = 0
        for release, length, tail in order:
            now = max(now, release) + length
            end = max(end, now + tail)
        return end

    problem = Problem(objective={"end": 1}, variables=variables | {"end": Variable(0, None)}, constraints=constraints)
    return problem, min(map(end_of, itertools.permutations(jobs)))


def exclusions(seed, count=15):
    """Binaries with a cost, of which many triples of values are ruled out. Returns the optimum too, if there is one."""
    rng, names = random.Random(seed), [f"n{index}" for index in range(count)]
    triples = [{name: rng.choice([1, -1]) for name in rng.sample(names, 3)} for _ in range(rng.randint(55, 75))]
    constraints = {f"r{k}": (terms, 1 - list(terms.values()).count(-1)) for k, terms in enumerate(triples)}
    objective = {name: rng.randint(-3, 3) for name in names}
    points = np.arange(2**count)[:, None] >> np.arange(count) & 1
    for terms, lower in constraints.values():
        points = points[points @ [terms.get(name, 0) for name in names] >= lower]
    problem = Problem(objective=objective, variables=dict.fromkeys(names, (0, 1, True)), constraints=constraints)
    return problem, min((points @ list(objective.values())).tolist(), default=None)
