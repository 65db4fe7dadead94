"""Networks that are already in memory."""

import os
import sys
from collections.abc import Iterable, Mapping
from importlib import import_module
from typing import Any

import numpy as np

from pathround.formats.common.document import is_absent, number_vertices, read_all
from pathround.formats.common.options import Options
from pathround.formats.common.text import quoted
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, OptionError

_COLUMNS = ("source", "target", "weight")


def _is_a(graph: object, package: str, *kinds: str) -> bool:
    """Whoever holds such an object has imported its package, so there is no need to do so here."""
    module = sys.modules.get(package)
    return module is not None and isinstance(graph, tuple(getattr(module, kind) for kind in kinds))


def from_object(graph: Any, options: Options) -> Dataset:
    home: str | None = None
    allowed: tuple[str, ...] = ()
    if _is_a(graph, "pandas", "DataFrame") or _is_a(graph, "polars", "DataFrame", "LazyFrame"):
        home, allowed = "tables.frames", _COLUMNS
    elif _is_a(graph, "networkx", "Graph"):
        home, allowed = "objects.graphs", ("weight",)
    elif isinstance(graph, np.ndarray) or _is_a(graph, "scipy.sparse", "sparray", "spmatrix"):
        home = "objects.matrices"
    for name in _COLUMNS:
        if name not in allowed and options.get(name) is not None:
            raise OptionError(f"{name}= does not apply to a {type(graph).__name__}")
    if home is not None:
        dataset: Dataset = import_module(f"pathround.formats.{home}").load(graph, options)
        return dataset
    if not isinstance(graph, Dataset):
        return _from_triples(graph, options["directed"])
    if options["directed"] and not graph.directed:
        raise OptionError("this network was read as undirected; pass directed=True to pathround.read instead")
    return graph


def _from_triples(graph: object, directed: bool) -> Dataset:
    if isinstance(graph, str | os.PathLike):
        raise InputError(f"to round a file, pass pathround.read({os.fspath(graph)!r})")
    if not isinstance(graph, Iterable) or isinstance(graph, Mapping | bytes):
        raise InputError(
            f"a {type(graph).__name__} is not a network; pass a sequence of (u, v, weight), a NetworkX graph, "
            "a data frame or a matrix"
        )
    edges = list(graph)
    ends: list[Any] = []
    weights = []
    for at, edge in enumerate(edges):
        is_row = isinstance(edge, Iterable) and not isinstance(edge, str | bytes | Mapping | set)
        if len(items := tuple(edge) if is_row else ()) != 3:
            square = len(items) == len(edges) > 3
            hint = "; pass a distance matrix as a NumPy array" if square else ""
            raise InputError(f"edge {at} is {quoted(edge)}, not (u, v, weight){hint}")
        if any(is_absent(end) and not isinstance(end, str) for end in items[:2]):
            raise InputError(f"edge {at}: a vertex is missing in {quoted(edge)}")
        ends += items[:2]
        weights.append(items[2])
    names, tails, heads = number_vertices(ends)
    exact = read_all(weights, lambda at: f"edge {at} ({ends[2 * at]} to {ends[2 * at + 1]})")
    return Dataset(names=names, tails=tails, heads=heads, weights=exact, directed=directed)
