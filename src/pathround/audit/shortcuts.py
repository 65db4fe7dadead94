"""The distance between the ends of every edge, and the ways round that are shorter than an edge.

The rule `metric` forbids such ways. The audit and the solver both find them through `Auditor.shortcuts`.
"""

import heapq
from typing import NamedTuple

import numpy as np

from pathround.audit.paths.arcs import FAR, Arcs
from pathround.model.arrays import Ints
from pathround.model.constraint import METRIC, Constraint, Way
from pathround.model.network import Network
from pathround.runtime.budget import Budget
from pathround.runtime.compiled import inner, kernel
from pathround.runtime.work import count

_SLICE = 20_000_000
"""The work between two looks at the budget. Following an arc counts as 1."""
_SORTING_WORK = 50
"""The work of putting the arcs in order, for each arc."""
_HORIZON_WORK = 50
"""The work of bringing a search's horizon up to date."""
_ARCS_PER_NEIGHBOUR = 8
"""That is done whenever so many arcs have been followed for each neighbour of the source."""


class _Graph(NamedTuple):
    start: Ints
    head: Ints
    length: Ints
    """It ascends among the arcs that leave a vertex."""


class _Labels(NamedTuple):
    """The working memory of a search. The arcs of `arrival` remain from the last source."""

    distance: Ints
    arrival: Ints
    """For each vertex, the last arc of a shortest path to it."""
    reached: Ints
    """The vertices whose distance must be cleared afterwards."""


class Shortcuts:
    """One search from each vertex, which ends at its furthest neighbour. In a road network that takes linear time."""

    def __init__(self, network: Network, arcs: Arcs, lengths: Ints, budget: Budget) -> None:
        order = np.lexsort((lengths[arcs.edge], arcs.tail))
        vertices = network.vertices
        self._network = network
        self._edge = arcs.edge[order]
        self._tail = arcs.tail
        self._graph = _Graph(arcs.start, arcs.head[order], lengths[self._edge])
        self._labels = _Labels(np.full(vertices, FAR), np.zeros(vertices, np.int64), np.zeros(vertices, np.int64))
        self._arc_distances = np.empty(len(order), np.int64)
        self.work = _SORTING_WORK * len(order)
        source = 0
        while source < vertices:
            budget.check()
            source, work = _search_from_each(self._graph, source, vertices, self._labels, self._arc_distances)
            self.work += work
            count(work)
        self.shortened = np.zeros(network.edges, np.int64)
        """Each edge's length replaced by the distance between its ends, which is 0 for a self-loop."""
        self.shortened[self._edge] = self._arc_distances
        self.too_long = np.flatnonzero(self.shortened < lengths)
        """The edges that are longer than that."""

    def constraints(self, most: int) -> list[Constraint]:
        """For up to so many edges that are too long, the constraint that the shortest way round is no shorter."""
        tails = self._network.tails
        edges = self.too_long[:most]
        by_tail = edges[np.argsort(tails[edges], kind="stable")]
        constraints = []
        last_source = None
        for edge in by_tail.tolist():
            tail = int(tails[edge])
            if tail != last_source:
                _search_from_each(self._graph, tail, tail + 1, self._labels, self._arc_distances)
                last_source = tail
            way = self._way(tail, int(self._network.heads[edge]))
            constraints.append(Constraint(METRIC, plus=way, minus=(edge,), low=0, high=None, origin=tail))
        return constraints

    def _way(self, source: int, vertex: int) -> Way:
        """A shortest path to a neighbour of the source that was searched from last."""
        edges = []
        while vertex != source:
            arc = self._labels.arrival.item(vertex)
            edges.append(self._edge.item(arc))
            vertex = self._tail.item(arc)
        return tuple(reversed(edges))


@kernel
def _search_from_each(graph: _Graph, source: int, stop: int, labels: _Labels, arc_distances: Ints) -> tuple[int, int]:
    """Fill in `arc_distances` for a slice of the sources before `stop`. Return the next source, and the work.

    Each search is Dijkstra's algorithm up to a horizon, which is the distance of the source's furthest neighbour.
    """
    start, heads, length = graph
    distance, arrival, reached = labels
    work = 0
    while source < stop and work < _SLICE:
        degree = start[source + 1] - start[source]
        distance[source] = 0
        reached[0] = source
        reached_count = 1
        queue = [(distance[source], source)]
        horizon = FAR
        followed = 0
        while len(queue) and queue[0][0] < horizon:
            to_vertex, vertex = heapq.heappop(queue)
            if to_vertex > distance[vertex]:
                continue
            arc = start[vertex]
            end = start[vertex + 1]
            while arc < end and to_vertex + length[arc] < horizon:
                head = heads[arc]
                to_head = to_vertex + length[arc]
                if to_head < distance[head]:
                    if distance[head] == FAR:
                        reached[reached_count] = head
                        reached_count += 1
                    distance[head] = to_head
                    arrival[head] = arc
                    heapq.heappush(queue, (to_head, head))
                arc += 1
            followed += arc - start[vertex] + 1
            if vertex == source or followed > _ARCS_PER_NEIGHBOUR * degree:
                horizon = _furthest_neighbour(graph, source, distance)
                work += followed + _HORIZON_WORK
                followed = 0
        for arc in range(start[source], start[source + 1]):
            arc_distances[arc] = distance[heads[arc]]
        for place in range(reached_count):
            distance[reached[place]] = FAR
        source += 1
    return source, work


@inner
def _furthest_neighbour(graph: _Graph, source: int, distance: Ints) -> int:
    furthest = 0
    for arc in range(graph.start[source], graph.start[source + 1]):
        furthest = max(furthest, distance[graph.head[arc]])
    return furthest
