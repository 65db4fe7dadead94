"""The stations as the web page names and finds them. `render.page_data` puts them among its data."""

from dataclasses import replace
from typing import Any

import numpy as np

from pathround.formats.distance_table import labels_by_lines
from pathround.formats.gtfs.timetable import Timetable
from pathround.maps.scene import Scene
from pathround.model.arrays import Flags
from pathround.model.network import Network, component_labels
from pathround.tariffs.stations import station_names


def stations(scene: Scene) -> list[dict[str, Any]]:
    """Each has an `id` for the page's address, a `label` for the map, and a `name` that no other station has.

    The script takes the label for an id or a name that is left out.
    """
    names = _distinct_names(scene)
    is_apart = _apart_from_main_network(scene.rounding.network)
    found = []
    for vertex, label in enumerate(scene.positions.labels):
        station: dict[str, Any] = {"node": int(scene.diagram.node_of[vertex]), "label": label}
        identifier = str(scene.rounding.data.names[vertex])
        if identifier != label:
            station["id"] = identifier
        if names[vertex] != label:
            station["name"] = names[vertex]
        if is_apart[vertex]:
            station["isApart"] = True
        found.append(station)
    return found


def first_named(scene: Scene, node: int) -> int:
    """The station that a node stands for: the one whose label opens the node's text, or else its first."""
    labels = scene.positions.labels
    members = scene.diagram.members[node]
    opening = [vertex for vertex in members if scene.node_names[node].startswith(labels[vertex])]
    return max(opening, key=lambda vertex: len(labels[vertex]), default=members[0])


def _distinct_names(scene: Scene) -> list[str]:
    """Namesakes are told apart by their lines. In a feed, the names are those of its price table."""
    data = scene.rounding.data
    labels = scene.positions.labels
    if isinstance(data, Timetable):
        return station_names(replace(data, labels=dict(zip(data.names, labels, strict=True))))
    calling: list[set[int]] = [set() for _ in labels]
    for tail, head, numbers in zip(data.tails.tolist(), data.heads.tolist(), scene.routes.of_edge, strict=True):
        calling[tail].update(numbers)
        calling[head].update(numbers)
    route_names = [route.name for route in scene.routes.listed]
    lines = [[route_names[number] for number in sorted(numbers) if route_names[number]] for numbers in calling]
    return labels_by_lines(data.names, labels, lines)


def _apart_from_main_network(network: Network) -> Flags:
    """Flags the vertices of each part of the network that is smaller than another."""
    part_of = component_labels(network.vertices, network.tails, network.heads)
    sizes = np.bincount(part_of)
    return np.asarray(sizes[part_of] < sizes.max())
