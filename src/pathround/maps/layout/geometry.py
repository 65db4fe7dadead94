"""Vectors, polylines and curves, as arrays with a row for each point. The layout and all later stages use them."""

import math

import numpy as np
import shapely

from pathround.model.arrays import Floats, Ints

TINY = 1e-12
"""Stands in for a length of 0 that must be divided by."""
_THINNEST = 20
"""A shape that is more than so many times smaller than its bounding box gets no finer a grid for that."""


def _bernstein_basis(points: int) -> Floats:
    """The matrix that takes the four controls of a cubic Bézier curve to so many points on it."""
    times = np.linspace(0, 1, points)[:, None]
    return np.hstack([math.comb(3, k) * times**k * (1 - times) ** (3 - k) for k in range(4)])


_FINE_BASIS = _bernstein_basis(33)
_COARSE_BASIS = _bernstein_basis(9)


def lengths_of(vectors: Floats) -> Floats:
    return np.asarray(np.hypot(*vectors.T))


def unit_vectors(vectors: Floats) -> Floats:
    """The vectors at length 1. One of length 0 stays so."""
    return np.asarray(vectors / lengths_of(vectors).clip(TINY)[:, None])


def turned_left(vectors: Floats) -> Floats:
    """The vectors after a quarter turn anticlockwise."""
    return np.asarray(vectors @ [[0, 1], [-1, 0]])


def middles(points: Floats, group: Ints) -> Floats:
    """The mean of the points of each group, by its number. `group` has that number for each point."""
    sums = np.column_stack([np.bincount(group, coordinates) for coordinates in points.T])
    sizes = np.bincount(group).clip(1)
    return np.asarray(sums / sizes[:, None])


def bezier(controls: Floats) -> Floats:
    """The cubic Bézier curve of four control points, as a polyline."""
    return np.asarray(_FINE_BASIS @ controls)


def short_bezier(controls: Floats) -> Floats:
    """The same with fewer points, which do for a small bend."""
    return np.asarray(_COARSE_BASIS @ controls)


def offset(points: Floats, left: float) -> Floats:
    """A polyline moved so far to its left, point for point. Corners are mitred, but sharp ones only so far."""
    normals = unit_vectors(turned_left(np.diff(points, axis=0)))
    before = np.vstack([normals[:1], normals])
    after = np.vstack([normals, normals[-1:]])
    cosines = (before * after).sum(axis=1)
    return np.asarray(points + left * (before + after) / (1 + cosines).clip(0.5)[:, None])


def rounded_off(points: Floats, reach: float) -> Floats:
    """A polyline with a curve in place of each corner, which starts at most `reach` before it."""

    def arm(corner: Floats, neighbour: Floats) -> Floats:
        share = reach / max(math.dist(neighbour, corner), TINY)
        return (neighbour - corner) * min(0.45, share)  # Less than half, as the next corner needs room too.

    runs = [points[:1]]
    for before, corner, after in zip(points, points[1:], points[2:], strict=False):
        back = arm(corner, before)
        ahead = arm(corner, after)
        runs.append(short_bezier(corner + np.array([back, back / 3, ahead / 3, ahead])))
    return np.vstack([*runs, points[-1:]])


def without_ends(path: shapely.LineString) -> shapely.LineString:
    """A path that stops just short of its stations, and so does not touch the others that meet there."""
    points = shapely.get_coordinates(path)
    inwards = points[[1, -2]] - points[[0, -1]]
    points[[0, -1]] += 1e-4 * inwards
    return shapely.LineString(points)


def grid_in(shape: shapely.Geometry, count: float) -> Floats:
    """About so many points of a square grid within a shape. A thin one that runs aslant gets fewer, to save time."""
    west, south, east, north = shape.bounds
    step = np.sqrt(max(shape.area, (east - west) * (north - south) / _THINNEST) / count)
    x, y = np.meshgrid(np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step))
    is_inside = shapely.contains_xy(shape, x, y)
    return np.column_stack([x[is_inside], y[is_inside]])
