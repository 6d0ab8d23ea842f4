"""Several objectives, and every optimum."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from numbers import Integral
from typing import Any

from chubanov._aims.assignments import Assignments
from chubanov._aims.front import TradeOff
from chubanov._aims.points import Front, Optima, Point
from chubanov._aims.series import Series
from chubanov._aims.stages import stages
from chubanov._aims.variants import value_of
from chubanov._aims.vertices import OptimalVertices
from chubanov._api.solution import Solution
from chubanov._api.solve import requested_log, translate
from chubanov._records.answer import Answer, Status
from chubanov._records.data import ProblemData
from chubanov._records.errors import ModelError, OptionError
from chubanov._records.objective import Objective
from chubanov._records.options import Options, exact_amount
from chubanov._records.text import to_fraction
from chubanov._translate.objectives import Aim, read_aims
from chubanov_engine.numbers.run import Run


def lexicographic(model: object, objectives: Iterable[object], *, log: bool = False, **options: Any) -> list[Solution]:
    """A solution for each objective, each the best among the optima of those before it.

    The list ends early with a stage that is not optimal. The model's own objective is ignored.
    """
    given, series, found = _numbered(objectives), _series(log, Options.of(options)), list[Answer]()
    with series.until_stopped():
        for stage in stages(series, _read(series, model, given)):
            found.append(stage)
    if series.stopped is not None and len(found) < len(given):
        found.append(series.stopped)
    return [Solution._of(stage) for stage in found]


def front(model: object, first: object, second: object, *, log: bool = False, **options: Any) -> Front:
    """The efficient trade-offs between two objectives, from the best for the first to the best for the second.

    For a linear program these are the corners, and for an integer program every pair of values that is not dominated.
    """
    series, search, status = _series(log, _without_gaps(options)), None, Status.OPTIMAL
    aims, is_linear = list[Aim](), False
    with series.until_stopped():
        aims = _read(series, model, {"first": first, "second": second})
        search, is_linear = TradeOff(series, aims), not series.model.data.is_discrete
        status = search.search()
    status = status if series.stopped is None else series.stopped.status
    found = [] if search is None else [each.answer.values for each in search.in_order()]
    points = (Point(tuple(to_fraction(value_of(aim.function, at.vector)) for aim in aims), at) for at in found)
    return Front(
        status=status,
        is_complete=status in (Status.OPTIMAL, Status.INFEASIBLE),
        repairs=series.repairs,
        _points=tuple(points),
        _objectives=tuple(aim.name for aim in aims) or ("first", "second"),
        _has_segments=is_linear,
    )


def optima(model: object, within: object = 0, limit: int | None = 1000, *, log: bool = False, **options: Any) -> Optima:
    """The optimal vertices of a linear program, or a point for each assignment of the integer variables.

    An assignment is listed if it comes `within` so much of the optimum. At most `limit` points are kept, the best.
    """
    series, distance = _series(log, _without_gaps(options)), exact_amount("within", within)
    if limit is not None and (not isinstance(limit, Integral) or isinstance(limit, bool) or limit < 1):
        raise OptionError(f"'limit' must be a whole number of points, 1 or more, or None, not {limit!r}")
    optimum = None
    with series.until_stopped():
        _read(series, model, {})
        series.model.data.objective.require_linear("listing the optima")
        if distance and not series.model.data.is_discrete:
            raise OptionError("'within' must be 0 for a linear program, whose nearly optimal points are endless")
        optimum = series.solve(series.model.data)
    return list_optima(series, optimum, distance, limit)


def list_optima(series: Series, optimum: Answer | None, within: Fraction, limit: int | None) -> Optima:
    """`optimum` is the answer for the series' model, or `None` if the series was stopped before there was one."""
    search: Assignments | OptimalVertices | None = None
    if optimum is not None and optimum.status == Status.OPTIMAL:
        with series.until_stopped():
            if optimum._integer:
                search = Assignments(series, optimum, within, limit)
            else:
                search = OptimalVertices(series, optimum, limit)
            search.search()
    last = series.stopped or optimum
    assert last is not None
    return Optima(
        status=last.status,
        is_complete=series.stopped is None and (search is None or search.is_complete),
        is_bounded=search.is_bounded if isinstance(search, OptimalVertices) else None,
        repairs=series.repairs,
        _points=() if search is None else tuple(search.points),
        _objectives=("objective",),
    )


def _series(log: bool, options: Options) -> Series:
    listener = requested_log(log)
    return Series(options, Run(options.time_limit, listener), listener)


def _without_gaps(options: Mapping[str, Any]) -> Options:
    """A list can be complete only if each solve is exact."""
    return replace(Options.of(options), relative_gap=Fraction(0), absolute_gap=Fraction(0))


def _numbered(objectives: Any) -> dict[str, object]:
    if hasattr(objectives, "ctype") and hasattr(objectives, "values"):  # Pyomo's own list, or indexed objective
        objectives = objectives.values()
    if isinstance(objectives, Objective | Mapping | str) or not isinstance(objectives, Iterable):
        raise ModelError(f"'objectives' must be a list of objectives, not a {type(objectives).__name__}")
    if not (given := {str(number): each for number, each in enumerate(objectives, 1)}):
        raise ModelError("'objectives' is empty")
    return given


def _read(series: Series, model: object, given: Mapping[str, object]) -> list[Aim]:
    """Sets the series' model. If objectives are given, they take the place of its own."""
    options = series.options
    read = translate(model, options, series.run, has_objective=not given)
    aims = read_aims(given, read, options.floats, series.run)
    data = read.data
    if options.relax_integers:
        data = data.continuous()
    elif idle := _idle_integers(data):
        counted = {k for k in idle if not aims or any(aim.function.cost[k] for aim in aims)}
        data = replace(data, integers=data.integers | counted, held=data.held - counted)
    series.model = replace(read, data=data)
    return aims


def _idle_integers(data: ProblemData) -> set[int]:
    """A reader takes an integer variable that is used nowhere for a continuous one, which is right for one solve."""
    return {k for k in data.held if data.lower[k] is None or data.lower[k] != data.upper[k]}
