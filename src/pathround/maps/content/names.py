"""What is written at each node: the names of its stations, and those of the routes that end there.

`maps.scene` holds the results. Where a name goes, and whether it fits, is for each medium to decide.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from pathround.maps.content.diagram import Diagram
from pathround.maps.content.routes import Route, Routes
from pathround.model.dataset import Dataset

_LONGEST_BADGE = 4
"""A route whose name has more letters gets no badge at its ends."""
_MOST_BADGES = 6
"""A node at which more routes end gets no badges at all."""
_TERMINUS_IMPORTANCE = 3.5
"""A terminus ranks between a junction of three lines and one of four."""


def node_names(data: Dataset, diagram: Diagram, routes: Routes, labels: Sequence[str]) -> list[str]:
    """The text at each node, from the `labels` of the vertices. A complex has each of its names at one node only."""
    traffic = [0] * len(labels)
    for serving, tail, head in zip(routes.of_edge, data.tails.tolist(), data.heads.tolist(), strict=True):
        traffic[tail] += len(serving)
        traffic[head] += len(serving)

    complexes: dict[int, list[int]] = defaultdict(list)
    for vertex, number in enumerate(diagram.complex_of.tolist()):
        complexes[number].append(vertex)

    names_by_node: list[list[str]] = [[] for _ in diagram.members]
    for vertices in complexes.values():
        for vertex in _worth_naming(vertices, labels, traffic):
            names_by_node[diagram.node_of[vertex]].append(labels[vertex])
    return [" / ".join(filter(None, names)) for names in names_by_node]


def _worth_naming(vertices: Sequence[int], labels: Sequence[str], traffic: Sequence[int]) -> list[int]:
    """The vertices of a complex, the busiest name first, without those that only repeat an earlier name's words."""
    traffic_by_label: Counter[str] = Counter()
    for vertex in vertices:
        traffic_by_label[labels[vertex]] += traffic[vertex]

    def prominence(vertex: int) -> tuple[int, int]:
        return traffic_by_label[labels[vertex]], len(labels[vertex])

    words_of_named: dict[int, set[str]] = {}
    for vertex in sorted(vertices, key=prominence, reverse=True):
        words = set(re.findall(r"\w+", labels[vertex].casefold()))
        if not any(words <= earlier for earlier in words_of_named.values()):
            words_of_named[vertex] = words
    return list(words_of_named)


def next_stops(diagram: Diagram, routes: Routes) -> dict[tuple[int, int], set[int]]:
    """For a route's number and a node that it passes, the nodes that are next to that on the route."""
    stops: dict[tuple[int, int], set[int]] = defaultdict(set)
    for line in diagram.lines:
        for number in {number for edge in line.edges for number in routes.of_edge[edge]}:
            stops[number, line.tail].add(line.head)
            stops[number, line.head].add(line.tail)
    return stops


def badges(diagram: Diagram, routes: Routes) -> list[list[Route]]:
    """For each node, the routes with a short name that end there."""
    ending_by_node: list[list[Route]] = [[] for _ in diagram.members]
    for (number, node), stops in sorted(next_stops(diagram, routes).items()):
        route = routes.listed[number]
        if len(stops) == 1 and 0 < len(route.name) <= _LONGEST_BADGE:
            ending_by_node[node].append(route)
    return [ending if len(ending) <= _MOST_BADGES else [] for ending in ending_by_node]


def by_importance(diagram: Diagram) -> list[int]:
    """The nodes with junctions and termini first, which keep their names when there is no room for all."""
    importance = [_TERMINUS_IMPORTANCE if degree == 1 else degree for degree in diagram.degrees]
    return sorted(range(diagram.nodes), key=importance.__getitem__, reverse=True)
