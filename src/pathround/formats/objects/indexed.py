"""The graphs of igraph and rustworkx, whose vertices and edges have indexes, for `kinds`.

Both hand over their edges a whole column at a time. The integers come back on a copy of the graph.
"""

from collections import deque
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain
from typing import Any

import numpy as np

from pathround.formats.common import columns, limits
from pathround.formats.common.direction import unread_ways
from pathround.formats.common.document import Document
from pathround.formats.common.fields import Attributes, Records, is_absent
from pathround.formats.common.options import ROUNDED, Options
from pathround.formats.common.weights import weigh_attributes
from pathround.formats.tables.nodes import from_attributes
from pathround.model.arrays import Ints
from pathround.model.errors import OptionError


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class _Indexed(Document):
    graph: Any
    """A copy, so that later changes to the user's graph cannot reach the result."""
    fields: Attributes

    def place(self, edge: int) -> str:
        return self.fields.place(edge)

    def attributes(self) -> dict[str, Sequence[object]]:
        return {str(name): list(self.fields.values_of(name)) for name in self.fields.header}

    def column(self, name: str) -> Sequence[object]:
        header = self.fields.header
        values = self.fields.values_of(header[columns.find(header, name, "attribute")])
        return [None if is_absent(value) else value for value in values]

    @cached_property
    def _row_fields(self) -> Attributes:
        return self.fields


class IGraph(_Indexed):
    """A network that was given as a graph of igraph. Its vertices are their names, if all differ, and else indexes."""

    def attach(self, rounded: Sequence[int], levels: Sequence[int] | None = None) -> object:
        integers = self.integers_to_attach(rounded, levels)
        graph = self.graph.copy()
        for title in self._earlier_levels:
            del graph.es[title]
        for title, values in integers.items():
            graph.es[title] = list(values)
        return graph


class RustworkxGraph(_Indexed):
    """A network that was given as a graph of rustworkx, whose vertices are their indexes.

    A payload that is a mapping gains the integer, and one that is a number is replaced by it.
    """

    def attach(self, rounded: Sequence[int], levels: Sequence[int] | None = None) -> object:
        integers = self.integers_to_attach(rounded, levels)
        payloads: Sequence[object] = integers[ROUNDED]
        if self.records:
            rows = zip(self.records, zip(*integers.values(), strict=True), strict=True)
            payloads = [self._without_levels(record) | dict(zip(integers, row, strict=True)) for record, row in rows]
        graph = self.graph.copy()
        deque(map(graph.update_edge_by_index, graph.edge_indices(), payloads), maxlen=0)
        return graph

    def _without_levels(self, record: Mapping[Any, object]) -> dict[Any, object]:
        return {key: value for key, value in record.items() if key not in self._earlier_levels}


def load(graph: Any, options: Options) -> Document:
    return _from_igraph(graph.copy(), options) if hasattr(graph, "es") else _from_rustworkx(graph.copy(), options)


def _from_igraph(graph: Any, options: Options) -> IGraph:
    of_vertices = {name: graph.vs[name] for name in graph.vs.attributes()}
    given_names = of_vertices.get("name", [])
    are_names = set(map(type, given_names)) <= {str, int} and len(set(given_names)) == graph.vcount()
    names: list[Hashable] = given_names if are_names else list(range(graph.vcount()))
    ends = _ends_of(graph.get_edgelist())
    of_edges = {name: graph.es[name] for name in graph.es.attributes()}
    fields = Attributes(list(of_edges), len(ends), of_edges.__getitem__, partial(_place, names, ends, range(len(ends))))
    rows = zip(names, zip(*of_vertices.values(), strict=True), strict=False)
    vertices = {name: dict(zip(of_vertices, row, strict=True)) for name, row in rows}
    nodes = from_attributes(vertices, graph["crs"] if "crs" in graph.attributes() else None)
    return IGraph(
        graph=graph, **_network(names, ends, fields, options, directed=graph.is_directed()), **nodes._asdict()
    )


def _from_rustworkx(graph: Any, options: Options) -> RustworkxGraph:
    names: list[Hashable] = list(graph.node_indices())
    ends = np.searchsorted(np.array(names, np.int64), _ends_of(graph.edge_list()))
    payloads = graph.edges()
    place = partial(_place, names, ends, list(graph.edge_indices()))
    are_mappings = all(issubclass(kind, Mapping) for kind in set(map(type, payloads)))
    records = list(map(dict, payloads)) if are_mappings else []
    if are_mappings:
        fields: Attributes = Records(records, place)
    else:
        fields = Attributes(["weight"], len(ends), {"weight": payloads}.__getitem__, place)
    given = zip(names, graph.nodes(), strict=True)
    nodes = from_attributes(
        {name: node if isinstance(node, Mapping) else {"label": node} for name, node in given}, None
    )
    network = _network(names, ends, fields, options, directed=hasattr(graph, "in_degree"))
    return RustworkxGraph(graph=graph, records=records, **network, **nodes._asdict())


def _ends_of(pairs: Sequence[tuple[int, int]]) -> Ints:
    """A line for each edge."""
    limits.check_edges(len(pairs))
    return np.fromiter(chain.from_iterable(pairs), np.int64, 2 * len(pairs)).reshape(-1, 2)


def _place(names: Sequence[Hashable], ends: Ints, indexes: Sequence[int], edge: int) -> str:
    tail, head = ends[edge].tolist()
    return f"edge {indexes[edge]} ({names[tail]} to {names[head]})"


def _network(
    names: list[Hashable], ends: Ints, fields: Attributes, options: Options, *, directed: bool
) -> dict[str, Any]:
    """The fields that both kinds fill in alike."""
    if options["directed"] and not directed:
        raise OptionError("directed=True needs a directed graph: the edges of this one have no direction")
    if options["undirected"] and directed:
        raise OptionError("undirected=True does not apply to a directed graph; make an undirected copy of it")
    weights = weigh_attributes(fields, options)
    return {
        "names": names,
        "tails": ends[:, 0].copy(),
        "heads": ends[:, 1].copy(),
        "weights": weights.values,
        "directed": directed,
        "columns": weights.columns,
        "warnings": weights.warnings + (() if directed else unread_ways(fields, weights, options)),
        "measure": weights.measure,
        "paired": np.zeros(len(ends), bool),
        "fields": fields,
    }
