"""The inner loop of `search`: the constraint-weighting walk of `local/walk`, with steps of any size.

A violated row costs its weight, and more the further it is from being met. Each iteration picks one at random, and
tries some of its edges: each alone, and with a neighbour that makes up for it. Now and then it moves a level instead,
with all the edges that have it. The pool's own moves are single edges, so its columns list the rows of each edge.
"""

from typing import NamedTuple

from pathround.model.allowed_values import count_below
from pathround.model.arrays import Floats, Ints
from pathround.runtime.compiled import as_int, inner, kernel
from pathround.solve.local.moves import Moves, change_of, parts_of
from pathround.solve.local.rows import (
    ITERATION,
    LAST_ACTIVE,
    SIZE,
    START,
    USED,
    VIOLATED_COUNT,
    RowTable,
    cells_of,
    is_listed,
    list_as_violated,
    unlist_as_violated,
)
from pathround.solve.local.walk import MAX_LOSS, MAX_WEIGHT, Assignment, history_cell, random_below

_EDGES_TRIED = 12
"""So many of a row's edges are tried in one iteration."""
_ITERATION_WORK = 100
_CELL_WORK = 2
"""The work of changing one row and changing it back."""
_WORK_PER_LEVEL_WORK = 5
"""Between two tries to move a level, the walk does so many times their work."""

_NO_STEP = -1


class Walker(NamedTuple):
    """All that the walk reads and changes."""

    rows: RowTable
    singles: Moves
    """The moves of the pool."""
    joint: Moves
    """Those that say which edges can make up for each other."""
    assignment: Assignment
    table: Ints
    moves_levels: bool
    pull: float
    stiffness: Floats
    """Each edge costs their product for each squared unit that it is off its ideal."""
    steepness: float
    """What each unit by which a row is violated adds to its cost, as a share of its weight."""
    plan: Ints
    """A line for each edge of the change on trial, with that edge and the amount."""


class _Choice(NamedTuple):
    """A change to one edge, and the joint step that goes with it, if any."""

    cost: float
    edge: int
    amount: int
    step: int


@kernel
def walk(walker: Walker, work_allowed: int) -> int:
    """Take steps until no row is violated or the allowed work is done, and return the work."""
    rows = walker.rows
    state = rows.state
    work = 0
    next_level_try = random_below(state, _WORK_PER_LEVEL_WORK * len(walker.assignment.values))
    while state[VIOLATED_COUNT] > 0 and work < work_allowed:
        state[ITERATION] += 1
        row = rows.violated[random_below(state, state[VIOLATED_COUNT])]
        work += _ITERATION_WORK
        if walker.moves_levels and work >= next_level_try:
            level_work = _try_level(walker, row)
            work += level_work
            next_level_try = work + _WORK_PER_LEVEL_WORK * level_work
            continue

        choice, choosing_work = _best_choice(walker, row)
        work += choosing_work
        if choice.cost < MAX_LOSS * rows.weight[row]:
            size = _plan(walker, choice.edge, choice.amount, choice.step)
            _shift_all(walker, as_int(0), size, as_int(1))
            _settle(walker, size)
        if choice.cost >= 0 and rows.weight[row] < MAX_WEIGHT:
            rows.weight[row] += 1
    return work


@kernel
def jump_to(walker: Walker, values: Ints) -> None:
    """An edge that is in no move takes its value too, but its rows must then be dropped."""
    for edge in range(len(values)):
        if values[edge] != walker.assignment.values[edge]:
            walker.plan[0, 0] = edge
            walker.plan[0, 1] = values[edge] - walker.assignment.values[edge]
            _shift_all(walker, as_int(0), as_int(1), as_int(1))
            _settle(walker, as_int(1))


@inner
def _best_choice(walker: Walker, row: int) -> tuple[_Choice, int]:
    """The cheapest way that is tried to help the row, and the work that it was to find."""
    rows = walker.rows
    joint = walker.joint
    size = rows.about[row, SIZE]
    first = random_below(rows.state, size)
    tries = min(size, _EDGES_TRIED)
    tabu_from = max(rows.state[ITERATION] - 1 - random_below(rows.state, as_int(3)), 1)
    best = _Choice(float("inf"), 0, 0, _NO_STEP)
    work = 0
    for number in range(tries):
        single = rows.entries[rows.about[row, START] + (first + number * size // tries) % size]
        if single < 0:
            continue
        edge = walker.singles.edge[single >> 1]
        sign = -1 if single & 1 else 1
        wanted = -rows.slack[row] if random_below(rows.state, as_int(2)) else 1
        amount = _amount_towards(walker, edge, sign, wanted)
        if amount == 0 or walker.assignment.last_changed[history_cell(edge, -sign)] >= tabu_from:
            continue

        cost = _shift(walker, edge, amount)
        edge_work = _CELL_WORK * (rows.column[single, USED] + rows.column[single ^ 1, USED])
        work += edge_work
        if cost < best.cost:
            best = _Choice(cost, edge, amount, _NO_STEP)
        for index in range(joint.raising_start[edge] + 1, joint.raising_start[edge + 1]):
            step = joint.raising[index] if sign > 0 else joint.raising[index] ^ 1
            parts = _plan(walker, edge, amount, step)
            joint_cost = cost + _shift_all(walker, as_int(1), parts, as_int(1))
            _shift_all(walker, as_int(1), parts, as_int(-1))
            work += parts * edge_work
            if joint_cost < best.cost:
                best = _Choice(joint_cost, edge, amount, step)
        _shift(walker, edge, -amount)
    return best, work


@inner
def _amount_towards(walker: Walker, edge: int, sign: int, wanted: int) -> int:
    """The change in this direction that is nearest the `wanted` size, but at least one step; 0 if there is none."""
    assignment = walker.assignment
    table = walker.table
    value = assignment.values[edge]
    goal = min(max(value + sign * wanted, assignment.lower[edge]), assignment.upper[edge])
    place = count_below(table, goal)
    below = table[max(place - 1, 0)]
    above = table[min(place, len(table) - 1)]
    nearer = below if goal - below < above - goal else above
    for candidate in (nearer, below + above - nearer):
        if sign * (candidate - value) > 0 and assignment.lower[edge] <= candidate <= assignment.upper[edge]:
            return int(candidate - value)
    return 0


@inner
def _plan(walker: Walker, edge: int, amount: int, step: int) -> int:
    """Plan a change to an edge, and after it those of about that size to the step's other edges. Count them."""
    walker.plan[0, 0] = edge
    walker.plan[0, 1] = amount
    size = 1
    if step != _NO_STEP:
        for part in parts_of(walker.joint, step):
            other = walker.joint.edge[part]
            other_amount = _amount_towards(walker, other, change_of(walker.joint, step, part), abs(amount))
            if other != edge and 0 < abs(other_amount) <= 2 * abs(amount):
                walker.plan[size, 0] = other
                walker.plan[size, 1] = other_amount
                size += 1
    return size


@inner
def _try_level(walker: Walker, row: int) -> int:
    """Move the level of one of the row's edges so as to help it, unless that costs more than it gains."""
    rows = walker.rows
    table = walker.table
    assignment = walker.assignment
    work = len(walker.singles.edge)
    if not rows.about[row, SIZE]:
        return work
    single = rows.entries[rows.about[row, START] + random_below(rows.state, rows.about[row, SIZE])]
    single = max(single, ~single)
    value = assignment.values[walker.singles.edge[single >> 1]]
    level = count_below(table, value)
    distance = max(-rows.slack[row] >> random_below(rows.state, as_int(4)), 1)
    moved = value - distance if single & 1 else value + distance
    if moved < 0 or (level > 0 and moved <= table[level - 1]) or (level + 1 < len(table) and moved >= table[level + 1]):
        return work

    size = 0
    for edge in range(len(assignment.values)):
        if assignment.values[edge] == value:
            if not assignment.lower[edge] <= moved <= assignment.upper[edge]:
                return work
            walker.plan[size, 0] = edge
            walker.plan[size, 1] = moved - value
            size += 1
    if _shift_all(walker, as_int(0), size, as_int(1)) < 0:
        table[level] = moved
        _settle(walker, size)
    else:
        _shift_all(walker, as_int(0), size, as_int(-1))
    return work + _CELL_WORK * size * len(rows.entries) // (2 * len(assignment.values))


@inner
def _shift_all(walker: Walker, first: int, end: int, sign: int) -> float:
    """Make these changes of the plan, or with a `sign` of -1 take them back. Return what that costs."""
    cost = 0.0
    for line in range(first, end):
        cost += _shift(walker, walker.plan[line, 0], sign * walker.plan[line, 1])
    return cost


@inner
def _shift(walker: Walker, edge: int, amount: int) -> float:
    """Change an edge and the slack of its rows, and return what that costs. The list of violated rows stays."""
    rows = walker.rows
    singles = walker.singles
    assignment = walker.assignment
    off_ideal = assignment.values[edge] - assignment.ideal[edge]
    assignment.values[edge] += amount
    if singles.raising_start[edge] == singles.raising_start[edge + 1]:
        return 0.0
    cost = walker.pull * walker.stiffness[edge] * amount * (2 * off_ideal + amount)
    raising = singles.raising[singles.raising_start[edge]]
    for side in range(2):
        change = -amount if side else amount
        for cell in cells_of(rows, raising ^ side):
            row = rows.cells[cell] >> 1
            before = rows.slack[row]
            rows.slack[row] = before + change
            if min(before, before + change) < 0:
                cost += rows.weight[row] * (_penalty(walker, before + change) - _penalty(walker, before))
    return float(cost)


@inner
def _penalty(walker: Walker, slack: int) -> float:
    return 1 - walker.steepness * slack if slack < 0 else 0.0


@inner
def _settle(walker: Walker, size: int) -> None:
    """The first so many changes of the plan have been made for good. Record them, and list the violated rows."""
    rows = walker.rows
    singles = walker.singles
    iteration = rows.state[ITERATION]
    for line in range(size):
        edge = walker.plan[line, 0]
        walker.assignment.move_counts[edge] += 1
        walker.assignment.last_changed[history_cell(edge, walker.plan[line, 1])] = iteration
        for index in range(singles.raising_start[edge], singles.raising_start[edge + 1]):
            for side in range(2):
                for cell in cells_of(rows, singles.raising[index] ^ side):
                    row = as_int(rows.cells[cell] >> 1)
                    if is_listed(rows, row) == (rows.slack[row] < 0):
                        continue
                    rows.about[row, LAST_ACTIVE] = iteration
                    if rows.slack[row] < 0:
                        list_as_violated(rows, row)
                    else:
                        unlist_as_violated(rows, row)
