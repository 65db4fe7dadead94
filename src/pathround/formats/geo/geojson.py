"""The format geojson. A file comes back with all its features; any other network gets straight lines."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from pathround.formats.common import columns
from pathround.formats.common.fields import text_of
from pathround.formats.common.json_text import to_json
from pathround.formats.common.text import quoted
from pathround.formats.geo import geodesy
from pathround.formats.geo.features import Feature, Line
from pathround.formats.geo.geodesy import Point
from pathround.formats.geo.reading import GeoJSON, read
from pathround.formats.tables.export import Export
from pathround.model.errors import InputError

__all__ = ["check_output", "read", "write"]


def check_output(export: Export) -> None:
    if not isinstance(export.dataset, GeoJSON):
        _vertex_points(export)


def write(export: Export) -> bytes:
    collection = collection_of(export)
    if isinstance(data := export.dataset, GeoJSON) and data.format != "geojson" and data.crs is not None:
        collection = _on_globe(collection, data.crs)
    head = to_json({key: value for key, value in collection.items() if key != "features"} | {"features": []})
    features = ",\n".join(map(to_json, collection["features"]))
    return f"{head.removesuffix(']}')}\n{features}\n]}}\n".encode(errors="backslashreplace")


def collection_of(export: Export) -> dict[str, Any]:
    return _update(export.dataset, export) if isinstance(export.dataset, GeoJSON) else _compose(export)


class Piece(NamedTuple):
    """A feature of the output."""

    feature: int
    rank: int
    """Among the pieces of that feature of the input."""
    geometry: dict[str, object] | None
    """None if the feature is whole."""
    added: dict[str, object] | None
    """None if it is no line of the network."""


def pieces_of(original: GeoJSON, export: Export) -> Iterator[Piece]:
    lines, added = original.lines, original.edges.spread(export.rounded, len(original.lines))
    lengths = dict(zip(original.edges.rows.tolist(), export.weights, strict=True)) if original.measured else {}
    rows_of: dict[int, list[int]] = {}
    for row, line in enumerate(lines):
        rows_of.setdefault(line.feature, []).append(row)
    for at in range(len(original.collection["features"])):
        if at not in rows_of:
            yield Piece(at, 0, None, None)
        for rank, row in enumerate(rows := rows_of.get(at, [])):
            own: dict[str, object] = {"weight": lengths[row]} if original.measured else {}
            own |= {title: values[row] for title, values in added.items() if values[row] is not None}
            yield Piece(at, rank, _geometry(_parts(lines[row])) if len(rows) > 1 else None, own)


def _update(original: GeoJSON, export: Export) -> dict[str, Any]:
    features, ids = [], _Ids(original.collection["features"])
    for at, rank, geometry, added in pieces_of(original, export):
        features.append(piece := dict(feature := original.collection["features"][at]))
        if added is not None:
            piece["properties"] = columns.carried_over(feature.get("properties") or {}, original.measured) | added
        if geometry is not None:
            piece["geometry"] = geometry
            piece.pop("bbox", None)
        if rank and feature.get("id") is not None:
            piece["id"] = ids.after(feature["id"], rank)
    return original.collection | {"features": features}


def _on_globe(collection: dict[str, Any], crs: str) -> dict[str, Any]:
    """A layer's features in longitude and latitude."""
    points: list[list[float]] = []

    def copied(part: Any) -> Any:
        if isinstance(part, dict):
            return {
                key: copied(value) if key in ("coordinates", "geometries") else value for key, value in part.items()
            }
        if part and isinstance(part[0], float):
            points.append(list(part))
            return points[-1]
        return part and list(map(copied, part))

    features = [feature | {"geometry": copied(feature["geometry"])} for feature in collection["features"]]
    for point, moved in zip(points, geodesy.to_lon_lat([(x, y) for x, y, *_ in points], crs), strict=True):
        point[:2] = moved
    return {"type": "FeatureCollection", "features": features}


class _Ids:
    """New ids for the pieces of a feature. Programs such as GDAL want all ids to be of one type."""

    def __init__(self, features: Sequence[Feature]) -> None:
        ids = [feature["id"] for feature in features if feature.get("id") is not None]
        self._taken, self._numbers = set(map(text_of, ids)), None
        if all(type(id) is not str and re.fullmatch("-?[0-9]{1,18}", text_of(id)) for id in ids):
            self._numbers = itertools.count(max(map(int, ids), default=0) + 1)

    def after(self, id: object, rank: int) -> object:
        if self._numbers is not None:
            return next(self._numbers)
        fresh = next(text for count in itertools.count(rank + 1) if (text := f"{id}#{count}") not in self._taken)
        self._taken.add(fresh)
        return fresh


def _parts(line: Line) -> Iterator[list[Any]]:
    """Cut again where the line leaps from one side of the antimeridian to the other."""
    steps = enumerate(itertools.pairwise(line.points), 1)
    leaps = [at for at, (a, b) in steps if a != b and geodesy.spot(a) == geodesy.spot(b)]
    spans = list(itertools.pairwise([0, *leaps, len(line.points)]))
    return (line.written[a:b] for a, b in [span for span in spans if span[1] - span[0] > 1] or [(0, len(line.points))])


def _geometry(parts: Iterable[Sequence[object]]) -> dict[str, object]:
    first, *others = parts
    return {"type": "MultiLineString" if others else "LineString", "coordinates": [first, *others] if others else first}


def _vertex_points(export: Export) -> dict[int, Point]:
    data = export.dataset
    for vertex in {end for pair in export.ends for end in pair}:
        if data.names[vertex] not in data.positions:
            raise InputError(f"GeoJSON needs coordinates, and {quoted(data.names[vertex])} has none; write a table")
    placed = {at: data.positions[name] for at, name in enumerate(data.names) if name in data.positions}
    return dict(zip(placed, geodesy.to_lon_lat(list(placed.values()), data.crs), strict=True))


def _compose(export: Export) -> dict[str, Any]:
    def feature(geometry: dict[str, object], properties: dict[str, object]) -> dict[str, object]:
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    data, points, attributes = export.dataset, _vertex_points(export), export.attributes()
    features, direction = [], export.direction(attributes)
    for edge, (tail, head) in enumerate(export.ends):
        own: dict[str, object] = {"source": export.names[tail], "target": export.names[head]}
        own |= {name: values[edge] for name, values in attributes.items()}
        features.append(feature(_geometry(geodesy.short_way(points[tail], points[head])), {**own, **direction}))
    for vertex, point in points.items():
        own = {"id": export.names[vertex]} | ({"name": label} if (label := data.labels.get(data.names[vertex])) else {})
        features.append(feature({"type": "Point", "coordinates": point}, own))
    return {"type": "FeatureCollection", "features": features}
