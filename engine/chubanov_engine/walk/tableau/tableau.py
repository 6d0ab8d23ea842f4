"""What the walk asks of a basis."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from chubanov_engine.numbers.rationals import Array, Indices
from chubanov_engine.numbers.rounded import RoundedProgram


class Exchange(NamedTuple):
    """`entering[k]` takes `positions[k]` in the basis. `edges[k]` is then the edge of the variable that left it."""

    positions: Indices
    entering: Indices
    edges: Array


class Tableau(ABC):
    """The edge of a nonbasic variable holds the rates of the basic ones, by position, when it alone rises."""

    program: RoundedProgram
    basic: Indices
    is_dense = False

    @abstractmethod
    def edges(self, variables: Indices) -> Array:
        """One in each row."""

    @abstractmethod
    def basic_values(self, values: Array) -> Array:
        """By position, given those of the nonbasic variables among `values`."""

    @abstractmethod
    def price(self, cost: Array) -> tuple[Array, Array]:
        """By variable, the reduced costs and the squared lengths of the edges, which may be estimates."""

    @abstractmethod
    def exchange(self, change: Exchange) -> None:
        """May raise `Singular`, but `basic` is up to date even then."""
