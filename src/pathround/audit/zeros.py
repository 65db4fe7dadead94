"""Cycles of length zero, the one place where a shortest walk need not be a simple path.

A *cluster* is a strongly connected set of vertices under the arcs of length zero; one undirected zero edge makes one.
Each of its vertices is split into an entry and an exit. Arcs from entries to exits stand for the simple paths inside,
with the least and the greatest sum that those carry. The result has no zero cycle, and the same shortest simple paths.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from pathround.audit.arcs import Arcs
from pathround.model.arrays import Flags, Ints, group_by
from pathround.model.compiled import kernel

MAX_STEPS = 2_000_000
"""The simple paths that are enumerated in one cluster."""
MAX_PAIRS = 1_000_000
"""The pairs of vertices in all enumerated clusters together."""

_SMALL = 16  # These always get an arc a pair, so that the split graph rarely changes from one rounding to the next.


class Split(NamedTuple):
    """A graph without zero cycles. Vertex v is left at node v and entered at node `entry[v]`."""

    nodes: int
    entry: Ints
    tail: Ints
    head: Ints
    length: Ints


class Carried(NamedTuple):
    """What the arcs of a `Split` carry."""

    paired: Flags
    """The clusters that have an arc for each pair. The others carry nothing, and pass through one hub."""
    low: Ints
    high: Ints
    values: Ints
    """The values by edge, with zeros inside each cluster that was given up on."""
    flat: Flags
    """The vertices around which no zero arc carries anything."""
    exact: bool


class Clusters:
    def __init__(self, arcs: Arcs, lengths: Ints) -> None:
        self._arcs, self._lengths = arcs, lengths
        self._vertices = count = len(arcs.start) - 1
        zero = lengths[arcs.edge] == 0
        part = np.arange(count)
        if zero.any():
            links = coo_array((np.ones(zero.sum(), bool), (arcs.tail[zero], arcs.head[zero])), shape=(count, count))
            part = connected_components(links, connection="strong")[1].astype(np.int64)
        members = np.flatnonzero(np.bincount(part)[part] > 1)
        kinds, cluster = np.unique(part[members], return_inverse=True)
        self._start, order = group_by(cluster, len(kinds))
        self._members, self._cluster = members[order], cluster[order]
        self._sizes = np.diff(self._start)
        self._position = np.zeros(count, np.int64)
        self._position[self._members] = np.arange(len(members))
        within = part[arcs.tail] == part[arcs.head]
        self._outer = np.flatnonzero(~within)
        inner = np.flatnonzero(within & zero)
        self._inner_start, order = group_by(self._position[arcs.tail[inner]], len(members))
        self._inner = inner[order]
        self._inner_cluster = self._cluster[self._position[arcs.tail[self._inner]]]

    def carry(self, values: Ints) -> Carried:
        """Sum `values`, given by edge, along the simple paths of each cluster, as far as the limits allow."""
        sizes, edges = self._sizes, self._arcs.edge[self._inner]
        loaded = np.bincount(self._inner_cluster[values[edges] != 0], minlength=len(sizes)) > 0
        large = np.flatnonzero(loaded & (sizes > _SMALL))
        large = large[np.argsort(sizes[large], kind="stable")]
        paired = sizes <= _SMALL
        paired[large[np.cumsum(sizes[large] ** 2) <= MAX_PAIRS]] = True
        offset = np.concatenate([[0], np.cumsum(np.where(paired, sizes**2, 0))])
        low, high = np.zeros((2, offset[-1]), np.int64)
        done = loaded & paired
        if done.any():
            heads = self._position[self._arcs.head[self._inner]]
            _enumerate_paths(self._start, self._inner_start, heads, values[edges], offset, done, low, high)
        exact = bool((done == loaded).all())
        if not exact:
            values = values.copy()
            values[edges[~done[self._inner_cluster]]] = 0
        flat = np.ones(self._vertices, bool)
        flat[self._members] = ~done[self._cluster]
        outer = values[self._arcs.edge[self._outer]]
        hub = np.zeros(2 * int(sizes[~paired].sum()), np.int64)
        return Carried(
            paired, np.concatenate([outer, low, hub]), np.concatenate([outer, high, hub]), values, flat, exact
        )

    def split(self, paired: Flags) -> Split:
        """The graph whose arcs are, in order, those of `carry`."""
        count, members, cluster = self._vertices, self._members, self._cluster
        entry = np.arange(count)
        entry[members] = count + np.arange(len(members))
        fan = np.where(paired[cluster], self._sizes[cluster], 0)
        first = np.repeat(np.arange(len(members)), fan)
        second = self._start[cluster[first]] + np.arange(len(first)) - np.repeat(np.cumsum(fan) - fan, fan)
        spokes = members[~paired[cluster]]
        hubs = (count + len(members) + np.cumsum(~paired) - 1)[cluster[~paired[cluster]]]
        outer = self._outer
        tail = np.concatenate([self._arcs.tail[outer], count + first, entry[spokes], hubs])
        head = np.concatenate([entry[self._arcs.head[outer]], members[second], hubs, spokes])
        length = np.zeros(len(tail), np.int64)
        length[: len(outer)] = self._lengths[self._arcs.edge[outer]]
        return Split(count + len(members) + int((~paired).sum()), entry, tail, head, length)


@kernel
def _enumerate_paths(
    start: Ints, arc_start: Ints, head: Ints, value: Ints, offset: Ints, wanted: Flags, low: Ints, high: Ints
) -> None:
    """Fill each wanted cluster's square of `low` and `high`; where there are too many paths, clear it and `wanted`."""
    count = len(arc_start)
    path, cursor, total = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count, np.int64)
    on_path = np.zeros(count, np.int64)
    for cluster in range(len(wanted)):
        if not wanted[cluster]:
            continue
        first, size, steps = start[cluster], start[cluster + 1] - start[cluster], 0
        for cell in range(offset[cluster], offset[cluster + 1]):
            low[cell] = 2**62
        for origin in range(first, first + size):
            row = offset[cluster] + (origin - first) * size - first
            low[row + origin] = 0
            depth, path[0], cursor[0], total[0], on_path[origin] = 0, origin, arc_start[origin], 0, 1
            while depth >= 0 and steps <= MAX_STEPS:
                arc = cursor[depth]
                if arc == arc_start[path[depth] + 1]:
                    on_path[path[depth]] = 0
                    depth -= 1
                    continue
                cursor[depth] += 1
                to = head[arc]
                if not on_path[to]:
                    steps += 1
                    depth += 1
                    path[depth], cursor[depth], on_path[to] = to, arc_start[to], 1
                    total[depth] = total[depth - 1] + value[arc]
                    low[row + to], high[row + to] = min(low[row + to], total[depth]), max(high[row + to], total[depth])
        if steps > MAX_STEPS:
            wanted[cluster] = False
            for cell in range(offset[cluster], offset[cluster + 1]):
                low[cell] = high[cell] = 0
