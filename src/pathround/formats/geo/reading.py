"""The lines of a FeatureCollection as a network.

`geojson` reads a file here, and `layers` brings the features of a GeoPackage or a Shapefile. Two questions decide how:

- Do properties name each line's ends? `end_ids` judges that. If not, lines meet where they share a point.
- Does a property hold the weight? If not, the lines are measured, and can then be cut at junctions between their ends.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from pathround.formats.common import columns
from pathround.formats.common.decimals import Place, is_number_like, is_quantity
from pathround.formats.common.direction import Edges, make_edges, stated_ways
from pathround.formats.common.document import Document, document_fields, number_vertices
from pathround.formats.common.fields import Records, is_absent, keys_of, text_of
from pathround.formats.common.options import Options
from pathround.formats.common.text import quoted, to_utf8
from pathround.formats.common.weights import Weights, read_all, weigh_attributes
from pathround.formats.geo import geodesy
from pathround.formats.geo.end_ids import EndKeys, end_keys, judge_ids
from pathround.formats.geo.features import (
    LINEAR,
    Feature,
    Line,
    Properties,
    add_points,
    crs_of,
    kind_of,
    lines_of,
    name_of,
    parse,
    place_of,
    properties_of,
)
from pathround.formats.geo.geodesy import GEODESIC
from pathround.formats.geo.junctions import Junctions, retraced
from pathround.formats.tables.nodes import Nodes, Positions
from pathround.model.errors import InputError
from pathround.model.notes import Note
from pathround.model.numbers import counted

_FIRST_POINT = 0
_LAST_POINT = -1


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class GeoJSON(Document):
    """A network that was read from features, and keeps them all."""

    collection: dict[str, Any]
    lines: Sequence[Line]
    """These are what `edges` calls its rows."""
    edges: Edges
    measured: bool
    """Whether the weights come from the geometry, so that the output has to state them."""

    def place(self, edge: int) -> str:
        return place_of(self.lines[self.edges.rows[edge]].feature) + self._way_back_note(edge)

    def _row_records(self) -> Sequence[Mapping[Any, object]]:
        features = self.collection["features"]
        return [properties_of(features[line.feature]) for line in self.lines]


class _Selection(NamedTuple):
    """The features that are edges, and how they are to be read."""

    lines: list[Line]
    ends: EndKeys | None
    """The properties that name the lines' ends. Without them, lines are joined by their coordinates."""
    measured: bool
    point_features: list[Feature]
    warnings: list[str]


def read(data: bytes, options: Options) -> GeoJSON:
    text = to_utf8(data, options["encoding"])
    return GeoJSON(**network_of(parse(text.data), options, text.warnings), format="geojson")


def network_of(
    collection: dict[str, Any], options: Options, doubts: Sequence[str], *, is_planar: bool = False
) -> dict[str, Any]:
    """Return the fields of a `GeoJSON`, whose warnings start with the caller's `doubts`.

    Lines are measured on the Earth unless the collection `is_planar`.
    """
    properties = list(map(properties_of, collection["features"]))
    lines, ends, measured, point_features, warnings = _select(collection["features"], properties, options)
    crs = None if is_planar else crs_of(collection, lines)
    joining = Junctions(lines) if ends is None else ends
    if isinstance(joining, Junctions):
        warnings += joining.warnings()
        inner_junctions = joining.inner_junctions()
        if measured:
            lines = _cut(lines, inner_junctions)
        else:
            warnings += _about_uncut(inner_junctions)

    records = [properties[line.feature] for line in lines]
    fields = Records(records, lambda row: place_of(lines[row].feature))
    if measured:
        weights = _measure(lines, crs, is_planar, fields.place)
    else:
        weights = weigh_attributes(fields, options, "feature", both_ways=True)

    weighted_lines = [lines[row] for row in weights.rows.tolist()]
    end_names = [_end_names(line, properties[line.feature], joining) for line in weighted_lines]
    names, tails, heads = number_vertices(name for pair in end_names for name in pair)
    nodes = Nodes(_positions(weighted_lines, end_names), crs, {})
    add_points(point_features, nodes, ids_in_use=() if ends is None else set(names))
    paired = np.array(retraced(weighted_lines), bool) if ends is None else None
    edges = make_edges(weights, tails, heads, stated_ways(fields, weights, options), options, paired)
    if ends is not None:
        records = [{key: value for key, value in record.items() if key not in ends} for record in records]
    return dict(
        names=names,
        **document_fields(edges, {} if ends is None else ends._asdict(), *doubts, *warnings),
        **nodes._asdict(),
        records=[records[row] for row in edges.rows.tolist()],
        joined_by_name=ends is not None,
        paired=paired,
        collection=collection,
        lines=lines,
        edges=edges,
        measured=measured,
    )


def _select(features: Sequence[Feature], properties: Sequence[Properties], options: Options) -> _Selection:
    """Find the edges. A feature without a line is one too, if it has ids for its ends and a weight."""
    kinds = list(map(kind_of, features))
    linear = [index for index, kind in enumerate(kinds) if kind in LINEAR]
    shapeless = [index for index, kind in enumerate(kinds) if kind in (None, "GeometryCollection")]
    point_features = [feature for feature, kind in zip(features, kinds, strict=True) if kind == "Point"]
    lines = [line for index in linear for line in lines_of(index, features[index]["geometry"])]

    ends = end_keys([properties[index] for index in linear or shapeless], options)
    warnings: list[str] = []
    if ends is not None and options["source"] is None:
        are_ids, warnings = judge_ids(ends, lines, properties)
        if not are_ids:
            ends = None
    lineless_edges = [index for index in shapeless if _states_an_edge(properties[index], ends, options)]
    records = [properties[index] for index in linear + lineless_edges]
    if not records:
        raise InputError("there is no LineString or MultiLineString, so the network is empty")

    measured = options["weight"] == GEODESIC or (options["weight"] is None and not _have_weights(records))
    if ends is not None or not measured:  # One pair of ends, or one weight, cannot serve several lines.
        _refuse_broken_features(lines)
    if measured and lineless_edges:
        if not options["skip_missing"] or not lines:
            raise InputError(
                f"{place_of(lineless_edges[0])}: this edge has no line to measure, as the others are; "
                "name a property that all have with --weight, or leave it out with --skip-missing"
            )
        lineless_edges = []
    if ignored_count := len(features) - len(linear) - len(lineless_edges) - len(point_features):
        warnings.append(
            Note("rows-ignored", f"Ignored {counted(ignored_count, 'feature')} with neither a line nor a point.")
        )
    lines += [Line(index, points=[], written=[]) for index in lineless_edges]
    lines.sort(key=lambda line: line.feature)
    return _Selection(lines, ends, measured, point_features, warnings)


def _states_an_edge(record: Properties, ends: EndKeys | None, options: Options) -> bool:
    if ends is None or not ends.are_in(record):
        return False
    keys = [key for key, value in record.items() if not is_absent(value)]
    return bool(columns.matching(keys, options["weight"])) or any(map(columns.names_a_weight, keys))


def _have_weights(records: Sequence[Properties]) -> bool:
    """Exports carry all sorts of tags: a ferry's `duration`, or a `time` of survey, is not the network's weight."""
    for key in filter(columns.names_a_weight, keys_of(records)):
        if key == "weight":
            return True
        texts = [text_of(record.get(key)).strip() for record in records]
        if all(map(is_quantity, texts)) and columns.doubt_about(key) is None:
            return True
        if 2 * sum(map(is_number_like, texts)) >= len(texts):
            return True
    return False


def _refuse_broken_features(lines: Sequence[Line]) -> None:
    for earlier, later in pairwise(lines):
        if earlier.feature == later.feature:
            place = place_of(later.feature)
            raise InputError(f"{place}: its parts do not follow on from each other, so it is not one edge")


def _cut(lines: Sequence[Line], inner_junctions: Sequence[Sequence[int]]) -> list[Line]:
    parts = []
    for line, junctions in zip(lines, inner_junctions, strict=True):
        for first, last in pairwise([0, *junctions, len(line.points) - 1]):
            span = slice(first, last + 1)
            parts.append(Line(line.feature, line.points[span], line.written[span]))
    return parts


def _about_uncut(inner_junctions: Sequence[Sequence[int]]) -> list[str]:
    line_count = sum(map(bool, inner_junctions))
    if not line_count:
        return []
    warning = Note(
        "lines-not-joined",
        f"{counted(line_count, 'line meets', 'lines meet')} another between the ends, and cannot be joined there "
        f"without splitting a weight; --weight {GEODESIC} joins them.",
    )
    return [warning]


def _measure(lines: Sequence[Line], crs: str | None, is_planar: bool, place: Place) -> Weights:
    courses = [line.points for line in lines]
    if is_planar:
        name = "planar length"
        lengths = [f"{geodesy.planar_length(course):.6f}" for course in courses]
    else:
        name = "geodesic metres"
        lengths = geodesy.lengths(courses, crs)
    return Weights(name, read_all(lengths, place), np.arange(len(lines)))


def _end_names(line: Line, record: Properties, joining: Junctions | EndKeys) -> tuple[str, str]:
    """Return the vertices at a line's start and end, which are named by coordinates or by two properties."""
    if isinstance(joining, Junctions):
        return joining.name(line, _FIRST_POINT), joining.name(line, _LAST_POINT)
    for key in joining:
        if is_absent(record.get(key)):
            raise InputError(f"{place_of(line.feature)}: the end {quoted(key)} is missing")
    return name_of(record[joining.source]), name_of(record[joining.target])


def _positions(lines: Sequence[Line], end_names: Sequence[tuple[str, str]]) -> Positions:
    """Place each vertex where the first line to reach it ends. Going backwards lets that line have the last word."""
    positions: Positions = {}
    for line, (tail, head) in zip(reversed(lines), reversed(end_names), strict=True):
        if line.points:
            positions[head] = line.points[_LAST_POINT]
            positions[tail] = line.points[_FIRST_POINT]
    return positions
