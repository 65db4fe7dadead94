"""`compile_kernels`, which asks one small question of each kind, so that Numba compiles all that any question needs.

A new kernel needs a rehearsal here that reaches it. A test sees that none is left out.
"""

import os
import warnings
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from pathround import formats
from pathround.api.rounding import round_weights
from pathround.audit.forest import root_forest
from pathround.audit.hubs.effort import Effort
from pathround.audit.hubs.index import IndexInput, build_index
from pathround.audit.paths.arcs import arcs_of
from pathround.audit.paths.zeros import unsplit_graph
from pathround.model.errors import Caution, InputError
from pathround.model.network import Network
from pathround.model.rules import Rules
from pathround.runtime import cache
from pathround.runtime.budget import SECOND, Budget
from pathround.runtime.memory import available_memory
from pathround.solve.tree.layers import MAX_LAYERS
from pathround.solve.tree.plan import make_plan
from pathround.solve.tree.sets import ErrorRangeSets

_Edges = list[tuple[int, int, float]]
_Rehearsal = tuple[_Edges, dict[str, Any]]

_WORK = 0.3
"""That of a rehearsal, unless it names its own."""


def compile_kernels() -> Path:
    """Return the folder under which the kernels are kept. Raises `InputError` if they could not be saved."""
    with warnings.catch_warnings(action="ignore", category=Caution):
        for edges, options in _rehearsals():
            round_weights(edges, **{"work": _WORK, "workers": 1, **options})
            _refuse_if_unsaved()
    _label_as_if_huge(_grid(8))
    _decide_with_each_number_of_layers(_spider(6000))
    _refuse_if_unsaved()
    package = Path(__file__).parents[1]
    return Path(
        os.path.commonpath([cache.folders_for(str(package / part / "any.py"))[-1] for part in cache.KERNEL_PARTS])
    )


def _refuse_if_unsaved() -> None:
    if cache.unsaved:
        raise InputError(
            f"the cache of compiled kernels cannot be written ({cache.unsaved[0]}); "
            "set NUMBA_CACHE_DIR to a folder that can be"
        )


def _rehearsals() -> Iterator[_Rehearsal]:
    small = _grid(3)
    middling = _grid(8)
    large = _grid(75)
    yield small, {"mode": "distance"}
    yield [*small, (0, 8, 99.0)], {}
    yield middling, {"unit": 2}
    yield middling, {"mode": "distance", "unit": 2, "demand": "equal"}
    yield middling, {"mode": "distance", "previous": [3] * len(middling), "metric": True}
    yield middling, {"mode": "fare", "unit": 20}
    yield middling, {"mode": "distance", "unit": 30}
    yield middling, {"mode": "distance", "unit": "auto", "levels": 4}
    yield middling, {"between": [0, 7, 63]}
    yield large, {"mode": "distance", "unit": 2, "work": 2}
    yield large, {"between": range(400), "mode": "oblivious", "work": 1}
    yield _ring(50), {}
    yield _tree(300), {}
    yield _tree(300), {"max_distance": 40}


def _label_as_if_huge(edges: _Edges) -> None:
    """The labels of a huge network have narrower numbers, for which the kernels are compiled again."""
    network = Network.of(formats.load(edges), Fraction(1), precision=Fraction(1))
    arcs = arcs_of(network)
    given = IndexInput(unsplit_graph(arcs, network.ticks), arcs.edge, network.sources, network.reverse)
    build_index(given, Effort(Budget(), SECOND, available_memory()), workers=1, is_huge=True)


def _decide_with_each_number_of_layers(edges: _Edges) -> None:
    """The kernels for the long paths of a tree are compiled for each. Only rules make a search go beyond the first."""
    network = Network.of(formats.load(edges), Fraction(1))
    rules = Rules(network)
    plan = make_plan(network, root_forest(network), rules.lower, rules.upper)
    for units in range(1, MAX_LAYERS, 2):
        sets = ErrorRangeSets(plan, network.unit_ticks, Budget())
        if sets.decide(units * network.unit_ticks + network.unit_ticks // 2).is_possible:
            sets.recover(network.edges)


def _weighted(pairs: list[tuple[int, int]]) -> _Edges:
    weights = np.random.default_rng(0).integers(10**6, 10**7, len(pairs)) / 10**6
    return [(tail, head, weight) for (tail, head), weight in zip(pairs, weights.tolist(), strict=True)]


def _grid(side: int) -> _Edges:
    across = [(vertex, vertex + 1) for vertex in range(side * side) if (vertex + 1) % side]
    down = [(vertex, vertex + side) for vertex in range(side * side - side)]
    return _weighted(across + down)


def _ring(vertices: int) -> _Edges:
    return _weighted([(vertex, (vertex + 1) % vertices) for vertex in range(vertices)])


def _tree(vertices: int) -> _Edges:
    return _weighted([(vertex // 3, vertex + 1) for vertex in range(vertices - 1)])


def _spider(vertices: int) -> _Edges:
    return _weighted([(max(vertex - 3, 0), vertex) for vertex in range(1, vertices)])
