"""`compile_kernels`, which asks one small question of each kind, so that Numba compiles all that any question needs.

A new kernel needs a rehearsal here that reaches it. A test sees that none is left out.
"""

import os
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from pathround.api.rounding import round_weights
from pathround.model.errors import Caution, InputError
from pathround.runtime import cache

_Edges = list[tuple[int, int, float]]
_Rehearsal = tuple[_Edges, dict[str, Any]]

_WORK = 0.3
"""That of a rehearsal, unless it names its own."""


def compile_kernels() -> Path:
    """Return the folder under which the kernels are kept. Raises `InputError` if they could not be saved."""
    with warnings.catch_warnings(action="ignore", category=Caution):
        for edges, options in _rehearsals():
            round_weights(edges, **{"work": _WORK, "workers": 1, **options})
            if cache.unsaved:
                raise InputError(
                    f"the cache of compiled kernels cannot be written ({cache.unsaved[0]}); "
                    "set NUMBA_CACHE_DIR to a folder that can be"
                )
    package = Path(__file__).parents[1]
    return Path(
        os.path.commonpath([cache.folders_for(str(package / part / "any.py"))[-1] for part in cache.KERNEL_PARTS])
    )


def _rehearsals() -> Iterator[_Rehearsal]:
    small = _grid(3)
    middling = _grid(8)
    large = _grid(45)
    yield small, {"mode": "distance"}
    yield [*small, (0, 8, 99.0)], {}
    yield middling, {"unit": 2}
    yield middling, {"mode": "distance", "unit": 2, "demand": "equal"}
    yield middling, {"mode": "distance", "previous": [3] * len(middling), "metric": True}
    yield middling, {"mode": "fare", "unit": 20}
    yield middling, {"mode": "distance", "unit": 30}
    yield middling, {"mode": "distance", "unit": "auto", "levels": 4}
    yield middling, {"between": [0, 7, 63]}
    yield large, {"mode": "distance", "work": 2}
    yield large, {"mode": "distance", "directed": True, "relative": 0.5, "work": 3}
    yield large, {"mode": "distance", "unit": "auto", "levels": 16, "work": 3}
    yield large, {"between": range(0, 2500, 3), "work": 3}
    yield _grid(75), {"mode": "distance", "unit": 2, "work": 4}
    yield _ring(50), {}
    yield _tree(300), {}
    yield _tree(300), {"max_distance": 40}
    yield _caterpillar(4000), {}


def _weighted(pairs: list[tuple[int, int]]) -> _Edges:
    weights = np.random.default_rng(0).integers(100, 1000, len(pairs)) / 100
    return [(tail, head, weight) for (tail, head), weight in zip(pairs, weights.tolist(), strict=True)]


def _grid(side: int) -> _Edges:
    across = [(vertex, vertex + 1) for vertex in range(side * side) if (vertex + 1) % side]
    down = [(vertex, vertex + side) for vertex in range(side * side - side)]
    return _weighted(across + down)


def _ring(vertices: int) -> _Edges:
    return _weighted([(vertex, (vertex + 1) % vertices) for vertex in range(vertices)])


def _tree(vertices: int) -> _Edges:
    return _weighted([(vertex // 3, vertex + 1) for vertex in range(vertices - 1)])


def _caterpillar(vertices: int) -> _Edges:
    return _weighted([(vertex - vertex % 2, vertex + 1 + vertex % 2) for vertex in range(vertices - 2)])
