"""NetworkX's node-link JSON. `topology` makes the network, and a file comes back with all that it held."""

import re
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import networkx

from pathround.formats.common.columns import carried_over, output_titles
from pathround.formats.common.fields import id_of, is_absent
from pathround.formats.common.json_text import parse_json, to_json
from pathround.formats.common.options import Options
from pathround.formats.common.text import quoted, to_utf8
from pathround.formats.graphs.topology import Link, ParsedGraph, Topology, graph_of, topology_of
from pathround.formats.tables.export import Export, cell_text
from pathround.model.errors import InputError
from pathround.model.notes import Note

_ENDS = ("source", "target")
_BY_POSITION = Note(
    "ends-guessed", "The ends of the links are not all ids of nodes, and were taken as positions in the list of nodes."
)

_Object = dict[str, Any]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class NodeLink(Topology):
    """A network from node-link JSON."""

    root: _Object
    """The whole file."""
    links_key: str
    """`links` or `edges`, as NetworkX has called them over the years."""


def read(data: bytes, options: Options) -> NodeLink:
    text = to_utf8(data, options["encoding"])
    root = parse_json(text.data)
    nodes = _objects_in(root, "nodes")
    links_key = "links" if "links" in root else "edges"
    link_objects = _objects_in(root, links_key)
    vertices = _by_name(nodes)
    links = [_link_of(link, f"{links_key}[{position}]") for position, link in enumerate(link_objects)]
    directed = root.get("directed", False)
    if not isinstance(directed, bool):
        raise InputError(f"'directed' is {quoted(directed)}, not true or false")

    warnings = text.warnings
    names = list(map(str, vertices))
    if _are_positions(links, names):
        links = [link._replace(source=names[int(link.source)], target=names[int(link.target)]) for link in links]
        warnings += (_BY_POSITION,)
    graph_attributes = root.get("graph")
    crs = graph_attributes.get("crs") if isinstance(graph_attributes, dict) else None
    graph = ParsedGraph(vertices, links, directed, crs, warnings)
    return NodeLink(**topology_of(graph, options), format="node-link", root=root, links_key=links_key)


def _objects_in(root: Any, key: str) -> list[_Object]:
    items = root.get(key) if isinstance(root, dict) else None
    if not isinstance(items, list):
        raise InputError("this JSON is not node-link data: it needs a list 'nodes', and one named 'links' or 'edges'")
    for position, item in enumerate(items):
        if not isinstance(item, dict):
            raise InputError(f"{key}[{position}] is not an object")
    return items


def _name_of(node_id: object) -> str:
    return cell_text(id_of(node_id))


def _by_name(nodes: list[_Object]) -> dict[Hashable, _Object]:
    """A node without an id is named by its position."""
    vertices: dict[Hashable, _Object] = {}
    for position, node in enumerate(nodes):
        name = _name_of(node.get("id", position))
        if name in vertices:
            raise InputError(f"nodes[{position}]: the id {quoted(name)} is also that of an earlier node")
        vertices[name] = node
    return vertices


def _link_of(link: _Object, place: str) -> Link:
    for end in _ENDS:
        if is_absent(link.get(end)):
            raise InputError(f"{place}: the {end} is missing")
    record = {title: value for title, value in link.items() if title not in _ENDS}
    return Link(_name_of(link["source"]), _name_of(link["target"]), record, place)


def _are_positions(links: list[Link], names: list[str]) -> bool:
    """NetworkX 1 and D3 give the position of each end in the list of nodes, and not its id."""
    ends = {end for link in links for end in (link.source, link.target)}
    if ends <= set(names):
        return False
    return all(re.fullmatch("[0-9]{1,9}", end) and int(end) < len(names) for end in ends)


def check_output(export: Export) -> None:
    """Any network fits."""


def write(export: Export) -> bytes:
    data = export.dataset
    if isinstance(data, NodeLink):
        originals = data.root[data.links_key]
        titles = output_titles({key for link in originals for key in link}, data.is_outdated, data.measured)
        links = [
            carried_over(link, titles) | added for link, added in zip(originals, data.additions(export), strict=True)
        ]
        root = data.root | {data.links_key: links}
    else:
        root = networkx.node_link_data(graph_of(export), edges="edges")
    return f"{to_json(root)}\n".encode(errors="backslashreplace")
