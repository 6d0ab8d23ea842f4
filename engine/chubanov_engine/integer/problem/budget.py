"""Budgets, which keep any one technique from eating a solve.

Work is counted and not timed, so a budget does not depend on the machine or its load. It is made of simplex iterations
and entries visited, weighted so that a unit takes roughly a microsecond.
"""

from chubanov_engine.integer.problem.clock import Clock


class Budget:
    """A grant to begin with, a share of all other work, and what the technique earns. Work inside `with` is spent."""

    def __init__(self, clock: Clock, grant: float, share: float) -> None:
        self._clock, self._grant, self._share = clock, grant, share
        self._spent = 0.0
        self._entered: float | None = None

    def __enter__(self) -> None:
        self._entered = self._clock.work

    def __exit__(self, *_: object) -> None:
        self._spent, self._entered = self.spent, None

    @property
    def spent(self) -> float:
        return self._spent + (0.0 if self._entered is None else self._clock.work - self._entered)

    @property
    def left(self) -> float:
        spent = self.spent
        return self._grant + self._share * (self._clock.work - spent) - spent

    def earn(self, work: float) -> None:
        self._grant += work
