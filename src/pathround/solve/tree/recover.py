"""Recovering the weights, which the paper leaves to the reader.

Going down a strand, each step gets a *window*: an interval that holds some range of its set, such that any rounding
whose root error range lies in it fits what has been chosen above. Within that freedom each edge takes its nearest
integer.
"""

from typing import NamedTuple

from pathround.model.arrays import Ints
from pathround.model.compiled import helper, kernel
from pathround.solve.tree.plan import FIRST, FLAGS, KIND, LOWER, MOVE_UP, NARROW, OPERAND, RESTRICT, TICKS, UNITE, UPPER
from pathround.solve.tree.ranges import INFINITE, NO_ROOM, Job, variable
from pathround.solve.tree.stretch import BEGIN, DEEP, FULL, GO_DEEP, MAX_ROWS, PAUSED, START, STOP, source, take

Pair = tuple[int, int]


class Recovery(NamedTuple):
    windows: Ints
    """By step."""
    rows: Ints
    """By step: the rows of the set that it starts from."""
    guides: Ints
    """By step of a deep stretch: the lower end, modulo the unit, and the width of an interval to keep to."""
    weights: Ints


@kernel
def retreat(steps: Ints, kept: Ints, pool: Ints, job: Job, state: Recovery, last: int, top: int) -> Pair:
    """Fix the weights of the stretch that ends at `last`, and of earlier ones. Returns why it stopped, and where.

    It stops before each deep stretch but the first, for the caller to fill in the guides.
    """
    windows, rows, guides, weights = state
    work = 0
    while last >= 0 and work < MAX_ROWS:
        if kept[last, DEEP] and work:
            return GO_DEEP, last
        begin, out = kept[last, BEGIN], top
        start, stop = source(steps, kept, begin)
        for step in range(begin, last):
            rows[step, 0], rows[step, 1] = start, stop
            start, stop, _, _ = take(steps, kept, pool, job, step, (start, stop), out)
            if start == NO_ROOM:
                return FULL, last
            if kept[last, DEEP]:
                stop = _keep_to(pool, start, stop, (guides[step, 0], guides[step, 1]), job.unit)
            out = stop
        rows[last, 0], rows[last, 1] = start, stop

        window = windows[last, 0], windows[last, 1]
        for step in range(last, begin - 1, -1):
            kind, operand, below = steps[step, KIND], steps[step, OPERAND], (rows[step, 0], rows[step, 1])
            if kind == MOVE_UP:
                edge = steps[step, TICKS], steps[step, LOWER], steps[step, UPPER]
                weights[operand] = _choose_weight(pool, below, edge, job.unit, window)
                error = weights[operand] * job.unit - edge[0]
                window = max(window[0] - error, -job.bound), min(window[1] - error, job.bound)
            elif kind == NARROW:
                window = _choose_width(pool, below, job.bound, window)
            else:
                other = kept[operand, START], kept[operand, STOP]
                outer = (-job.bound, job.bound) if kind == RESTRICT else window
                bound = 2 * job.bound if kind == UNITE else job.bound
                window, (windows[operand, 0], windows[operand, 1]) = _share(pool, below, other, bound, window, outer)
        if not steps[begin, FLAGS] & FIRST:
            windows[begin - 1, 0], windows[begin - 1, 1] = window
        last, work = begin - 1, work + out - top + stop - start
    return PAUSED, last


@helper
def _keep_to(pool: Ints, start: int, stop: int, guide: Pair, unit: int) -> int:
    """Thin a set to one range in each copy of the guide, shifted by whole units."""
    end, taken = start, -INFINITE
    for row in range(start, stop):
        copy = pool[row, 0] - (pool[row, 0] - guide[0]) % unit
        if copy != taken and pool[row, 1] <= copy + guide[1]:
            pool[end, 0], pool[end, 1] = pool[row, 0], pool[row, 1]
            end, taken = end + 1, copy
    return end


@helper
def _first_from(pool: Ints, rows: Pair, a: int) -> int:
    """The first range that starts at or after a. Of all those it ends soonest."""
    start, stop = rows
    while start < stop:
        middle = (start + stop) >> 1
        start, stop = (middle + 1, stop) if pool[middle, 0] < a else (start, middle)
    return start


@helper
def _holds_one(pool: Ints, rows: Pair, low: int, high: int) -> bool:
    row = _first_from(pool, rows, low)
    return row < rows[1] and pool[row, 1] <= high


@helper
def _most_central(pool: Ints, rows: Pair, window: Pair, width: int) -> Pair:
    best = -INFINITE, INFINITE
    for row in range(rows[0], rows[1]):
        a, b = pool[row, 0], pool[row, 1]
        if window[0] <= a and b <= window[1] and b - a <= width and max(-a, b) < max(-best[0], best[1]):
            best = a, b
    return best


@helper
def _choose_weight(pool: Ints, rows: Pair, edge: tuple[int, int, int], unit: int, window: Pair) -> int:
    """The integer nearest the edge's weight that moves some range into the window."""
    ticks, lower, upper = edge
    nearest = min(max((ticks + unit // 2) // unit, lower), upper)
    if _holds_one(pool, rows, window[0] + ticks - nearest * unit, window[1] + ticks - nearest * unit):
        return nearest
    best, distance = nearest, INFINITE
    for row in range(rows[0], rows[1]):
        least = max(-((pool[row, 0] - window[0] - ticks) // unit), lower)
        most = min((window[1] - pool[row, 1] + ticks) // unit, upper)
        weight = min(max(nearest, least), most)
        if least <= most and abs(weight * unit - ticks) < distance:
            best, distance = weight, abs(weight * unit - ticks)
    return best


@helper
def _choose_width(pool: Ints, rows: Pair, bound: int, window: Pair) -> Pair:
    """A part of the window that is at most `bound` wide."""
    a, b = _most_central(pool, rows, window, bound)
    low = max(window[0], min(a - (bound - (b - a)) // 2, window[1] - bound), b - bound)
    return low, min(low + bound, window[1])


@helper
def _share(pool: Ints, one: Pair, two: Pair, bound: int, window: Pair, outer: Pair) -> tuple[Pair, Pair]:
    """Windows for two subtrees, within `window` and `outer`, that hold the paths between them to `bound`."""
    a2, b2 = -INFINITE, INFINITE
    for row in range(two[0], two[1]):
        a, b = pool[row, 0], pool[row, 1]
        better = outer[0] <= a and b <= outer[1] and max(-a, b) < max(-a2, b2)
        if better and _holds_one(pool, one, max(window[0], -bound - a), min(window[1], bound - b)):
            a2, b2 = a, b
    a1, b1 = _most_central(pool, one, (max(window[0], -bound - a2), min(window[1], bound - b2)), variable(INFINITE))
    # The bound is split as evenly as the two chosen ranges allow.
    low, high = min(max(-(bound // 2), -bound - a2), a1), max(min(bound // 2, bound - b2), b1)
    return (max(window[0], low), min(window[1], high)), (max(outer[0], -bound - low), min(outer[1], bound - high))
