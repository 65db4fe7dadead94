"""The index of some integers, which is made anew for each rounding and so has to be quick.

It is contracted in the order of the true weights' index. Only the most important nodes, the *core*, get whole labels
and `trees`. Any other node has the same branches for every hub: all ways down from it. So the paths of this index
include a shortest one for each pair, but also some that are not shortest.
"""

import math
from typing import NamedTuple

import numpy as np

from pathround.audit.hubs.branches import FROM_HUB, NO_ROOT, TO_HUB, Branches, joined
from pathround.audit.hubs.contraction import Contracted, contract_in_order
from pathround.audit.hubs.effort import Effort, TooCostly
from pathround.audit.hubs.index import Index, Paths
from pathround.audit.hubs.labels import label_all, with_stubs
from pathround.audit.hubs.links import INWARD, OUTWARD, Links
from pathround.audit.hubs.trees import with_trees
from pathround.audit.paths.arcs import Arcs
from pathround.audit.paths.zeros import SplitGraph
from pathround.model.arrays import Ints, group_by
from pathround.model.network import MAX_TICKS, Network, exact_sum

MOST_ENTRIES = 16_000_000
"""The core is as large as so many entries in its labels allow. A larger one is slower to build, but far quicker to
search, as fewer paths are not shortest."""
LEAST_CORE_SHARE = 1 / 7
"""It has at least this share of the vertices."""
_TOP_SHARE = 1 / 16
"""This share of them is contracted by rank."""


class RoundedIndex(NamedTuple):
    """Its paths consist of links. Each vertex is one node."""

    paths: Paths
    links: Links
    edge: Ints
    """The edge of each arc."""
    vertex: Ints
    node: Ints
    """These two lead from nodes to vertices, and back."""
    grain: int
    """Its lengths are the integers times this, plus less than this on any path."""

    def sums(self, values: Ints) -> Ints:
        """For each link, the sum of these values, which are given by edge."""
        return self.links.sums(values[self.edge])


def build_rounded_index(network: Network, arcs: Arcs, weights: Ints, true: Index, effort: Effort) -> RoundedIndex:
    count = network.vertices
    by_edge, grain = _untied(network, weights)
    lengths = by_edge[arcs.edge]
    sides = 1 if network.is_symmetric_under(weights) else 2
    core = math.ceil(min(max(MOST_ENTRIES / (sides * true.label_size), LEAST_CORE_SHARE * count), count))
    vertex = _top_down(true, core)
    node = np.empty_like(vertex)
    node[vertex] = np.arange(count)

    graph = contract_in_order(SplitGraph(count, node, node[arcs.tail], node[arcs.head], lengths), sides, effort)
    labels = label_all(graph.top(core), effort)
    link_count = 2 * len(graph.other)
    below = _branches_below(graph, core, FROM_HUB)
    if sides == 2:
        below = joined(_branches_below(graph, core, TO_HUB), below, effort.budget)
    branches = with_trees(below, graph, labels, effort)

    reverse = np.zeros(0, np.int64)
    if sides == 1:
        branches.roots[TO_HUB] = branches.roots[FROM_HUB]
        reverse = np.append(np.arange(link_count) ^ 1, link_count)
    paths = Paths(
        labels=with_stubs(graph, np.arange(count) < core, labels, effort),
        branches=branches,
        length=np.append(np.repeat(graph.length, 2), 0),
        reverse=reverse,
        has_ties=False,
    )
    links = Links.of(graph, arcs, lengths, vertex)
    return RoundedIndex(paths, links, arcs.edge, vertex, node, grain)


def _untied(network: Network, weights: Ints) -> tuple[Ints, int]:
    """Return lengths and a *grain*. They are the integers times the grain, plus less than a grain on any path.

    That leaves no zeros, and few ties. Of tied paths the truly shortest wins, whose sum of gains is the tightest bound.
    """
    spare = MAX_TICKS // (exact_sum(weights) + 1) - network.edges - 1
    if spare < 0:
        raise TooCostly
    scale = spare // 2 / max(int(network.ticks.sum()), 1)
    tie_breakers = 1 + (network.ticks * scale).astype(np.int64)
    grain = int(tie_breakers.sum()) + 1
    return weights * grain + tie_breakers, grain


def _top_down(true: Index, core: int) -> Ints:
    """The vertices of the core, and then the others.

    Few witness searches are in vain if those at the top go by their rank. Below, neighbours stay together instead.
    """
    by_rank = np.argsort(-true.rank)
    top, *others = np.split(by_rank, [min(int(_TOP_SHARE * len(by_rank)), core), core])
    return np.concatenate([top, *(tier[np.argsort(true.target[tier])] for tier in others)])


def _branches_below(graph: Contracted, core: int, half: int) -> Branches:
    """A branch for each link whose lower end is not in the core, and then one as the root of each node."""
    count = graph.nodes
    way = INWARD if half == FROM_HUB else OUTWARD
    arc_list = np.repeat(np.arange(len(graph.start) - 1), np.diff(graph.start))
    lower, side = np.divmod(arc_list, graph.sides)
    arcs = np.flatnonzero((lower >= core) & (side == way * (graph.sides - 1)))

    # Children come first, so the branches are grouped by their upper end, from the lowest on.
    start, order = group_by(count - 1 - graph.other[arcs], count)
    arcs = arcs[order]
    node = np.append(lower[arcs], np.arange(count))
    first_children = start[count - 1 - node]
    child_counts = start[count - node] - first_children
    first = np.append(0, np.cumsum(child_counts))

    roots = np.full((2, count), NO_ROOT, np.int32)
    roots[half] = len(arcs) + np.arange(count)
    is_core = node < core
    return Branches(
        arc=np.append(2 * arcs + way, np.full(count, 2 * len(graph.other))).astype(np.int32),
        node=node.astype(np.int32),
        ties=np.ones(len(node), np.uint8),
        size=(1 + np.minimum(child_counts, count // core + 1)).astype(np.int32),
        first=first,
        child=(np.repeat(first_children - first[:-1], child_counts) + np.arange(first[-1])).astype(np.int32),
        ends=~is_core,  # A path that ends in the core does so on a branch of a tree.
        roots=roots,
    )
