"""`SolverFactory("chubanov")`. Importing this module registers it.

It is imported with `pyomo.opt`, possibly while `pyomo.core` is half loaded, so all else waits for the first solve.
"""

import os
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from pyomo.common.numeric_types import RegisterNumericType
from pyomo.opt import OptSolver, SolverFactory

from chubanov import __version__
from chubanov._records.errors import OptionError

if TYPE_CHECKING:
    from chubanov._api.solution import Solution
    from chubanov._records.options import Options

# Keywords that scripts and the `pyomo` command pass to any solver, about files and starting points that we do not use.
_WITHOUT_EFFECT = frozenset(
    {"executable", "file_determinism", "solnfile", "solver_io", "symbolic_solver_labels", "validate", "warmstart"}
)


class PyomoSolver(OptSolver):  # type: ignore[misc]
    """Solves linear programs exactly. `solution` holds the `chubanov.Solution` of the last solve."""

    def __init__(self, *, options: Mapping[str, Any] | str | None = None, **keywords: Any) -> None:
        super().__init__(type="chubanov", name=keywords.pop("name", "chubanov"))
        self._capabilities.linear = True
        self.options.update(self._gathered(options, keywords))
        self.solution: Solution | None = None

    def _get_version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in __version__.split(".") if part.isdigit())

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        timelimit: float | None = None,
        load_solutions: bool = True,
        options: Mapping[str, Any] | str | None = None,
        options_string: str | None = None,
        suffixes: Iterable[str] | None = None,
        logfile: str | os.PathLike[str] | None = None,
        keepfiles: bool = False,
        report_timing: bool = False,
        **keywords: Any,
    ) -> Any:
        """Solve the model and return Pyomo's `SolverResults`. Options given here hold for this call only."""
        from chubanov._api.solve import solve_model
        from chubanov._frontends.adapting import open_log
        from chubanov._frontends.pyomo.results import add_solution, load, matching_suffixes, summary
        from chubanov._translate.common import collector_paused
        from chubanov._translate.pyomo.translate import translate

        previous, self.solution = self.solution, None
        chosen = self._options(self.options, options, options_string, keywords, {"time_limit": timelimit})
        asked_for = matching_suffixes(suffixes)
        self._log_file = logfile or (_kept_log_file() if keepfiles else None)
        with open_log(tee, self._log_file) as log:
            self.solution, translation = solve_model(
                lambda run: translate(model, chosen, run), chosen, log=log, previous=previous
            )
        results = summary(self.solution, translation, chosen)
        with collector_paused():
            if translation is not None and self.solution.objective is not None:
                add_solution(results, self.solution, translation, chosen, asked_for)
            if load_solutions:
                load(results, model)
        if report_timing:
            for stage, seconds in self.solution.stats.seconds.items():
                print(f"{seconds:14.2f} seconds in stage {stage}")
        return results

    def _options(self, *sources: Mapping[str, Any] | str | None) -> "Options":
        from chubanov._records.options import Options

        return Options.of(self._gathered(*sources))

    def _gathered(self, *sources: Mapping[str, Any] | str | None) -> dict[str, Any]:
        """The options of all the sources, of which the later ones win. `None` sets nothing."""
        gathered = {}
        for source in sources:
            try:
                given = self._options_string_to_dict(source) if isinstance(source, str) else dict(source or {})
            except (TypeError, ValueError):
                raise OptionError(f"options must be a mapping or text like 'name=value', not {source!r}") from None
            for name, value in given.items():
                if value is not None and name not in _WITHOUT_EFFECT:
                    gathered["time_limit" if name == "timelimit" else name] = value
        return gathered


def _kept_log_file() -> str:
    """The log is the only file that there is to keep."""
    import tempfile

    handle, path = tempfile.mkstemp(suffix=".chubanov.log")
    os.close(handle)
    print(f"Solver log file: {path!r}")
    return path


RegisterNumericType(Fraction)
SolverFactory.register("chubanov", doc="Exact linear programming: fractions, with a proof")(PyomoSolver)
