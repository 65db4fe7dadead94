"""A workbook with its integers added. Only the cells that take them change, and every other byte is copied.

A table of edges gets a column, through `plan` and `updated`. A matrix has its entries replaced, through
`check_replacing` and `replaced`. The first of each two raises before a search whatever the second would raise after it.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from pathround.formats.common import columns
from pathround.formats.common.levels import EdgeIntegers
from pathround.formats.excel.reading import SheetTable
from pathround.formats.excel.sheet import MAX_COLUMNS, Address, reference
from pathround.formats.excel.sheet_xml import Content, SheetXml
from pathround.formats.tables.edge_table import EdgeTable
from pathround.model.errors import InputError, LimitError


class Plan(NamedTuple):
    """A sheet, and the cells that are to change in it."""

    sheet: SheetXml
    contents: dict[Address, Content]


class _Placement(NamedTuple):
    """Where a table lies in a sheet, once that has a row for its header."""

    sheet: SheetXml
    header_row: int
    rows: list[int]


def updated(data: EdgeTable, table: SheetTable, integers: EdgeIntegers) -> bytes:
    replaces_integers = any(map(data.is_outdated, data.titles()))
    return _carry_out(plan(data, table, integers), table, overwrites=replaces_integers)


def check_replacing(table: SheetTable, cells: Collection[Address]) -> None:
    _check_changeable(table.package.sheet(table.part), cells, "the matrix; move it")


def replaced(table: SheetTable, values: Mapping[Address, int], *, keep_styles: bool) -> bytes:
    """The workbook with these integers in place of what their cells held."""
    sheet = table.package.sheet(table.part)
    contents = {
        address: Content(value, sheet.style(*address) if keep_styles else None) for address, value in values.items()
    }
    return _carry_out(Plan(sheet, contents), table, overwrites=True)


def _carry_out(planned: Plan, table: SheetTable, *, overwrites: bool) -> bytes:
    """Where values are overwritten, the results of the formulas that use them are out of date."""
    changes: dict[str, bytes | None] = {table.part: planned.sheet.changed(planned.contents)}
    if overwrites and table.package.has_formulas:
        changes |= table.package.recalculation()
    return table.package.packed(changes)


def plan(data: EdgeTable, table: SheetTable, integers: EdgeIntegers) -> Plan:
    """Work out which cells change. Whatever stands in their way raises here."""
    sheet, header_row, rows = _place_table(table)
    titles = data.titles()
    contents: dict[Address, Content] = {}
    if table.header_row is None:
        for column, title in enumerate(titles):
            contents[header_row, column] = Content(title, sheet.style(header_row, column))

    edge_rows = {index: row for index, row in enumerate(rows) if not data.aside[index]}
    old_columns = [column for column, title in enumerate(titles) if data.is_outdated(title)]
    for column in old_columns:
        for row in (header_row, *edge_rows.values()):
            contents[row, column] = Content(None, sheet.style(row, column))

    last_column = max(column for column, title in enumerate(titles) if title or column in data.roles)
    free_columns = _free_columns(sheet, range(header_row, rows[-1] + 1), last_column + 1)
    for title, values in data.on_rows(integers).items():
        reusable = [column for column in old_columns if columns.matching([titles[column]], title)]
        column = reusable[0] if reusable else next(free_columns)
        contents[header_row, column] = Content(title, sheet.style(header_row, column if reusable else last_column))
        for index, row in edge_rows.items():
            if values[index] is not None:
                # An empty cell's format may be that of a date or a time, as which the integer would be read back.
                style = sheet.style(row, column) if reusable else None
                contents[row, column] = Content(values[index], style)

    _check_changeable(sheet, contents, "the column 'rounded'; rename that column")
    return Plan(sheet, contents)


def _place_table(table: SheetTable) -> _Placement:
    """A table without a header gets a row for one, as the integers could not be found again otherwise."""
    sheet = table.package.sheet(table.part)
    rows = table.rows.tolist()
    if table.header_row is not None:
        return _Placement(sheet, table.header_row, rows)

    first = rows[0]
    if not _has_room_above(table, sheet, first):
        raise InputError(
            "the table has no header, and one cannot be added without disturbing the rest of the workbook; "
            f"insert an empty row above row {first + 1}, or write .csv"
        )
    if first == 0:
        rows = [row + 1 for row in rows]
    return _Placement(sheet.with_row_above(first), rows[0] - 1, rows)


def _has_room_above(table: SheetTable, sheet: SheetXml, row: int) -> bool:
    if row not in sheet.rows:
        return False
    if row == 0:  # All rows must move down, so nothing may refer to them.
        return not sheet.is_anchored and not table.package.has_references
    above = row - 1
    is_merged = any(area.top <= above <= area.bottom for area in sheet.merged)
    return not is_merged and not any(table.grid.row(above))


def _free_columns(sheet: SheetXml, rows: range, start: int) -> Iterator[int]:
    """Yield the columns from `start` on that hold nothing in these rows, and raise when they run out."""
    filled = {
        column
        for (row, column), cell in sheet.cells()
        if row in rows and (cell.value is not None or cell.formula is not None)
    }
    merged = [area for area in sheet.merged if area.top < rows.stop and area.bottom >= rows.start]
    for column in range(start, MAX_COLUMNS):
        if column not in filled and not any(area.left <= column <= area.right for area in merged):
            yield column
    raise LimitError("the sheet has no free column; write .csv")


def _check_changeable(sheet: SheetXml, changing: Collection[Address], what: str) -> None:
    """Raise unless these cells can change.

    Cells that were filled from one formula share an index `si`, and take its text from the one that has a `ref`. That
    one can only change if all do.
    """
    shared = {address: cell.formula for address, cell in sheet.cells() if cell.formula and "si" in cell.formula}
    lost = {formula["si"] for address, formula in shared.items() if address in changing and "ref" in formula}
    for address, formula in shared.items():
        if address not in changing and formula["si"] in lost:
            raise InputError(f"cell {reference(*address)} shares a formula with {what}")
    sheet.check_rows(sorted({row for row, _ in changing}))
