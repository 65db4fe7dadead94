"""NetworkX graphs of all four classes, for `kinds`. The integers come back as an attribute on a copy of the graph."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from pathround.formats.common.direction import unread_ways
from pathround.formats.common.document import Document, number_vertices
from pathround.formats.common.fields import Records
from pathround.formats.common.options import Options
from pathround.formats.common.weights import weigh_attributes
from pathround.formats.tables.nodes import from_attributes
from pathround.model.errors import OptionError


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Graph(Document):
    """A network that was given as a NetworkX graph."""

    graph: Any
    """A copy, so that later changes to the user's graph cannot reach the result."""
    edges: Sequence[tuple[Hashable, ...]]
    """Each edge as `(u, v)`, or as `(u, v, key)` in a multigraph."""

    def place(self, edge: int) -> str:
        return f"edge {self.edges[edge]!r}"

    def attach(self, rounded: Sequence[int], levels: Sequence[int] | None = None) -> object:
        integers = self.integers_to_attach(rounded, levels)
        graph = self.graph.copy()
        for title in self._earlier_levels:
            for edge in self.edges:
                graph.edges[edge].pop(title, None)
        for title, values in integers.items():
            for edge, value in zip(self.edges, values, strict=True):
                graph.edges[edge][title] = value
        return graph


def load(graph: Any, options: Options) -> Graph:
    directed = graph.is_directed()
    if options["directed"] and not directed:
        raise OptionError("directed=True needs a DiGraph or MultiDiGraph: the edges of this graph have no direction")
    if options["undirected"] and directed:
        raise OptionError("undirected=True does not apply to a directed graph; pass graph.to_undirected()")

    edges = list(graph.edges)
    graph = graph.copy()
    records = [graph.edges[edge] for edge in edges]
    fields = Records(records, lambda row: f"edge {edges[row]!r}")
    weights = weigh_attributes(fields, options)
    ends = (end for edge in edges for end in edge[:2])
    names, tails, heads = number_vertices(ends, known=graph.nodes)
    nodes = from_attributes(graph.nodes, graph.graph.get("crs"))
    warnings = weights.warnings
    if not directed:
        warnings += unread_ways(fields, weights, options)
    return Graph(
        names=names,
        tails=tails,
        heads=heads,
        weights=weights.values,
        directed=directed,
        **nodes._asdict(),
        columns=weights.columns,
        warnings=warnings,
        measure=weights.measure,
        records=records,
        graph=graph,
        edges=edges,
    )
