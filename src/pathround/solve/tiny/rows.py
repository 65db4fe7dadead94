"""All constraints of a tiny network whose weights are positive. A set of edges is a *mask*, with a bit for each.

A route is kept if no shortest path, with one more arc, undercuts the shortest path to that arc's head. Those are
Bellman's conditions, and every other rival is a chain of such.
"""

from typing import NamedTuple

import numpy as np

from pathround.audit.paths.arcs import FAR, Arcs
from pathround.model.arrays import Ints
from pathround.runtime.compiled import as_int, helper, inner, kernel

MOST_EDGES = 62
MOST_VERTICES = 24

# The columns of `Rows.table`. A row is about the sum over the mask `PLUS`, less that over `MINUS`.
PLUS, MINUS, KIND, FIGURE = range(4)

# The kinds of row.
IS_PATH = 0
"""A shortest path, whose `FIGURE` is its true length."""
IS_DISTANCE = 1
"""Another path, whose `FIGURE` is the true distance between its ends."""
IS_ROUTE = 2
"""A rival less a shortest path. Its `FIGURE` is 1 if the rival is truly longer, and 0 if they tie."""
IS_TIE = 3
"""Two edges that must be equal."""

_MOST_ROWS = 6000
_SLOTS = 16384
"""Those of the hash table that keeps a row from being listed twice."""
_SPREAD = 6364136223846793005


class Rows(NamedTuple):
    """The rows so far, and the true shortest paths."""

    table: Ints
    size: Ints
    """One cell, with the number of rows. It passes the table's length if they do not fit."""
    slots: Ints
    distance: Ints
    way: Ints
    """For any two vertices, their true distance or `FAR`, and the mask of one shortest path."""

    @property
    def have_fitted(self) -> bool:
        return bool(self.size[0] <= len(self.table))


def rows_of(arcs: Arcs, ticks: Ints, twin: Ints) -> Rows:
    shape = (len(arcs.start) - 1,) * 2
    table = np.empty((_MOST_ROWS, FIGURE + 1), np.int64)
    rows = Rows(table, np.zeros(1, np.int64), np.zeros(_SLOTS, np.int16), *np.empty((2, *shape), np.int64))
    _list_rows(rows, arcs, ticks, twin)
    return rows


@inner
def find_shortest_paths(arcs: Arcs, lengths: Ints, distance: Ints, way: Ints) -> None:
    """The method of Floyd and Warshall."""
    vertices = len(distance)
    for source in range(vertices):
        for target in range(vertices):
            distance[source, target] = 0 if source == target else FAR
            way[source, target] = 0
    for arc in range(len(arcs.edge)):
        edge = arcs.edge[arc]
        if lengths[edge] < distance[arcs.tail[arc], arcs.head[arc]]:
            distance[arcs.tail[arc], arcs.head[arc]] = lengths[edge]
            way[arcs.tail[arc], arcs.head[arc]] = 1 << edge
    for middle in range(vertices):
        for source in range(vertices):
            for target in range(vertices):
                length = distance[source, middle] + distance[middle, target]
                if length < distance[source, target]:
                    distance[source, target] = length
                    way[source, target] = way[source, middle] | way[middle, target]


@inner
def add_row(rows: Rows, plus: int, minus: int, kind: int, figure: int) -> None:
    """Unless it is there already. Edges in both masks cancel."""
    common = plus & minus
    plus ^= common
    minus ^= common
    slot = ((plus * _SPREAD + minus) * _SPREAD >> 40) % _SLOTS
    while rows.slots[slot]:
        row = rows.slots[slot] - 1
        is_same_sum = rows.table[row, PLUS] == plus and rows.table[row, MINUS] == minus
        if is_same_sum and rows.table[row, KIND] == kind and rows.table[row, FIGURE] == figure:
            return
        slot = (slot + 1) % _SLOTS
    row = rows.size[0]
    rows.size[0] += 1
    if row < len(rows.table):
        rows.slots[slot] = row + 1
        rows.table[row, PLUS] = plus
        rows.table[row, MINUS] = minus
        rows.table[row, KIND] = kind
        rows.table[row, FIGURE] = figure


@kernel
def _list_rows(rows: Rows, arcs: Arcs, ticks: Ints, twin: Ints) -> None:
    find_shortest_paths(arcs, ticks, rows.distance, rows.way)
    for edge in range(len(twin)):
        if twin[edge] != edge:
            add_row(rows, 1 << edge, 1 << twin[edge], as_int(IS_TIE), as_int(0))
    for source in range(len(rows.distance)):
        _list_rows_from(rows, arcs, ticks, source)


@helper
def _list_rows_from(rows: Rows, arcs: Arcs, ticks: Ints, source: int) -> None:
    """Follow every shortest path from the source, depth first. Each is held as its end, edges and vertices."""
    stack = np.empty((len(arcs.edge) + 1, 3), np.int64)
    stack[0, 0] = source
    stack[0, 1] = 0
    stack[0, 2] = 1 << source
    depth = 1
    while depth and rows.size[0] <= len(rows.table):
        depth -= 1
        end = stack[depth, 0]
        path = stack[depth, 1]
        visited = stack[depth, 2]
        for arc in range(arcs.start[end], arcs.start[end + 1]):
            head = arcs.head[arc]
            if visited >> head & 1:
                continue
            longer = path | 1 << arcs.edge[arc]
            length = rows.distance[source, end] + ticks[arcs.edge[arc]]
            is_shortest = length == rows.distance[source, head]
            if longer != rows.way[source, head]:
                add_row(rows, longer, rows.way[source, head], as_int(IS_ROUTE), as_int(not is_shortest))
            if is_shortest:
                add_row(rows, longer, as_int(0), as_int(IS_PATH), length)
                stack[depth, 0] = head
                stack[depth, 1] = longer
                stack[depth, 2] = visited | 1 << head
                depth += 1
