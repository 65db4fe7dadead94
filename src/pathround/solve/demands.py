"""Rows as a matrix of one-sided inequalities, and the decider that works on them."""

from typing import Any

import numpy as np
from scipy import sparse

from pathround.audit.rows import LENGTH, MARGIN, PATH, PLUS, SIZE, TOTAL, Rows
from pathround.model.arrays import Ints
from pathround.model.clock import Clock
from pathround.model.window import Window, sum_range
from pathround.solve.linear import Inequalities
from pathround.solve.outcome import Answer
from pathround.solve.problem import Problem


def as_matrix(rows: Rows, columns: Ints, window: Window) -> tuple[Any, Ints]:
    """State the rows as `matrix @ x >= demand`. Edge e is counted in column `columns[e]`."""
    table, sizes = rows.table, rows.table[:, SIZE]
    line = np.repeat(np.arange(len(table)), sizes)
    signs = np.where(np.arange(len(line)) - (np.cumsum(sizes) - sizes)[line] < table[line, PLUS], 1, -1)
    matrix = sparse.csr_array((signs, (line, columns[rows.edges])), shape=(len(table), len(columns)))
    matrix.eliminate_zeros()
    least = np.where(table[:, MARGIN] == TOTAL, table[:, LENGTH], table[:, MARGIN])
    most = least.copy()
    for row in np.flatnonzero(table[:, MARGIN] == PATH):
        least[row], most[row] = sum_range(window, table[row, LENGTH])
    capped = np.flatnonzero((table[:, MARGIN] < 0) & (most < 2**40 + least))
    return sparse.vstack([matrix, -matrix[capped]], format="csr"), np.concatenate([least, -most[capped]])


class LinearDecider:
    """The counterpart of `SatDecider` for wide domains."""

    def __init__(self, problem: Problem, bound: int, guess: Ints, clock: Clock) -> None:
        self._problem, self._bound, self._clock = problem, bound, clock
        self._system = Inequalities(*problem.domains(bound), guess)

    def add(self, rows: Rows) -> int:
        distinct = Rows.of(dict.fromkeys(rows.each()))
        self._system.add(*as_matrix(distinct, self._problem.twin, self._problem.window(self._bound)))
        return 40 * len(rows.edges)

    def solve(self) -> Answer:
        before = self._system.work
        values = self._system.step(self._clock)
        return Answer(self._system.work - before + 20_000, values, self._bound + 1 if self._system.refuted else None)
