"""Moving stations: a layout where there are no positions, and more room where they crowd."""

import math

import numpy as np
from scipy.linalg import cho_factor, cho_solve, eigh
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from pathround.maps.geometry import EXTENT, Floats, fit, gaps, spacing
from pathround.model.dataset import Dataset

_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def stress_layout(data: Dataset) -> Floats:
    """Positions whose distances follow the network's: classical scaling, then stress majorisation."""
    size = len(data.names)
    if size < 3:
        return np.array([[0.0, 0.0], [EXTENT, 0.0]])[:size]
    wanted = _distances(data)
    squares = wanted**2
    squares += squares.mean() - squares.mean(axis=0) - squares.mean(axis=1)[:, None]
    values, vectors = eigh(-squares / 2, subset_by_index=[size - 2, size - 1])
    points = (vectors * np.sqrt(values.clip(0)))[:, ::-1]
    # Classical scaling puts sibling leaves in one place, from which majorisation alone cannot part them.
    points = points + np.random.default_rng(0).normal(0, 0.1, points.shape)

    pull = np.divide(1, wanted, where=wanted > 0, out=np.zeros_like(wanted))
    system = cho_factor(np.diag((pull**2).sum(axis=1)) - pull**2 + 1 / size)
    for _ in range(int(np.clip(2e8 / size**2, 30, 300))):
        push = pull / cdist(points, points).clip(1e-9)
        points = cho_solve(system, push.sum(axis=1)[:, None] * points - push @ points, check_finite=False)
    centre, scale = fit(points)
    return np.asarray((points - centre) * scale)


def _distances(data: Dataset) -> Floats:
    """All distances, in typical edges. Extreme weights are tempered, and components lie a little apart."""
    weights = [data.weights[edge] for edge in range(len(data.tails))]
    positive = sorted(weight for weight in weights if weight) or [1]
    lengths = np.array([float(min(max(weight / positive[len(positive) // 2], 0.3), 10)) for weight in weights])
    order = np.argsort(lengths, kind="stable")
    ends, lightest = np.unique(np.column_stack([data.tails, data.heads])[order], axis=0, return_index=True)
    links = coo_array((lengths[order][lightest], ends.T.astype(np.int32)), shape=(len(data.names),) * 2)
    distances = dijkstra(links, directed=False)
    joined = np.isfinite(distances)
    return np.where(joined, distances, 0.8 * distances[joined].max() + 2)


def enlarge_dense_areas(points: Floats) -> tuple[Floats, bool]:
    """Spread crowded stations as a transit map does, and say whether any moved.

    Every station pushes all others away, softened at short range. In small steps that is a smooth flow of the plane,
    so it keeps the order of things. It stops once the crowded quarter of the stations has a fair share of room.
    """
    fair = 0.42 * EXTENT / math.sqrt(len(points))
    steps = 0
    while steps < 24 and len(points) >= 30 and np.quantile(gaps(points), 0.25) < min(fair, EXTENT / 40):
        push = 1 / (cdist(points, points, "sqeuclidean") + (2 * spacing(points)) ** 2)
        flow = push.sum(axis=1)[:, None] * points - push @ points
        points = points + flow * (0.1 / push.sum(axis=1).max())
        centre, scale = fit(points)
        points = (points - centre) * scale
        steps += 1
    return points, steps > 0


def part(points: Floats, closer_than: float, to: float) -> Floats:
    """Push stations that are closer than one distance apart, until they are about another distance apart."""
    points = points.copy()
    for _ in range(50):
        first, second = KDTree(points).query_pairs(closer_than, output_type="ndarray").T
        if not len(first):
            break
        apart = points[second] - points[first]
        distance = np.hypot(*apart.T)
        angle = np.where(distance > 0, np.arctan2(apart[:, 1], apart[:, 0]), _GOLDEN_ANGLE * (first + 2 * second))
        step = np.column_stack([np.cos(angle), np.sin(angle)]) * ((to - distance) / 2)[:, None]
        damping = np.sqrt(np.bincount(np.concatenate([first, second])))[:, None]
        np.add.at(points, first, -step / damping[first])
        np.add.at(points, second, step / damping[second])
    return points
