"""Check a solution file against a model with Python's standard library, trusting nothing in chubanov.

    python check_solution.py MODEL.mps SOLUTION.json

It is meant to be read in one sitting, so it takes plain free-format MPS only, and stops at anything that it does not
know or on which readers differ. Integer variables and repairs are among those things. Every number of the solution is
checked but the statistics. docs/certificates.md has the mathematics.
"""

import json
import re
import sys
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

Limits = dict[str, tuple[Fraction | None, Fraction | None]]
Vector = dict[str, Fraction]

SECTIONS = ["NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"]
SENSES = {"MIN": 1, "MINIMIZE": 1, "MAX": -1, "MAXIMIZE": -1}
PARTS = {  # of a solution, by its status
    "optimal": {"objective", "values", "slacks", "duals", "reduced_costs"},
    "infeasible": {"farkas"},
    "unbounded": {"values", "slacks", "ray"},
}


def require(condition: object, failure: str) -> None:
    if not condition:
        raise ValueError(failure)


def number(text: str) -> Fraction:
    """A longer exponent would let a short file ask for any amount of memory."""
    pattern = r"[-+]?([0-9]+/[0-9]+|([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]{1,3})?)"
    require(isinstance(text, str) and re.fullmatch(pattern, text), f"{str(text)[:40]!r} is not read here as a number")
    return Fraction(text)


def limit(text: str) -> Fraction:
    require(abs(number(text)) < 10**30 or "e" not in text.lower(), f"{text} may mean no limit, and is not read here")
    return number(text)


def read_sections(path: str) -> dict[str, list[list[str]]]:
    """The fields of each line, by section. All that is passed over is the name, and comments that give no sense."""
    sections: dict[str, list[list[str]]] = {}
    current = None
    for line in Path(path).read_text(encoding="utf-8-sig").split("\n"):
        require(line.replace("\t", " ").isprintable(), "the model has a control character or an unusual blank")
        fields = line.split()
        if line.startswith("*"):
            require("MAX" not in line.upper(), "a comment may say to maximise, which is not read here; use OBJSENSE")
        elif fields and line[0].isspace():
            require(current not in (None, "NAME", "ENDATA"), f"the line {line.strip()!r} is not read here")
            require(not any(field[0] in "$*'" for field in fields), f"the line {line.strip()!r} is not read here")
            sections[current].append(fields)
        elif fields:
            # OBJSENSE may come before NAME; otherwise the order is fixed.
            later = SECTIONS if current in (None, "OBJSENSE") else SECTIONS[SECTIONS.index(current) :]
            current, *rest = fields
            require(current in later and current not in sections, f"the section {current} is not read here")
            require(len(rest) <= (current in ("NAME", "OBJSENSE")), f"the line {line.strip()!r} is not read here")
            sections[current] = [rest] if rest else []
    require({"ROWS", "COLUMNS", "ENDATA"} <= sections.keys(), "the model is cut short")
    return sections


def row_numbers(lines: list[list[str]], rows: dict[str, str]) -> Vector:
    """The content of RHS or RANGES. A line with an odd number of fields opens with the name of its set."""
    require(len({fields[0] for fields in lines if len(fields) % 2}) <= 1, "several sets are not read here")
    numbers = {}
    for fields in lines:
        require(2 <= len(fields) <= 5, f"the line {' '.join(fields)!r} is not read here")
        pairs = fields[len(fields) % 2 :]
        for row, text in zip(pairs[::2], pairs[1::2], strict=True):
            require(row in rows and row not in numbers, f"row {row} is unknown or given twice")
            numbers[row] = limit(text)
    return numbers


def row_limits(kind: str, side: Fraction, width: Fraction | None) -> tuple[Fraction | None, Fraction | None]:
    if kind == "N" or width is None:
        return (side if kind in "GE" else None), (side if kind in "LE" else None)
    return (side - abs(width), side) if kind == "L" or (kind == "E" and width < 0) else (side, side + abs(width))


def read_bounds(lines: list[list[str]], variables: set[str]) -> Limits:
    require(len({fields[1] for fields in lines}) <= 1, "several sets of bounds are not read here")
    lower: dict[str, Fraction | None] = {}
    upper: dict[str, Fraction | None] = {}
    ends = {"LO": [lower], "UP": [upper], "FX": [lower, upper], "MI": [lower], "PL": [upper], "FR": [lower, upper]}
    for kind, _, name, *rest in lines:
        known = name in variables and kind in ends and len(rest) == (kind in ("LO", "UP", "FX"))
        require(known, f"{kind} of {name} is not read here")
        for end in ends[kind]:
            require(name not in end, f"a bound of {name} is given twice")
            end[name] = limit(rest[0]) if rest else None
    for name, up in upper.items():
        require(name in lower or up is None or up >= 0, f"readers differ on the lower bound of {name}; give it")
    return {name: (lower.get(name, Fraction(0)), upper.get(name)) for name in sorted(variables)}


def read_model(path: str) -> SimpleNamespace:
    sections = read_sections(path)
    sense = " ".join(word for fields in sections.get("OBJSENSE", [["MIN"]]) for word in fields).upper()
    require(sense in SENSES, f"the sense {sense!r} is not read here")
    kinds = {name: kind for kind, name in sections["ROWS"]}
    require(len(kinds) == len(sections["ROWS"]) and set(kinds.values()) <= set("NLGE"), "ROWS is malformed")
    require("N" in kinds.values(), "the model has no objective")
    rows: dict[str, Vector] = {name: {} for name in kinds}
    for name, *pairs in sections["COLUMNS"]:
        for row, text in zip(pairs[::2], pairs[1::2], strict=True):
            require(row in rows and name not in rows[row], f"the entry {name} {row} is not read here")
            rows[row][name] = number(text)
    sides, widths = (row_numbers(sections.get(name, []), kinds) for name in ("RHS", "RANGES"))
    require(all(kinds[name] != "N" for name in widths), "a range on an N row is not read here")
    objective = next(name for name, kind in kinds.items() if kind == "N")
    cost = rows.pop(objective)
    return SimpleNamespace(
        sign=SENSES[sense],
        cost=cost,
        constant=-sides.get(objective, Fraction(0)),
        rows=rows,
        limits={name: row_limits(kinds[name], sides.get(name, Fraction(0)), widths.get(name)) for name in rows},
        bounds=read_bounds(sections.get("BOUNDS", []), {fields[0] for fields in sections["COLUMNS"]}),
    )


def without_repeats(pairs: list[tuple[str, object]]) -> dict:
    require(len(dict(pairs)) == len(pairs), "a key of the solution comes twice")
    return dict(pairs)


def read_solution(path: str) -> dict:
    solution = json.loads(Path(path).read_text(encoding="utf-8"), object_pairs_hook=without_repeats)
    require(isinstance(solution, dict), "this is not a solution file")
    require(repr(solution.get("format_version")) == "1", "the solution file is not of version 1")
    require(solution.get("status") in PARTS, "the status proves nothing")
    for key in solution.keys() - {"format_version", "status", "stats"} - PARTS[solution["status"]]:
        known = any(key in parts for parts in PARTS.values())
        require(known and solution[key] in (None, {}), f'"{key}" is not checked here for this status')
    return solution


def vector(solution: dict, key: str, names: dict) -> Vector:
    entries = solution.get(key) or {}
    require(isinstance(entries, dict) and entries.keys() == names.keys(), f'"{key}" does not have the model\'s names')
    return {name: number(text) for name, text in entries.items()}


def check_if_given(solution: dict, key: str, right: Vector) -> None:
    if solution.get(key) not in (None, {}):
        for name, given in vector(solution, key, right).items():
            require(given == right[name], f'{name} is wrong in "{key}"')


def dot(terms: Vector, point: Vector) -> Fraction:
    return sum((value * point[name] for name, value in terms.items()), Fraction(0))


def combine(model: SimpleNamespace, y: Vector) -> Vector:
    """A'y."""
    total = dict.fromkeys(model.bounds, Fraction(0))
    for row, terms in model.rows.items():
        for name, value in terms.items():
            total[name] += value * y[row]
    return total


def least(weights: Vector, limits: Limits, sign: int = 1) -> Fraction:
    """The least that `sign` times a weighted sum can be within the limits."""
    total = Fraction(0)
    for name, weight in weights.items():
        if weight:
            end = limits[name][0 if sign * weight > 0 else 1]
            require(end is not None, f"the multiplier of {name} leans on a limit that does not exist")
            total += sign * weight * end
    return total


def levels(model: SimpleNamespace, x: Vector) -> list[tuple[str, Fraction, Fraction | None, Fraction | None]]:
    """Each variable and each constraint, with its level at x and its limits."""
    variables = [(name, x[name], *model.bounds[name]) for name in x]
    return variables + [(name, dot(terms, x), *model.limits[name]) for name, terms in model.rows.items()]


def feasible_point(model: SimpleNamespace, solution: dict) -> Vector:
    x = vector(solution, "values", model.bounds)
    for name, level, low, up in levels(model, x):
        require((low is None or low <= level) and (up is None or level <= up), f"{name} is outside its limits")
    slacks = {}
    for name, (low, up) in model.limits.items():
        if distances := [end - dot(model.rows[name], x) for end in (up, low) if end is not None]:
            slacks[name] = min(distances, key=abs)
    check_if_given(solution, "slacks", slacks)
    return x


def check_optimal(model: SimpleNamespace, solution: dict) -> None:
    x, y = feasible_point(model, solution), vector(solution, "duals", model.limits)
    reached = dot(model.cost, x)
    require(reached + model.constant == number(solution.get("objective")), "the values do not give the objective")
    reduced = {name: model.cost.get(name, 0) - paid for name, paid in combine(model, y).items()}
    best = least(y, model.limits, model.sign) + least(reduced, model.bounds, model.sign)
    require(best == model.sign * reached, "the duals leave room for a better point")
    check_if_given(solution, "reduced_costs", reduced)


def check_infeasible(model: SimpleNamespace, solution: dict) -> None:
    y = vector(solution, "farkas", model.limits)
    if not any(None not in (low, up) and low > up for low, up in [*model.bounds.values(), *model.limits.values()]):
        excess = least(y, model.limits) + least(combine(model, y), model.bounds, -1)
        require(excess > 0, "the multipliers show no contradiction")


def check_unbounded(model: SimpleNamespace, solution: dict) -> None:
    feasible_point(model, solution)
    ray = vector(solution, "ray", model.bounds)
    for name, move, low, up in levels(model, ray):
        require((move >= 0 or low is None) and (move <= 0 or up is None), f"the ray runs into a limit of {name}")
    require(model.sign * dot(model.cost, ray) < 0, "the ray does not improve the objective")


def main(model_path: str, solution_path: str) -> None:
    sys.set_int_max_str_digits(0)  # exact numbers can be longer than Python's default limit
    checks = {"optimal": check_optimal, "infeasible": check_infeasible, "unbounded": check_unbounded}
    try:
        model, solution = read_model(model_path), read_solution(solution_path)
        checks[solution["status"]](model, solution)
    except (OSError, ValueError, LookupError, TypeError, ZeroDivisionError, RecursionError) as failure:
        sys.exit(f"not proved: {failure}")
    print(f"proved: {solution['status']}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit("usage: python check_solution.py MODEL.mps SOLUTION.json")
    main(*sys.argv[1:])
