"""NetworkX graphs of all four classes."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from pathround.formats.common.document import Document, number_vertices, weigh
from pathround.formats.common.options import ROUNDED, Options
from pathround.formats.tables.nodes import from_attributes
from pathround.model.errors import OptionError


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Graph(Document):
    graph: Any
    """A copy, so that later changes to the user's graph cannot reach the result."""
    edges: Sequence[tuple[Hashable, ...]]
    """`(u, v)`, or `(u, v, key)` in a multigraph."""

    def place(self, edge: int) -> str:
        return f"edge {self.edges[edge]!r}"

    def attach(self, rounded: Sequence[int]) -> object:
        graph = self.graph.copy()
        for edge, value in zip(self.edges, rounded, strict=True):
            graph.edges[edge][ROUNDED] = value
        return graph


def load(graph: Any, options: Options) -> Graph:
    if options["directed"] and not graph.is_directed():
        raise OptionError("directed=True needs a DiGraph or MultiDiGraph: the edges of this graph have no direction")
    edges = list(graph.edges)
    graph = graph.copy()
    records = [graph.edges[edge] for edge in edges]
    weighed = weigh(records, lambda at: f"edge {edges[at]!r}", options)
    names, tails, heads = number_vertices((end for edge in edges for end in edge[:2]), graph)
    return Graph(
        names=names,
        tails=tails,
        heads=heads,
        weights=weighed.weights,
        directed=graph.is_directed(),
        **from_attributes(graph.nodes, graph.graph.get("crs"))._asdict(),
        columns={"weight": str(weighed.key)},
        records=records,
        graph=graph,
        edges=edges,
    )
