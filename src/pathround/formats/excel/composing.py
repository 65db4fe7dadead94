"""A new workbook, for a network that came in another format."""

import datetime
import io
from collections.abc import Iterable, Sequence
from typing import Any

from pathround.formats.common.decimals import Numeral, as_float
from pathround.formats.excel.sheet import MAX_COLUMNS, MAX_ROWS
from pathround.formats.tables.export import Export, cell_text
from pathround.model.errors import LimitError, require

_MAX_TEXT = 32_767


class _EveryDigit(float):
    """XlsxWriter formats numbers with 16 digits, and some floats need 17."""

    def __format__(self, _: str) -> str:
        return repr(float(self))


def _library() -> Any:
    return require("xlsxwriter", "Writing a workbook", "excel")


def check(export: Export) -> None:
    _library()
    header, table = export.table()
    _check_room(len(table[0]) + 1, len(header), [header, *table])


def _check_room(height: int, width: int, parts: Iterable[Sequence[object]]) -> None:
    if height > MAX_ROWS or width > MAX_COLUMNS:
        raise LimitError(f"a sheet holds {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns; write .csv or .parquet")
    if any(len(cell_text(value)) > _MAX_TEXT for part in parts for value in part):
        raise LimitError(f"a cell in a workbook holds {_MAX_TEXT:,} characters; write .csv or .parquet")


def compose(export: Export) -> bytes:
    header, table = export.table(typed=True)
    buffer = io.BytesIO()
    with _library().Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet("edges")
        bold = book.add_format({"bold": True})
        patterns = {datetime.date: "yyyy-mm-dd", datetime.datetime: "yyyy-mm-dd hh:mm:ss", datetime.time: "hh:mm:ss"}
        patterns[datetime.timedelta] = "[h]:mm:ss"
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


def check_rows(rows: Sequence[Sequence[object]]) -> None:
    _library()
    _check_room(len(rows), max(map(len, rows)), rows)


def compose_rows(rows: Sequence[Sequence[object]]) -> bytes:
    """Integers and text, with no header."""
    buffer = io.BytesIO()
    with _library().Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet("matrix")
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                if isinstance(value, int) and value < 10**15:
                    sheet.write_number(row, column, value)
                else:
                    _write_text(sheet, row, column, cell_text(value))
    return buffer.getvalue()


def _write_text(sheet: Any, row: int, column: int, text: str, *style: object) -> None:
    """As a string, so that it is never a formula or a link."""
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take this for markup of its own.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *style)
    elif text:
        sheet.write_string(row, column, text, *style)
