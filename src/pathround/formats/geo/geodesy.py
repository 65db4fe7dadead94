"""Lengths and places on the Earth."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from pathround.formats.common.document import WGS84
from pathround.formats.common.text import quoted
from pathround.formats.tables.nodes import is_geographic
from pathround.model.errors import InputError, require

Point = tuple[float, float]

GEODESIC = "geodesic"
"""As the name of the weight, it asks for lengths on the Earth."""


def spot(point: Point) -> Point:
    """One spelling for each place: 180° west is 180° east."""
    return (180.0, point[1]) if point[0] == -180 and abs(point[1]) <= 90 else point


def short_way(start: Point, end: Point) -> list[list[Point]]:
    """A straight line as RFC 7946 wants it: in two parts if it crosses the antimeridian."""
    if abs(start[0] - end[0]) <= 180:
        return [[start, end]]
    (x0, y0), (x1, y1) = ((x if abs(x) <= 180 else round(math.remainder(x, 360), 12), y) for x, y in (start, end))
    if abs(x0 - x1) <= 180:
        return [[(x0, y0), (x1, y1)]]
    edge = math.copysign(180, x0)
    if edge in (x0, -x1):
        return [[(-x0, y0), (x1, y1)] if x0 == edge else [(x0, y0), (-x1, y1)]]
    y = round(y0 + (y1 - y0) * (edge - x0) / (x1 + 2 * edge - x0), 7)
    return [[(x0, y0), (edge, y)], [(-edge, y), (x1, y1)]]


def _pyproj(purpose: str) -> Any:
    return require("pyproj", purpose, "geo")


def to_lon_lat(points: Sequence[Point], crs: str | None) -> Sequence[Point]:
    if crs not in (None, WGS84):
        pyproj = _pyproj("Converting coordinates")
        try:
            transformer = pyproj.Transformer.from_crs(crs, WGS84, always_xy=True)
            points = list(transformer.itransform(points))
        except (pyproj.exceptions.ProjError, UnicodeError):
            raise InputError(f"the coordinate system {quoted(crs)} is not known") from None
    if not is_geographic(points):
        raise InputError("the coordinates are not longitudes and latitudes, and the input does not say what they are")
    return points


def lengths(lines: Sequence[Sequence[Point]], crs: str | None) -> list[str]:
    """Metres along each line on the WGS 84 ellipsoid. Whole millimetres keep the last bits of a float out of ties."""
    xs, ys = np.array(to_lon_lat([point for line in lines for point in line], crs)).T
    steps = np.append(_pyproj("Geodesic length").Geod(ellps="WGS84").line_lengths(xs, ys), 0)
    stops = np.cumsum([len(line) for line in lines])
    steps[stops - 1] = 0  # the leap from one line to the next
    return [f"{length:.3f}" for length in np.add.reduceat(steps, np.append(0, stops[:-1])).tolist()]


def planar_length(line: Sequence[Point]) -> float:
    """On the map, in the unit of the coordinates."""
    return sum(map(math.dist, line, line[1:]))
