"""The linear relaxation at a branch of `inequalities.py`. HiGHS solves it in floating point, so it only ever suggests.

Its solutions only guide the branching. Where it finds none, `farkas.py` must confirm that in integers.

Limits come as one `Limits` over all *places*: first the columns, and then the rows.
"""

from typing import Any

import numpy as np

from pathround.model.arrays import Floats, Ints
from pathround.model.packed import UNLIMITED
from pathround.runtime.budget import Budget
from pathround.solve.proof.decider import TooHard
from pathround.solve.proof.farkas import contradictory_rows
from pathround.solve.proof.rows import Limits, entries_per_row

_ITERATIONS_PER_RUN = 1000
"""The simplex method makes so many iterations between two checks of the budget."""
_MAX_ITERATIONS = 200_000
"""A program that takes more iterations than this is too hard."""
_NEW_ROWS = 100
"""The most violated rows that join the program at a time. More loose rows than this leave it."""
_LOOSE_SLACK = 0.2
"""A row with more slack than this is loose."""
_NOISE = 1e-6
"""A row that is missed by no more than this counts as met."""
_GOLDEN_SECTION = 0.618034
"""The fractional parts of this number's multiples are spread evenly."""
_RUN_WORK = 50_000
"""The work of one run of HiGHS, beside its iterations."""
_SETUP_ITERATIONS = 20
"""Setting up a run costs about as much as this many iterations."""
_SCAN_ENTRY_WORK = 3
"""The work, for each entry of the matrix, of one look for violated rows."""
_SCAN_COLUMN_WORK = 10
"""The work, for each column, of one look for violated rows."""
_HIGHS_OPTIONS: dict[str, bool | int | str] = {
    "output_flag": False,
    "presolve": "off",
    "simplex_dual_edge_weight_strategy": 1,  # Devex, whose weights need no setting up after each change.
    "simplex_iteration_limit": _ITERATIONS_PER_RUN,
}


class Relaxation:
    """Finds real values within limits, as near to the centre `base + offset` as can be.

    HiGHS holds only the rows that have been violated, and each solution starts from the last. A column is a pair of
    variables there: how far it rises above the centre, and how far it falls below.
    """

    def __init__(self, base: Ints, offset: Floats) -> None:
        import highspy  # Most runs never get here.

        self._base = base
        self._offset = offset
        self._width = len(base)
        self._statuses = highspy.HighsModelStatus
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in _HIGHS_OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._columns = np.zeros(0, np.int64)
        """The columns that HiGHS holds, in its order."""
        self._rows = np.zeros(0, np.int64)
        """The rows that HiGHS holds, in its order."""
        self.used: set[int] = set()
        """The rows that refutations have rested on."""
        self.work = 0

    def solve(self, matrix: Any, limits: Limits, budget: Budget) -> Floats | None:
        """The values less `base`, or None if it is proven that there are none. This may raise `TooHard`."""
        if self._clashes_at_once(matrix, limits):
            return None
        width = self._width
        # Limits are stated as changes from the base, which keeps the numbers small.
        base_sums = np.append(self._base, matrix @ self._base)
        low = np.where(limits.low > -UNLIMITED, limits.low - base_sums, -np.inf)
        high = np.where(limits.high < UNLIMITED, limits.high - base_sums, np.inf)
        centre = np.append(self._offset, matrix @ self._offset)
        row_sizes = np.maximum(entries_per_row(matrix), 1)
        change = np.clip(self._offset, low[:width], high[:width])
        while True:
            if len(self._rows):
                self._set_limits(low - centre, high - centre)
                if not self._run(budget):
                    self._certify(matrix, limits)
                    return None
                change[self._columns] = self._solution()
            sums = matrix @ change
            slack = np.minimum(sums - low[width:], high[width:] - sums)
            self.work += _SCAN_ENTRY_WORK * matrix.nnz + _SCAN_COLUMN_WORK * width
            is_violated = slack < -_NOISE
            is_violated[self._rows] = False
            violated = np.flatnonzero(is_violated)
            if not len(violated):
                self._drop_loose_rows(slack)
                return change
            worst_first = np.argsort(slack[violated] / row_sizes[violated], kind="stable")
            self._add_rows(matrix, violated[worst_first[:_NEW_ROWS]])

    def _clashes_at_once(self, matrix: Any, limits: Limits) -> bool:
        """Whether some limits cross, or an empty row may not be 0. HiGHS gives no certificate for these."""
        is_empty_row = np.append(np.zeros(self._width, bool), entries_per_row(matrix) == 0)
        excludes_zero = (limits.low > 0) | (limits.high < 0)
        clashes = (limits.low > limits.high) | (is_empty_row & excludes_zero)
        clashing_rows = np.flatnonzero(clashes[self._width :])
        if len(clashing_rows):
            self.used.add(int(clashing_rows[0]))
        return bool(clashes.any())

    def _add_rows(self, matrix: Any, rows: Ints) -> None:
        """Hand these rows to HiGHS, as yet without limits."""
        new_rows = matrix[rows]
        self._add_columns(np.setdiff1d(new_rows.indices, self._columns))
        self._rows = np.append(self._rows, rows)
        rise_of_column = np.zeros(self._width, np.int64)
        rise_of_column[self._columns] = 2 * np.arange(len(self._columns))
        rises = rise_of_column[new_rows.indices]
        variables = np.column_stack([rises, rises + 1]).ravel()
        factors = np.column_stack([new_rows.data, -new_rows.data]).ravel().astype(float)
        starts = 2 * new_rows.indptr[:-1]
        unlimited = np.full(len(rows), np.inf)
        self._highs.addRows(len(rows), -unlimited, unlimited, len(factors), starts, variables, factors)

    def _add_columns(self, columns: Ints) -> None:
        first = 2 * len(self._columns)
        count = 2 * len(columns)
        self._columns = np.append(self._columns, columns)
        self._highs.addVars(count, np.zeros(count), np.zeros(count))
        variables = np.arange(first, first + count)
        # Equal costs would leave the simplex method among many equally good corners, so they differ by up to a tenth.
        scatter = (variables * _GOLDEN_SECTION) % 1
        self._highs.changeColsCost(count, variables, 1 + scatter / 10)

    def _drop_loose_rows(self, slack: Floats) -> None:
        """Rows with much slack only slow the simplex method down."""
        is_loose = slack[self._rows] > _LOOSE_SLACK
        if is_loose.sum() > _NEW_ROWS:
            self._highs.deleteRows(is_loose.sum(), np.flatnonzero(is_loose))
            self._rows = self._rows[~is_loose]

    def _set_limits(self, low: Floats, high: Floats) -> None:
        """Give HiGHS the limits of its columns and rows, from those of all places as changes from the centre."""
        columns = self._columns
        least = np.column_stack([low[columns], -high[columns]]).ravel().clip(0)
        most = np.column_stack([high[columns], -low[columns]]).ravel().clip(0)
        self._highs.changeColsBounds(len(least), np.arange(len(least)), least, most)
        places = self._width + self._rows
        self._highs.changeRowsBounds(len(places), np.arange(len(places)), low[places], high[places])

    def _run(self, budget: Budget) -> bool:
        """Whether HiGHS finds a solution."""
        highs = self._highs
        for _ in range(_MAX_ITERATIONS // _ITERATIONS_PER_RUN):
            budget.check()
            highs.run()
            iterations = _SETUP_ITERATIONS + max(highs.getInfo().simplex_iteration_count, 0)
            self.work += _RUN_WORK + iterations * highs.getNumNz() // 6
            status = highs.getModelStatus()
            if status == self._statuses.kOptimal:
                return True
            if status == self._statuses.kInfeasible:
                return False
            if status != self._statuses.kIterationLimit:
                break
        raise TooHard

    def _solution(self) -> Floats:
        """The change from the base of each column that HiGHS holds."""
        moves: Floats = np.array(self._highs.getSolution().col_value)
        rises = moves[0::2]
        falls = moves[1::2]
        return self._offset[self._columns] + rises - falls

    def _certify(self, matrix: Any, limits: Limits) -> None:
        """Confirm that the program is infeasible, as HiGHS says, or raise `TooHard`."""
        _, has_ray, ray = self._highs.getDualRay()
        if not has_ray:
            raise TooHard
        row_limits = limits.take(self._width + self._rows)
        column_limits = limits.take(slice(self._width))
        is_used = contradictory_rows(matrix[self._rows], row_limits, column_limits, ray)
        if is_used is None:
            raise TooHard
        self.used.update(self._rows[is_used].tolist())
