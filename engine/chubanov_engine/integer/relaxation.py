"""A frame's LP in HiGHS, whose bounds change from node to node. All that comes out of it is a proposal."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum, auto
from importlib import import_module
from typing import Any

import numpy as np

from chubanov_engine.basis.status import Basis
from chubanov_engine.integer.frame import Frame
from chubanov_engine.lp.settings import Settings
from chubanov_engine.numbers.rationals import Floats, Indices
from chubanov_engine.numbers.run import Run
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
_WORK_BETWEEN_TICKS = 2e7  # iterations times entries
_COST_BITS = 10  # a typical cost is brought to about 1, unless the largest would then be more than 2^this
_ENTRY_BITS = 40  # and likewise a row's entries. HiGHS refuses a row with one of 1e15
_SHIFT = 4e-9  # of a cost; beyond the dual tolerance, or HiGHS would ignore it


class Verdict(Enum):
    OPTIMAL = auto()
    CUT_OFF = auto()
    INFEASIBLE = auto()
    UNBOUNDED = auto()
    UNFINISHED = auto()
    FAILED = auto()


_VERDICTS = {
    "kOptimal": Verdict.OPTIMAL,
    "kObjectiveBound": Verdict.CUT_OFF,
    "kInfeasible": Verdict.INFEASIBLE,
    "kUnbounded": Verdict.UNBOUNDED,
    "kUnboundedOrInfeasible": Verdict.UNBOUNDED,
    "kIterationLimit": Verdict.UNFINISHED,
}


def highs_may_propose(settings: Settings) -> bool:
    if settings.start not in ("auto", "highs"):
        return False
    try:
        import_module("highspy")
    except ImportError:
        return False
    return True


@contextmanager
def relaxation_of(frame: Frame, settings: Settings, run: Run) -> Iterator["Relaxation | None"]:
    if not frame.fits_doubles or not highs_may_propose(settings):
        yield None
        return
    highs = silent_highs()
    with on_this_thread(highs):
        yield Relaxation(highs, frame, run)


class Relaxation:
    def __init__(self, highs: Any, frame: Frame, run: Run) -> None:
        import highspy

        self._highs, self._run, self._frame = highs, run, frame
        self._verdicts = {int(getattr(highspy.HighsModelStatus, name)): each for name, each in _VERDICTS.items()}
        self._options: dict[str, float] = {}
        for name, value in _OPTIONS.items():
            highs.setOptionValue(name, value)
        self._box = frame.box.copy()
        sizes = np.log2(abs(frame.cost[frame.cost != 0])) if frame.cost.any() else np.zeros(1)
        self._cost_scale: float = 2.0 ** -round(max(sizes.mean(), sizes.max() - _COST_BITS))
        # A column that lacks one bound is made a little cheaper in that direction. Its true reduced cost then has the
        # sign that a safe bound needs, by more than the rounding errors.
        has = np.isfinite(frame.box).astype(np.float64)
        shifts = _SHIFT * (has[1::2] - has[0::2]) * frame.cost.any()
        cost, self._shifted = frame.cost * self._cost_scale + shifts, np.flatnonzero(shifts).astype(np.int32)
        self.cost_unit: float = 1 / self._cost_scale
        self.dual_tolerance = (1e-10 if frame.is_boxed else 1e-6) / min(self._cost_scale, 1.0)
        none = np.zeros(0, dtype=np.int32)
        highs.addCols(frame.width, cost, frame.box[0::2].copy(), -frame.box[1::2], 0, none, none, np.zeros(0))
        self._row_scales = np.zeros(0)
        self._add_rows(0)
        self._solution: Any = None

    def reframe(self, frame: Frame) -> None:
        """Follow a change of the rows alone. The basis is kept."""
        gone = np.flatnonzero(~np.isin(self._frame.rows, frame.rows))
        if len(gone):
            self._highs.deleteRows(len(gone), gone.astype(np.int32))
        self._frame, self._row_scales = frame, np.delete(self._row_scales, gone)
        self._add_rows(len(self._row_scales))

    def _add_rows(self, first: int) -> None:
        frame = self._frame
        count, entries = frame.height - first, slice(frame.starts[first], None)
        rows, values = frame.entry_rows[entries] - first, frame.entries[entries]
        logs = np.bincount(rows, np.log2(abs(values)), count) / np.maximum(np.diff(frame.starts[first:]), 1)
        np.maximum.at(logs, rows, np.log2(abs(values)) - _ENTRY_BITS)
        scales = 2.0 ** -np.rint(logs)
        self._row_scales = np.concatenate([self._row_scales, scales])
        starts, columns = frame.starts[first:-1] - frame.starts[first], frame.entry_columns[entries]
        sides = frame.row_lower[first:] * scales, frame.row_upper[first:] * scales
        if count:
            matrix = starts.astype(np.int32), columns.astype(np.int32), values * scales[rows]
            self._highs.addRows(count, *sides, len(values), *matrix)
        self._is_loaded = (self._highs.getNumCol(), self._highs.getNumRow()) == (frame.width, frame.height)
        self._stint = int(min(max(_WORK_BETWEEN_TICKS / (len(frame.entries) + 1), 200), 5000))

    def move_to(self, box: Floats) -> None:
        changed = (box != self._box).nonzero()[0]
        if len(changed) == 1:
            column = int(changed[0]) >> 1
            self._highs.changeColBounds(column, box[2 * column], -box[2 * column + 1])
        elif len(changed):
            columns = changed >> 1
            columns = columns[np.append(True, columns[1:] != columns[:-1])]
            self._highs.changeColsBounds(
                len(columns), columns.astype(np.int32), box[0::2][columns], -box[1::2][columns]
            )
        self._box = box.copy()

    def solve(self, limit: float = math.inf) -> Verdict:
        """It may stop once the objective passes the limit."""
        for _ in range(10 + 50 * (self._frame.width + self._frame.height) // self._stint):
            verdict = self._iterate(limit, self._stint)
            if verdict is Verdict.UNBOUNDED and len(self._shifted):  # a direction that costs nothing has become a ray
                columns, self._shifted = self._shifted, self._shifted[:0]
                self._highs.changeColsCost(len(columns), columns, self._frame.cost[columns] * self._cost_scale)
            elif verdict is not Verdict.UNFINISHED:
                return verdict
            self._run.tick()
        return Verdict.FAILED

    def try_bound(self, k: int, value: float, limit: float, iterations: int) -> float | None:
        """The objective, or at least a step towards it, with one bound tighter. Infinite if that cuts the node off."""
        column, box = k >> 1, self._box
        lower, upper = box[2 * column], -box[2 * column + 1]
        self._highs.changeColBounds(column, *((lower, -value) if k & 1 else (value, upper)))
        verdict = self._iterate(limit, iterations)
        objective = math.inf if verdict in (Verdict.CUT_OFF, Verdict.INFEASIBLE) else self.objective
        self._highs.changeColBounds(column, lower, upper)
        return None if verdict in (Verdict.FAILED, Verdict.UNBOUNDED) else objective

    def _iterate(self, limit: float, iterations: int) -> Verdict:
        if not self._is_loaded:
            return Verdict.FAILED
        highs, self._solution = self._highs, None
        for name, value in (("objective_bound", limit * self._cost_scale), ("simplex_iteration_limit", iterations)):
            if self._options.get(name) != value:
                self._options[name] = value
                highs.setOptionValue(name, value)
        highs.run()
        self._run.stats.highs_runs += 1
        return self._verdicts.get(int(highs.getModelStatus()), Verdict.FAILED)

    @property
    def objective(self) -> float:
        return float(self._highs.getObjectiveValue()) / self._cost_scale

    def values(self) -> Floats:
        return self._read("col_value", self._frame.width)

    def duals(self) -> Floats:
        return self._read("row_dual", self._frame.height) * self._row_scales / self._cost_scale

    def _read(self, name: str, length: int) -> Floats:
        if self._solution is None:
            self._solution = self._highs.getSolution()
        numbers = getattr(self._solution, name)
        return np.fromiter(numbers, np.float64, length) if len(numbers) == length else np.zeros(length)

    def ray(self) -> Floats | None:
        """Multipliers that seem to prove the LP infeasible."""
        if not self._highs.getDualRayExist()[1]:
            return None
        ray: Floats = self._highs.getDualRay()[2] * self._row_scales
        return ray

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
        start.col_status, start.row_status = statuses[: self._frame.width], statuses[self._frame.width :]
        start.valid = start.alien = True
        self._highs.setBasis(start)

    def basis(self) -> Basis | None:
        found = self._highs.getBasis()
        if not found.valid or not self._is_loaded:
            return None
        return np.minimum(list(map(int, found.col_status + found.row_status)), 3).astype(np.int8)  # as we number them

    def basic_columns(self) -> Indices:
        """The column that is basic in each position, or a negative number for a row. Only after an optimal solve."""
        if not len(self._frame.entries):  # HiGHS then does without its simplex method, and would crash
            return np.zeros(0, dtype=np.intp)
        return np.array(self._highs.getBasicVariables()[1], dtype=np.intp)

    def tableau_multipliers(self, position: int) -> Floats:
        multipliers: Floats = self._highs.getBasisInverseRow(position)[1] * self._row_scales
        return multipliers
