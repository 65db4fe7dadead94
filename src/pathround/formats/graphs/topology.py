"""What `node_link` and `gml` share: from a file's nodes and links to a network, and from any network to NetworkX.

Both formats are common for the topologies of communication networks, whose links often have no lengths. Those are
then measured between the coordinates of their ends.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import networkx
import numpy as np

from pathround.formats.common import columns, limits
from pathround.formats.common.decimals import Place
from pathround.formats.common.direction import Edges, Ways, make_edges, unread_ways
from pathround.formats.common.document import Document, document_fields, number_vertices
from pathround.formats.common.fields import Records, is_absent
from pathround.formats.common.options import Options
from pathround.formats.common.text import quoted
from pathround.formats.common.weights import Weights, read_all, skip_missing, weigh_attributes
from pathround.formats.geo import geodesy
from pathround.formats.geo.geodesy import GEODESIC
from pathround.formats.tables.export import Export
from pathround.formats.tables.nodes import Nodes, from_attributes, is_geographic
from pathround.model.dataset import WGS84, Dataset
from pathround.model.errors import InputError
from pathround.model.notes import Note


class Link(NamedTuple):
    """An edge as the file has it."""

    source: str
    target: str
    record: Mapping[str, Any]
    place: str
    """Where the user finds it in the file."""


class ParsedGraph(NamedTuple):
    """What a reader has found in a file."""

    vertices: Mapping[Hashable, Mapping[str, Any]]
    """The attributes of each node, by its name."""
    links: Sequence[Link]
    directed: bool
    crs: Any
    """The graph's attribute of that name, if it has one."""
    warnings: tuple[str, ...]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Topology(Document):
    """A network from a file of nodes and links."""

    edges: Edges
    places: Sequence[str]
    """The place of each of the file's links."""
    link_records: Sequence[Mapping[str, Any]]
    """The attributes of each of the file's links."""
    measured: bool
    """Whether the weights were measured from the coordinates, so that the file does not have them."""

    def place(self, edge: int) -> str:
        return self.places[int(self.edges.rows[edge])]

    def additions(self, export: Export) -> list[dict[str, object]]:
        """The attributes that each of the file's links gains."""
        additions: list[dict[str, object]] = [{} for _ in self.places]
        added: dict[str, Sequence[object]] = {"weight": export.weights} if self.measured else {}
        added.update(export.integers)
        for edge, row in enumerate(self.edges.rows.tolist()):
            additions[row] = {title: values[edge] for title, values in added.items()}
        return additions

    def _row_records(self) -> Sequence[Mapping[Any, object]]:
        return self.link_records


def topology_of(graph: ParsedGraph, options: Options) -> dict[str, Any]:
    """The fields of a `Topology`."""
    links = graph.links
    limits.check_edges(len(links))
    places = [link.place for link in links]
    link_records = [link.record for link in links]
    fields = Records(link_records, places.__getitem__)
    nodes = from_attributes(graph.vertices, graph.crs)

    lacks_weights = options["weight"] is None and not any(map(columns.names_a_weight, fields.header))
    measured = options["weight"] == GEODESIC or (lacks_weights and nodes.crs is not None)
    weights = _measure(links, nodes, fields.place, options) if measured else weigh_attributes(fields, options)

    weighed_links = [links[row] for row in weights.rows.tolist()]
    ends = (end for link in weighed_links for end in (link.source, link.target))
    names, tails, heads = number_vertices(ends, known=graph.vertices)
    directed = options["directed"] or (graph.directed and not options["undirected"])
    edges = make_edges(weights, tails, heads, Ways(), {**options, "directed": directed}, None)

    warnings = graph.warnings
    if not directed and not measured:
        warnings += unread_ways(fields, weights, options)
    if 0 < len(graph.vertices) < len(names):
        undeclared = names[len(graph.vertices)]
        warnings += (
            Note("vertices-undeclared", f"Links lead to vertices that no node declares, such as {quoted(undeclared)}."),
        )
    return {
        **document_fields(edges, {}, *warnings),
        **nodes._asdict(),
        "names": names,
        "records": [link.record for link in weighed_links],
        "paired": np.zeros(len(tails), bool),
        "edges": edges,
        "places": places,
        "link_records": link_records,
        "measured": measured,
    }


def _measure(links: Sequence[Link], nodes: Nodes, place: Place, options: Options) -> Weights:
    """Measure as the crow flies. The Topology Zoo gives no lengths, and leaves some nodes without a position."""
    positions = nodes.positions
    if not positions or (nodes.crs is None and not is_geographic(positions.values())):
        raise InputError(f"--weight {GEODESIC} needs a longitude and a latitude on the nodes")
    missing = np.array([link.source not in positions or link.target not in positions for link in links], bool)
    warnings = skip_missing(missing, np.zeros_like(missing), place, "link", "the coordinates of its ends", options)
    if options["weight"] is None:
        warnings.append(
            Note(
                "lengths-measured",
                f"The links have no lengths, and were measured between their ends; --weight {GEODESIC} confirms that.",
            )
        )
    rows = np.flatnonzero(~missing)
    lines = [[positions[links[row].source], positions[links[row].target]] for row in rows.tolist()]
    lengths = geodesy.lengths(lines, nodes.crs) if lines else []
    return Weights("geodesic metres", read_all(lengths, place), rows, warnings=tuple(warnings))


def graph_of(export: Export) -> Any:
    """Make a NetworkX graph of any network, for NetworkX to write. It is a multigraph only if it has to be."""
    data = export.dataset
    graph = networkx.MultiDiGraph() if data.directed else networkx.MultiGraph()
    if data.positions and data.crs not in (None, WGS84):
        graph.graph["crs"] = data.crs
    for vertex, name in zip(data.names, export.names, strict=True):
        graph.add_node(name, **_node_attributes(data, vertex))

    # NetworkX tells parallel edges apart by `key`, so an attribute of that name makes way.
    attributes = [("old_key" if title == "key" else title, values) for title, values in export.attributes().items()]
    for edge, (tail, head) in enumerate(export.ends):
        source = export.names[tail]
        target = export.names[head]
        key = graph.add_edge(source, target)
        record = {title: values[edge] for title, values in attributes if not is_absent(values[edge])}
        graph.edges[source, target, key].update(record)

    has_parallel_edges = any(key > 0 for _, _, key in graph.edges)
    if has_parallel_edges:
        return graph
    return networkx.DiGraph(graph) if data.directed else networkx.Graph(graph)


def _node_attributes(data: Dataset, vertex: Hashable) -> dict[str, object]:
    attributes: dict[str, object] = {}
    if vertex in data.positions:
        axes = ("lon", "lat") if data.crs == WGS84 else ("x", "y")
        attributes.update(zip(axes, data.positions[vertex], strict=False))
    if vertex in data.labels:
        attributes["name"] = data.labels[vertex]
    return attributes
