"""TNTP, the networks of the traffic-assignment benchmarks. A file comes back with one more column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from pathround.formats.common import columns
from pathround.formats.common.decimals import Numeral
from pathround.formats.common.direction import Edges, Ways, lay_out
from pathround.formats.common.document import Document, members, number_vertices
from pathround.formats.common.fields import Records
from pathround.formats.common.options import ROUNDED, Options
from pathround.formats.common.text import quoted, to_utf8
from pathround.formats.common.weights import weigh
from pathround.formats.tables.delimited import unix_lines
from pathround.formats.tables.export import Export
from pathround.model.errors import InputError

_STANDARD = columns.vocabulary("init_node term_node capacity length free_flow_time b power speed toll link_type")
_FREE_FLOW = re.compile("freeflowtime|fftt|fftime|ftime")
_METADATA = re.compile(r"\s*<([^>]*)>(.*)")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Tntp(Document):
    text: Sequence[str]
    links: Sequence[int]
    """The line of each link, from 0."""
    header: Sequence[str]
    header_line: int | None
    """None if the file has no header that fits its links."""
    edges: Edges

    def place(self, edge: int) -> str:
        return f"line {self.links[self.edges.rows[edge]] + 1}"


def _cells(line: str, width: int | None = None) -> list[str]:
    """Any space parts values. Only where that gives fewer than `width` can two tabs have an empty cell between them."""
    values = line.partition(";")[0]
    if width is not None and len(values.split()) < width:
        cells = [cell.strip() for cell in values.lstrip().removesuffix("\t").split("\t")]
        if len(cells) >= width and not any(cells[width:]) and len(values.split()) == sum(map(bool, cells)):
            return cells[:width]
    return values.split()


def _count(stated: dict[str, tuple[int, str]], name: str, default: int | None = None) -> int:
    if name not in stated:
        if default is None:
            raise InputError(f"there is no <{name}>, so this is no TNTP network; that is the file named _net.tntp")
        return default
    line, text = stated[name]
    if not re.fullmatch("[0-9]{1,18}", text):
        raise InputError(f"line {line + 1}: <{name}> is {quoted(text)}, not a count")
    return int(text)


def _header(text: Sequence[str], links: Sequence[int]) -> tuple[list[str], int | None]:
    """The last comment above the first link, if it has a name for each value. Names may have spaces."""
    first = text[links[0]]
    for at in [at for at in range(links[0]) if text[at].lstrip().startswith("~")][-1:]:
        for may_be_empty, gap in product((False, True), (r"\t", r"\t|\s\s", r"\s")):
            names = [name for part in re.split(gap, text[at].strip().strip("~;")) if (name := part.strip())]
            if len(set(names)) == len(names) == len(_cells(first, len(names) if may_be_empty else None)):
                return names, at
    width = len(_cells(first, max(len(_cells(text[at])) for at in links)))
    return [*_STANDARD, *(f"column{at + 1}" for at in range(len(_STANDARD), width))][:width], None


def _weight(header: list[str], wanted: object) -> int:
    """The columns come in a fixed order, so their usual names serve whatever the header says."""
    usual = columns.matching(_STANDARD[: len(header)], wanted or "free_flow_time")
    if wanted is None:
        usual = [at for at, name in enumerate(header) if _FREE_FLOW.match(columns.run_together(name))] or usual
    elif columns.matching(header, wanted):
        usual = []
    if (at := usual[0] if usual else columns.find(header, wanted or "free_flow_time")) < 2:
        raise InputError(f"{quoted(header[at])} is an end of each link, not its weight")
    return at


def read(data: bytes, options: Options) -> Tntp:
    decoded = to_utf8(data, options["encoding"])
    text = unix_lines(decoded.data).decode().split("\n")
    found = ((at, _METADATA.match(line)) for at, line in enumerate(text))
    stated = {" ".join(match[1].upper().split()): (at, match[2].strip()) for at, match in found if match}
    declared, first_through = _count(stated, "NUMBER OF LINKS"), _count(stated, "FIRST THRU NODE", 0)
    links = [at for at, line in enumerate(text) if line.strip()[:1] not in ("", "~", "<", ";")]
    if len(links) != declared or not links:
        line = stated["NUMBER OF LINKS"][0] + 1
        raise InputError(f"line {line} declares {declared:,} links, but the file has {len(links):,}")
    header, header_line = _header(text, links)
    rows = [_cells(text[at], len(header)) for at in links]
    for at, row in zip(links, rows, strict=True):
        if len(row) != len(header):
            raise InputError(f"line {at + 1} has {len(row)} values, but the first link has {len(header)}")
        if len(row) < 3 or not re.fullmatch("[0-9]{1,18} [0-9]{1,18}", " ".join(row[:2])):
            raise InputError(
                f"line {at + 1}: expected two nodes by number and their values, not {quoted(text[at].strip())}"
            )
    records = [
        {name: Numeral(cell) if cell else None for name, cell in zip(header[2:], row[2:], strict=True)} for row in rows
    ]
    fields = Records(records, lambda at: f"line {links[at] + 1}")
    weights = weigh(fields, _weight(header, options["weight"]) - 2, options, "link", both_ways=False)
    names, tails, heads = number_vertices(str(int(end)) for at in weights.rows.tolist() for end in rows[at][:2])
    edges = lay_out(weights, tails, heads, Ways(), {**options, "directed": True}, None)
    return Tntp(
        names=names,
        **members(edges, {"source": header[0], "target": header[1]}, *decoded.warnings),
        terminals=np.flatnonzero(np.array(names, np.int64) < first_through),
        records=[records[at] for at in edges.rows.tolist()],
        format="tntp",
        text=text,
        links=links,
        header=header,
        header_line=header_line,
        edges=edges,
    )


def check_output(export: Export) -> None:
    if not isinstance(export.dataset, Tntp):
        raise InputError("only a TNTP file has the capacities that TNTP needs; write .csv or .gr")


def write(export: Export) -> bytes:
    data = export.dataset
    assert isinstance(data, Tntp)
    text, kept = list(data.text), [at for at, name in enumerate(data.header) if not columns.is_rounded(name)]
    for line, value in zip(data.links, data.edges.spread(export.rounded, len(data.links))[ROUNDED], strict=True):
        cells = _cells(text[line], len(data.header))
        own = [*(cells[at] for at in kept), "NA" if value is None else str(value)]
        text[line] = "\t".join(["", *own, ";" + text[line].partition(";")[2]])
    header = "\t".join(["~", *(data.header[at] for at in kept), ROUNDED, ";"])
    if data.header_line is None:
        text.insert(data.links[0], header)
    else:
        text[data.header_line] = header
    return "\n".join(text).encode()
