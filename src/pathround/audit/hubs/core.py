"""The labels of a core that has not been contracted, and each hub's tree of shortest paths, by pruned searches.

The hubs are taken from the top down. Dijkstra's search from each stops at a node whose distance the labels of higher
hubs give already. See Akiba, Iwata and Yoshida, "Fast Exact Shortest-Path Distance Queries on Large Networks by Pruned
Landmark Labeling", 2013. Of tied paths only one is kept.

The searches from the hubs and those to them need each other's labels. They run side by side on one *batch* of hubs
after another, and see only what the other has found in earlier batches. That prunes a little less.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from pathround.audit.hubs.branches import BRANCH_BYTES, FROM_HUB, TO_HUB, Branches, with_room
from pathround.audit.hubs.contraction import Contracted
from pathround.audit.hubs.effort import SLICE, Effort, Span
from pathround.audit.hubs.heap import KEY, NODE, push, replace_least
from pathround.audit.hubs.labels import HubLabels
from pathround.audit.hubs.links import INWARD, OUTWARD, arcs_listed
from pathround.audit.paths.arcs import FAR
from pathround.model.arrays import Ints, Small
from pathround.runtime.compiled import as_int, inner, kernel

_PROGRESS = Span(0.35, 1.0)

_BATCH_GROWTH = 1 / 12
"""A batch has this share of the hubs before it, and at least one."""
_FIRST_ENTRIES = 128
"""The entries that each label has room for at first."""
_FIRST_BRANCHES = 64
"""The same in branches for each node of the core."""
_ENTRY_BYTES = 12
_VISIT_STEPS = 20
"""The steps that are counted for each node that a search takes from its heap."""

# The columns of `_Scratch.nodes`, which are about the current hub's search.
_DISTANCE = 0
_PARENT = 1
_LINK = 2
"""The node before it in the tree, and the link between the two."""
_FIRST_CHILD = 3
"""The last branch that has been stored below it, or `_NONE`."""
_SEARCH = 4
"""The hub that these are from."""
_NODE_COLUMNS = 5

_NONE = -1


class _Lists(NamedTuple):
    """The labels on one side of the core's nodes, with a line for each."""

    hub: Small
    distance: Ints
    size: Ints


class _Scratch(NamedTuple):
    nodes: Ints
    heap: Ints
    order: Ints
    """The nodes of the current hub's tree, each after its parent."""
    sibling: Ints
    """For each branch of that tree, counted from its first, the one stored before it below the same node."""
    distance_to_hub: Ints


class _Searches(NamedTuple):
    """What the searches in one direction read and write."""

    half: int
    graph: Contracted
    lists: _Lists
    opposite: _Lists
    branches: Branches
    """They begin with those below the core, and have a root for each node of it from there on down."""
    scratch: _Scratch


class _Side:
    """The searches from the hubs, or those to them."""

    def __init__(self, half: int, graph: Contracted, core: int, below: Branches, effort: Effort) -> None:
        self._half = half
        self._graph = graph
        self._effort = effort
        self.used = len(below.arc)
        self.branches = below
        self.lists = _Lists(np.empty((core, 0), np.int32), np.empty((core, 0), np.int64), np.zeros(core, np.int64))
        self._scratch = _Scratch(
            nodes=np.full((core, _NODE_COLUMNS), _NONE),
            heap=np.empty((graph.start[core * graph.sides] + 1, 2), np.int64),
            order=np.empty(core, np.int64),
            sibling=np.empty(core, np.int64),
            distance_to_hub=np.full(core, FAR),
        )

    def grow_trees(self, hubs: range, opposite: _Lists) -> int:
        """Returns the steps."""
        core = len(self.lists.size)
        hub = hubs.start
        steps = 0
        while hub < hubs.stop:
            self._effort.budget.check()
            if self.lists.size.max() == self.lists.hub.shape[1]:
                self._widen_lists()
            if self.used + core > len(self.branches.arc):
                room = max(2 * self.used, self.used + _FIRST_BRANCHES * core)
                self._effort.take(BRANCH_BYTES * (room - len(self.branches.arc)) // 2)
                self.branches = with_room(self.branches, self.used, room, self._effort.budget)
            searches = _Searches(self._half, self._graph, self.lists, opposite, self.branches, self._scratch)
            hub, self.used, slice_steps = _grow_trees(searches, hub, hubs.stop, self.used)
            steps += slice_steps
        return steps

    def _widen_lists(self) -> None:
        core, width = self.lists.hub.shape
        added = max(width // 2, _FIRST_ENTRIES)
        self._effort.take(_ENTRY_BYTES * core * added)
        hub, distance = (np.pad(column, ((0, 0), (0, added))) for column in (self.lists.hub, self.lists.distance))
        self.lists = _Lists(hub, distance, self.lists.size)

    def snapshot(self) -> _Lists:
        """The labels as they are now. Entries are only ever added."""
        return self.lists._replace(size=self.lists.size.copy())


def label_core(
    graph: Contracted, core: int, below: list[Branches], effort: Effort, workers: int
) -> tuple[HubLabels, list[Branches]]:
    """The labels of the first `core` nodes, and the branches `below` them with the hubs' trees added.

    There are branches for each side: those from the hubs, and then any to them.
    """
    sides = [_Side(half, graph, core, start, effort) for half, start in zip((FROM_HUB, TO_HUB), below, strict=False)]
    forth = sides[0]
    back = sides[-1]
    done = 0
    with ThreadPoolExecutor(min(workers, len(sides)), "pathround-hubs") as threads:
        while done < core:
            batch = range(done, min(done + 1 + int(_BATCH_GROWTH * done), core))
            opposites = (back.snapshot(), forth.snapshot())
            steps = max(threads.map(_Side.grow_trees, sides, [batch] * len(sides), opposites))
            done = batch.stop
            effort.spend(steps, float(np.log1p(done) / np.log1p(core)), _PROGRESS)
    labels = _packed([side.lists for side in reversed(sides)])
    return labels, [side.branches.trimmed(side.used) for side in sides]


def _packed(sides: list[_Lists]) -> HubLabels:
    start = np.append(0, np.cumsum(np.column_stack([lists.size for lists in sides])))
    is_core = np.ones(len(sides[0].size), bool)
    labels = HubLabels(len(sides), start, np.empty(start[-1], np.int32), np.empty(start[-1], np.int64), is_core)
    for side, lists in enumerate(sides):
        _copy_lists(lists, labels, side)
    return labels


@kernel
def _copy_lists(lists: _Lists, labels: HubLabels, side: int) -> None:
    for node in range(len(lists.size)):
        first = labels.start[node * labels.sides + side]
        for entry in range(lists.size[node]):
            labels.hub[first + entry] = lists.hub[node, entry]
            labels.distance[first + entry] = lists.distance[node, entry]


@kernel
def _grow_trees(searches: _Searches, hub: int, end: int, used: int) -> tuple[int, int, int]:
    """Go on from `hub`, for a slice or as far as there is room. Return the next hub, the branches, and the steps."""
    lists = searches.lists
    opposite = searches.opposite
    scratch = searches.scratch
    steps = 0
    has_room = True
    while hub < end and steps < SLICE and has_room and used + len(scratch.order) <= len(searches.branches.arc):
        for entry in range(opposite.size[hub]):
            scratch.distance_to_hub[opposite.hub[hub, entry]] = opposite.distance[hub, entry]
        reached, visits = _search(searches, hub)
        for entry in range(opposite.size[hub]):
            scratch.distance_to_hub[opposite.hub[hub, entry]] = FAR

        for node in scratch.order[:reached]:
            lists.hub[node, lists.size[node]] = hub
            lists.distance[node, lists.size[node]] = scratch.nodes[node, _DISTANCE]
            lists.size[node] += 1
            has_room &= lists.size[node] < lists.hub.shape[1]
        _store_tree(searches, reached, used)
        used += reached
        steps += _VISIT_STEPS * visits
        hub += 1
    return hub, used, steps


@inner
def _search(searches: _Searches, hub: int) -> tuple[int, int]:
    """Put the hub's tree in `order`. Return the number of its nodes, and of all that were looked at."""
    graph = searches.graph
    nodes = searches.scratch.nodes
    heap = searches.scratch.heap
    way = OUTWARD if searches.half == FROM_HUB else INWARD
    nodes[hub, _DISTANCE] = 0
    nodes[hub, _SEARCH] = hub
    push(heap, as_int(0), as_int(0), hub)
    size = as_int(1)
    reached = 0
    visits = 0
    while size:
        distance = heap[0, KEY]
        node = heap[0, NODE]
        size -= 1
        replace_least(heap, size, heap[size, KEY], heap[size, NODE])
        if distance > nodes[node, _DISTANCE]:
            continue
        visits += 1
        if _is_covered(searches.lists, searches.scratch.distance_to_hub, node, distance):
            continue
        searches.scratch.order[reached] = node
        reached += 1
        nodes[node, _FIRST_CHILD] = _NONE
        for arc in arcs_listed(graph, node, as_int(way)):
            other = graph.other[arc]
            offered = distance + graph.length[arc]
            if other > hub and (nodes[other, _SEARCH] != hub or offered < nodes[other, _DISTANCE]):
                nodes[other, _DISTANCE] = offered
                nodes[other, _PARENT] = node
                nodes[other, _LINK] = 2 * arc + way
                nodes[other, _SEARCH] = hub
                push(heap, size, offered, other)
                size += 1
    return reached, visits


@inner
def _is_covered(lists: _Lists, distance_to_hub: Ints, node: int, distance: int) -> bool:
    """Whether a higher hub lies on a way between the hub and the node that is no longer than this."""
    for entry in range(lists.size[node] - 1, -1, -1):
        if distance_to_hub[np.uint32(lists.hub[node, entry])] + lists.distance[node, entry] <= distance:
            return True
    return False


@inner
def _store_tree(searches: _Searches, reached: int, used: int) -> None:
    """Store the tree in `order` as the branches from `used` on, and make its last one the hub's root."""
    branches = searches.branches
    nodes = searches.scratch.nodes
    sibling = searches.scratch.sibling
    for number in range(reached):
        branch = used + number
        node = searches.scratch.order[reached - 1 - number]
        below = branches.roots[searches.half, node]
        size = branches.size[below]
        place = branches.first[branch]
        if branches.first[below + 1] > branches.first[below]:
            branches.child[place] = below
            place += 1
        child = nodes[node, _FIRST_CHILD]
        while child != _NONE:
            branches.child[place] = child
            place += 1
            size += branches.size[child]
            child = sibling[child - used]

        branches.first[branch + 1] = place
        branches.node[branch] = node
        branches.size[branch] = size
        branches.ties[branch] = 1
        branches.ends[branch] = True
        if number == reached - 1:
            branches.arc[branch] = branches.arc[below]
            branches.roots[searches.half, node] = branch
        else:
            branches.arc[branch] = nodes[node, _LINK]
            parent = nodes[node, _PARENT]
            sibling[number] = nodes[parent, _FIRST_CHILD]
            nodes[parent, _FIRST_CHILD] = branch
