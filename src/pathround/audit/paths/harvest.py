"""Turning a path that a sweep has found at fault into a constraint."""

from typing import NamedTuple

from pathround.audit.paths.arcs import Arcs
from pathround.audit.paths.hierarchy import HIGH, LOW
from pathround.audit.paths.labels import Metric, Trail, trace
from pathround.model import packed
from pathround.model.arrays import Ints
from pathround.model.tolerance import Tolerance, allowance, sum_range
from pathround.runtime.compiled import as_int, inner

LINES, EDGES = range(2)  # The cells of `Basket.used`.


class Basket(NamedTuple):
    """Where a kernel puts constraints."""

    table: Ints
    edges: Ints
    used: Ints
    trail: Trail


@inner
def has_room(basket: Basket) -> bool:
    lines, edges = basket.used[LINES], basket.used[EDGES]
    return bool(lines < len(basket.table) and edges + 2 * len(basket.trail.arcs) <= len(basket.edges))


@inner
def _close(basket: Basket, kind: int, size: int, plus: int, limits: tuple[int, int], origin: int, length: int) -> None:
    line = basket.table[basket.used[LINES]]
    line[packed.KIND], line[packed.SIZE], line[packed.PLUS], line[packed.ORIGIN] = kind, size, plus, origin
    line[packed.LOW], line[packed.HIGH], line[packed.LENGTH] = limits[0], limits[1], length
    basket.used[LINES] += 1
    basket.used[EDGES] += size


@inner
def add_path(arcs: Arcs, metric: Metric, tolerance: Tolerance, count: int, shortest: bool, basket: Basket) -> None:
    """Add the worst, or else the shortest, violated ending of the path of `count` arcs that was just traced."""
    path = basket.trail.arcs
    length = rounded = worst = size = kept = 0
    for step in range(count):
        length += metric.lengths[arcs.edge[path[step]]]
        rounded += metric.values[arcs.edge[path[step]]]
        excess = abs(rounded - length) - allowance(tolerance, length, rounded > length)
        if excess > worst:
            worst, size, kept = excess, step + 1, length
            if shortest:
                break
    for step in range(size):
        basket.edges[basket.used[EDGES] + step] = arcs.edge[path[size - 1 - step]]
    _close(basket, as_int(packed.IS_PATH), size, size, sum_range(tolerance, kept), arcs.tail[path[size - 1]], kept)


@inner
def add_route(
    arcs: Arcs, metric: Metric, labels: Ints, column: int, source: int, arc: int, strong: bool, basket: Basket
) -> None:
    """Hold the way over `arc` against a shortest path to its head, less their common beginning."""
    path, edges, at = basket.trail.arcs, basket.edges, basket.used[EDGES]
    tail, head, edge = arcs.tail[arc], arcs.head[arc], arcs.edge[arc]
    near, far = 3 * metric.hierarchy.exit[tail], 3 * metric.hierarchy.exit[head]
    low, high = labels[near + LOW, column], labels[far + HIGH, column]
    avoid = head if low + metric.values[edge] == high else -1
    rival = trace(arcs, metric, labels, column, (source, tail), low, avoid, basket.trail)
    margin = 1 if strong and labels[near, column] + metric.lengths[edge] > labels[far, column] else 0
    for step in range(rival):
        edges[at + step] = arcs.edge[path[rival - 1 - step]]
        if arcs.tail[path[step]] == head:
            margin = 0  # The rival is a walk and not a path, so it is allowed to tie.
    edges[at + rival] = edge
    own = trace(arcs, metric, labels, column, (source, head), high, as_int(-1), basket.trail)
    common, origin = 0, source
    while common < min(rival, own) and edges[at + common] == arcs.edge[path[own - 1 - common]]:
        origin = arcs.head[path[own - 1 - common]]
        common += 1
    plus = rival + 1 - common
    for step in range(plus):
        edges[at + step] = edges[at + common + step]
    for step in range(own - common):
        edges[at + plus + step] = arcs.edge[path[own - 1 - common - step]]
    _close(basket, as_int(packed.IS_ROUTE), plus + own - common, plus, (margin, packed.UNLIMITED), origin, as_int(0))
