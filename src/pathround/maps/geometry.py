"""The plane that maps are built in, and measures of how crowded it is."""

import numpy as np
from scipy.spatial import KDTree

from pathround.model.arrays import Floats

EXTENT = 1000.0
"""Stations are scaled so that the longer side of their bounding box has this length."""
TOUCHING = EXTENT * 1e-5
"""Things that are closer than this count as being in one place."""


def gaps(points: Floats) -> Floats:
    """The distance from each point to the nearest other one."""
    if len(points) < 2:
        return np.full(len(points), EXTENT)
    return np.asarray(KDTree(points).query(points, k=2)[0][:, 1])


def spacing(points: Floats) -> float:
    """The typical distance between neighbouring stations, which sets the size of a map's details."""
    distinct = gaps(np.unique(np.round(points / TOUCHING) * TOUCHING, axis=0))
    return float(np.clip(np.median(distinct), EXTENT / 1000, EXTENT / 5))


def fit(points: Floats) -> tuple[Floats, float]:
    """The centre and the scale with which `(points - centre) * scale` has the standard extent."""
    low, high = points.min(axis=0), points.max(axis=0)
    return (low + high) / 2, EXTENT / (float((high - low).max()) or 1.0)
