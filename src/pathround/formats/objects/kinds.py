"""Telling what kind of network a Python object is, for `formats.load`, and reading the simplest: a list of triples."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from pathround.formats.common.document import number_vertices
from pathround.formats.common.options import Options
from pathround.formats.common.review import refuse_missing_vertex, reviewed
from pathround.formats.common.text import quoted
from pathround.formats.common.weights import read_all
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, OptionError
from pathround.model.notes import Note

_WEIGHT = ("length", "speed", "weight")
_OPTIONS_OF_SOME_KINDS = ("source", "target", *_WEIGHT, "no_edge")
_TRIPLE = 3
_AS_TRIPLES = Note(
    "shape-guessed",
    "The three arrays were read as three edges. If they are tails, heads and weights, make only the weights floats.",
)


class _Kind(NamedTuple):
    module_name: str
    """The module below `pathround.formats` whose `load` reads such an object."""
    options: tuple[str, ...]
    """Those of `_OPTIONS_OF_SOME_KINDS` that apply to it."""


def from_object(graph: Any, options: Options) -> Dataset:
    kind = _kind_of(graph)
    suited = () if kind is None else kind.options
    for name in _OPTIONS_OF_SOME_KINDS:
        if name not in suited and options.get(name) is not None:
            raise OptionError(f"{name}= does not apply to a {type(graph).__name__}")

    if isinstance(graph, Dataset):
        _refuse_other_direction(graph, options)
        return graph
    if kind is None:
        dataset = _from_triples(graph, options["directed"])
        if _are_three_arrays(graph):
            dataset = replace(dataset, warnings=(_AS_TRIPLES,))
    else:
        dataset = import_module(f"pathround.formats.{kind.module_name}").load(graph, options)
    return reviewed(dataset, options)


def _kind_of(graph: object) -> _Kind | None:
    """The kind of an object that comes from a library. Anything else has None."""
    if _is_a(graph, "pandas", "DataFrame") or _is_a(graph, "polars", "DataFrame", "LazyFrame"):
        return _Kind("tables.frames", ("source", "target", *_WEIGHT))
    if _is_a(graph, "networkx", "Graph"):
        return _Kind("objects.graphs", _WEIGHT)
    if _is_a(graph, "igraph", "Graph") or _is_a(graph, "rustworkx", "PyGraph", "PyDiGraph"):
        return _Kind("objects.indexed", _WEIGHT)
    if _are_three_arrays(graph) and not _may_be_triples(graph):
        return _Kind("objects.arrays", ())
    if isinstance(graph, np.ndarray) or _is_a(graph, "scipy.sparse", "sparray", "spmatrix"):
        return _Kind("objects.matrices", ("no_edge",))
    return None


def _are_three_arrays(graph: Any) -> bool:
    if not isinstance(graph, tuple | list) or len(graph) != _TRIPLE:
        return False
    return all(hasattr(part, "__array__") and len(getattr(part, "shape", ())) == 1 for part in graph)


def _may_be_triples(arrays: Any) -> bool:
    """Whether three arrays could be the rows of one."""
    return all(len(array) == _TRIPLE and array.dtype == arrays[0].dtype for array in arrays)


def _is_a(graph: object, package: str, *class_names: str) -> bool:
    """Whoever holds such an object has imported its package, so there is no need to do so here."""
    module = sys.modules.get(package)
    return module is not None and any(isinstance(graph, getattr(module, name)) for name in class_names)


def _refuse_other_direction(dataset: Dataset, options: Options) -> None:
    read_as = "directed" if dataset.directed else "undirected"
    opposite = "undirected" if dataset.directed else "directed"
    if options.get(opposite):
        raise OptionError(f"this network was read as {read_as}; pass {opposite}=True to pathround.read instead")


def _from_triples(graph: object, directed: bool) -> Dataset:
    if not isinstance(graph, Iterable) or isinstance(graph, Mapping | bytes):
        raise InputError(
            f"a {type(graph).__name__} is not a network; pass a sequence of (u, v, weight), a graph, "
            "a data frame, three arrays, a matrix or a path"
        )
    edges = list(graph)
    # One flat list, from which every third item is taken out, is much quicker than unpacking each edge.
    ends = list(chain.from_iterable(_as_triples(edges)))
    weights = ends[2::3]
    del ends[2::3]
    names, tails, heads = number_vertices(ends)
    refuse_missing_vertex(
        names, tails, heads, lambda edge: f"edge {edge}: a vertex is missing in {quoted(edges[edge])}"
    )

    def place(edge: int) -> str:
        return f"edge {edge} ({ends[2 * edge]} to {ends[2 * edge + 1]})"

    return Dataset(names=names, tails=tails, heads=heads, weights=read_all(weights, place), directed=directed)


def _as_triples(edges: list[Any]) -> list[Sequence[Any]]:
    are_plain = set(map(type, edges)) <= {tuple, list}
    rows = edges if are_plain else list(map(_items_of, edges))
    if set(map(len, rows)) <= {3}:
        return rows
    edge = next(edge for edge, row in enumerate(rows) if len(row) != 3)
    looks_square = len(rows[edge]) == len(rows) > 3
    hint = "; pass a distance matrix as a NumPy array" if looks_square else ""
    raise InputError(f"edge {edge} is {quoted(edges[edge])}, not (u, v, weight){hint}")


def _items_of(edge: Any) -> tuple[Any, ...]:
    """Text, a mapping or a set is no triple, even if it has three items."""
    if isinstance(edge, Iterable) and not isinstance(edge, str | bytes | Mapping | set):
        return tuple(edge)
    return ()
