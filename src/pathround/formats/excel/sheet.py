"""A sheet's XML: where its rows and cells stand in the text, and changing some cells while all else stays as it is."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

from pathround.formats.common.text import XML_TAG, spliced
from pathround.model.errors import InputError

MAX_ROWS, MAX_COLUMNS = 1_048_576, 16_384
Address = tuple[int, int]
"""Row and column, from 0."""
Edit = tuple[int, int, bytes]

_REFERENCE = re.compile(r"([A-Za-z]{1,8})([0-9]{1,12})")
_ROW_NUMBER = re.compile(rb"""(\sr\s*=\s*["'][A-Za-z]*)([0-9]+)""")
_CHILDREN: dict[str | None, tuple[str, ...]] = {
    "": ("worksheet",),
    "worksheet": ("sheetData", "mergeCells"),
    "mergeCells": ("mergeCell",),
    "sheetData": ("row",),
    "row": ("c",),
    "c": ("v", "is", "f"),
}
_UNANCHORED = {"sheetPr", "dimension", "sheetViews", "sheetFormatPr", "cols", "sheetData", "sheetProtection"}
_UNANCHORED |= {"phoneticPr", "printOptions", "pageMargins", "pageSetup", "headerFooter"}
"""The parts of a sheet that may stay as they are when its rows move."""


@lru_cache(MAX_COLUMNS)
def column_of(letters: str) -> int:
    return sum((int(letter, 36) - 9) * 26**place for place, letter in enumerate(reversed(letters[:8]))) - 1


def reference(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"


def _addresses(text: str) -> list[Address]:
    return [(int(digits) - 1, column_of(letters)) for letters, digits in _REFERENCE.findall(text)]


@dataclass(slots=True)
class Cell:
    start: int
    style: str | None
    is_text: bool
    close: int = 0
    formula: dict[str, str] | None = None
    """The attributes of its formula."""
    value: str | None = None
    """As stored. Text that stands in the cell itself is not kept."""


@dataclass(slots=True)
class Row:
    start: int
    close: int = 0
    cells: dict[int, Cell] = field(default_factory=dict)


class Content(NamedTuple):
    value: str | int | None
    style: str | None = None


class Sheet:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.rows: dict[int, Row] = {}
        self.merged: list[tuple[Address, Address]] = []
        self._parts: dict[str, int] = {}
        self._path: list[str | None] = [""]
        """The open elements; None for those that do not matter."""
        self._prefix, self._row, self._column = "", -1, -1
        self._expat = expat.ParserCreate()
        self._expat.StartElementHandler, self._expat.EndElementHandler = self._open, self._close
        self._expat.CharacterDataHandler, self._expat.StartDoctypeDeclHandler = self._text, self._doctype
        try:
            self._expat.Parse(data, True)
        except (expat.ExpatError, ValueError, LookupError) as error:
            raise InputError(f"the workbook's sheet is damaged ({error})") from None
        del self._expat  # It cannot be pickled.

    def _doctype(self, *_: object) -> None:
        raise ValueError("it declares a document type")

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        at, inside = self._expat.CurrentByteIndex, self._path[-1]
        name = tag.rpartition(":")[2]
        self._path.append(name if name in _CHILDREN.get(inside, ()) else None)
        if len(self._path) == 3:
            self._parts[name] = at
        match self._path[-1]:
            case "c":
                self._column = (
                    column_of(attributes["r"].rstrip("0123456789")) if "r" in attributes else self._column + 1
                )
                self._cell = Cell(at, attributes.get("s"), attributes.get("t") in ("s", "str", "inlineStr"))
                self.rows[self._row].cells[self._column] = self._cell
            case "v" | "is":
                self._cell.value = ""
            case "f":
                self._cell.formula = attributes
            case "row":
                self._prefix, self._column = tag.removesuffix(name), -1
                self._row = int(attributes.get("r", self._row + 2)) - 1
                self.rows[self._row] = Row(at)
            case "mergeCell":
                corners = _addresses(attributes.get("ref", ""))
                self.merged.append((corners[0], corners[-1]))

    def _text(self, text: str) -> None:
        if self._path[-1] == "v":
            self._cell.value = f"{self._cell.value}{text}"

    def _close(self, _: str) -> None:
        if (name := self._path.pop()) == "row":
            self.rows[self._row].close = self._expat.CurrentByteIndex
        elif name == "c":
            self._cell.close = self._expat.CurrentByteIndex

    def _end(self, cell: Cell) -> int:
        opened = self._tag(cell.start)
        return opened.end() if opened[0].endswith(b"/>") else self._tag(cell.close).end()

    def _tag(self, at: int) -> re.Match[bytes]:
        if (match := XML_TAG.match(self.data, at)) is None:
            raise InputError("the workbook's sheet is not in UTF-8; save it again in a spreadsheet")
        return match

    def cells(self) -> Iterator[tuple[Address, Cell]]:
        return (((at, column), cell) for at, row in self.rows.items() for column, cell in row.cells.items())

    def style(self, row: int, column: int) -> str | None:
        cell = self.rows[row].cells.get(column) if row in self.rows else None
        return None if cell is None else cell.style

    @property
    def is_anchored(self) -> bool:
        """Whether anything but formulas refers to its cells, such as a link, a comment or a filter."""
        return not _UNANCHORED.issuperset(self._parts)

    def with_row_above(self, row: int) -> "Sheet":
        """With an element for the row above this one. Above the first, all rows move down to make room."""
        if row - 1 in self.rows:
            return self
        edits = [(self.rows[row].start, self.rows[row].start, f'<{self._prefix}row r="{max(row, 1)}"/>'.encode())]
        if row == 0:
            starts = [own.start for own in self.rows.values()] + [cell.start for _, cell in self.cells()]
            for tag in map(self._tag, sorted(starts)):
                edits.append((*tag.span(), _ROW_NUMBER.sub(lambda own: b"%b%d" % (own[1], int(own[2]) + 1), tag[0])))
        return Sheet(spliced(self.data, edits))

    def check_rows(self, rows: Iterable[int]) -> None:
        """Raise unless `changed` can edit these rows."""
        for row in rows:
            if row not in self.rows:
                raise InputError(f"the workbook's sheet is damaged (row {row + 1} is not where its cells say)")
            self._tag(self.rows[row].start)

    def changed(self, contents: Mapping[Address, Content]) -> bytes:
        """The XML with these cells, whose rows have passed `check_rows`."""
        by_row: dict[int, dict[int, bytes]] = {}
        for (row, column), content in sorted(contents.items()):
            by_row.setdefault(row, {})[column] = self._written(reference(row, column), content)
        edits = [edit for row, cells in by_row.items() for edit in self._row_edits(self.rows[row], cells)]
        if "dimension" in self._parts:  # Readers that stream a sheet stop at this rectangle.
            rows, columns = zip(*contents, *(address for address, _ in self.cells()), strict=True)
            extent = f"{reference(min(rows), min(columns))}:{reference(max(rows), max(columns))}"
            tag = self._tag(self._parts["dimension"])
            edits.append((*tag.span(), re.sub(rb"""(?<=["'])[A-Za-z0-9:$]+(?=["'])""", extent.encode(), tag[0])))
        return spliced(self.data, sorted(edits, key=lambda edit: edit[:2]))

    def _row_edits(self, row: Row, cells: dict[int, bytes]) -> Iterator[Edit]:
        tag = self._tag(row.start)
        opening = re.sub(rb"""\sspans\s*=\s*["'][^"']*["']""", b"", tag[0])
        if opening.endswith(b"/>"):
            yield *tag.span(), b"%b>%b</%brow>" % (opening[:-2], b"".join(cells.values()), self._prefix.encode())
            return
        yield *tag.span(), opening
        for column, text in cells.items():
            if (old := row.cells.get(column)) is not None:
                yield old.start, self._end(old), text
            else:
                at = next((cell.start for own, cell in row.cells.items() if own > column), row.close)
                yield at, at, text

    def _written(self, where: str, content: Content) -> bytes:
        own, value = self._prefix, content.value
        opening = f'<{own}c r="{where}"' + ("" if content.style is None else f" s={quoteattr(content.style)}")
        if value is None:
            return f"{opening}/>".encode()
        if isinstance(value, int) and value < 10**15:  # A spreadsheet keeps 15 digits of a number.
            return f"{opening}><{own}v>{value}</{own}v></{own}c>".encode()
        return f'{opening} t="inlineStr"><{own}is><{own}t>{escape(str(value))}</{own}t></{own}is></{own}c>'.encode()
