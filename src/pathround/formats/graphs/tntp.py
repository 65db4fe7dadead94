"""TNTP, the networks of the traffic-assignment benchmarks. A file comes back with its integers in a new column.

A file has metadata such as `<NUMBER OF LINKS> 76`, comments that start with `~`, and a line for each link, which ends
with `;`. The last comment above the links usually names their columns. The nodes below `<FIRST THRU NODE>` are zones,
which no path passes through.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pathround.formats.common import columns
from pathround.formats.common.decimals import Numeral
from pathround.formats.common.direction import Edges, Ways, make_edges
from pathround.formats.common.document import Document, document_fields, number_vertices
from pathround.formats.common.fields import Records
from pathround.formats.common.options import Options
from pathround.formats.common.text import quoted, to_utf8
from pathround.formats.common.weights import weigh
from pathround.formats.tables.delimited import unix_lines
from pathround.formats.tables.export import Export
from pathround.model.errors import InputError

_STANDARD_NAMES = columns.vocabulary("init_node term_node capacity length free_flow_time b power speed toll link_type")
_END_COLUMNS = 2
"""The first two columns are a link's ends."""
_DEFAULT_WEIGHT = "free_flow_time"
_FREE_FLOW = re.compile("freeflowtime|fftt|fftime|ftime")
"""The ways in which headers spell that name."""
_METADATA = re.compile(r"\s*<(?P<name>[^>]*)>(?P<value>.*)")
_COUNT = re.compile("[0-9]{1,18}")
_LINK_COUNT = "NUMBER OF LINKS"
_ZONE_COUNT = "NUMBER OF ZONES"
_FIRST_THROUGH_NODE = "FIRST THRU NODE"
_GAPS_IN_HEADER = (r"\t", r"\t|\s\s", r"\s")
"""A name may have spaces in it, so the clearest gaps are tried first."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Tntp(Document):
    """A network from a TNTP file."""

    lines: Sequence[str]
    link_lines: Sequence[int]
    """The line of each link, counted from 0."""
    header: Sequence[str]
    header_line: int | None
    """It is None if the file has no header that fits its links."""
    edges: Edges

    def place(self, edge: int) -> str:
        return f"line {self.link_lines[self.edges.rows[edge]] + 1}"


class _Entry(NamedTuple):
    """A line of metadata."""

    line: int
    value: str


def read(data: bytes, options: Options) -> Tntp:
    decoded = to_utf8(data, options["encoding"])
    lines = unix_lines(decoded.data).decode().split("\n")
    metadata = _read_metadata(lines)
    if _LINK_COUNT not in metadata:
        raise InputError(f"there is no <{_LINK_COUNT}>, so this is no TNTP network; that is the file named _net.tntp")
    declared_links = _count(metadata, _LINK_COUNT)
    first_through_node = _count(metadata, _FIRST_THROUGH_NODE) if _FIRST_THROUGH_NODE in metadata else 0

    link_lines = [number for number, line in enumerate(lines) if _is_link(line)]
    if len(link_lines) != declared_links or not link_lines:
        raise InputError(
            f"line {metadata[_LINK_COUNT].line + 1} declares {declared_links:,} links, "
            f"but the file has {len(link_lines):,}"
        )
    header, header_line = _find_header(lines, link_lines)
    rows = [_read_link(lines, number, len(header)) for number in link_lines]
    records = [_record_of(header, row) for row in rows]

    fields = Records(records, lambda row: f"line {link_lines[row] + 1}")
    weight_field = _weight_column(header, options["weight"]) - _END_COLUMNS
    weights = weigh(fields, weight_field, options, "link", both_ways=False)
    ends = (str(int(end)) for row in weights.rows.tolist() for end in rows[row][:_END_COLUMNS])
    names, tails, heads = number_vertices(ends)
    edges = make_edges(weights, tails, heads, Ways(), {**options, "directed": True}, None)
    return Tntp(
        names=names,
        **document_fields(edges, {"source": header[0], "target": header[1]}, *decoded.warnings),
        terminals=np.flatnonzero(np.array(names, np.int64) < first_through_node),
        zones=np.flatnonzero(np.array(names, np.int64) <= _zone_count(metadata)),
        records=[records[row] for row in edges.rows.tolist()],
        format="tntp",
        lines=lines,
        link_lines=link_lines,
        header=header,
        header_line=header_line,
        edges=edges,
    )


def _read_metadata(lines: Sequence[str]) -> dict[str, _Entry]:
    metadata = {}
    for number, line in enumerate(lines):
        if match := _METADATA.match(line):
            name = " ".join(match["name"].upper().split())
            metadata[name] = _Entry(number, match["value"].strip())
    return metadata


def _count(metadata: dict[str, _Entry], name: str) -> int:
    entry = metadata[name]
    if not _COUNT.fullmatch(entry.value):
        raise InputError(f"line {entry.line + 1}: <{name}> is {quoted(entry.value)}, not a count")
    return int(entry.value)


def _zone_count(metadata: dict[str, _Entry]) -> int:
    """The zones are the nodes up to this number. A file that does not say has none, and is read all the same."""
    entry = metadata.get(_ZONE_COUNT)
    return int(entry.value) if entry is not None and _COUNT.fullmatch(entry.value) else -1


def _is_link(line: str) -> bool:
    text = line.strip()
    return bool(text) and not text.startswith(("~", "<", ";"))


def _cells(line: str, width: int | None = None) -> list[str]:
    """Any space parts values. Only where that gives fewer than `width` can two tabs have an empty cell between them."""
    text = line.partition(";")[0]
    values = text.split()
    if width is None or len(values) >= width:
        return values
    by_tabs = [cell.strip() for cell in text.lstrip().removesuffix("\t").split("\t")]
    fits_width = len(by_tabs) >= width and not any(by_tabs[width:])
    has_same_values = sum(1 for cell in by_tabs if cell) == len(values)
    return by_tabs[:width] if fits_width and has_same_values else values


def _find_header(lines: Sequence[str], link_lines: Sequence[int]) -> tuple[list[str], int | None]:
    """Return the names of the columns and their line. Without a fitting comment, they are the standard names."""
    first_link = lines[link_lines[0]]
    comments_above = [number for number in range(link_lines[0]) if lines[number].lstrip().startswith("~")]
    if comments_above:
        header_line = comments_above[-1]
        if (names := _names_in(lines[header_line], first_link)) is not None:
            return names, header_line

    most_values = max(len(_cells(lines[number])) for number in link_lines)
    width = len(_cells(first_link, most_values))
    further_names = [f"column{column + 1}" for column in range(len(_STANDARD_NAMES), width)]
    return _STANDARD_NAMES[:width] + further_names, None


def _names_in(comment: str, first_link: str) -> list[str] | None:
    """Split a comment so that it has a distinct name for each of the link's values, if that can be done."""
    text = comment.strip().strip("~;")
    for allows_empty_cells in (False, True):
        for gap in _GAPS_IN_HEADER:
            names = [part.strip() for part in re.split(gap, text) if part.strip()]
            values = _cells(first_link, len(names) if allows_empty_cells else None)
            if len(set(names)) == len(names) == len(values):
                return names
    return None


def _read_link(lines: Sequence[str], number: int, width: int) -> list[str]:
    cells = _cells(lines[number], width)
    if len(cells) != width:
        raise InputError(f"line {number + 1} has {len(cells)} values, but the first link has {width}")
    if len(cells) <= _END_COLUMNS or not all(map(_COUNT.fullmatch, cells[:_END_COLUMNS])):
        raise InputError(
            f"line {number + 1}: expected two nodes by number and their values, not {quoted(lines[number].strip())}"
        )
    return cells


def _record_of(header: Sequence[str], cells: Sequence[str]) -> dict[str, Numeral | None]:
    named_cells = zip(header[_END_COLUMNS:], cells[_END_COLUMNS:], strict=True)
    return {name: Numeral(cell) if cell else None for name, cell in named_cells}


def _weight_column(header: list[str], wanted: object) -> int:
    """The header's own names come first. The columns have a fixed order, so their standard names serve as well."""
    name = wanted or _DEFAULT_WEIGHT
    by_standard_name = columns.matching(_STANDARD_NAMES[: len(header)], name)
    free_flow = [column for column, title in enumerate(header) if _FREE_FLOW.match(columns.run_together(title))]
    if wanted is None and free_flow:
        column = free_flow[0]
    elif by_standard_name and (wanted is None or not columns.matching(header, wanted)):
        column = by_standard_name[0]
    else:
        column = columns.find(header, name)
    if column < _END_COLUMNS:
        raise InputError(f"{quoted(header[column])} is an end of each link, not its weight")
    return column


def check_output(export: Export) -> None:
    if not isinstance(export.dataset, Tntp):
        raise InputError("only a TNTP file has the capacities that TNTP needs; write .csv or .gr")


def write(export: Export) -> bytes:
    data = export.dataset
    assert isinstance(data, Tntp)
    lines = list(data.lines)
    kept_columns = [column for column, title in enumerate(data.header) if not data.is_outdated(title)]
    added = data.edges.spread(export.integers, len(data.link_lines))
    for number, *integers in zip(data.link_lines, *added.values(), strict=True):
        old_cells = _cells(lines[number], len(data.header))
        cells = [old_cells[column] for column in kept_columns]
        cells += ["NA" if integer is None else str(integer) for integer in integers]
        remark = lines[number].partition(";")[2]
        lines[number] = "\t".join(["", *cells, f";{remark}"])

    titles = [data.header[column] for column in kept_columns]
    header = "\t".join(["~", *titles, *added, ";"])
    if data.header_line is None:
        lines.insert(data.link_lines[0], header)
    else:
        lines[data.header_line] = header
    return "\n".join(lines).encode()
