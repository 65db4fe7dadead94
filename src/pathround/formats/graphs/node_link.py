"""NetworkX's node-link JSON. A file comes back with all that it held."""

import re
from dataclasses import dataclass
from typing import Any

import networkx

from pathround.formats.common.columns import carried_over
from pathround.formats.common.fields import id_of, is_absent
from pathround.formats.common.json_text import parse_json, to_json
from pathround.formats.common.options import Options
from pathround.formats.common.text import quoted, to_utf8
from pathround.formats.graphs.topology import Link, Topology, graph_of, topology_of
from pathround.formats.tables.export import Export, cell_text
from pathround.model.errors import InputError

_ENDS = ("source", "target")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class NodeLink(Topology):
    root: dict[str, Any]
    key: str
    """`links` or `edges`, as NetworkX has called them over the years."""


def _objects(root: Any, key: str) -> list[dict[str, Any]]:
    if not isinstance(root, dict) or not isinstance(items := root.get(key), list):
        raise InputError("this JSON is not node-link data: it needs a list 'nodes', and one named 'links' or 'edges'")
    if (odd := next((at for at, item in enumerate(items) if not isinstance(item, dict)), None)) is not None:
        raise InputError(f"{key}[{odd}] is not an object")
    return items


def _name(value: object) -> str:
    return cell_text(id_of(value))


def read(data: bytes, options: Options) -> NodeLink:
    text = to_utf8(data, options["encoding"])
    root = parse_json(text.data)
    key = "links" if isinstance(root, dict) and "links" in root else "edges"
    nodes, links, vertices = _objects(root, "nodes"), _objects(root, key), dict[Any, Any]()
    for at, node in enumerate(nodes):
        if vertices.setdefault(name := _name(node.get("id", at)), node) is not node:
            raise InputError(f"nodes[{at}]: the id {quoted(name)} is also that of an earlier node")
    for at, link in enumerate(links):
        if (end := next((end for end in _ENDS if is_absent(link.get(end))), None)) is not None:
            raise InputError(f"{key}[{at}]: the {end} is missing")
    if not isinstance(directed := root.get("directed", False), bool):
        raise InputError(f"'directed' is {quoted(directed)}, not true or false")
    ends = [{end: _name(link[end]) for end in _ENDS} | {"key": at} for at, link in enumerate(links)]
    warnings = text.warnings + _resolve_positions(ends, list(vertices))
    # As a directed multigraph, no link is merged with another or turned round.
    bare = {"nodes": [{"id": name} for name in vertices], "edges": ends}
    graph = networkx.node_link_graph(bare, directed=True, multigraph=True, edges="edges")
    found = [
        Link(source, target, {title: value for title, value in links[at].items() if title not in _ENDS})
        for source, target, at in sorted(graph.edges, key=lambda edge: edge[2])
    ]
    about = (root["graph"] if isinstance(root.get("graph"), dict) else {}) | {"directed": directed}
    fields = topology_of(vertices, found, [f"{key}[{at}]" for at in range(len(links))], about, options)
    fields["warnings"] = warnings + fields["warnings"]
    return NodeLink(**fields, format="node-link", root=root, key=key)


def _resolve_positions(ends: list[dict[str, Any]], names: list[str]) -> tuple[str, ...]:
    """NetworkX 1 and D3 give the place of each end in the list of nodes, and not its id."""
    used = {link[end] for link in ends for end in _ENDS}
    if used <= set(names) or not all(re.fullmatch("[0-9]{1,9}", end) and int(end) < len(names) for end in used):
        return ()
    for link in ends:
        link.update({end: names[int(link[end])] for end in _ENDS})
    return ("The ends of the links are not all ids of nodes, and were taken as positions in the list of nodes.",)


def check_output(export: Export) -> None:
    """Any network fits."""


def write(export: Export) -> bytes:
    if isinstance(data := export.dataset, NodeLink):
        links = [
            carried_over(link, data.measured) | added
            for link, added in zip(data.root[data.key], data.additions(export), strict=True)
        ]
        root = data.root | {data.key: links}
    else:
        root = networkx.node_link_data(graph_of(export), edges="edges")
    return f"{to_json(root)}\n".encode(errors="backslashreplace")
