"""The factors of a basis in `mpfr` or `mpq`: sparse Gaussian elimination, with a threshold on each pivot's size."""

import heapq
from typing import NamedTuple

import numpy as np

from chubanov_engine.numbers.arithmetic import Number
from chubanov_engine.numbers.rationals import Array, Indices, objects
from chubanov_engine.numbers.rounded import RoundedProgram
from chubanov_engine.numbers.run import Run
from chubanov_engine.numbers.superlu import Singular

_SPARE_SHARE = 0.05  # of the bits, which a small pivot may cost if it keeps the factors sparse


class _Step(NamedTuple):
    row: int
    position: int
    pivot: Number
    rest: dict[int, Number]  # the pivot row's other entries, by position
    multiples: list[tuple[int, Number]]  # of the pivot row, taken from the other rows


class LongFactors:
    def __init__(self, program: RoundedProgram, basic: Indices, run: Run) -> None:
        self._program, self._run, arithmetic = program, run, program.arithmetic
        self._zero, self._noise = arithmetic.number(0), arithmetic.tolerance(0.9)
        positions = np.full(program.size, -1)
        positions[basic] = np.arange(len(basic))
        rows: list[dict[int, Number]] = [{} for _ in basic]
        used = np.flatnonzero(positions[program.columns] >= 0)
        for i, j, value in zip(
            program.rows[used].tolist(), positions[program.columns[used]].tolist(), program.entries[used], strict=True
        ):
            rows[i][j] = value
        for i, j in enumerate(positions[program.column_count :].tolist()):
            if j >= 0:
                rows[i][j] = arithmetic.number(-1)
        self._steps = self._eliminate(rows, arithmetic.tolerance(_SPARE_SHARE))

    def edges(self, variables: Indices) -> Array:
        units = self._program.arithmetic.full((self._program.size, len(variables)))
        units[variables, np.arange(len(variables))] = self._program.arithmetic.number(1)
        return self.basic_values(units)

    def basic_values(self, values: Array) -> Array:
        program, count = self._program, self._program.column_count
        return np.column_stack([self._solve(each[count:] - program.times(each[:count])) for each in values.T])

    def products(self, weights: Array) -> Array:
        duals = [self._solve_transposed(each) for each in weights.T]
        return np.column_stack([np.concatenate([-self._program.transposed_times(each), each]) for each in duals])

    def _eliminate(self, rows: list[dict[int, Number]], threshold: Number) -> list[_Step]:
        """The sparsest column first, and in it the shortest row whose entry is large enough."""
        members: list[set[int]] = [set() for _ in rows]
        for i, entries in enumerate(rows):
            for j in entries:
                members[j].add(i)
        steps, queue = [], sorted((len(each), j) for j, each in enumerate(members))
        while queue:
            count, j = heapq.heappop(queue)
            if count and count == len(members[j]):
                self._run.tick()
                least = threshold * max(abs(rows[i][j]) for i in members[j])
                row = min((i for i in members[j] if abs(rows[i][j]) >= least), key=lambda i: len(rows[i]))
                steps.append(self._pivot(row, j, rows, members))
                for changed in rows[row]:
                    heapq.heappush(queue, (len(members[changed]), changed))
        if len(steps) < len(rows):
            raise Singular
        return steps

    def _pivot(self, row: int, position: int, rows: list[dict[int, Number]], members: list[set[int]]) -> _Step:
        rest, zero, noise = rows[row], self._zero, self._noise
        for j in rest:
            members[j].remove(row)
        pivot = rest.pop(position)
        multiples = [(i, rows[i].pop(position) / pivot) for i in members[position]]
        for i, multiple in multiples:
            target = rows[i]
            for j, value in rest.items():
                old = target.pop(j, zero)
                if abs(new := old - multiple * value) > noise * abs(old):
                    target[j] = new
                    members[j].add(i)
                else:
                    members[j].discard(i)
        members[position].clear()
        return _Step(row, position, pivot, rest, multiples)

    def _solve(self, targets: Array) -> Array:
        self._run.tick()
        left, solution = targets.tolist(), [self._zero] * len(targets)
        for row, _, _, _, multiples in self._steps:
            if level := left[row]:
                for i, multiple in multiples:
                    left[i] -= multiple * level
        for row, position, pivot, rest, _ in reversed(self._steps):
            if level := left[row] - sum(value * solution[j] for j, value in rest.items() if solution[j]):
                solution[position] = level / pivot
        return objects(solution)

    def _solve_transposed(self, targets: Array) -> Array:
        self._run.tick()
        left, solution = targets.tolist(), [self._zero] * len(targets)
        for row, position, pivot, rest, _ in self._steps:
            if level := left[position]:
                solution[row] = level = level / pivot
                for j, value in rest.items():
                    left[j] -= value * level
        for row, _, _, _, multiples in reversed(self._steps):
            solution[row] -= sum(multiple * solution[i] for i, multiple in multiples if solution[i])
        return objects(solution)
