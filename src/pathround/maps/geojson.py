"""The map for a GIS: zones, edges and stations in the input's coordinates."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from pathround.maps.colours import ZONES
from pathround.maps.geometry import EXTENT
from pathround.maps.sheet import Sheet
from pathround.model.arrays import Floats
from pathround.model.errors import LimitError


def geojson(sheet: Sheet) -> str:
    """A FeatureCollection. The sheet must be at true scale."""
    audit = sheet.rounding.audit
    members: dict[str, Any] = {"type": "FeatureCollection", "name": sheet.title}
    if (crs := sheet.positions.crs) is not None and not crs.is_geographic and (authority := crs.to_authority()):
        # RFC 7946 dropped this member, but it is the only way to tell a GIS that the coordinates are projected.
        members["crs"] = {"type": "name", "properties": {"name": "urn:ogc:def:crs:{}::{}".format(*authority)}}
    members["pathround"] = {"unit": float(audit.unit), "mode": audit.mode, "error": float(audit.error)}
    return json.dumps(members | {"features": list(_features(sheet))}, allow_nan=False, separators=(",", ":")) + "\n"


def _features(sheet: Sheet) -> Iterator[dict[str, Any]]:
    plan, data, positions = sheet.plan, sheet.rounding.data, sheet.positions
    centre, scale = sheet.frame
    geographic = positions.crs is not None and positions.crs.is_geographic

    def back(points: Floats) -> Floats:
        return positions.unprojected(points / scale + centre)

    def convert(shape: shapely.Geometry) -> shapely.Geometry:
        # What is straight in the projection is curved in degrees.
        return shapely.transform(shapely.segmentize(shape.normalize(), EXTENT / 200) if geographic else shape, back)

    if geographic:
        for ring in shapely.get_rings(shapely.get_parts(plan.outline.segmentize(EXTENT / 200))):
            if not (np.abs(np.diff(back(shapely.get_coordinates(ring))[:, 0])) < 90).all():
                raise LimitError("the zones reach over a pole or round the globe, which GeoJSON's polygons cannot show")

    stations = back(plan.stations)
    given = positions.given.copy()
    if geographic:
        given[:, 0] += 360 * np.round((stations[:, 0] - given[:, 0]) / 360)
    stations[~sheet.moved] = given[~sheet.moved]
    names = [name if type(name) in (str, int) else str(name) for name in data.names]

    for zone, region in plan.regions.items():
        shape = shapely.orient_polygons(convert(region))
        yield _feature(shape, kind="zone", zone=zone, fill=ZONES[sheet.colours[zone]])

    line_of = {edge: line for line in plan.lines for edge in line.edges}
    for edge, (tail, head) in enumerate(zip(data.tails.tolist(), data.heads.tolist(), strict=True)):
        line = line_of[edge]
        points = back(shapely.get_coordinates(shapely.segmentize(line.path, EXTENT / 200) if geographic else line.path))
        points[[0, -1]] = stations[[line.tail, line.head]]
        yield _feature(
            shapely.LineString(points if line.tail == tail else points[::-1]),
            kind="edge",
            source=names[tail],
            target=names[head],
            weight=float(data.weights[edge]),
            rounded=line.boundaries,
            bridge=bool(line.spans),
        )

    for name, label, point, zone in zip(names, positions.labels, stations, plan.station_zone.tolist(), strict=True):
        yield _feature(shapely.Point(point), kind="station", name=name, label=label, zone=zone)


def _feature(shape: shapely.Geometry, **properties: Any) -> dict[str, Any]:
    return {"type": "Feature", "properties": properties, "geometry": shape.__geo_interface__}
