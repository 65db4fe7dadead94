"""Depth-first search over the integers of a tiny network, with the propagation of bounds along its rows.

One walk serves two ends. It stops at the first rounding within a bound, and so decides that bound. Or it goes on to the
rounding that changes the fewest routes, then has the least mean error, and then is closest to nearest rounding.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from pathround.audit.paths.arcs import FAR, Arcs
from pathround.model.arrays import Ints
from pathround.model.tolerance import Tolerance, least_distance, sum_range
from pathround.runtime.compiled import as_int, helper, inner, kernel
from pathround.solve.tiny.rows import (
    FIGURE,
    IS_DISTANCE,
    IS_PATH,
    IS_ROUTE,
    KIND,
    MINUS,
    PLUS,
    Rows,
    add_row,
    find_shortest_paths,
)

NO_ROUTES = -1
"""In place of a margin: routes may change."""

# The cells of `Best.figures`.
ERROR = 0
"""In ticks, or `NOTHING` while no rounding has been found."""
_CHANGED_PAIRS = 1
_TOTAL_ERROR = 2
_OFF_NEAREST = 3
WORK_LEFT = 4
"""If this is negative at the end, the walk has not been complete."""
NOTHING = -1

# The columns of the rows that a walk holds to. The first two are those of `Rows.table`.
_LEAST, _MOST = range(2, 4)
# The two halves of a box, which is the values that each edge may still take.
_LOWER, _UPPER = range(2)
_TOTAL_GRAIN = 1024
"""Errors are added up in about this many parts of a unit, so that the sum fits an int64."""


class Task(NamedTuple):
    """What stays the same from one walk to the next."""

    arcs: Arcs
    rows: Rows
    lower: Ints
    upper: Ints
    nearest: Ints
    bounds_distances: bool


class Best(NamedTuple):
    """The best rounding of a walk."""

    values: Ints
    figures: Ints

    @staticmethod
    def none_yet(task: Task, work: int) -> "Best":
        return Best(task.nearest.copy(), np.array([NOTHING, 0, 0, 0, work]))


@kernel
def walk(task: Task, tolerance: Tolerance, margin: int, best: Best, wants_best: bool) -> None:
    """Look for roundings within the tolerance. Rivals must exceed shortest paths by the `margin`.

    Where distances are bounded, a rounding that shortens one too much gives new rows, and the walk starts again.
    """
    while True:
        known_rows = task.rows.size[0]
        _walk_once(task, tolerance, margin, best, wants_best)
        if task.rows.size[0] > len(task.rows.table):
            task.rows.size[0] = known_rows
            best.figures[WORK_LEFT] = -1
        if task.rows.size[0] == known_rows or best.figures[WORK_LEFT] < 0:
            return


@helper
def _walk_once(task: Task, tolerance: Tolerance, margin: int, best: Best, wants_best: bool) -> None:
    edges = len(task.lower)
    # Each branch fixes an edge, and leaves behind at most two boxes for its other values.
    boxes = np.empty((2 * edges + 2, 2, edges), np.int64)
    changed = np.empty(len(boxes), np.int64)
    for edge in range(edges):
        boxes[0, _LOWER, edge] = task.lower[edge]
        boxes[0, _UPPER, edge] = task.upper[edge]
    held = _rows_that_bind(task.rows, tolerance, margin, boxes[0])
    order = _busiest_first(held, edges)
    scratch = np.empty((2, *task.rows.distance.shape), np.int64)
    known_rows = task.rows.size[0]
    changed[0] = -1
    depth = 0
    while depth >= 0 and best.figures[WORK_LEFT] >= 0:
        box = boxes[depth]
        best.figures[WORK_LEFT] -= len(held) + edges
        if not _propagate(held, box, changed[depth]) or _is_beaten(task.rows, tolerance.unit, box, best):
            depth -= 1
            continue
        edge = _first_open(order, box)
        if edge >= 0:
            depth = _branch(boxes, changed, depth, edge, task.nearest[edge])
            continue
        _judge(task, tolerance, margin, box, scratch, best)
        if task.rows.size[0] > known_rows or (best.figures[ERROR] != NOTHING and not wants_best):
            return
        depth -= 1


@helper
def _rows_that_bind(rows: Rows, tolerance: Tolerance, margin: int, box: Ints) -> Ints:
    """Narrow the box by the rows on single edges. Return the rows that it does not meet anyway, with their limits."""
    held = np.empty((rows.size[0], _MOST + 1), np.int64)
    for row in range(len(held)):
        plus = rows.table[row, PLUS]
        least, most = _limits(rows.table[row, KIND], rows.table[row, FIGURE], tolerance, margin)
        held[row, PLUS] = plus
        held[row, MINUS] = rows.table[row, MINUS]
        held[row, _LEAST] = least
        held[row, _MOST] = most
        if rows.table[row, KIND] == IS_PATH and not plus & (plus - 1):
            edge = trailing_zeros(plus)
            box[_LOWER, edge] = max(box[_LOWER, edge], least)
            box[_UPPER, edge] = min(box[_UPPER, edge], most)
    count = 0
    for row in range(len(held)):
        low, high = _range_of(held[row, PLUS], held[row, MINUS], box)
        if low < held[row, _LEAST] or high > held[row, _MOST] or low > high:
            for column in range(_MOST + 1):
                held[count, column] = held[row, column]
            count += 1
    return held[:count]


@inner
def _limits(kind: int, figure: int, tolerance: Tolerance, margin: int) -> tuple[int, int]:
    if kind == IS_PATH:
        return sum_range(tolerance, figure)
    if kind == IS_DISTANCE:
        return least_distance(tolerance, figure), FAR
    if kind == IS_ROUTE and margin == NO_ROUTES:
        return -FAR, FAR
    if kind == IS_ROUTE and figure:
        return margin, FAR
    return 0, 0


@inner
def _sum_over(mask: int, values: Ints) -> int:
    total = 0
    while mask:
        total += values[trailing_zeros(mask)]
        mask &= mask - 1
    return total


@inner
def _range_of(plus: int, minus: int, box: Ints) -> tuple[int, int]:
    """The least and the greatest value that a row can take in the box."""
    low = _sum_over(plus, box[_LOWER]) - _sum_over(minus, box[_UPPER])
    high = _sum_over(plus, box[_UPPER]) - _sum_over(minus, box[_LOWER])
    return low, high


@inner
def _propagate(held: Ints, box: Ints, changed: int) -> bool:
    """Narrow the box by the rows on the `changed` edges, and so on. False if that leaves nothing."""
    for edge in range(box.shape[1]):
        if box[_LOWER, edge] > box[_UPPER, edge]:
            return False
    while changed:
        narrowed = 0
        for row in range(len(held)):
            plus = held[row, PLUS]
            minus = held[row, MINUS]
            if not (plus | minus) & changed:
                continue
            low, high = _range_of(plus, minus, box)
            room_above = held[row, _MOST] - low
            room_below = high - held[row, _LEAST]
            if room_above < 0 or room_below < 0 or held[row, _LEAST] > held[row, _MOST]:
                return False
            if min(room_above, room_below) < high - low:
                narrowed |= _narrow(plus, room_above, room_below, box) | _narrow(minus, room_below, room_above, box)
        changed = narrowed
    return True


@inner
def _narrow(mask: int, most_rise: int, most_fall: int, box: Ints) -> int:
    """No edge may be further above its least value, or below its greatest. Return the mask of those that narrow."""
    narrowed = 0
    while mask:
        edge = trailing_zeros(mask)
        mask &= mask - 1
        lower = box[_LOWER, edge]
        upper = box[_UPPER, edge]
        if upper - lower > min(most_rise, most_fall):
            box[_LOWER, edge] = max(lower, upper - most_fall)
            box[_UPPER, edge] = min(upper, lower + most_rise)
            narrowed |= 1 << edge
    return narrowed


@helper
def _busiest_first(held: Ints, edges: int) -> Ints:
    """The edges by the number of rows that they are in."""
    counts = np.zeros(edges, np.int64)
    for row in range(len(held)):
        mask = held[row, PLUS] | held[row, MINUS]
        while mask:
            counts[trailing_zeros(mask)] += 1
            mask &= mask - 1
    order = np.empty(edges, np.int64)
    for edge in range(edges):
        place = edge
        while place and counts[order[place - 1]] < counts[edge]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = edge
    return order


@inner
def _first_open(order: Ints, box: Ints) -> int:
    for edge in order:
        if box[_LOWER, edge] < box[_UPPER, edge]:
            return as_int(edge)
    return -1


@inner
def _branch(boxes: Ints, changed: Ints, depth: int, edge: int, nearest: int) -> int:
    """Split the top box into the values below, above and at the nearest one. Return the new top, which is that one."""
    lower = boxes[depth, _LOWER, edge]
    upper = boxes[depth, _UPPER, edge]
    value = min(max(nearest, lower), upper)
    top = depth
    for least, most in ((lower, value - 1), (value + 1, upper), (value, value)):
        if least > most:
            continue
        for other in range(boxes.shape[2]):
            boxes[top, _LOWER, other] = boxes[depth, _LOWER, other]
            boxes[top, _UPPER, other] = boxes[depth, _UPPER, other]
        boxes[top, _LOWER, edge] = least
        boxes[top, _UPPER, edge] = most
        changed[top] = 1 << edge
        top += 1
    return top - 1


@inner
def _least_error_of(path: int, length: int, unit: int, box: Ints) -> int:
    """The least that the error of one shortest path can be in the box."""
    low, high = _range_of(path, as_int(0), box)
    error = max(low * unit - length, length - high * unit)
    return error if error >= 0 else min(length % unit, -length % unit)


@kernel
def least_error(rows: Rows, unit: int, box: Ints) -> int:
    """What the shortest paths force one by one, in a box of least and greatest values."""
    largest = 0
    for row in range(min(rows.size[0], len(rows.table))):
        if rows.table[row, KIND] == IS_PATH:
            largest = max(largest, _least_error_of(rows.table[row, PLUS], rows.table[row, FIGURE], unit, box))
    return largest


@inner
def _in_grains(error: int, unit: int) -> int:
    return error if unit < 2 * _TOTAL_GRAIN else error // (unit // _TOTAL_GRAIN)


@inner
def _least_total(rows: Rows, unit: int, box: Ints) -> int:
    """The least that the errors of all trips can add up to in the box, if they keep their routes."""
    total = 0
    for source in range(len(rows.way)):
        for target in range(len(rows.way)):
            if rows.way[source, target]:
                error = _least_error_of(rows.way[source, target], rows.distance[source, target], unit, box)
                total += _in_grains(error, unit)
    return total


@inner
def _is_beaten(rows: Rows, unit: int, box: Ints, best: Best) -> bool:
    """Whether no rounding in the box can be better than the best. Where routes may change, that is only likely."""
    if best.figures[ERROR] == NOTHING or best.figures[_CHANGED_PAIRS]:
        return False
    best.figures[WORK_LEFT] -= rows.way.size
    return bool(_least_total(rows, unit, box) > best.figures[_TOTAL_ERROR])


@helper
def _judge(task: Task, tolerance: Tolerance, margin: int, box: Ints, scratch: Ints, best: Best) -> None:
    """Keep a box of single values if they are the best. If they shorten a distance too much, add rows instead."""
    rows = task.rows
    values = box[_LOWER]
    error = least_error(rows, tolerance.unit, box)
    changed_pairs = 0
    if margin == NO_ROUTES:
        best.figures[WORK_LEFT] -= len(rows.distance) ** 3
        find_shortest_paths(task.arcs, values, scratch[0], scratch[1])
        total = _total_of(rows, tolerance.unit, scratch[0])
        if task.bounds_distances:
            shortfall, changed_pairs = _compare_distances(rows, tolerance, values, scratch[0], scratch[1])
            error = max(error, shortfall)
    else:
        total = _least_total(rows, tolerance.unit, box)
    off_nearest = 0
    for edge in range(len(values)):
        off_nearest += abs(values[edge] - task.nearest[edge])

    figures = best.figures
    merit = (changed_pairs, total, off_nearest)
    is_better = merit < (figures[_CHANGED_PAIRS], figures[_TOTAL_ERROR], figures[_OFF_NEAREST])
    if error <= tolerance.bound and (figures[ERROR] == NOTHING or is_better):
        figures[ERROR] = error
        figures[_CHANGED_PAIRS], figures[_TOTAL_ERROR], figures[_OFF_NEAREST] = merit
        for edge in range(len(values)):
            best.values[edge] = values[edge]


@inner
def _total_of(rows: Rows, unit: int, distance: Ints) -> int:
    """The errors of all trips together, given their distances on the integers."""
    total = 0
    for source in range(len(distance)):
        for target in range(len(distance)):
            if rows.way[source, target]:
                total += _in_grains(abs(distance[source, target] * unit - rows.distance[source, target]), unit)
    return total


@inner
def _compare_distances(rows: Rows, tolerance: Tolerance, values: Ints, distance: Ints, way: Ints) -> tuple[int, int]:
    """The most by which a distance shrinks, and the pairs that lose their route. Too short a way becomes a row."""
    most = 0
    changed_pairs = 0
    for source in range(len(distance)):
        for target in range(len(distance)):
            true = rows.distance[source, target]
            if true == FAR:
                continue
            shortfall = true - distance[source, target] * tolerance.unit
            most = max(most, shortfall)
            if shortfall > tolerance.bound:
                add_row(rows, way[source, target], as_int(0), as_int(IS_DISTANCE), true)
            if _sum_over(rows.way[source, target], values) > distance[source, target]:
                changed_pairs += 1
    return most, changed_pairs


@kernel
def distances_on(arcs: Arcs, values: Ints, distance: Ints) -> None:
    find_shortest_paths(arcs, values, distance, np.empty_like(distance))
