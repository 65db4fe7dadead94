"""CSV, TSV and whitespace-separated lists."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from itertools import chain

import numpy as np

from pathround.formats.common import limits
from pathround.formats.common.cells import PADDING, Cells, Grid
from pathround.formats.common.formulas import Guard, unguarded
from pathround.formats.common.options import Options
from pathround.formats.common.text import line_of, to_utf8
from pathround.formats.tables.export import Export, cell_text
from pathround.formats.tables.table import GridTable, HeaderTest, Table, find_table
from pathround.model.errors import InputError

WHITESPACE = " "
_DELIMITERS = "\t;,|"
_BLOCK = 2**18
_QUOTE, _NEWLINE = ord('"'), ord("\n")
_HASHED_EDGE = re.compile(rb"(?m)^#\w++[ \t]++\S++[ \t]++[0-9.]++$")
_COMMENT = re.compile(rb"(?m)^[ \t]*+[#%].*")
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?![^ \t])|([^ \t]+)')


def read_table(data: bytes, options: Options, is_header: HeaderTest) -> GridTable:
    text = to_utf8(data, options["encoding"])
    data = unix_lines(text.data)
    delimiter = options["delimiter"]
    if stated := re.match(rb'"?sep=([\t;,|])"?[\t;,|]*(?=\n)', data, re.I):  # Excel's own hint
        data, delimiter = data[stated.end() :], delimiter or stated[1].decode()
    delimiter = delimiter or _sniff(data)
    grid = split(data, delimiter)
    if delimiter != WHITESPACE and b"'" in data:
        grid = Grid(unguarded(grid.cells), grid.firsts, grid.counts)
    table = find_table(grid, is_header, {"\t": "tsv", WHITESPACE: "list"}.get(delimiter, "csv"))
    table.delimiter, table.recoded, table.warnings = delimiter, text.recoded, text.warnings + table.warnings
    if table.grid.has_text(np.arange(table.top_row)).any():
        table.outside = "the rows above its table"
    elif delimiter == WHITESPACE and _has_comments(data):
        table.outside = "its comments"
    if delimiter == WHITESPACE and b"#" in data and (edge := _HASHED_EDGE.search(data)):
        row = line_of(data, edge.start())
        table.warnings += (f"Row {row} was taken as a comment; quote a name that starts with #.",)
    return table


def unix_lines(data: bytes) -> bytes:
    """Every line ends in a line feed, the last one too."""
    if b"\r" in data:
        octets = np.frombuffer(data, np.uint8)
        paired = (octets.take(np.flatnonzero(octets == ord("\r")) + 1, mode="clip") == _NEWLINE).all()
        # Python removes a single byte several times as fast as it replaces two.
        data = data.replace(b"\r", b"") if paired else data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removesuffix(b"\x1a") + b"\n" if not data.endswith(b"\n") else data


def _sniff(data: bytes) -> str:
    """The delimiter that makes most of the first lines into edges. Commas also occur in numbers, so they lose ties."""
    head = re.sub(r'"[^"]*"', "q", data[: 2**17].lstrip().decode(errors="ignore"))
    lines = [line for line in head.split("\n") if line.strip()]
    lines = ([line for line in lines if line[0] not in "#%"] or lines)[:200]

    def merit(delimiter: str) -> tuple[int, int, int]:
        widths = Counter(line.count(delimiter) + 1 for line in lines)
        wide = [count for width, count in widths.items() if width >= 3]
        return sum(wide), max(wide, default=0), widths[2]

    best = max(_DELIMITERS, key=merit)
    wide, _, narrow = merit(best)
    if 2 * wide >= len(lines) or (wide and best in lines[0] and len(lines[0].split()) < 3):
        return best
    spaced = sum(len(line.split()) >= 3 for line in lines)
    return WHITESPACE if spaced >= narrow + wide else best


def split(data: bytes, delimiter: str) -> Grid:
    """Cut UTF-8 text with Unix line ends into cells."""
    if delimiter == WHITESPACE:
        return _split_list(data)
    limits.check_separators(data, delimiter.encode())
    data += PADDING
    grid = _split_strictly(data, ord(delimiter))
    return grid or _split_loosely(data.removesuffix(PADDING), delimiter)


def _split_strictly(data: bytes, delimiter: int) -> Grid | None:
    """None if the quotes do not follow RFC 4180. Blocks of whole rows keep the working arrays in the cache."""
    everything = np.frombuffer(data, np.uint8)
    size, has_quotes = len(data) - len(PADDING), b'"' in data
    blocks, escapes, first = [], [], 0
    while first < size:
        last = data.find(b"\n", min(first + _BLOCK, size - 1)) + 1
        if has_quotes and np.count_nonzero(everything[first:last] == _QUOTE) % 2:
            last = size  # The line break is inside a cell.
        octets = everything[first:last]
        is_mark = (octets == _NEWLINE) | (octets == delimiter)
        ends = np.flatnonzero(is_mark | (octets == _QUOTE) if has_quotes else is_mark)
        if has_quotes:
            is_quote = octets.take(ends) == _QUOTE
            quotes = ends[is_quote]
            opens, closes = quotes[::2], quotes[1::2]
            if len(opens) != len(closes):
                return None
            doubled = opens[1:] == closes[:-1] + 1
            well_opened = np.append(False, doubled) | is_mark.take(opens - 1)
            if not well_opened.all() or not (np.append(doubled, False) | is_mark.take(closes + 1)).all():
                return None
            escapes.append(opens[1:][doubled] + first)
            ends = ends[~(is_quote | np.logical_xor.accumulate(is_quote))]
        starts, ends_row = np.append(0, ends[:-1] + 1), octets.take(ends) == _NEWLINE
        if has_quotes:
            wrapped = octets.take(starts) == _QUOTE
            starts, ends = starts + wrapped, ends - wrapped
        blocks.append((starts + first, ends + first, ends_row))
        first = last

    starts, ends, ends_row = map(np.concatenate, zip(*blocks, strict=True))
    if has_quotes and len(dropped := np.concatenate(escapes)):
        data = np.delete(everything, dropped).tobytes()
        starts, ends = starts - np.searchsorted(dropped, starts), ends - np.searchsorted(dropped, ends)
    stops = np.flatnonzero(ends_row) + 1
    counts = np.diff(stops, prepend=0)
    return Grid(Cells(data, starts, ends), stops - counts, counts)


def _split_loosely(data: bytes, delimiter: str) -> Grid:
    """For quotes that RFC 4180 does not allow: inside a cell, or with spaces around them."""
    rows: list[list[str]] = []
    try:
        # A quote that is never closed swallows the extra line at the end.
        rows.extend(csv.reader(io.StringIO(data.decode() + "\n"), delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        rows.append(["runaway"])
    if rows[-1]:
        raise InputError(f'row {len(rows)}: a quote (") is opened and never closed')
    return Grid.of(rows[:-1])


def _has_comments(data: bytes) -> bool:
    """Looking for the two signs is far quicker than the pattern."""
    return (b"#" in data or b"%" in data) and _COMMENT.search(data) is not None


def _split_list(data: bytes) -> Grid:
    if _has_comments(data):
        data = _COMMENT.sub(b"", data)
    if b'"' in data:
        lines = data.decode().split("\n")[:-1]
        return Grid.of([[bare or inner.replace('""', '"') for inner, bare in _WORD.findall(line)] for line in lines])
    return split_words(data)


def split_words(data: bytes) -> Grid:
    """Cut at runs of spaces and tabs, with no regard for quotes or comments."""
    limits.check_separators(data, b" \t")
    octets = np.frombuffer(data, np.uint8)
    newline = octets == _NEWLINE
    changes = np.flatnonzero(np.diff(newline | (octets == ord(" ")) | (octets == ord("\t")), prepend=True))
    starts, ends = changes[::2].copy(), changes[1::2].copy()
    stops = np.searchsorted(starts, np.flatnonzero(newline))
    counts = np.diff(stops, prepend=0)
    return Grid(Cells(data + PADDING, starts, ends), stops - counts, counts)


def check_table(export: Export, format: str) -> None:
    if delimiter_for(export.origin, format) == WHITESPACE:
        header, columns = export.table()
        check_words([header, *columns])


def check_words(parts: Iterable[Iterable[object]]) -> None:
    """Raise unless a whitespace-separated list can hold these cells."""
    if any("\n" in text for part in parts for text in map(cell_text, part)):
        raise InputError("a cell has a line break, which a whitespace-separated list cannot hold; write .csv")


def delimiter_for(origin: Table | None, format: str) -> str:
    own = origin.delimiter if isinstance(origin, GridTable) else None
    if format == "list":
        return own or WHITESPACE
    return "\t" if format == "tsv" else own if own and own not in "\t " else ","


def write_table(export: Export, format: str) -> bytes:
    header, columns = export.table()
    rows = chain([header], zip(*columns, strict=True))
    return write_rows(rows, delimiter_for(export.origin, format), export.origin, export.notes)


def write_rows(rows: Iterable[Iterable[object]], delimiter: str, origin: Table | None, notes: list[str]) -> bytes:
    """What the user should know is added to `notes`."""
    buffer, texts = io.StringIO(), (map(cell_text, row) for row in rows)
    if delimiter == WHITESPACE:
        buffer.writelines(" ".join(map(_word, row)) + "\n" for row in texts)
    else:
        guard = Guard()
        csv.writer(buffer, delimiter=delimiter, lineterminator="\n").writerows(map(guard.row, texts))
        notes += guard.notes()
    data = buffer.getvalue().encode(errors="replace")
    # Without the mark, the spreadsheet that saved the input would take the result for its own code page.
    marked = isinstance(origin, GridTable) and origin.recoded and not data.isascii()
    return codecs.BOM_UTF8 + data if marked else data


def _word(text: str) -> str:
    return text if re.fullmatch(r'[^\s"#%,;|][^\s",;|]*', text) else '"' + text.replace('"', '""') + '"'
