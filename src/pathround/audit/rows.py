"""Rows: the linear demands that a sweep finds violated, and that the solvers work from."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pathround.audit.arcs import Arcs
from pathround.audit.labels import HIGH, LOW, Metric, Trail, trace
from pathround.model.arrays import Ints
from pathround.model.compiled import as_int, inner
from pathround.model.window import Window, allowance

PATH = -1
"""The `margin` of a length row."""
TOTAL = -2
"""The `margin` of a row whose edges must add up to its `length`."""

SIZE, PLUS, MARGIN, ORIGIN, LENGTH = range(5)
FIELDS = 5


class Row(NamedTuple):
    """A length row keeps the sum over the shortest path `plus` within its window.

    A route row demands sum(plus) >= sum(minus) + margin. There `minus` is a shortest path, and `plus` a rival between
    the same ends that is a shortest path up to its last edge. Edges are in the order of travel from vertex `origin`.
    """

    plus: tuple[int, ...]
    minus: tuple[int, ...]
    margin: int
    origin: int
    length: int
    """A length row's true length, in ticks."""


class Rows(NamedTuple):
    """Many rows in two arrays: a line of `table` for each, and their edges one row after another, `plus` first."""

    table: Ints
    edges: Ints

    @staticmethod
    def join(parts: Sequence["Rows"]) -> "Rows":
        tables = [np.zeros((0, FIELDS), np.int64), *(part.table for part in parts)]
        return Rows(np.concatenate(tables), np.concatenate([np.zeros(0, np.int64), *(part.edges for part in parts)]))

    @staticmethod
    def of(rows: Collection[Row]) -> "Rows":
        lines = [(len(row.plus) + len(row.minus), len(row.plus), row.margin, row.origin, row.length) for row in rows]
        edges = [edge for row in rows for edge in row.plus + row.minus]
        return Rows(np.array(lines, np.int64).reshape(-1, FIELDS), np.array(edges, np.int64))

    def each(self) -> Iterator[Row]:
        edges, at = self.edges.tolist(), 0
        for size, plus, margin, origin, length in self.table.tolist():
            yield Row(tuple(edges[at : at + plus]), tuple(edges[at + plus : at + size]), margin, origin, length)
            at += size


class Basket(NamedTuple):
    """Where a kernel puts rows."""

    table: Ints
    edges: Ints
    used: Ints
    """The numbers of rows and of edges so far."""
    trail: Trail


@inner
def has_room(basket: Basket) -> bool:
    return bool(basket.used[0] < len(basket.table) and basket.used[1] + 2 * len(basket.trail.arcs) <= len(basket.edges))


@inner
def _close_row(basket: Basket, size: int, plus: int, margin: int, origin: int, length: int) -> None:
    line = basket.table[basket.used[0]]
    line[SIZE], line[PLUS], line[MARGIN], line[ORIGIN], line[LENGTH] = size, plus, margin, origin, length
    basket.used[0] += 1
    basket.used[1] += size


@inner
def add_length_row(arcs: Arcs, metric: Metric, window: Window, count: int, shortest: bool, basket: Basket) -> None:
    """Add the worst, or else the shortest, violated ending of the path of `count` arcs that was just traced."""
    path = basket.trail.arcs
    length = rounded = worst = size = kept = 0
    for step in range(count):
        length += metric.lengths[arcs.edge[path[step]]]
        rounded += metric.values[arcs.edge[path[step]]]
        excess = abs(rounded - length) - allowance(window, length, rounded > length)
        if excess > worst:
            worst, size, kept = excess, step + 1, length
            if shortest:
                break
    for step in range(size):
        basket.edges[basket.used[1] + step] = arcs.edge[path[size - 1 - step]]
    _close_row(basket, size, size, PATH, arcs.tail[path[size - 1]], kept)


@inner
def add_route_row(
    arcs: Arcs, metric: Metric, labels: Ints, column: int, source: int, arc: int, strong: bool, basket: Basket
) -> None:
    """Add the row that compares the way over `arc` with a shortest path to its head, less their common beginning."""
    path, edges, at = basket.trail.arcs, basket.edges, basket.used[1]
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
    _close_row(basket, plus + own - common, plus, margin, origin, as_int(0))
