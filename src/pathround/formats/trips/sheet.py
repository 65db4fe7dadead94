"""A table as plain columns of text. Its header is a row like any other, as a matrix may have titles above it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pathround.formats.common import limits
from pathround.formats.common.cells import Cells
from pathround.formats.common.columns import words
from pathround.formats.common.decimals import Decimals, Place
from pathround.formats.common.fields import cells_of
from pathround.formats.common.text import quoted
from pathround.formats.tables.table import GridTable, Table
from pathround.model.arrays import Flags
from pathround.model.errors import InputError
from pathround.model.notes import Note
from pathround.model.numbers import Rationals


@dataclass
class Sheet:
    """Its columns are equally long and trimmed, and it has no blank row."""

    columns: list[Cells]
    place: Callable[[int], str]
    """Where the user finds a row."""
    warnings: list[str] = field(default_factory=list)
    is_typed: bool = False
    """Whether its numbers were stored as such, so that they have no thousands to tell from decimals."""

    @classmethod
    def of(cls, table: Table) -> "Sheet":
        warnings = list(table.warnings)
        if not isinstance(table, GridTable):
            columns = [[str(title), *table.cells(column).tolist()] for column, title in enumerate(table.header)]

            def place(row: int) -> str:
                return table.place(row - 1) if row else "the header"

            return cls(list(map(Cells.of, columns)), place, warnings, is_typed=True)
        grid = table.grid
        rows = np.flatnonzero(grid.has_text(np.arange(len(grid.counts))))
        width = int(grid.counts.max())
        limits.check_cells(len(rows), width)
        cells = [grid.column(column, rows).stripped() for column in range(width)]
        return cls(cells, lambda row: f"row {rows[row] + 1}", warnings, is_typed=table.typed is not None)

    @classmethod
    def of_frame(cls, frame: Any) -> "Sheet":
        """The index of a pandas frame is its first column, unless it only counts the rows."""
        columns = [[title, *frame[title].to_list()] for title in frame.columns]
        index = getattr(frame, "index", None)
        if index is not None and (type(index).__name__ != "RangeIndex" or index.equals(frame.columns)):
            levels = [["", *index.get_level_values(level)] for level in range(index.nlevels)]
            columns = levels + columns
        return cls(list(map(cells_of, columns)), lambda row: f"row {row - 1}" if row else "the header", is_typed=True)

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def row(self, row: int) -> list[str]:
        return [column[row] for column in self.columns]

    def counts(self, cells: Cells, place: Place) -> tuple[Rationals, Flags]:
        """The numbers of trips in those of the cells that have one, and which those are."""
        native = np.ones(len(cells), bool) if self.is_typed and "," not in "".join(cells.tolist()) else None
        try:
            numbers = Decimals(cells, place, None, native)
        except InputError:
            numbers = Decimals(cells, place, ".", native)
            self.warnings.append(
                Note("number-guessed", "Its commas were taken to part the thousands, as in 1,234 trips.")
            )
        if (doubtful := numbers.doubtful_point()) is not None:
            self.warnings.append(
                Note("number-guessed", f"{cells[doubtful]} in {place(doubtful)} was read with a decimal point.")
            )
        is_negative = numbers.negative()
        if is_negative.any():
            first = int(is_negative.argmax())
            raise InputError(f"{place(first)}: the demand {cells[first]} is negative")
        try:
            return numbers.weights(), ~numbers.missing
        except InputError as error:
            raise type(error)(str(error).replace("the weight", "the demand")) from None


def cell_name(sheet: Sheet, row: int, title: str) -> str:
    return f"{sheet.place(row)}, under {quoted(title)}"


def title_words(title: str) -> list[str]:
    """Its words in order, each without the s of a plural."""
    return [word.removesuffix("s") for word in words(title)]
