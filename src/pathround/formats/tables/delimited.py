"""The formats csv, tsv and list, whose cells are separated by one character or by whitespace.

The registry calls `read_table`, `check_table` and `write_table`. Readers of other text formats borrow `unix_lines`,
`split` and `split_words`, which cut a whole file with NumPy and make no Python string for any cell.
"""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pathround.formats.common import limits
from pathround.formats.common.cells import PADDING, Cells, Grid
from pathround.formats.common.formulas import Guard, unguarded
from pathround.formats.common.options import Options
from pathround.formats.common.text import line_of, to_utf8
from pathround.formats.tables.export import Export, cell_text
from pathround.formats.tables.table import EDGE_CELLS, GridTable, HeaderTest, Table, find_table
from pathround.model.arrays import Flags, Ints
from pathround.model.errors import InputError
from pathround.model.notes import Note

WHITESPACE = " "
"""As a delimiter, this stands for any run of spaces and tabs."""

_DELIMITERS = "\t;,|"
"""An earlier one wins a tie. Commas also occur in numbers, so they come after tabs and semicolons."""
_FORMAT_OF_DELIMITER = {"\t": "tsv", WHITESPACE: "list"}
_SNIFFED_BYTES = 2**17
_SNIFFED_LINES = 200
_BLOCK = 2**18
"""Text is cut in blocks of about so many bytes, which keeps the working arrays in the processor's cache."""
_QUOTE = ord('"')
_NEWLINE = ord("\n")
_DOS_END_OF_FILE = b"\x1a"

_EXCEL_HINT = re.compile(rb'"?sep=([\t;,|])"?[\t;,|]*(?=\n)', re.IGNORECASE)
"""A first line such as `sep=;` tells Excel the delimiter."""
_COMMENT = re.compile(rb"(?m)^[ \t]*+[#%].*")
_HASHED_EDGE = re.compile(rb"(?m)^#\w++[ \t]++\S++[ \t]++[0-9.]++$")
"""A comment such as `#12 B 3.5` may have been meant as an edge."""
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?![^ \t])|([^ \t]+)')
"""A cell of a list is in quotes, which gives the first group, or bare, which gives the second."""
_BARE_WORD = re.compile(r'[^\s"#%,;|][^\s",;|]*')
"""Such a cell of a list reads back without quotes."""


def read_table(data: bytes, options: Options, is_header: HeaderTest) -> GridTable:
    """Read text whose delimiter is given by the user, stated in its first line, or else guessed."""
    text = to_utf8(data, options["encoding"])
    data = unix_lines(text.data)
    delimiter = options["delimiter"]
    if hint := _EXCEL_HINT.match(data):
        data = data[hint.end() :]
        delimiter = delimiter or hint[1].decode()
    delimiter = delimiter or _sniff(data)
    is_list = delimiter == WHITESPACE

    grid = split(data, delimiter)
    if not is_list and b"'" in data:
        grid = Grid(unguarded(grid.cells), grid.firsts, grid.counts)
    table = find_table(grid, is_header, _FORMAT_OF_DELIMITER.get(delimiter, "csv"))
    table.delimiter = delimiter
    table.recoded = text.recoded
    table.warnings = text.warnings
    if grid.has_text(np.arange(table.top_row)).any():
        table.outside = "the rows above its table"
    elif is_list and _has_comments(data):
        table.outside = "its comments"
    if is_list:
        table.warnings += _about_hashed_edges(data)
    return table


def _about_hashed_edges(data: bytes) -> tuple[str, ...]:
    edge = _HASHED_EDGE.search(data) if b"#" in data else None
    if edge is None:
        return ()
    return (
        Note(
            "rows-ignored",
            f"Row {line_of(data, edge.start())} was taken as a comment; quote a name that starts with #.",
        ),
    )


def unix_lines(data: bytes) -> bytes:
    """Make every line end in a line feed, the last one too."""
    if b"\r" in data:
        octets = np.frombuffer(data, np.uint8)
        after_returns = octets.take(np.flatnonzero(octets == ord("\r")) + 1, mode="clip")
        if (after_returns == _NEWLINE).all():
            # Python removes a single byte several times as fast as it replaces two.
            data = data.replace(b"\r", b"")
        else:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if data.endswith(b"\n"):
        return data
    return data.removesuffix(_DOS_END_OF_FILE) + b"\n"


class _Merit(NamedTuple):
    """How well a delimiter cuts some lines. Each field counts lines, and an earlier field matters more."""

    wide: int
    """These have cells enough for an edge."""
    uniform: int
    """These are wide, and have the most common number of cells."""
    narrow: int
    """These have two cells."""


def _merit(delimiter: str, lines: list[str]) -> _Merit:
    lines_of_width = Counter(line.count(delimiter) + 1 for line in lines)
    wide = [count for width, count in lines_of_width.items() if width >= EDGE_CELLS]
    return _Merit(wide=sum(wide), uniform=max(wide, default=0), narrow=lines_of_width[2])


def _sniff(data: bytes) -> str:
    """Return the delimiter that makes most of the first lines into edges."""
    head = data[:_SNIFFED_BYTES].lstrip().decode(errors="ignore")
    head = re.sub(r'"[^"]*"', "q", head)  # What stands in quotes is one cell, whatever it holds.
    lines = [line for line in head.split("\n") if line.strip()]
    uncommented = [line for line in lines if line[0] not in "#%"]
    lines = (uncommented or lines)[:_SNIFFED_LINES]

    best = max(_DELIMITERS, key=lambda delimiter: _merit(delimiter, lines))
    merit = _merit(best, lines)
    if 2 * merit.wide >= len(lines):
        return best
    if merit.wide and best in lines[0] and len(lines[0].split()) < EDGE_CELLS:
        return best
    spaced_count = sum(len(line.split()) >= EDGE_CELLS for line in lines)
    return WHITESPACE if spaced_count >= merit.narrow + merit.wide else best


def split(data: bytes, delimiter: str) -> Grid:
    """Cut UTF-8 text with Unix line ends into cells."""
    if delimiter == WHITESPACE:
        return _split_list(data)
    limits.check_separators(data, delimiter.encode())
    grid = _split_strictly(data + PADDING, ord(delimiter))
    return _split_loosely(data, delimiter) if grid is None else grid


class _Spans(NamedTuple):
    """Where the cells of some rows lie in the text, without the quotes around them."""

    starts: Ints
    ends: Ints
    ends_row: Flags
    """Which cells are the last of their row."""
    escapes: Ints
    """Where a quote is the second of a doubled one, and so no part of the cell."""


def _split_strictly(padded: bytes, delimiter: int) -> Grid | None:
    """Cut the text in blocks of whole rows. Return None if its quotes do not follow RFC 4180."""
    octets = np.frombuffer(padded, np.uint8)
    size = len(padded) - len(PADDING)
    has_quotes = b'"' in padded
    cut = _quoted_spans if has_quotes else _plain_spans
    blocks = []
    start = 0
    while start < size:
        end = padded.find(b"\n", min(start + _BLOCK, size - 1)) + 1
        if has_quotes and np.count_nonzero(octets[start:end] == _QUOTE) % 2:
            end = size  # The line break is inside a cell.
        spans = cut(octets[start:end], delimiter, start)
        if spans is None:
            return None
        blocks.append(spans)
        start = end

    starts, ends, ends_row, escapes = map(np.concatenate, zip(*blocks, strict=True))
    if len(escapes):
        padded = np.delete(octets, escapes).tobytes()
        starts = starts - np.searchsorted(escapes, starts)
        ends = ends - np.searchsorted(escapes, ends)
    return _grid_of(Cells(padded, starts, ends), np.flatnonzero(ends_row) + 1)


def _plain_spans(block: NDArray[np.uint8], delimiter: int, offset: int) -> _Spans:
    """Cut a block without quotes, which starts at `offset` in the text."""
    ends = np.flatnonzero((block == _NEWLINE) | (block == delimiter))
    starts = np.append(0, ends[:-1] + 1)
    return _Spans(starts + offset, ends + offset, block.take(ends) == _NEWLINE, np.empty(0, np.int64))


def _quoted_spans(block: NDArray[np.uint8], delimiter: int, offset: int) -> _Spans | None:
    """Cut a block that may have quotes. Return None unless each is doubled or stands at an end of its cell."""
    is_separator = (block == _NEWLINE) | (block == delimiter)
    marks = np.flatnonzero(is_separator | (block == _QUOTE))
    is_quote = block.take(marks) == _QUOTE
    quotes = marks[is_quote]
    if len(quotes) % 2:
        return None

    # A doubled quote counts as one that closes, followed at once by one that opens.
    opening = quotes[::2]
    closing = quotes[1::2]
    is_doubled = opening[1:] == closing[:-1] + 1
    # For a quote at the very start, the index -1 finds the line feed that ends the block.
    opens_well = np.concatenate(([False], is_doubled)) | is_separator.take(opening - 1)
    if not opens_well.all():
        return None
    closes_well = np.concatenate((is_doubled, [False])) | is_separator.take(closing + 1)
    if not closes_well.all():
        return None

    is_inside_quotes = np.logical_xor.accumulate(is_quote)
    ends = marks[~(is_quote | is_inside_quotes)]
    starts = np.append(0, ends[:-1] + 1)
    quote_widths = (block.take(starts) == _QUOTE).astype(np.int8)
    return _Spans(
        starts=starts + quote_widths + offset,
        ends=ends - quote_widths + offset,
        ends_row=block.take(ends) == _NEWLINE,
        escapes=opening[1:][is_doubled] + offset,
    )


def _grid_of(cells: Cells, row_ends: Ints) -> Grid:
    """Make rows of the cells. `row_ends` has, for each row, the number of cells up to its end."""
    counts = np.diff(row_ends, prepend=0)
    return Grid(cells, row_ends - counts, counts)


def _split_loosely(data: bytes, delimiter: str) -> Grid:
    """Cut text with quotes that RFC 4180 does not allow: inside a cell, or with spaces around them."""
    # A quote that is never closed swallows the blank line that is added here, or makes its cell too long for `csv`.
    reader = csv.reader(io.StringIO(data.decode() + "\n"), delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        rows.extend(reader)
    except csv.Error:
        raise _unclosed_quote(len(rows) + 1) from None
    if rows[-1]:
        raise _unclosed_quote(len(rows))
    return Grid.of(rows[:-1])


def _unclosed_quote(row_number: int) -> InputError:
    return InputError(f'row {row_number}: a quote (") is opened and never closed')


def _has_comments(data: bytes) -> bool:
    # Looking for the two signs is far quicker than the pattern.
    return (b"#" in data or b"%" in data) and _COMMENT.search(data) is not None


def _split_list(data: bytes) -> Grid:
    if _has_comments(data):
        data = _COMMENT.sub(b"", data)
    if b'"' not in data:
        return split_words(data)
    rows = []
    for line in data.decode().split("\n")[:-1]:
        rows.append([bare or in_quotes.replace('""', '"') for in_quotes, bare in _WORD.findall(line)])
    return Grid.of(rows)


def split_words(data: bytes) -> Grid:
    """Cut at runs of spaces and tabs, with no regard for quotes or comments."""
    limits.check_separators(data, b" \t")
    octets = np.frombuffer(data, np.uint8)
    is_newline = octets == _NEWLINE
    is_blank = is_newline | (octets == ord(" ")) | (octets == ord("\t"))
    changes = np.flatnonzero(np.diff(is_blank, prepend=True))
    starts = changes[::2].copy()
    ends = changes[1::2].copy()
    row_ends = np.searchsorted(starts, np.flatnonzero(is_newline))
    return _grid_of(Cells(data + PADDING, starts, ends), row_ends)


def check_table(export: Export, format: str) -> None:
    if delimiter_for(export.origin, format) == WHITESPACE:
        header, columns = export.table()
        check_words([header, *columns])


def check_words(parts: Iterable[Iterable[object]]) -> None:
    """Raise unless a whitespace-separated list can hold the cells of these rows or columns."""
    if any("\n" in text for part in parts for text in map(cell_text, part)):
        raise InputError("a cell has a line break, which a whitespace-separated list cannot hold; write .csv")


def delimiter_for(origin: Table | None, format: str) -> str:
    """Return the delimiter of an output, which is that of the input where the format allows."""
    if format == "tsv":
        return "\t"
    original = origin.delimiter if isinstance(origin, GridTable) else None
    if format == "list":
        return original or WHITESPACE
    if not original or original in ("\t", WHITESPACE):
        return ","
    return original


def write_table(export: Export, format: str) -> bytes:
    header, columns = export.table()
    rows = chain([header], zip(*columns, strict=True))
    return write_rows(rows, delimiter_for(export.origin, format), export.origin, export.notes)


def write_rows(rows: Iterable[Iterable[object]], delimiter: str, origin: Table | None, notes: list[str]) -> bytes:
    """Return the rows as UTF-8 text. What the user should know is added to `notes`."""
    buffer = io.StringIO()
    text_rows = (map(cell_text, row) for row in rows)
    if delimiter == WHITESPACE:
        buffer.writelines(" ".join(map(_as_word, row)) + "\n" for row in text_rows)
    else:
        guard = Guard()
        csv.writer(buffer, delimiter=delimiter, lineterminator="\n").writerows(map(guard.row, text_rows))
        notes += guard.notes()
    data = buffer.getvalue().encode(errors="replace")
    # Without the mark, the spreadsheet that saved the input would take the result for its own code page.
    if isinstance(origin, GridTable) and origin.recoded and not data.isascii():
        return codecs.BOM_UTF8 + data
    return data


def _as_word(text: str) -> str:
    if _BARE_WORD.fullmatch(text):
        return text
    return '"' + text.replace('"', '""') + '"'
