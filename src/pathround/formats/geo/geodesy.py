"""Lengths and places on the Earth."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pathround.formats.common.document import WGS84
from pathround.formats.common.text import quoted
from pathround.formats.tables.nodes import is_geographic
from pathround.model.errors import InputError, require

Point = tuple[float, float]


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
