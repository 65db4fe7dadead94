"""MATSim's networks. A link's weight is its `length` over its `freespeed`, in seconds.

The integers are spliced into the original text, each as an `<attribute>` of its link, so all else stays as it is.
"""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pathround.formats.common import columns, limits
from pathround.formats.common.direction import Edges, Ways, make_edges
from pathround.formats.common.document import Document, document_fields, number_vertices
from pathround.formats.common.fields import Records
from pathround.formats.common.options import ROUNDED, Options
from pathround.formats.common.text import quoted, spliced
from pathround.formats.common.weights import weigh_attributes
from pathround.formats.graphs.xml_text import Edit, Span, XmlParser, as_last_children, recode, start_of_space
from pathround.formats.tables.export import Export
from pathround.formats.tables.nodes import from_attributes
from pathround.model.errors import InputError
from pathround.model.notes import Note

_TRAVEL_TIME: Any = {"weight": "length", "speed": "freespeed", "measures": "m,m/s"}
"""The options that a network is read with, unless the user names a weight."""
_REQUIRED = {"node": ("id",), "link": ("id", "from", "to"), "attribute": ("name",)}
_FIRST_VERSION = re.compile(rb"<!DOCTYPE\s[^>]*network_v(1)\.dtd")
"""Links have no `<attributes>` there."""


@dataclass(slots=True)
class _Link:
    values: dict[str, object]
    """Those of the tag, and of its `<attribute>` elements."""
    line: int
    close: int = 0
    """Where its end tag starts or, for `<link/>`, where the `/>` does."""
    attributes_close: int | None = None
    """The same for its `<attributes>`."""
    replaceable: dict[str, Span] = field(default_factory=dict)
    """The `<attribute>` elements that have the name of integers or levels."""

    @property
    def place(self) -> str:
        return f"line {self.line} (link {quoted(self.values['id'])})"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Matsim(Document):
    """A network from a MATSim file."""

    text: bytes
    links: Sequence[_Link]
    edges: Edges

    def place(self, edge: int) -> str:
        return self.links[self.edges.rows.item(edge)].place

    def attributes(self) -> dict[str, Sequence[object]]:
        return {name: values for name, values in super().attributes().items() if name not in ("from", "to", "oneway")}

    def _row_records(self) -> Sequence[Mapping[Any, object]]:
        return [link.values for link in self.links]


class _Parser(XmlParser):
    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self.nodes: dict[Hashable, Mapping[str, str]] = {}
        self.links: list[_Link] = []
        self.crs: str | None = None
        self._path: list[str] = []
        self._starts: list[int] = []
        """These two are for each element that is open."""
        self._name = ""
        self._text: list[str] = []
        """These two are for the last `<attribute>`."""
        self._parse()

    def _start_element(self, tag: str, attributes: dict[str, str]) -> None:
        line = self._expat.CurrentLineNumber
        if not self._path and tag != "network":
            raise InputError(f"this is XML with the root {quoted(tag)}, not a MATSim network")
        for name in _REQUIRED.get(tag, ()):
            if not attributes.get(name, "").strip():
                raise InputError(f"line {line}: the {tag} lacks its {name}")
        self._path.append(tag)
        self._starts.append(self._expat.CurrentByteIndex)
        match self._path[1:]:
            case ["nodes", "node"]:
                self.nodes[attributes["id"]] = attributes
            case ["links", "link"]:
                self.links.append(_Link(dict(attributes), line))
            case [*_, "link"]:
                raise InputError(f"line {line}: the link is not directly inside <links>")
            case [*_, "attribute"]:
                self._name = attributes["name"]
                self._text = []

    def _add_text(self, text: str) -> None:
        if self._path[-1] == "attribute":
            self._text.append(text)

    def _end_element(self, _: str) -> None:
        start = self._starts.pop()
        match self._path[1:]:
            case ["links", "link"]:
                self.links[-1].close = self._end_tag(start)[0]
            case ["links", "link", "attributes"]:
                self.links[-1].attributes_close = self._end_tag(start)[0]
            case ["links", "link", "attributes", "attribute"]:
                self.links[-1].values.setdefault(self._name, "".join(self._text).strip())
                if columns.is_rounded(self._name) or columns.is_level(self._name):
                    self.links[-1].replaceable[self._name] = (start, self._end_tag(start)[1])
            case ["attributes", "attribute"] if self._name == "coordinateReferenceSystem":
                self.crs = "".join(self._text).strip()
        self._path.pop()


def read(data: bytes, options: Options) -> Matsim:
    text = recode(data, options["encoding"])
    parsed = _Parser(text.data)
    links = parsed.links
    limits.check_edges(len(links))
    if options["weight"] is None:
        options = options | _TRAVEL_TIME
    fields = Records([link.values for link in links], lambda row: links[row].place)
    weights = weigh_attributes(fields, options, "link")

    weighed = [links[row] for row in weights.rows.tolist()]
    for link in weighed:
        for end in ("from", "to"):
            if link.values[end] not in parsed.nodes:
                raise InputError(f"{link.place}: no node has the id {quoted(link.values[end])}")
    ends: Any = (link.values[end] for link in weighed for end in ("from", "to"))
    names, tails, heads = number_vertices(ends, known=parsed.nodes)
    edges = make_edges(weights, tails, heads, Ways(), {**options, "directed": True}, None)
    return Matsim(
        names=names,
        **document_fields(edges, {}, *text.warnings, *_about_modes(weighed)),
        **from_attributes(parsed.nodes, parsed.crs)._asdict(),
        records=[link.values for link in weighed],
        format="matsim",
        joined_by_name=False,
        text=text.data,
        links=links,
        edges=edges,
    )


def _about_modes(links: Sequence[_Link]) -> list[str]:
    """The promise is about the paths over all links, and those are nobody's unless some mode may use them all."""
    listed = {str(link.values.get("modes", "car")) for link in links}
    modes = [{mode.strip() for mode in text.split(",")} for text in listed]
    if not modes or set.intersection(*modes):
        return []
    text = (
        "No mode may use every link, but paths were followed over all of them. To round the routes of one mode, "
        "give a network of its links alone."
    )
    return [Note("modes-mixed", text)]


def check_output(export: Export) -> None:
    if not isinstance(export.dataset, Matsim):
        raise InputError("only a MATSim network is written as one, as its links need speeds, capacities and lanes")


def write(export: Export) -> bytes:
    data = export.dataset
    assert isinstance(data, Matsim)
    added = data.edges.spread(export.integers, len(data.links))
    edits: list[Edit] = []
    if version := _FIRST_VERSION.search(data.text):
        edits.append((*version.span(1), b"2"))
        export.notes.append(Note("output-changed", "The output declares network_v2.dtd, as v1 has no link attributes."))
    for row, link in enumerate(data.links):
        outdated = [span for name, span in link.replaceable.items() if data.is_outdated(name)]
        edits += [(start_of_space(data.text, start), end, b"") for start, end in outdated]
        if added[ROUNDED][row] is not None:
            edits.append(_edit(data.text, link, {title: values[row] for title, values in added.items()}))
    return spliced(data.text, sorted(edits))


def _edit(text: bytes, link: _Link, values: Mapping[str, object]) -> Edit:
    """Add the values as the link's last attributes."""
    elements = "".join(
        f'<attribute name="{name}" class="java.lang.Long">{value}</attribute>' for name, value in values.items()
    )
    if link.attributes_close is None:
        return as_last_children(text, link.close, "link", [f"<attributes>{elements}</attributes>"], indent=b"\t")
    return as_last_children(text, link.attributes_close, "attributes", [elements], indent=b"\t")
