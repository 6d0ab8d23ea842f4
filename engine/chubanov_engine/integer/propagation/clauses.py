"""Conflict analysis (Marques-Silva and Sakallah, 1999; Achterberg, 2007): learn why a node is empty.

The trail leads from the conflict back to some literals, of which only one was set in the node itself. A clause says
that they are not all true. Most clauses never imply anything, so the proof gets one only when it first does.
"""

import weakref
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, count, islice

import numpy as np

from chubanov_engine.integer.problem import Budget, Effort, Presolved, tuning
from chubanov_engine.integer.problem.ends import opposite
from chubanov_engine.integer.proof import steps
from chubanov_engine.integer.proof.log import ProofLog
from chubanov_engine.integer.propagation.domain import Domain
from chubanov_engine.integer.propagation.trail import Conflict, Entry, Trail, as_steps, behind

_WORK_OF_AN_ANALYSIS, _WORK_OF_A_PASS, _WORK_OF_AN_ENTRY = 100.0, 20.0, 0.005


@dataclass(eq=False)
class Clause:
    row: int
    ends: list[int]
    refutation: tuple[Trail, Conflict] | None  # until the proof has it
    sign: int = 1


class Clauses:
    """Those of one tree."""

    def __init__(self, problem: Presolved, log: ProofLog, numbers: Iterator[int], effort: Effort) -> None:
        self._problem, self._log, self._numbers, self._effort = problem, log, numbers, effort
        self.budget, self._opposites = Budget(effort, tuning.CLAUSES), opposite(np.arange(len(problem.domain)))
        self._clauses: list[Clause] = []
        self._literals = self._starts = np.zeros(0, dtype=np.intp)  # of all clauses, end to end
        self._unused: list[int] = []  # the rows of those that were dropped, and that no trail has any more

    def learn(self, domain: Domain, conflict: Conflict) -> list[int]:
        """Returns the ends that took part in the conflict."""
        own, needed = [end for end, _, _ in domain.trail[domain.inherited :]], set(conflict.needs)
        places, is_binary, literals = dict(zip(own, count())), self._problem.is_binary.data, list[int]()

        def is_literal(entry: Entry) -> bool:
            """A binary bound of the node's own gives way to its reason while an earlier one is needed too."""
            end, _, reason = entry
            is_last = is_binary[end] and needed.isdisjoint(islice(own, places.get(end, 0)))
            if is_kept := bool(is_last or reason is None or len(literals) > tuning.LONGEST_CLAUSE):
                literals.append(end)
            return is_kept

        trail = behind(domain.trail, needed, is_literal)
        self.budget.earn(-_WORK_OF_AN_ANALYSIS - 2 * (len(trail) + len(literals)))
        if not conflict.is_tie and 0 < len(literals) <= tuning.LONGEST_CLAUSE and all(is_binary[k] for k in literals):
            self._add(Clause(-next(self._numbers), literals, (trail, conflict)))
        return literals + [end for end, _, _ in trail if is_binary[end]]

    def propagate(self, domain: Domain) -> Conflict | None:
        """The rows and the clauses, in turns."""
        bounds, root = domain.bounds, self._problem.domain
        while (conflict := domain.propagate()) is None and self._clauses and self.budget.left > 0:
            self.budget.earn(-_WORK_OF_A_PASS - _WORK_OF_AN_ENTRY * len(self._literals))
            is_true, known = (bounds > root).view(np.int8), len(domain.trail)
            doubts = (1 - is_true + is_true[self._opposites])[self._literals]  # 1 if it is open, and 2 if it is false
            for place in (np.add.reduceat(doubts, self._starts, dtype=np.int16) <= 1).nonzero()[0].tolist():
                clause = self._clauses[place]
                if not (rest := [end for end in clause.ends if bounds.item(end) == root.item(end)]):
                    return Conflict.of(self._used(clause))
                if bounds.item(other := opposite(rest[0])) == root.item(other):
                    domain.take(other, root.item(other) + 1, self._used(clause))
            if len(domain.trail) == known:
                break
        return conflict

    def _add(self, clause: Clause) -> None:
        if len(self._clauses) >= tuning.MOST_CLAUSES:
            if rows := [self._unused.pop() for _ in range(len(self._unused))]:
                self._log.write(steps.Forget(np.array(rows)))
            self._clauses = sorted(self._clauses[len(self._clauses) // 4 :], key=lambda each: -len(each.ends))
            del self._clauses[: len(self._clauses) // 3]
            self._literals = np.fromiter(chain.from_iterable(each.ends for each in self._clauses), np.intp)
            self._starts = np.cumsum([0, *(len(each.ends) for each in self._clauses[:-1])])
        self._clauses.append(clause)
        self._starts = np.concatenate([self._starts, [len(self._literals)]])
        self._literals = np.concatenate([self._literals, clause.ends])

    def _used(self, clause: Clause) -> Clause:
        self.budget.earn(tuning.USED_CLAUSE)
        if clause.refutation is not None:
            (trail, conflict), ends, clause.refutation = clause.refutation, np.array(clause.ends), None
            assumed = self._problem.in_columns(ends, self._problem.domain[ends] + 1)
            self._log.write(steps.Clause(clause.row, *assumed, as_steps(self._problem, trail), conflict.multipliers))
            weakref.finalize(clause, self._unused.append, clause.row)
        return clause
