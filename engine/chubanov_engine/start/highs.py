"""A basis from HiGHS, which works in floating point and within tolerances: a guess, and nothing more."""

from typing import Any

import numpy as np

from chubanov_engine.basis.status import AT_LOWER, AT_UPPER, AT_ZERO, BASIC, Basis, nearest_statuses
from chubanov_engine.numbers.run import Run
from chubanov_engine.start.guess import FloatProgram, Guess
from chubanov_engine.start.hosting import Background, on_this_thread, silent_highs

# On Netlib, these take a fifth off HiGHS's time up to this many rows plus columns, and add to it above.
_SMALL = 3500
_FEW_ENTRIES = 100_000
_SMALL_OPTIONS = {"presolve": "off", "simplex_dual_edge_weight_strategy": 1}
_OPTIONS = {"solver": "simplex", "simplex_scale_strategy": 4}
_UNWATCHED_ITERATIONS = 2000


def highs_guess(program: FloatProgram, earlier: Basis | None, run: Run) -> Guess | None:
    try:
        import highspy
    except ImportError:
        return None
    highs = silent_highs()
    is_small = len(program.lower) <= _SMALL and len(program.entries) <= _FEW_ENTRIES
    options = _OPTIONS | (_SMALL_OPTIONS if is_small else {}) | {"time_limit": run.seconds_left}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    if not _load(highs, program):
        return None
    if earlier is not None:
        _start_from(highs, earlier, program.column_count)
    run.stats.highs_runs += 1
    verdicts = highspy.HighsModelStatus
    if is_small:  # most are done within moments, and sooner than a thread would pay
        highs.setOptionValue("simplex_iteration_limit", _UNWATCHED_ITERATIONS)
        with on_this_thread(highs):
            highs.run()
        highs.setOptionValue("simplex_iteration_limit", highspy.kHighsIInf)
    if not is_small or highs.getModelStatus() == verdicts.kIterationLimit:
        with Background(highs) as background:
            background.wait(run)
    run.tick()
    has_optimum = highs.getModelStatus() not in (
        verdicts.kInfeasible,
        verdicts.kUnbounded,
        verdicts.kUnboundedOrInfeasible,
    )
    basis = _basis(highs, program)
    return None if basis is None and has_optimum else Guess(basis, has_optimum)


def _load(highs: Any, program: FloatProgram) -> bool:
    import highspy

    count, height = program.column_count, program.row_count
    order = np.argsort(program.columns, kind="stable")
    starts = np.concatenate([[0], np.cumsum(np.bincount(program.columns, minlength=count))])
    sizes = (count, height, len(order), highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize, 0.0)
    bounds = (program.lower[:count], program.upper[:count], program.lower[count:], program.upper[count:])
    matrix = (starts.astype(np.int32), program.rows[order].astype(np.int32), program.entries[order])
    continuous = np.zeros(count, dtype=np.int32)
    return bool(highs.passModel(*sizes, program.cost, *bounds, *matrix, continuous) != highspy.HighsStatus.kError)


def _start_from(highs: Any, basis: Basis, count: int) -> None:
    import highspy

    kinds = highspy.HighsBasisStatus
    names = {AT_LOWER: kinds.kLower, BASIC: kinds.kBasic, AT_UPPER: kinds.kUpper, AT_ZERO: kinds.kZero}
    statuses = [names[status] for status in basis.tolist()]
    start = highspy.HighsBasis()
    start.col_status, start.row_status = statuses[:count], statuses[count:]
    start.valid = start.alien = True  # an alien basis may be singular or of the wrong count
    highs.setBasis(start)


def _basis(highs: Any, program: FloatProgram) -> Basis | None:
    import highspy

    found = highs.getBasis()
    if not found.valid:
        return None
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal or highs.getInfo().simplex_iteration_count < 1:
        return np.array(list(map(int, found.col_status + found.row_status)), dtype=np.int8)  # numbered as our statuses
    # This is several times quicker, but crashes HiGHS if its simplex method never ran.
    (_, basic), solution = highs.getBasicVariables(), highs.getSolution()
    basis = nearest_statuses(np.array(solution.col_value + solution.row_value), program.lower, program.upper)
    basis[np.where(basic >= 0, basic, program.column_count - 1 - basic)] = BASIC
    return basis
