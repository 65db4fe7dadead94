"""A listing on paper: in panels side by side, like the columns of a newspaper."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pathround.formats.paper import Paper
from pathround.maps.render import fonts
from pathround.price_tables.content import Listing, amount_text
from pathround.price_tables.pages import (
    BASELINE,
    LEADING,
    MARGIN,
    STRIPE,
    Frame,
    Mark,
    Shade,
    Text,
    fitted,
)

_SIZES = (14.0, 13.0, 12.0, 11.0, 10.0, 9.0, 8.0, 7.5, 7.0, 6.5, 6.0)
"""Of the type, in points."""
_WIDEST_NAME = 17.0
_WIDEST_TITLE = 5.0
"""In ems. Longer ones are set smaller."""
_GAP = 0.7
"""In ems, before each value."""
_GUTTER = 1.5
"""In ems, between two panels."""
_PADDING = 0.25
"""In ems, at either end of a row."""


class _Panels(NamedTuple):
    """How many rows a page has room for."""

    frame: Frame
    size: float
    across: int
    rows: int

    @property
    def capacity(self) -> int:
        return self.across * self.rows


class ListingPages:
    """The fewest pages that hold a listing, in the largest type that needs no more."""

    def __init__(self, listing: Listing, title: str, paper: Paper) -> None:
        self._listing = listing
        self._cells = [
            [value if isinstance(value, str) else amount_text(int(value), listing.money) for value in column.values]
            for column in listing.columns
        ]
        self._name_width = min(max(map(fonts.width, [listing.title, *listing.names])), _WIDEST_NAME)
        self._cell_widths = [
            max([min(fonts.width(column.title, bold=True), _WIDEST_TITLE), *map(fonts.width, set(cells))])
            for column, cells in zip(listing.columns, self._cells, strict=True)
        ]
        frames = [Frame(way, title, listing.remarks) for way in paper.ways]
        self._panels = min((self._divided(frame, size) for size in _SIZES for frame in frames), key=self._pages_for)

    @property
    def pages(self) -> float:
        """How many there are. It is infinite if the paper is too narrow for one row."""
        return self._pages_for(self._panels)

    def __iter__(self) -> Iterator[tuple[Paper, list[Mark]]]:
        panels = self._panels
        count = len(self._listing.names)
        pages = int(self.pages)
        for number in range(pages):
            rows = range(count)[number * panels.capacity : (number + 1) * panels.capacity]
            yield panels.frame.paper, panels.frame.marks(self._listing.heading, number + 1, pages) + self._page(rows)

    def _divided(self, frame: Frame, size: float) -> _Panels:
        width = self._name_width + sum(_GAP + cell for cell in self._cell_widths) + 2 * _PADDING
        across = int((frame.width / size + _GUTTER) / (width + _GUTTER))
        return _Panels(frame, size, across, max(int(frame.height / size / LEADING) - 1, 0))

    def _pages_for(self, panels: _Panels) -> float:
        if not panels.capacity:
            return math.inf
        return max(math.ceil(len(self._listing.names) / panels.capacity), 1)

    def _page(self, rows: range) -> list[Mark]:
        """The panels are equally long, and fill the page's width."""
        frame, size, _, most_rows = self._panels
        across = max(math.ceil(len(rows) / most_rows), 1)
        length = math.ceil(len(rows) / across)
        pitch = (frame.width + _GUTTER * size) / across
        width = pitch - _GUTTER * size
        titles = [self._listing.title, *(column.title for column in self._listing.columns)]

        marks: list[Mark] = []
        for panel in range(across):
            left = MARGIN + panel * pitch
            marks += self._row(titles, left, frame.top, width, is_bold=True)
            for place, row in enumerate(rows[panel * length : (panel + 1) * length], 1):
                top = frame.top + place * LEADING * size
                if place % 2:
                    marks.append(Shade(left, top, width, LEADING * size, STRIPE))
                marks += self._row([self._listing.names[row], *(cells[row] for cells in self._cells)], left, top, width)
        return marks

    def _row(self, texts: Sequence[str], left: float, top: float, width: float, *, is_bold: bool = False) -> list[Mark]:
        """The name at the left, and the values at the right of their cells."""
        size = self._panels.size
        name, *values = texts
        line = top + BASELINE * size
        right = left + width - (_PADDING + sum(_GAP + cell for cell in self._cell_widths)) * size
        start = left + _PADDING * size
        marks: list[Mark] = [fitted(Text(start, line, name, size, is_bold), right - start)]
        for value, cell in zip(values, self._cell_widths, strict=True):
            right += (_GAP + cell) * size
            mark = fitted(Text(right, line, value, size, is_bold), cell * size)
            marks.append(mark._replace(x=right - fonts.width(mark.text, bold=is_bold) * mark.size))
        return marks
