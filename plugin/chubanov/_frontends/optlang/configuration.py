"""optlang's settings, and ours among them."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from optlang import interface

from chubanov._frontends.optlang.elements import INTERFACE
from chubanov._records.errors import OptionError
from chubanov._records.options import Options

_TOLERANCES = {"feasibility": 1e-7, "optimality": 1e-7, "integrality": 1e-7}  # for a clone with another solver to take


class Configuration(interface.MathematicalProgrammingConfiguration):  # type: ignore[misc]
    """`timeout` is in seconds, a `verbosity` of 2 or 3 prints the log, and `options` holds chubanov's options.

    `presolve` and `tolerances` are kept, and have no effect.
    """

    __module__ = INTERFACE

    def __init__(
        self,
        problem: Any = None,
        *,
        verbosity: int = 0,
        timeout: float | None = None,
        presolve: bool | str = "auto",
        tolerances: Mapping[str, float] | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> None:
        self._tolerances = {name: (tolerances or {}).get(name, usual) for name, usual in _TOLERANCES.items()}
        super().__init__(problem)
        self.verbosity, self.timeout, self.presolve, self.options = verbosity, timeout, presolve, options or {}

    @classmethod
    def clone(cls, config: Any, problem: Any = None, **kwargs: Any) -> "Configuration":
        twin: Configuration = super().clone(config, problem, **kwargs)
        if not isinstance(config, Configuration) and not twin.timeout:
            twin.timeout = None  # optlang's hybrid interface has 0 for no limit
        return twin

    @property
    def verbosity(self) -> int:
        return self._verbosity

    @verbosity.setter
    def verbosity(self, value: int) -> None:
        if value not in (0, 1, 2, 3):
            raise OptionError(f"verbosity must be 0, 1, 2 or 3, not {value!r}")
        self._verbosity = value

    @property
    def timeout(self) -> float | None:
        return self._timeout

    @timeout.setter
    def timeout(self, value: float | None) -> None:
        Options.of({"time_limit": value})
        self._timeout = value

    @property
    def presolve(self) -> bool | str:
        return self._presolve

    @presolve.setter
    def presolve(self, value: bool | str) -> None:
        if value not in (True, False, "auto"):
            raise OptionError(f"presolve must be True, False or 'auto', not {value!r}")
        self._presolve = value

    @property
    def options(self) -> dict[str, Any]:
        return self._options

    @options.setter
    def options(self, value: Mapping[str, Any]) -> None:
        if not isinstance(value, Mapping):
            raise OptionError(f"options must be a dictionary, not a {type(value).__name__}")
        Options.of(value)
        self._options = dict(value)

    def _chosen(self) -> Options:
        return Options.of(self.options if self.timeout is None else self.options | {"time_limit": self.timeout})

    def _tolerance_functions(self) -> dict[str, tuple[Callable[[], float], Callable[[float], None]]]:
        kept = self._tolerances
        return {name: (partial(kept.__getitem__, name), partial(kept.__setitem__, name)) for name in kept}

    def __getstate__(self) -> dict[str, Any]:
        """An executor cannot leave its process."""
        options = {name: value for name, value in self.options.items() if name != "executor"}
        settings = {name: getattr(self, name) for name in ("verbosity", "timeout", "presolve")}
        return settings | {"tolerances": self._tolerances, "options": options}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Configuration.__init__(self, **state)
