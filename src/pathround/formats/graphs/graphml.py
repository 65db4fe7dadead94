"""GraphML. The integers are spliced into the original text, so that every attribute and extension survives."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from pathround.formats.common import columns, limits
from pathround.formats.common.decimals import Numeral
from pathround.formats.common.direction import Edges, Ways, lay_out, unread_ways
from pathround.formats.common.document import WGS84, Document, members, number_vertices
from pathround.formats.common.fields import Records, is_absent, keys_of
from pathround.formats.common.options import ROUNDED, Options
from pathround.formats.common.text import XML_TAG, quoted, spliced, to_utf8
from pathround.formats.common.weights import weigh_attributes
from pathround.formats.objects.graphs import Graph
from pathround.formats.tables.export import Export, cell_text
from pathround.formats.tables.nodes import from_attributes
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)["']""")
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_IS_ARC = {"directed": 1, "true": 1, "1": 1, "undirected": 0, "false": 0, "0": 0}
_NUMERIC = ("int", "long", "float", "double")
_OSMNX_SIGNS = frozenset(("osmid", "created_with", "simplified"))
_CHILDREN = {
    "": ("graphml",),
    "graphml": ("key", "graph", "data"),
    "key": ("default",),
    "graph": ("node", "edge", "hyperedge", "data"),
    "node": ("graph", "data"),
    "edge": ("graph", "data"),
}


@dataclass(slots=True)
class _Element:
    kind: str
    """Its name without a prefix; "other" inside an extension."""
    tag: str
    attributes: dict[str, str]
    start: int
    line: int
    close: int = 0
    """Where the end tag starts; for `<edge/>`, where the `/>` does."""
    values: dict[str, object] = field(default_factory=dict)
    text: list[str] = field(default_factory=list)


class _Parser:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.found: dict[str, list[_Element]] = {kind: [] for kind in ("key", "graph", "node", "edge")}
        self.keys: dict[str, _Element] = {}
        self.stale: list[tuple[int, int]] = []
        """The spans of an earlier rounding."""
        self._open = [_Element("", "", {}, 0, 0)]
        self._expat = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._refuse_entity
        try:
            for first in range(0, len(data), 2**28):
                parser.Parse(data[first : first + 2**28], False)
            parser.Parse(b"", True)
        except expat.ExpatError as error:
            raise InputError(f"line {error.lineno}: the XML is broken ({expat.ErrorString(error.code)})") from None

    def _refuse_entity(self, name: str, *_: object) -> None:
        raise InputError(f"line {self._expat.CurrentLineNumber}: XML entities such as {quoted(name)} are not expanded")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        parent, kind, line = self._open[-1], tag.rpartition(":")[2], self._expat.CurrentLineNumber
        if kind not in _CHILDREN.get(parent.kind, ()):
            if not parent.kind:
                raise InputError(f"this is XML with the root {quoted(tag)}, not GraphML")
            kind = "other"
        if kind == "hyperedge":
            raise InputError(f"line {line}: a hyperedge is not an edge between two vertices")
        if kind == "graph" and parent.kind == "graphml" and self.found["graph"]:
            raise InputError(f"line {line}: a second graph starts; keep one in a file")
        for name in {"key": ("id",), "node": ("id",), "edge": ("source", "target"), "data": ("key",)}.get(kind, ()):
            if name not in attributes:
                raise InputError(f"line {line}: the {kind} lacks its {name}")
        element = _Element(kind, tag, attributes, self._expat.CurrentByteIndex, line)
        self._open.append(element)
        if kind == "key":
            self.keys[attributes["id"]] = element
        elif kind == "edge":
            attributes.setdefault("directed", parent.attributes.get("edgedefault", ""))
        if kind in self.found:
            self.found[kind].append(element)

    def _text(self, text: str) -> None:
        if self._open[-1].kind in ("data", "default"):
            self._open[-1].text.append(text)

    def _end(self, _: str) -> None:
        element, parent = self._open.pop(), self._open[-1]
        if element.kind == "edge":
            element.close = self._close(element)[0]
        elif element.kind == "default":
            parent.text = element.text
        elif element.kind == "key" and _is_for(element, "edge") and columns.is_rounded(_name(element)):
            if element.attributes.get("for") == "edge":
                self.stale.append((element.start, self._close(element)[1]))
        elif element.kind == "data":
            key = self.keys.get(element.attributes["key"])
            name = element.attributes["key"] if key is None else _name(key)
            if (text := "".join(element.text)).strip():
                parent.values[name] = _value(text, key)
            if parent.kind == "edge" and columns.is_rounded(name):
                self.stale.append((element.start, self._close(element)[1]))

    def _close(self, element: _Element) -> tuple[int, int]:
        """The span of the end tag, or of the `/>` that stands for it."""
        opening = XML_TAG.match(self.data, element.start)
        assert opening is not None
        if self.data.startswith(b"/>", opening.end() - 2):
            return opening.end() - 2, opening.end()
        start = self._expat.CurrentByteIndex
        return start, self.data.index(b">", start) + 1

    def values(self, kind: str) -> list[dict[str, object]]:
        keys = [key for key in self.found["key"] if _is_for(key, kind) and key.text]
        defaults = {_name(key): _value("".join(key.text), key) for key in keys}
        return [defaults | element.values if defaults else element.values for element in self.found[kind]]


def _name(key: _Element) -> str:
    return key.attributes.get("attr.name", key.attributes["id"])


def _is_for(key: _Element, kind: str) -> bool:
    return key.attributes.get("for", "all") in (kind, "all")


def _value(text: str, key: _Element | None) -> str:
    return Numeral(text.strip()) if key is not None and key.attributes.get("attr.type") in _NUMERIC else text


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class GraphML(Document):
    parsed: _Parser
    edges: Edges

    def place(self, edge: int) -> str:
        return _place(self.parsed.found["edge"][self.edges.rows[edge]]) + self._way(edge)


def _place(edge: _Element) -> str:
    return f"line {edge.line} (edge {quoted(edge.attributes['source'])} to {quoted(edge.attributes['target'])})"


def read(data: bytes, options: Options) -> GraphML:
    declared = _DECLARED.match(data)
    encoding = declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None
    text = to_utf8(data, options["encoding"] or encoding)
    data = text.data.lstrip()
    if declared := _DECLARED.match(data):
        data = spliced(data, [(*declared.span(1), b"utf-8")])
    parsed = _Parser(data)
    elements, records = parsed.found["edge"], parsed.values("edge")
    limits.check_edges(len(elements))
    fields = Records(records, lambda at: _place(elements[at]))
    weights = weigh_attributes(fields, options)
    elements = [elements[at] for at in weights.rows.tolist()]
    ids = (node.attributes["id"] for node in parsed.found["node"])
    vertices: dict[Hashable, dict[str, object]] = dict(zip(ids, parsed.values("node"), strict=True))
    ends = (element.attributes[end] for element in elements for end in ("source", "target"))
    names, tails, heads = number_vertices(ends, vertices)
    edges = lay_out(weights, tails, heads, _ways(elements, options), options, np.zeros(len(tails), bool))
    warnings = text.warnings + (() if edges.directed else unread_ways(fields, weights, options))
    if len(names) > len(vertices) > 0:
        warnings += (f"Edges lead to vertices that no node declares, such as {quoted(names[len(vertices)])}.",)
    return GraphML(
        names=names,
        **members(edges, {}, *warnings),
        **from_attributes(vertices, next((graph.get("crs") for graph in parsed.values("graph")), None))._asdict(),
        records=[records[at] for at in edges.rows.tolist()],
        format="graphml",
        parsed=parsed,
        edges=edges,
    )


def _ways(elements: Sequence[_Element], options: Options) -> Ways:
    stated = [_IS_ARC.get(element.attributes["directed"].strip().lower()) for element in elements]
    if options["undirected"] or (options["directed"] and not any(stated)):
        return Ways()
    warnings: tuple[str, ...] = ()
    if None in stated and not options["directed"]:
        warnings = (
            f"The graph has no valid edgedefault, so {_place(elements[stated.index(None)])} and any others that "
            "state no direction were read as undirected; give --directed or --undirected.",
        )
    unstated = int(options["directed"])
    return Ways(np.array([unstated if way is None else way for way in stated], np.int64), "directed", warnings)


def check_output(export: Export) -> None:
    if not isinstance(export.dataset, GraphML):
        attributes = export.attributes()
        for texts in (export.names, export.dataset.labels.values(), attributes, *attributes.values()):
            if found := _NOT_XML.search("".join(map(cell_text, texts))):
                raise InputError(f"XML cannot hold the character {found[0]!r}")


def write(export: Export) -> bytes:
    data = export.dataset
    if is_for_osmnx := _is_from_osmnx(data):
        export.notes.append(
            f"OSMnx keeps every attribute as text, so '{ROUNDED}' is text too; load the file with "
            f"edge_dtypes={{'{ROUNDED}': int}}."
        )
    if isinstance(data, GraphML):
        return _update(data, export.rounded, "string" if is_for_osmnx else "long")
    return _compose(export, is_for_osmnx)


def _is_from_osmnx(data: Dataset) -> bool:
    """Its reader fails on any edge attribute that is not text."""
    if isinstance(data, Graph):
        names = {*data.graph.graph, *keys_of(data.records[:1])}
        return data.graph.is_multigraph() and "crs" in names and not _OSMNX_SIGNS.isdisjoint(names)
    if not isinstance(data, GraphML):
        return False
    keys = [key for key in data.parsed.found["key"] if not columns.is_rounded(_name(key))]
    typed = [key for key in keys if key.attributes.get("attr.type", "string") != "string"]
    signs = _OSMNX_SIGNS if typed else _OSMNX_SIGNS | {"crs"}
    return not any(_is_for(key, "edge") for key in typed) and not signs.isdisjoint(map(_name, keys))


def _update(original: GraphML, rounded: Sequence[int], kind: str) -> bytes:
    parsed, data = original.parsed, original.parsed.data
    key, stale = ROUNDED, {start for start, _ in parsed.stale}
    while key in parsed.keys and parsed.keys[key].start not in stale:
        key += "_"

    def indented(start: int) -> int:
        while data[start - 1] in b" \t\r\n":
            start -= 1
        return start

    graph = parsed.found["graph"][0]
    prefix = graph.tag.removesuffix("graph")
    at = min(element.start for element in (graph, *parsed.found["key"][:1]))
    declaration = f'<{prefix}key id="{key}" for="edge" attr.name="{ROUNDED}" attr.type="{kind}"/>'.encode()
    edits = [(indented(at), indented(at), data[indented(at) : at] + declaration)]
    edits += [(indented(start), end, b"") for start, end in parsed.stale]
    elements = parsed.found["edge"]
    for edge, value in zip(elements, original.edges.spread(rounded, len(elements))[ROUNDED], strict=True):
        if value is None:
            continue
        prefix = edge.tag.removesuffix("edge")
        added = f'<{prefix}data key="{key}">{value}</{prefix}data>'.encode()
        if data.startswith(b"/>", edge.close):
            edits.append((edge.close, edge.close + 2, b">" + added + f"</{edge.tag}>".encode()))
        else:
            at = indented(edge.close)
            edits.append((at, at, data[at : edge.close] + b"  " * (at < edge.close) + added))
    return spliced(data, sorted(edits))


def _type(values: Sequence[object]) -> str:
    present = [value for value in values if not is_absent(value)]
    if all(type(value) is bool for value in present):
        return "boolean" if present else "string"
    if all(type(value) is int for value in present):
        return "long"
    numbers = (type(value) in (int, float) or (isinstance(value, Numeral) and "/" not in value) for value in present)
    return "double" if all(numbers) else "string"


Scopes = dict[str, dict[str, Sequence[object]]]
"""The attributes of the graph, the nodes and the edges, each with a value for every one of them."""


def _as_osmnx_has_it(data: Graph, export: Export) -> Scopes:
    nodes = [data.graph.nodes[name] for name in data.names]
    edges = [
        columns.carried_over(record, False) | {ROUNDED: value}
        for record, value in zip(data.records, export.rounded, strict=True)
    ]
    return {
        scope: {str(key): [None if key not in own else str(own[key]) for own in records] for key in keys_of(records)}
        for scope, records in (("graph", [data.graph.graph]), ("node", nodes), ("edge", edges))
    }


def _scopes(export: Export) -> Scopes:
    data = export.dataset
    points = [data.positions.get(name, (None, None)) for name in data.names]
    scopes: Scopes = {"graph": {}, "node": {}, "edge": export.attributes()}
    if data.positions:
        scopes["node"] = {"x": [point[0] for point in points], "y": [point[1] for point in points]}
        scopes["graph"] = {"crs": ["epsg:4326" if data.crs == WGS84 else data.crs]} if data.crs else {}
    if data.labels:
        scopes["node"]["label"] = [data.labels.get(name) for name in data.names]
    return scopes


def _compose(export: Export, is_for_osmnx: bool) -> bytes:
    data, keys = export.dataset, [""] * len(export.ends)
    if is_for_osmnx and isinstance(data, Graph):
        scopes, keys = _as_osmnx_has_it(data, export), [f" id={quoteattr(str(key))}" for *_, key in data.edges]
    else:
        scopes = _scopes(export)
    lines = ['<?xml version="1.0" encoding="utf-8"?>', '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">']
    for scope, attributes in scopes.items():
        for at, (name, values) in enumerate(attributes.items()):
            declared = f'for="{scope}" attr.name={quoteattr(name)} attr.type="{_type(values)}"'
            lines.append(f'  <key id="{scope[0]}{at}" {declared}/>')

    def contents(scope: str, item: int) -> str:
        values = (column[item] for column in scopes[scope].values())
        present = ((at, escape(cell_text(value))) for at, value in enumerate(values) if not is_absent(value))
        return "".join(f'<data key="{scope[0]}{at}">{text}</data>' for at, text in present)

    ids = list(map(quoteattr, export.names))
    lines.append(f'  <graph edgedefault="{"directed" if data.directed else "undirected"}">{contents("graph", 0)}')
    lines += (f"    <node id={name}>{contents('node', at)}</node>" for at, name in enumerate(ids))
    for at, (tail, head) in enumerate(export.ends):
        lines.append(f"    <edge source={ids[tail]} target={ids[head]}{keys[at]}>{contents('edge', at)}</edge>")
    return "\n".join([*lines, "  </graph>", "</graphml>", ""]).encode()
