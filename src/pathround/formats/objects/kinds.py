"""Networks that are already in memory."""

import os
import sys
from collections.abc import Iterable, Mapping
from importlib import import_module
from itertools import chain
from typing import Any

import numpy as np

from pathround.formats.common.document import number_vertices
from pathround.formats.common.fields import is_absent
from pathround.formats.common.options import Options
from pathround.formats.common.review import reviewed
from pathround.formats.common.text import quoted
from pathround.formats.common.weights import read_all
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
        home, allowed = "objects.matrices", ("no_edge",)
    for name in (*_COLUMNS, "no_edge"):
        if name not in allowed and options.get(name) is not None:
            raise OptionError(f"{name}= does not apply to a {type(graph).__name__}")
    if home is not None:
        return reviewed(import_module(f"pathround.formats.{home}").load(graph, options), options)
    if not isinstance(graph, Dataset):
        return reviewed(_from_triples(graph, options["directed"]), options)
    was, other = ("directed", "undirected") if graph.directed else ("undirected", "directed")
    if options.get(other):
        raise OptionError(f"this network was read as {was}; pass {other}=True to pathround.read instead")
    return graph


def _items(edge: Any) -> tuple[Any, ...]:
    return tuple(edge) if isinstance(edge, Iterable) and not isinstance(edge, str | bytes | Mapping | set) else ()


def _from_triples(graph: object, directed: bool) -> Dataset:
    if isinstance(graph, str | os.PathLike):
        raise InputError(f"to round a file, pass pathround.read({os.fspath(graph)!r})")
    if not isinstance(graph, Iterable) or isinstance(graph, Mapping | bytes):
        raise InputError(
            f"a {type(graph).__name__} is not a network; pass a sequence of (u, v, weight), a NetworkX graph, "
            "a data frame or a matrix"
        )
    edges = list(graph)
    rows = edges if set(map(type, edges)) <= {tuple, list} else list(map(_items, edges))
    if set(map(len, rows)) - {3}:
        at = next(at for at, row in enumerate(rows) if len(row) != 3)
        hint = "; pass a distance matrix as a NumPy array" if len(rows[at]) == len(rows) > 3 else ""
        raise InputError(f"edge {at} is {quoted(edges[at])}, not (u, v, weight){hint}")
    ends = list(chain.from_iterable(rows))
    weights = ends[2::3]
    del ends[2::3]
    names, tails, heads = number_vertices(ends)
    if missing := [vertex for vertex, name in enumerate(names) if not isinstance(name, str) and is_absent(name)]:
        at = int(((tails == missing[0]) | (heads == missing[0])).argmax())
        raise InputError(f"edge {at}: a vertex is missing in {quoted(edges[at])}")
    exact = read_all(weights, lambda at: f"edge {at} ({ends[2 * at]} to {ends[2 * at + 1]})")
    return Dataset(names=names, tails=tails, heads=heads, weights=exact, directed=directed)
