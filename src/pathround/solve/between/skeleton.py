"""The *skeleton* of a network: the edges on the shortest paths between its chosen vertices, with chains made one edge.

A few hundred depots use a tenth of a state's roads, and most of that in long chains, where only the sum matters.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pathround.audit.auditor import Auditor
from pathround.audit.paths.arcs import FAR, Arcs
from pathround.audit.paths.hierarchy import DISTANCE
from pathround.audit.paths.labels import ROWS, Metric, fill_labels, new_labels
from pathround.audit.paths.lanes import LANES
from pathround.model.arrays import Flags, Ints
from pathround.model.network import Network
from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.budget import Budget
from pathround.runtime.compiled import kernel

OUTSIDE = -1
"""Stands for the chain of an edge that no path that counts uses."""


class Usage(NamedTuple):
    """What the shortest paths between the chosen vertices are."""

    is_used: Flags
    """For each edge."""
    distances: Ints
    """From each chosen vertex to each, or `FAR`."""


class Skeleton(NamedTuple):
    """Its chosen vertices are those of the whole network, in the same order."""

    network: Network
    chain: Ints
    """For each edge of the whole network, the skeleton's edge that it is a part of, or `OUTSIDE`."""


def usage_of(auditor: Auditor, budget: Budget) -> Usage:
    """Ties count: an edge is used if any shortest path has it."""
    network = auditor.network
    metric = auditor.job(np.zeros(network.edges, np.int64), ANY_ERROR, budget).metric
    labels = new_labels(metric.hierarchy)
    sources = network.sources
    ends = network.arrivals[sources]
    usage = Usage(np.zeros(network.edges, bool), np.empty((len(sources), len(sources)), np.int64))
    visited_by = np.full(network.vertices, -1)
    for first in range(0, len(sources), LANES):
        budget.check(auditor.batch_work)
        batch = sources[first : first + LANES]
        fill_labels(metric.hierarchy, metric.costs, batch, labels)
        usage.distances[first : first + LANES] = labels[ROWS * metric.hierarchy.exit[ends] + DISTANCE, : len(batch)].T
        _mark_used(auditor.arcs, metric, labels, (batch, ends), visited_by, usage.is_used)
    return usage


@kernel
def _mark_used(
    arcs: Arcs, metric: Metric, labels: Ints, trips: tuple[Ints, Ints], visited_by: Ints, is_used: Flags
) -> None:
    """Search back from all ends over the arcs that fit each source's distances."""
    sources, ends = trips
    node = metric.hierarchy.exit
    stack = np.empty(len(visited_by), np.int64)
    for column in range(len(sources)):
        height = 0
        for end in ends:
            if labels[ROWS * node[end] + DISTANCE, column] < FAR:
                visited_by[end] = sources[column]
                stack[height] = end
                height += 1
        while height:
            height -= 1
            head = stack[height]
            for arc in arcs.into[arcs.into_start[head] : arcs.into_start[head + 1]]:
                tail = arcs.tail[arc]
                over_arc = labels[ROWS * node[tail] + DISTANCE, column] + metric.lengths[arcs.edge[arc]]
                if over_arc == labels[ROWS * node[head] + DISTANCE, column]:
                    is_used[arcs.edge[arc]] = True
                    if visited_by[tail] != sources[column]:
                        visited_by[tail] = sources[column]
                        stack[height] = tail
                        height += 1


def skeleton_of(network: Network, is_used: Flags, *, contracts: bool) -> Skeleton:
    chain = np.full(network.edges, OUTSIDE)
    ends = []
    for number, (start, end, edges) in enumerate(_chains(network, np.flatnonzero(is_used), contracts=contracts)):
        chain[edges] = number
        ends.append((start, end))
    tails, heads = np.array(ends, np.int64).reshape(-1, 2).T
    ticks = np.zeros(len(ends), np.int64)
    np.add.at(ticks, chain[chain != OUTSIDE], network.ticks[chain != OUTSIDE])

    # The terminals all stay, so that their copies still come last.
    terminals = np.append(network.terminals, network.arrivals[network.terminals])
    kept = np.unique(np.concatenate([tails, heads, network.sources, terminals]))
    contracted = replace(
        network,
        names=kept.tolist(),
        tails=np.searchsorted(kept, tails),
        heads=np.searchsorted(kept, heads),
        ticks=ticks,
        terminals=np.searchsorted(kept, network.terminals),
        between=np.searchsorted(kept, network.sources),
        trips=None,
    )
    return Skeleton(contracted, chain)


def _chains(network: Network, edges: Ints, *, contracts: bool) -> Iterator[tuple[int, int, list[int]]]:
    """Each with its two ends. A chain goes on at a vertex that is not chosen, and that offers no choice."""
    leaving: dict[int, list[tuple[int, int]]] = defaultdict(list)
    entering: dict[int, list[int]] = defaultdict(list)
    for edge, tail, head in zip(
        edges.tolist(), network.tails[edges].tolist(), network.heads[edges].tolist(), strict=True
    ):
        for start, end in [(tail, head)] if network.directed else [(tail, head), (head, tail)]:
            leaving[start].append((end, edge))
            entering[end].append(start)

    def is_passed(vertex: int) -> bool:
        onward = sorted(end for end, _ in leaving[vertex])
        is_one_way = len(onward) == len(entering[vertex]) == 1 and onward != entering[vertex]
        is_two_way = len(onward) == len(set(onward)) == 2 and onward == sorted(entering[vertex])
        return contracts and not network.is_end[vertex] and (is_one_way or is_two_way)

    passed = set(filter(is_passed, list(leaving)))
    is_taken = set()
    for start in sorted(leaving.keys() - passed):
        for first_end, first_edge in leaving[start]:
            if first_edge in is_taken:
                continue
            before = start
            vertex = first_end
            chain = [first_edge]
            while vertex in passed:
                end, edge = next(arc for arc in leaving[vertex] if arc[0] != before)
                chain.append(edge)
                before = vertex
                vertex = end
            is_taken.update(chain)
            yield start, vertex, chain
