"""The inner loop of `search`: a constraint-weighting local search over the rows of a pool.

Each iteration picks a violated row at random, and takes the best of the steps that help it. Where no step gains
anything, the row's weight rises, until the local minimum is one no longer. The idea of such weights is from Morris,
"The breakout method for escaping from local minima", AAAI 1993.
"""

from typing import NamedTuple

import numpy as np

from pathround.model.arrays import Floats, Ints
from pathround.runtime.compiled import as_int, inner, kernel
from pathround.solve import dice
from pathround.solve.local.moves import Moves, change_of, parts_of
from pathround.solve.local.rows import (
    FIRST,
    ITERATION,
    LAST_ACTIVE,
    RANDOM,
    SIZE,
    USED,
    VIOLATED_COUNT,
    RowTable,
    add_gain,
    cells_of,
    entries_of,
    list_as_violated,
    unlist_as_violated,
    update_stake,
)

NO_STEP = -1

MAX_LOSS = 3.0
"""A step may lose this many times the weight of the row that it helps."""
MAX_WEIGHT = 2**24
"""A row's weight stops rising here."""
_FORBIDDEN = 2**62
"""Stands for an iteration in the far future, so that a step which would leave a domain is always tabu."""
_CELLS_AT_ONCE = 16
"""The cost of a step is added up in runs of so many cells, after each of which the step may be given up."""
_ITERATION_WORK = 20
"""The work of choosing a step, beside that for the row's entries and their cells."""
_ENTRY_WORK = 6
"""The work of scoring one entry, beside that for its cells."""


class Assignment(NamedTuple):
    """The value that a search gives each edge, with its domain, its ideal and its history."""

    values: Ints
    lower: Ints
    upper: Ints
    ideal: Floats
    last_changed: Ints
    """The iteration at which edge e was last raised (cell 2e) and lowered (cell 2e + 1), or 0."""
    move_counts: Ints
    """How often each edge has moved, which shows where the network is hard."""

    @staticmethod
    def of(values: Ints, lower: Ints, upper: Ints) -> "Assignment":
        edges = len(values)
        return Assignment(
            values,
            lower,
            upper,
            ideal=np.zeros(edges),
            last_changed=np.zeros(2 * edges, np.int64),
            move_counts=np.zeros(edges, np.int64),
        )


@kernel
def walk(table: RowTable, moves: Moves, assignment: Assignment, pull: float, work_allowed: int) -> int:
    """Take steps until no row is violated or the allowed work is done, and return the work.

    Beside the weights of the violated rows, each edge costs `pull` times its squared distance from its ideal.
    """
    state = table.state
    work = 0
    while state[VIOLATED_COUNT] > 0 and work < work_allowed:
        state[ITERATION] += 1
        row = table.violated[random_below(state, state[VIOLATED_COUNT])]
        step, score, choosing_work = _best_step(table, moves, assignment, pull, row)
        work += choosing_work
        if score <= 0 and table.weight[row] < MAX_WEIGHT:
            table.weight[row] += 1
            update_stake(table, row)
            add_gain(table, row, as_int(1))
        if step != NO_STEP:
            work += take_step(table, moves, assignment, step)
    return work


@kernel
def take_step(table: RowTable, moves: Moves, assignment: Assignment, step: int) -> int:
    """Change the values by a step, bring the rows up to date, and return the work that it was."""
    iteration = table.state[ITERATION]
    for part in parts_of(moves, step):
        edge = moves.edge[part]
        change = change_of(moves, step, part)
        assignment.values[edge] += change
        assignment.move_counts[edge] += 1
        assignment.last_changed[history_cell(edge, change)] = iteration

    reverse = step ^ 1
    work = table.column[step, USED] + table.column[reverse, USED]
    for cell in cells_of(table, step):
        row = table.cells[cell] >> 1
        table.slack[row] += 1
        update_stake(table, row)
        if table.slack[row] == 0:
            unlist_as_violated(table, row)
            table.about[row, LAST_ACTIVE] = iteration
            work += add_gain(table, row, -as_int(table.weight[row]))
    for cell in cells_of(table, reverse):
        row = table.cells[cell] >> 1
        table.slack[row] -= 1
        update_stake(table, row)
        if table.slack[row] == -1:
            list_as_violated(table, row)
            table.about[row, LAST_ACTIVE] = iteration
            work += add_gain(table, row, as_int(table.weight[row]))
    return int(work)


@kernel
def go_to(table: RowTable, moves: Moves, assignment: Assignment, values: Ints) -> None:
    """Step to these values, edge by edge. An edge that is in no move stays as it is."""
    for edge in range(len(values)):
        if moves.raising_start[edge] == moves.raising_start[edge + 1]:
            continue
        raising = moves.raising[moves.raising_start[edge]]
        while assignment.values[edge] != values[edge]:
            step = raising if assignment.values[edge] < values[edge] else raising ^ 1
            take_step(table, moves, assignment, step)


@kernel
def leads_to(moves: Moves, values: Ints, goal: Ints, step: int) -> bool:
    """Whether the step takes each of its edges closer to the goal."""
    for part in parts_of(moves, step):
        edge = moves.edge[part]
        if (goal[edge] - values[edge]) * change_of(moves, step, part) <= 0:
            return False
    return True


@kernel
def retreat(table: RowTable, moves: Moves, assignment: Assignment, goal: Ints) -> None:
    """Step back towards the goal, which meets every row, until no row is violated."""
    while table.state[VIOLATED_COUNT] > 0:
        best = NO_STEP
        for entry in entries_of(table, table.violated[0]):
            step = as_int(table.entries[entry])
            is_better = step >= 0 and (best == NO_STEP or table.gain[step] > table.gain[best])
            if is_better and leads_to(moves, assignment.values, goal, step):
                best = step
        take_step(table, moves, assignment, best)


@inner
def _best_step(table: RowTable, moves: Moves, assignment: Assignment, pull: float, row: int) -> tuple[int, float, int]:
    """The best step that helps the row, or NO_STEP; its score; and the work that it was to find.

    A step's score is the weight of the violated rows that it helps, less the stakes of the rows that it hurts, less
    what it adds to the pull. Of equal steps, the one that undoes the oldest changes wins.
    """
    # Half the time, undoing the last iteration's step is tabu.
    tabu_from = table.state[ITERATION] - random_below(table.state, as_int(2))
    best = NO_STEP
    best_score = -MAX_LOSS * table.weight[row]
    best_undone = 0
    work = _ITERATION_WORK + _ENTRY_WORK * table.about[row, SIZE]
    for entry in entries_of(table, row):
        step = as_int(table.entries[entry])
        if step < 0:
            continue
        score = float(table.gain[step])
        undone = 0  # The latest iteration whose change this step would undo.
        for part in parts_of(moves, step):
            edge = moves.edge[part]
            change = change_of(moves, step, part)
            value = assignment.values[edge]
            score -= pull * (2 * change * (value - assignment.ideal[edge]) + 1)
            is_allowed = assignment.lower[edge] <= value + change <= assignment.upper[edge]
            undone = max(undone, assignment.last_changed[history_cell(edge, -change)] if is_allowed else _FORBIDDEN)
        if undone >= tabu_from and undone != 0:
            continue
        score, cells_read = less_stakes(table, step, score, best_score)
        work += cells_read
        if score > best_score or (score == best_score and undone < best_undone):
            best = step
            best_score = score
            best_undone = undone
    return best, best_score, work


@inner
def less_stakes(table: RowTable, step: int, score: float, score_to_beat: float) -> tuple[float, int]:
    """Take the stakes of the rows that a step hurts off its score. Return that score, and the number of cells read.

    It stops once the score is below the one to beat, as most steps are after a few rows.
    """
    first = table.column[step ^ 1, FIRST]
    end = first + table.column[step ^ 1, USED]
    cell = first
    while cell < end and score >= score_to_beat:
        stop = min(cell + _CELLS_AT_ONCE, end)
        cost = 0
        for index in range(cell, stop):
            cost += table.stake[table.cells[index] & 0x7FFFFFFF]  # The mask spares Numba's test for a negative index.
        score -= cost
        cell = stop
    return score, cell - first


@inner
def history_cell(edge: int, change: int) -> int:
    """The cell of `Assignment.last_changed` for this change to this edge."""
    return 2 * edge + 1 if change < 0 else 2 * edge


@inner
def random_below(state: Ints, limit: int) -> int:
    return (dice.throw(state, RANDOM) * limit) >> dice.BITS
