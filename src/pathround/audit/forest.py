"""The audit of a forest, in linear time. Every path is the only one between its ends, so only the error is at stake."""

from typing import NamedTuple

import numpy as np

from pathround.model.arrays import Flags, Ints
from pathround.model.network import Network
from pathround.runtime.compiled import kernel

# For each vertex: a figure for the paths that rise to it, one for those that fall from it, and the far end of each.
_RISING, _FALLING, _FROM, _TO = range(4)


class Rooted(NamedTuple):
    """A forest with a root in each tree. All but `order` are indexed by vertex."""

    order: Ints
    """The vertices that are not roots, each before its parent."""
    parent: Ints
    edge: Ints
    """The edge to the parent. Both are -1 at a root."""
    upward: Flags
    downward: Flags
    """Whether that edge can be travelled to the parent, and from it."""


class ForestAudit(NamedTuple):
    error: int
    """In ticks."""
    start: int
    edges: list[int]
    """A path with that error, from the vertex `start` on."""
    pairs: int
    """The pairs of vertices that a path joins; ordered pairs if the network is directed."""
    longest: int
    """The longest rounded distance, in units."""


def root_forest(network: Network, root: int = -1) -> Rooted:
    """Root the tree that holds the vertex `root` there, and the others anywhere."""
    count = network.vertices
    order, parent, edge = np.empty(network.edges, np.int64), np.full(count, -1), np.zeros(count, np.int64)
    degree = np.bincount(network.tails, minlength=count) + np.bincount(network.heads, minlength=count)
    _peel(np.ascontiguousarray(network.tails), np.ascontiguousarray(network.heads), root, degree, order, parent, edge)
    edge[parent < 0] = -1
    upward, downward = parent >= 0, parent >= 0
    if network.directed:
        upward[order] = network.tails[edge[order]] == order
        downward &= ~upward
    return Rooted(order, parent, edge, upward, downward)


def audit_forest(network: Network, weights: Ints, rooted: Rooted | None = None) -> ForestAudit:
    """Measure a rounding of a network that is a forest when directions are ignored."""
    if not network.edges:
        return ForestAudit(0, 0, [], 0, 0)
    rooted = rooted or root_forest(network)
    errors = weights * network.unit_ticks - network.ticks
    error, start, apex, end = max(heaviest_path(rooted, errors), heaviest_path(rooted, -errors))
    edges = edges_between(rooted, start, apex, end)
    pairs = _count_paths(rooted, np.ones((network.vertices, 2), np.int64)) // (1 if network.directed else 2)
    return ForestAudit(error, start, edges, pairs, heaviest_path(rooted, weights)[0])


def heaviest_path(rooted: Rooted, values: Ints) -> tuple[int, int, int, int]:
    """The greatest sum of edge values on a path, perhaps an empty one, with its first, highest and last vertex."""
    best = np.zeros((len(rooted.parent), 4), np.int64)
    best[:, _FROM] = best[:, _TO] = np.arange(len(best))
    return _heaviest_path(rooted, values[rooted.edge[rooted.order]].astype(np.int64, copy=False), best)


def edges_between(rooted: Rooted, start: int, apex: int, end: int) -> list[int]:
    return _climb(rooted, start, apex) + _climb(rooted, end, apex)[::-1]


def _climb(rooted: Rooted, vertex: int, apex: int) -> list[int]:
    edges = []
    while vertex != apex:
        edges.append(rooted.edge.item(vertex))
        vertex = rooted.parent.item(vertex)
    return edges


@kernel
def _peel(tails: Ints, heads: Ints, root: int, degree: Ints, order: Ints, parent: Ints, edge: Ints) -> None:
    """Take off leaves. The XOR of a vertex's remaining edges names its last one, so no adjacency list is needed."""
    for index in range(len(tails)):
        edge[tails[index]] ^= index
        edge[heads[index]] ^= index
    done = 0
    for first in range(len(degree)):
        vertex = first
        while degree[vertex] == 1 and vertex != root:
            above = tails[edge[vertex]] + heads[edge[vertex]] - vertex
            parent[vertex] = above
            edge[above] ^= edge[vertex]
            degree[vertex] = 0
            degree[above] -= 1
            order[done] = vertex
            done += 1
            vertex = above


@kernel
def _heaviest_path(rooted: Rooted, values: Ints, best: Ints) -> tuple[int, int, int, int]:
    heaviest = (0, 0, 0, 0)
    for index in range(len(values)):
        vertex = rooted.order[index]
        above = rooted.parent[vertex]
        rising, falling = best[vertex, _RISING] + values[index], best[vertex, _FALLING] + values[index]
        if rooted.upward[vertex] and rising + best[above, _FALLING] > heaviest[0]:
            heaviest = (rising + best[above, _FALLING], best[vertex, _FROM], above, best[above, _TO])
        if rooted.downward[vertex] and falling + best[above, _RISING] > heaviest[0]:
            heaviest = (falling + best[above, _RISING], best[above, _FROM], above, best[vertex, _TO])
        if rooted.upward[vertex] and rising > best[above, _RISING]:
            best[above, _RISING], best[above, _FROM] = rising, best[vertex, _FROM]
        if rooted.downward[vertex] and falling > best[above, _FALLING]:
            best[above, _FALLING], best[above, _TO] = falling, best[vertex, _TO]
    return heaviest


@kernel
def _count_paths(rooted: Rooted, below: Ints) -> int:
    """`below[v]` counts the vertices under v, itself included, that reach it and that it reaches."""
    paths = 0
    for vertex in rooted.order:
        above = rooted.parent[vertex]
        rising = below[vertex, _RISING] * rooted.upward[vertex]
        falling = below[vertex, _FALLING] * rooted.downward[vertex]
        paths += rising * below[above, _FALLING] + falling * below[above, _RISING]
        below[above, _RISING] += rising
        below[above, _FALLING] += falling
    return paths
