"""A workbook with its integers added. Only the cells that take them change; every other byte is copied."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from pathround.formats.common import columns
from pathround.formats.excel.package import has_formulas
from pathround.formats.excel.reading import SheetTable
from pathround.formats.excel.sheet import MAX_COLUMNS, Address, Content, Sheet, reference
from pathround.formats.tables.edge_table import EdgeTable
from pathround.model.errors import InputError, LimitError


def updated(data: EdgeTable, table: SheetTable, rounded: Sequence[int]) -> bytes:
    package, (sheet, contents) = table.package, plan(data, table, rounded)
    is_stale = any(map(columns.is_rounded, data.titles())) and any(map(has_formulas, package.parts.values()))
    return package.packed({table.part: sheet.changed(contents), **(package.recalculation() if is_stale else {})})


def check_replacing(table: SheetTable, cells: Collection[Address]) -> None:
    _check(table.package.sheet(table.part), cells, "the matrix; move it")


def replaced(table: SheetTable, values: Mapping[Address, int], *, keep_styles: bool) -> bytes:
    """The workbook with these integers in place of what their cells held."""
    package, sheet = table.package, table.package.sheet(table.part)
    contents = {at: Content(value, sheet.style(*at) if keep_styles else None) for at, value in values.items()}
    stale = package.recalculation() if any(map(has_formulas, package.parts.values())) else {}
    return package.packed({table.part: sheet.changed(contents), **stale})


def plan(data: EdgeTable, table: SheetTable, rounded: Sequence[int]) -> tuple[Sheet, dict[Address, Content]]:
    """The sheet, and the cells that change in it. Whatever stands in their way raises here."""
    sheet, titles = table.package.sheet(table.part), data.titles()
    rows, top = table.rows.tolist(), table.header_row
    contents: dict[Address, Content] = {}
    if top is None:
        sheet, rows = _with_room_for_header(table, sheet, rows)
        top = rows[0] - 1
        contents = {(top, column): Content(title, sheet.style(top, column)) for column, title in enumerate(titles)}

    old = [at for at, title in enumerate(titles) if columns.is_rounded(title)]
    edges = {at: row for at, row in enumerate(rows) if not data.aside[at]}
    contents |= {(row, at): Content(None, sheet.style(row, at)) for at in old for row in (top, *edges.values())}
    last = max(at for at, title in enumerate(titles) if title or at in data.roles)
    free = _free_columns(sheet, range(top, rows[-1] + 1), last + 1)
    for title, values in data.on_rows(rounded).items():
        same = [at for at in old if columns.matching([titles[at]], title)]
        column = same[0] if same else next(free)
        contents[top, column] = Content(title, sheet.style(top, column if same else last))
        for at, row in edges.items():
            # An empty cell's format may be that of a date or a time, as which the integer would be read back.
            if values[at] is not None:
                contents[row, column] = Content(values[at], sheet.style(row, column) if same else None)

    _check(sheet, contents, "the column 'rounded'; rename that column")
    return sheet, contents


def _with_room_for_header(table: SheetTable, sheet: Sheet, rows: list[int]) -> tuple[Sheet, list[int]]:
    """Without a header, the integers could not be found again."""
    first = rows[0]
    if first:
        is_blocked = any(table.grid.row(first - 1)) or any(a[0] < first <= b[0] + 1 for a, b in sheet.merged)
    else:
        is_blocked = sheet.is_anchored or table.package.has_references
    if is_blocked or first not in sheet.rows:
        raise InputError(
            "the table has no header, and one cannot be added without disturbing the rest of the workbook; "
            f"insert an empty row above row {first + 1}, or write .csv"
        )
    return sheet.with_row_above(first), rows if first else [row + 1 for row in rows]


def _free_columns(sheet: Sheet, rows: range, start: int) -> Iterator[int]:
    """Those that hold nothing in these rows."""
    filled = (at for at, cell in sheet.cells() if cell.value is not None or cell.formula is not None)
    taken = {column for row, column in filled if row in rows}
    merged = [range(a[1], b[1] + 1) for a, b in sheet.merged if a[0] < rows.stop and b[0] >= rows.start]
    yield from (at for at in range(start, MAX_COLUMNS) if at not in taken and not any(at in own for own in merged))
    raise LimitError("the sheet has no free column; write .csv")


def _check(sheet: Sheet, contents: Collection[Address], what: str) -> None:
    """Raise unless these cells can change. Those that were filled from one formula take its text from the first."""
    shared = {at: cell.formula for at, cell in sheet.cells() if cell.formula and "si" in cell.formula}
    lost = {formula["si"] for at, formula in shared.items() if at in contents and "ref" in formula}
    for at, formula in shared.items():
        if at not in contents and formula["si"] in lost:
            raise InputError(f"cell {reference(*at)} shares a formula with {what}")
    sheet.check_rows(sorted({row for row, _ in contents}))
