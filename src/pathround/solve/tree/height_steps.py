"""The kernel that makes the sets of `heights`: Lemmas 6 and 7 for each height, with the procedures of `ranges`."""

from pathround.runtime.compiled import as_int, helper, inner, kernel
from pathround.solve.tree.height_table import (
    FIRST_SET,
    HIGHEST,
    LOWEST,
    NEXT_STEP,
    NO_HEIGHT,
    SET_COUNT,
    SINCE,
    TRUE_HEIGHT,
    UNTIL,
    HeightDecision,
    HeightTable,
    heights_to_join,
    set_at,
    spare_area,
    step_before,
    store_set,
)
from pathround.solve.tree.plan import KIND, MOVE_UP, NARROW, OPERAND, RESTRICT, edge_of
from pathround.solve.tree.ranges import INFINITE, NO_ROOM, NewSet, Rows, Shifted, filter_ranges, size_of, within_bound
from pathround.solve.tree.sections import EMPTY, FULL, PAUSED, join

BATCH_WORK = 3_000_000
"""The kernel pauses after it has looked at about this many ranges."""
_SET_WORK = 10
"""The work of handling one set, beside that for its ranges."""
_MOST_WORK_PER_ROW = 4
"""A step whose work passes this many times the arena's rows counts as having no room."""


@kernel
def advance(table: HeightTable, decision: HeightDecision) -> int:
    """Take the next steps. Return why it stopped: PAUSED, FULL or EMPTY."""
    state = table.state
    work = 0
    while state[NEXT_STEP] < len(table.steps) and work < BATCH_WORK:
        step = state[NEXT_STEP]
        table.heights[step, HIGHEST] = NO_HEIGHT
        table.heights[step, FIRST_SET] = state[SET_COUNT]
        if table.steps[step, KIND] == MOVE_UP:
            step_work = _move_up(table, decision, step)
        elif table.steps[step, KIND] == NARROW:
            step_work = _copy(table, decision, step)
        else:
            step_work = _join(table, decision, step)
        if step_work == NO_ROOM:
            return FULL
        if table.heights[step, HIGHEST] < 0:
            return EMPTY
        state[NEXT_STEP] = step + 1
        work += step_work
    return PAUSED


@helper
def _move_up(table: HeightTable, decision: HeightDecision, step: int) -> int:
    """Return the work, or NO_ROOM. Counted from the leaves, a range is the same whichever integer the edge takes.

    So each height's set is a shifted union of lower ones, and the next height's union mostly just adds one more.
    """
    arena = table.arena
    edge = edge_of(table.steps, step)
    below = step_before(table.steps, step)
    lowest_below = table.heights[below, LOWEST]
    highest_below = table.heights[below, HIGHEST]
    table.heights[step, TRUE_HEIGHT] = table.heights[below, TRUE_HEIGHT] + edge.ticks

    least_weight, most_weight = _integers_near(table, decision, edge.ticks)
    least_weight = max(least_weight, edge.lower)
    most_weight = min(most_weight, edge.upper)
    lowest, highest = _integers_near(table, decision, table.heights[step, TRUE_HEIGHT])
    lowest = max(lowest, lowest_below + least_weight)
    highest = min(highest, highest_below + most_weight, decision.cap)
    if least_weight > most_weight:
        return 0

    union = Rows(0, 0)  # The sets below, for the heights from first_united to before next_united.
    first_united = lowest_below
    next_united = lowest_below
    free_area = as_int(0)
    work = 0
    for height in range(lowest, highest + 1):
        # An edge that is above its range gives no range within the bound, so only a limit makes the union start anew.
        if height == lowest or height - edge.upper > first_united:
            union = Rows(0, 0)
            first_united = max(height - most_weight, lowest_below)
            next_united = first_united
        last_to_unite = min(height - least_weight, highest_below) if decision.is_level else height - least_weight
        while next_united <= last_to_unite:
            added = set_at(table, decision, below, next_united)
            spare = spare_area(arena, free_area)
            if size_of(union) + size_of(added) > size_of(spare):
                return NO_ROOM
            work += _SET_WORK + size_of(union) + size_of(added)
            from_leaves = Shifted(added.start, added.stop, -next_united * decision.unit)
            stop = filter_ranges(
                arena, Shifted(union.start, union.stop, 0), from_leaves, as_int(-INFINITE), spare.start
            )
            union = Rows(spare.start, stop)
            free_area = 1 - free_area
            next_united += 1

        out = spare_area(arena, free_area).start
        from_root = Shifted(union.start, union.stop, height * decision.unit - edge.ticks)
        stop = filter_ranges(arena, from_root, Shifted(0, 0, 0), as_int(0), out)
        result = within_bound(arena, out, stop, decision.bound)
        _note_validity(table, result)
        work += _SET_WORK + size_of(union)
        if work > _MOST_WORK_PER_ROW * len(arena):
            return NO_ROOM
        if not store_set(table, decision, step, height, Rows(result.start, result.stop)):
            return NO_ROOM
    return work


@inner
def _integers_near(table: HeightTable, decision: HeightDecision, length: int) -> tuple[int, int]:
    """The least and the greatest integer within the bound of a length. It notes the bound that would admit another."""
    unit = decision.unit
    bound = decision.bound
    to_next_integer = min((-length - bound - 1) % unit, (length - bound - 1) % unit)
    table.state[UNTIL] = min(table.state[UNTIL], bound + 1 + to_next_integer)
    return -((bound - length) // unit), (length + bound) // unit


@inner
def _note_validity(table: HeightTable, result: NewSet) -> None:
    table.state[SINCE] = max(table.state[SINCE], result.since)
    table.state[UNTIL] = min(table.state[UNTIL], result.until)


@helper
def _copy(table: HeightTable, decision: HeightDecision, step: int) -> int:
    """Return the work, or NO_ROOM. These sets are made for one bound, so the end of a leg has nothing to narrow."""
    heights = table.heights
    before = step_before(table.steps, step)
    heights[step, TRUE_HEIGHT] = heights[before, TRUE_HEIGHT]
    work = 0
    for height in range(heights[before, LOWEST], heights[before, HIGHEST] + 1):
        if not store_set(table, decision, step, height, set_at(table, decision, before, height)):
            return NO_ROOM
        work += _SET_WORK
    return work


@helper
def _join(table: HeightTable, decision: HeightDecision, step: int) -> int:
    """Return the work, or NO_ROOM. Each height gets the union of the ways to make it, and under a cap, to make less."""
    arena = table.arena
    heights = table.heights
    kind = table.steps[step, KIND]
    operand = table.steps[step, OPERAND]
    before = step_before(table.steps, step)
    rival = before if kind == RESTRICT else operand  # An operand that only restricts has no say in the height.
    heights[step, TRUE_HEIGHT] = max(heights[before, TRUE_HEIGHT], heights[rival, TRUE_HEIGHT])
    lowest = max(heights[before, LOWEST], heights[rival, LOWEST])
    highest = max(heights[before, HIGHEST], heights[rival, HIGHEST])
    work = 0
    for height in range(lowest, highest + 1):
        union = Rows(0, 0)
        if not decision.is_level and heights[step, HIGHEST] >= 0:
            union = set_at(table, decision, step, height - 1)
        for way in range(2):
            first_height, second_height = heights_to_join(decision, kind, height, way)
            first = set_at(table, decision, before, first_height)
            second = set_at(table, decision, operand, second_height)
            if size_of(first) == 0 or size_of(second) == 0:
                continue
            spare = spare_area(arena, way)
            most_rows = 3 * (size_of(union) + size_of(first) + size_of(second))
            if most_rows > size_of(spare):
                return NO_ROOM
            joined = join(arena, kind, first, second, decision.bound, spare.start)
            _note_validity(table, joined)
            old_ranges = Shifted(union.start, union.stop, 0)
            stop = filter_ranges(arena, old_ranges, Shifted(joined.start, joined.stop, 0), as_int(0), joined.stop)
            union = Rows(joined.stop, stop)
            work += most_rows
        work += _SET_WORK
        if not store_set(table, decision, step, height, union):
            return NO_ROOM
    return work
