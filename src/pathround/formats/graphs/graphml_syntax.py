"""The XML of a GraphML file: its keys, graphs, nodes and edges, each with its place in the text.

`graphml` makes a network of them, and later uses the places to splice the integers in. In GraphML, a `<key>` declares
an attribute, and a `<data>` inside a graph, a node or an edge gives its value there.
"""

from dataclasses import dataclass, field

from pathround.formats.common import columns
from pathround.formats.common.decimals import Numeral
from pathround.formats.common.text import quoted
from pathround.formats.graphs.xml_text import Span, XmlParser
from pathround.model.errors import InputError

_DOCUMENT = ""
"""It stands for the parent of the root element."""
_CHILDREN = {
    _DOCUMENT: ("graphml",),
    "graphml": ("key", "graph", "data"),
    "key": ("default",),
    "graph": ("node", "edge", "hyperedge", "data"),
    "node": ("graph", "data"),
    "edge": ("graph", "data"),
}
"""The elements that matter, by their parents."""
_REQUIRED_ATTRIBUTES = {"key": ("id",), "node": ("id",), "edge": ("source", "target"), "data": ("key",)}
_NUMERIC_TYPES = ("int", "long", "float", "double")


@dataclass(slots=True)
class Element:
    """An element of the XML."""

    kind: str
    """Its name without a prefix, or "other" inside an extension."""
    tag: str
    attributes: dict[str, str]
    """Those of the XML. An edge's `directed` is filled in from its graph's `edgedefault`."""
    start: int
    line: int
    close: int = 0
    """Where an edge's end tag starts or, for `<edge/>`, where the `/>` does."""
    values: dict[str, object] = field(default_factory=dict)
    """What its `<data>` elements hold, by the names of their keys."""
    text: list[str] = field(default_factory=list)
    """The pieces of its text. A key has those of its default."""

    @property
    def prefix(self) -> str:
        """The prefix of its namespace, such as `g:`. Mostly it is empty."""
        return self.tag.removesuffix(self.kind)


@dataclass
class ParsedGraphML:
    """A file's text, and its elements of each kind in their order."""

    data: bytes
    keys: list[Element] = field(default_factory=list)
    graphs: list[Element] = field(default_factory=list)
    nodes: list[Element] = field(default_factory=list)
    edges: list[Element] = field(default_factory=list)
    key_by_id: dict[str, Element] = field(default_factory=dict)
    replaceable: dict[str, list[Span]] = field(default_factory=dict)
    """The keys and the data of the edges' attributes that have the name of integers or levels, by that name."""

    def records(self, kind: str) -> list[dict[str, object]]:
        """The values on each "graph", "node" or "edge", with the defaults of the keys filled in."""
        elements = {"graph": self.graphs, "node": self.nodes, "edge": self.edges}[kind]
        defaults = {
            name_of(key): _typed("".join(key.text), key) for key in self.keys if applies_to(key, kind) and key.text
        }
        if not defaults:
            return [element.values for element in elements]
        return [defaults | element.values for element in elements]


def name_of(key: Element) -> str:
    """The name of the attribute that a key declares."""
    return key.attributes.get("attr.name", key.attributes["id"])


def applies_to(key: Element, kind: str) -> bool:
    return key.attributes.get("for", "all") in (kind, "all")


def _typed(text: str, key: Element | None) -> str:
    if key is not None and key.attributes.get("attr.type") in _NUMERIC_TYPES:
        return Numeral(text.strip())
    return text


def parse(data: bytes) -> ParsedGraphML:
    """Parse a text in UTF-8."""
    return _Parser(data).run()


class _Parser(XmlParser):
    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self._parsed = ParsedGraphML(data)
        self._open_elements = [Element(_DOCUMENT, "", {}, 0, 0)]

    def run(self) -> ParsedGraphML:
        self._parse()
        return self._parsed

    def _start_element(self, tag: str, attributes: dict[str, str]) -> None:
        parent = self._open_elements[-1]
        line = self._expat.CurrentLineNumber
        kind = tag.rpartition(":")[2]
        if kind not in _CHILDREN.get(parent.kind, ()):
            if parent.kind == _DOCUMENT:
                raise InputError(f"this is XML with the root {quoted(tag)}, not GraphML")
            kind = "other"
        for name in _REQUIRED_ATTRIBUTES.get(kind, ()):
            if name not in attributes:
                raise InputError(f"line {line}: the {kind} lacks its {name}")
        element = Element(kind, tag, attributes, self._expat.CurrentByteIndex, line)
        self._open_elements.append(element)
        if kind != "data":
            self._collect(element, parent)

    def _collect(self, element: Element, parent: Element) -> None:
        match element.kind:
            case "edge":
                element.attributes.setdefault("directed", parent.attributes.get("edgedefault", ""))
                self._parsed.edges.append(element)
            case "node":
                self._parsed.nodes.append(element)
            case "key":
                self._parsed.keys.append(element)
                self._parsed.key_by_id[element.attributes["id"]] = element
            case "graph":
                if parent.kind == "graphml" and self._parsed.graphs:
                    raise InputError(f"line {element.line}: a second graph starts; keep one in a file")
                self._parsed.graphs.append(element)
            case "hyperedge":
                raise InputError(f"line {element.line}: a hyperedge is not an edge between two vertices")

    def _add_text(self, text: str) -> None:
        element = self._open_elements[-1]
        if element.kind in ("data", "default"):
            element.text.append(text)

    def _end_element(self, _: str) -> None:
        element = self._open_elements.pop()
        parent = self._open_elements[-1]
        match element.kind:
            case "data":
                self._end_data(element, parent)
            case "edge":
                element.close = self._end_tag(element.start)[0]
            case "default":
                parent.text = element.text
            case "key" if element.attributes.get("for") == "edge":
                self._note_if_replaceable(element, name_of(element))

    def _end_data(self, element: Element, parent: Element) -> None:
        key_id = element.attributes["key"]
        key = self._parsed.key_by_id.get(key_id)
        name = key_id if key is None else name_of(key)
        text = "".join(element.text)
        if text.strip():
            parent.values[name] = _typed(text, key)
        if parent.kind == "edge":
            self._note_if_replaceable(element, name)

    def _note_if_replaceable(self, element: Element, name: str) -> None:
        if columns.is_rounded(name) or columns.is_level(name):
            _, end = self._end_tag(element.start)
            self._parsed.replaceable.setdefault(name, []).append((element.start, end))
