"""Recovering the integers after a yes of `sets`, which the paper leaves to the reader.

Going down a strand, each step gets a *window*: an interval that holds some range of its set, such that any rounding
whose root error range lies in it fits what has been chosen above. Within that freedom each edge takes its nearest
integer.
"""

from typing import NamedTuple

import numpy as np

from pathround.model.allowed_values import count_below
from pathround.model.arrays import Ints
from pathround.runtime.compiled import as_int, helper, inner, kernel
from pathround.solve.tree.plan import FIRST, FLAGS, KIND, MOVE_UP, NARROW, OPERAND, RESTRICT, edge_of
from pathround.solve.tree.ranges import INFINITE, NO_ROOM, A, B, Decision, Edge, Rows
from pathround.solve.tree.sections import (
    BEGIN,
    FULL,
    GO_DEEP,
    IS_DEEP,
    MAX_ROWS,
    PAUSED,
    SetStore,
    bound_across,
    set_after,
    set_before,
    take_step,
)
from pathround.solve.tree.slots import GUIDE_START, GUIDE_WIDTH


class Window(NamedTuple):
    """An interval of errors, in ticks, with both ends included."""

    low: int
    high: int


class Recovery(NamedTuple):
    """What `retreat` has worked out so far. All but the weights are by step."""

    windows: Ints
    sources: Ints
    """The rows of the set that the step starts from."""
    guides: Ints
    """For a step of a deep section, an interval to keep to, modulo the unit."""
    weights: Ints

    @staticmethod
    def within(bound: int, steps: int, edges: int) -> "Recovery":
        windows = np.tile([-bound, bound], (steps, 1))
        return Recovery(windows, np.empty_like(windows), np.empty_like(windows), np.empty(edges, np.int64))


@kernel
def retreat(store: SetStore, decision: Decision, recovery: Recovery, last: int, top: int) -> tuple[int, int]:
    """Fix the weights of the section that ends at `last`, and of earlier ones. Return why it stopped, and where.

    It stops before each deep section but the first, for the caller to fill in the guides.
    """
    work = 0
    while last >= 0 and work < MAX_ROWS:
        if store.sections[last, IS_DEEP] and work > 0:
            return GO_DEEP, last
        rows_handled = _redo_section(store, decision, recovery, last, top)
        if rows_handled == NO_ROOM:
            return FULL, last
        _choose_in_section(store, decision, recovery, last)
        work += rows_handled
        last = store.sections[last, BEGIN] - 1
    return PAUSED, last


@inner
def _redo_section(store: SetStore, decision: Decision, recovery: Recovery, last: int, top: int) -> int:
    """Make the sets inside a section again, as only its last was kept. Return the number of rows, or NO_ROOM."""
    first = store.sections[last, BEGIN]
    start, stop, _, _ = set_before(store, first)
    out = top
    for step in range(first, last):
        recovery.sources[step, A] = start
        recovery.sources[step, B] = stop
        start, stop, _, _ = take_step(store, decision, step, Rows(start, stop), out)
        if start == NO_ROOM:
            return NO_ROOM
        if store.sections[last, IS_DEEP]:
            guide_start = recovery.guides[step, GUIDE_START]
            width = recovery.guides[step, GUIDE_WIDTH]
            stop = _keep_to_guide(store.arena, Rows(start, stop), guide_start, width, decision.unit)
        out = stop
    recovery.sources[last, A] = start
    recovery.sources[last, B] = stop
    return out - top + stop - start


@inner
def _choose_in_section(store: SetStore, decision: Decision, recovery: Recovery, last: int) -> None:
    """Go down a section whose sets are at hand. Fix its weights, and hand windows on to the sections below it."""
    steps, sections, arena, allowed = store
    windows = recovery.windows
    bound = decision.bound
    first = sections[last, BEGIN]
    window = Window(windows[last, A], windows[last, B])
    for step in range(last, first - 1, -1):
        kind = steps[step, KIND]
        operand = steps[step, OPERAND]
        source = Rows(recovery.sources[step, A], recovery.sources[step, B])
        if kind == MOVE_UP:
            edge = edge_of(steps, step)
            weight = _choose_weight(arena, source, edge, allowed, decision.unit, window)
            recovery.weights[operand] = weight
            window = window_below(window, weight * decision.unit - edge.ticks, bound)
        elif kind == NARROW:
            window = _narrowed_window(arena, source, bound, window)
        else:
            start, stop, _, _ = set_after(store, operand)
            window, operand_window = split_window(arena, kind, source, Rows(start, stop), bound, window)
            windows[operand, A], windows[operand, B] = operand_window
    if not steps[first, FLAGS] & FIRST:
        windows[first - 1, A], windows[first - 1, B] = window


@inner
def _keep_to_guide(arena: Ints, rows: Rows, guide_start: int, guide_width: int, unit: int) -> int:
    """Thin a set to one range in each copy of the guide, shifted by whole units. Return where the set then stops."""
    stop = rows.start
    last_copy = -INFINITE
    for row in range(rows.start, rows.stop):
        a = arena[row, A]
        b = arena[row, B]
        copy_start = a - (a - guide_start) % unit
        if copy_start != last_copy and b <= copy_start + guide_width:
            arena[stop, A] = a
            arena[stop, B] = b
            stop += 1
            last_copy = copy_start
    return stop


@inner
def holds_range(arena: Ints, rows: Rows, window: Window) -> bool:
    """Whether some range of the set lies within the window. The first that starts there ends soonest."""
    start, stop = rows
    while start < stop:
        middle = (start + stop) >> 1
        if arena[middle, A] < window.low:
            start = middle + 1
        else:
            stop = middle
    return bool(start < rows.stop and arena[start, B] <= window.high)


@inner
def window_below(window: Window, error: int, bound: int) -> Window:
    """The window for the subtree below an edge that has this error."""
    return Window(max(window.low - error, -bound), min(window.high - error, bound))


@inner
def _most_central(arena: Ints, rows: Rows, window: Window, most_width: int) -> tuple[int, int]:
    """Of the ranges within the window and no wider than this, the one whose ends lie nearest to 0."""
    best_a = -INFINITE
    best_b = INFINITE
    for row in range(rows.start, rows.stop):
        a = arena[row, A]
        b = arena[row, B]
        fits = window.low <= a and b <= window.high and b - a <= most_width
        if fits and max(-a, b) < max(-best_a, best_b):
            best_a = a
            best_b = b
    return best_a, best_b


@helper
def _choose_weight(arena: Ints, rows: Rows, edge: Edge, allowed: Ints, unit: int, window: Window) -> int:
    """The integer nearest the edge's weight that moves some range into the window."""
    nearest = min(max(_nearest_allowed(allowed, edge.ticks, unit), edge.lower), edge.upper)
    error = nearest * unit - edge.ticks
    if holds_range(arena, rows, Window(window.low - error, window.high - error)):
        return nearest
    best = nearest
    least_error = INFINITE
    for row in range(rows.start, rows.stop):
        least = max(-((arena[row, A] - window.low - edge.ticks) // unit), edge.lower)
        most = min((window.high - arena[row, B] + edge.ticks) // unit, edge.upper)
        if len(allowed) and least <= most:
            least = allowed[count_below(allowed, least)]
            most = allowed[count_below(allowed, most + 1) - 1]
        weight = min(max(nearest, least), most)
        error = abs(weight * unit - edge.ticks)
        if least <= most and error < least_error:
            best = weight
            least_error = error
    return best


@inner
def _nearest_allowed(allowed: Ints, ticks: int, unit: int) -> int:
    """With no `allowed` integers, any will do."""
    if not len(allowed):
        return (ticks + unit // 2) // unit
    place = count_below(allowed, ticks // unit + 1)
    below = allowed[max(place - 1, 0)]
    above = allowed[min(place, len(allowed) - 1)]
    return int(above if 2 * ticks // unit >= below + above else below)


@inner
def _narrowed_window(arena: Ints, rows: Rows, bound: int, window: Window) -> Window:
    """A part of the window that is at most `bound` wide, centred on a range as well as the window allows."""
    a, b = _most_central(arena, rows, window, bound)
    centred_low = a - (bound - (b - a)) // 2
    low = max(window.low, min(centred_low, window.high - bound), b - bound)
    return Window(low, min(low + bound, window.high))


@inner
def _operand_window(kind: int, window: Window, bound: int) -> Window:
    """The paths of an operand that only restricts do not go on upward, so the window from above does not bind it."""
    return Window(-bound, bound) if kind == RESTRICT else window


@inner
def _beside(window: Window, a: int, b: int, across: int) -> Window:
    """The part of the window that holds the paths into a subtree with the range [a, b] to the bound `across`."""
    return Window(max(window.low, -across - a), min(window.high, across - b))


@helper
def best_operand_range(arena: Ints, kind: int, first: Rows, second: Rows, bound: int, window: Window) -> int:
    """For a step that joins two sets: the row of the most central range of the second that can serve, or -1."""
    allowed = _operand_window(kind, window, bound)
    across = bound_across(kind, bound)
    best = -1
    least_reach = INFINITE
    for row in range(second.start, second.stop):
        a = arena[row, A]
        b = arena[row, B]
        is_better = allowed.low <= a and b <= allowed.high and max(-a, b) < least_reach
        if is_better and holds_range(arena, first, _beside(window, a, b, across)):
            best = row
            least_reach = max(-a, b)
    return best


@helper
def split_window(
    arena: Ints, kind: int, first: Rows, second: Rows, bound: int, window: Window
) -> tuple[Window, Window]:
    """For a step that joins two sets: a window for each, such that the paths between them are within the bound."""
    across = bound_across(kind, bound)
    row = best_operand_range(arena, kind, first, second, bound, window)
    a2 = arena[row, A]
    b2 = arena[row, B]
    a1, b1 = _most_central(arena, first, _beside(window, a2, b2, across), as_int(INFINITE))
    # The bound is split as evenly as the two chosen ranges allow.
    low = min(max(-(across // 2), -across - a2), a1)
    high = max(min(across // 2, across - b2), b1)
    first_window = Window(max(window.low, low), min(window.high, high))
    return first_window, _beside(_operand_window(kind, window, bound), low, high, across)
