"""Recovering the weights, which the paper leaves to the reader.

Going down a strand, each step gets a *window*: an interval that holds some range of its set, such that any rounding
whose root error range lies in it fits what has been chosen above. Within that freedom each edge takes its nearest
integer.
"""

from typing import NamedTuple

from pathround.model.arrays import Ints
from pathround.runtime.compiled import as_int, helper, kernel
from pathround.solve.tree.plan import FIRST, FLAGS, KIND, LOWER, MOVE_UP, NARROW, OPERAND, RESTRICT, TICKS, UNITE, UPPER
from pathround.solve.tree.ranges import INFINITE, NO_ROOM, A, B, Job
from pathround.solve.tree.sections import BEGIN, DEEP, FULL, GO_DEEP, MAX_ROWS, PAUSED, START, STOP, source, take

Pair = tuple[int, int]


class Recovery(NamedTuple):
    windows: Ints
    """By step."""
    rows: Ints
    """By step: the rows of the set that it starts from."""
    guides: Ints
    """By step of a deep section: the lower end, modulo the unit, and the width of an interval to keep to."""
    weights: Ints


@kernel
def retreat(steps: Ints, kept: Ints, arena: Ints, job: Job, state: Recovery, last: int, top: int) -> Pair:
    """Fix the weights of the section that ends at `last`, and of earlier ones. Returns why it stopped, and where.

    It stops before each deep section but the first, for the caller to fill in the guides.
    """
    windows, rows, guides, weights = state
    work = 0
    while last >= 0 and work < MAX_ROWS:
        if kept[last, DEEP] and work:
            return GO_DEEP, last
        begin, out = kept[last, BEGIN], top
        start, stop = source(steps, kept, begin)
        for step in range(begin, last):
            rows[step, A], rows[step, B] = start, stop
            start, stop, _, _ = take(steps, kept, arena, job, step, (start, stop), out)
            if start == NO_ROOM:
                return FULL, last
            if kept[last, DEEP]:
                stop = _keep_to(arena, start, stop, (guides[step, A], guides[step, B]), job.unit)
            out = stop
        rows[last, A], rows[last, B] = start, stop

        window = windows[last, A], windows[last, B]
        for step in range(last, begin - 1, -1):
            kind, operand, below = steps[step, KIND], steps[step, OPERAND], (rows[step, A], rows[step, B])
            if kind == MOVE_UP:
                edge = steps[step, TICKS], steps[step, LOWER], steps[step, UPPER]
                weights[operand] = _choose_weight(arena, below, edge, job.unit, window)
                error = weights[operand] * job.unit - edge[0]
                window = max(window[0] - error, -job.bound), min(window[1] - error, job.bound)
            elif kind == NARROW:
                window = _choose_width(arena, below, job.bound, window)
            else:
                other = kept[operand, START], kept[operand, STOP]
                outer = (-job.bound, job.bound) if kind == RESTRICT else window
                bound = 2 * job.bound if kind == UNITE else job.bound
                window, (windows[operand, A], windows[operand, B]) = share(arena, below, other, bound, window, outer)
        if not steps[begin, FLAGS] & FIRST:
            windows[begin - 1, A], windows[begin - 1, B] = window
        last, work = begin - 1, work + out - top + stop - start
    return PAUSED, last


@helper
def _keep_to(arena: Ints, start: int, stop: int, guide: Pair, unit: int) -> int:
    """Thin a set to one range in each copy of the guide, shifted by whole units."""
    end, taken = start, -INFINITE
    for row in range(start, stop):
        copy = arena[row, A] - (arena[row, A] - guide[0]) % unit
        if copy != taken and arena[row, B] <= copy + guide[1]:
            arena[end, A], arena[end, B] = arena[row, A], arena[row, B]
            end, taken = end + 1, copy
    return end


@helper
def _first_from(arena: Ints, rows: Pair, a: int) -> int:
    """The first range that starts at or after a. Of all those it ends soonest."""
    start, stop = rows
    while start < stop:
        middle = (start + stop) >> 1
        start, stop = (middle + 1, stop) if arena[middle, A] < a else (start, middle)
    return start


@helper
def holds_one(arena: Ints, rows: Pair, low: int, high: int) -> bool:
    row = _first_from(arena, rows, low)
    return row < rows[1] and arena[row, B] <= high


@helper
def _most_central(arena: Ints, rows: Pair, window: Pair, width: int) -> Pair:
    best = -INFINITE, INFINITE
    for row in range(rows[0], rows[1]):
        a, b = arena[row, A], arena[row, B]
        if window[0] <= a and b <= window[1] and b - a <= width and max(-a, b) < max(-best[0], best[1]):
            best = a, b
    return best


@helper
def _choose_weight(arena: Ints, rows: Pair, edge: tuple[int, int, int], unit: int, window: Pair) -> int:
    """The integer nearest the edge's weight that moves some range into the window."""
    ticks, lower, upper = edge
    nearest = min(max((ticks + unit // 2) // unit, lower), upper)
    if holds_one(arena, rows, window[0] + ticks - nearest * unit, window[1] + ticks - nearest * unit):
        return nearest
    best, distance = nearest, INFINITE
    for row in range(rows[0], rows[1]):
        least = max(-((arena[row, A] - window[0] - ticks) // unit), lower)
        most = min((window[1] - arena[row, B] + ticks) // unit, upper)
        weight = min(max(nearest, least), most)
        if least <= most and abs(weight * unit - ticks) < distance:
            best, distance = weight, abs(weight * unit - ticks)
    return best


@helper
def _choose_width(arena: Ints, rows: Pair, bound: int, window: Pair) -> Pair:
    """A part of the window that is at most `bound` wide."""
    a, b = _most_central(arena, rows, window, bound)
    low = max(window[0], min(a - (bound - (b - a)) // 2, window[1] - bound), b - bound)
    return low, min(low + bound, window[1])


@helper
def share(arena: Ints, one: Pair, two: Pair, bound: int, window: Pair, outer: Pair) -> tuple[Pair, Pair]:
    """Windows for two subtrees, within `window` and `outer`, that hold the paths between them to `bound`."""
    a2, b2 = -INFINITE, INFINITE
    for row in range(two[0], two[1]):
        a, b = arena[row, A], arena[row, B]
        better = outer[0] <= a and b <= outer[1] and max(-a, b) < max(-a2, b2)
        if better and holds_one(arena, one, max(window[0], -bound - a), min(window[1], bound - b)):
            a2, b2 = a, b
    a1, b1 = _most_central(arena, one, (max(window[0], -bound - a2), min(window[1], bound - b2)), as_int(INFINITE))
    # The bound is split as evenly as the two chosen ranges allow.
    low, high = min(max(-(bound // 2), -bound - a2), a1), max(min(bound // 2, bound - b2), b1)
    return (max(window[0], low), min(window[1], high)), (max(outer[0], -bound - low), min(outer[1], bound - high))
