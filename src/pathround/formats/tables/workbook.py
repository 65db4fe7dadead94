"""Excel workbooks."""

import datetime
import io
import re
from typing import Any

from pathround.formats.common import columns, limits
from pathround.formats.common.cells import Grid
from pathround.formats.common.decimals import Numeral, as_float
from pathround.formats.common.files import Archive, foreign_errors
from pathround.formats.common.options import Options
from pathround.formats.common.text import listed, quoted
from pathround.formats.tables.export import Export, cell_text
from pathround.formats.tables.table import GridTable, HeaderTest, find_table
from pathround.model.errors import InputError, LimitError, require

_MAX_ROWS, _MAX_COLUMNS, _MAX_TEXT = 1_048_576, 16_384, 32_767
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)([0-9]+)["'][^<>]*+(?<!/)>""")


def read_table(data: bytes, options: Options, is_header: HeaderTest) -> GridTable:
    calamine = require("python_calamine", "Reading a workbook", "excel")
    has_formulas = _inspect(data)
    with foreign_errors("the workbook"):
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names
    if options["sheet"] is not None:
        names = [names[columns.find(names, options["sheet"], "sheet")]]

    # Of several sheets, take the first with a header that fits; else the first with anything on it.
    filled: list[tuple[str, list[list[Any]]]] = []
    for name in names:
        with foreign_errors("the workbook"):
            if rows := book.get_sheet_by_name(name).to_python(skip_empty_area=False):
                filled.append((name, rows))
    if not filled:
        raise InputError("the workbook is empty" if options["sheet"] is None else "the sheet is empty")
    fitting = [sheet for sheet in filled if any(is_header([_text(v).strip() for v in row]) for row in sheet[1][:50])]
    name, rows = (fitting or filled)[0]
    table = find_table(Grid.of([list(map(_text, row)) for row in rows]), is_header, "xlsx")
    table.typed, table.sheet = [list(map(_typed, row)) for row in rows], name
    table.is_excerpt = has_formulas or len(book.sheet_names) > 1
    if others := [other for other, _ in filled if other != name]:
        table.warnings += (f"Read the sheet {quoted(name)} and not {listed(others)}; choose with --sheet.",)
    return table


def _inspect(data: bytes) -> bool:
    """Check each sheet's extent, and return whether there are formulas.

    The reader would abort the process on failing to allocate the rectangle around a far-off cell.
    """
    archive, has_formulas = Archive(data), False
    for name in archive.names:
        contents = archive.read(name)
        if b"sheetData" in contents:
            has_formulas |= re.search(rb"<(?:\w+:)?f[ >]", contents) is not None
            rows = width = 0
            for cell in _FILLED_CELL.finditer(contents):
                rows = max(rows, int(cell[2][:12]))
                width = max(width, int(cell[1][:8], 36))
            letters = [width // 36**place % 36 - 9 for place in range(8) if width >= 36**place]
            limits.check_cells(rows, sum(letter * 26**place for place, letter in enumerate(letters)), sheet=True)
    return has_formulas


def _typed(value: object) -> object:
    """A workbook has only floats, and the vertex 7 must not become 7.0."""
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value


def _text(value: object) -> str:
    return cell_text(_typed(value))


class _EveryDigit(float):
    """XlsxWriter formats numbers with 16 digits, and some floats need 17."""

    def __format__(self, _: str) -> str:
        return repr(float(self))


def check_table(export: Export, format: str) -> None:
    require("xlsxwriter", "Writing a workbook", "excel")
    header, table = export.table()
    if len(table[0]) >= _MAX_ROWS or len(header) > _MAX_COLUMNS:
        raise LimitError(f"a sheet holds {_MAX_ROWS:,} rows and {_MAX_COLUMNS:,} columns; write .csv or .parquet")
    if any(len(cell_text(value)) > _MAX_TEXT for column in (header, *table) for value in column):
        raise LimitError(f"a cell in a workbook holds {_MAX_TEXT:,} characters; write .csv or .parquet")


def write_table(export: Export, format: str) -> bytes:
    header, table = export.table(typed=True)
    buffer = io.BytesIO()
    with require("xlsxwriter", "Writing a workbook", "excel").Workbook(buffer, {"in_memory": True}) as book:
        own = export.origin.sheet if isinstance(export.origin, GridTable) else None
        sheet = book.add_worksheet(own if own and re.fullmatch(r"[^\[\]:*?/\\']{1,31}", own) else "edges")
        bold = book.add_format({"bold": True})
        patterns = {datetime.date: "yyyy-mm-dd", datetime.datetime: "yyyy-mm-dd hh:mm:ss", datetime.time: "hh:mm:ss"}
        clocks = {kind: book.add_format({"num_format": pattern}) for kind, pattern in patterns.items()}
        sheet.freeze_panes(1, 0)
        for column, (title, values) in enumerate(zip(header, table, strict=True)):
            sheet.set_column(column, column, min(40, 2 + max(map(len, [title, *map(cell_text, values[:200])]))))
            _write_text(sheet, 0, column, title, bold)
            for row, value in enumerate(values, 1):
                if isinstance(value, bool):
                    sheet.write_boolean(row, column, value)
                elif type(value) in clocks and getattr(value, "tzinfo", None) is None:
                    sheet.write_datetime(row, column, value, clocks[type(value)])
                elif isinstance(value, int | float | Numeral) and (number := as_float(str(value))) is not None:
                    sheet.write_number(row, column, _EveryDigit(number))
                else:
                    _write_text(sheet, row, column, cell_text(value))
    return buffer.getvalue()


def _write_text(sheet: Any, row: int, column: int, text: str, *style: object) -> None:
    """As a string, so that it is never a formula or a link."""
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take this for markup of its own.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *style)
    elif text:
        sheet.write_string(row, column, text, *style)
