"""When a tree is given up, so that the search goes back to the root with what it has learned.

A young tree's steps are held back, so to abandon it costs the proof nothing.
"""

from chubanov_engine.integer.problem.clock import Clock
from chubanov_engine.integer.problem.model import Model
from chubanov_engine.integer.search.root import Root
from chubanov_engine.integer.search.tree import Tree

QUICK_NODES = 20  # a search first tries so many nodes without probing and cuts, which is all that most models need
SMALL_TREE = 5  # nodes after the cuts; a model that needs no more keeps a proof without symmetry
YOUNG_NODES = 3000

_SMALL = 2000  # entries; a larger model gets fewer quick nodes
_MOST_NEAR_MISSES = 15
_MOST_ROOTS = 8


class Restarts:
    def __init__(self, model: Model, root: Root, clock: Clock, step_seconds: float, begins_quick: bool) -> None:
        self._model, self._root, self._clock, self._step_seconds = model, root, clock, step_seconds
        self.is_quick = begins_quick and QUICK_NODES > 0
        self.has_restarted = False
        self._roots = 0
        self._half_time, self._best = 0.0, model.incumbent.objective

    def root_is_outdated(self) -> bool:
        """Asked once for each root, before it gets a tree."""
        self._roots += 1
        return self._roots < _MOST_ROOTS and self._root.fix_by_reduced_costs()

    def begin_tree(self) -> None:
        self._half_time = self._clock.seconds_left / 2
        self._best = self._model.incumbent.objective
        self._model.log.hold()

    def is_due(self, tree: Tree) -> bool:
        log, age = self._model.log, tree.solver.nodes
        if not log.is_holding:
            return False
        if self._roots < _MOST_ROOTS and self._has_learned(tree, age):
            return True
        if self.is_quick:
            return age > QUICK_NODES * _SMALL // max(_SMALL, len(tree.problem.entries))
        is_late = self._clock.seconds_left < max(4 * self._step_seconds * log.held_count, self._half_time)
        if age >= YOUNG_NODES or is_late:
            log.release()
        return False

    def abandon_tree(self) -> None:
        self._model.log.abandon()
        self._root.fix_by_reduced_costs()
        self.is_quick, self.has_restarted = False, True

    def _has_learned(self, tree: Tree, age: int) -> bool:
        model = self._model
        if not self.is_quick and age >= SMALL_TREE and self._root.find_symmetry():
            return True
        if tree.near_misses > _MOST_NEAR_MISSES and model.takes_weakened_cuts and model.weakened:
            model.refuse_weakened_cuts()
            return True
        has_improved, self._best = model.incumbent.objective is not self._best, model.incumbent.objective
        return has_improved and self._root.gains_from_best_point()
