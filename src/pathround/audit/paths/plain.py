"""Distances on the integers, from eight sources at once, with nothing carried along.

A distance does not depend on which walk gives it, so cycles of length zero need no care here. That lets one hierarchy
serve every rounding, and a node's label is a single row.
"""

from typing import NamedTuple

import numpy as np

from pathround.audit.paths import lanes as v
from pathround.audit.paths.arcs import FAR, Arcs
from pathround.audit.paths.hierarchy import DISTANCE, LOW, Hierarchy, customise
from pathround.audit.paths.labels import Metric, Trail
from pathround.model.arrays import Flags, Ints
from pathround.runtime.compiled import inner, kernel


class Plain(NamedTuple):
    hierarchy: Hierarchy
    """Of the network's own arcs, with no vertex split."""
    costs: Ints
    """The rounded length of each link, in each direction."""


def plain_of(hierarchy: Hierarchy, arcs: Arcs, values: Ints) -> Plain:
    nothing = np.zeros(len(arcs.edge), np.int64)
    costs = customise(hierarchy._replace(length=values[arcs.edge]), nothing, nothing)
    return Plain(hierarchy, np.ascontiguousarray(costs[:, DISTANCE]))


@kernel
def measure(plain: Plain, metric: Metric, labels: Ints, sources: Ints, rounded: Ints) -> None:
    """Fill column i of `rounded`, which has a row for each node, for `sources[i]`. `labels` are theirs in `metric`."""
    hierarchy, costs, far = plain.hierarchy, plain.costs, v.splat(FAR)
    start, other, core, nodes = hierarchy.start, hierarchy.other, hierarchy.core, len(hierarchy.start) - 1
    touched = np.zeros(nodes, np.bool_)
    # The true shortest paths are nearly the shortest, so with them as a start the core settles in a few passes.
    for vertex in range(nodes if core < nodes else 0):
        node = hierarchy.exit[vertex]
        if node >= core:
            row = 3 * metric.hierarchy.exit[vertex]
            v.store(rounded, node, v.where(v.less(v.load(labels, row), far), v.load(labels, row + LOW), far))
            touched[node] = True
    for column in range(len(sources)):
        node = hierarchy.exit[sources[column]]
        if not touched[node]:
            touched[node] = True
            v.store(rounded, node, far)
        rounded[node, column] = 0

    for node in range(core):
        if touched[node]:
            for link in range(start[node], start[node + 1]):
                to = other[link]
                known = v.load(rounded, to) if touched[to] else far
                v.store(rounded, to, v.least(known, v.plus(v.load(rounded, node), costs[2 * link])))
                touched[to] = True

    while _relax_core(plain, touched, rounded):
        pass

    for node in range(core - 1, -1, -1):
        known = v.load(rounded, node) if touched[node] else far
        for link in range(start[node], start[node + 1]):
            known = v.least(known, v.plus(v.load(rounded, other[link]), costs[2 * link + 1]))
        v.store(rounded, node, known)


@inner
def _relax_core(plain: Plain, waiting: Flags, rounded: Ints) -> bool:
    """One pass of Bellman and Ford's method over the core nodes that are `waiting`. Say whether it changed a label."""
    start, other, costs, changed = plain.hierarchy.start, plain.hierarchy.other, plain.costs, False
    for node in range(plain.hierarchy.core, len(waiting)):
        if waiting[node]:
            waiting[node], here = False, v.load(rounded, node)
            for link in range(start[node], start[node + 1]):
                to, new = other[link], v.plus(here, costs[2 * link])
                if v.bits(v.less(new, v.load(rounded, to))):
                    v.store(rounded, to, v.least(new, v.load(rounded, to)))
                    waiting[to] = changed = True
    return changed


@inner
def retrace(
    arcs: Arcs, node: Ints, values: Ints, rounded: Ints, column: int, ends: tuple[int, int], trail: Trail
) -> int:
    """Find a simple path between `ends` that is shortest on the integers. Count its arcs."""
    source, vertex = ends
    mark, cursor = trail.mark, trail.cursor
    mark[-1] += 1
    call, depth = mark[-1], 0
    mark[vertex], cursor[0] = call, arcs.into_start[vertex]
    while vertex != source:
        if cursor[depth] == arcs.into_start[vertex + 1]:
            depth -= 1
            vertex = arcs.head[trail.arcs[depth]]
            continue
        arc = arcs.into[cursor[depth]]
        cursor[depth] += 1
        before = arcs.tail[arc]
        tight = rounded[node[before], column] + values[arcs.edge[arc]] == rounded[node[vertex], column]
        if tight and mark[before] != call:
            trail.arcs[depth] = arc
            depth += 1
            vertex, mark[before], cursor[depth] = before, call, arcs.into_start[before]
    return depth
