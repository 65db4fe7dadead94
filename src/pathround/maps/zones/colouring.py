"""A colour for each zone of a plan, such that neighbours differ. `maps.scene` holds the result.

The zones are coloured greedily in the order of Matula and Beck, "Smallest-last ordering and clustering and graph
coloring algorithms" (1983). In that order a zone of a planar map has at most five neighbours that come before it.
"""

from collections import Counter

import networkx as nx
import numpy as np
import shapely

from pathround.maps.colours import BANDS, OVERVIEW_ZONES, ZONES
from pathround.maps.layout.geometry import lengths_of
from pathround.maps.zones.plan import Plan

_BLUES_FIRST = (0, 2, 4, 7, 1, 3, 5, 6)
"""Positions in `ZONES`, in the order in which a zone of an even ring prefers them."""
_SANDS_FIRST = (1, 3, 4, 7, 0, 2, 6, 5)
"""The same for an odd ring."""
_ALONG = "****1****"
"""The DE-9IM pattern of two regions whose boundaries share a line."""


def colour_zones(plan: Plan) -> dict[int, str]:
    """Blues and sands alternate outwards from the middle, like fare rings."""
    touching = _touching(plan)
    ring = _rings(plan)
    choices: dict[int, int] = {}
    for zone in nx.coloring.strategy_smallest_last(touching, None):
        taken = [choices[neighbour] for neighbour in touching[zone] if neighbour in choices]
        preferred = _SANDS_FIRST if ring[zone] % 2 else _BLUES_FIRST
        choices[zone] = min(preferred, key=taken.count)
    return {zone: ZONES[choice] for zone, choice in choices.items()}


def colour_overview(plan: Plan) -> dict[int, str]:
    """Zones with stations take the least used hue that their neighbours leave, and the bands between them a grey."""
    touching = _touching(plan)
    with_stations = set(plan.station_zone.tolist())
    # Any number of bands may end in one point, so a band need differ only from what lies along it.
    for zone, other in list(touching.edges):
        if not {zone, other} <= with_stations and not plan.regions[zone].relate_pattern(plan.regions[other], _ALONG):
            touching.remove_edge(zone, other)
    fills: dict[int, str] = {}
    uses: Counter[str] = Counter()
    for zone in nx.coloring.strategy_smallest_last(touching, None):
        taken = [fills[neighbour] for neighbour in touching[zone] if neighbour in fills]
        hues = sorted(OVERVIEW_ZONES, key=uses.__getitem__)
        preferred = hues if zone in with_stations else [*BANDS, *hues]
        fills[zone] = min(preferred, key=taken.count)
        uses[fills[zone]] += 1
    return fills


def _touching(plan: Plan) -> nx.Graph:
    """The graph of the zones whose regions touch."""
    zones = np.array(list(plan.regions))
    regions = np.array(list(plan.regions.values()), object)
    first, second = shapely.STRtree(regions).query(regions, "intersects")
    once = first < second
    graph = nx.Graph(zip(zones[first[once]].tolist(), zones[second[once]].tolist(), strict=True))
    graph.add_nodes_from(zones.tolist())
    return graph


def _rings(plan: Plan) -> dict[int, int]:
    """For each zone, the fewest boundaries on a way to it from the most central station that has one."""
    along_lines = nx.Graph()
    along_lines.add_nodes_from(plan.station_zone.tolist())
    for zones in plan.line_zones:
        nx.add_path(along_lines, zones.tolist())

    from_middle = lengths_of(plan.stations - np.median(plan.stations, axis=0))
    ring: dict[int, int] = {}
    for zone in plan.station_zone[np.argsort(from_middle, kind="stable")].tolist():
        if zone not in ring:
            ring |= nx.single_source_shortest_path_length(along_lines, zone)
    return ring
