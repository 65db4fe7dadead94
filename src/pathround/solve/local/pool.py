"""The constraints that a search has found violated so far, and the choice of which to keep.

`search` and `polish` fill a pool from a separator. It stores the constraints as the rows of a `RowTable`.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from pathround.model.arrays import Flags, Ints
from pathround.model.packed import Constraints
from pathround.model.tolerance import Tolerance
from pathround.solve.local.moves import Moves
from pathround.solve.local.rows import (
    ENTRY_COUNT,
    ITERATION,
    LAST_ACTIVE,
    RANDOM,
    ROW_COUNT,
    SAME_DEMANDS,
    SIZE,
    VIOLATED_COUNT,
    RowMaker,
    add_rows,
    empty_table,
    index_rows,
    refresh_rows,
)
from pathround.solve.problem import Problem
from pathround.solve.tuning import Share, Tuning, times

_MAX_ENTRIES = 32_000_000
"""About the most entries in all rows together. Each takes 16 bytes, and twice that while the pool is rebuilt."""
_CROWDED_SHARE = 0.75
_KEPT_SHARE = 0.7
"""A pool that is short of room with that share of those entries keeps the tightest rows, up to this share of it."""
_ENTRY_WORK = 2
"""That of putting one entry into a table."""
_SPARE_ROWS = 1024
"""Every new table has room for at least this many more rows."""
_SPARE_ENTRIES = 16 * _SPARE_ROWS
"""Every new table has room for at least this many more entries."""


@dataclass(frozen=True, kw_only=True)
class PoolTuning(Tuning):
    """How soon a pool forgets rows and weights."""

    rows_at_first_trim: int = 2000
    """The pool is first trimmed when it has more rows than this."""
    trimmed_share: Share = 0.2
    """A trim drops this share of the rows, and raises the number of rows at the next trim by the same share."""
    fading_iterations_per_row: Share = Fraction(1, 16)
    """The weights are halved whenever the walk has made this many iterations for each row in the pool."""


TUNING = PoolTuning()


class Pool:
    """The rows of one search, with what each of its `moves` does to them."""

    def __init__(self, problem: Problem, moves: Moves, rng: np.random.Generator) -> None:
        self.moves = moves
        codes = rng.integers(-(2**63), 2**63 - 1, len(problem.twin))
        self._maker = RowMaker(self.moves, problem.twin, codes, np.zeros(len(self.moves.start), np.int64))
        self.table = empty_table(self.moves, _SPARE_ROWS, _SPARE_ENTRIES)
        """It is replaced whenever the pool grows or is trimmed."""
        self.table.state[RANDOM] = rng.integers(1, 2**62)
        self.upkeep = 0
        """The work of adding rows and of rebuilding the table, so far."""
        self._last_faded = 0
        self._rows_at_next_trim = TUNING.rows_at_first_trim

    def __len__(self) -> int:
        return int(self.table.state[ROW_COUNT])

    @property
    def violated_count(self) -> int:
        return int(self.table.state[VIOLATED_COUNT])

    def add(self, new: Constraints, values: Ints) -> None:
        """Add the sides of `new` that `values` violate. To stay within its memory, the pool may drop some rows."""
        while (added := self._add_while_room(new, values)) < len(new.table):
            new = new.where(np.arange(len(new.table)) >= added)
            kept = np.ones(len(self), bool)
            if self.table.state[ENTRY_COUNT] > _CROWDED_SHARE * _MAX_ENTRIES:
                by_need = np.lexsort((-self._last_active, self.table.slack[: len(self)]))
                entries = np.cumsum(self.table.about[by_need, SIZE])
                kept[by_need] = entries <= _KEPT_SHARE * entries[-1]
            self._rebuild(kept, spare_entries=2 * len(self.moves.edge))

    def _add_while_room(self, new: Constraints, values: Ints) -> int:
        entries_before = self.table.state.item(ENTRY_COUNT)
        added = add_rows(self.table, self._maker, new, values)
        self.upkeep += _ENTRY_WORK * (self.table.state.item(ENTRY_COUNT) - entries_before)
        return added

    def trim(self) -> None:
        """Drop the rows that have been met for longest, ever more rarely, so that the search cannot go in circles."""
        if len(self) > self._rows_at_next_trim:
            oldest_kept = np.quantile(self._last_active, float(TUNING.trimmed_share))
            self._rebuild(self._last_active >= oldest_kept)
            self._rows_at_next_trim += times(TUNING.trimmed_share, self._rows_at_next_trim)

    def fade(self) -> None:
        """Halve the weights every so often. Old weights hold a search in the valley where it earned them."""
        iteration = int(self.table.state[ITERATION])
        if iteration - self._last_faded > times(TUNING.fading_iterations_per_row, len(self)):
            self._last_faded = iteration
            weights = self.table.weight[: len(self)]
            weights[:] = (weights + 1) // 2
            refresh_rows(self.table, SAME_DEMANDS)

    def set_weights(self, weight: int) -> None:
        self.table.weight[: len(self)] = weight
        refresh_rows(self.table, SAME_DEMANDS)

    def clear(self) -> None:
        self._rebuild(np.zeros(len(self), bool))

    def set_tolerance(self, tolerance: Tolerance) -> None:
        """Hold the rows on paths and distances to a new error."""
        refresh_rows(self.table, tolerance)

    @property
    def _last_active(self) -> Ints:
        return self.table.about[: len(self), LAST_ACTIVE]

    def _rebuild(self, wanted: Flags, spare_entries: int = 0) -> None:
        """Copy the wanted rows to a new table, with as much room again, as far as the memory allows."""
        old = self.table
        kept = np.flatnonzero(wanted)
        entries = int(old.about[kept, SIZE].sum())
        self.upkeep += _ENTRY_WORK * entries
        room = max(entries, min(2 * entries, _MAX_ENTRIES))
        new = empty_table(self.moves, 2 * len(kept) + _SPARE_ROWS, room + _SPARE_ENTRIES + spare_entries)
        new.about[: len(kept)] = old.about[kept]
        new.slack[: len(kept)] = old.slack[kept]
        new.weight[: len(kept)] = old.weight[kept]
        new.state[ROW_COUNT] = len(kept)
        new.state[ITERATION] = old.state[ITERATION]
        new.state[RANDOM] = old.state[RANDOM]
        index_rows(new, old.entries)
        refresh_rows(new, SAME_DEMANDS)
        self.table = new
