"""What node-link JSON and GML share: from NetworkX's graph of a file to a network, and back."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import networkx
import numpy as np

from pathround.formats.common import columns, limits
from pathround.formats.common.decimals import Place
from pathround.formats.common.direction import Edges, Ways, lay_out, unread_ways
from pathround.formats.common.document import WGS84, Document, members, number_vertices
from pathround.formats.common.fields import Records, is_absent
from pathround.formats.common.options import ROUNDED, Options
from pathround.formats.common.text import quoted
from pathround.formats.common.weights import Weights, read_all, skip_missing, weigh_attributes
from pathround.formats.geo import geodesy
from pathround.formats.geo.geodesy import GEODESIC
from pathround.formats.tables.export import Export
from pathround.formats.tables.nodes import Nodes, from_attributes, is_geographic
from pathround.model.errors import InputError


class Link(NamedTuple):
    source: str
    target: str
    record: Mapping[str, Any]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Topology(Document):
    edges: Edges
    places: Sequence[str]
    """Those of the file's links."""
    measured: bool

    def place(self, edge: int) -> str:
        return self.places[int(self.edges.rows[edge])]

    def additions(self, export: Export) -> list[dict[str, object]]:
        """The attributes that each of the file's links gains."""
        found: list[dict[str, object]] = [{} for _ in self.places]
        for row, weight, value in zip(self.edges.rows.tolist(), export.weights, export.rounded, strict=True):
            found[row] = {"weight": weight, ROUNDED: value} if self.measured else {ROUNDED: value}
        return found


def topology_of(
    vertices: Mapping[Hashable, Mapping[str, Any]],
    links: Sequence[Link],
    places: Sequence[str],
    about: Mapping[str, Any],
    options: Options,
) -> dict[str, Any]:
    """The fields of a `Topology`. `about` has the graph's own attributes, and "directed"."""
    limits.check_edges(len(links))
    fields, nodes = (
        Records([link.record for link in links], places.__getitem__),
        from_attributes(vertices, about.get("crs")),
    )
    is_bare = options["weight"] is None and not any(map(columns.names_a_weight, fields.header))
    if measured := options["weight"] == GEODESIC or (is_bare and nodes.crs is not None):
        weights = _measured(links, nodes, fields.place, options)
    else:
        weights = weigh_attributes(fields, options)
    names, tails, heads = number_vertices((end for at in weights.rows.tolist() for end in links[at][:2]), vertices)
    directed = options["directed"] or (bool(about.get("directed")) and not options["undirected"])
    edges = lay_out(weights, tails, heads, Ways(), {**options, "directed": directed}, None)
    warnings = () if directed or measured else unread_ways(fields, weights, options)
    if len(names) > len(vertices) > 0:
        warnings += (f"Links lead to vertices that no node declares, such as {quoted(names[len(vertices)])}.",)
    return {
        **members(edges, {}, *warnings),
        **nodes._asdict(),
        **{"names": names, "records": [links[at].record for at in edges.rows.tolist()], "edges": edges},
        **{"places": places, "measured": measured, "paired": np.zeros(len(tails), bool)},
    }


def _measured(links: Sequence[Link], nodes: Nodes, place: Place, options: Options) -> Weights:
    """As the crow flies. The Topology Zoo gives no lengths, and leaves some nodes without a place."""
    if not nodes.positions or (nodes.crs is None and not is_geographic(nodes.positions.values())):
        raise InputError(f"--weight {GEODESIC} needs a longitude and a latitude on the nodes")
    missing = np.array([not all(end in nodes.positions for end in link[:2]) for link in links], bool)
    warnings = skip_missing(missing, np.zeros_like(missing), place, "link", "the coordinates of its ends", options)
    if options["weight"] is None:
        warnings.append(
            f"The links have no lengths, and were measured between their ends; --weight {GEODESIC} confirms that."
        )
    rows = np.flatnonzero(~missing)
    lines = [[nodes.positions[end] for end in links[at][:2]] for at in rows.tolist()]
    lengths = read_all(geodesy.lengths(lines, nodes.crs) if lines else [], place)
    return Weights("geodesic metres", lengths, rows, warnings=tuple(warnings))


def graph_of(export: Export) -> Any:
    """Any network, for NetworkX to write."""
    data, attributes = export.dataset, export.attributes()
    graph = networkx.MultiDiGraph() if data.directed else networkx.MultiGraph()
    if data.positions and data.crs not in (None, WGS84):
        graph.graph["crs"] = data.crs
    for name, text in zip(data.names, export.names, strict=True):
        point = dict(zip(("lon", "lat") if data.crs == WGS84 else "xy", data.positions.get(name, ()), strict=False))
        graph.add_node(text, **point, **({"name": data.labels[name]} if name in data.labels else {}))
    titles = {title: f"old_{title}" if title == "key" else title for title in attributes}
    for edge, (tail, head) in enumerate(export.ends):
        own = {titles[title]: values[edge] for title, values in attributes.items() if not is_absent(values[edge])}
        ends = export.names[tail], export.names[head]
        graph.edges[(*ends, graph.add_edge(*ends))].update(own)
    has_parallels = any(key for *_, key in graph.edges)
    return graph if has_parallels else (networkx.DiGraph if data.directed else networkx.Graph)(graph)
