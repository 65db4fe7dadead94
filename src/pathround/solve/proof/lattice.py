"""The sums to branch on where inequalities leave the values a long way to go, but no room in some direction.

Branching on single values never refutes 2a - 2b = 1, as each branch has another beside it. Branching on a - b does.
Rows that hold each other in place span the directions without room, and a basis of the integer sums in that span has
finitely many integers to try. Any sum of integers is safe to branch on, so a fault here could only cost a proof.
"""

from typing import Any

import numpy as np
import scipy  # It loads `scipy.optimize` on first use.
from scipy import sparse

from pathround.model.arrays import Flags, Floats, Ints
from pathround.runtime.clock import Clock

ROOMY = 64
"""A limit that is further away than this leaves room."""
_MOST_CELLS, _LARGEST, _LONGEST = 6_000_000, 2**20, 2.0
"""In the table of rows and sums; the largest factor in a sum; and the seconds for a linear program."""


def narrow_sums(matrix: Any, slack: Floats, is_roomy: bool, clock: Clock) -> tuple[Any, int]:
    """Those sums as the rows of a matrix, and the work. Each row of `matrix` can fall by its `slack` from a point.

    The rows that are equations come first. If some value `is_roomy`, those that keep within a strip follow.
    """
    rows, work = np.zeros(0, np.int64), 0
    for reach in (1e-6, ROOMY)[: 1 + is_roomy]:
        near = np.flatnonzero(slack <= reach)
        if 0 < (cells := len(near) * len(np.unique(matrix[near].indices))) <= _MOST_CELLS:
            rows = np.append(rows, np.setdiff1d(near[_held(matrix[near], clock)], rows))
            work += 500_000 + 4 * cells
    columns = np.unique(matrix[rows].indices)
    basis = sparse.coo_array(_basis(matrix[rows][:, columns].toarray(), clock))
    return sparse.csr_array((basis.data, (basis.row, columns[basis.col])), (basis.shape[0], matrix.shape[1])), work


def _held(matrix: Any, clock: Clock) -> Flags:
    """The rows that no direction raises without lowering another."""
    clock.check()
    count, part = matrix.shape[0], matrix[:, np.unique(matrix.indices)]
    free = part.shape[1]
    rises = scipy.optimize.linprog(
        np.append(np.zeros(free), -np.ones(count)),
        sparse.hstack([-part, sparse.identity(count)]),
        np.zeros(count),
        bounds=[(None, None)] * free + [(0, 1)] * count,
        options={"time_limit": _LONGEST},
    )
    return np.asarray(rises.x[free:] < 0.5) if rises.status == 0 else np.zeros(count, bool)


def _basis(rows: Ints, clock: Clock) -> Ints:
    """Euclid's algorithm changes the variables until each row is a multiple of one, beside those found before."""
    sums, found = np.eye(rows.shape[1], dtype=np.int64), list[int]()
    for row in rows:
        clock.check()
        while len(present := np.flatnonzero(row)) > 1:
            pivot = present[np.abs(row[present]).argmin()]
            others, changed = present[present != pivot], np.flatnonzero(rows[:, pivot])
            factors = row[others] // row[pivot]
            rows[np.ix_(changed, others)] -= np.outer(rows[changed, pivot], factors)
            sums[pivot] += factors @ sums[others]
            if max(np.abs(sums[pivot]).max(), np.abs(rows[np.ix_(changed, others)]).max()) > _LARGEST:
                return sums[found]
        found += present.tolist()
        rows[:, present] = 0
    return sums[found]
