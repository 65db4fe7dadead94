"""The `Table` that every table's reader returns, and how it is found among the rows of a file.

Text files and workbooks come as a `Grid` of cells, in which `find_table` passes over titles and comments and looks for
the header. Data frames and Parquet have a header already, and their subclasses are in `frames` and `parquet`.
"""

from abc import abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np

from pathround.formats.common import limits
from pathround.formats.common.cells import Cells, Grid, trimmed
from pathround.formats.common.decimals import is_missing, is_quantity
from pathround.formats.common.fields import Fields
from pathround.formats.common.text import quoted
from pathround.formats.tables.matrix_signs import matrix_in
from pathround.formats.tables.shapes import Rows
from pathround.model.arrays import Flags, Ints
from pathround.model.errors import InputError
from pathround.model.notes import Note
from pathround.model.numbers import counted

HeaderTest = Callable[[list[str]], bool]
"""Tells whether a row has the names that a reader is looking for."""

SEARCHED_ROWS = 50
"""The header, and any sign of another shape, must be within so many rows of the top."""
EDGE_CELLS = 3
"""An edge takes so many cells: its two ends and its weight."""

_NO_BREAK_SPACE = "\u00a0"

_TopRows = dict[int, list[str]]
"""The first rows that are no comments, by their position among the rows that are not blank."""


@dataclass(kw_only=True)
class Table(Fields):
    """Columns under a header, without titles or blank rows."""

    header: Sequence[Hashable]
    length: int
    format: str = "csv"
    has_header: bool = True
    """If false, the names in `header` are made up."""
    is_file: bool = True
    warnings: tuple[str, ...] = ()
    """These are about the file, whatever shape its contents turn out to have."""
    header_warnings: tuple[str, ...] = ()
    """These are about where the table starts, and do not apply if the file holds a matrix."""
    outside: str | None = None
    """What the file holds beside the table and does not get back, such as "its comments"."""

    @abstractmethod
    def values(self, column: int) -> Sequence[object]:
        """Return a column as it was given, with None for an empty cell."""

    @abstractmethod
    def top(self) -> tuple[Rows, int]:
        """Return the first rows as text, and the number of all rows. Both include any titles and the header."""

    @abstractmethod
    def end_cells(self, column: int) -> Cells:
        """Return a column as the names of vertices."""

    def refuse_long_rows(self) -> None:
        """Raise if a row has more cells than the header."""

    def vertices(self, source: int, target: int, rows: Ints | slice) -> tuple[Sequence[Hashable], Ints, Ints]:
        """Return the distinct names in two columns, and each row's tail and head as positions among those names."""
        sources = self.end_cells(source).take(rows)
        targets = self.end_cells(target).take(rows)
        names, ends = sources.interleaved(targets).factorize()
        # Pasted text brings no-break spaces, which nobody can tell from plain ones.
        if _NO_BREAK_SPACE in "".join(names):
            names, merged = Cells.of(list(map(trimmed, names))).factorize()
            ends = merged[ends]
        return names, ends[::2].copy(), ends[1::2].copy()


@dataclass(kw_only=True)
class GridTable(Table):
    """A table within the cells of a text file or a sheet."""

    grid: Grid
    rows: Ints
    """For each row of the table, its row in the grid."""
    delimiter: str | None = None
    recoded: bool = False
    """Whether the file was anything but plain UTF-8."""
    typed: Sequence[Sequence[object]] | None = None
    """The grid's rows in their own types, where the file has types."""
    first_rows: Rows
    row_count: int
    """`top` returns these two."""
    header_row: int | None
    """The row of the grid that holds the header, if there is one."""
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
        values = [self.typed[row][column] for row in self.rows.tolist()]
        return [None if value == "" else value for value in values]

    def native(self, column: int) -> Flags | None:
        if self.typed is None:
            return None
        return np.array([type(value) in (int, float) for value in self.values(column)], bool)

    def place(self, row: int) -> str:
        return f"row {self.rows[row] + 1}"

    def top(self) -> tuple[Rows, int]:
        return self.first_rows, self.row_count

    def end_cells(self, column: int) -> Cells:
        self.require(column)
        return self.cells(column)

    def refuse_long_rows(self) -> None:
        """A surplus cell means that a name or a number has fallen apart, and the cells after it have moved."""
        width = len(self.header)
        long_rows = self.rows[self.grid.counts.take(self.rows) > width]
        long_rows = long_rows[self.grid.has_text(long_rows, width)]
        if not len(long_rows):
            return
        if shape := matrix_in(*self.top()):
            raise shape.refusal()
        row = int(long_rows[0])
        cells = self.grid.row(row)
        raise InputError(
            f"row {row + 1} has {len(cells)} cells where the table has {width}, so it is ambiguous: "
            f"{quoted(' | '.join(cells))}; a name or number that contains the delimiter needs quotes"
        )


def find_table(grid: Grid, is_header: HeaderTest, format: str) -> GridTable:
    """Set aside blank rows and titles, and tell a header from a first row of data."""
    rows = _filled_rows(grid)
    top = _top_rows(grid, rows, is_header)
    header_position = _find_header(top, is_header)

    # A title is ignored in silence; what might have been an edge is not.
    if header_position is None:
        body_start = next((position for position, row in top.items() if _filled_count(row) > 1), min(top))
        header = _made_up_header(top)
        doubtful = [position for position in top if position < body_start]
    else:
        body_start = header_position + 1
        header = top[header_position]
        doubtful = [position for position, row in top.items() if position < header_position and _is_data(row)]
    warnings = []
    if doubtful:
        count = counted(len(doubtful), "row")
        warnings.append(
            Note("rows-ignored", f"Ignored {count} above the table, starting at row {rows[doubtful[0]] + 1}.")
        )

    body = rows[body_start:]
    limits.check_cells(len(body), len(header))
    comment_count = max(top) + 1 - len(top)
    return GridTable(
        header=header,
        length=len(body),
        format=format,
        has_header=header_position is not None,
        header_warnings=tuple(warnings),
        grid=grid,
        rows=body,
        first_rows=list(top.values()),
        row_count=len(rows) - comment_count,
        header_row=None if header_position is None else int(rows[header_position]),
    )


def has_numbers(row: list[str]) -> bool:
    """Tell whether a row has a number, or a sign for a missing one such as NA. A header seldom has either."""
    return any(is_quantity(text) or (text and is_missing(text)) for text in row)


def _filled_rows(grid: Grid) -> Ints:
    if len(grid.cells):
        rows = np.flatnonzero(grid.has_text(np.arange(len(grid.counts))))
        if len(rows):
            return rows
    raise InputError("the table is empty")


def _top_rows(grid: Grid, rows: Ints, is_header: HeaderTest) -> _TopRows:
    """Collect the rows to be searched. A header counts even if it is written as a comment."""
    top = {}
    for position, row in enumerate(rows):
        texts = grid.row(int(row))
        if not _is_comment(texts) or is_header(texts):
            top[position] = texts
        if len(top) == SEARCHED_ROWS:
            break
    if not top:
        raise InputError("the table is empty but for comments")
    return top


def _find_header(top: _TopRows, is_header: HeaderTest) -> int | None:
    """Return the position of the row with the expected names, or else of the first full row if that has no numbers."""
    is_below_data = False
    for position, row in top.items():
        if is_header(row) and (_filled_count(row) >= EDGE_CELLS or not is_below_data):
            return position
        is_below_data |= _is_data(row)
    full_count = min(EDGE_CELLS, max(map(_filled_count, top.values())))
    first_full = next(position for position, row in top.items() if _filled_count(row) >= full_count)
    return None if has_numbers(top[first_full]) else first_full


def _made_up_header(top: _TopRows) -> list[str]:
    width = max(column + 1 for row in top.values() for column, text in enumerate(row) if text)
    return [f"column {column + 1}" for column in range(width)]


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith(("#", "%")) and not _is_data(row)


def _is_data(row: list[str]) -> bool:
    return _filled_count(row) >= EDGE_CELLS and any(map(is_quantity, row))


def _filled_count(row: list[str]) -> int:
    return sum(map(bool, row))
