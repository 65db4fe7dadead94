"""A demand as a matrix, the way agencies publish it: with titles above, and totals around it.

The row that names vertices is the header. Any other row or column of numbers must name a vertex too, or be a total.
"""

from typing import NamedTuple

import numpy as np

from pathround.formats.common import columns
from pathround.formats.common.cells import Cells
from pathround.formats.common.decimals import is_gap, is_number_like
from pathround.formats.common.text import listed
from pathround.formats.tables.margins import is_about_equal, names_a_total
from pathround.formats.tables.table import SEARCHED_ROWS
from pathround.formats.trips.names import VertexNames
from pathround.formats.trips.sheet import Sheet, cell_name, title_words
from pathround.model.arrays import Floats, Ints
from pathround.model.notes import Note
from pathround.model.numbers import Rationals

ORIGIN_WORDS = frozenset(columns.vocabulary("origin orig o from source start entry boarding von"))
DESTINATION_WORDS = frozenset(columns.vocabulary("destination dest d to target end exit alighting nach"))
_TOTAL_WORDS = frozenset(columns.vocabulary("all entries exits boardings alightings productions attractions"))


class Entries(NamedTuple):
    """Trips between vertices, as they were read."""

    origins: Ints
    destinations: Ints
    counts: Rationals


def header_of_matrix(sheet: Sheet, names: VertexNames) -> int | None:
    """The first row in which the cells after a corner name vertices, and different ones."""
    for row in range(min(len(sheet), SEARCHED_ROWS)):
        cells = sheet.row(row)
        titles = [cell for cell in cells[1:] if cell]
        vertices = [cell for cell in titles if names.matches(cell)]
        if names.matches(cells[0]) and not _lacks_corner(sheet, row):
            if vertices:
                return None  # This is a line of a long table, or of a matrix that has no header.
        elif len(set(vertices)) == len(vertices) >= 2 and 2 * len(vertices) >= len(titles):
            return row
    return None


def _lacks_corner(sheet: Sheet, row: int) -> bool:
    """R writes no cell above the names of the rows, so its header is one short."""
    return len(sheet.columns) > 2 and not sheet.columns[-1][row] and bool(sheet.columns[-1].filled[row + 1 :].all())


def read_matrix(sheet: Sheet, header: int, names: VertexNames, *, directed: bool) -> Entries:
    titles = sheet.row(header)
    if names.matches(titles[0]):
        titles = ["", *titles[:-1]]
    body = np.arange(header + 1, len(sheet))
    cells = [column.take(body).tolist() for column in sheet.columns]
    first_named = next(column for column, title in enumerate(titles) if names.matches(title))
    label_column = max(range(first_named), key=lambda column: sum(bool(names.matches(cell)) for cell in cells[column]))
    labels = cells[label_column]

    named = [column for column, title in enumerate(titles) if names.matches(title)]
    rows = [row for row in range(len(body)) if any(is_number_like(cells[column][row]) for column in named)]
    other = [column for column in range(len(titles)) if column not in named and column != label_column]
    numeric = named + [column for column in other if any(is_number_like(cells[column][row]) for row in rows)]
    is_vertex_row = np.array([bool(names.matches(labels[row])) for row in rows], bool)

    texts = [cells[column][row] for row in rows for column in numeric]
    is_inner = np.outer(is_vertex_row, np.arange(len(numeric)) < len(named)).ravel()
    kept = [
        text if is_number_like(text) or (inner and not is_gap(text)) else ""
        for text, inner in zip(texts, is_inner, strict=True)
    ]

    def place(cell: int) -> str:
        return cell_name(sheet, body.item(rows[cell // len(numeric)]), titles[numeric[cell % len(numeric)]])

    counts, is_filled = sheet.counts(Cells.of(kept), place)
    table = np.zeros(len(kept))
    table[is_filled] = counts.floats()
    inner = table.reshape(len(rows), len(numeric))[is_vertex_row]
    margins = _Margins(sheet, names)
    for position in range(len(named), len(numeric)):
        margins.excuse(
            titles[numeric[position]], sheet.place(header), inner[:, position], inner[:, : len(named)].sum(1)
        )
    for position in np.flatnonzero(~is_vertex_row).tolist():
        line = table[position * len(numeric) :][: len(named)]
        margins.excuse(labels[rows[position]], sheet.place(body[rows[position]]), line, inner[:, : len(named)].sum(0))
    margins.tell()

    row_vertices = [
        names.find(labels[row], sheet.place(body[row])) if is_vertex else -1
        for row, is_vertex in zip(rows, is_vertex_row, strict=True)
    ]
    column_vertices = [names.find(titles[column], sheet.place(header)) for column in named]
    entries = np.flatnonzero(is_inner & is_filled)
    starts = np.array(row_vertices, np.int64)[entries // len(numeric)]
    ends = np.array(column_vertices, np.int64)[entries % len(numeric)]
    if _are_rows_destinations(sheet, header, label_column, directed=directed):
        starts, ends = ends, starts
    return Entries(starts, ends, counts.take(is_inner[is_filled]))


class _Margins:
    """The rows and the columns of numbers that name no vertex."""

    def __init__(self, sheet: Sheet, names: VertexNames) -> None:
        self._sheet = sheet
        self._names = names
        self._totals: list[str] = []
        self._unnamed = 0

    def excuse(self, title: str, place: str, numbers: Floats, sums: Floats) -> None:
        """Raise unless these numbers are a total, or have no name at all."""
        is_sum = len(sums) > 0 and all(map(is_about_equal, numbers.tolist(), sums.tolist()))
        if is_sum or names_a_total(title) or title.casefold() in _TOTAL_WORDS:
            self._totals.append(title)
        elif title:
            self._names.find(title, place)
        else:
            self._unnamed += 1

    def tell(self) -> None:
        if titles := [title for title in dict.fromkeys(self._totals) if title]:
            self._sheet.warnings.append(Note("rows-ignored", f"The totals {listed(titles)} were not read as trips."))
        if self._unnamed:
            self._sheet.warnings.append(
                Note("rows-ignored", f"Rows or columns of numbers that have no name were left out: {self._unnamed}.")
            )


def _are_rows_destinations(sheet: Sheet, header: int, label_column: int, *, directed: bool) -> bool:
    """The text above the names of the rows may say so, as "exit stations" or "to \\ from" do."""
    above = " ".join(sheet.columns[label_column].take(np.arange(header + 1)).tolist()[::-1])
    roles = (ORIGIN_WORDS | DESTINATION_WORDS) - {"o", "d"}
    first = next((word for word in title_words(above) if word in roles), None)
    are_destinations = first in DESTINATION_WORDS
    if directed and (are_destinations or first is None):
        rows_are = "destinations, as the text above them says" if are_destinations else "origins"
        sheet.warnings.append(Note("shape-guessed", f"The rows were taken for {rows_are}."))
    return are_destinations
