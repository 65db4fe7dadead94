"""A workbook's sheet as a table."""

import datetime
import io
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, fields
from decimal import Decimal
from typing import Any

from pathround.formats.common import columns, limits
from pathround.formats.common.cells import Grid
from pathround.formats.common.files import foreign_errors
from pathround.formats.common.options import Options
from pathround.formats.common.text import listed, quoted
from pathround.formats.excel.package import Package
from pathround.formats.excel.sheet import Address, reference
from pathround.formats.tables.export import cell_text
from pathround.formats.tables.table import SEARCHED_ROWS, GridTable, HeaderTest, find_table
from pathround.model.arrays import Flags
from pathround.model.errors import InputError, require
from pathround.model.numbers import counted

_DAY_ZERO, _FIRST_DATE = datetime.datetime(1899, 12, 31), datetime.datetime(1900, 3, 1)
_DOUBTFUL = re.compile(rb"<(?:/(?:\w+:)?f\s*|(?:\w+:)?f\b[^<>]*/)>(?!<(?:\w+:)?v>(?:[^0<]|0\.0*[1-9]))")
"""The end of a formula that has no result, or 0. A sheet without one need not be parsed."""


@dataclass(kw_only=True)
class SheetTable(GridTable):
    package: Package
    part: str
    uncomputed: set[Address]
    """Formulas without a result. Their text is 0, so that their column is still taken for what it will hold."""

    def require(self, column: int, without: Flags | None = None) -> None:
        needed = self.rows if without is None else self.rows[~without]
        if self.uncomputed:
            self.require_cells([(row, column) for row in needed.tolist()], f"column {quoted(self.header[column])}")

    def require_cells(self, cells: Iterable[Address], what: str) -> None:
        if self.uncomputed and (found := [cell for cell in cells if cell in self.uncomputed]):
            raise InputError(
                f"cell {reference(*found[0])}: {counted(len(found), 'formula', 'formulas')} in {what} "
                f"{'was' if len(found) == 1 else 'were'} never computed, so the file has no result; "
                "open the workbook in a spreadsheet, recalculate all of it and save it"
            )


def read_table(data: bytes, options: Options, is_header: HeaderTest) -> SheetTable:
    calamine = require("python_calamine", "Reading a workbook", "excel")
    package = Package(data)
    package.check_extents()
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

    def fits(rows: list[list[Any]]) -> bool:
        return any(is_header([cell_text(_typed(value)).strip() for value in row]) for row in rows[:SEARCHED_ROWS])

    name, rows = next((sheet for sheet in filled if fits(sheet[1])), filled[0])
    part = package.part_of(name)
    uncomputed = _uncomputed(package, part)
    rows = [list(map(_typed, row)) for row in rows]
    texts = [list(map(cell_text, row)) for row in rows]
    if uncomputed:
        _stand_in(uncomputed, rows, texts)
    found = find_table(Grid.of(texts), is_header, "xlsx")
    found.typed = rows
    if others := [other for other, _ in filled if other != name]:
        found.warnings += (f"Read the sheet {quoted(name)} and not {listed(others)}; choose with --sheet.",)
    own = {field.name: getattr(found, field.name) for field in fields(found)}
    return SheetTable(**own, package=package, part=part, uncomputed=uncomputed)


def _uncomputed(package: Package, part: str) -> set[Address]:
    """Some libraries store no result for a formula, and others store 0 for every one."""
    if not _DOUBTFUL.search(package.parts[part]):
        return set()
    formulas = {at: cell for at, cell in package.sheet(part).cells() if cell.formula is not None}
    found = {at for at, cell in formulas.items() if cell.value is None or not (cell.value or cell.is_text)}
    zeros = {at for at, cell in formulas.items() if re.fullmatch(r"0(?:\.0*)?", cell.value or "")}
    computed = {column for _, column in formulas.keys() - zeros - found}
    if package.awaits_calculation or not computed:  # LibreOffice saves the zeros again without a look at them.
        found |= {at for at in zeros if at[1] not in computed}
    return found


def _stand_in(uncomputed: set[Address], rows: list[list[Any]], texts: list[list[str]]) -> None:
    """Give these cells no value and the text 0. Those without any result may lie outside what was read."""
    height, width = (1 + max(axis) for axis in zip((len(rows) - 1, len(rows[0]) - 1), *uncomputed, strict=True))
    limits.check_cells(height, width, sheet=True)
    for grid in (rows, texts):
        grid.extend([] for _ in range(height - len(grid)))
        for cells in grid:
            cells.extend([""] * (width - len(cells)))
        for row, column in uncomputed:
            grid[row][column] = ""
    pending = Counter(row for row, _ in uncomputed)
    for row, column in uncomputed:
        if pending[row] > 2 or any(texts[row]):  # A formula that was filled down past the table makes no edge.
            texts[row][column] = "0"


def _typed(value: object) -> object:
    """A workbook has only floats: the vertex 7 must not become 7.0, nor 25 hours a date in January 1900."""
    if isinstance(value, datetime.date) and value.year <= _FIRST_DATE.year:
        moment = datetime.datetime.fromisoformat(value.isoformat())
        return moment - _DAY_ZERO if _DAY_ZERO <= moment < _FIRST_DATE else value
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**63:
        return int(Decimal(repr(value)))
    return value
