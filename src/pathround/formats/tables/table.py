"""Tables of any origin, and finding the table among the rows of a file."""

from abc import abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from pathround.formats.common import limits
from pathround.formats.common.cells import Cells, Grid, trimmed
from pathround.formats.common.decimals import is_missing, is_quantity
from pathround.formats.common.fields import Fields
from pathround.formats.common.text import quoted
from pathround.formats.tables.shapes import Rows, matrix_in
from pathround.model.arrays import Flags, Ints
from pathround.model.errors import InputError
from pathround.model.numbers import counted

HeaderTest = Callable[[list[str]], bool]
"""Whether a row has the names that a reader is looking for."""

SEARCHED_ROWS = 50


@dataclass(kw_only=True)
class Table(Fields):
    """Columns under a header, without titles or blank rows."""

    header: Sequence[Hashable]
    length: int
    format: str = "csv"
    has_header: bool = True
    is_file: bool = True
    warnings: tuple[str, ...] = ()
    """About the file. Those about the table in it are `header_warnings`."""
    header_warnings: tuple[str, ...] = ()
    outside: str | None = None
    """What the file holds beside the table and does not get back, such as "its comments"."""

    @abstractmethod
    def values(self, column: int) -> Sequence[object]:
        """A column as it was given, with None for an empty cell."""

    @abstractmethod
    def top(self) -> tuple[Rows, int]:
        """The first rows as text, with any titles and the header, and the number of rows that they begin."""

    @abstractmethod
    def end_cells(self, column: int) -> Cells:
        """A column as the names of vertices."""

    def refuse_long_rows(self) -> None:
        """Raise if a row has more cells than the header."""

    def vertices(self, source: int, target: int, rows: Ints | slice) -> tuple[Sequence[Hashable], Ints, Ints]:
        """Names, tails and heads."""
        names, codes = self.end_cells(source).take(rows).interleaved(self.end_cells(target).take(rows)).factorize()
        if "\u00a0" in "".join(names):  # Pasted text brings no-break spaces, which nobody can tell from plain ones.
            names, merged = Cells.of(list(map(trimmed, names))).factorize()
            codes = merged[codes]
        return names, codes[::2].copy(), codes[1::2].copy()


@dataclass(kw_only=True)
class GridTable(Table):
    grid: Grid
    rows: Ints
    delimiter: str | None = None
    recoded: bool = False
    typed: Sequence[Sequence[object]] | None = None
    """The grid's rows in their own types, where the file has types."""
    first_rows: Rows
    row_count: int
    header_row: int | None
    _trimmed: dict[int, Cells] = field(default_factory=dict)

    @property
    def top_row(self) -> int:
        """The row of the grid at which the table starts."""
        return int(self.rows[0]) if self.header_row is None else self.header_row

    def cells(self, column: int) -> Cells:
        if column not in self._trimmed:
            self._trimmed[column] = self.grid.column(column, self.rows).stripped()
        return self._trimmed[column]

    def values(self, column: int) -> Sequence[object]:
        if self.typed is None:
            return [text or None for text in self.grid.column(column, self.rows).tolist()]
        return [None if (value := self.typed[row][column]) == "" else value for row in self.rows.tolist()]

    def native(self, column: int) -> Flags | None:
        return None if self.typed is None else np.array([type(v) in (int, float) for v in self.values(column)], bool)

    def place(self, row: int) -> str:
        return f"row {self.rows[row] + 1}"

    def top(self) -> tuple[Rows, int]:
        return self.first_rows, self.row_count

    def end_cells(self, column: int) -> Cells:
        self.require(column)
        return self.cells(column)

    def refuse_long_rows(self) -> None:
        """A surplus cell means that a name or a number has fallen apart, and the cells after it have moved."""
        grid, rows, width = self.grid, self.rows, len(self.header)
        long = rows[grid.counts.take(rows) > width]
        if len(long := long[grid.has_text(long, width)]):
            if shape := matrix_in(*self.top()):
                raise shape.refusal()
            cells = grid.row(int(long[0]))
            raise InputError(
                f"row {long[0] + 1} has {len(cells)} cells where the table has {width}, so it is ambiguous: "
                f"{quoted(' | '.join(cells))}; a name or number that contains the delimiter needs quotes"
            )


def find_table(grid: Grid, is_header: HeaderTest, format: str) -> GridTable:
    """Set aside blank rows and titles, and tell a header from a first row of data."""
    rows = np.arange(len(grid.counts))
    rows = rows[grid.has_text(rows)] if len(grid.cells) else rows[:0]
    if not len(rows):
        raise InputError("the table is empty")
    texts = ((at, grid.row(int(row))) for at, row in enumerate(rows))
    top = dict(islice(((at, row) for at, row in texts if not _is_comment(row) or is_header(row)), SEARCHED_ROWS))
    if not top:
        raise InputError("the table is empty but for comments")

    start = _header_row(top, is_header)
    has_header = start is not None
    header: list[str]
    if start is None:
        start = next((at for at, row in top.items() if _filled(row) > 1), min(top))
        width = max(column + 1 for row in top.values() for column, text in enumerate(row) if text)
        header = [f"column {column + 1}" for column in range(width)]
    else:
        header = top[start]
    # A title is ignored in silence; what might have been an edge is not.
    doubtful = [at for at, row in top.items() if at < start and (not has_header or _is_data(row))]
    warnings = tuple(
        f"Ignored {counted(len(doubtful), 'row')} above the table, starting at row {rows[at] + 1}."
        for at in doubtful[:1]
    )
    table = GridTable(
        header=header,
        length=len(rows) - start - has_header,
        format=format,
        has_header=has_header,
        header_warnings=warnings,
        grid=grid,
        rows=rows[start + has_header :],
        first_rows=list(top.values()),
        row_count=len(rows) - (max(top) + 1 - len(top)),
        header_row=int(rows[start]) if has_header else None,
    )
    limits.check_cells(table.length, len(header))
    return table


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith(("#", "%")) and not _is_data(row)


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _is_data(row: list[str]) -> bool:
    return _filled(row) >= 3 and any(map(is_quantity, row))


def _header_row(top: dict[int, list[str]], is_header: HeaderTest) -> int | None:
    data_rows = 0
    for at, row in top.items():
        if is_header(row) and (_filled(row) >= 3 or not data_rows):
            return at
        data_rows += _is_data(row)
    full = min(3, max(map(_filled, top.values())))
    at, row = next((at, row) for at, row in top.items() if _filled(row) >= full)
    return None if any(is_quantity(text) or (text and is_missing(text)) for text in row) else at
