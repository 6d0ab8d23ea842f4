"""The presolved problem's LP in HiGHS, whose bounds change from node to node. All that it gives is a proposal."""

import math
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from enum import Enum, auto
from importlib import import_module
from typing import Any

import numpy as np

from chubanov_engine.basis.status import Basis
from chubanov_engine.integer.problem import Effort, Presolved
from chubanov_engine.integer.problem.ends import LOWER, UPPER
from chubanov_engine.lp.settings import Settings
from chubanov_engine.numbers.rationals import Floats, Indices
from chubanov_engine.start.hosting import on_this_thread, silent_highs

_OPTIONS = {
    "solver": "simplex",
    "presolve": "off",
    "simplex_dual_edge_weight_strategy": 1,  # Devex: steepest-edge weights would be computed anew for every basis
    "simplex_scale_strategy": 0,
    "small_matrix_value": 1e-12,
    "infinite_bound": math.inf,  # or else it refuses a row whose lower side is 1e20
    "primal_feasibility_tolerance": 1e-8,
    "dual_feasibility_tolerance": 1e-9,
}
_CHANGING_OPTIONS = "objective_bound", "simplex_iteration_limit", "dual_simplex_cost_perturbation_multiplier"
_WORK_BETWEEN_TICKS = 2e7  # iterations times entries
_SHORT_SECONDS = 0.25  # after so short a stint the next is longer, as each begins by factorizing
_COST_BITS = 10  # a typical cost is brought to about 1, unless the largest would then be more than 2^this
_ENTRY_BITS = 40  # and likewise a row's entries. HiGHS refuses a row with one of 1e15
_SHIFT = 4e-9  # of a cost; beyond the dual tolerance, or HiGHS would ignore it


class LpStatus(Enum):
    OPTIMAL = auto()
    CUT_OFF = auto()
    INFEASIBLE = auto()
    UNBOUNDED = auto()
    UNFINISHED = auto()
    FAILED = auto()


_STATUSES = {
    "kOptimal": LpStatus.OPTIMAL,
    "kObjectiveBound": LpStatus.CUT_OFF,
    "kInfeasible": LpStatus.INFEASIBLE,
    "kUnbounded": LpStatus.UNBOUNDED,
    "kUnboundedOrInfeasible": LpStatus.UNBOUNDED,
    "kIterationLimit": LpStatus.UNFINISHED,
}


def highs_may_propose(settings: Settings) -> bool:
    if settings.start not in ("auto", "highs"):
        return False
    try:
        import_module("highspy")
    except ImportError:
        return False
    return True


def relaxation_for(problem: Presolved, settings: Settings, effort: Effort) -> "Relaxation | None":
    """It may be solved only while it is `in_use`."""
    return Relaxation(silent_highs(), problem, effort) if problem.fits_doubles and highs_may_propose(settings) else None


@contextmanager
def relaxation_of(problem: Presolved, settings: Settings, effort: Effort) -> Iterator["Relaxation | None"]:
    lp = relaxation_for(problem, settings, effort)
    with nullcontext() if lp is None else lp.in_use():
        yield lp


class Relaxation:
    def __init__(self, highs: Any, problem: Presolved, effort: Effort) -> None:
        import highspy

        self._highs, self._effort, self._problem = highs, effort, problem
        self._statuses = {int(getattr(highspy.HighsModelStatus, name)): each for name, each in _STATUSES.items()}
        self._options: dict[str, float] = {}
        for name, value in _OPTIONS.items():
            highs.setOptionValue(name, value)
        self._domain = problem.domain
        sizes = np.log2(abs(problem.cost[problem.cost != 0])) if problem.cost.any() else np.zeros(1)
        self._cost_scale: float = 2.0 ** -round(max(sizes.mean(), sizes.max() - _COST_BITS))
        # A column that lacks one bound is made a little cheaper in that direction. Its true reduced cost then has the
        # sign that a safe bound needs, by more than the rounding errors.
        has = np.isfinite(problem.domain).astype(np.float64)
        shifts = _SHIFT * (has[UPPER] - has[LOWER]) * problem.cost.any()
        cost, self._shifted = problem.cost * self._cost_scale + shifts, np.flatnonzero(shifts).astype(np.int32)
        self.cost_unit: float = 1 / self._cost_scale
        self.dual_tolerance = (1e-10 if problem.is_boxed else 1e-6) / min(self._cost_scale, 1.0)
        none = np.zeros(0, dtype=np.int32)
        lower, upper = problem.domain[LOWER].copy(), -problem.domain[UPPER]
        highs.addCols(problem.width, cost, lower, upper, 0, none, none, np.zeros(0))
        self._row_scales = np.zeros(0)
        self._add_rows(0)
        self._solution: Any = None

    def in_use(self) -> AbstractContextManager[None]:
        return on_this_thread(self._highs)

    def follow_rows(self, problem: Presolved) -> None:
        """Follow a change of the rows alone. The basis is kept."""
        gone = np.flatnonzero(~np.isin(self._problem.rows, problem.rows))
        if len(gone):
            self._highs.deleteRows(len(gone), gone.astype(np.int32))
        self._problem, self._row_scales = problem, np.delete(self._row_scales, gone)
        self._add_rows(len(self._row_scales))

    def _add_rows(self, first: int) -> None:
        problem = self._problem
        count, entries = problem.height - first, slice(problem.starts[first], None)
        rows, values = problem.entry_rows[entries] - first, problem.entries[entries]
        logs = np.bincount(rows, np.log2(abs(values)), count) / np.maximum(np.diff(problem.starts[first:]), 1)
        np.maximum.at(logs, rows, np.log2(abs(values)) - _ENTRY_BITS)
        scales = 2.0 ** -np.rint(logs)
        self._row_scales = np.concatenate([self._row_scales, scales])
        starts, columns = problem.starts[first:-1] - problem.starts[first], problem.entry_columns[entries]
        sides = problem.row_lower[first:] * scales, problem.row_upper[first:] * scales
        if count:
            matrix = starts.astype(np.int32), columns.astype(np.int32), values * scales[rows]
            self._highs.addRows(count, *sides, len(values), *matrix)
        self._is_loaded = (self._highs.getNumCol(), self._highs.getNumRow()) == (problem.width, problem.height)
        size, nonzeros = problem.width + problem.height, len(problem.entries)
        self._run_work = 100 + 0.15 * size + 0.01 * nonzeros
        self._iteration_work = 3 + 0.02 * min(size, 3000) + 0.002 * min(nonzeros, 50 * problem.height + 20_000)
        self._may_stall = True  # only then are the costs perturbed, which slows a solve of few iterations
        self._stint = int(min(max(_WORK_BETWEEN_TICKS / (nonzeros + 1), 200), 5000))

    def move_to(self, domain: Floats) -> None:
        """It keeps the array, which must not change afterwards."""
        problem, changed = self._problem, domain != self._domain
        columns = (changed[LOWER] | changed[UPPER]).nonzero()[0]
        lower, upper = domain[LOWER][columns], -domain[UPPER][columns]
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)
        if len(problem.literals) and self._is_loaded:
            sides = np.where(in_force := problem.in_force(domain), problem.conditional_sides, -np.inf)
            for row in (in_force != problem.in_force(self._domain)).nonzero()[0].tolist():
                self._highs.changeRowBounds(row, sides[row] * self._row_scales[row], math.inf)
        self._domain = domain

    def solve(self, limit: float = math.inf) -> LpStatus:
        """It may stop once the objective passes the limit."""
        stint, left = self._stint, 10 * self._stint + 50 * (self._problem.width + self._problem.height)
        while left > 0:
            began = time.perf_counter()
            status, left = self._iterate(limit, stint), left - stint
            self._may_stall = status is LpStatus.UNFINISHED
            stint *= 2 if time.perf_counter() - began < _SHORT_SECONDS else 1
            if status is LpStatus.UNBOUNDED and len(self._shifted):  # a direction that costs nothing has become a ray
                columns, self._shifted = self._shifted, self._shifted[:0]
                self._highs.changeColsCost(len(columns), columns, self._problem.cost[columns] * self._cost_scale)
            elif status is not LpStatus.UNFINISHED:
                return status
            self._effort.tick()
        return LpStatus.FAILED

    def try_domain(self, domain: Floats, limit: float, iterations: int) -> float | None:
        """The objective there, or at least a step towards it. Infinite if that cuts the node off."""
        self.move_to(domain)
        status = self._iterate(limit, iterations)
        objective = math.inf if status in (LpStatus.CUT_OFF, LpStatus.INFEASIBLE) else self.objective
        return None if status in (LpStatus.FAILED, LpStatus.UNBOUNDED) else objective

    def _iterate(self, limit: float, iterations: int) -> LpStatus:
        if not self._is_loaded:
            return LpStatus.FAILED
        highs, self._solution = self._highs, None
        values = limit * self._cost_scale, iterations, float(self._may_stall)
        for name, value in zip(_CHANGING_OPTIONS, values, strict=True):
            if self._options.get(name) != value:
                self._options[name] = value
                highs.setOptionValue(name, value)
        highs.run()
        self._effort.run.stats.highs_runs += 1
        self._effort.work += self._run_work + self._iteration_work * highs.getInfoValue("simplex_iteration_count")[1]
        return self._statuses.get(int(highs.getModelStatus()), LpStatus.FAILED)

    @property
    def objective(self) -> float:
        return float(self._highs.getObjectiveValue()) / self._cost_scale

    def values(self) -> Floats:
        return self._read("col_value", self._problem.width)

    def duals(self) -> Floats:
        return self._read("row_dual", self._problem.height) * self._row_scales / self._cost_scale

    def _read(self, name: str, length: int) -> Floats:
        if self._solution is None:
            self._solution = self._highs.getSolution()
        numbers = getattr(self._solution, name)
        return np.fromiter(numbers, np.float64, length) if len(numbers) == length else np.zeros(length)

    def ray(self) -> Floats | None:
        """Multipliers that seem to prove the LP infeasible."""
        return self._highs.getDualRay()[2] * self._row_scales if self._highs.getDualRayExist()[1] else None

    def snapshot(self) -> Any:
        return self._highs.getBasis()

    def resume(self, snapshot: Any) -> None:
        if snapshot is not None and snapshot.valid:
            self._highs.setBasis(snapshot)

    def start_from(self, basis: Basis) -> None:
        """It may be singular, or of the wrong count."""
        import highspy

        kinds = [highspy.HighsBasisStatus(status) for status in range(4)]
        statuses, start = [kinds[status] for status in basis.tolist()], highspy.HighsBasis()
        start.col_status, start.row_status = statuses[: self._problem.width], statuses[self._problem.width :]
        start.valid = start.alien = True
        self._highs.setBasis(start)

    def basis(self) -> Basis | None:
        found = self._highs.getBasis()
        if not found.valid or not self._is_loaded:
            return None
        return np.minimum(list(map(int, found.col_status + found.row_status)), 3).astype(np.int8)  # as we number them

    def basic_columns(self) -> Indices:
        """The column that is basic in each position, or a negative number for a row. Only after an optimal solve."""
        if not len(self._problem.entries):  # HiGHS then does without its simplex method, and would crash
            return np.zeros(0, dtype=np.intp)
        return np.array(self._highs.getBasicVariables()[1], dtype=np.intp)

    def tableau_multipliers(self, position: int) -> Floats:
        return np.asarray(self._highs.getBasisInverseRow(position)[1] * self._row_scales)
