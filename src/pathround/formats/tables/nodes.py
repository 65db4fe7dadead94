"""Coordinates and labels of vertices, from tables and from attributes."""

import math
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from pathround.formats.common import columns
from pathround.formats.common.cells import trimmed
from pathround.formats.common.decimals import is_missing
from pathround.formats.common.document import WGS84
from pathround.formats.common.text import listed, quoted
from pathround.formats.tables.table import Table
from pathround.model.arrays import Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError

Positions = dict[Hashable, tuple[float, float]]

_GEOGRAPHIC = ({"lon", "lng", "long", "longitude"}, {"lat", "latitude"})
_PLANAR = ({"x", "easting"}, {"y", "northing"})
_NAME_WORDS = ("id", "node", "vertex", "osmid", "name", "station", "stop", "city", "label")


class Nodes(NamedTuple):
    positions: Positions
    """x or longitude first."""
    crs: str | None
    labels: dict[Hashable, str]


def axes_in(header: Sequence[object], prefix: str | None = None) -> tuple[int, int, str | None] | None:
    parts = [set(columns.words(title)) for title in header]
    for axes, crs in ((_GEOGRAPHIC, WGS84), (_PLANAR, None)):
        xs, ys = ([at for at, own in enumerate(parts) if own & axis and prefix in (None, *own)] for axis in axes)
        if xs and ys and xs[0] != ys[0]:
            return xs[0], ys[0], crs
    return None


def from_table(table: Table, wanted: set[str]) -> Nodes:
    """Where several columns could name the vertices, the one that has most of `wanted` is taken."""
    table.refuse_long_rows()
    header = table.header
    axes = axes_in(header) if table.has_header else (1, 2, None) if len(header) == 3 else None
    others = [at for at in range(len(header)) if axes and at not in axes[:2]]
    if axes is None or not others:
        raise InputError(f"nodes need columns for a name and for lon and lat, or x and y; there are {listed(header)}")

    def merit(at: int) -> tuple[int, int]:
        own = columns.words(header[at])
        rank = next((rank for rank, word in enumerate(_NAME_WORDS) if word in own), len(_NAME_WORDS))
        return len(wanted.intersection(table.end_cells(at).tolist())), -rank

    key = max(others, key=merit)
    names = list(map(trimmed, table.end_cells(key).tolist()))
    positions: Positions = {}
    for row, (name, point) in enumerate(zip(names, _points(table, *axes), strict=True)):
        if point is None:
            continue
        if not name:
            raise InputError(f"{table.place(row)}: the name is missing in column {quoted(header[key])}")
        if positions.setdefault(name, point) != point:
            raise InputError(f"{table.place(row)}: {quoted(name)} is listed twice, at different places")
    shown = [at for at in others if at != key and {"name", "label"} & set(columns.words(header[at]))]
    labels = zip(names, table.cells(shown[0]).tolist(), strict=True) if shown else ()
    return Nodes(positions, axes[2], {name: label for name, label in labels if label})


def _points(table: Table, x: int, y: int, crs: str | None) -> list[tuple[float, float] | None]:
    # No one groups the thousands of a degree, so there a comma is a decimal mark.
    xs, ys = (
        [None if is_missing(text) else text.replace(",", ".") for text in table.cells(at).tolist()]
        if crs
        else table.numbers(at).texts()
        for at in (x, y)
    )
    points = []
    for row, pair in enumerate(zip(xs, ys, strict=True)):
        point = point_of(*pair)
        if point is None and pair != (None, None):
            raise InputError(f"{table.place(row)}: {listed(text or '' for text in pair)} are not two coordinates")
        if point and crs and not is_geographic([point]):
            raise InputError(f"{table.place(row)}: longitude {pair[0]} and latitude {pair[1]} are not on the globe")
        points.append(point)
    return points


def finite(value: Any) -> float | None:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None


def point_of(x: Any, y: Any) -> tuple[float, float] | None:
    east, north = finite(x), finite(y)
    return None if east is None or north is None else (east, north)


def is_geographic(points: Iterable[tuple[float, float]]) -> bool:
    return all(abs(x) <= 360 and abs(y) <= 90 for x, y in points)


def from_end_columns(table: Table, data: Dataset, rows: Ints) -> Nodes:
    """Read an edge table's columns such as `source_lon`. They are a courtesy, so a fault in them only loses them."""
    positions: Positions = {}
    labels: dict[Hashable, str] = {}
    systems = set()
    for prefixes, ends in ((("source", "from"), data.tails), (("target", "to"), data.heads)):
        axes = axes_in(table.header, prefixes[0]) or axes_in(table.header, prefixes[1])
        if axes is None:
            return Nodes({}, None, {})
        systems.add(axes[2])
        vertices, firsts = np.unique(ends, return_index=True)
        first_rows = dict(zip((data.names[vertex] for vertex in vertices.tolist()), rows[firsts].tolist(), strict=True))
        with suppress(InputError):
            points = _points(table, *axes)
            positions |= {name: point for name, row in first_rows.items() if (point := points[row])}
        for at, title in enumerate(table.header):
            if columns.words(title) in ([prefix, "name"] for prefix in prefixes):
                texts = table.cells(at).tolist()
                labels |= {name: texts[row] for name, row in first_rows.items() if texts[row] not in ("", name)}
    return Nodes(positions, systems.pop(), labels) if len(systems) == 1 else Nodes({}, None, {})


def of_stations(table: Table, rows: Mapping[Hashable, int]) -> Nodes:
    """Read the coordinates in these rows of a line list. They are a courtesy too."""
    with suppress(InputError):
        if table.has_header and (axes := axes_in(table.header)):
            points = _points(table, *axes)
            return Nodes({name: point for name, row in rows.items() if (point := points[row])}, axes[2], {})
    return Nodes({}, None, {})


def from_attributes(vertices: Mapping[Hashable, Mapping[Any, Any]], stated_crs: object) -> Nodes:
    """Read the attributes that OSMnx, NetworkX, Gephi and the Topology Zoo give to vertices."""
    found: list[Positions] = [{}, {}]
    labels: dict[Hashable, str] = {}
    for name, attributes in vertices.items():
        own = {str(key).lower(): value for key, value in attributes.items()}
        if isinstance(pair := own.get("pos"), tuple | list | np.ndarray) and len(pair) == 2:
            own = {"x": pair[0], "y": pair[1]} | own
        for positions, axes in zip(found, (_GEOGRAPHIC, _PLANAR), strict=True):
            if point := point_of(*(next((own[key] for key in own if key in axis), None) for axis in axes)):
                positions[name] = point
        label = own.get("label", own.get("name"))
        if isinstance(label, str) and label.strip() and label != name:
            labels[name] = label
    geographic, planar = found
    if geographic and len(geographic) >= len(planar):
        return Nodes(geographic, WGS84, labels)
    return Nodes(planar, crs_name(stated_crs) if planar else None, labels)


def crs_name(stated: object) -> str | None:
    """`EPSG:n` for the many ways to write it; anything else as it stands."""
    text = "" if stated is None else str(stated).strip()
    if "CRS84" in text.upper():
        return WGS84
    code = re.search(r"epsg:(?:[0-9.]*:)?([0-9]+)", text, re.I)
    return f"EPSG:{code[1]}" if code else f"EPSG:{text}" if text.isdigit() else text or None
