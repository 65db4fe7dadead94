"""Forests: the least error with its weights and their verification, on weights of nine decimals below 10."""

from fractions import Fraction

import numpy as np

import pathround
from benchmarks import paper_trees
from benchmarks.harness import measure, megabytes, quick, seconds, table
from pathround.formats import load

GRID = 10**9


def _random(vertex, rng):
    return rng.integers(vertex)


def _twigs(vertex, rng):
    """A path with ten twigs of three edges."""
    parent = vertex - 1
    parent[-30::3] = rng.integers(len(vertex) - 30, size=10)
    return parent


def _split(vertex, rng):
    """A random tree whose edges are chains of a hundred."""
    return np.where(vertex % 100 == 1, 100 * rng.integers(vertex // 100 + 1), vertex - 1)


SHAPES = {
    "random": _random,
    "star": lambda vertex, _: 0 * vertex,
    "path": lambda vertex, _: vertex - 1,
    "spider": lambda vertex, _: np.maximum(vertex - 3, 0),
    "broom": lambda vertex, _: np.minimum(vertex - 1, len(vertex) // 2),
    "path with twigs": _twigs,
    "caterpillar": lambda vertex, _: (vertex - 1) // 2 * 2,
    "split tree": _split,
}
"""Each gives the parents of the vertices 1, 2, ..."""
DEEP = ("spider", "broom", "path with twigs", "caterpillar", "split tree")


def tree(shape, vertices, top=10):
    """Edges `(parent, child, ticks)`."""
    rng, vertex = np.random.default_rng(0), np.arange(1, vertices)
    parents = SHAPES[shape](vertex, rng)
    return list(
        zip(parents.tolist(), vertex.tolist(), rng.integers(top * GRID, size=len(vertex)).tolist(), strict=True)
    )


def rounding(shape, vertices, top=10, directed=False, min_weight=0):
    # Like the baseline, the product gets its numbers already read.
    data = load(tree(shape, vertices, top), directed=directed)

    def call():
        result = pathround.round_weights(data, unit=GRID, min_weight=min_weight, time_limit=600)
        assert result.status == "optimal"
        return result.error

    return call


def baseline(shape, vertices):
    edges = tree(shape, vertices)
    return lambda: Fraction(paper_trees.Tree(edges, GRID, 0).least_error()[0], GRID)


def _taken(shape, vertices, *options, repeats=1):
    return measure(rounding, shape, vertices, *options, warm=(shape, min(vertices, 5000), *options), repeats=repeats)


def _growth(title, cases, size):
    def rows():
        for name, shape, *options in cases:
            small, large = _taken(shape, size // 10, *options, repeats=3), _taken(shape, size, *options)
            ratio = large.seconds / small.seconds
            yield name, seconds(small.seconds), seconds(large.seconds), ratio, megabytes(large.peak), large.value

    header = [title, f"{size // 10:,} vertices", f"{size:,} vertices", "growth", "memory", "error"]
    table(header, rows())


def run():
    scale = 20 if quick() else 1
    size = 30_000 // scale
    plain, own = measure(baseline, "random", size), _taken("random", size, repeats=5)
    assert plain.value == own.value
    speedup = plain.seconds / own.seconds
    table(
        ["random tree", "the paper in plain Python", "pathround", "times as fast"],
        [[size, seconds(plain.seconds), seconds(own.seconds), speedup]],
    )
    _growth("shape", [(shape, shape) for shape in ("random", "star", "path")], 1_000_000 // scale)
    _growth("deep shape", [(shape, shape) for shape in DEEP], 200_000 // scale)
    variants = [
        ("spider, weights below 1", "spider", 1),
        ("caterpillar, weights below 1", "caterpillar", 1),
        ("path with twigs, minimum 1", "path with twigs", 10, False, 1),
        ("caterpillar, directed", "caterpillar", 10, True),
    ]
    _growth("variant", variants, 200_000 // scale)
