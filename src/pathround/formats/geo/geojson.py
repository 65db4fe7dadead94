"""The format geojson. A file comes back with all its features, and any other network gets straight lines.

The registry calls `read`, which is that of `reading`, and `check_output` and `write`. `layer_writing` borrows
`collection_of` for a network that was not read from a layer.
"""

import itertools
import re
from collections.abc import Sequence
from typing import Any

from pathround.formats.common.columns import output_titles
from pathround.formats.common.fields import keys_of, text_of
from pathround.formats.common.json_text import to_json
from pathround.formats.common.text import quoted
from pathround.formats.geo import geodesy
from pathround.formats.geo.features import Feature, properties_of
from pathround.formats.geo.geodesy import Point
from pathround.formats.geo.pieces import Geometry, line_geometry, pieces_of
from pathround.formats.geo.reading import GeoJSON, read
from pathround.formats.tables.export import Export
from pathround.model.errors import InputError

__all__ = ["check_output", "read", "write"]

_INTEGER_ID = re.compile("-?[0-9]{1,18}")


def check_output(export: Export) -> None:
    if not isinstance(export.dataset, GeoJSON):
        _vertex_points(export)


def write(export: Export) -> bytes:
    """Write the collection's other members first, and then one feature on each line."""
    data = export.dataset
    collection = collection_of(export)
    is_from_layer = isinstance(data, GeoJSON) and data.format != "geojson"
    if is_from_layer and data.crs is not None:
        collection = _in_lon_lat(collection, data.crs)
    other_members = {key: value for key, value in collection.items() if key != "features"}
    opening = to_json(other_members | {"features": []}).removesuffix("]}")
    features = ",\n".join(map(to_json, collection["features"]))
    return f"{opening}\n{features}\n]}}\n".encode(errors="backslashreplace")


def collection_of(export: Export) -> dict[str, Any]:
    """Return a rounded network as a FeatureCollection. Features that were read keep their coordinates."""
    if isinstance(export.dataset, GeoJSON):
        return _updated(export.dataset, export)
    return _composed(export)


def _updated(original: GeoJSON, export: Export) -> dict[str, Any]:
    originals = original.collection["features"]
    ids = _FreshIds(originals)
    titles = output_titles(keys_of(map(properties_of, originals)), original.is_outdated, original.measured)
    features = []
    for piece in pieces_of(original, export):
        feature = dict(originals[piece.feature])
        if piece.added is not None:
            kept = {titles[key]: value for key, value in properties_of(feature).items() if key in titles}
            feature["properties"] = kept | piece.added
        if piece.geometry is not None:
            feature["geometry"] = piece.geometry
            feature.pop("bbox", None)
        if piece.rank > 0 and feature.get("id") is not None:
            feature["id"] = ids.for_piece(feature["id"], piece.rank)
        features.append(feature)
    return original.collection | {"features": features}


class _FreshIds:
    """New ids for the pieces of a feature. Programs such as GDAL want all ids to be of one type."""

    def __init__(self, features: Sequence[Feature]) -> None:
        ids = [feature["id"] for feature in features if feature.get("id") is not None]
        self._taken = set(map(text_of, ids))
        # The parser keeps a number as its text, in a subclass of `str`.
        are_integers = all(type(value) is not str and _INTEGER_ID.fullmatch(text_of(value)) for value in ids)
        self._numbers = itertools.count(max(map(int, ids), default=0) + 1) if are_integers else None

    def for_piece(self, original_id: object, rank: int) -> object:
        """Return the next free integer or, among other ids, one such as "a#2" for the second piece of "a"."""
        if self._numbers is not None:
            return next(self._numbers)
        number = rank + 1
        while f"{original_id}#{number}" in self._taken:
            number += 1
        fresh = f"{original_id}#{number}"
        self._taken.add(fresh)
        return fresh


def _in_lon_lat(collection: dict[str, Any], crs: str) -> dict[str, Any]:
    """Return a copy of a layer's features in longitude and latitude. All points are converted in one call."""
    points: list[list[float]] = []
    features = [feature | {"geometry": _copied(feature["geometry"], points)} for feature in collection["features"]]
    converted = geodesy.to_lon_lat([(x, y) for x, y, *_ in points], crs)
    for point, lon_lat in zip(points, converted, strict=True):
        point[:2] = lon_lat
    return {"type": "FeatureCollection", "features": features}


def _copied(part: Any, points: list[list[float]]) -> Any:
    """Copy a geometry or some level of its coordinates, and add each point of the copy to `points`."""
    if isinstance(part, dict):
        nested = {key: _copied(part[key], points) for key in part if key in ("coordinates", "geometries")}
        return part | nested
    if not part:
        return part
    if isinstance(part[0], float):
        point = list(part)
        points.append(point)
        return point
    return [_copied(item, points) for item in part]


def _composed(export: Export) -> dict[str, Any]:
    """Make a straight line of each edge, and a Point of each vertex."""
    data = export.dataset
    points = _vertex_points(export)
    attributes = export.attributes()
    direction = export.direction(attributes)
    features = []
    for edge, (tail, head) in enumerate(export.ends):
        ends = {"source": export.names[tail], "target": export.names[head]}
        values = {title: column[edge] for title, column in attributes.items()}
        geometry = line_geometry(geodesy.short_way(points[tail], points[head]))
        features.append(_feature(geometry, {**ends, **values, **direction}))
    for vertex, point in points.items():
        properties: dict[str, object] = {"id": export.names[vertex]}
        if label := data.labels.get(data.names[vertex]):
            properties["name"] = label
        features.append(_feature({"type": "Point", "coordinates": point}, properties))
    return {"type": "FeatureCollection", "features": features}


def _feature(geometry: Geometry, properties: dict[str, object]) -> Feature:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _vertex_points(export: Export) -> dict[int, Point]:
    """Return the longitude and latitude of each vertex that has a position. Raise if an edge's end has none."""
    data = export.dataset
    for vertex in {end for ends in export.ends for end in ends}:
        if data.names[vertex] not in data.positions:
            raise InputError(f"GeoJSON needs coordinates, and {quoted(data.names[vertex])} has none; write a table")
    positions = {vertex: data.positions[name] for vertex, name in enumerate(data.names) if name in data.positions}
    return dict(zip(positions, geodesy.to_lon_lat(list(positions.values()), data.crs), strict=True))
