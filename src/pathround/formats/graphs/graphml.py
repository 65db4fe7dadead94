"""GraphML. The integers are spliced into the original text, so that every attribute and extension survives.

`graphml_syntax` parses the file. A network that came in any other way gets a new one from `graphml_composing`.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pathround.formats.common import limits
from pathround.formats.common.direction import BOTH, FORWARD, Edges, Ways, make_edges, unread_ways
from pathround.formats.common.document import Document, document_fields, number_vertices
from pathround.formats.common.fields import Records, keys_of
from pathround.formats.common.levels import EdgeIntegers
from pathround.formats.common.options import ROUNDED, Options
from pathround.formats.common.text import quoted, spliced
from pathround.formats.common.weights import weigh_attributes
from pathround.formats.graphs import graphml_composing
from pathround.formats.graphs.graphml_syntax import Element, ParsedGraphML, applies_to, name_of, parse
from pathround.formats.graphs.xml_text import Edit, Span, as_last_children, recode, start_of_space
from pathround.formats.objects.graphs import Graph
from pathround.formats.tables.export import Export
from pathround.formats.tables.nodes import from_attributes
from pathround.model.dataset import Dataset
from pathround.model.notes import Note

_WAYS = {"directed": FORWARD, "true": FORWARD, "1": FORWARD, "undirected": BOTH, "false": BOTH, "0": BOTH}
"""The values of a graph's `edgedefault` and of an edge's `directed`."""
_OSMNX_SIGNS = frozenset(("osmid", "created_with", "simplified"))
"""These attributes show that OSMnx has made a graph."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class GraphML(Document):
    """A network from a GraphML file."""

    parsed: ParsedGraphML
    edges: Edges

    def place(self, edge: int) -> str:
        return _place(self.parsed.edges[self.edges.rows[edge]]) + self._way_back_note(edge)

    def _row_records(self) -> Sequence[Mapping[Any, object]]:
        return self.parsed.records("edge")


def _place(edge: Element) -> str:
    return f"line {edge.line} (edge {quoted(edge.attributes['source'])} to {quoted(edge.attributes['target'])})"


def read(data: bytes, options: Options) -> GraphML:
    text = recode(data, options["encoding"])
    parsed = parse(text.data)
    limits.check_edges(len(parsed.edges))
    records = parsed.records("edge")
    fields = Records(records, lambda row: _place(parsed.edges[row]))
    weights = weigh_attributes(fields, options)

    node_ids = [node.attributes["id"] for node in parsed.nodes]
    vertices: dict[Hashable, dict[str, object]] = dict(zip(node_ids, parsed.records("node"), strict=True))
    weighed_edges = [parsed.edges[row] for row in weights.rows.tolist()]
    ends = (edge.attributes[end] for edge in weighed_edges for end in ("source", "target"))
    names, tails, heads = number_vertices(ends, known=vertices)
    ways = _stated_ways(weighed_edges, options)
    edges = make_edges(weights, tails, heads, ways, options, paired=np.zeros(len(tails), bool))

    warnings = text.warnings
    if not edges.directed:
        warnings += unread_ways(fields, weights, options)
    if 0 < len(vertices) < len(names):
        warnings += (
            Note(
                "vertices-undeclared",
                f"Edges lead to vertices that no node declares, such as {quoted(names[len(vertices)])}.",
            ),
        )
    crs = parsed.records("graph")[0].get("crs") if parsed.graphs else None
    return GraphML(
        names=names,
        **document_fields(edges, {}, *warnings),
        **from_attributes(vertices, crs)._asdict(),
        records=[records[row] for row in edges.rows.tolist()],
        format="graphml",
        parsed=parsed,
        edges=edges,
    )


def _stated_ways(edges: Sequence[Element], options: Options) -> Ways:
    stated = [_WAYS.get(edge.attributes["directed"].strip().lower()) for edge in edges]
    if options["undirected"] or (options["directed"] and FORWARD not in stated):
        return Ways()
    warnings: tuple[str, ...] = ()
    if None in stated and not options["directed"]:
        warning = Note(
            "direction-guessed",
            f"The graph has no valid edgedefault, so {_place(edges[stated.index(None)])} and any others that "
            "state no direction were read as undirected; give --directed or --undirected.",
        )
        warnings = (warning,)
    default = FORWARD if options["directed"] else BOTH
    ways = np.array([default if way is None else way for way in stated], np.int64)
    return Ways(ways, "directed", warnings)


def check_output(export: Export) -> None:
    if not isinstance(export.dataset, GraphML):
        graphml_composing.check(export)


def write(export: Export) -> bytes:
    data = export.dataset
    is_for_osmnx = _is_from_osmnx(data)
    if is_for_osmnx:
        types = ", ".join(f"'{title}': int" for title in export.integers)
        export.notes.append(
            Note(
                "for-next-reader",
                f"OSMnx keeps every attribute as text, so '{ROUNDED}' is text too; load the file with "
                f"edge_dtypes={{{types}}}.",
            )
        )
    if isinstance(data, GraphML):
        return _update(data, export.integers, "string" if is_for_osmnx else "long")
    if isinstance(data, Graph) and is_for_osmnx:
        return graphml_composing.compose_for_osmnx(data, export)
    return graphml_composing.compose(export)


def _is_from_osmnx(data: Dataset) -> bool:
    """OSMnx's reader fails on any edge attribute that is not text, so its graphs need care."""
    if isinstance(data, Graph):
        names = {*data.graph.graph, *keys_of(data.records[:1])}
        return data.graph.is_multigraph() and "crs" in names and not _OSMNX_SIGNS.isdisjoint(names)
    if not isinstance(data, GraphML):
        return False
    keys = [key for key in data.parsed.keys if not data.is_outdated(name_of(key))]
    typed_keys = [key for key in keys if key.attributes.get("attr.type", "string") != "string"]
    if any(applies_to(key, "edge") for key in typed_keys):
        return False
    signs = _OSMNX_SIGNS if typed_keys else _OSMNX_SIGNS | {"crs"}  # Where all is text, a `crs` is sign enough.
    return not signs.isdisjoint(map(name_of, keys))


def _update(original: GraphML, integers: EdgeIntegers, key_type: str) -> bytes:
    """The original text with keys for the integers and their data, and without those of an earlier rounding."""
    parsed = original.parsed
    outdated = [span for name, spans in parsed.replaceable.items() if original.is_outdated(name) for span in spans]
    added = original.edges.spread(integers, len(parsed.edges))
    key_ids = {title: _free_key_id(parsed, title, outdated) for title in added}
    edits = [_key_edit(parsed, key_ids, key_type)]
    edits += [(start_of_space(parsed.data, start), end, b"") for start, end in outdated]
    for row, edge in enumerate(parsed.edges):
        if added[ROUNDED][row] is not None:
            values = {key_id: added[title][row] for title, key_id in key_ids.items()}
            edits.append(_data_edit(parsed.data, edge, values))
    return spliced(parsed.data, sorted(edits))


def _free_key_id(parsed: ParsedGraphML, title: str, outdated: Sequence[Span]) -> str:
    removed = {start for start, _ in outdated}
    key_id = title
    while key_id in parsed.key_by_id and parsed.key_by_id[key_id].start not in removed:
        key_id += "_"
    return key_id


def _key_edit(parsed: ParsedGraphML, key_ids: Mapping[str, str], key_type: str) -> Edit:
    """Declare the new keys, whose ids are given by title, before the first key or the graph, and indent them alike."""
    graph = parsed.graphs[0]
    following = min(element.start for element in (graph, *parsed.keys))
    offset = start_of_space(parsed.data, following)
    indentation = parsed.data[offset:following]
    keys = [
        f'<{graph.prefix}key id="{key_id}" for="edge" attr.name="{title}" attr.type="{key_type}"/>'
        for title, key_id in key_ids.items()
    ]
    return offset, offset, b"".join(indentation + key.encode() for key in keys)


def _data_edit(data: bytes, edge: Element, values: Mapping[str, object]) -> Edit:
    """Add values, given by their keys' ids, as the edge's last children."""
    elements = [f'<{edge.prefix}data key="{key_id}">{value}</{edge.prefix}data>' for key_id, value in values.items()]
    return as_last_children(data, edge.close, edge.tag, elements, indent=b"  ")
