"""One core, solved: eliminate, fold, normalize, walk, and cross over to a basis."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from chubanov_engine.basis.status import BASIC, Basis
from chubanov_engine.fold.balance import Balance
from chubanov_engine.fold.canonical import CanonicalForm
from chubanov_engine.fold.crossover import cross_over
from chubanov_engine.fold.dictionary import Dictionary
from chubanov_engine.fold.fold import Fold
from chubanov_engine.fold.normalize import ADDED_COORDINATES, ADDED_ROWS, normalize
from chubanov_engine.lp.settings import SUBSOLVERS, Settings
from chubanov_engine.numbers.program import Bounds
from chubanov_engine.numbers.rationals import Array
from chubanov_engine.numbers.run import Run, counted
from chubanov_engine.subsolver.asking import backed_by_chubanov

Locate: TypeAlias = Callable[[Array], tuple[float, ...] | None]

_MOST_ZOOMS = 4


@dataclass(frozen=True, eq=False)
class CoreAnswer:
    """A basis of the core, with values and reduced costs by variable. If there is no optimum, those are rays."""

    basis: Basis
    values: Array
    prices: Array
    has_optimum: bool


class _Walked(NamedTuple):
    pair: tuple[Array, Array]  # x and y, where the walk ended
    rays: tuple[Array, Array] | None  # the subsolver's proof that there is no optimum


def solve_core(
    dictionary: Dictionary, bounds: Bounds, settings: Settings, run: Run, *, magnified: bool, locate: Locate
) -> CoreAnswer:
    """`locate` turns values of the core's variables into a point for the trace."""
    with run.stage("fold"):
        dictionary.eliminate(bounds.fixed, bounds.free, run)
        form = CanonicalForm(dictionary, bounds)
        balance = Balance(form.program, magnified, run)
    for zooms_left in reversed(range(_MOST_ZOOMS + 1)):
        walked = _walk(balance, settings, run, lambda x, y: locate(form.values(balance.undo(x, y)[0], 1)))
        if not zooms_left or not balance.zoom_out(*(walked.rays or walked.pair), rays=walked.rays is not None):
            break
    with run.stage("crossover"):
        corner = cross_over(balance.program, *walked.pair, run)
    basis = np.full(len(bounds.lower), BASIC, dtype=np.int8)
    resting, places = form.places(corner.nonbasic)
    basis[resting] = places
    has_optimum = walked.rays is None
    x, y = balance.undo(*(walked.rays or (corner.x, corner.y)))
    return CoreAnswer(basis, form.values(x, int(has_optimum)), form.prices(y, int(has_optimum)), has_optimum)


def _walk(
    balance: Balance, settings: Settings, run: Run, locate: Callable[[Array, Array], tuple[float, ...] | None]
) -> _Walked:
    arithmetic, stats = balance.program.arithmetic, run.stats
    with run.stage("fold"):
        fold = Fold(balance.visible)
        normalized = normalize(fold, arithmetic)
    run.note("normalize", "{} unit rows in {} dimensions".format(*normalized.rows.shape))

    stats.walks += 1
    stats.exact_walks += arithmetic.bits is None
    stats.precision_bits = max(stats.precision_bits, arithmetic.bits or 0)
    slides, jumps = stats.slides, stats.jumps
    run.locate = lambda point: locate(*balance.widen(*fold.pair(point[:-ADDED_COORDINATES])))
    with run.stage("walk"):
        ending = settings.walk(normalized, backed_by_chubanov(SUBSOLVERS[settings.subsolver]), run)
    verdict = "" if ending.multipliers is None else "; no jump is left, so the core has no optimum"
    moves = f"{counted(stats.slides - slides, 'slide')} and {counted(stats.jumps - jumps, 'jump')}"
    run.note("walk", f"{moves} in {arithmetic.name}{verdict}")

    pair = balance.widen(*fold.pair(ending.point[:-ADDED_COORDINATES]))
    if ending.multipliers is None:
        return _Walked(pair, None)
    return _Walked(pair, balance.widen(*fold.rays(ending.multipliers[:-ADDED_ROWS] * normalized.weights)))
