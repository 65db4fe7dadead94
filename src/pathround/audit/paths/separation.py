"""Separation: turning a fault that `conditions` or `chosen` has found into a violated constraint.

Each `add_` function traces the paths concerned, and appends one constraint in the packed form of `Constraints`.
"""

from math import isqrt
from typing import NamedTuple

import numpy as np

from pathround.audit.paths.arcs import Arcs
from pathround.audit.paths.hierarchy import DISTANCE, HIGH, LOW
from pathround.audit.paths.job import Job
from pathround.audit.paths.labels import ROWS
from pathround.audit.paths.tracing import NO_VERTEX, SourceLabels, Tracer, new_tracer, trace, trace_rounded
from pathround.model import packed
from pathround.model.arrays import Ints
from pathround.model.packed import Constraints
from pathround.model.tolerance import allowance, least_distance, sum_range
from pathround.runtime.compiled import as_int, inner

_LINES = 0
"""The cell of `ConstraintBuffer.used` that counts the constraints."""
_EDGES = 1
"""The cell that counts their edges."""
_EDGES_EACH = 128
"""The room for each constraint's edges, on average. In a large network it is the root of the number of vertices."""
_MOST_EDGES = 2**22
"""The most room for all of them together."""


class ConstraintBuffer(NamedTuple):
    """Where a kernel puts constraints. A fault that finds no room here is still recorded in the sweep's table."""

    table: Ints
    edges: Ints
    used: Ints
    tracer: Tracer


class _Line(NamedTuple):
    """A line of `Constraints.table`."""

    kind: int
    size: int
    plus: int
    low: int
    high: int
    origin: int
    length: int


def new_buffer(arcs: Arcs, most: int) -> ConstraintBuffer:
    """Room for so many constraints. At least one fits, however long its two paths are."""
    table = np.empty((most, len(packed.COLUMNS)), np.int64)
    edges_each = max(_EDGES_EACH, isqrt(len(arcs.start)))
    edges = np.empty(2 * len(arcs.start) + min(edges_each * most, _MOST_EDGES), np.int64)
    return ConstraintBuffer(table, edges, np.zeros(2, np.int64), new_tracer(arcs))


def constraints_in(buffer: ConstraintBuffer) -> Constraints:
    return Constraints(buffer.table[: buffer.used[_LINES]].copy(), buffer.edges[: buffer.used[_EDGES]].copy())


@inner
def has_room(buffer: ConstraintBuffer) -> bool:
    """Whether any one more constraint fits."""
    most_edges = 2 * len(buffer.tracer.path)
    return bool(buffer.used[_LINES] < len(buffer.table) and buffer.used[_EDGES] + most_edges <= len(buffer.edges))


@inner
def add_path(buffer: ConstraintBuffer, job: Job, origin: SourceLabels, target: int, total: int) -> None:
    """Add the worst, or else the shortest, violated ending of the shortest path to `target` that carries `total`.

    Between chosen vertices, no ending but the whole path is bounded.
    """
    arcs = buffer.tracer.arcs
    path = buffer.tracer.path
    tolerance = job.tolerance
    length = 0
    rounded = 0
    worst_excess = 0
    kept_size = 0
    kept_length = 0
    for step in range(trace(buffer.tracer, job.metric, origin, target, total, as_int(NO_VERTEX))):
        edge = arcs.edge[path[step]]
        length += job.metric.lengths[edge]
        rounded += job.metric.values[edge]
        beyond_tolerance = abs(rounded - length) - allowance(tolerance, length, rounded > length)
        excess = max(beyond_tolerance, rounded - tolerance.cap)
        if excess > worst_excess or job.is_between:
            worst_excess = excess
            kept_size = step + 1
            kept_length = length
            if job.prefers_short and not job.is_between:
                break
    _write_traced(buffer, kept_size)
    low, high = sum_range(tolerance, kept_length)
    first_vertex = arcs.tail[path[kept_size - 1]]
    _finish(buffer, _Line(packed.IS_PATH, kept_size, kept_size, low, high, first_vertex, kept_length))


@inner
def add_route(buffer: ConstraintBuffer, job: Job, origin: SourceLabels, arc: int) -> None:
    """Hold the rival that ends with `arc` against a shortest path to its head."""
    arcs = buffer.tracer.arcs
    metric = job.metric
    labels, column, source = origin
    tail, head = arcs.tail[arc], arcs.head[arc]
    edge = arcs.edge[arc]
    tail_row = ROWS * metric.hierarchy.exit[tail]
    head_row = ROWS * metric.hierarchy.exit[head]
    low = labels[tail_row + LOW, column]
    high = labels[head_row + HIGH, column]

    # A rival that only ties is at fault only if it is a simple path, so it must not pass the head before.
    avoid = head if low + metric.values[edge] == high else NO_VERTEX
    size_to_tail = trace(buffer.tracer, metric, origin, tail, low, avoid)
    is_longer = labels[tail_row + DISTANCE, column] + metric.lengths[edge] > labels[head_row + DISTANCE, column]
    margin = 1 if job.is_strong and is_longer else 0
    for step in range(size_to_tail):
        if arcs.tail[buffer.tracer.path[step]] == head:
            margin = 0  # The rival is a walk and not a path, so it is allowed to tie.
    _write_traced(buffer, size_to_tail)
    buffer.edges[buffer.used[_EDGES] + size_to_tail] = edge

    shortest_size = trace(buffer.tracer, metric, origin, head, high, as_int(NO_VERTEX))
    _finish_difference(buffer, job, _rivalry(as_int(packed.IS_ROUTE), source, size_to_tail + 1, shortest_size, margin))


@inner
def add_lost_route(buffer: ConstraintBuffer, job: Job, true: SourceLabels, rounded: SourceLabels, target: int) -> None:
    """Hold a route that is shortest on the integers against a shortest path that it beats.

    If that path is to stay shortest, so is each beginning of it. A search gets the first beginning that is beaten.
    """
    tracer = buffer.tracer
    true_node = job.metric.hierarchy.exit
    rounded_node = job.rounded.hierarchy.exit
    high = true.labels[ROWS * true_node[target] + HIGH, true.column]
    if not job.prefers_short:
        total = high
        for step in range(trace(tracer, job.metric, true, target, high, as_int(NO_VERTEX))):
            total -= job.metric.values[tracer.arcs.edge[tracer.path[step]]]
            vertex = tracer.arcs.tail[tracer.path[step]]
            is_extreme = total == true.labels[ROWS * true_node[vertex] + HIGH, true.column]
            if is_extreme and rounded.labels[rounded_node[vertex], rounded.column] < total:
                target = vertex
                high = total
    rival_size = trace_rounded(tracer, rounded_node, job.metric.values, rounded, target)
    _write_traced(buffer, rival_size)
    size = trace(tracer, job.metric, true, target, high, as_int(NO_VERTEX))
    _finish_difference(buffer, job, _rivalry(as_int(packed.IS_ROUTE), true.source, rival_size, size, as_int(0)))


@inner
def add_detour(buffer: ConstraintBuffer, job: Job, true: SourceLabels, swapped: SourceLabels, target: int) -> None:
    """Hold the truly longest of the routes that the integers choose against a shortest path."""
    travelled = swapped.labels[ROWS * job.swapped.hierarchy.exit[target] + HIGH, swapped.column]
    rival_size = trace(buffer.tracer, job.swapped, swapped, target, travelled, as_int(NO_VERTEX))
    _write_traced(buffer, rival_size)
    low = true.labels[ROWS * job.metric.hierarchy.exit[target] + LOW, true.column]
    shortest_size = trace(buffer.tracer, job.metric, true, target, low, as_int(NO_VERTEX))
    kind = packed.IS_ROUTE if job.is_between and job.is_strong else packed.IS_DETOUR
    _finish_difference(buffer, job, _rivalry(kind, true.source, rival_size, shortest_size, as_int(1)))


@inner
def add_distance(buffer: ConstraintBuffer, job: Job, true: SourceLabels, rounded: SourceLabels, target: int) -> None:
    """Add a route that is too short on the integers; for a search, only the ending of it that falls short most.

    From a vertex u on it, the true distance to its end t is at least d(s, t) - d(s, u), which that ending is held to.
    Between chosen vertices, nothing is promised from u.
    """
    tails = buffer.tracer.arcs.tail
    path = buffer.tracer.path
    column = true.column
    true_node = job.metric.hierarchy.exit
    rounded_node = job.rounded.hierarchy.exit
    size = trace_rounded(buffer.tracer, rounded_node, job.metric.values, rounded, target)
    if not job.prefers_short and not job.is_between:
        best_growth = 0
        for ending_size in range(size - 1, 0, -1):
            vertex = tails[path[ending_size - 1]]
            true_distance = true.labels[ROWS * true_node[vertex] + DISTANCE, column]
            growth = rounded.labels[rounded_node[vertex], column] - true_distance
            if growth >= best_growth:
                size = ending_size
                best_growth = growth
    _write_traced(buffer, size)
    first_vertex = tails[path[size - 1]]
    to_target = true.labels[ROWS * true_node[target] + DISTANCE, column]
    length = to_target - true.labels[ROWS * true_node[first_vertex] + DISTANCE, column]
    low = least_distance(job.tolerance, length)
    _finish(buffer, _Line(packed.IS_DISTANCE, size, size, low, packed.UNLIMITED, first_vertex, length))


@inner
def add_chosen_route(
    buffer: ConstraintBuffer, job: Job, true: SourceLabels, rounded: SourceLabels, target: int
) -> None:
    """Cap a route that is shortest on the integers, and still too long.

    In fare mode any other route may be shortened instead. So this guides a search, and is no premise for a proof.
    """
    size = trace_rounded(buffer.tracer, job.rounded.hierarchy.exit, job.metric.values, rounded, target)
    _write_traced(buffer, size)
    length = true.labels[ROWS * job.metric.hierarchy.exit[target] + DISTANCE, true.column]
    _, high = sum_range(job.tolerance, length)
    _finish(buffer, _Line(packed.IS_CAP, size, size, -packed.UNLIMITED, high, true.source, length))


@inner
def _write_traced(buffer: ConstraintBuffer, size: int) -> None:
    """Begin a constraint with the last `size` arcs of the path that was just traced, in the order of travel."""
    tracer = buffer.tracer
    for step in range(size):
        buffer.edges[buffer.used[_EDGES] + step] = tracer.arcs.edge[tracer.path[size - 1 - step]]


@inner
def _rivalry(kind: int, origin: int, rival_size: int, shortest_size: int, margin: int) -> _Line:
    """The line that says by how much a rival must exceed a shortest path."""
    return _Line(kind, rival_size + shortest_size, rival_size, margin, packed.UNLIMITED, origin, 0)


@inner
def _finish_difference(buffer: ConstraintBuffer, job: Job, whole: _Line) -> None:
    """Subtract the shortest path just traced from the rival just written, and drop their common beginning.

    A proof between chosen vertices keeps that, as it shows that the paths start at one of them.
    """
    arcs = buffer.tracer.arcs
    path = buffer.tracer.path
    edges = buffer.edges
    first = buffer.used[_EDGES]
    origin = whole.origin
    rival_size = whole.plus
    shortest_size = whole.size - whole.plus
    most_common = 0 if job.is_between and job.prefers_short else min(rival_size - 1, shortest_size)
    common = 0
    while common < most_common:
        arc = path[shortest_size - 1 - common]
        if edges[first + common] != arcs.edge[arc]:
            break
        origin = arcs.head[arc]
        common += 1
    plus = rival_size - common
    minus = shortest_size - common
    for step in range(plus):
        edges[first + step] = edges[first + common + step]
    for step in range(minus):
        edges[first + plus + step] = arcs.edge[path[minus - 1 - step]]
    _finish(buffer, _rivalry(whole.kind, origin, plus, minus, whole.low))


@inner
def _finish(buffer: ConstraintBuffer, line: _Line) -> None:
    """Complete the constraint whose edges have been written."""
    cells = buffer.table[buffer.used[_LINES]]
    cells[packed.KIND] = line.kind
    cells[packed.SIZE] = line.size
    cells[packed.PLUS] = line.plus
    cells[packed.LOW] = line.low
    cells[packed.HIGH] = line.high
    cells[packed.ORIGIN] = line.origin
    cells[packed.LENGTH] = line.length
    buffer.used[_LINES] += 1
    buffer.used[_EDGES] += line.size
