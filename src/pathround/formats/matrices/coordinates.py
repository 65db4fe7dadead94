"""TSPLIB's distances between points, without the rounding that it prescribes."""

import math
from collections.abc import Callable

import numpy as np

from pathround.model.arrays import Floats
from pathround.model.numbers import Rationals

_EARTH, _PI = 6378.388, 3.141592
"""As TSPLIB has them."""
_MOST_DECIMALS, _MOST_DIGITS, _SUM_DIGITS = 9, 12, 17
_NOISE = 0.01
"""Of the last decimal. So little above a decimal is the noise of floats, and is not rounded up."""


def degrees(points: Floats) -> Floats:
    """From degrees and minutes, written as DDD.MM."""
    whole = np.trunc(points)
    return whole + (points - whole) * 5 / 3


def _straight(one: Floats, other: Floats) -> Floats:
    return np.asarray(np.linalg.norm(one - other, axis=1))


def _on_globe(one: Floats, other: Floats) -> Floats:
    (lat, lon), (other_lat, other_lon) = (degrees(points).T * _PI / 180 for points in (one, other))
    share = np.sin((lat - other_lat) / 2) ** 2 + np.cos(lat) * np.cos(other_lat) * np.sin((lon - other_lon) / 2) ** 2
    return np.asarray(2 * _EARTH * np.arcsin(np.sqrt(share.clip(0, 1))))


MEASURES: dict[str, Callable[[Floats, Floats], Floats]] = {
    **dict.fromkeys(("EUC_2D", "EUC_3D", "CEIL_2D", "FLOOR_2D", "EXACT_2D"), _straight),
    **dict.fromkeys(("MAN_2D", "MAN_3D"), lambda one, other: np.abs(one - other).sum(axis=1)),
    **dict.fromkeys(("MAX_2D", "MAX_3D"), lambda one, other: np.abs(one - other).max(axis=1)),
    "ATT": lambda one, other: _straight(one, other) / math.sqrt(10),
    "GEO": _on_globe,
}


def as_decimals(lengths: Floats, largest_coordinate: float) -> tuple[Rationals, int]:
    """Rounded up, which keeps the triangle inequality, to as many decimals as floats and their sum have room for."""
    digits = [math.ceil(math.log10(max(size, 1))) for size in (lengths.max(), largest_coordinate, lengths.sum())]
    places = max(min(_MOST_DECIMALS, _MOST_DIGITS - max(digits[:2]), _SUM_DIGITS - digits[2]), 0)
    tops = np.ceil(lengths * 10**places - _NOISE).astype(np.int64)
    return Rationals(tops, np.full(len(tops), 10**places)), places
