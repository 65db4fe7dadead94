"""GeoJSON lines as a network."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from pathround.formats.common import columns
from pathround.formats.common.decimals import is_number_like, is_quantity
from pathround.formats.common.direction import Edges, lay_out, stated_ways
from pathround.formats.common.document import Document, members, number_vertices
from pathround.formats.common.fields import Records, is_absent, keys_of, text_of
from pathround.formats.common.options import Options
from pathround.formats.common.text import quoted, to_utf8
from pathround.formats.common.weights import Weights, read_all, weigh_attributes
from pathround.formats.geo import geodesy
from pathround.formats.geo.features import LINEAR, Line, add_points, crs_of, kind_of, lines_of, name_of, parse, place_of
from pathround.formats.geo.geodesy import GEODESIC
from pathround.formats.geo.junctions import Ends, Junctions, Record, end_keys, has_both, judge_ids, retraced
from pathround.formats.tables.nodes import Nodes
from pathround.model.errors import InputError
from pathround.model.numbers import counted


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class GeoJSON(Document):
    collection: dict[str, Any]
    lines: Sequence[Line]
    """The rows of `edges`."""
    edges: Edges
    measured: bool
    """Whether the weights come from the geometry, so that the output has to state them."""

    def place(self, edge: int) -> str:
        return place_of(self.lines[self.edges.rows[edge]].feature) + self._way(edge)


def read(data: bytes, options: Options) -> GeoJSON:
    text = to_utf8(data, options["encoding"])
    return GeoJSON(**network_of(parse(text.data), options, text.warnings), format="geojson")


def network_of(
    collection: dict[str, Any], options: Options, doubts: Sequence[str], *, is_planar: bool = False
) -> dict[str, Any]:
    """The fields of a `GeoJSON`. Lines are measured on the Earth unless the collection `is_planar`."""
    features = collection["features"]
    properties, kinds = [feature.get("properties") or {} for feature in features], list(map(kind_of, features))
    lines, ends, measured, warnings = _lines(features, properties, kinds, options)
    crs, junctions = None if is_planar else crs_of(collection, lines), Junctions([] if ends else lines)
    cuts = [[] for _ in lines] if ends else junctions.cuts(lines)
    warnings += junctions.warnings(lines)
    if measured:
        spans = ((line, pairwise([0, *at, len(line.points) - 1])) for line, at in zip(lines, cuts, strict=True))
        lines = [Line(ln.feature, ln.points[a : b + 1], ln.written[a : b + 1]) for ln, own in spans for a, b in own]
    elif touched := sum(map(bool, cuts)):
        warnings.append(
            f"{counted(touched, 'line meets', 'lines meet')} another between the ends, and cannot be joined there "
            f"without splitting a weight; --weight {GEODESIC} joins them."
        )
    records = [properties[line.feature] for line in lines]
    fields = Records(records, lambda at: place_of(lines[at].feature))
    if measured:
        courses = [line.points for line in lines]
        flat = (f"{geodesy.planar_length(course):.6f}" for course in courses)
        lengths = read_all(flat if is_planar else geodesy.lengths(courses, crs), fields.place)
        weights = Weights("planar length" if is_planar else "geodesic metres", lengths, np.arange(len(lines)))
    else:
        weights = weigh_attributes(fields, options, "feature", both_ways=True)

    kept = [lines[at] for at in weights.rows.tolist()]
    tips = [(line, side) for line in kept for side in (0, -1)]
    ids = [_id(line, properties, ends[side]) if ends else junctions.name(line, side) for line, side in tips]
    names, tails, heads = number_vertices(ids)
    last_first = zip(reversed(ids), reversed(tips), strict=True)
    nodes = Nodes({id: line.points[side] for id, (line, side) in last_first if line.points}, crs, {})
    add_points([features[at] for at, kind in enumerate(kinds) if kind == "Point"], nodes, set(names) if ends else ())
    paired = None if ends else np.array(retraced(kept), bool)
    edges = lay_out(weights, tails, heads, stated_ways(fields, weights, options), options, paired)
    records = [{key: value for key, value in own.items() if key not in ends} for own in records] if ends else records
    return dict(
        names=names,
        **members(edges, dict(zip(("source", "target"), ends or (), strict=False)), *doubts, *warnings),
        **nodes._asdict(),
        records=[records[at] for at in edges.rows.tolist()],
        joined_by_name=ends is not None,
        paired=paired,
        collection=collection,
        lines=lines,
        edges=edges,
        measured=measured,
    )


def _lines(
    features: Sequence[dict[str, Any]], properties: Sequence[Record], kinds: Sequence[object], options: Options
) -> tuple[list[Line], Ends | None, bool, list[str]]:
    """The lines, the properties that name their ends, whether they are to be measured, and warnings."""
    linear = [at for at, kind in enumerate(kinds) if kind in LINEAR]
    shapeless = [at for at, kind in enumerate(kinds) if kind in (None, "GeometryCollection")]
    lines = [line for at in linear for line in list(lines_of(at, features[at]["geometry"]))]
    ends, warnings = end_keys([properties[at] for at in linear or shapeless], options), list[str]()
    if ends and options["source"] is None:
        are_ids, warnings = judge_ids(ends, lines, properties)
        ends = ends if are_ids else None
    bare = [at for at in shapeless if ends and has_both(properties[at], ends) and _has_weight(properties[at], options)]
    records = [properties[at] for at in linear + bare]
    if not records:
        raise InputError("there is no LineString or MultiLineString, so the network is empty")
    measured = options["weight"] == GEODESIC or (options["weight"] is None and not _have_weights(records))
    if len(lines) > len(linear) and (ends or not measured):
        broken = next(a.feature for a, b in pairwise(lines) if a.feature == b.feature)
        raise InputError(f"{place_of(broken)}: its parts do not follow on from each other, so it is not one edge")
    if measured and bare:
        if not options["skip_missing"] or not lines:
            raise InputError(
                f"{place_of(bare[0])}: this edge has no line to measure, as the others are; "
                "name a property that all have with --weight, or leave it out with --skip-missing"
            )
        bare = []
    if others := len(kinds) - len(linear) - len(bare) - kinds.count("Point"):
        warnings.append(f"Ignored {counted(others, 'feature')} with neither a line nor a point.")
    return sorted(lines + [Line(at, [], []) for at in bare], key=lambda line: line.feature), ends, measured, warnings


def _has_weight(record: Record, options: Options) -> bool:
    filled = [key for key, value in record.items() if not is_absent(value)]
    return bool(columns.matching(filled, options["weight"])) or any(map(columns.names_a_weight, filled))


def _have_weights(records: Sequence[Record]) -> bool:
    """Exports carry all sorts of tags: a ferry's `duration`, or a `time` of survey, is not the network's weight."""
    for key in filter(columns.names_a_weight, keys_of(records)):
        texts = [text_of(record.get(key)).strip() for record in records]
        is_timed = all(map(is_quantity, texts)) and columns.doubt_about(key) is None
        if key == "weight" or is_timed or 2 * sum(map(is_number_like, texts)) >= len(texts):
            return True
    return False


def _id(line: Line, properties: Sequence[Record], key: str) -> str:
    if is_absent(value := properties[line.feature].get(key)):
        raise InputError(f"{place_of(line.feature)}: the end {quoted(key)} is missing")
    return name_of(value)
