"""The scene as the web page's script reads it. `render.page` embeds this as JSON, and the script calls it `data`.

A station is a vertex of the network, and a node is what is drawn for one or more stations. Stations, nodes and lines
refer to each other by their index, and to a zone by the number that it is known by. Points are those of the plan, but
y runs downwards, as on a screen.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely

from pathround.maps import colours
from pathround.maps.layout.geometry import lengths_of
from pathround.maps.layout.lines import Line
from pathround.maps.plane import gaps, typical_spacing
from pathround.maps.render import page_stations, words
from pathround.maps.render.page_spots import Spots, spots_by_zone
from pathround.maps.scene import Scene
from pathround.maps.strands.weaving import Strand, Strands, by_colour
from pathround.model.arrays import Floats
from pathround.tariffs.prices import Prices

_RESOLUTION = 300
"""Coordinates have enough decimals to tell so many places apart between the two closest stations. On an
overview, it is between two typical neighbours."""

_Object = dict[str, Any]


def page_data(scene: Scene) -> _Object:
    """All that the script knows of the map."""
    plan = scene.plan
    network = scene.rounding.network
    encoder = _Encoder(scene)
    survey = scene.trips.survey(_suspects(scene))
    west, south, east, north = plan.outline.bounds
    return {
        "box": [west, -north, east, -south],
        "spacing": typical_spacing(plan.stations),
        "unit": float(network.unit),
        "unitTicks": str(network.unit_ticks),
        "measure": scene.measure,
        "directed": network.directed,
        "isOverview": scene.is_overview,
        "zoneWidth": plan.typical_zone_width,
        "countsFewest": scene.counts_fewest,
        "stations": page_stations.stations(scene),
        "nodes": _nodes(scene, encoder),
        "byImportance": scene.by_importance,
        "zones": _zones(scene, encoder),
        "boundaries": encoder.path(map(shapely.get_coordinates, plan.borders)),
        "lines": [_line(scene, index, encoder) for index in range(len(plan.lines))],
        "edges": _edges(scene),
        "strands": None if scene.strands is None else _strands(scene.strands, encoder),
        "routes": _routes(scene),
        "symbols": list(words.symbols(scene)),
        "fares": _fares(scene),
        "histogram": survey.histogram._asdict(),
        "histogramNote": words.histogram_note(scene),
        "worst": survey.worst,
    }


def _suspects(scene: Scene) -> list[int]:
    """The stations from which the audit has found its worst trips."""
    facts = scene.rounding.judgement.facts
    routes = [facts.worst_path, None if facts.distance_route is None else facts.distance_route.old]
    names = list(scene.rounding.data.names)
    return [names.index(route.vertices[0]) for route in routes if route is not None]


def _without_blanks(members: _Object) -> _Object:
    """The members that are not empty, false or 0. The script fills the others in, which keeps a large page small."""
    return {key: value for key, value in members.items() if value}


def _routes(scene: Scene) -> list[_Object]:
    shown = scene.routes.listed if scene.is_transit else []
    return [
        route._asdict() | {"light": colours.is_light(route.colour), "repeatsName": route.is_named_in_description}
        for route in shown
    ]


class _Encoder:
    """Writes geometry as the page takes it, with no more decimals than it needs."""

    def __init__(self, scene: Scene) -> None:
        stations = scene.plan.stations
        gap = typical_spacing(stations) if scene.is_overview else gaps(stations).min()
        self._decimals = max(1, int(np.ceil(np.log10(_RESOLUTION / gap))))

    def points(self, points: Floats) -> list[list[float]]:
        return list((points * [1, -1]).round(self._decimals).tolist())

    def pointer(self, line: Line, distance: float) -> list[list[float]]:
        """A point on a line, and one a little farther on, which gives the line's direction there."""
        return self.points(line.points_at(np.array([distance, distance + 1])))

    def spots(self, spots: Spots) -> list[list[float]]:
        """Each as its x, its y and its clearance."""
        clearances = spots.clearances.round(self._decimals).tolist()
        return [[*point, clearance] for point, clearance in zip(self.points(spots.points), clearances, strict=True)]

    def path(self, polylines: Iterable[Floats], *, closed: bool = False) -> str:
        """The data of an SVG path."""
        ending = "Z" if closed else ""
        return "".join("M" + " ".join(f"{x},{y}" for x, y in self.points(run)) + ending for run in polylines)

    def strands(self, strands: Sequence[Strand]) -> list[_Object]:
        """One path for each colour."""
        return [
            {"colour": colour, "rim": colours.rim_of(colour), "path": self.path(polylines)}
            for colour, polylines in by_colour(strands).items()
        ]


def _nodes(scene: Scene, encoder: _Encoder) -> list[_Object]:
    """A node's `reach` is how far its symbols extend from its point, which its name must keep clear of."""
    plan = scene.plan
    reach = [0.0] * scene.diagram.nodes
    if scene.strands is not None:
        for symbol in scene.strands.symbols:
            to_far_end = float(lengths_of(symbol.ends - plan.stations[symbol.node]).max())
            reach[symbol.node] = max(reach[symbol.node], round(to_far_end + symbol.radius, 2))
    landmark_of = {}
    if scene.is_overview:
        landmark_of = dict.fromkeys(scene.landmarks.of_zones, "zone") | dict.fromkeys(scene.landmarks.others, "other")

    nodes = []
    for node, point in enumerate(encoder.points(plan.stations)):
        station = page_stations.first_named(scene, node)
        zone = scene.zone_numbers[int(plan.station_zone[node])]
        members: _Object = {"station": station, "at": point, "zone": zone}
        if scene.node_names[node] != scene.positions.labels[station]:
            members["label"] = scene.node_names[node]
        is_junction = scene.diagram.is_junction(node) and not scene.is_overview
        optional = {"reach": reach[node], "junction": is_junction, "landmark": landmark_of.get(node)}
        nodes.append(members | _without_blanks(optional))
    return nodes


def _zones(scene: Scene, encoder: _Encoder) -> list[_Object]:
    spots = spots_by_zone(scene.plan.regions)
    with_station = set(scene.plan.station_zone.tolist())
    zones = []
    for zone, region in scene.plan.regions.items():
        rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(region)))
        members = {
            "number": scene.zone_numbers[zone],
            "fill": scene.fills[zone],
            "path": encoder.path(rings, closed=True),
            "spots": encoder.spots(spots[zone]),
            "hasStation": zone in with_station,
        }
        zones.append(members)
    return zones


def _line(scene: Scene, index: int, encoder: _Encoder) -> _Object:
    """A line's `decks` are its bridges, and `aloft` are the strands on them."""
    line = scene.plan.lines[index]
    aloft = [] if scene.strands is None else scene.strands.on_bridges(index, line)
    members = {
        "walk": line.is_walk,
        "width": round(2 * line.half_width, 2),
        "arrow": encoder.pointer(line, line.arrow) if line.one_way else None,
        "points": encoder.points(shapely.get_coordinates(line.path)),
        "cuts": encoder.points(line.points_at(line.cuts)) if line.boundaries else [],
        "zones": [scene.zone_numbers[zone] for zone in scene.plan.line_zones[index].tolist()],
        "decks": [encoder.points(line.between(*span)) for span in line.spans],
        "aloft": encoder.strands(aloft),
        "ticks": [encoder.pointer(line, distance) for distance in line.ticks] if line.spans else [],
    }
    return _without_blanks(members)


def _edges(scene: Scene) -> list[list[Any]]:
    """Each edge's tail, head, length and course. Lengths go as text: they can pass 2**53, and a tie must stay one."""
    network = scene.rounding.network
    columns = (network.tails.tolist(), network.heads.tolist(), network.ticks.tolist(), scene.diagram.courses)
    return [[tail, head, str(ticks), course] for tail, head, ticks, course in zip(*columns, strict=True)]


def _strands(strands: Strands, encoder: _Encoder) -> _Object:
    symbols = [
        [encoder.path([symbol.ends]), round(symbol.radius, 2), symbol.is_interchange] for symbol in strands.symbols
    ]
    return {"width": strands.width, "paths": encoder.strands(strands.everywhere), "symbols": symbols}


def _fares(scene: Scene) -> _Object | None:
    prices = scene.prices
    if prices is None:
        return None
    riders = [_rider(rider, scene.trips.highest_fare_count) for rider in prices.riders]
    return {"currency": prices.money.code, "decimals": prices.money.decimals, "riders": riders}


def _rider(rider: Prices, highest_count: int) -> _Object:
    """What one category pays, in the smallest coin: for each count that a trip has, and on top at some stations."""
    return {
        "category": rider.category,
        "byCount": [rider[count] for count in range(highest_count + 1)],
        "surcharges": {vertex: coins for vertex, coins in rider.surcharges.items() if coins},
    }
