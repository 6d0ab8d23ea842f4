"""From a Farkas certificate to an irreducible infeasible set of bounds, without solving another program.

A relation gives each variable (columns, then rows) a weight, so that the weighted sum is zero for every x. With a
positive weight leaning on the variable's lower bound and a negative one on its upper bound, the same sum is at least
the relation's gap. A positive gap is therefore a contradiction.

Its bounds are irreducible exactly when their variables have no other relation (Gleeson and Ryan, 1990): any one less
leaves them independent, so that all the rest can be met with equality. While there is another relation, adding the
right multiple of it takes a weight to zero and keeps the gap.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from gmpy2 import mpq

from chubanov_engine.basis.factors import Factors
from chubanov_engine.numbers.program import Bounds, LinearProgram
from chubanov_engine.numbers.rationals import ONE, ZERO, Array, Indices, Rational, Vector, zeros
from chubanov_engine.numbers.run import Run

Relation: TypeAlias = dict[int, Rational]  # the nonzero weights, by variable


@dataclass(frozen=True, eq=False)
class IrreducibleSet:
    lower: list[int]  # the variables whose lower bounds are members
    upper: list[int]
    farkas: Vector  # by row, with a largest magnitude of 1; all zero if the members are one variable's crossed bounds
    gap: Rational  # under those multipliers
    largest_term: Rational  # of the sums that miss each other by the gap


def irreducible_set(program: LinearProgram, farkas: Vector, run: Run) -> IrreducibleSet:
    """`farkas` proves the program infeasible, unless some variable's bounds cross."""
    bounds, count = program.bounds, program.column_count
    crossed = bounds.crossed.tolist()
    if not crossed:
        proof = _purified(program, _relation(program, farkas.entries), run)
    elif (first := crossed[0]) >= count and first - count not in program.matrix.rows:
        proof = {first: ONE if bounds.lower[first] > 0 else -ONE}  # an empty row is zero, which one bound excludes
    else:
        low, high = bounds.lower[first], bounds.upper[first]
        return IrreducibleSet([first], [first], Vector(zeros(program.row_count)), low - high, max(abs(low), abs(high)))
    heaviest = max(abs(weight) for k, weight in proof.items() if k >= count)
    proof = {k: proof[k] / heaviest for k in sorted(proof)}
    multipliers = zeros(program.size)
    multipliers[list(proof)] = list(proof.values())
    return IrreducibleSet(
        [k for k, weight in proof.items() if weight > 0],
        [k for k, weight in proof.items() if weight < 0],
        Vector.gather(multipliers[count:]),
        _weighed(proof, _leaned_on(proof, bounds)),
        _largest_term(program, proof, run),
    )


def _purified(program: LinearProgram, proof: Relation, run: Run) -> Relation:
    """A contradiction among some of the same variables, which is their only relation."""
    relations = sorted(_all_relations(program, proof, run), key=len)
    for relation in relations:  # each is the only one among its own variables, and people prefer a short conflict
        for signed in (relation, {k: -weight for k, weight in relation.items()}):
            if _is_contradiction(signed, program.bounds):
                return signed
    levels = _leaned_on(proof, program.bounds)
    gap = _weighed(proof, levels)
    while len(relations) > 1:
        run.tick()
        level_moves = (_plus(other, -_weighed(other, levels) / gap, proof) for other in reversed(relations))
        move = next(filter(None, level_moves))
        stop = max(move, key=lambda k: abs(move[k] / proof[k]))  # the first to reach zero, in either direction
        shorter = _plus(proof, -proof[stop] / move[stop], move)
        for gone in sorted(proof.keys() - shorter.keys()):
            relations = _without(relations, gone)
        proof = shorter
    return proof


def _all_relations(program: LinearProgram, proof: Relation, run: Run) -> list[Relation]:
    """A basis of the relations among the proof's variables: combinations of its rows that cancel on other columns."""
    rows, columns = _rows_and_other_columns(program, proof)
    block = program.matrix.block(rows, columns)
    factors = Factors(block, run)
    if len(factors.spare_rows) == 1:
        return [proof]
    relations = []
    for spare in factors.spare_rows.tolist():
        run.tick()
        targets, entries = zeros(len(columns)), block.rows == spare
        targets[block.columns[entries]] = -block.values[entries]
        solved, multipliers = factors.solve_transposed(targets), zeros(program.row_count)
        multipliers[rows] = solved.entries
        multipliers[rows[spare]] = mpq(solved.denominator)
        relations.append(_relation(program, multipliers))
    return relations


def _without(relations: list[Relation], variable: int) -> list[Relation]:
    """A basis of the combinations that give the variable no weight."""
    pivot = min((relation for relation in relations if variable in relation), key=len, default=None)
    if pivot is None:
        return relations
    return [
        _plus(relation, -relation[variable] / pivot[variable], pivot) if variable in relation else relation
        for relation in relations
        if relation is not pivot
    ]


def _largest_term(program: LinearProgram, proof: Relation, run: Run) -> Rational:
    """The largest weighted bound, or weighted product in a row, at a point that meets all but the heaviest row."""
    matrix, count = program.matrix, program.column_count
    levels, weights = zeros(program.size), zeros(program.size)
    levels[list(proof)] = list(_leaned_on(proof, program.bounds).values())
    weights[list(proof)] = list(proof.values())
    rows, columns = _rows_and_other_columns(program, proof)
    rows = np.delete(rows, np.argmax(abs(weights[count + rows])))
    point = levels[:count].copy()
    targets = (levels[count:] - matrix.times(point))[rows]
    point[columns] = Factors(matrix.block(rows, columns), run).solve(targets).reduced()
    largest_products = zeros(program.row_count)
    used = np.flatnonzero(weights[count:].astype(bool)[matrix.rows])
    np.maximum.at(largest_products, matrix.rows[used], abs(matrix.values[used] * point[matrix.columns[used]]))
    return max(*abs(weights * levels), *abs(weights[count:] * largest_products))


def _rows_and_other_columns(program: LinearProgram, proof: Relation) -> tuple[Indices, Indices]:
    """The proof's rows, and the columns that occur in them but have no weight."""
    matrix, count = program.matrix, program.column_count
    member = np.zeros(program.size, dtype=bool)
    member[list(proof)] = True
    return np.flatnonzero(member[count:]), np.unique(
        matrix.columns[member[count + matrix.rows] & ~member[matrix.columns]]
    )


def _relation(program: LinearProgram, multipliers: Array) -> Relation:
    weights = np.concatenate([-program.matrix.transposed().times(multipliers), multipliers])
    return {k: weights[k] for k in np.flatnonzero(weights).tolist()}


def _is_contradiction(relation: Relation, bounds: Bounds) -> bool:
    supported = all((bounds.has_lower if weight > 0 else bounds.has_upper)[k] for k, weight in relation.items())
    return supported and _weighed(relation, _leaned_on(relation, bounds)) > 0


def _leaned_on(relation: Relation, bounds: Bounds) -> dict[int, Rational]:
    return {k: (bounds.lower if weight > 0 else bounds.upper)[k] for k, weight in relation.items()}


def _weighed(relation: Relation, levels: dict[int, Rational]) -> Rational:
    return sum((weight * levels[k] for k, weight in relation.items()), ZERO)


def _plus(relation: Relation, factor: Rational, other: Relation) -> Relation:
    total = relation | {k: relation.get(k, ZERO) + factor * weight for k, weight in other.items()}
    return {k: weight for k, weight in total.items() if weight}
