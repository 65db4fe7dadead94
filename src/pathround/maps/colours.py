"""The map's colours, and a choice among them in which neighbouring zones differ."""

import networkx as nx
import numpy as np
import shapely

from pathround.maps.zones import Plan

INK = "#1c2733"
MUTED = "#55626f"
TRACK = "#33475b"
BOUNDARY = "#8e9fad"
PAPER = "#ffffff"

# Blue against yellow, and light against dark, are the contrasts that every common kind of colour blindness keeps.
ZONES = ("#dfedf8", "#fcf3d6", "#c2dcf0", "#f3e0b0", "#fafaf8", "#a8c9e6", "#e7cb96", "#d3d2cf")


def colour_zones(plan: Plan) -> dict[int, int]:
    """A position in `ZONES` for each zone. Blues and sands alternate outwards from the middle, like fare rings."""
    zones = np.array(list(plan.regions))
    regions = np.array(list(plan.regions.values()), object)
    first, second = shapely.STRtree(regions).query(regions, "intersects")
    touching = nx.Graph(zip(zones[first[first < second]].tolist(), zones[second[first < second]].tolist(), strict=True))
    touching.add_nodes_from(zones.tolist())

    along = nx.Graph()
    along.add_nodes_from(plan.station_zone.tolist())
    for pieces in plan.pieces:
        nx.add_path(along, pieces.tolist())
    ring: dict[int, int] = {}
    for station in np.argsort(np.hypot(*(plan.stations - np.median(plan.stations, axis=0)).T), kind="stable"):
        if (zone := int(plan.station_zone[station])) not in ring:
            ring |= nx.single_source_shortest_path_length(along, zone)

    # In this order a zone of a planar map has at most five neighbours that are coloured before it.
    colours: dict[int, int] = {}
    for zone in nx.coloring.strategy_smallest_last(touching, None):
        taken = [colours[other] for other in touching[zone] if other in colours]
        liked = (1, 3, 4, 6, 0, 2, 5, 7) if ring[zone] % 2 else (0, 2, 4, 5, 1, 3, 6, 7)
        colours[zone] = min(liked, key=taken.count)
    return colours
