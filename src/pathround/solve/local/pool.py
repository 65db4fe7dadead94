"""The constraints found violated so far, indexed by the steps that change them. A *row* is one side of one."""

from typing import NamedTuple

import numpy as np

from pathround.model import packed
from pathround.model.arrays import Flags, Ints, Small
from pathround.model.packed import Constraints
from pathround.model.tolerance import Tolerance, least_distance, sum_range
from pathround.runtime.compiled import inner, kernel
from pathround.solve.local.moves import Moves, moves_of
from pathround.solve.parameters import times
from pathround.solve.problem import Problem

# The columns of `Store.about`. SIDE says how a row's demand follows from the bound and its LENGTH.
START, SIZE, SIDE, LENGTH, DEMAND, KEY, SEEN, PLACE = range(8)
_GREATEST, _CONSTANT, _LEAST, _LEAST_DISTANCE = range(-1, 3)
# The cells of `Store.state`.
ROWS, STEPS, CELLS, VIOLATED, TIME, RANDOM = range(6)
# The columns of `Store.column`.
FIRST, USED, ROOM = range(3)

_MAX_STEPS = 16_000_000
"""About the most entries in all rows together. Each takes 16 bytes, and twice that while the pool is rebuilt."""


class Store(NamedTuple):
    about: Ints
    slack: Ints
    """By how much each row is met; negative if it is violated."""
    weight: Small
    stake: Small
    """What it costs to hurt row r once (cell 2r), and a second time (2r + 1): its weight if that breaks it, or 0."""
    steps: Small
    """The steps that help each row, row after row. One that helps twice comes again, bits flipped."""
    column: Ints
    cells: Small
    """For each step, the cells of `stake` of the rows that it helps. A full column moves to the end."""
    violated: Ints
    gain: Ints
    """For each step, the weight of the violated rows that it helps. The last cell takes what counts for none."""
    keys: Ints
    """A hash table of the rows. A collision only loses a row, which can stall a search but not mislead it."""
    state: Ints


class _Columns(NamedTuple):
    """What turns a row's edges into steps."""

    twin: Ints
    codes: Ints
    """A random number for each edge. A row's key is their signed sum."""
    tally: Ints
    """Zero for each move, but while a row is counted."""


class Pool:
    def __init__(self, problem: Problem, free: Flags, rng: np.random.Generator) -> None:
        self.moves, self._tuned, twin = moves_of(problem, free), problem.parameters, problem.twin
        codes = rng.integers(-(2**63), 2**63 - 1, len(twin))
        self._columns = _Columns(twin, codes, np.zeros(len(self.moves.start), np.int64))
        self.store = self._empty(1024, 16 * 1024)
        self.store.state[RANDOM] = rng.integers(1, 2**62)
        self._faded, self._limit = 0, self._tuned.first_pool

    def __len__(self) -> int:
        return int(self.store.state[ROWS])

    @property
    def violated(self) -> Ints:
        return self.store.violated[: self.store.state[VIOLATED]]

    def add(self, new: Constraints, values: Ints) -> None:
        """Add the sides of `new` that `values` violate."""
        while (done := _add(self.store, self.moves, self._columns, new, values)) < len(new.table):
            new = new.where(np.arange(len(new.table)) >= done)
            seen = self.store.about[: len(self), SEEN]
            crowded = self.store.state[STEPS] > _MAX_STEPS // 2
            self._keep(seen > (np.median(seen) if crowded else -1), spare=2 * len(self.moves.edge))

    def trim(self) -> None:
        """Drop the rows that have been met for longest, ever more rarely, so that the search cannot go in circles."""
        if len(self) > self._limit:
            seen = self.store.about[: len(self), SEEN]
            self._keep(seen >= np.quantile(seen, float(self._tuned.trimmed)))
            self._limit += times(self._tuned.trimmed, self._limit)

    def fade(self) -> None:
        """Halve the extra weights every so often. Old weights hold a search in the valley where it earned them."""
        if (now := int(self.store.state[TIME])) - self._faded > times(self._tuned.fading, len(self)):
            self._faded, weights = now, self.store.weight[: len(self)]
            weights[:] = (weights + 1) // 2
            self.refresh(None)

    def clear(self) -> None:
        self._keep(np.zeros(len(self), bool))

    def _keep(self, wanted: Flags, spare: int = 0) -> None:
        """Drop the other rows, and leave as much room again, as far as the budget allows."""
        old, kept = self.store, np.flatnonzero(wanted)
        steps = int(old.about[kept, SIZE].sum())
        room = max(steps, min(2 * steps, _MAX_STEPS))
        self.store = new = self._empty(2 * len(kept) + 1024, room + 16 * 1024 + spare)
        for name in ("about", "slack", "weight"):
            getattr(new, name)[: len(kept)] = getattr(old, name)[kept]
        new.state[ROWS], new.state[TIME:] = len(kept), old.state[TIME:]
        _index(new, old.steps)
        self.refresh(None)

    def refresh(self, tolerance: Tolerance | None) -> None:
        """Take up a new bound, or changes to the weights."""
        _refresh(self.store, tolerance or Tolerance(0, 0, 0, 1))

    def _empty(self, rows: int, steps: int) -> Store:
        kinds = 2 * len(self.moves.start)
        return Store(
            about=np.empty((rows, PLACE + 1), np.int64),
            slack=np.empty(rows, np.int64),
            weight=np.empty(rows, np.int32),
            stake=np.empty(2 * rows, np.int32),
            steps=np.empty(steps, np.int32),
            column=np.zeros((kinds, 3), np.int64),
            cells=np.empty(3 * steps, np.int32),
            violated=np.empty(rows, np.int64),
            gain=np.zeros(kinds, np.int64),
            keys=np.zeros(2 << rows.bit_length(), np.int64),
            state=np.zeros(RANDOM + 1, np.int64),
        )


@inner
def restake(store: Store, row: int) -> None:
    weight, slack = store.weight[row], store.slack[row]
    store.stake[2 * row], store.stake[2 * row + 1] = weight * (slack <= 0), weight * (slack <= 1)


@inner
def _remember(keys: Ints, key: int) -> bool:
    """Whether the key, which is odd, is new."""
    slot = (key >> 20) & (len(keys) - 1)
    while keys[slot] != 0 and keys[slot] != key:
        slot = (slot + 1) & (len(keys) - 1)
    new, keys[slot] = keys[slot] == 0, key
    return bool(new)


@kernel
def _add(store: Store, moves: Moves, columns: _Columns, new: Constraints, values: Ints) -> int:
    """Return the number of constraints that were dealt with before room ran out."""
    (twin, codes, tally), (table, edges) = columns, new
    about, steps, column, cells, state = store.about, store.steps, store.column, store.cells, store.state
    touch_start, touch, at = moves.touch_start, moves.touch, 0
    for line in range(len(table)):
        size, plus, kind = table[line, packed.SIZE], table[line, packed.PLUS], table[line, packed.KIND]
        length, row, first = table[line, packed.LENGTH], state[ROWS], state[STEPS]
        at += size
        total = key = reach = 0
        for index in range(size):
            edge, sign = twin[edges[at - size + index]], 1 if index < plus else -1
            total += sign * values[edge]
            key += sign * codes[edge]
            reach += touch_start[edge + 1] - touch_start[edge]
        side = 1 if total < table[line, packed.LOW] or table[line, packed.HIGH] == packed.UNLIMITED else -1
        demand = table[line, packed.LOW] if side > 0 else -table[line, packed.HIGH]
        follows = side if kind == packed.IS_PATH else _LEAST_DISTANCE if kind == packed.IS_DISTANCE else _CONSTANT
        key = 2 * (side * key + ((2 * (length + follows) + 1 if follows else 2 * demand) << 10)) + 1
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
                        steps[end] = 2 * move + (tally[move] < 0)
                        end += 1
                        for _ in range(abs(tally[move]) - 1):
                            steps[end] = ~steps[end - 1] if steps[end - 1] >= 0 else steps[end - 1]
                            end += 1
                        tally[move] = 0
        about[row, START], about[row, SIZE], about[row, SIDE] = first, end - first, follows
        about[row, LENGTH], about[row, DEMAND], about[row, KEY], about[row, SEEN] = length, demand, key, state[TIME]
        store.slack[row], store.weight[row] = side * total - demand, 1
        restake(store, row)
        state[ROWS], state[STEPS] = row + 1, end
        broken = side * total < demand
        if broken:
            about[row, PLACE], store.violated[state[VIOLATED]] = state[VIOLATED], row
            state[VIOLATED] += 1
        for entry in steps[first:end]:
            step = entry if entry >= 0 else ~entry
            used = column[step, USED]
            if used == column[step, ROOM]:
                if state[CELLS] + 2 * used + 4 > len(cells):
                    return line  # The row is stored, so the caller's new index will have it.
                for cell in range(used):
                    cells[state[CELLS] + cell] = cells[column[step, FIRST] + cell]
                column[step, FIRST], column[step, ROOM] = state[CELLS], 2 * used + 4
                state[CELLS] += 2 * used + 4
            cells[column[step, FIRST] + used], column[step, USED] = 2 * row + (entry < 0), used + 1
            store.gain[step] += broken and entry >= 0
    return len(table)


@kernel
def _index(store: Store, old_steps: Small) -> None:
    about, steps, column, cells, state = store.about, store.steps, store.column, store.cells, store.state
    for row in range(state[ROWS]):
        first, about[row, START] = about[row, START], state[STEPS]
        for step in old_steps[first : first + about[row, SIZE]]:
            steps[state[STEPS]] = step
            state[STEPS] += 1
            column[step if step >= 0 else ~step, ROOM] += 1
        _remember(store.keys, about[row, KEY])
    for step in range(len(column)):
        column[step, FIRST], column[step, ROOM] = state[CELLS], 2 * column[step, ROOM]
        state[CELLS] += column[step, ROOM]
    for row in range(state[ROWS]):
        for entry in steps[about[row, START] : about[row, START] + about[row, SIZE]]:
            step = entry if entry >= 0 else ~entry
            cells[column[step, FIRST] + column[step, USED]] = 2 * row + (entry < 0)
            column[step, USED] += 1


@kernel
def _refresh(store: Store, tolerance: Tolerance) -> None:
    """A tolerance with a unit of 0 leaves the demands as they are."""
    about, slack, weight, gain, state = store.about, store.slack, store.weight, store.gain, store.state
    for step in range(len(gain)):
        gain[step] = 0
    state[VIOLATED] = 0
    for row in range(state[ROWS]):
        if tolerance.unit and about[row, SIDE]:
            least, most = sum_range(tolerance, about[row, LENGTH])
            if about[row, SIDE] == _LEAST_DISTANCE:
                least = least_distance(tolerance, about[row, LENGTH])
            demand = -most if about[row, SIDE] == _GREATEST else least
            slack[row] += about[row, DEMAND] - demand
            about[row, DEMAND] = demand
        restake(store, row)
        if slack[row] < 0:
            about[row, PLACE], store.violated[state[VIOLATED]] = state[VIOLATED], row
            state[VIOLATED] += 1
            for step in store.steps[about[row, START] : about[row, START] + about[row, SIZE]]:
                if step >= 0:
                    gain[step] += weight[row]
