"""The graph that remains while `contraction` removes nodes and adds shortcuts, as adjacency lists that can grow.

Each node has `sides` lists. *List* `v * sides` has the arcs that leave node v, and list `v * sides + sides - 1` those
that enter it. Where every arc has a reverse of the same length, `sides` is 1, and one list serves for both.
"""

from typing import NamedTuple

import numpy as np

from pathround.audit.paths.zeros import SplitGraph
from pathround.model.arrays import Ints, group_by
from pathround.runtime.compiled import inner

# The columns of `RemainingGraph.lists`.
FIRST = 0
"""The list's first line in `arcs`."""
USED = 1
"""The number of its arcs."""
_ROOM = 2
"""The number that it has room for."""

# The columns of `RemainingGraph.arcs`.
OTHER = 0
"""The end that is not the list's own node."""
LENGTH = 1
HOPS = 2
"""The number of original arcs that it stands for."""
MIDDLE = 3
"""The removed node that it bypasses, or `NO_MIDDLE`."""
_ARC_COLUMNS = 4

NO_MIDDLE = -1
"""What an original arc bypasses."""

_SPARE_ARCS = 1000
"""The room that even the smallest graph has for shortcuts."""


class RemainingGraph(NamedTuple):
    """A removed node keeps its own lists, which then lead only to higher nodes."""

    sides: int
    lists: Ints
    arcs: Ints
    arcs_end: Ints
    """Its one cell has the first line of `arcs` that no list has taken. A list that is full moves there."""
    level: Ints
    """For each node, one more than the highest level among its removed neighbours."""


def remaining_graph(graph: SplitGraph, *, may_share_lists: bool) -> RemainingGraph:
    """The whole graph, with only the shortest of parallel arcs."""
    count = graph.nodes
    keys = graph.tail * count + graph.head
    order = np.argsort(keys, kind="stable")
    group_starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    tail, head = np.divmod(keys[order[group_starts]], count)
    length = np.minimum.reduceat(graph.length[order], group_starts)

    by_head = np.argsort(head, kind="stable")
    is_symmetric = (
        may_share_lists
        and np.array_equal(tail, head[by_head])
        and np.array_equal(head, tail[by_head])
        and np.array_equal(length, length[by_head])
    )
    hops = np.ones_like(head)
    middle = np.full_like(head, NO_MIDDLE)
    listed = np.column_stack([head, length, hops, middle])
    if is_symmetric:
        sides = 1
        owner = tail
    else:
        sides = 2
        owner = np.append(2 * tail, 2 * head + 1)
        listed = np.concatenate([listed, np.column_stack([tail, length, hops, middle])])

    start, order = group_by(owner, count * sides)
    arcs = np.empty((3 * len(listed) + _SPARE_ARCS, _ARC_COLUMNS), np.int64)
    arcs[: len(listed)] = listed[order]
    sizes = np.diff(start)
    lists = np.column_stack([start[:-1], sizes, sizes])
    return RemainingGraph(sides, lists, arcs, np.array([len(listed)]), np.zeros(count, np.int64))


@inner
def add_arc(graph: RemainingGraph, arc_list: int, other: int, length: int, hops: int, middle: int) -> None:
    """Put an arc on a list, or shorten the one that is there."""
    lists = graph.lists
    arcs = graph.arcs
    first = lists[arc_list, FIRST]
    used = lists[arc_list, USED]
    for arc in range(first, first + used):
        if arcs[arc, OTHER] == other:
            if length < arcs[arc, LENGTH]:
                arcs[arc, LENGTH] = length
                arcs[arc, HOPS] = hops
                arcs[arc, MIDDLE] = middle
            return
    if used == lists[arc_list, _ROOM]:
        moved_to = graph.arcs_end[0]
        for place in range(used):
            for column in range(_ARC_COLUMNS):
                arcs[moved_to + place, column] = arcs[first + place, column]
        first = moved_to
        room = 2 * used + 2
        lists[arc_list, FIRST] = first
        lists[arc_list, _ROOM] = room
        graph.arcs_end[0] += room
    arcs[first + used, OTHER] = other
    arcs[first + used, LENGTH] = length
    arcs[first + used, HOPS] = hops
    arcs[first + used, MIDDLE] = middle
    lists[arc_list, USED] += 1


@inner
def remove_node(graph: RemainingGraph, node: int) -> int:
    """Take `node` off its neighbours' lists. Return the steps, which are the length of those lists."""
    lists = graph.lists
    arcs = graph.arcs
    sides = graph.sides
    steps = 0
    for side in range(sides):
        arc_list = node * sides + side
        for arc in range(lists[arc_list, FIRST], lists[arc_list, FIRST] + lists[arc_list, USED]):
            neighbour = arcs[arc, OTHER]
            graph.level[neighbour] = max(graph.level[neighbour], graph.level[node] + 1)
            opposite_list = neighbour * sides + sides - 1 - side
            lists[opposite_list, USED] -= 1
            twin = lists[opposite_list, FIRST]
            last = twin + lists[opposite_list, USED]
            while arcs[twin, OTHER] != node:
                twin += 1
            for column in range(_ARC_COLUMNS):
                arcs[twin, column] = arcs[last, column]
            steps += lists[opposite_list, USED]
    return steps


@inner
def has_room(graph: RemainingGraph, node: int, shortcuts: int) -> bool:
    """Whether so many shortcuts between the node's neighbours surely fit, however often their lists must move."""
    lists = graph.lists
    sides = graph.sides
    needed = 8 * shortcuts
    for side in range(sides):
        arc_list = node * sides + side
        for arc in range(lists[arc_list, FIRST], lists[arc_list, FIRST] + lists[arc_list, USED]):
            opposite_list = graph.arcs[arc, OTHER] * sides + sides - 1 - side
            needed += 4 * lists[opposite_list, USED] + 4
    return bool(graph.arcs_end[0] + needed <= len(graph.arcs))
