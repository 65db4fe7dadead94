"""The rows found violated so far, as one-sided inequalities, indexed by the steps that change them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pathround.audit import rows as field
from pathround.audit.rows import PATH, TOTAL, Rows
from pathround.model.arrays import Flags, Ints
from pathround.model.compiled import kernel
from pathround.model.window import Window, sum_range
from pathround.solve.moves import Moves

Small = NDArray[np.int32]

# The columns of `Store.about`. SIDE is 1 for a path's least sum, -1 for its greatest, and 0 if the bound plays no part.
START, SIZE, SIDE, LENGTH, DEMAND, KEY, SEEN, PLACE = range(8)
# The cells of `Store.count`.
ROWS, STEPS, CELLS, VIOLATED, TIME, RANDOM = range(6)
# The columns of `Store.column`.
FIRST, USED, ROOM = range(3)

_MAX_STEPS = 40_000_000
"""Entries in all rows together, at about 16 bytes each."""


class Store(NamedTuple):
    about: Ints
    slack: Ints
    """By how much each row is met; negative if it is violated."""
    weight: Small
    stake: Small
    """What a step that hurts the row costs: its weight if it has no slack, otherwise 0."""
    steps: Small
    """The steps that help each row, one row after another."""
    column: Ints
    cells: Small
    """The rows that each step helps. A column that outgrows its room moves to the end."""
    violated: Ints
    gain: Ints
    """For each step, the weight of the violated rows that it helps."""
    keys: Ints
    """A hash table of the rows. A collision only loses a row, which can stall a search but not mislead it."""
    count: Ints


class Pool:
    def __init__(self, moves: Moves, twin: Ints, rng: np.random.Generator) -> None:
        self.moves, self._twin = moves, twin
        self._codes = rng.integers(-(2**63), 2**63 - 1, len(twin))
        self._tally = np.zeros(len(moves.start), np.int64)
        self.store = self._empty(1024, 16 * 1024)
        self.store.count[RANDOM] = rng.integers(1, 2**62)

    def __len__(self) -> int:
        return int(self.store.count[ROWS])

    @property
    def violated(self) -> Ints:
        return self.store.violated[: self.store.count[VIOLATED]]

    def add(self, rows: Rows, values: Ints, window: Window) -> None:
        """Add the sides of `rows` that `values` violate."""
        table, edges = rows
        while (done := _add(self.store, self.moves, self._twin, self._codes, self._tally, table, edges, values, window)) < len(table):
            table, edges = table[done:], edges[table[:done, field.SIZE].sum() :]
            seen = self.store.about[: len(self), SEEN]
            crowded = self.store.count[STEPS] > _MAX_STEPS // 2
            self.keep(seen >= (np.median(seen) if crowded else 0), spare=2 * len(self._tally))

    def keep(self, wanted: Flags, spare: int = 0) -> None:
        """Drop the other rows, and leave as much room again."""
        old, kept = self.store, np.flatnonzero(wanted)
        steps = int(old.about[kept, SIZE].sum())
        self.store = new = self._empty(2 * len(kept) + 1024, 2 * steps + 16 * 1024 + spare)
        for name in ("about", "slack", "weight"):
            getattr(new, name)[: len(kept)] = getattr(old, name)[kept]
        new.count[ROWS], new.count[TIME:] = len(kept), old.count[TIME:]
        _index(new, old.steps)
        self.refresh(None)

    def refresh(self, window: Window | None) -> None:
        """Take up a new bound, or changes to the weights."""
        _refresh(self.store, window or Window(0, 0, 0, 1))

    def _empty(self, rows: int, steps: int) -> Store:
        kinds = 2 * len(self._tally)
        return Store(
            about=np.empty((rows, PLACE + 1), np.int64),
            slack=np.empty(rows, np.int64),
            weight=np.empty(rows, np.int32),
            stake=np.empty(rows, np.int32),
            steps=np.empty(steps, np.int32),
            column=np.zeros((kinds, 3), np.int64),
            cells=np.empty(3 * steps, np.int32),
            violated=np.empty(rows, np.int64),
            gain=np.zeros(kinds, np.int64),
            keys=np.zeros(2 << rows.bit_length(), np.int64),
            count=np.zeros(RANDOM + 1, np.int64),
        )


@kernel
def _remember(keys: Ints, key: int) -> bool:
    """Whether the key, which is odd, is new."""
    slot = (key >> 20) & (len(keys) - 1)
    while keys[slot] != 0 and keys[slot] != key:
        slot = (slot + 1) & (len(keys) - 1)
    new, keys[slot] = keys[slot] == 0, key
    return bool(new)


@kernel
def _add(
    store: Store,
    moves: Moves,
    twin: Ints,
    codes: Ints,
    tally: Ints,
    table: Ints,
    edges: Ints,
    values: Ints,
    window: Window,
) -> int:
    """Return the number of rows that were dealt with before room ran out."""
    about, steps, column, cells, count = store.about, store.steps, store.column, store.cells, store.count
    touch_start, touch, at = moves.touch_start, moves.touch, 0
    for line in range(len(table)):
        size, plus, margin = table[line, field.SIZE], table[line, field.PLUS], table[line, field.MARGIN]
        length, row, first = table[line, field.LENGTH], count[ROWS], count[STEPS]
        at += size
        total = key = reach = 0
        for index in range(size):
            edge, sign = twin[edges[at - size + index]], 1 if index < plus else -1
            total += sign * values[edge]
            key += sign * codes[edge]
            reach += touch_start[edge + 1] - touch_start[edge]
        least = most = length if margin == TOTAL else margin
        if margin == PATH:
            least, most = sum_range(window, length)
        side = 1 if total < least or margin >= 0 else -1
        key = 2 * (side * key + (margin << 30)) + 1
        if row == len(about) or first + reach > len(steps):
            return line
        if not _remember(store.keys, key):
            continue

        end = first
        for counted in range(2):
            for index in range(size):
                edge, sign = twin[edges[at - size + index]], side if index < plus else -side
                for step in touch[touch_start[edge] : touch_start[edge + 1]]:
                    move = step >> 1
                    if not counted:
                        tally[move] += -sign if step & 1 else sign
                    elif tally[move]:
                        for _ in range(abs(tally[move])):
                            steps[end] = 2 * move + (tally[move] < 0)
                            end += 1
                        tally[move] = 0
        demand = least if side > 0 else -most
        about[row, START], about[row, SIZE], about[row, SIDE] = first, end - first, side if margin == PATH else 0
        about[row, LENGTH], about[row, DEMAND], about[row, KEY], about[row, SEEN] = length, demand, key, count[TIME]
        store.slack[row], store.weight[row], store.stake[row] = side * total - demand, 1, side * total <= demand
        count[ROWS], count[STEPS] = row + 1, end
        broken = side * total < demand
        if broken:
            about[row, PLACE], store.violated[count[VIOLATED]] = count[VIOLATED], row
            count[VIOLATED] += 1
        for step in steps[first:end]:
            used = column[step, USED]
            if used == column[step, ROOM]:
                if count[CELLS] + 2 * used + 4 > len(cells):
                    return line  # The row is stored, so the caller's new index will have it.
                for cell in range(used):
                    cells[count[CELLS] + cell] = cells[column[step, FIRST] + cell]
                column[step, FIRST], column[step, ROOM] = count[CELLS], 2 * used + 4
                count[CELLS] += 2 * used + 4
            cells[column[step, FIRST] + used], column[step, USED] = row, used + 1
            store.gain[step] += broken
    return len(table)


@kernel
def _index(store: Store, old_steps: Small) -> None:
    about, steps, column, cells, count = store.about, store.steps, store.column, store.cells, store.count
    for row in range(count[ROWS]):
        first, about[row, START] = about[row, START], count[STEPS]
        for step in old_steps[first : first + about[row, SIZE]]:
            steps[count[STEPS]] = step
            count[STEPS] += 1
            column[step, ROOM] += 1
        _remember(store.keys, about[row, KEY])
    for step in range(len(column)):
        column[step, FIRST], column[step, ROOM] = count[CELLS], 2 * column[step, ROOM]
        count[CELLS] += column[step, ROOM]
    for row in range(count[ROWS]):
        for step in steps[about[row, START] : about[row, START] + about[row, SIZE]]:
            cells[column[step, FIRST] + column[step, USED]] = row
            column[step, USED] += 1


@kernel
def _refresh(store: Store, window: Window) -> None:
    """A window with a unit of 0 leaves the demands as they are."""
    about, slack, weight, gain, count = store.about, store.slack, store.weight, store.gain, store.count
    for step in range(len(gain)):
        gain[step] = 0
    count[VIOLATED] = 0
    for row in range(count[ROWS]):
        if window.unit and about[row, SIDE]:
            least, most = sum_range(window, about[row, LENGTH])
            demand = least if about[row, SIDE] > 0 else -most
            slack[row] += about[row, DEMAND] - demand
            about[row, DEMAND] = demand
        store.stake[row] = weight[row] if slack[row] <= 0 else 0
        if slack[row] < 0:
            about[row, PLACE], store.violated[count[VIOLATED]] = count[VIOLATED], row
            count[VIOLATED] += 1
            for step in store.steps[about[row, START] : about[row, START] + about[row, SIZE]]:
                gain[step] += weight[row]
