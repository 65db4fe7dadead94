"""How the constraints of a `Pool` are stored, so that the kernels of `walk` can score a step quickly.

A *row* is one side of a constraint, written as: a signed sum of values is at least a *demand*. A step *helps* a row if
it raises that sum, and its reverse then *hurts* the row. The table is a sparse matrix of rows by steps, which is held
both by row and by column.
"""

from typing import NamedTuple

import numpy as np

from pathround.model import packed
from pathround.model.arrays import Ints, Small
from pathround.model.packed import Constraints
from pathround.model.tolerance import Tolerance, least_distance, sum_range
from pathround.runtime.compiled import as_int, inner, kernel
from pathround.solve.local.moves import Moves

# The columns of `RowTable.about`.
START = 0
"""Where the row's entries start."""
SIZE = 1
"""How many entries it has."""
_DEMAND_KIND = 2
"""How its demand follows from the aim."""
_LENGTH = 3
"""The true length, in ticks, that its sum is held to."""
_DEMAND = 4
_KEY = 5
"""A hash of the row, by which it is recognised when it is found again."""
LAST_ACTIVE = 6
"""The iteration at which it was added, or last broken or repaired."""
_PLACE = 7
"""Its position in `RowTable.violated`, while it is violated."""
_ROW_COLUMNS = 8

# The kinds of demand.
_GREATEST_SUM = -1
_CONSTANT = 0
_LEAST_SUM = 1
_LEAST_DISTANCE = 2

# The columns of `RowTable.column`: where a step's cells start, how many it has, and how many fit there.
FIRST, USED, _ROOM = range(3)

# The cells of `RowTable.state`: four counts, the iterations that the walk has made, and its random generator.
ROW_COUNT, ENTRY_COUNT, _CELL_COUNT, VIOLATED_COUNT, ITERATION, RANDOM = range(6)

SAME_DEMANDS = Tolerance(0, 0, 0, 1)
"""A tolerance with a unit of 0, which tells `refresh_rows` to leave the demands as they are."""


class RowTable(NamedTuple):
    """The rows, with all that the walk keeps up to date about them."""

    about: Ints
    slack: Ints
    """By how much each row is met. It is negative if the row is violated."""
    weight: Small
    stake: Small
    """What it costs to hurt row r once (cell 2r), and a second time (2r + 1): its weight if that breaks it, or 0."""
    entries: Small
    """The steps that help each row, row after row. One that helps by more than 1 comes again, as `~step`."""
    column: Ints
    cells: Small
    """For each step, the cells of `stake` of the rows that it helps. A full column moves to the end."""
    violated: Ints
    gain: Ints
    """For each step, the weight of the violated rows that it helps. The last cell takes what counts for no step."""
    keys: Ints
    """A hash table of the rows. A collision only loses a row, which can stall a search but not mislead it."""
    state: Ints


class RowMaker(NamedTuple):
    """What it takes to turn a constraint's edges into a row."""

    moves: Moves
    twin: Ints
    codes: Ints
    """A random number for each edge. A row's key is made from their signed sum."""
    tally: Ints
    """What each move adds to the row that is being made. Between rows it is all zeros."""


class _Sum(NamedTuple):
    """The sum of a constraint, as positions in `Constraints.edges`. Those from `first_minus` on are subtracted."""

    start: int
    first_minus: int
    stop: int


def empty_table(moves: Moves, rows: int, entries: int) -> RowTable:
    """A table with room for so many rows and entries."""
    columns = 2 * len(moves.start)
    return RowTable(
        about=np.empty((rows, _ROW_COLUMNS), np.int64),
        slack=np.empty(rows, np.int64),
        weight=np.empty(rows, np.int32),
        stake=np.empty(2 * rows, np.int32),
        entries=np.empty(entries, np.int32),
        column=np.zeros((columns, _ROOM + 1), np.int64),
        cells=np.empty(3 * entries, np.int32),
        violated=np.empty(rows, np.int64),
        gain=np.zeros(columns, np.int64),
        keys=np.zeros(2 << rows.bit_length(), np.int64),
        state=np.zeros(RANDOM + 1, np.int64),
    )


@inner
def entries_of(table: RowTable, row: int) -> range:
    start = table.about[row, START]
    return range(start, start + table.about[row, SIZE])


@inner
def cells_of(table: RowTable, step: int) -> range:
    first = table.column[step, FIRST]
    return range(first, first + table.column[step, USED])


@inner
def update_stake(table: RowTable, row: int) -> None:
    """Follow a change in the row's slack or weight."""
    weight, slack = table.weight[row], table.slack[row]
    table.stake[2 * row] = weight if slack <= 0 else 0
    table.stake[2 * row + 1] = weight if slack <= 1 else 0


@inner
def add_gain(table: RowTable, row: int, amount: int) -> int:
    """Add to the gain of each step that helps the row, and return the work that it was."""
    entries = table.entries
    gain = table.gain
    for entry in entries_of(table, row):
        gain[max(entries[entry], -1)] += amount  # A repeated step goes to the last cell, which spares a branch.
    return int(table.about[row, SIZE])


@inner
def is_listed(table: RowTable, row: int) -> bool:
    """Whether the row is on the list of violated ones."""
    place = table.about[row, _PLACE]
    return bool(0 <= place < table.state[VIOLATED_COUNT] and table.violated[place] == row)


@inner
def list_as_violated(table: RowTable, row: int) -> None:
    place = table.state[VIOLATED_COUNT]
    table.about[row, _PLACE] = place
    table.violated[place] = row
    table.state[VIOLATED_COUNT] = place + 1


@inner
def unlist_as_violated(table: RowTable, row: int) -> None:
    table.state[VIOLATED_COUNT] -= 1
    last_row = table.violated[table.state[VIOLATED_COUNT]]
    place = table.about[row, _PLACE]
    table.violated[place] = last_row
    table.about[last_row, _PLACE] = place


@kernel
def add_rows(table: RowTable, maker: RowMaker, new: Constraints, values: Ints) -> int:
    """Add the side of each constraint that `values` violate. Return how many were dealt with before room ran out."""
    about = table.about
    state = table.state
    start = 0
    for line in range(len(new.table)):
        edges = _Sum(start, start + new.table[line, packed.PLUS], start + new.table[line, packed.SIZE])
        start = edges.stop
        total, code, most_entries = _measure(maker, new, edges, values)
        row = state[ROW_COUNT]
        first = state[ENTRY_COUNT]
        if row == len(about) or first + most_entries > len(table.entries):
            return line
        side = _describe(table, row, new, line, total, code)
        if not _remember(table.keys, about[row, _KEY]):
            continue

        state[ROW_COUNT] = row + 1
        _write_entries(table, maker, new, edges, side)
        about[row, START] = first
        about[row, SIZE] = state[ENTRY_COUNT] - first
        about[row, LAST_ACTIVE] = state[ITERATION]
        table.slack[row] = side * total - about[row, _DEMAND]
        table.weight[row] = 1
        update_stake(table, row)
        if table.slack[row] < 0:
            list_as_violated(table, row)
        if not _enter_in_columns(table, row):
            return line  # The row is stored, so the caller's new index will have it.
    return len(new.table)


@inner
def _measure(maker: RowMaker, new: Constraints, edges: _Sum, values: Ints) -> tuple[int, int, int]:
    """The sum of the values, the sum of the codes, and the most entries that the row can have."""
    raising_start = maker.moves.raising_start
    total = 0
    code = 0
    most_entries = 0
    for position in range(edges.start, edges.stop):
        edge = maker.twin[new.edges[position]]
        sign = 1 if position < edges.first_minus else -1
        total += sign * values[edge]
        code += sign * maker.codes[edge]
        most_entries += raising_start[edge + 1] - raising_start[edge]
    return total, code, most_entries


@inner
def _describe(table: RowTable, row: int, new: Constraints, line: int, total: int, code: int) -> int:
    """Write the row's demand and key. Return its side: 1 for the constraint's lower limit, and -1 for its upper."""
    low = new.table[line, packed.LOW]
    high = new.table[line, packed.HIGH]
    length = new.table[line, packed.LENGTH]
    side = 1 if total < low or high == packed.UNLIMITED else -1
    demand = low if side > 0 else -high
    if new.table[line, packed.KIND] == packed.IS_PATH:
        kind = _LEAST_SUM if side > 0 else _GREATEST_SUM
    elif new.table[line, packed.KIND] == packed.IS_DISTANCE:
        kind = _LEAST_DISTANCE
    else:
        kind = _CONSTANT
    # A demand that follows the aim stays out of the key, so that the row is recognised at any aim.
    identity = 2 * demand if kind == _CONSTANT else 2 * (length + kind) + 1
    table.about[row, _DEMAND_KIND] = kind
    table.about[row, _LENGTH] = length
    table.about[row, _DEMAND] = demand
    table.about[row, _KEY] = 2 * (side * code + (identity << 10)) + 1
    return side


@inner
def _remember(keys: Ints, key: int) -> bool:
    """Enter a key by linear probing, and say whether it is new. Keys are odd, so 0 marks a free slot."""
    mask = len(keys) - 1
    slot = (key >> 20) & mask
    while keys[slot] != 0 and keys[slot] != key:
        slot = (slot + 1) & mask
    is_new = keys[slot] == 0
    keys[slot] = key
    return bool(is_new)


@inner
def _write_entries(table: RowTable, maker: RowMaker, new: Constraints, edges: _Sum, side: int) -> None:
    """Append the steps that help a row. A move that raises one of its edges and lowers another cancels out."""
    raising_start = maker.moves.raising_start
    raising = maker.moves.raising
    tally = maker.tally
    for position in range(edges.start, edges.stop):
        edge = maker.twin[new.edges[position]]
        sign = side if position < edges.first_minus else -side
        for index in range(raising_start[edge], raising_start[edge + 1]):
            step = raising[index]
            tally[step >> 1] += -sign if step & 1 else sign

    end = table.state[ENTRY_COUNT]
    for position in range(edges.start, edges.stop):
        edge = maker.twin[new.edges[position]]
        for index in range(raising_start[edge], raising_start[edge + 1]):
            move = raising[index] >> 1
            if tally[move] == 0:
                continue
            step = 2 * move if tally[move] > 0 else 2 * move + 1
            table.entries[end] = step
            end += 1
            for _ in range(abs(tally[move]) - 1):
                table.entries[end] = ~step
                end += 1
            tally[move] = 0
    table.state[ENTRY_COUNT] = end


@inner
def _step_of(entry: int) -> int:
    return entry if entry >= 0 else ~entry


@inner
def _append_cell(table: RowTable, row: int, entry: int) -> None:
    """Put the row into the column of one of its entries, which must have room."""
    step = _step_of(entry)
    used = table.column[step, USED]
    table.cells[table.column[step, FIRST] + used] = 2 * row if entry >= 0 else 2 * row + 1
    table.column[step, USED] = used + 1


@inner
def _enter_in_columns(table: RowTable, row: int) -> bool:
    """Put a new row, of weight 1, into its columns. Return False if the cells ran out."""
    is_violated = table.slack[row] < 0
    for index in entries_of(table, row):
        entry = as_int(table.entries[index])
        step = _step_of(entry)
        if table.column[step, USED] == table.column[step, _ROOM] and not _enlarge_column(table, step):
            return False
        _append_cell(table, row, entry)
        if is_violated and entry >= 0:
            table.gain[step] += 1
    return True


@inner
def _enlarge_column(table: RowTable, step: int) -> bool:
    """Move a column to the end of the cells, with about twice the room. Return False if it does not fit."""
    old_first = table.column[step, FIRST]
    used = table.column[step, USED]
    first = table.state[_CELL_COUNT]
    room = 2 * used + 4
    if first + room > len(table.cells):
        return False
    for offset in range(used):
        table.cells[first + offset] = table.cells[old_first + offset]
    table.column[step, FIRST] = first
    table.column[step, _ROOM] = room
    table.state[_CELL_COUNT] = first + room
    return True


@kernel
def index_rows(table: RowTable, old_entries: Small) -> None:
    """Make the entries, the keys and the columns of a new table, whose rows still point into `old_entries`."""
    column = table.column
    state = table.state
    for row in range(state[ROW_COUNT]):
        start = state[ENTRY_COUNT]
        for index in entries_of(table, row):
            entry = as_int(old_entries[index])
            table.entries[state[ENTRY_COUNT]] = entry
            state[ENTRY_COUNT] += 1
            column[_step_of(entry), _ROOM] += 2  # Each column gets room to double.
        table.about[row, START] = start
        _remember(table.keys, table.about[row, _KEY])
    for step in range(len(column)):
        column[step, FIRST] = state[_CELL_COUNT]
        state[_CELL_COUNT] += column[step, _ROOM]
    for row in range(state[ROW_COUNT]):
        for index in entries_of(table, row):
            _append_cell(table, row, as_int(table.entries[index]))


@kernel
def refresh_rows(table: RowTable, tolerance: Tolerance) -> None:
    """Set the demands by the tolerance, and work out the stakes, the violated rows and the gains anew."""
    about = table.about
    for step in range(len(table.gain)):
        table.gain[step] = 0
    table.state[VIOLATED_COUNT] = 0
    for row in range(table.state[ROW_COUNT]):
        kind = about[row, _DEMAND_KIND]
        if tolerance.unit != 0 and kind != _CONSTANT:
            if kind == _LEAST_DISTANCE:
                demand = least_distance(tolerance, about[row, _LENGTH])
            else:
                least, most = sum_range(tolerance, about[row, _LENGTH])
                demand = least if kind == _LEAST_SUM else -most
            table.slack[row] += about[row, _DEMAND] - demand
            about[row, _DEMAND] = demand
        update_stake(table, row)
        if table.slack[row] < 0:
            list_as_violated(table, row)
            add_gain(table, row, as_int(table.weight[row]))
