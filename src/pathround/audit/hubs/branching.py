"""Finding the `branches` from the labels, for `index`.

Hubs are taken from the top down. The nodes that have the hub in their label, with the arcs that fit their distances,
form an acyclic graph. It is explored depth first, and each node lists the branches that leave it. A hash table finds a
branch that an earlier hub has stored already.
"""

from typing import NamedTuple

import numpy as np

from pathround.audit.hubs.branches import BRANCH_BYTES, FROM_HUB, Branches, with_room
from pathround.audit.hubs.effort import SLICE, Effort, Span, TooLarge, slices
from pathround.audit.hubs.labels import HubLabels
from pathround.model.arrays import Flags, Ints, Small, group_by
from pathround.runtime.budget import Budget
from pathround.runtime.compiled import as_int, inner, kernel

HASH_FACTOR = 0x2545F4914F6CDD1D
"""An odd number whose products mix bits well."""

_PROGRESS = Span(0.65, 1.0)
_MOST_BRANCHES = 2**30
"""The branches of both halves together must have numbers that fit an int32."""
_MOST_TIES = 255
"""A count of ties must fit a byte."""
_ENTRY_STEPS = 25
"""The steps that are counted for each entry of the labels."""
_ENTRIES_PER_CELL = 4
_MOST_LOAD = 0.8
"""The hash table starts with a cell for so many entries of the labels, and doubles when this share of it is in use."""
_BRANCH_BITS = 32
"""A cell of the hash table has a branch in so many low bits, and the branch's hash above them."""

# The columns of `_Scratch.nodes`. The first four are about the current hub.
_ENTRY = 0
"""The next entry of the node's label."""
_HUB = 1
_DISTANCE = 2
"""That entry's hub and distance."""
_ENTERING = 3
"""The number of arcs that enter the node in the hub's paths."""
# The others are from the last hub whose paths had the node.
_TIES = 4
"""What `_ENTERING` was then."""
_CHILDREN = 5
"""The number of branches that leave the node."""
_SIZE = 6
"""About the number of nodes that they reach."""
_CHANGED_BY = 7
"""The last hub that changed any of this."""
_NODE_COLUMNS = 8

# The columns of `_Scratch.arcs`.
_OTHER = 0
"""Where the arc leads."""
_IS_USED = 1
"""Whether the current hub's paths use it."""
_BRANCH = 2
"""Its last branch."""
_BRANCH_FROM = 3
"""The hub that this branch is from."""
_ARC_COLUMNS = 4

# The columns of `_Scratch.stack`.
_NODE = 0
_NEXT_PLACE = 1


class OutwardArcs(NamedTuple):
    """The arcs in the direction away from the hub. Those that start at node v have the *places* from `start[v]` on."""

    half: int
    """`FROM_HUB`, or `TO_HUB` if the arcs are reversed."""
    start: Ints
    arc: Ints
    other: Ints
    length: Ints
    ends: Flags
    """The nodes at which a path may end."""


def outward_arcs(half: int, near: Ints, far: Ints, length: Ints, ends: Flags) -> OutwardArcs:
    start, order = group_by(near, len(ends))
    return OutwardArcs(half, start, order, far[order], length[order], ends)


class _Scratch(NamedTuple):
    nodes: Ints
    arcs: Small
    stack: Ints
    order: Ints
    """The current hub's nodes, each after those that follow it on a path."""
    children: Small
    """The branches that leave each node, from the place where its arcs start."""
    table: Ints
    """A hash table of the branches, with linear probing. An empty cell is 0."""


def branch_out(labels: HubLabels, outward: OutwardArcs, effort: Effort) -> Branches:
    """The branches of one half of all shortest paths."""
    hubs = len(outward.ends)
    entries = len(labels.hub) // labels.sides
    most = min(effort.memory // BRANCH_BYTES, _MOST_BRANCHES)
    scratch = _new_scratch(labels, outward)
    branches = Branches.none(hubs)
    hub = 0
    used = 0
    entries_done = 0
    while hub < hubs:
        hub, used, entries_in_slice = _branch_out(labels, outward, branches, scratch, hub, used)
        entries_done += entries_in_slice
        steps = _ENTRY_STEPS * entries_in_slice
        effort.spend(steps, entries_done / entries, _PROGRESS)
        if hub == hubs or steps >= SLICE:
            continue
        if used + len(outward.arc) >= _MOST_LOAD * len(scratch.table):
            size = max(2 * len(scratch.table), 1 << (entries // _ENTRIES_PER_CELL).bit_length())
            scratch = scratch._replace(table=np.zeros(0, np.int64))  # This frees its memory for the new one.
            scratch = scratch._replace(table=_hash_table(branches, used, size, effort.budget))
        elif len(branches.arc) >= most:
            raise TooLarge
        else:
            room = min(max(2 * len(branches.arc), entries // 3 + 100), most)
            branches = with_room(branches, used, room, effort.budget)
    return branches.trimmed(used)


def _new_scratch(labels: HubLabels, outward: OutwardArcs) -> _Scratch:
    count = len(outward.ends)
    side = labels.sides - 1 if outward.half == FROM_HUB else 0
    first_entries = labels.start[np.arange(count) * labels.sides + side]
    nodes = np.zeros((count, _NODE_COLUMNS), np.int64)
    nodes[:, _ENTRY] = first_entries
    nodes[:, _HUB] = labels.hub[first_entries]
    nodes[:, _DISTANCE] = labels.distance[first_entries]
    arcs = np.full((len(outward.arc), _ARC_COLUMNS), -1, np.int32)
    arcs[:, _OTHER] = outward.other
    return _Scratch(
        nodes=nodes,
        arcs=arcs,
        stack=np.empty((count, 2), np.int64),
        order=np.empty(count, np.int64),
        children=np.zeros(len(outward.arc), np.int32),
        table=np.zeros(0, np.int64),
    )


def _hash_table(branches: Branches, used: int, size: int, budget: Budget) -> Ints:
    """A table of the `used` branches. Its `size` is a power of two."""
    table = np.zeros(size, np.int64)
    for begin, end in slices(used, budget):
        _enter_branches(branches, table, begin, end)
    return table


@kernel
def _enter_branches(branches: Branches, table: Ints, begin: int, end: int) -> None:
    for branch in range(begin, end):
        first = branches.first[branch]
        code = _hash(as_int(branches.arc[branch]), branches.child, first, branches.first[branch + 1] - first)
        slot = code & (len(table) - 1)
        while table[slot]:
            slot = (slot + 1) & (len(table) - 1)
        table[slot] = code << _BRANCH_BITS | branch


@inner
def _hash(arc: int, children: Small, first: int, count: int) -> int:
    """The hash of an arc with so many children from `first` on. One bit is always set, so that it is never 0."""
    code = (arc + 1) * HASH_FACTOR
    for place in range(first, first + count):
        code = (code ^ (code >> 29) ^ children[place]) * HASH_FACTOR
    return (code >> 32) | 1 << 31


@kernel
def _branch_out(
    labels: HubLabels, outward: OutwardArcs, branches: Branches, scratch: _Scratch, hub: int, used: int
) -> tuple[int, int, int]:
    """Go on from `hub`, for a slice or as far as there is room.

    Return the next hub, the number of branches, and the entries of the labels that have been dealt with.
    """
    nodes = scratch.nodes
    entries = 0
    while hub < len(nodes) and _ENTRY_STEPS * entries < SLICE:
        reached, most_branches, most_children = _explore(outward, scratch, hub)
        order = scratch.order[:reached]
        room = min(len(branches.arc), _MOST_LOAD * len(scratch.table))
        if used + most_branches >= room or branches.first[used] + most_children > len(branches.child):
            for node in order:
                nodes[node, _ENTERING] = 0
            break
        for node in order:
            used = _list_children(outward, branches, scratch, hub, node, used)
        if nodes[hub, _CHILDREN] or outward.ends[hub]:
            _store_branch(outward, branches, scratch, len(outward.arc), hub, used)
            branches.roots[outward.half, hub] = used
            used += 1
        for node in order:
            if node != hub:  # A hub is the last entry of its own label.
                nodes[node, _ENTRY] += 1
            entry = nodes[node, _ENTRY]
            nodes[node, _HUB] = labels.hub[entry]
            nodes[node, _DISTANCE] = labels.distance[entry]
            nodes[node, _ENTERING] = 0
        hub += 1
        entries += reached
    return hub, used, entries


@inner
def _explore(outward: OutwardArcs, scratch: _Scratch, hub: int) -> tuple[int, int, int]:
    """Put the hub's nodes in `order`. Return their number, and the most branches and children that they can add."""
    nodes = scratch.nodes
    stack = scratch.stack
    start = outward.start
    reached = 0
    most_branches = 0
    most_children = start[hub + 1] - start[hub]
    nodes[hub, _ENTERING] = 1
    node = hub
    place = start[hub]
    depth = 0
    while depth >= 0:
        if place == start[node + 1]:
            scratch.order[reached] = node
            reached += 1
            depth -= 1
            node = stack[depth, _NODE]
            place = stack[depth, _NEXT_PLACE]
            continue
        other = as_int(scratch.arcs[place, _OTHER])
        is_tight = nodes[other, _DISTANCE] == nodes[node, _DISTANCE] + outward.length[place]
        is_used = (nodes[other, _HUB] == hub) & is_tight  # An `and` would add a jump that is hard to predict.
        scratch.arcs[place, _IS_USED] = is_used
        place += 1
        if is_used:
            nodes[other, _ENTERING] += 1
            most_branches += 1
            most_children += start[other + 1] - start[other]
            if nodes[other, _ENTERING] == 1:
                stack[depth, _NODE] = node
                stack[depth, _NEXT_PLACE] = place
                depth += 1
                node = other
                place = start[other]
    return reached, most_branches, most_children


@inner
def _list_children(outward: OutwardArcs, branches: Branches, scratch: _Scratch, hub: int, node: int, used: int) -> int:
    """List the branches that leave `node` in the hub's paths, and store the new ones. Return the number of branches."""
    nodes = scratch.nodes
    arcs = scratch.arcs
    first = outward.start[node]
    count = 0
    size = 1
    ties = min(nodes[node, _ENTERING], _MOST_TIES)
    changed = ties != nodes[node, _TIES]
    for place in range(first, outward.start[node + 1]):
        other = as_int(arcs[place, _OTHER])
        if not (arcs[place, _IS_USED] and (nodes[other, _CHILDREN] or outward.ends[other])):
            continue
        # Most often nothing beyond the arc has changed since the last hub that used it.
        if arcs[place, _BRANCH_FROM] < nodes[other, _CHANGED_BY]:
            branch = _find_or_enter(outward, branches, scratch, outward.arc[place], other, used)
            if branch == used:
                _store_branch(outward, branches, scratch, outward.arc[place], other, used)
                used += 1
            arcs[place, _BRANCH] = branch
            arcs[place, _BRANCH_FROM] = hub
        changed |= scratch.children[first + count] != arcs[place, _BRANCH]
        scratch.children[first + count] = arcs[place, _BRANCH]
        count += 1
        # What several arcs lead to counts for about half with each of them.
        size += nodes[other, _SIZE] if nodes[other, _TIES] == 1 else 1 + nodes[other, _SIZE] // 2
    if changed or count != nodes[node, _CHILDREN]:
        nodes[node, _TIES] = ties
        nodes[node, _CHILDREN] = count
        nodes[node, _SIZE] = min(size, len(nodes))
        nodes[node, _CHANGED_BY] = hub
    return used


@inner
def _find_or_enter(outward: OutwardArcs, branches: Branches, scratch: _Scratch, arc: int, node: int, new: int) -> int:
    """The stored branch of this arc with the children that `node` has now. If there is none, it is entered as `new`."""
    table = scratch.table
    first = outward.start[node]
    count = scratch.nodes[node, _CHILDREN]
    code = _hash(arc, scratch.children, first, count)
    slot = code & (len(table) - 1)
    while table[slot]:
        branch = table[slot] & ((1 << _BRANCH_BITS) - 1)
        if (
            table[slot] == code << _BRANCH_BITS | branch
            and branches.arc[branch] == arc
            and branches.ties[branch] == scratch.nodes[node, _TIES]
            and _has_children(branches, branch, scratch.children, first, count)
        ):
            return int(branch)
        slot = (slot + 1) & (len(table) - 1)
    table[slot] = code << _BRANCH_BITS | new
    return new


@inner
def _has_children(branches: Branches, branch: int, children: Small, first: int, count: int) -> bool:
    """Whether the branch's children are exactly `children[first : first + count]`."""
    stored_first = branches.first[branch]
    if branches.first[branch + 1] - stored_first != count:
        return False
    matched = 0
    while matched < count and branches.child[stored_first + matched] == children[first + matched]:
        matched += 1
    return matched == count


@inner
def _store_branch(outward: OutwardArcs, branches: Branches, scratch: _Scratch, arc: int, node: int, new: int) -> None:
    """Store as branch `new` the arc that leads to `node`, with the children that the node has now."""
    first = outward.start[node]
    count = scratch.nodes[node, _CHILDREN]
    stored_first = branches.first[new]
    for child in range(count):
        branches.child[stored_first + child] = scratch.children[first + child]
    branches.first[new + 1] = stored_first + count
    branches.arc[new] = arc
    branches.node[new] = node
    branches.ties[new] = scratch.nodes[node, _TIES]
    branches.size[new] = scratch.nodes[node, _SIZE]
    branches.ends[new] = outward.ends[node]
