"""A new GraphML file, which `graphml` asks for where a network came in another format or as a Python object."""

import re
from collections.abc import Mapping, Sequence
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from pathround.formats.common import columns
from pathround.formats.common.decimals import Numeral
from pathround.formats.common.fields import is_absent, keys_of
from pathround.formats.objects.graphs import Graph
from pathround.formats.tables.export import Export, cell_text
from pathround.model.dataset import WGS84
from pathround.model.errors import InputError

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

_Attributes = dict[str, Sequence[object]]
"""Each attribute's name, with a value for every node, for every edge, or for the one graph."""
_Scopes = dict[str, _Attributes]
"""The attributes of "graph", "node" and "edge"."""


def check(export: Export) -> None:
    """Raise unless XML can hold every name and value."""
    attributes = export.attributes()
    for values in (export.names, export.dataset.labels.values(), attributes.keys(), *attributes.values()):
        if unfit := _NOT_XML.search("".join(map(cell_text, values))):
            raise InputError(f"XML cannot hold the character {unfit[0]!r}")


def compose(export: Export) -> bytes:
    data = export.dataset
    graph: _Attributes = {}
    nodes: _Attributes = {}
    if data.positions:
        points = [data.positions.get(name, (None, None)) for name in data.names]
        nodes["x"] = [x for x, _ in points]
        nodes["y"] = [y for _, y in points]
        if data.crs:
            graph["crs"] = ["epsg:4326" if data.crs == WGS84 else data.crs]
    if data.labels:
        nodes["label"] = [data.labels.get(name) for name in data.names]
    return _document(export, {"graph": graph, "node": nodes, "edge": export.attributes()})


def compose_for_osmnx(data: Graph, export: Export) -> bytes:
    """Write a graph as OSMnx itself does: every attribute is text, and an edge's id is its key in the multigraph."""
    nodes = [data.graph.nodes[name] for name in data.names]
    titles = columns.output_titles(
        {key for record in data.records for key in record}, data.is_outdated, is_measured=False
    )
    edges = [columns.carried_over(record, titles) for record in data.records]
    for title, values in export.integers.items():
        for record, value in zip(edges, values, strict=True):
            record[title] = value
    scopes = {"graph": _as_text([data.graph.graph]), "node": _as_text(nodes), "edge": _as_text(edges)}
    return _document(export, scopes, edge_ids=[str(key) for _, _, key in data.edges])


def _as_text(records: Sequence[Mapping[Any, object]]) -> _Attributes:
    return {str(key): [str(record[key]) if key in record else None for record in records] for key in keys_of(records)}


def _document(export: Export, scopes: _Scopes, edge_ids: Sequence[str] | None = None) -> bytes:
    lines = ['<?xml version="1.0" encoding="utf-8"?>', '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">']
    key_ids = {scope: _key_ids(scope, attributes) for scope, attributes in scopes.items()}
    for scope, attributes in scopes.items():
        for key_id, (name, values) in zip(key_ids[scope], attributes.items(), strict=True):
            declaration = f'for="{scope}" attr.name={quoteattr(name)} attr.type="{_type_of(values)}"'
            lines.append(f'  <key id="{key_id}" {declaration}/>')

    def data_of(scope: str, item: int) -> str:
        return "".join(
            f'<data key="{key_id}">{escape(cell_text(values[item]))}</data>'
            for key_id, values in zip(key_ids[scope], scopes[scope].values(), strict=True)
            if not is_absent(values[item])
        )

    direction = "directed" if export.dataset.directed else "undirected"
    lines.append(f'  <graph edgedefault="{direction}">{data_of("graph", 0)}')
    node_ids = list(map(quoteattr, export.names))
    for vertex, node_id in enumerate(node_ids):
        lines.append(f"    <node id={node_id}>{data_of('node', vertex)}</node>")
    for edge, (tail, head) in enumerate(export.ends):
        identity = "" if edge_ids is None else f" id={quoteattr(edge_ids[edge])}"
        ends = f"source={node_ids[tail]} target={node_ids[head]}"
        lines.append(f"    <edge {ends}{identity}>{data_of('edge', edge)}</edge>")
    return "\n".join([*lines, "  </graph>", "</graphml>", ""]).encode()


def _key_ids(scope: str, attributes: _Attributes) -> list[str]:
    """The keys of the edges are e0, e1 and so on, and likewise for the nodes and the graph."""
    return [f"{scope[0]}{number}" for number in range(len(attributes))]


def _type_of(values: Sequence[object]) -> str:
    """The narrowest of GraphML's types that holds all the values."""
    present = [value for value in values if not is_absent(value)]
    if not present:
        return "string"
    if all(type(value) is bool for value in present):
        return "boolean"
    if all(type(value) is int for value in present):
        return "long"
    return "double" if all(map(_is_decimal_number, present)) else "string"


def _is_decimal_number(value: object) -> bool:
    return type(value) in (int, float) or (isinstance(value, Numeral) and "/" not in value)
