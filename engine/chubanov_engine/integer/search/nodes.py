"""A node, what the work on it can find, and the order in which the open nodes are taken."""

import heapq
import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from chubanov_engine.integer.problem import Presolved
from chubanov_engine.integer.proof.log import DualBound
from chubanov_engine.integer.proof.steps import Multipliers
from chubanov_engine.integer.propagation.domain import ROOT_DOMAIN, Packed
from chubanov_engine.numbers.rationals import Array, Integer, Rational, to_float

# Beyond this many bytes of open nodes, the search goes depth first, which adds next to none.
_MOST_BYTES = 200e6
_BYTES_PER_NODE = 3000  # the objects around its arrays, here and in a checker


class Pruned(NamedTuple):
    """No point of the node beats the best one."""

    dual_bound: DualBound


class Infeasible(NamedTuple):
    farkas: Multipliers


class Branch(NamedTuple):
    """The node is to be split, between `floor` and the next whole number."""

    column: int
    floor: Integer
    fraction: float  # how far the LP's value is above the floor
    objective: float  # of the LP


class Unbounded(NamedTuple):
    """The node's relaxation has no least objective."""

    ray: Array  # by the presolved problem's columns
    point: Array | None = None  # with conditional rows, a ray holds only from a feasible point of its own


Outcome: TypeAlias = Pruned | Infeasible | Branch | Unbounded  # of the work on a node


class Origin(NamedTuple):
    """The branching that made a node: which end moved, how far past the LP's value, and from what objective."""

    end: int
    distance: float
    objective: float


@dataclass(eq=False, slots=True)
class Node:
    number: int
    dual_bound: DualBound | None
    domain: Packed = ROOT_DOMAIN
    huge: Mapping[int, Integer] = field(default_factory=dict)  # the exact ones, where a double is too short
    origin: Origin | None = None
    start: Any = None  # the parent's basis

    def portable(self) -> "Node":
        """Without what only this process can use."""
        return replace(self, domain=self.domain._replace(trail=None), start=None)

    @property
    def bound(self) -> Rational:
        return -math.inf if self.dual_bound is None else self.dual_bound.bound


class OpenNodes:
    """Best bound first, or last in, first out for the nodes that are stacked."""

    def __init__(self, problem: Presolved, depth_first: bool) -> None:
        self._depth_first = depth_first
        self._basis_bytes = problem.width + problem.height
        self._heap: list[tuple[float, int, Node]] = []
        self._stack: list[Node] = []
        self._bytes = 0
        # Among equal bounds the newest goes first, unless that could lead down an endless branch.
        is_finite = np.isfinite(problem.domain.reshape(-1, 2)[problem.integers]).all()
        self._order = itertools.count(0, -1 if is_finite else 1)

    def __len__(self) -> int:
        return len(self._heap) + len(self._stack)

    def __iter__(self) -> Iterator[Node]:
        return itertools.chain((node for _, _, node in self._heap), self._stack)

    def push(self, node: Node) -> None:
        self._bytes += self._size(node)
        if self._depth_first or self._bytes > _MOST_BYTES:
            self._stack.append(node)
        else:
            heapq.heappush(self._heap, (to_float(node.bound), next(self._order), node))

    def pop(self) -> Node:
        node = self._stack.pop() if self._stack else heapq.heappop(self._heap)[2]
        self._bytes -= self._size(node)
        return node

    def leading(self) -> list[Node]:
        """A few nodes, among which is one whose bound is the least, to the precision of a double."""
        return [*self._stack, *(node for _, _, node in self._heap[:1])]

    def _size(self, node: Node) -> int:
        multipliers = 0 if node.dual_bound is None else len(node.dual_bound.multipliers.rows)
        domain = 24 * len(node.domain.ends) + 20 * len(node.domain.trail or ())
        return _BYTES_PER_NODE + self._basis_bytes + domain + 16 * multipliers
