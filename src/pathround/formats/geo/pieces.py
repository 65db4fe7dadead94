"""The features of the output, for a network that was read from features.

Most are the input's own, with the integers added. But a line that was measured was also cut at its junctions, and each
of its parts is an edge with an integer of its own, so it comes back as several features. The writers of all three
formats work from this one list.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from pathround.formats.common.fields import keys_of
from pathround.formats.common.options import ROUNDED
from pathround.formats.geo.features import Line
from pathround.formats.geo.geodesy import canonical
from pathround.formats.geo.reading import GeoJSON
from pathround.formats.tables.export import Export

Geometry = dict[str, object]
"""This is in the form of GeoJSON."""


class Piece(NamedTuple):
    """A feature of the output."""

    feature: int
    """The feature of the input that it comes from."""
    rank: int
    """Its position among the pieces of that feature. All but the first need a new id."""
    geometry: Geometry | None
    """This is None if the feature is whole."""
    added: dict[str, object] | None
    """The integers, and any measured weight. This is None if the feature is no line of the network."""

    def added_value(self, title: str) -> object:
        return None if self.added is None else self.added.get(title)


def pieces_of(original: GeoJSON, export: Export) -> list[Piece]:
    """Return the features of the output, in the order of the input."""
    added = _added_to_lines(original, export)
    lines_by_feature: dict[int, list[int]] = {}
    for index, line in enumerate(original.lines):
        lines_by_feature.setdefault(line.feature, []).append(index)
    pieces = []
    for feature in range(len(original.collection["features"])):
        indices = lines_by_feature.get(feature, [])
        if not indices:
            pieces.append(Piece(feature, rank=0, geometry=None, added=None))
        for rank, index in enumerate(indices):
            geometry = _geometry_of(original.lines[index]) if len(indices) > 1 else None
            pieces.append(Piece(feature, rank, geometry, added[index]))
    return pieces


def added_titles(pieces: Sequence[Piece]) -> list[str]:
    """Return the names of the fields that the output gains."""
    return keys_of(piece.added for piece in pieces if piece.added)


def line_geometry(parts: Sequence[Sequence[object]]) -> Geometry:
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}


def _added_to_lines(original: GeoJSON, export: Export) -> list[dict[str, object]]:
    added: list[dict[str, object]] = [{} for _ in original.lines]
    if original.measured:
        for index, weight in zip(original.edges.rows.tolist(), export.weights, strict=True):
            added[index]["weight"] = weight
    integers = original.edges.spread(export.integers, len(original.lines))
    for index, properties in enumerate(added):
        if integers[ROUNDED][index] is not None:
            properties.update({title: values[index] for title, values in integers.items()})
    return added


def _geometry_of(line: Line) -> Geometry:
    """A line is parted again where it leaps from one side of the antimeridian to the other."""
    leaps = [
        index
        for index, (before, after) in enumerate(pairwise(line.points), 1)
        if before != after and canonical(before) == canonical(after)
    ]
    parts = [line.written[start:end] for start, end in pairwise([0, *leaps, len(line.points)]) if end - start > 1]
    return line_geometry(parts or [line.written])
