"""A workbook's sheet as a table, which is then read like any other.

python-calamine reads the values. It gives a formula's stored result and cannot say whether that was ever computed, so
the sheet's own XML is asked about that.
"""

import datetime
import io
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, fields
from decimal import Decimal
from typing import Any, NamedTuple

from pathround.formats.common import columns, limits
from pathround.formats.common.cells import Grid
from pathround.formats.common.files import foreign_errors
from pathround.formats.common.options import Options
from pathround.formats.common.text import listed, quoted
from pathround.formats.excel.package import Package
from pathround.formats.excel.sheet import Address, reference
from pathround.formats.excel.sheet_xml import Cell
from pathround.formats.tables.export import cell_text
from pathround.formats.tables.table import SEARCHED_ROWS, GridTable, HeaderTest, find_table
from pathround.model.arrays import Flags
from pathround.model.errors import InputError, require
from pathround.model.notes import Note
from pathround.model.numbers import counted

_DAY_ZERO = datetime.datetime(1899, 12, 31)
"""A spreadsheet counts time from here."""
_FIRST_DATE = datetime.datetime(1900, 3, 1)
"""An earlier moment is taken for a duration."""
_DOUBTFUL_FORMULA = re.compile(rb"<(?:/(?:\w+:)?f\s*|(?:\w+:)?f\b[^<>]*/)>(?!<(?:\w+:)?v>(?:[^0<]|0\.0*[1-9]))")
"""The end of a formula that has no result, or 0. A sheet without one need not be parsed."""
_ZERO = re.compile(r"0(?:\.0*)?")
_CELLS_OF_AN_EDGE = 3


@dataclass(kw_only=True)
class SheetTable(GridTable):
    """A table in a workbook, with all that is needed to write the workbook back."""

    package: Package
    part: str
    """The name of its sheet's part in the package."""
    uncomputed: set[Address]
    """The formulas without a result. Their text is 0, so that their column is still taken for what it will hold."""

    def require(self, column: int, without: Flags | None = None) -> None:
        if not self.uncomputed:
            return
        rows = self.rows if without is None else self.rows[~without]
        self.require_cells([(row, column) for row in rows.tolist()], f"column {quoted(self.header[column])}")

    def require_cells(self, cells: Iterable[Address], what: str) -> None:
        """Raise if one of these cells has a formula without a result. `what` names them in the message."""
        if not self.uncomputed:
            return
        if lacking := [cell for cell in cells if cell in self.uncomputed]:
            verb = "was" if len(lacking) == 1 else "were"
            raise InputError(
                f"cell {reference(*lacking[0])}: {counted(len(lacking), 'formula', 'formulas')} in {what} "
                f"{verb} never computed, so the file has no result; "
                "open the workbook in a spreadsheet, recalculate all of it and save it"
            )


class _SheetValues(NamedTuple):
    name: str
    rows: list[list[Any]]


def read_table(data: bytes, options: Options, is_header: HeaderTest) -> SheetTable:
    """Of several sheets, read the first with a header that fits, and else the first with anything on it."""
    calamine = require("python_calamine", "Reading a workbook", "excel")
    package = Package(data)
    package.check_extents()
    sheets = _filled_sheets(calamine, data, options["sheet"])
    chosen = next((sheet for sheet in sheets if _has_header(sheet, is_header)), sheets[0])

    part = package.part_of(chosen.name)
    uncomputed = _uncomputed(package, part)
    values = [list(map(_as_meant, row)) for row in chosen.rows]
    texts = [list(map(cell_text, row)) for row in values]
    if uncomputed:
        _stand_in_for(uncomputed, values, texts)

    table = find_table(Grid.of(texts), is_header, "xlsx")
    table.typed = values
    if unread := [sheet.name for sheet in sheets if sheet.name != chosen.name]:
        table.warnings += (
            Note("part-chosen", f"Read the sheet {quoted(chosen.name)} and not {listed(unread)}; choose with --sheet."),
        )
    inherited = {field.name: getattr(table, field.name) for field in fields(table)}
    return SheetTable(**inherited, package=package, part=part, uncomputed=uncomputed)


def _filled_sheets(calamine: Any, data: bytes, wanted: object) -> list[_SheetValues]:
    """The sheets that have anything on them, or only the one that the user wants. There is at least one."""
    with foreign_errors("the workbook"):
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names
    if wanted is not None:
        names = [names[columns.find(names, wanted, "sheet")]]
    with foreign_errors("the workbook"):
        sheets = [_SheetValues(name, book.get_sheet_by_name(name).to_python(skip_empty_area=False)) for name in names]
    filled = [sheet for sheet in sheets if sheet.rows]
    if not filled:
        raise InputError("the workbook is empty" if wanted is None else "the sheet is empty")
    return filled


def _has_header(sheet: _SheetValues, is_header: HeaderTest) -> bool:
    first_rows = sheet.rows[:SEARCHED_ROWS]
    return any(is_header([cell_text(_as_meant(value)).strip() for value in row]) for row in first_rows)


def _as_meant(value: object) -> object:
    """A workbook has only floats: the vertex 7 must not become 7.0, nor 25 hours a date in January 1900."""
    if isinstance(value, datetime.date) and value.year <= _FIRST_DATE.year:
        moment = datetime.datetime.fromisoformat(value.isoformat())
        return moment - _DAY_ZERO if _DAY_ZERO <= moment < _FIRST_DATE else value
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**63:
        return int(Decimal(repr(value)))
    return value


def _uncomputed(package: Package, part: str) -> set[Address]:
    """Some libraries store no result for a formula, and others store 0 for every one."""
    if not _DOUBTFUL_FORMULA.search(package.parts[part]):
        return set()
    formulas = {address: cell for address, cell in package.sheet(part).cells() if cell.formula is not None}
    without_result = {address for address, cell in formulas.items() if not _has_result(cell)}
    zeros = {address for address, cell in formulas.items() if _ZERO.fullmatch(cell.value or "")}
    computed_columns = {column for _, column in formulas.keys() - zeros - without_result}
    # That a spreadsheet saved the file is not enough, as LibreOffice saves the zeros again without a look at them.
    if computed_columns and not package.awaits_calculation:
        return without_result
    return without_result | {(row, column) for row, column in zeros if column not in computed_columns}


def _has_result(cell: Cell) -> bool:
    """Only text can be an empty result."""
    return cell.value is not None and (cell.value != "" or cell.is_text)


def _stand_in_for(uncomputed: set[Address], values: list[list[Any]], texts: list[list[str]]) -> None:
    """Give these cells no value and the text 0. Those without any result may lie outside what was read."""
    height = max(len(values), 1 + max(row for row, _ in uncomputed))
    width = max(len(values[0]), 1 + max(column for _, column in uncomputed))
    limits.check_cells(height, width, sheet=True)
    for grid in (values, texts):
        grid.extend([] for _ in range(height - len(grid)))
        for cells in grid:
            cells.extend([""] * (width - len(cells)))
        for row, column in uncomputed:
            grid[row][column] = ""

    formulas_in_row = Counter(row for row, _ in uncomputed)
    for row, column in uncomputed:
        # A formula that was filled down past the table makes no edge.
        if formulas_in_row[row] >= _CELLS_OF_AN_EDGE or any(texts[row]):
            texts[row][column] = "0"
