"""The audit of a forest, in linear time. Every path is the only one between its ends, so only the error is at stake.

Each tree gets a root. A path then *rises* to its highest vertex, the apex, and *falls* from there, so one pass from the
leaves up sees every path. An `Inquiry` uses this in place of sweeps, and the methods for trees build on it.
"""

from collections.abc import Callable
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from pathround.audit.paths.arcs import FAR
from pathround.model.arrays import Flags, Ints, group_by
from pathround.model.network import Network
from pathround.runtime.compiled import kernel

# The columns of a table with a line for each vertex, about the paths in its subtree.
_RISING = 0
"""A figure for the paths that rise to the vertex."""
_FALLING = 1
"""A figure for those that fall from it."""
_RISING_FROM = 2
"""Where the heaviest rising path starts."""
_FALLING_TO = 3
"""Where the heaviest falling path ends."""


class Walk(NamedTuple):
    """A forest renumbered by *place*: depth first, each vertex after its subtree, and the roots last.

    A pass in this order reads memory from one end to the other. By vertex it would miss the cache at every step, once
    the forest has outgrown that.
    """

    vertex: Ints
    place: Ints
    """These two lead from places to vertices, and back. The others are by place, and leave out the roots."""
    above: Ints
    edge: Ints
    upward: Flags
    downward: Flags


class Rooted(NamedTuple):
    """A forest with a root in each tree. All but `order` and `walk` are indexed by vertex."""

    order: Ints
    """The vertices that are not roots, each before its parent."""
    parent: Ints
    edge: Ints
    """The edge to the parent. Both are -1 at a root."""
    upward: Flags
    downward: Flags
    """Whether that edge can be travelled to the parent, and from it."""
    walk: Walk


class ForestPath(NamedTuple):
    """A path's sum, with its first, highest and last vertex."""

    total: int
    start: int
    apex: int
    end: int


class ForestAudit(NamedTuple):
    """The figures of one rounding of a forest."""

    error: int
    """The largest change in a path's length, in ticks."""
    start: int
    edges: list[int]
    """A path with that error, from the vertex `start` on."""
    pairs: int
    """The pairs of vertices that a path joins; ordered pairs if the network is directed."""
    longest: int
    """The longest rounded distance, in units."""


def root_forest(network: Network, root: int = -1) -> Rooted:
    """Root the tree that holds the vertex `root` there, and the others anywhere. The arrays must not be changed."""
    if root >= 0:
        return _rooted_at(network, root)
    if network not in _rooted_anywhere:
        _rooted_anywhere[network] = _rooted_at(network, root)
    return _rooted_anywhere[network]


_rooted_anywhere: WeakKeyDictionary[Network, Rooted] = WeakKeyDictionary()
"""A run asks for this half a dozen times."""


def _rooted_at(network: Network, root: int) -> Rooted:
    count = network.vertices
    degree = np.bincount(network.tails, minlength=count) + np.bincount(network.heads, minlength=count)
    order = np.empty(network.edges, np.int64)
    parent = np.full(count, -1)
    edge = np.zeros(count, np.int64)
    ends = (np.ascontiguousarray(network.tails), np.ascontiguousarray(network.heads))
    _peel_leaves(ends, root, degree, order, parent, edge)
    edge[parent < 0] = -1
    upward = parent >= 0
    downward = parent >= 0
    if network.directed:
        upward[order] = network.tails[edge[order]] == order
        downward &= ~upward
    return with_walk(order, parent, edge, upward, downward)


def with_walk(order: Ints, parent: Ints, edge: Ints, upward: Flags, downward: Flags) -> Rooted:
    """The forest that has these other fields."""
    place = _places(order, parent[order], np.flatnonzero(parent < 0))
    vertex = np.empty_like(place)
    vertex[place] = np.arange(len(place))
    below = vertex[: len(order)]
    walk = Walk(vertex, place, place[parent[below]], edge[below], upward[below], downward[below])
    return Rooted(order, parent, edge, upward, downward, walk)


def audit_forest(network: Network, weights: Ints, rooted: Rooted | None = None) -> ForestAudit:
    """Measure a rounding of a network that is a forest when directions are ignored."""
    if not network.edges:
        return ForestAudit(error=0, start=0, edges=[], pairs=0, longest=0)
    rooted = rooted or root_forest(network)
    errors = weights * network.unit_ticks - network.ticks
    worst = max(heaviest_path(rooted, errors), heaviest_path(rooted, -errors))
    ordered_pairs = _count_paths(rooted.walk, np.ones((network.vertices, 2), np.int64))
    return ForestAudit(
        error=worst.total,
        start=worst.start,
        edges=edges_between(rooted, worst.start, worst.apex, worst.end),
        pairs=ordered_pairs if network.directed else ordered_pairs // 2,
        longest=heaviest_path(rooted, weights).total,
    )


def measure_forest(network: Network, weights: Ints) -> Callable[[Ints, Ints, Ints], tuple[Ints, Ints]]:
    """A `Measure` of `means.py`, which takes one pass over the forest for each source."""
    walk = root_forest(network).walk
    lengths = np.column_stack([network.ticks, weights * network.unit_ticks])[walk.edge]
    distances = np.empty((network.vertices, 2), np.int64)

    def measure(sources: Ints, columns: Ints, ends: Ints) -> tuple[Ints, Ints]:
        found = np.empty((len(ends), 2), np.int64)
        start, by_column = group_by(columns, len(sources))
        for column, source in enumerate(sources.tolist()):
            _distances_from(walk, lengths, walk.place.item(source), distances)
            trips = by_column[start[column] : start[column + 1]]
            found[trips] = distances[walk.place[ends[trips]]]
        return found[:, 0], found[:, 1]

    return measure


def heaviest_path(rooted: Rooted, values: Ints) -> ForestPath:
    """The path with the greatest sum of `values`, which are given by edge. It is empty if no sum is positive."""
    walk = rooted.walk
    best = np.zeros((len(walk.vertex), 4), np.int64)
    best[:, _RISING_FROM] = walk.vertex
    best[:, _FALLING_TO] = walk.vertex
    return ForestPath(*_heaviest_path(walk, values[walk.edge].astype(np.int64, copy=False), best))


def edges_between(rooted: Rooted, start: int, apex: int, end: int) -> list[int]:
    """The edges of the path from `start` over `apex` to `end`, in the order of travel."""
    return _edges_up(rooted, start, apex) + _edges_up(rooted, end, apex)[::-1]


def _edges_up(rooted: Rooted, vertex: int, apex: int) -> list[int]:
    edges = []
    while vertex != apex:
        edges.append(rooted.edge.item(vertex))
        vertex = rooted.parent.item(vertex)
    return edges


@kernel
def _peel_leaves(ends: tuple[Ints, Ints], root: int, degree: Ints, order: Ints, parent: Ints, edge: Ints) -> None:
    """Fill `order`, `parent` and `edge` by taking off one leaf after another.

    Until a vertex is taken off, its `edge` is the XOR of its remaining edges. That names the last one, so no adjacency
    list is needed.
    """
    tails, heads = ends
    for number in range(len(tails)):
        edge[tails[number]] ^= number
        edge[heads[number]] ^= number
    peeled = 0
    for first in range(len(degree)):
        vertex = first
        while degree[vertex] == 1 and vertex != root:
            last_edge = edge[vertex]
            above = tails[last_edge] + heads[last_edge] - vertex
            parent[vertex] = above
            edge[above] ^= last_edge
            degree[vertex] = 0
            degree[above] -= 1
            order[peeled] = vertex
            peeled += 1
            vertex = above


@kernel
def _places(order: Ints, parents: Ints, roots: Ints) -> Ints:
    """As `Walk.place`. `parents` has those of the vertices in `order`."""
    size = np.ones(len(order) + len(roots), np.int64)
    for step in range(len(order)):
        size[parents[step]] += size[order[step]]
    # From the top down, each subtree takes the last places that its parent has left. `size` turns into that limit.
    place = np.empty_like(size)
    taken = 0
    for number, root in enumerate(roots):
        place[root] = len(order) + number
        taken += size[root] - 1
        size[root] = taken
    for step in range(len(order) - 1, -1, -1):
        vertex = order[step]
        place[vertex] = size[parents[step]] - 1
        size[parents[step]] -= size[vertex]
        size[vertex] = place[vertex]
    return place


@kernel
def _heaviest_path(walk: Walk, values: Ints, best: Ints) -> tuple[int, int, int, int]:
    """Return the fields of a `ForestPath`. `best` has the heaviest paths over the children that have been seen."""
    heaviest = 0
    corners = (0, 0, 0)
    for place, above in enumerate(walk.above):
        rising = best[place, _RISING] + values[place]
        falling = best[place, _FALLING] + values[place]
        # The paths through this vertex are joined with those through earlier children before they become such.
        if walk.upward[place] and rising + best[above, _FALLING] > heaviest:
            heaviest = rising + best[above, _FALLING]
            corners = (best[place, _RISING_FROM], walk.vertex[above], best[above, _FALLING_TO])
        if walk.downward[place] and falling + best[above, _RISING] > heaviest:
            heaviest = falling + best[above, _RISING]
            corners = (best[above, _RISING_FROM], walk.vertex[above], best[place, _FALLING_TO])
        if walk.upward[place] and rising > best[above, _RISING]:
            best[above, _RISING] = rising
            best[above, _RISING_FROM] = best[place, _RISING_FROM]
        if walk.downward[place] and falling > best[above, _FALLING]:
            best[above, _FALLING] = falling
            best[above, _FALLING_TO] = best[place, _FALLING_TO]
    start, apex, end = corners
    return heaviest, start, apex, end


@kernel
def _distances_from(walk: Walk, lengths: Ints, source: int, distances: Ints) -> None:
    """All is by place, and both arrays have two columns. What is not reached is `FAR`."""
    for place in range(len(distances)):
        distances[place, 0] = FAR
    distances[source, 0] = 0
    distances[source, 1] = 0
    place = source
    while place < len(walk.above) and walk.upward[place]:
        for column in range(2):
            distances[walk.above[place], column] = distances[place, column] + lengths[place, column]
        place = walk.above[place]
    for place in range(len(walk.above) - 1, -1, -1):
        above = walk.above[place]
        if walk.downward[place] and distances[place, 0] == FAR and distances[above, 0] < FAR:
            for column in range(2):
                distances[place, column] = distances[above, column] + lengths[place, column]


@kernel
def _count_paths(walk: Walk, below: Ints) -> int:
    """Count ordered pairs. `below` counts the vertices under each place, itself too, that reach it and are reached."""
    paths = 0
    for place, above in enumerate(walk.above):
        rising = below[place, _RISING] if walk.upward[place] else 0
        falling = below[place, _FALLING] if walk.downward[place] else 0
        paths += rising * below[above, _FALLING] + falling * below[above, _RISING]
        below[above, _RISING] += rising
        below[above, _FALLING] += falling
    return paths
