"""A matrix in a text table or on a sheet."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pathround.formats.common.options import Options
from pathround.formats.excel import composing, updating
from pathround.formats.excel.reading import SheetTable
from pathround.formats.excel.sheet import Address, reference
from pathround.formats.matrices.entries import Entries, Habits, MatrixFile, as_square, fold
from pathround.formats.matrices.layout import Finder
from pathround.formats.tables import delimited
from pathround.formats.tables.export import Export
from pathround.formats.tables.table import GridTable
from pathround.model.arrays import Ints
from pathround.model.errors import InputError


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class GridMatrix(MatrixFile):
    table: GridTable
    cells: Ints
    """For each of `filled`, its place among the cells of the grid."""

    def addresses(self) -> list[Address]:
        rows = np.searchsorted(self.table.grid.firsts, self.cells, "right") - 1
        return list(zip(rows.tolist(), (self.cells - self.table.grid.firsts[rows]).tolist(), strict=True))


def read_matrix(table: GridTable, options: Options) -> GridMatrix:
    grid, is_sheet = table.grid, isinstance(table, SheetTable)
    finder = Finder(grid, is_sheet)
    layout = finder.layout()
    row, start, size, vertex, offset = np.array(layout.spans, np.int64).T
    span = np.repeat(np.arange(len(size)), size)
    step = np.arange(len(span)) - (np.cumsum(size) - size)[span]
    heads = np.array(layout.columns, np.int64)[offset[span] + step]
    kept = (heads != vertex[span]) | (not layout.is_chart)
    tails, heads, rows, columns = vertex[span][kept], heads[kept], row[span][kept], (start[span] + step)[kept]

    def place(at: int) -> str:
        return (
            f"cell {reference(rows[at], columns[at])}" if is_sheet else f"row {rows[at] + 1}, column {columns[at] + 1}"
        )

    native = None
    if isinstance(table, SheetTable) and table.typed is not None:
        addresses = list(zip(rows.tolist(), columns.tolist(), strict=True))
        table.require_cells(addresses, "the matrix")
        native = np.array([type(table.typed[row][column]) in (int, float) for row, column in addresses], bool)
    cells = grid.firsts[rows] + columns
    entries = Entries(finder.cells.take(cells), tails, heads, place, native, layout.corner)
    found = fold(entries, layout.names, options, Habits(zeros=True, direction=True))
    if layout.mismatch and (found["tails"] < found["heads"]).any() == (tails > heads)[found["filled"]].any():
        raise InputError(layout.mismatch)
    found["warnings"] = (*table.warnings, *layout.warnings, *found["warnings"])
    return GridMatrix(**found, labels=dict(layout.labels), format="matrix", table=table, cells=cells[found["filled"]])


def _rows(export: Export) -> Sequence[Sequence[object]]:
    """The input's own rows. Any other network gets its names along the top and down the side."""
    data = export.dataset
    if not isinstance(data, GridMatrix):
        square = as_square(data, export.rounded, None)
        return [["from", *export.names], *([name, *row] for name, row in zip(export.names, square, strict=True))]
    grid = data.table.grid
    cells = np.array(grid.cells.tolist(), object)
    cells[data.cells] = data.integers(export.rounded)
    return [cells[at : at + size].tolist() for at, size in zip(grid.firsts.tolist(), grid.counts.tolist(), strict=True)]


def check_matrix(export: Export) -> None:
    data = export.dataset
    own = data.table if isinstance(data, GridMatrix) else None
    if export.container != "xlsx":
        if delimited.delimiter_for(own, export.container) == delimited.WHITESPACE:
            delimited.check_words(_rows(export))
        elif own is None:
            as_square(data, export.rounded, None)
    elif isinstance(data, GridMatrix) and isinstance(own, SheetTable):
        updating.check_replacing(own, set(data.addresses()))
    else:
        composing.check_rows(_rows(export))


def write_matrix(export: Export) -> bytes:
    data = export.dataset
    own = data.table if isinstance(data, GridMatrix) else None
    if export.container != "xlsx":
        return delimited.write_rows(_rows(export), delimited.delimiter_for(own, export.container), own, export.notes)
    if isinstance(data, GridMatrix) and isinstance(own, SheetTable):
        values = dict(zip(data.addresses(), data.integers(export.rounded), strict=True))
        return updating.replaced(own, values, keep_styles=data.measure is None)
    return composing.compose_rows(_rows(export))
