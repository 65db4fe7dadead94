"""The map for a GIS: zones, edges and stations in the input's coordinates. `ZoneMap.save` calls `geojson`."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from pathround.maps.content.positions import unwrapped
from pathround.maps.plane import EXTENT, TOUCHING
from pathround.maps.scene import Scene
from pathround.model.arrays import Floats
from pathround.model.errors import LimitError

_LONGEST_SEGMENT = EXTENT / 200
"""What is straight in the projection is curved in degrees, so it is first broken into segments of this length."""
_LARGEST_JUMP = 90
"""A segment that spans so many degrees of longitude passes by a pole or round the globe."""

_Feature = dict[str, Any]


def geojson(scene: Scene) -> str:
    """The text of a FeatureCollection. The scene must be at true scale."""
    collection: dict[str, Any] = {"type": "FeatureCollection", "name": scene.title}
    crs = scene.positions.crs
    authority = None if crs is None or crs.is_geographic else crs.to_authority()
    if authority:
        # RFC 7946 dropped this member, but it is the only way to tell a GIS that the coordinates are projected.
        organisation, code = authority
        collection["crs"] = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:{organisation}::{code}"}}
    audit = scene.rounding.audit
    collection["pathround"] = {"unit": float(audit.unit), "mode": audit.mode, "error": float(audit.error)}

    if scene.positions.is_geographic:
        _check_outline(scene)
    points = _vertex_points(scene)
    names = [name if type(name) in (str, int) else str(name) for name in scene.rounding.data.names]
    collection["features"] = [*_zones(scene), *_edges(scene, names, points), *_stations(scene, names, points)]
    return json.dumps(collection, allow_nan=False, separators=(",", ":")) + "\n"


def _to_input(scene: Scene, points: Floats) -> Floats:
    """Points of the plan in the input's coordinates."""
    return scene.positions.unprojected(scene.frame.from_plane(points))


def _check_outline(scene: Scene) -> None:
    for ring in shapely.get_rings(shapely.get_parts(scene.plan.outline.segmentize(_LONGEST_SEGMENT))):
        longitudes = _to_input(scene, shapely.get_coordinates(ring))[:, 0]
        if not (np.abs(np.diff(longitudes)) < _LARGEST_JUMP).all():
            raise LimitError("the zones reach over a pole or round the globe, which GeoJSON's polygons cannot show")


def _vertex_points(scene: Scene) -> Floats:
    """The point of each vertex. One that the map has not moved has exactly the coordinates that were given."""
    node_of = scene.diagram.node_of
    # The stations of a node are a hair apart, so that the walks between them are valid lines.
    nudges = np.zeros((len(node_of), 2))
    for vertices in scene.diagram.members:
        if len(vertices) > 1:
            angles = np.arange(len(vertices)) * 2 * np.pi / len(vertices)
            nudges[vertices] = np.column_stack([np.cos(angles), np.sin(angles)]) * TOUCHING / 2
    points = _to_input(scene, scene.plan.stations[node_of] + nudges)

    given = scene.positions.given.copy()
    if scene.positions.is_geographic:
        given[:, 0] = unwrapped(given[:, 0], near=points[:, 0])
    in_place = ~scene.placement.moved[node_of] & ~nudges.any(axis=1)
    points[in_place] = given[in_place]
    return points


def _zones(scene: Scene) -> Iterator[_Feature]:
    for zone, region in scene.plan.regions.items():
        shape = region.normalize().segmentize(_LONGEST_SEGMENT) if scene.positions.is_geographic else region
        shape = shapely.transform(shape, lambda points: _to_input(scene, points))
        properties = {"kind": "zone", "zone": zone, "number": scene.zone_numbers[zone], "fill": scene.fills[zone]}
        yield _feature(shapely.orient_polygons(shape), properties)


def _edges(scene: Scene, names: list[Any], points: Floats) -> Iterator[_Feature]:
    data = scene.rounding.data
    for edge, (tail, head) in enumerate(zip(data.tails.tolist(), data.heads.tolist(), strict=True)):
        properties = {
            "kind": "edge",
            "source": names[tail],
            "target": names[head],
            "weight": float(data.weights[edge]),
            "rounded": int(scene.rounding.weights[edge]),
            "bridge": any(scene.plan.lines[step.line].spans for step in scene.diagram.courses[edge]),
        }
        if scene.routes.listed:
            routes = [scene.routes.listed[number] for number in scene.routes.of_edge[edge]]
            properties["routes"] = [route.name for route in routes]
            properties["colours"] = [route.colour for route in routes]
        path = np.vstack([points[tail], _inner_points(scene, edge), points[head]])
        yield _feature(shapely.LineString(path), properties)


def _inner_points(scene: Scene, edge: int) -> Floats:
    """The points of an edge's course between its two ends, in the input's coordinates."""
    runs = [np.empty((0, 2))]
    for step in scene.diagram.courses[edge]:
        path = scene.plan.lines[step.line].path
        if scene.positions.is_geographic:
            path = path.segmentize(_LONGEST_SEGMENT)
        runs.append(shapely.get_coordinates(path)[:: step.stride][1:])
    points = np.vstack(runs)[:-1]
    return _to_input(scene, points) if len(points) else points


def _stations(scene: Scene, names: list[Any], points: Floats) -> Iterator[_Feature]:
    zones = scene.plan.station_zone[scene.diagram.node_of].tolist()
    for name, label, point, zone in zip(names, scene.positions.labels, points, zones, strict=True):
        properties = {"kind": "station", "name": name, "label": label, "zone": zone, "number": scene.zone_numbers[zone]}
        yield _feature(shapely.Point(point), properties)


def _feature(shape: shapely.Geometry, properties: dict[str, Any]) -> _Feature:
    return {"type": "Feature", "properties": properties, "geometry": shape.__geo_interface__}
