"""GML, the Graph Modelling Language. NetworkX parses it, and `topology` makes the network.

The integers are spliced into the original text, as NetworkX's writer would renumber the nodes. A scan of our own
therefore notes where each edge stands.
"""

import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import networkx

from pathround.formats.common.columns import output_titles
from pathround.formats.common.decimals import Numeral, as_float
from pathround.formats.common.files import foreign_errors
from pathround.formats.common.options import Options
from pathround.formats.common.text import spliced, to_utf8
from pathround.formats.graphs.topology import Link, ParsedGraph, Topology, graph_of, topology_of
from pathround.formats.tables.delimited import unix_lines
from pathround.formats.tables.export import Export, cell_text
from pathround.model.errors import InputError

_SPACE = r"(?:\s++|#.*+)*+"
"""Comments count as space."""
_TOKEN = re.compile(rf'{_SPACE}(?:(?P<key>[A-Za-z]\w*+){_SPACE}(?P<value>\[|"[^"]*+"|[^\s\[\]"]++)|(?P<close>\]))')
"""A key with its value, which may be the `[` that opens a list; or the `]` that closes one."""
_EXPONENT_WITHOUT_POINT = re.compile(r"([+-]?[0-9]+)([eE][+-]?[0-9]+)")
_UNFIT_IN_KEY = re.compile(r"\W|^(?![A-Za-z])", re.ASCII)
_IN_GRAPH = ["graph"]
_IN_EDGE = ["graph", "edge"]
_POSITION = "pathroundPosition"
"""The attribute by which the edges are put back in the file's order after NetworkX has read them."""
_LONGEST_GAP = 80

_Edit = tuple[int, int, str]


class _Pair(NamedTuple):
    """A key in the text, with the span of both key and value."""

    key: str
    start: int
    end: int


@dataclass
class _EdgeBlock:
    """An edge in the text."""

    line: int
    end: int = 0
    """The offset after its last value."""
    pairs: list[_Pair] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Gml(Topology):
    """A network from a GML file."""

    text: str
    blocks: Sequence[_EdgeBlock]


class _Scan:
    """One pass over the text, which finds the edges, and the edits without which NetworkX would lose something.

    It would refuse parallel edges that are not announced, turn and reorder edges, and read 1e-3 as 1.
    """

    def __init__(self, text: str) -> None:
        self.blocks: list[_EdgeBlock] = []
        self.directed = False
        self.edits: list[_Edit] = []
        self._open_lists: list[str] = []

        line = 1
        offset = 0
        while token := _TOKEN.match(text, offset):
            line += text.count("\n", offset, token.end())
            offset = token.end()
            if token["close"]:
                self._close_list(token.start())
            elif token["value"] == "[":
                self._open_list(token["key"], offset, line)
            else:
                self._take_pair(token)
        if self._open_lists or not re.fullmatch(_SPACE, text[offset:]):
            raise InputError(f"line {line}: the GML is broken after this place; a key needs a value, and [ needs ]")

    def _open_list(self, key: str, offset: int, line: int) -> None:
        self._open_lists.append(key)
        if self._open_lists == _IN_GRAPH:
            self.edits.append((offset, offset, " directed 1 multigraph 1 "))
        elif self._open_lists == _IN_EDGE:
            self.edits.append((offset, offset, f" {_POSITION} {len(self.blocks)} "))
            self.blocks.append(_EdgeBlock(line))

    def _close_list(self, offset: int) -> None:
        if self._open_lists == _IN_EDGE:
            self.blocks[-1].end = offset
        if self._open_lists:  # NetworkX reports a bracket too many.
            self._open_lists.pop()

    def _take_pair(self, token: re.Match[str]) -> None:
        key = token["key"]
        value = token["value"]
        if number := _EXPONENT_WITHOUT_POINT.fullmatch(value):
            self.edits.append((token.start("value"), token.end(), f"{number[1]}.0{number[2]}"))
        elif self._open_lists == _IN_GRAPH and key == "directed":
            self.directed = value != "0"
        if self._open_lists == _IN_EDGE:
            self.blocks[-1].pairs.append(_Pair(key, token.start("key"), token.end()))


def read(data: bytes, options: Options) -> Gml:
    decoded = to_utf8(data, options["encoding"])
    text = unix_lines(decoded.data).decode()
    scan = _Scan(text)
    prepared = _as_ascii(spliced(text, scan.edits)).decode()
    with foreign_errors("the GML"):
        graph = networkx.parse_gml(prepared, label=None)

    names, vertices = _name_nodes(graph)
    edges = sorted(graph.edges(data=True), key=lambda edge: edge[2][_POSITION])
    links = []
    for source, target, attributes in edges:
        block = scan.blocks[attributes[_POSITION]]
        links.append(Link(names[source], names[target], _without(attributes, _POSITION), f"line {block.line}"))
    parsed = ParsedGraph(vertices, links, scan.directed, graph.graph.get("crs"), decoded.warnings)
    return Gml(**topology_of(parsed, options), format="gml", text=text, blocks=scan.blocks)


def _name_nodes(graph: Any) -> tuple[dict[Hashable, str], dict[Hashable, Mapping[str, Any]]]:
    """Return the name of each node by its id, and its other attributes by its name.

    NetworkX keeps a node's name in its label. The Topology Zoo gives several nodes the same, and then the ids serve.
    """
    labels = {node: cell_text(attributes.get("label")) for node, attributes in graph.nodes.items()}
    if len(set(labels.values()) - {""}) == len(labels):
        return labels, {labels[node]: _without(attributes, "label") for node, attributes in graph.nodes.items()}
    names = {node: str(node) for node in graph}
    return names, {names[node]: attributes for node, attributes in graph.nodes.items()}


def _without(attributes: Mapping[str, Any], unwanted: str) -> dict[str, Any]:
    return {key: value for key, value in attributes.items() if key != unwanted}


def _as_ascii(text: str) -> bytes:
    """GML is ASCII, and spells any other letter as HTML does."""
    return text.encode("ascii", "xmlcharrefreplace")


def check_output(export: Export) -> None:
    if not isinstance(export.dataset, Gml):
        _compose(export)


def write(export: Export) -> bytes:
    data = export.dataset
    if not isinstance(data, Gml):
        return _compose(export)
    titles = output_titles({key for block in data.blocks for key, _, _ in block.pairs}, data.is_outdated, data.measured)
    edits: list[_Edit] = []
    for block, added in zip(data.blocks, data.additions(export), strict=True):
        edits += _edge_edits(data, block, titles, added)
    return _as_ascii(spliced(data.text, edits))


def _edge_edits(
    data: Gml, block: _EdgeBlock, titles: Mapping[str, str], added: Mapping[str, object]
) -> Iterator[_Edit]:
    """Drop or rename the keys that are in the way, and append the new ones, spaced as the edge's last key is."""
    gap = _space_before(data.text, block.pairs[-1].start) or " "
    for key, start, end in block.pairs:
        name = titles.get(key)
        if name is None:
            with_its_gap = start - len(gap) if data.text.endswith(gap, 0, start) else start
            yield with_its_gap, end, ""
        elif name != key:
            yield start, start + len(key), name
    yield block.end, block.end, "".join(f"{gap}{key} {value}" for key, value in added.items())


def _space_before(text: str, offset: int) -> str:
    before = text[max(offset - _LONGEST_GAP, 0) : offset]
    return before.removeprefix(before.rstrip())


def _compose(export: Export) -> bytes:
    graph = graph_of(export)
    for _, _, attributes in graph.edges(data=True):
        fit = {_UNFIT_IN_KEY.sub("_", key): _gml_value(value) for key, value in attributes.items()}
        if len(fit) < len(attributes):
            raise InputError("GML's keys have only letters and digits, and two attributes would get the same one")
        attributes.clear()
        for key, value in fit.items():
            starting_with_letter = f"key{key}" if key.startswith("_") else key
            attributes[starting_with_letter] = value
    return "".join(f"{line}\n" for line in networkx.generate_gml(graph)).encode()


def _gml_value(value: object) -> object:
    """A number stays one unless that would lose digits, and all else becomes text."""
    if type(value) in (int, float):
        return value
    number = as_float(value) if isinstance(value, Numeral) else None
    return str(cell_text(value)) if number is None else number
