"""A contraction hierarchy that keeps every tie, from which `labels` makes the hub labels.

Nodes are removed one by one, the least important first. A shortcut replaces each way through the node, unless a
*witness search* finds another way that is strictly shorter. So every shortest path, tied or not, has a counterpart that
climbs to its highest node and descends from there.

See Geisberger, Sanders, Schultes and Delling, "Contraction Hierarchies: Faster and Simpler Hierarchical Routing in Road
Networks", 2008. There a witness that ties is enough to spare a shortcut.
"""

from typing import NamedTuple

import numpy as np

from pathround.audit.hubs.effort import SLICE, Effort, Span, TooCostly
from pathround.audit.hubs.heap import KEY, NODE, push, replace_least
from pathround.audit.hubs.remaining import (
    FIRST,
    HOPS,
    LENGTH,
    MIDDLE,
    NO_MIDDLE,
    OTHER,
    USED,
    RemainingGraph,
    add_arc,
    has_room,
    remaining_graph,
    remove_node,
)
from pathround.audit.paths.arcs import FAR
from pathround.audit.paths.zeros import SplitGraph
from pathround.model.arrays import Flags, Ints, group_by
from pathround.runtime.compiled import as_int, inner, kernel

_PROGRESS = Span(0.0, 0.35)
_MAX_TURNS = 40_000
"""The most ways through one node that may need a shortcut. A network with more is too dense for labels."""
_MAX_SETTLED = 400
"""The most nodes in one witness search. Giving up only adds a needless shortcut."""
_MAX_SETTLED_IN_ORDER = 3000
"""The same in a given order. That cannot put off a node with many shortcuts, so needless ones would breed more."""
_MAX_LENGTH = FAR // 2 + 1
"""No shortest path is longer, so a longer way needs no shortcut."""

_LEVEL_WEIGHT = 1000
"""What each level adds to a node's priority. The least priority is removed first."""
_GROWTH_WEIGHT = 4000
"""What each shortcut for an arc removed adds to it. The same ratio in hops counts as much again."""
_UNRATED = -1
"""The priority of a node that has not been looked at."""
_CROWDED = 2**60
"""The priority of a node with more than `_MAX_TURNS`."""
_TOO_DENSE = -1
"""What the kernel returns in place of its steps if it would have to remove such a node."""

# The steps that are counted for a crowded node, any other node, and a node and an arc in a witness search.
_CROWDED_STEPS = 10
_PLAN_STEPS = 20
_SETTLE_STEPS = 8
_ARC_STEPS = 2

# The columns of `_Witnesses.seen`.
_DISTANCE = 0
_REACHED_BY = 1
"""The number of the search that this distance is from."""
_WANTED_BY = 2
"""The number of the last search that had the node as a target, until that has its answer."""
_TO_BEAT = 3
"""The length of the way to it through the node that is to be removed."""


class Contracted(NamedTuple):
    """The hierarchy, with its nodes numbered from the top down.

    Each node has `sides` lists, as in `remaining`, of its arcs to and from higher nodes. List k has the arcs `start[k]`
    to `start[k + 1]`.
    """

    sides: int
    start: Ints
    other: Ints
    length: Ints
    middle: Ints
    """The node that each arc bypasses, or `NO_MIDDLE`."""

    @property
    def nodes(self) -> int:
        return (len(self.start) - 1) // self.sides

    def top(self, nodes: int) -> "Contracted":
        """The hierarchy of the first so many nodes."""
        return self._replace(start=self.start[: nodes * self.sides + 1])

    def without_lists_of(self, is_dropped: Flags) -> "Contracted":
        """The hierarchy in which the marked nodes list no arcs."""
        sizes = np.diff(self.start)
        has_list = ~np.repeat(is_dropped, self.sides)
        kept = np.repeat(has_list, sizes)
        start = np.append(0, np.cumsum(np.where(has_list, sizes, 0)))
        return Contracted(self.sides, start, self.other[kept], self.length[kept], self.middle[kept])


class Ranking(NamedTuple):
    """The order that a contraction has chosen, by the nodes' old numbers."""

    number: Ints
    """The new number of each node."""
    rank: Ints
    """When each node was removed."""


class _Order(NamedTuple):
    """The order of removal, as far as it is known."""

    queue: Ints
    """A binary heap of the nodes that remain."""
    waiting: Ints
    """Its one cell has their number."""
    rank: Ints
    is_given: bool
    """Whether the keys are ranks to keep to, and not priorities to bring up to date."""


class _Witnesses(NamedTuple):
    """The working memory of the witness searches."""

    seen: Ints
    heap: Ints
    search: Ints
    """Its one cell has the number of the current search."""
    shortcuts: Ints
    """The source, target, length and hops of each shortcut for which there is no witness."""
    most_settled: int


class _Plan(NamedTuple):
    """What removing one node would take."""

    shortcuts: int
    priority: int
    steps: int
    """The steps that it took to find this out."""


def contract(graph: SplitGraph, effort: Effort) -> tuple[Contracted, Ranking]:
    """Remove all nodes, in an order that keeps the shortcuts few."""
    count = graph.nodes
    queue = np.column_stack([np.full(count, _UNRATED), np.arange(count)])
    order = _Order(queue, np.array([count]), rank=np.zeros(count, np.int64), is_given=False)
    unordered = _remove_nodes(graph, order, effort, may_share_lists=True)
    number = _top_down_numbers(unordered)
    return _renumbered(unordered, number), Ranking(number, order.rank)


def contract_in_order(graph: SplitGraph, sides: int, effort: Effort) -> Contracted:
    """Remove the last node first. That is quicker, if the order has suited similar lengths."""
    count = graph.nodes
    queue = np.column_stack([np.arange(count), np.arange(count)[::-1]])
    order = _Order(queue, np.array([count]), rank=np.zeros(count, np.int64), is_given=True)
    return _remove_nodes(graph, order, effort, may_share_lists=sides == 1)


def _remove_nodes(graph: SplitGraph, order: _Order, effort: Effort, *, may_share_lists: bool) -> Contracted:
    """The nodes keep their numbers."""
    effort.budget.check()
    count = graph.nodes
    remaining = remaining_graph(graph, may_share_lists=may_share_lists)
    effort.budget.check()
    witnesses = _Witnesses(
        seen=np.zeros((count, 4), np.int64),
        heap=np.empty((_MAX_TURNS, 2), np.int64),
        search=np.zeros(1, np.int64),
        shortcuts=np.empty((_MAX_TURNS, 4), np.int64),
        most_settled=_MAX_SETTLED_IN_ORDER if order.is_given else _MAX_SETTLED,
    )
    while order.waiting[0]:
        steps = _contract(remaining, order, witnesses)
        if steps == _TOO_DENSE:
            raise TooCostly
        is_short_of_room = steps < SLICE and order.waiting[0] > 0
        if is_short_of_room:
            effort.take(remaining.arcs.nbytes)
            remaining = remaining._replace(arcs=np.concatenate([remaining.arcs, np.empty_like(remaining.arcs)]))
        # The last few nodes take as long as all the others.
        done = float(1 - np.log1p(order.waiting[0]) / np.log1p(count))
        effort.spend(steps, done, _PROGRESS)

    sizes = remaining.lists[:, USED]
    start = np.append(0, np.cumsum(sizes))
    lines = np.repeat(remaining.lists[:, FIRST] - start[:-1], sizes) + np.arange(start[-1])
    return Contracted(remaining.sides, start, *(remaining.arcs[lines, column] for column in (OTHER, LENGTH, MIDDLE)))


def _top_down_numbers(graph: Contracted) -> Ints:
    arcs_above = np.diff(graph.start[:: graph.sides])
    lower = np.repeat(np.arange(graph.nodes), arcs_above)
    start, by_higher = group_by(graph.other, graph.nodes)
    return _number_top_down(start, lower[by_higher], arcs_above)


def _renumbered(graph: Contracted, number: Ints) -> Contracted:
    sides = graph.sides
    lower, side = np.divmod(np.repeat(np.arange(len(graph.start) - 1), np.diff(graph.start)), sides)
    start, by_list = group_by(number[lower] * sides + side, graph.nodes * sides)
    middle = np.where(graph.middle == NO_MIDDLE, NO_MIDDLE, number[graph.middle])
    return Contracted(sides, start, number[graph.other[by_list]], graph.length[by_list], middle[by_list])


@kernel
def _number_top_down(start: Ints, below: Ints, arcs_above: Ints) -> Ints:
    """Number each node after those above it. Depth first, so that neighbours get close numbers, to suit the cache.

    The nodes just under v are `below[start[v] : start[v + 1]]`. The counts of `arcs_above` are used up.
    """
    number = np.empty(len(arcs_above), np.int64)
    ready = np.empty(len(arcs_above), np.int64)
    ready_count = 0
    for node in range(len(arcs_above)):
        if arcs_above[node] == 0:
            ready[ready_count] = node
            ready_count += 1
    numbered = 0
    while ready_count:
        ready_count -= 1
        node = ready[ready_count]
        number[node] = numbered
        numbered += 1
        for arc in range(start[node], start[node + 1]):
            lower = below[arc]
            arcs_above[lower] -= 1
            if arcs_above[lower] == 0:
                ready[ready_count] = lower
                ready_count += 1
    return number


@kernel
def _contract(graph: RemainingGraph, order: _Order, witnesses: _Witnesses) -> int:
    """Remove nodes for a slice, or until the graph is short of room. Return the steps, or `_TOO_DENSE`."""
    queue = order.queue
    sides = graph.sides
    steps = 0
    while order.waiting[0] and steps < SLICE:
        last = order.waiting[0] - 1
        key = queue[0, KEY]
        node = queue[0, NODE]
        plan = _plan_removal(graph, witnesses, node)
        steps += plan.steps
        if plan.priority == _CROWDED and (key == _CROWDED or order.is_given):
            return _TOO_DENSE
        # A priority is brought up to date only when its node is next, and need not be quite the least.
        next_key = min(queue[min(1, last), KEY], queue[min(2, last), KEY])
        is_overtaken = plan.priority > next_key + _LEVEL_WEIGHT or next_key == _UNRATED
        if not order.is_given and plan.priority > key and is_overtaken:
            replace_least(queue, last + 1, plan.priority, node)
            continue
        if not has_room(graph, node, plan.shortcuts):
            return min(steps, SLICE - 1)
        steps += remove_node(graph, node)
        for shortcut in range(plan.shortcuts):
            source, target, length, hops = witnesses.shortcuts[shortcut]
            add_arc(graph, source * sides, target, length, hops, node)
            add_arc(graph, target * sides + sides - 1, source, length, hops, node)
        order.rank[node] = len(order.rank) - order.waiting[0]
        order.waiting[0] = last
        replace_least(queue, last, queue[last, KEY], queue[last, NODE])
    return as_int(steps)


@inner
def _plan_removal(graph: RemainingGraph, witnesses: _Witnesses, node: int) -> _Plan:
    """List in `witnesses.shortcuts` the shortcuts that removing `node` takes, and rate the node."""
    arcs = graph.arcs
    seen = witnesses.seen
    is_symmetric = graph.sides == 1
    out_list = node * graph.sides
    in_list = out_list + graph.sides - 1
    first_out = graph.lists[out_list, FIRST]
    out_degree = graph.lists[out_list, USED]
    first_in = graph.lists[in_list, FIRST]
    in_degree = graph.lists[in_list, USED]
    end_out = first_out + out_degree
    if out_degree * in_degree > _MAX_TURNS:
        return _Plan(0, _CROWDED, _CROWDED_STEPS)

    # Both counts of what is removed start at 1, as they are divided by.
    removed = 1 + in_degree
    removed_hops = 1
    if not is_symmetric:
        removed += out_degree
        for arc_out in range(first_out, end_out):
            removed_hops += arcs[arc_out, HOPS]
    added = 0
    added_hops = 0
    steps = _PLAN_STEPS
    for arc_in in range(first_in, first_in + in_degree):
        source = arcs[arc_in, OTHER]
        removed_hops += arcs[arc_in, HOPS]
        begin_out = arc_in + 1 if is_symmetric else first_out
        witnesses.search[0] += 1
        search = witnesses.search[0]
        for arc_out in range(begin_out, end_out):
            if arcs[arc_out, OTHER] != source:
                seen[arcs[arc_out, OTHER], _WANTED_BY] = search
                seen[arcs[arc_out, OTHER], _TO_BEAT] = arcs[arc_in, LENGTH] + arcs[arc_out, LENGTH]
        steps += _search_witnesses(graph, witnesses, source, node, begin_out, end_out)

        for arc_out in range(begin_out, end_out):
            target = arcs[arc_out, OTHER]
            length = arcs[arc_in, LENGTH] + arcs[arc_out, LENGTH]
            has_witness = seen[target, _REACHED_BY] == search and seen[target, _DISTANCE] < length
            if length <= _MAX_LENGTH and not has_witness:
                hops = arcs[arc_in, HOPS] + arcs[arc_out, HOPS]
                for column, value in enumerate((source, target, length, hops)):
                    witnesses.shortcuts[added, column] = value
                added += 1
                added_hops += hops
    growth = _GROWTH_WEIGHT * added // removed + _GROWTH_WEIGHT * added_hops // removed_hops
    return _Plan(added, _LEVEL_WEIGHT * graph.level[node] + growth, steps)


@inner
def _search_witnesses(
    graph: RemainingGraph, witnesses: _Witnesses, source: int, avoid: int, begin_out: int, end_out: int
) -> int:
    """Dijkstra's algorithm, for as long as a target of these arcs may still get a witness. Return the steps."""
    seen = witnesses.seen
    heap = witnesses.heap
    search = witnesses.search[0]
    seen[source, _DISTANCE] = 0
    seen[source, _REACHED_BY] = search
    seen[avoid, _DISTANCE] = -1  # No way improves on that, so none enters it.
    seen[avoid, _REACHED_BY] = search
    heap[0, KEY] = 0
    heap[0, NODE] = source

    horizon = _horizon(graph, witnesses, begin_out, end_out)
    size = as_int(1)
    settled = 0
    steps = 0
    while size and heap[0, KEY] < horizon and settled < witnesses.most_settled:
        distance = heap[0, KEY]
        node = heap[0, NODE]
        size -= 1
        replace_least(heap, size, heap[size, KEY], heap[size, NODE])
        if distance > seen[node, _DISTANCE]:
            continue
        settled += 1
        first = graph.lists[node * graph.sides, FIRST]
        degree = min(graph.lists[node * graph.sides, USED], len(heap) - size)
        steps += _SETTLE_STEPS + _ARC_STEPS * degree
        for arc in range(first, first + degree):
            offered = distance + graph.arcs[arc, LENGTH]
            if offered >= horizon:
                continue
            head = graph.arcs[arc, OTHER]
            if seen[head, _REACHED_BY] != search or offered < seen[head, _DISTANCE]:
                seen[head, _DISTANCE] = offered
                seen[head, _REACHED_BY] = search
                push(heap, size, offered, head)
                size += 1
                if seen[head, _WANTED_BY] == search and offered < seen[head, _TO_BEAT]:
                    seen[head, _WANTED_BY] = 0
                    horizon = _horizon(graph, witnesses, begin_out, end_out)
    return steps


@inner
def _horizon(graph: RemainingGraph, witnesses: _Witnesses, begin_out: int, end_out: int) -> int:
    """The greatest length that a witness still has to beat."""
    horizon = 0
    for arc in range(begin_out, end_out):
        target = graph.arcs[arc, OTHER]
        if witnesses.seen[target, _WANTED_BY] == witnesses.search[0]:
            horizon = max(horizon, witnesses.seen[target, _TO_BEAT])
    return horizon
