"""A new workbook, written by XlsxWriter, for a network that came in another format.

`workbook` calls `check` and `compose` for a table of edges. The writer of matrices calls their twins for bare rows.
A price table lays out its own sheets, and writes its names with `write_text`.
"""

import datetime
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pathround.formats.common.decimals import Numeral, as_float
from pathround.formats.excel.sheet import MAX_COLUMNS, MAX_INTEGER, MAX_ROWS
from pathround.formats.tables.export import Export, cell_text
from pathround.model.errors import LimitError, require

_MAX_TEXT = 32_767
"""The most characters that a cell holds."""
_TIME_PATTERNS = {
    datetime.date: "yyyy-mm-dd",
    datetime.datetime: "yyyy-mm-dd hh:mm:ss",
    datetime.time: "hh:mm:ss",
    datetime.timedelta: "[h]:mm:ss",
}
_WIDTH_SAMPLE = 200
"""So many cells decide how wide a column is shown."""
_WIDTH_MARGIN = 2
_MAX_WIDTH = 40


class _EveryDigit(float):
    """XlsxWriter formats numbers with 16 digits, and some floats need 17."""

    def __format__(self, _: str) -> str:
        return repr(float(self))


def load_xlsxwriter() -> Any:
    return require("xlsxwriter", "Writing a workbook", "excel")


def check(export: Export) -> None:
    """Raise unless `compose` can write this network."""
    load_xlsxwriter()
    header, columns = export.table()
    check_room(1 + len(columns[0]), len(header), [header, *columns])


def check_rows(rows: Sequence[Sequence[object]]) -> None:
    """Raise unless `compose_rows` can write these."""
    load_xlsxwriter()
    check_room(len(rows), max(map(len, rows)), rows)


def check_room(height: int, width: int, groups_of_values: Iterable[Sequence[object]]) -> None:
    if height > MAX_ROWS or width > MAX_COLUMNS:
        raise LimitError(f"a sheet holds {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns; write .csv or .parquet")
    if any(len(cell_text(value)) > _MAX_TEXT for values in groups_of_values for value in values):
        raise LimitError(f"a cell in a workbook holds {_MAX_TEXT:,} characters; write .csv or .parquet")


def compose(export: Export) -> bytes:
    """A workbook with a table of the edges, under a bold header that stays in view."""
    header, columns = export.table(typed=True)
    buffer = io.BytesIO()
    with load_xlsxwriter().Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet("edges")
        bold = book.add_format({"bold": True})
        time_styles = {kind: book.add_format({"num_format": pattern}) for kind, pattern in _TIME_PATTERNS.items()}
        sheet.freeze_panes(1, 0)
        for column, (title, values) in enumerate(zip(header, columns, strict=True)):
            sheet.set_column(column, column, _width_for(title, values))
            write_text(sheet, 0, column, title, bold)
            for row, value in enumerate(values, 1):
                _write_value(sheet, row, column, value, time_styles)
    return buffer.getvalue()


def compose_rows(rows: Sequence[Sequence[object]]) -> bytes:
    """A workbook with these rows of integers and text, and with no header."""
    buffer = io.BytesIO()
    with load_xlsxwriter().Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet("matrix")
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                if isinstance(value, int) and value <= MAX_INTEGER:
                    sheet.write_number(row, column, value)
                else:
                    write_text(sheet, row, column, cell_text(value))
    return buffer.getvalue()


def _width_for(title: str, values: Sequence[object]) -> int:
    texts = [title, *map(cell_text, values[:_WIDTH_SAMPLE])]
    return min(max(map(len, texts)) + _WIDTH_MARGIN, _MAX_WIDTH)


def _write_value(sheet: Any, row: int, column: int, value: object, time_styles: Mapping[type, object]) -> None:
    """Write a value with its type where a workbook loses nothing of it, and else as text."""
    number = as_float(str(value)) if isinstance(value, int | float | Numeral) else None
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif type(value) in time_styles and getattr(value, "tzinfo", None) is None:
        sheet.write_datetime(row, column, value, time_styles[type(value)])
    elif number is not None:
        sheet.write_number(row, column, _EveryDigit(number))
    else:
        write_text(sheet, row, column, cell_text(value))


def write_text(sheet: Any, row: int, column: int, text: str, *style: object) -> None:
    """Write a string, which is never taken for a formula or a link."""
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for markup of its own. Cut into the pieces of a rich string, it is escaped.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *style)
    elif text:
        sheet.write_string(row, column, text, *style)
