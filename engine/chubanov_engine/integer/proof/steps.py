"""The steps of a proof about an integer program: what the search writes, and what a checker reads.

The program is a `LinearProgram`, which minimises cost . x, with some columns integer. Its m rows have the numbers 0 to
m - 1. Row m is the cutoff, cost . x <= best - grid, which exists from the first `Incumbent` on. There, `best` is the
least objective of the incumbents so far, and `grid` is the gcd of the costs if only integer columns have one, else 0.
Cuts have numbers above m. A conditional row may be used only in a box that fixes its binary column at its value.

A node is a box of bounds on the columns. At first node 0 alone is open: the program's own bounds, rounded inwards on
the integer columns. Every step speaks of the points of one open node that are integer where they must be, and that
satisfy the rows and the cutoff. Once no node is open, no feasible point has an objective below the least of `best` and
the leaves' bounds; if there is none of either, there is no feasible point.

An array of numbers holds machine integers, doubles (each standing for its exact value) or exact objects.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from chubanov_engine.numbers.rationals import Array, Indices, Integer, Mask, Rational


class Multipliers(NamedTuple):
    """y = numerators / denominator on distinct rows, none of them zero.

    A positive one takes its row's lower bound and a negative one its upper bound. They sum to (A'y) . x >= y . b.
    """

    rows: Indices
    numerators: Array  # int64 below 2^53 in size, or integer objects
    denominator: Integer  # positive


class Incumbent(NamedTuple):
    """A feasible point, integer where it must be. It need not be better than the last."""

    values: Array  # a rational for each column


class Branch(NamedTuple):
    """Replace a node by two new ones: `down` with x[column] <= floor, and `up` with x[column] >= floor + 1."""

    node: int
    column: int
    floor: int
    down: int
    up: int


class Tighten(NamedTuple):
    """New bounds for a node, which follow from one sum of rows, g . x >= r, and the node's other bounds.

    An upper bound needs g[column] < 0 and a lower one g[column] > 0. On an integer column the bound that follows is
    rounded inwards, and the value is whole. A value may be weaker than what follows.
    """

    node: int
    multipliers: Multipliers
    columns: Indices
    upper: Mask  # which of the column's bounds is new
    values: Array


class Implied(NamedTuple):
    """New bounds as in `Tighten`, but each from one row, and from the box as the earlier ones have left it.

    The side of the row is the one that can give such a bound.
    """

    rows: Indices
    columns: Indices
    upper: Mask
    values: Array


class Propagate(NamedTuple):
    node: int
    rounds: tuple[Implied, ...]  # applied in order


class Leaf(NamedTuple):
    """Close a node. If its bounds cross, or a row's own do, nothing more is needed.

    With a `bound`: y . b plus the least of (cost - A'y) . x over the box, rounded up to the grid, is `bound` or more.
    With `None` the node is empty: y . b plus the least of (-A'y) . x over the box is positive.
    """

    node: int
    multipliers: Multipliers
    bound: Rational | None


class Side(NamedTuple):
    """Why a cut holds on one side of its split, written s . x >= t: -split . x >= -floor, or split . x >= floor + 1.

    A split on one column with coefficient 1 first narrows the box. The `rounds` then narrow it for this side alone, and
    if its bounds cross, nothing more is needed. Otherwise, with g = A'y + weight s and r = y . b + weight t,
    r plus the least of (cut - g) . x over the box reaches the cut's lower bound; or, for an `empty` side, r plus the
    least of -g . x is positive.
    """

    multipliers: Multipliers
    weight: Rational  # not negative
    empty: bool = False
    rounds: tuple[Implied, ...] = ()


class Cut(NamedTuple):
    """A new row, coefficients . x >= lower, which holds on both sides of a split. Its node is the only open one."""

    node: int
    row: int  # above the number of every earlier row
    columns: Indices
    coefficients: Array  # rationals, none of them zero; there may be none at all
    lower: Rational
    split_columns: Indices  # integer columns, at least one
    split: Array  # integer objects, none of them zero
    floor: Integer
    down: Side  # where split . x <= floor
    up: Side  # where split . x >= floor + 1


class Combination(NamedTuple):
    """A new row, lower <= coefficients . x <= upper, which needs no split. Its node is the only open one.

    With y from `below`, y . b plus the least of (coefficients - A'y) . x over the box reaches `lower`. With y from
    `above`, the same holds for the negated row. A missing limit needs no multipliers.
    """

    node: int
    row: int
    columns: Indices
    coefficients: Array  # as in `Cut`
    lower: Rational | None
    upper: Rational | None
    below: Multipliers
    above: Multipliers


class Clique(NamedTuple):
    """A new row: of some integer columns with at most two values each, at most one is off its resting bound.

    For each two of them, one of the reasons cannot hold within the box with both off. Its node is the only open one.
    """

    node: int
    row: int
    columns: Indices
    down: Mask  # whether each rests on its upper bound
    reasons: Indices  # rows
    upper: Mask  # which side of each


class Cover(NamedTuple):
    """A new row, coefficients . x >= lower, on integer columns with at most two values each.

    It holds for each choice of their values with which one side of the `reason` can still be met within the box. There,
    each of these columns has a coefficient of the same sign. Its node is the only open one.
    """

    node: int
    row: int
    columns: Indices
    coefficients: Array  # small integers
    lower: Integer
    reason: int  # a row
    upper: bool  # which of its sides


class Clause(NamedTuple):
    """A new row: some whole bounds on integer columns, each of which would fix its column, do not all hold.

    It is about the box of the first node that was split. With those bounds and then the `rounds`, that box is empty as
    in a `Leaf`. So the step may come while any nodes are open.
    """

    row: int  # negative, and not in use
    columns: Indices
    upper: Mask
    values: Array
    rounds: tuple[Implied, ...]
    multipliers: Multipliers


class Permutation(NamedTuple):
    columns: Indices  # those that it moves
    images: Indices


class Symmetry(NamedTuple):
    """A new row for each permutation p that maps the program onto itself: x[i] >= x[p(i)] for its first moved column.

    Every feasible point has an image with the same objective that satisfies all of these, so the other steps may take
    them as rows. That rests on one order of the columns, and so a proof has this step at most once.
    """

    first_row: int  # the others follow it
    order: Indices  # the columns that come first; the others follow by their numbers
    permutations: tuple[Permutation, ...]


class Forget(NamedTuple):
    """No later step uses these cuts or clauses."""

    rows: Indices


class Part(NamedTuple):
    """A new row, cost . x >= lower, where the cost counts only some columns. With no `lower`, the row is 0 >= 1.

    The `steps` are a whole proof of that bound, about a relaxation: the program with only those costs and some of its
    rows. They use the cutoff only if those costs have a grid, and none is a `Symmetry` or a `Substitution`.
    """

    row: int
    columns: Indices
    rows: Indices
    lower: Rational | None
    steps: "tuple[ProofStep, ...]"


class Substitution(NamedTuple):
    """Begin a second proof, about the program in other variables. It replaces any earlier one of its kind.

    On the integer columns, in their order, x = shift + y @ vectors and y = (x - shift) @ inverse, all whole. Each y
    takes the place of an x, and is free. The program's rows are followed by one for each x, with its bounds. The second
    proof shares the incumbents, and takes it that there is one at the `ceiling` or below.
    """

    vectors: Array
    inverse: Array
    shift: Array
    ceiling: Rational | None


class Within(NamedTuple):
    """A step of the second proof."""

    step: "ProofStep"


class Adopt(NamedTuple):
    """The second proof is complete, and an incumbent has reached its ceiling. It takes the place of the first."""


TreeStep: TypeAlias = Branch | Tighten | Propagate | Leaf | Cut | Combination | Clique | Cover | Clause | Forget
ProofStep: TypeAlias = TreeStep | Incumbent | Symmetry | Part | Substitution | Within | Adopt
Sink: TypeAlias = Callable[[ProofStep], None]
