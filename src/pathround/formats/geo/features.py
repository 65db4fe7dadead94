"""What a GeoJSON file holds: its features, their lines and points, and its coordinate system."""

from collections.abc import Container, Hashable, Iterator, Sequence
from typing import Any, NamedTuple

from pathround.formats.common.document import WGS84
from pathround.formats.common.fields import id_of, text_of
from pathround.formats.common.json_text import parse_json
from pathround.formats.geo.geodesy import Point, spot
from pathround.formats.tables.nodes import Nodes, crs_name, is_geographic, point_of
from pathround.model.errors import InputError

Feature = dict[str, Any]

LINEAR = ("LineString", "MultiLineString")
_LABELS = ("label", "name", "station_label", "stop_name")


class Line(NamedTuple):
    feature: int
    points: list[Point]
    """Empty for an edge without geometry."""
    written: list[Any]
    """The same points as the file has them, with every digit and any altitude."""


def place_of(feature: int) -> str:
    return f"feature {feature + 1}"


def parse(data: bytes) -> dict[str, Any]:
    parsed = parse_json(data)
    if isinstance(parsed, dict) and parsed.get("type") == "Feature":
        return {"type": "FeatureCollection", "features": [parsed]}
    if not isinstance(parsed, dict) or not isinstance(parsed.get("features"), list):
        raise InputError("this JSON is not a GeoJSON FeatureCollection")
    for at, feature in enumerate(parsed["features"]):
        parts = ("geometry", "properties")
        if not isinstance(feature, dict) or not all(isinstance(feature.get(part), dict | None) for part in parts):
            raise InputError(f"{place_of(at)} is not an object with a geometry and properties")
    return parsed


def kind_of(feature: Feature) -> object:
    """The type of its geometry; None if that is null or empty."""
    geometry = feature.get("geometry") or {}
    return None if geometry.get("coordinates") == [] else geometry.get("type")


def _point(written: object) -> Point | None:
    return point_of(*written[:2]) if isinstance(written, list) and len(written) >= 2 else None


def lines_of(at: int, geometry: dict[str, Any]) -> Iterator[Line]:
    """The parts of a MultiLineString that continue each other make one line, across the antimeridian too."""
    parts = geometry.get("coordinates")
    parts = parts if geometry["type"] == "MultiLineString" and isinstance(parts, list) else [parts]
    line = None
    for part in parts:
        points = [point for written in part if (point := _point(written))] if isinstance(part, list) else []
        if len(points) < 2 or len(points) < len(part):
            raise InputError(f"{place_of(at)}: a line needs two or more points, each of two numbers")
        if line is not None and spot(line.points[-1]) == spot(points[0]):
            repeated = line.points[-1] == points[0]
            line.points.extend(points[repeated:])
            line.written.extend(part[repeated:])
        else:
            line = Line(at, points, list(part))
            yield line


def name_of(value: object) -> str:
    return text_of(id_of(value)).strip()


def crs_of(collection: dict[str, Any], lines: Sequence[Line]) -> str | None:
    """The standard says longitude and latitude, but GIS programs still write its older `crs` member."""
    member = collection.get("crs")
    stated = member.get("properties") if isinstance(member, dict) else None
    crs = crs_name(stated.get("name") if isinstance(stated, dict) else None) or WGS84
    return None if crs == WGS84 and not all(is_geographic(line.points) for line in lines) else crs


def add_points(features: Sequence[Feature], nodes: Nodes, ids_in_use: Container[Hashable]) -> None:
    """A Point that has a vertex's id, or lies on it, gives it its place and its label."""
    lying: dict[Point, Hashable] = {spot(point): name for name, point in nodes.positions.items()}
    for feature in features:
        own = feature.get("properties") or {}
        if (point := _point(feature["geometry"].get("coordinates"))) is None:
            continue
        ids = map(name_of, (own.get("id"), feature.get("id"), own.get("osmid"), own.get("name")))
        name = next((id for id in ids if id in ids_in_use), lying.get(spot(point)))
        if name is not None:
            nodes.positions[name] = point
            if label := next((own[key] for key in _LABELS if isinstance(own.get(key), str)), None):
                nodes.labels[name] = str(label)
