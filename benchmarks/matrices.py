"""Metric roundings of complete matrices, from file to file, against nearest rounding and SciPy's Floyd–Warshall."""

import tempfile
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import floyd_warshall

from benchmarks.harness import measure, megabytes, quick, seconds, table

_SIDE = 1000


def _in_the_plane(count):
    points = np.random.default_rng(0).random((count, 2)) * _SIDE
    return np.linalg.norm(points[:, None] - points, axis=2)


def _like_a_router(count):
    """One decimal, each direction by itself, and broken triangles, as where the fastest route is not the shortest."""
    return (_in_the_plane(count) * np.random.default_rng(1).uniform(1.2, 1.3, (count, count))).round(1)


KINDS = {
    "points in the plane": _in_the_plane,
    "the same, one decimal": lambda count: _in_the_plane(count).round(1),
    "like a router's": _like_a_router,
}


def run():
    with tempfile.TemporaryDirectory() as folder:
        path, small = Path(folder, "matrix.csv"), Path(folder, "small.csv")
        np.savetxt(small, _like_a_router(60), "%s", ",")

        def row(kind):
            true = KINDS[kind](count := 80 if quick() else 1000)
            np.savetxt(path, true, "%s", ",")
            ours = measure(rounding, path, 2 if quick() else 30, warm=(small, 2))
            baseline = measure(closing_nearest, path)
            mode, error, searched = ours.value
            rounded = np.loadtxt(path.with_suffix(".tsv"))
            assert (_distances(rounded) == rounded).all()
            off = np.abs(rounded - _distances(true)).max()
            assert off <= error + 1e-4
            times = seconds(searched), seconds(ours.seconds), ours.seconds / baseline.seconds
            return [kind, count, mode, error, off, baseline.value, off / baseline.value, *times, megabytes(ours.peak)]

        errors = ["error", "entries off by", "baseline's", "ratio"]
        times = ["run", "with files", "over the baseline's time"]
        table(["matrix", "points", "mode", *errors, *times, "memory"], map(row, KINDS))


def _distances(matrix):
    """SciPy takes 0 for no edge, so a 0 off the diagonal goes in as nearly 0."""
    return floyd_warshall(np.where(matrix == 0, 1e-7, matrix)).round(4)


def rounding(path, limit):
    import pathround

    def job():
        network = pathround.read(path)
        result = pathround.round_weights(network, metric=True, mode="auto", time_limit=limit)
        pathround.write(network, result.weights, path.with_suffix(".tsv"))
        return str(result.mode), float(result.error), result.seconds

    return job


def closing_nearest(path):
    """What people do today: round each entry, and shorten it to the shortest way round."""

    def job():
        true = np.loadtxt(path, delimiter=",")
        return float(np.abs(_distances(np.floor(true + 0.5)) - _distances(true)).max())

    return job
