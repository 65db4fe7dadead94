"""A customisable contraction hierarchy, on which `labels` and `rounded` search.

Nodes of low degree are eliminated one by one, and the neighbours of each are joined by shortcuts. Every shortest path
then has a counterpart that climbs the elimination order, crosses what remains, and descends. Only that *core* needs a
priority queue. Transport networks leave little or none, and dense ones are all core. The shortcuts do not depend on
the weights, so the hierarchy is built once, and `customise` gives it the costs of each rounding.

See Dibbelt, Strasser and Wagner, "Customizable Contraction Hierarchies", 2016. The order here is by least degree,
where theirs is by nested dissection.
"""

import heapq
from typing import NamedTuple

import numpy as np

from pathround.audit.paths.arcs import FAR
from pathround.audit.paths.zeros import SplitGraph
from pathround.model.arrays import Ints, group_by
from pathround.runtime.budget import Budget
from pathround.runtime.compiled import inner, kernel

# The columns of a link's costs, and the rows of a node's label.
DISTANCE = 0
"""The length of the shortest paths."""
LOW = 1
"""The least sum that one of them carries."""
HIGH = 2
"""The greatest such sum."""

# Link k has the rows `2 * k + ALONG` and `2 * k + AGAINST` among the costs.
ALONG = 0
"""From the node that lists the link to its other end."""
AGAINST = 1
"""The way back, which is used only below the core."""

_MAX_DEGREE = 64
"""A node with more neighbours stays in the core."""
_MAX_LINKS_PER_ARC = 6
"""Elimination ends when it has added so many links for each arc, which keeps memory linear in the network."""
_SPARE_LINKS = 10_000
"""The links that may be added beyond that, so that a small network is never cut short."""
_FEW_NODES = 32
"""With no more, all searches together take less time than elimination."""
_NODES_PER_CHECK = 1024
"""The nodes that are eliminated between two looks at the budget."""


class Hierarchy(NamedTuple):
    """Nodes are numbered in the order of elimination. A *link* leads to a later node, or from core to core."""

    core: int
    """The first node that was not eliminated."""
    start: Ints
    other: Ints
    """Node v's links lead to `other[start[v] : start[v + 1]]`; in the core, the shortest first."""
    entry: Ints
    exit: Ints
    """The nodes at which each vertex is entered and left."""
    cost_row: Ints
    """For each arc of the split graph, its row among the costs."""
    length: Ints
    """For each such arc, its length."""


class _Elimination(NamedTuple):
    """What eliminating leaves, in the split graph's own numbers."""

    order: Ints
    """The nodes that were removed."""
    near: Ints
    far: Ints
    """The ends of the links that each node had when it was removed, or at the end."""


def build_hierarchy(graph: SplitGraph, budget: Budget, *, eliminate: bool = True) -> Hierarchy:
    """Without `eliminate`, all nodes form the core, and a search is plain Dijkstra."""
    count = graph.nodes
    degrees = np.bincount(graph.tail, minlength=count) + np.bincount(graph.head, minlength=count)
    if not eliminate or count <= _FEW_NODES or degrees.min() > 2 * _MAX_DEGREE:
        return _all_core(graph)
    elimination = _eliminate(graph, budget)
    budget.check()
    order = _by_subtree(count, elimination)
    budget.check()
    rank = np.empty(count, np.int64)
    core_nodes = np.setdiff1d(np.arange(count), order)
    rank[np.concatenate([order, core_nodes])] = np.arange(count)
    link_keys = np.sort(rank[elimination.near] * count + rank[elimination.far])
    near, far = np.divmod(link_keys, count)
    budget.check()

    core = len(order)
    tail = rank[graph.tail]
    head = rank[graph.head]
    runs_against = (head < tail) & (head < core)
    link = np.searchsorted(link_keys, np.where(runs_against, head * count + tail, tail * count + head))
    direction = np.where(runs_against, AGAINST, ALONG)
    start, _ = group_by(near, count)
    unsorted = Hierarchy(
        core=core,
        start=start,
        other=far,
        entry=rank[graph.entry],
        exit=rank[: len(graph.entry)],
        cost_row=2 * link + direction,
        length=graph.length,
    )
    budget.check()

    link_lengths = customise(unsorted, graph.length, graph.length)[ALONG::2, DISTANCE]
    budget.check()
    by_length = np.lexsort((link_lengths, near))
    moved_to = np.empty_like(by_length)
    moved_to[by_length] = np.arange(len(by_length))
    return unsorted._replace(other=far[by_length], cost_row=2 * moved_to[link] + direction)


def _all_core(graph: SplitGraph) -> Hierarchy:
    """Each arc is a link. Where no vertex is split, the arcs are in the right order already."""
    tail_step = np.diff(graph.tail)
    is_sorted = (tail_step >= 0).all() and ((tail_step > 0) | (np.diff(graph.length) >= 0)).all()
    order = np.arange(len(graph.tail)) if is_sorted else np.lexsort((graph.length, graph.tail))
    cost_row = np.empty_like(order)
    cost_row[order] = np.arange(ALONG, 2 * len(order), 2)
    return Hierarchy(
        core=0,
        start=np.append(0, np.cumsum(np.bincount(graph.tail, minlength=graph.nodes))),
        other=graph.head[order],
        entry=graph.entry,
        exit=np.arange(len(graph.entry)),
        cost_row=cost_row,
        length=graph.length,
    )


def _neighbour_sets(graph: SplitGraph) -> list[set[int]]:
    """For each node, those that an arc joins it to in either direction."""
    count = graph.nodes
    keys = np.sort(np.concatenate([graph.tail * count + graph.head, graph.head * count + graph.tail]))
    near, far = np.divmod(np.compress(np.diff(keys, prepend=-1) != 0, keys), count)
    start = group_by(near, count)[0].tolist()
    listed = far.tolist()
    return [set(listed[start[node] : start[node + 1]]) for node in range(count)]


def _eliminate(graph: SplitGraph, budget: Budget) -> _Elimination:
    """Remove a node of least degree and join its neighbours, until degrees or links reach their limit."""
    count = graph.nodes
    neighbours_of = _neighbour_sets(graph)
    # A key is `degree * count + node`, which compares faster than a tuple.
    queue = [len(neighbours) * count + node for node, neighbours in enumerate(neighbours_of)]
    heapq.heapify(queue)
    order: list[int] = []
    is_removed = bytearray(count)
    links_left = _MAX_LINKS_PER_ARC * sum(map(len, neighbours_of)) + _SPARE_LINKS
    while queue and links_left > 0:
        degree, node = divmod(heapq.heappop(queue), count)
        neighbours = neighbours_of[node]
        if is_removed[node] or degree != len(neighbours):
            continue
        if degree > _MAX_DEGREE:
            break
        if len(order) % _NODES_PER_CHECK == 0:
            budget.check()
        is_removed[node] = True
        order.append(node)
        for neighbour in neighbours:
            joined = neighbours_of[neighbour]
            old_degree = len(joined)
            joined |= neighbours
            joined.discard(neighbour)
            joined.discard(node)
            links_left -= len(joined) - old_degree
            if len(joined) != old_degree:
                heapq.heappush(queue, len(joined) * count + neighbour)
    near = np.repeat(np.arange(count), [len(neighbours) for neighbours in neighbours_of])
    far = np.fromiter((neighbour for neighbours in neighbours_of for neighbour in neighbours), np.int64, len(near))
    return _Elimination(np.array(order, np.int64), near, far)


def _by_subtree(count: int, elimination: _Elimination) -> Ints:
    """An order with the same links in which each subtree of the elimination tree is contiguous, to suit the cache."""
    root = len(elimination.order)  # It stands for the whole core.
    rank = np.full(count, root)
    rank[elimination.order] = np.arange(root)
    lowest_neighbour = np.full(root + 1, root)
    np.minimum.at(lowest_neighbour, rank[elimination.near], rank[elimination.far])
    parent = lowest_neighbour.tolist()
    size = [1] * (root + 1)
    for node in range(root):
        size[parent[node]] += size[node]
    # Each node takes the last free place in its parent's range, and its subtree takes the places before it.
    free_end = [root] * (root + 1)
    place = np.empty(root, np.int64)
    for node in reversed(range(root)):
        free_end[node] = free_end[parent[node]] - 1
        place[node] = free_end[node]
        free_end[parent[node]] -= size[node]
    return elimination.order[np.argsort(place)]


@kernel
def customise(hierarchy: Hierarchy, low: Ints, high: Ints) -> Ints:
    """For each link and direction: the length of its shortest paths, and the least and greatest sum that they carry.

    `low` and `high` are those sums for each arc. In the order of elimination, each node offers the way through itself
    to the link between any two of its neighbours.
    """
    start = hierarchy.start
    other = hierarchy.other
    costs = np.empty((2 * len(other), 3), np.int64)
    for row in range(len(costs)):
        costs[row, DISTANCE] = FAR
        costs[row, LOW] = 0
        costs[row, HIGH] = 0
    for arc in range(len(low)):
        _offer(costs, hierarchy.cost_row[arc], hierarchy.length[arc], low[arc], high[arc])

    link_to = np.empty(len(start), np.int64)
    for node in range(hierarchy.core):
        if start[node + 1] - start[node] < 2:
            continue
        for first in range(start[node], start[node + 1]):
            near = other[first]
            for link in range(start[near], start[near + 1]):
                link_to[other[link]] = link
            for second in range(start[node], start[node + 1]):
                far = other[second]
                if far > near or (far != near and far >= hierarchy.core):
                    _offer_both(costs, 2 * link_to[far] + ALONG, 2 * first + AGAINST, 2 * second + ALONG)
                    _offer_both(costs, 2 * link_to[far] + AGAINST, 2 * second + AGAINST, 2 * first + ALONG)
    return costs


@inner
def _offer(costs: Ints, row: int, length: int, low: int, high: int) -> None:
    """A shorter way replaces the costs in this row, and one that ties widens their range of sums."""
    if length < costs[row, DISTANCE]:
        costs[row, DISTANCE] = length
        costs[row, LOW] = low
        costs[row, HIGH] = high
    elif length == costs[row, DISTANCE]:
        costs[row, LOW] = min(costs[row, LOW], low)
        costs[row, HIGH] = max(costs[row, HIGH], high)


@inner
def _offer_both(costs: Ints, row: int, down: int, up: int) -> None:
    """Offer the way that takes the rows `down` and `up` one after the other."""
    length = costs[down, DISTANCE] + costs[up, DISTANCE]
    _offer(costs, row, length, costs[down, LOW] + costs[up, LOW], costs[down, HIGH] + costs[up, HIGH])
