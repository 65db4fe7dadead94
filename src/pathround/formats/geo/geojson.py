"""GeoJSON lines, joined by the ids of their ends or by the points that they share."""

import json
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from pathround.formats.common import columns, document
from pathround.formats.common.decimals import Numeral, is_number_like
from pathround.formats.common.document import WGS84, Document, is_absent, keys_of, text_of
from pathround.formats.common.options import ROUNDED, Options
from pathround.formats.common.text import quoted, to_utf8
from pathround.formats.geo import geodesy
from pathround.formats.geo.geodesy import Point
from pathround.formats.tables.export import Export, to_json
from pathround.formats.tables.nodes import Nodes, crs_name, is_geographic, point_of
from pathround.model.errors import InputError, LimitError, OptionError
from pathround.model.numbers import counted

GEODESIC = "geodesic"
_LABELS = ("label", "name", "station_label", "stop_name")
_MAX_DEPTH = 100


class _Line(NamedTuple):
    feature: int
    points: list[Point]
    written: list[Any]
    """The same points as the file has them, with every digit and any elevation."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class GeoJSON(Document):
    collection: dict[str, Any]
    lines: Sequence[_Line]
    measured: bool
    """Whether the weights come from the geometry, so that the output has to state them."""

    def place(self, edge: int) -> str:
        return _place(self.lines[edge].feature)


def _place(feature: int) -> str:
    return f"feature {feature + 1}"


def _parse(data: bytes) -> dict[str, Any]:
    try:
        parsed = json.loads(data, parse_float=Numeral, parse_int=Numeral, parse_constant=float)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: the JSON is broken ({error.msg})") from None
    except RecursionError:
        raise LimitError(f"the JSON is nested more than {_MAX_DEPTH} deep") from None
    level = [parsed] if isinstance(parsed, dict) else []
    for _ in range(_MAX_DEPTH):
        items = (item for outer in level for item in (outer.values() if type(outer) is dict else outer))
        level = [item for item in items if type(item) in (dict, list)]
    if level:
        raise LimitError(f"the JSON is nested more than {_MAX_DEPTH} deep")
    if isinstance(parsed, dict) and parsed.get("type") == "Feature":
        return {"type": "FeatureCollection", "features": [parsed]}
    if not isinstance(parsed, dict) or not isinstance(parsed.get("features"), list):
        raise InputError("this JSON is not a GeoJSON FeatureCollection")
    for at, feature in enumerate(parsed["features"]):
        parts = ("geometry", "properties")
        if not isinstance(feature, dict) or not all(isinstance(feature.get(part), dict | None) for part in parts):
            raise InputError(f"{_place(at)} is not an object with a geometry and properties")
    return parsed


def _point(written: object) -> Point | None:
    return point_of(*written[:2]) if isinstance(written, list) and len(written) >= 2 else None


def _lines(at: int, geometry: dict[str, Any]) -> Iterator[_Line]:
    """A feature's lines. The parts of a MultiLineString that continue each other make one."""
    parts = geometry.get("coordinates")
    parts = parts if geometry["type"] == "MultiLineString" and isinstance(parts, list) and parts else [parts]
    line = None
    for part in parts:
        points = [point for written in part if (point := _point(written))] if isinstance(part, list) else []
        if len(points) < 2 or len(points) < len(part):
            raise InputError(f"{_place(at)}: a line needs two or more points, each of two numbers")
        if line is not None and line.points[-1] == points[0]:
            line.points.extend(points[1:])
            line.written.extend(part[1:])
        else:
            line = _Line(at, points, list(part))
            yield line


def _end_keys(records: Sequence[dict[str, Any]], options: Options) -> tuple[str, str] | None:
    keys = keys_of(records)
    if (options["source"] is None) != (options["target"] is None):
        raise OptionError("give both --source and --target, or neither")
    if options["source"] is not None:
        source, target = (keys[columns.find(keys, options.get(end), "attribute")] for end in ("source", "target"))
        return source, target
    for a, b in columns.end_pairs(keys):
        # OpenStreetMap's `from` and `to` tags, on a few of the lines, are no ids.
        if 2 * sum(not is_absent(r.get(keys[a])) and not is_absent(r.get(keys[b])) for r in records) > len(records):
            return keys[a], keys[b]
    return None


def _has_weights(records: Sequence[dict[str, Any]]) -> bool:
    """Exports carry all sorts of tags: a ferry's `duration`, or a `time` of survey, is not the network's weight."""
    named = filter(columns.names_a_weight, keys_of(records))
    numeric = ([is_number_like(text_of(record.get(key)).strip()) for record in records] for key in named)
    return any(2 * sum(votes) >= len(votes) for votes in numeric) or any("weight" in record for record in records)


def _cuts(lines: Sequence[_Line]) -> list[list[int]]:
    """For each line, its inner points that it shares with a line."""
    steps = [[at for at, point in enumerate(line.points) if not at or point != line.points[at - 1]] for line in lines]
    visits = Counter(line.points[at] for line, own in zip(lines, steps, strict=True) for at in own)
    return [[at for at in own[1:-1] if visits[line.points[at]] > 1] for line, own in zip(lines, steps, strict=True)]


def read(data: bytes, options: Options) -> GeoJSON:
    text = to_utf8(data, options["encoding"])
    collection = _parse(text.data)
    features, warnings = collection["features"], list(text.warnings)
    properties = [feature.get("properties") or {} for feature in features]
    kinds = [(feature.get("geometry") or {}).get("type") for feature in features]
    linear = [at for at, kind in enumerate(kinds) if kind in ("LineString", "MultiLineString")]
    if not linear:
        raise InputError("there is no LineString or MultiLineString, so the network is empty")
    if others := len(kinds) - len(linear) - kinds.count("Point"):
        warnings.append(f"Ignored {counted(others, 'feature')} with neither a line nor a point.")
    lines = [line for at in linear for line in list(_lines(at, features[at]["geometry"]))]
    records = [properties[at] for at in linear]
    ends = _end_keys(records, options)
    measured = options["weight"] == GEODESIC or (options["weight"] is None and not _has_weights(records))
    if len(lines) > len(linear) and (ends or not measured):
        broken = next(a.feature for a, b in pairwise(lines) if a.feature == b.feature)
        raise InputError(f"{_place(broken)}: its parts do not follow on from each other, so it is not one edge")

    crs = _crs(collection, lines)
    cuts = [[] for _ in lines] if ends else _cuts(lines)
    if measured:
        spans = ((line, pairwise([0, *at, len(line.points) - 1])) for line, at in zip(lines, cuts, strict=True))
        lines = [_Line(ln.feature, ln.points[a : b + 1], ln.written[a : b + 1]) for ln, own in spans for a, b in own]
        lengths = geodesy.lengths([line.points for line in lines], crs)
        key, weights = "geodesic metres", document.read_all(lengths, lambda at: _place(lines[at].feature))
    else:
        if touched := sum(map(bool, cuts)):
            warnings.append(
                f"{counted(touched, 'line meets', 'lines meet')} another between the ends, and cannot be joined there "
                f"without splitting a weight; --weight {GEODESIC} joins them."
            )
        key, kept, weights, skipped = document.weigh(records, lambda at: _place(linear[at]), options, "feature")
        lines, warnings = [lines[at] for at in kept], [*warnings, *skipped]

    records = [properties[line.feature] for line in lines]
    tips = [line.points[side] for line in lines for side in (0, -1)]
    ids = _ids(lines, records, ends) if ends else [f"{x + 0.0!r} {y + 0.0!r}" for x, y in tips]
    names, tails, heads = document.number_vertices(ids)
    nodes = Nodes(dict(zip(reversed(ids), reversed(tips), strict=True)), crs, {})
    _add_points([features[at] for at, kind in enumerate(kinds) if kind == "Point"], nodes, by_id=ends is not None)
    return GeoJSON(
        names=names,
        tails=tails,
        heads=heads,
        weights=weights,
        directed=options["directed"] or all(record.get("directed") is True for record in records),
        **nodes._asdict(),
        columns=dict(zip(("source", "target"), ends or (), strict=False)) | {"weight": key},
        warnings=tuple(warnings),
        records=[{k: v for k, v in record.items() if k not in ends} for record in records] if ends else records,
        format="geojson",
        collection=collection,
        lines=lines,
        measured=measured,
    )


def _ids(lines: Sequence[_Line], records: Sequence[dict[str, Any]], keys: tuple[str, str]) -> list[str]:
    ids = []
    for line, record in zip(lines, records, strict=True):
        for key in keys:
            if is_absent(value := record.get(key)):
                raise InputError(f"{_place(line.feature)}: the end {quoted(key)} is missing")
            ids.append(text_of(value).strip())
    return ids


def _crs(collection: dict[str, Any], lines: Sequence[_Line]) -> str | None:
    """The standard says longitude and latitude, but GIS programs still write its older `crs` member."""
    member = collection.get("crs")
    stated = member.get("properties") if isinstance(member, dict) else None
    crs = crs_name(stated.get("name") if isinstance(stated, dict) else None) or WGS84
    return None if crs == WGS84 and not all(is_geographic(line.points) for line in lines) else crs


def _add_points(features: Sequence[dict[str, Any]], nodes: Nodes, *, by_id: bool) -> None:
    """A Point that has a vertex's id, or lies on it, gives it its place and its label."""
    lying: dict[Point, Hashable] = {point: name for name, point in nodes.positions.items()}
    for feature in features:
        own = feature.get("properties") or {}
        if (point := _point(feature["geometry"].get("coordinates"))) is None:
            continue
        ids = (text_of(value) for value in (own.get("id"), feature.get("id"), own.get("osmid"), own.get("name")))
        name = next((id for id in ids if by_id and id in nodes.positions), lying.get(point))
        if name is not None:
            nodes.positions[name] = point
            if label := next((own[key] for key in _LABELS if isinstance(own.get(key), str)), None):
                nodes.labels[name] = str(label)


def check_output(export: Export) -> None:
    if not isinstance(export.dataset, GeoJSON):
        _vertex_points(export)


def write(export: Export) -> bytes:
    data = export.dataset
    collection = _update(data, export) if isinstance(data, GeoJSON) else _compose(export)
    head = to_json({key: value for key, value in collection.items() if key != "features"} | {"features": []})
    features = ",\n".join(map(to_json, collection["features"]))
    return f"{head.removesuffix(']}')}\n{features}\n]}}\n".encode(errors="backslashreplace")


def _update(original: GeoJSON, export: Export) -> dict[str, Any]:
    edges_of: dict[int, list[int]] = {}
    for edge, line in enumerate(original.lines):
        edges_of.setdefault(line.feature, []).append(edge)
    features = []
    for at, feature in enumerate(original.collection["features"]):
        edges = edges_of.get(at, [])
        if not edges:
            features.append(feature)
        for edge in edges:
            own = {k: v for k, v in (feature.get("properties") or {}).items() if not columns.is_rounded(k)}
            if original.measured:
                own = {f"old_{key}" if key.lower() == "weight" else key: value for key, value in own.items()}
                own["weight"] = export.weights[edge]
            piece = feature | {"properties": own | {ROUNDED: export.rounded[edge]}}
            if len(edges) > 1:
                piece["geometry"] = {"type": "LineString", "coordinates": original.lines[edge].written}
                piece.pop("bbox", None)
            features.append(piece)
    return original.collection | {"features": features}


def _vertex_points(export: Export) -> dict[int, Point]:
    data = export.dataset
    for vertex in {end for pair in export.ends for end in pair}:
        if data.names[vertex] not in data.positions:
            raise InputError(f"GeoJSON needs coordinates, and {quoted(data.names[vertex])} has none; write a table")
    placed = {at: data.positions[name] for at, name in enumerate(data.names) if name in data.positions}
    return dict(zip(placed, geodesy.to_lon_lat(list(placed.values()), data.crs), strict=True))


def _compose(export: Export) -> dict[str, Any]:
    def feature(kind: str, coordinates: object, properties: dict[str, object]) -> dict[str, object]:
        return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}

    data, points, attributes = export.dataset, _vertex_points(export), export.attributes()
    features = []
    for edge, (tail, head) in enumerate(export.ends):
        own: dict[str, object] = {"source": export.names[tail], "target": export.names[head]}
        own |= {name: values[edge] for name, values in attributes.items()}
        features.append(
            feature("LineString", [points[tail], points[head]], own | ({"directed": True} if data.directed else {}))
        )
    for vertex, point in points.items():
        label = data.labels.get(data.names[vertex])
        features.append(feature("Point", point, {"id": export.names[vertex]} | ({"name": label} if label else {})))
    return {"type": "FeatureCollection", "features": features}
