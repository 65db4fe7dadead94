"""GML, through NetworkX. The integers are spliced into the original text, as its writer would renumber the nodes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import networkx

from pathround.formats.common.columns import renamed
from pathround.formats.common.decimals import Numeral, as_float
from pathround.formats.common.files import foreign_errors
from pathround.formats.common.options import Options
from pathround.formats.common.text import spliced, to_utf8
from pathround.formats.graphs.topology import Link, Topology, graph_of, topology_of
from pathround.formats.tables.delimited import unix_lines
from pathround.formats.tables.export import Export, cell_text
from pathround.model.errors import InputError

_SPACE = r"(?:\s++|#.*+)*+"
_TOKEN = re.compile(rf'{_SPACE}(?:(?P<key>[A-Za-z]\w*+){_SPACE}(?P<value>\[|"[^"]*+"|[^\s\[\]"]++)|(?P<close>\]))')
_POINTLESS = re.compile(r"([+-]?[0-9]+)([eE][+-]?[0-9]+)")
_POSITION = "pathroundPosition"


@dataclass
class _Block:
    """An edge in the text."""

    line: int
    close: int = 0
    pairs: list[tuple[str, int, int]] = field(default_factory=list)
    """Its keys, each with the span of key and value."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Gml(Topology):
    text: str
    blocks: Sequence[_Block]


def _scan(text: str) -> tuple[list[_Block], bool, str]:
    """The edges; whether the graph is directed; and the text in a form in which NetworkX loses nothing.

    It would refuse parallel edges that are not announced, turn and reorder edges, and read 1e-3 as 1.
    """
    blocks, edits, path = list[_Block](), list[tuple[int, int, str]](), list[str]()
    directed, line, at = False, 1, 0
    while token := _TOKEN.match(text, at):
        line, at = line + text.count("\n", at, token.end()), token.end()
        key, value, in_edge = token["key"], token["value"], path == ["graph", "edge"]
        if token["close"]:
            if in_edge:
                blocks[-1].close = token.start()
            del path[-1:]
        elif value == "[":
            path.append(key)
            if path == ["graph"]:
                edits.append((at, at, " directed 1 multigraph 1 "))
            elif path == ["graph", "edge"]:
                edits.append((at, at, f" {_POSITION} {len(blocks)} "))
                blocks.append(_Block(line))
        elif number := _POINTLESS.fullmatch(value):
            edits.append((*token.span("value"), f"{number[1]}.0{number[2]}"))
        elif path == ["graph"] and key == "directed":
            directed = value != "0"
        if in_edge and key and value != "[":
            blocks[-1].pairs.append((key, token.start("key"), at))
    if path or not re.fullmatch(_SPACE, text[at:]):
        raise InputError(f"line {line}: the GML is broken after this place; a key needs a value, and [ needs ]")
    return blocks, directed, spliced(text, edits).encode("ascii", "xmlcharrefreplace").decode()


def read(data: bytes, options: Options) -> Gml:
    decoded = to_utf8(data, options["encoding"])
    text = unix_lines(decoded.data).decode()
    blocks, directed, prepared = _scan(text)
    with foreign_errors("the GML"):
        graph = networkx.parse_gml(prepared, label=None)
    # NetworkX keeps a node's name in its label. The Topology Zoo gives several nodes the same.
    labels = {node: cell_text(own.get("label")) for node, own in graph.nodes.items()}
    names = labels if len(set(labels.values()) - {""}) == len(labels) else {node: str(node) for node in graph}
    edges = sorted(graph.edges(data=True), key=lambda edge: edge[2][_POSITION])
    links = [Link(names[u], names[v], {key: own[key] for key in own if key != _POSITION}) for u, v, own in edges]
    vertices: dict[Any, Any] = {
        names[node]: {key: value for key, value in own.items() if key != "label" or names is not labels}
        for node, own in graph.nodes.items()
    }
    places = [f"line {block.line}" for block in blocks]
    fields = topology_of(vertices, links, places, graph.graph | {"directed": directed}, options)
    fields["warnings"] = decoded.warnings + fields["warnings"]
    return Gml(**fields, format="gml", text=text, blocks=blocks)


def check_output(export: Export) -> None:
    if not isinstance(export.dataset, Gml):
        _compose(export)


def write(export: Export) -> bytes:
    if not isinstance(data := export.dataset, Gml):
        return _compose(export)
    edits = []
    for block, added in zip(data.blocks, data.additions(export), strict=True):
        last = block.pairs[-1][1]
        gap = data.text[len(data.text[max(last - 80, 0) : last].rstrip()) + max(last - 80, 0) : last] or " "
        for key, start, end in block.pairs:
            if (name := renamed(key, data.measured)) is None:
                edits.append((start - len(gap) * data.text.endswith(gap, 0, start), end, ""))
            elif name != key:
                edits.append((start, start + len(key), name))
        edits.append((block.close, block.close, "".join(f"{gap}{key} {value}" for key, value in added.items())))
    return spliced(data.text, edits).encode("ascii", "xmlcharrefreplace")


def _compose(export: Export) -> bytes:
    graph = graph_of(export)
    for *_, own in graph.edges(data=True):
        values = {re.sub(r"\W|^(?![A-Za-z])", "_", key, flags=re.ASCII): _value(value) for key, value in own.items()}
        if len(values) < len(own):
            raise InputError("GML's keys have only letters and digits, and two attributes would get the same one")
        own.clear()
        own.update({"key" * key.startswith("_") + key: value for key, value in values.items()})
    return "".join(f"{line}\n" for line in networkx.generate_gml(graph)).encode()


def _value(value: object) -> object:
    """A number, unless that would lose digits."""
    if isinstance(value, Numeral) and (number := as_float(value)) is not None:
        return number
    return value if type(value) in (int, float) else str(cell_text(value))
