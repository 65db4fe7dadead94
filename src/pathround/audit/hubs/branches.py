"""The shortest paths that lead away from each hub through lower nodes, and those that lead to it.

Every shortest path is two of these, joined at its highest node. A *branch* is an arc with all the ways in which such a
path can go on after it. Hubs that lie in the same direction mostly see the same branch, and it is stored once. That
leaves about a fifth as many branches as the labels have entries, and one pass over them sums up all paths.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pathround.audit.hubs.distances import Labels
from pathround.audit.hubs.effort import SLICE, Effort, TooLarge
from pathround.audit.paths.arcs import FAR
from pathround.model.arrays import Flags, Ints, Small, group_by
from pathround.runtime.compiled import as_int, inner, kernel

BRANCH_BYTES = 100
"""With what passes and searches keep for each."""
_MOST_BRANCHES = 2**30
_MOST_TIES = 255
_ENTRY_STEPS = 15
_STAGE = (0.65, 1.0)
# For each node: its next entry in the labels, with that entry's hub and distance; and in the paths of the current hub,
# how many arcs enter it, how far the search has come among those that leave it, and where its children are listed.
_ENTRY, _HUB, _DISTANCE, _TIES, _CURSOR, _LIST, _COUNT = range(7)


class Branches(NamedTuple):
    """Children come before their parents. A *root* stands for a hub itself, and has the arc after the last."""

    arc: Small
    node: Small
    """Where the arc leads, as seen from the hub."""
    ties: NDArray[np.uint8]
    """How many arcs lead there from the same hub."""
    size: NDArray[np.float32]
    """About the number of nodes that it reaches."""
    first: Ints
    child: Small
    """The children of branch b are `child[first[b] : first[b + 1]]`."""
    ends: Flags
    """Whether a path may end there."""
    roots: Small
    """For each hub, the root of the paths to it (row 0) and from it (row 1), or -1."""


class Side(NamedTuple):
    """The arcs in the direction away from the hub, by the node that they start at."""

    start: Ints
    arc: Ints
    other: Ints
    length: Ints
    ends: Flags
    """The nodes at which a path may end."""

    @staticmethod
    def of(near: Ints, far: Ints, length: Ints, ends: Flags) -> "Side":
        start, order = group_by(near, len(ends))
        return Side(start, order, far[order], length[order], ends)


class _Scratch(NamedTuple):
    nodes: Ints
    path: Ints
    order: Ints
    listed: Small
    last: Small
    """The branch that each arc had last, which is usually the one that it has next."""
    table: Small
    """A hash table of the branches."""


def branch_out(labels: Labels, side: Side, row: int, effort: Effort) -> Branches:
    """The paths to the hubs (`row` 0) or from them."""
    count, own = len(side.ends), np.arange(len(side.ends)) * labels.sides + row * (labels.sides - 1)
    nodes = np.zeros((count, 8), np.int64)
    nodes[:, _ENTRY] = labels.start[own]
    nodes[:, _HUB], nodes[:, _DISTANCE] = labels.hub[nodes[:, _ENTRY]], labels.distance[nodes[:, _ENTRY]]
    lists = np.empty(len(side.arc), np.int32), np.zeros(len(side.arc), np.int32)
    scratch = _Scratch(nodes, np.empty(count, np.int64), np.empty(count, np.int64), *lists, np.empty(0, np.int32))
    entries, most = len(labels.hub) // labels.sides, min(effort.memory // BRANCH_BYTES, _MOST_BRANCHES)
    branches, hub, used, seen, room = _empty(0, np.full((2, count), -1, np.int32), 0), 0, 0, 0, 0
    while hub < count:
        hub, used, reached = _branch_out(labels, side, row, branches, scratch, hub, used)
        seen += reached
        effort.spend(_ENTRY_STEPS * reached, seen / entries, _STAGE)
        if hub < count and _ENTRY_STEPS * reached < SLICE:
            if room >= most:
                raise TooLarge
            room = min(max(2 * room, entries // 3 + 100), most)
            branches = _moved(branches, used, _empty(room, branches.roots, 2 * room))
            scratch = scratch._replace(table=np.full(1 << (5 * room // 4).bit_length(), -1, np.int32))
            for begin in range(0, used, SLICE // _ENTRY_STEPS):
                effort.clock.check()
                _enter(branches, scratch.table, begin, min(begin + SLICE // _ENTRY_STEPS, used))
    return _moved(branches, used, _empty(used, branches.roots, int(branches.first[used])))


def joined(to: Branches, away: Branches) -> Branches:
    count = len(to.arc)
    roots = np.stack([to.roots[0], np.where(away.roots[1] < 0, -1, away.roots[1] + count)]).astype(np.int32)
    shifted = away._replace(first=away.first[1:] + to.first[-1], child=away.child + np.int32(count))
    both: list[Any] = [np.concatenate(pair) for pair in zip(to[:-1], shifted[:-1], strict=True)]
    return Branches._make([*both, roots])


def _empty(room: int, roots: Small, children: int) -> Branches:
    return Branches(
        arc=np.empty(room, np.int32),
        node=np.empty(room, np.int32),
        ties=np.empty(room, np.uint8),
        size=np.empty(room, np.float32),
        first=np.zeros(room + 1, np.int64),
        child=np.empty(children, np.int32),
        ends=np.empty(room, bool),
        roots=roots,
    )


def _moved(old: Branches, used: int, new: Branches) -> Branches:
    for name in ("arc", "node", "ties", "size", "ends"):
        getattr(new, name)[:used] = getattr(old, name)[:used]
    new.first[: used + 1], new.child[: old.first[used]] = old.first[: used + 1], old.child[: old.first[used]]
    return new


@inner
def _slot(table: Small, arc: int, children: Small, first: int, count: int) -> int:
    code = arc * 0x2545F4914F6CDD1D
    for at in range(first, first + count):
        code = (code ^ (code >> 29) ^ children[at]) * 0x2545F4914F6CDD1D
    return (code >> 24) & (len(table) - 1)


@kernel
def _enter(branches: Branches, table: Small, begin: int, end: int) -> None:
    for one in range(begin, end):
        first = branches.first[one]
        slot = _slot(table, as_int(branches.arc[one]), branches.child, first, branches.first[one + 1] - first)
        while table[slot] >= 0:
            slot = (slot + 1) & (len(table) - 1)
        table[slot] = one


@inner
def _is(branches: Branches, one: int, arc: int, ties: int, listed: Small, first: int, count: int) -> bool:
    own = branches.first[one]
    if branches.arc[one] != arc or branches.ties[one] != ties or branches.first[one + 1] - own != count:
        return False
    at = 0
    while at < count and branches.child[own + at] == listed[first + at]:
        at += 1
    return at == count


@inner
def _branch(branches: Branches, scratch: _Scratch, side: Side, place: int, node: int, used: int) -> int:
    """The branch of the arc at `place`, which leads to `node`. A new one gets the number `used`."""
    listed, table, first, count = scratch.listed, scratch.table, scratch.nodes[node, _LIST], scratch.nodes[node, _COUNT]
    arc, ties = side.arc[place] if place >= 0 else len(side.arc), min(scratch.nodes[node, _TIES], _MOST_TIES)
    if place >= 0:
        if scratch.last[place] < used and _is(branches, scratch.last[place], arc, ties, listed, first, count):
            return int(scratch.last[place])
        slot = _slot(table, arc, listed, first, count)
        while table[slot] >= 0 and not _is(branches, table[slot], arc, ties, listed, first, count):
            slot = (slot + 1) & (len(table) - 1)
        if table[slot] < 0:
            table[slot] = used
        scratch.last[place] = table[slot]
        if table[slot] < used:
            return int(table[slot])
    size, own = 1.0, branches.first[used]
    for at in range(count):
        child = branches.child[own + at] = listed[first + at]
        size += branches.size[child] / branches.ties[child]
    branches.arc[used], branches.node[used], branches.ties[used], branches.size[used] = arc, node, ties, size
    branches.first[used + 1], branches.ends[used] = own + count, side.ends[node]
    return used


@inner
def _explore(side: Side, scratch: _Scratch, hub: int) -> tuple[int, int, int]:
    """Put the hub's nodes in `order`, each after those that follow it on a path. Count them, their arcs, and turns."""
    nodes, path, depth, reached = scratch.nodes, scratch.path, 0, 0
    path[0], nodes[hub, _TIES], nodes[hub, _CURSOR] = hub, 1, side.start[hub]
    arcs, turns = 0, side.start[hub + 1] - side.start[hub]
    while depth >= 0:
        node = path[depth]
        place = nodes[node, _CURSOR]
        if place == side.start[node + 1]:
            scratch.order[reached], reached, depth = node, reached + 1, depth - 1
            continue
        nodes[node, _CURSOR], other = place + 1, side.other[place]
        if nodes[other, _HUB] == hub and nodes[other, _DISTANCE] == nodes[node, _DISTANCE] + side.length[place]:
            nodes[other, _TIES] += 1
            arcs, turns = arcs + 1, turns + side.start[other + 1] - side.start[other]
            if nodes[other, _TIES] == 1:
                depth += 1
                path[depth], nodes[other, _CURSOR] = other, side.start[other]
    return reached, arcs, turns


@kernel
def _branch_out(
    labels: Labels, side: Side, row: int, branches: Branches, scratch: _Scratch, hub: int, used: int
) -> tuple[int, int, int]:
    """Go on from `hub`, for a slice or as far as there is room. Return the next hub, the branches, and the entries."""
    nodes, order, listed, seen = scratch.nodes, scratch.order, scratch.listed, 0
    while hub < len(nodes) and _ENTRY_STEPS * seen < SLICE:
        (reached, arcs, turns), at = _explore(side, scratch, hub), 0
        if used + arcs >= len(branches.arc) or branches.first[used] + turns > len(branches.child):
            for node in order[:reached]:
                nodes[node, _TIES] = 0
            break
        for node in order[:reached]:
            nodes[node, _LIST] = at
            for place in range(side.start[node], side.start[node + 1]):
                other = side.other[place]
                tight = nodes[other, _DISTANCE] == nodes[node, _DISTANCE] + side.length[place]
                if nodes[other, _HUB] == hub and tight and (nodes[other, _COUNT] or side.ends[other]):
                    listed[at] = _branch(branches, scratch, side, place, other, used)
                    used, at = used + (listed[at] == used), at + 1
            nodes[node, _COUNT] = at - nodes[node, _LIST]
        if nodes[hub, _COUNT] or side.ends[hub]:
            branches.roots[row, hub] = _branch(branches, scratch, side, -reached, hub, used)
            used += 1
        for node in order[:reached]:
            entry = nodes[node, _ENTRY] = nodes[node, _ENTRY] + (node != hub)
            nodes[node, _HUB], nodes[node, _DISTANCE], nodes[node, _TIES] = labels.hub[entry], labels.distance[entry], 0
        hub, seen = hub + 1, seen + reached
    return hub, used, seen


@kernel
def peaks(branches: Branches, gain: Ints) -> Ints:
    """For each branch, the greatest sum of `gain`, which is by arc, over the paths that begin with its arc."""
    first, child, peak = branches.first, branches.child, np.empty(len(branches.arc), np.int64)
    for one in range(len(peak)):
        best = 0 if branches.ends[one] else -FAR
        for at in range(np.uint64(first[one]), np.uint64(first[one + 1])):
            best = max(best, peak[np.uint32(child[at])])
        peak[one] = best + gain[np.uint32(branches.arc[one])]
    return peak
