"""The sums to branch on where inequalities leave the values a long way to go, but no room in some direction.

Branching on single values never refutes 2a - 2b = 1, as each branch has another beside it. Branching on a - b does.
Rows that hold each other in place span the directions without room, and a basis of the lattice of integer sums in that
span has finitely many integers to try. The basis comes from the unimodular column operations that also give the Hermite
normal form: Schrijver, "Theory of Linear and Integer Programming", 1986. It is not reduced any further.

`inequalities.py` calls this when its branching does not end soon. Any sum of integers is safe to branch on, so a fault
here could only cost a proof.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy

from pathround.model.arrays import Flags, Floats, Ints
from pathround.runtime.budget import Budget
from pathround.runtime.work import SECOND, count
from pathround.solve.proof.rows import entries_per_row

ROOMY = 64
"""A limit that is further away than this leaves room."""

_NO_SLACK = 1e-6
"""A row with at most this much slack is tight."""
_MOST_CELLS = 6_000_000
"""The most cells in the dense table of the rows that are looked at."""
_LARGEST_FACTOR = 2**20
"""The search for a basis ends when a factor grows beyond this."""
_MOST_PROGRAM_WORK = 2 * SECOND
"""The limit of a linear program, which cannot be interrupted. An iteration counts as one step for each entry."""
_PROGRAM_WORK = 500_000
"""The work of a linear program, beside that for its cells."""
_CELL_WORK = 4
"""The work for each cell of the table of rows."""


def narrow_sums(matrix: Any, slack: Floats, is_roomy: bool, budget: Budget) -> tuple[Any, int]:
    """The sums to branch on, as the rows of a matrix, and the work.

    Each row of `matrix` can fall by its `slack` from a point. The rows that are equations come first. If some value
    `is_roomy`, those that keep within a strip follow.
    """
    held_rows = np.zeros(0, np.int64)
    work = 0
    slack_limits = (_NO_SLACK, ROOMY) if is_roomy else (_NO_SLACK,)
    for most_slack in slack_limits:
        near_rows = np.flatnonzero((slack <= most_slack) & (entries_per_row(matrix) > 0))
        cells = len(near_rows) * len(np.unique(matrix[near_rows].indices))
        if 0 < cells <= _MOST_CELLS:
            is_held = _held_in_place(matrix[near_rows], budget)
            held_rows = np.append(held_rows, np.setdiff1d(near_rows[is_held], held_rows))
            work += _PROGRAM_WORK + _CELL_WORK * cells
    held = matrix[held_rows]
    columns = np.unique(held.indices)
    basis = list(_lattice_basis(held[:, columns].toarray(), budget))
    return _as_matrix(basis, columns, matrix.shape[1]), work


def _held_in_place(matrix: Any, budget: Budget) -> Flags:
    """The rows that no direction raises without lowering another.

    A linear program seeks the direction that lowers no row and raises as many as it can, each counted up to 1.
    """
    budget.check()
    rows = matrix[:, np.unique(matrix.indices)]
    row_count, column_count = rows.shape
    # The variables are the direction, and then the rise of each row.
    program = scipy.optimize.linprog(
        c=np.append(np.zeros(column_count), -np.ones(row_count)),
        A_ub=scipy.sparse.hstack([-rows, scipy.sparse.identity(row_count)]),
        b_ub=np.zeros(row_count),
        bounds=[(None, None)] * column_count + [(0, 1)] * row_count,
        options={"maxiter": _MOST_PROGRAM_WORK // (rows.nnz + row_count + 1)},
    )
    count(program.nit * (rows.nnz + row_count))
    if not program.success:
        return np.zeros(row_count, bool)
    rises = program.x[column_count:]
    return np.asarray(rises < 0.5)


def _lattice_basis(rows: Ints, budget: Budget) -> Iterator[dict[int, int]]:
    """A basis of the integer sums that the rows span, each as its factors by column. This overwrites `rows`.

    Euclid's algorithm changes the variables until each row is a multiple of one, beside those found before.
    """
    variables = [Counter({column: 1}) for column in range(rows.shape[1])]  # Each as a sum of the original ones.
    for row in rows:
        budget.check()
        while np.count_nonzero(row) > 1:
            largest_factor = _reduce(rows, row, variables)
            if largest_factor > _LARGEST_FACTOR:
                return
        for remaining in np.flatnonzero(row).tolist():
            yield {column: factor for column, factor in variables[remaining].items() if factor}
            rows[:, remaining] = 0


def _reduce(rows: Ints, row: Ints, variables: list[Counter[int]]) -> int:
    """Take one step of Euclid's algorithm on `row`, which is one of `rows`. Return the largest factor that it makes."""
    present = np.flatnonzero(row)
    pivot = present[np.abs(row[present]).argmin()]
    others = present[present != pivot]
    quotients = row[others] // row[pivot]
    changed_rows = np.flatnonzero(rows[:, pivot])
    changed_cells = np.ix_(changed_rows, others)
    rows[changed_cells] -= np.outer(rows[changed_rows, pivot], quotients)
    # What the other columns have lost, the pivot's variable takes over.
    for other, quotient in zip(others.tolist(), quotients.tolist(), strict=True):
        variables[pivot].update({column: quotient * factor for column, factor in variables[other].items()})
    largest_in_variable: int = max(abs(factor) for factor in variables[pivot].values())
    return max(largest_in_variable, int(np.abs(rows[changed_cells]).max()))


def _as_matrix(sums: list[dict[int, int]], columns: Ints, width: int) -> Any:
    """The sums as sparse rows. Their keys are positions in `columns`."""
    entries = [(row, column, factor) for row, terms in enumerate(sums) for column, factor in terms.items()]
    rows, positions, factors = np.array(entries, np.int64).reshape(-1, 3).T
    return scipy.sparse.csr_array((factors, (rows, columns[positions])), shape=(len(sums), width))
