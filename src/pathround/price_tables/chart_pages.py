"""A chart on paper: cut into blocks of rows and columns, one to a page, each with its own labels."""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from pathround.formats.paper import Paper
from pathround.maps.render import fonts
from pathround.price_tables.content import NO_TRIP, Chart, amount_text
from pathround.price_tables.pages import (
    BASELINE,
    DARK,
    LEADING,
    MARGIN,
    STRIPE,
    Amounts,
    Frame,
    Mark,
    Shade,
    Text,
    cell_width,
    fitted,
)

_SIZES = (11.0, 10.0, 9.0, 8.0, 7.5, 7.0, 6.5)
"""Of the type, in points."""
_WIDEST_LABEL = 17.0
"""In ems. A longer one is set smaller."""
_GAP = 0.5
"""In ems, beside a label."""


class _Grid(NamedTuple):
    """How a chart is cut."""

    frame: Frame
    size: float
    row_blocks: int
    column_blocks: int

    @property
    def pages(self) -> int:
        return self.row_blocks * self.column_blocks


class ChartPages:
    """The fewest pages that hold a chart, in the largest type that needs no more."""

    def __init__(self, chart: Chart, title: str, paper: Paper) -> None:
        self._chart = chart
        self._text_of = {coins: amount_text(coins, chart.money) for coins in np.unique(chart.fares).tolist()}
        self._cell = cell_width(max(self._text_of.values(), key=len), at_least=LEADING)
        self._label = min(max(map(fonts.width, chart.labels)), _WIDEST_LABEL)
        frames = [Frame(way, title, chart.remarks) for way in paper.ways]
        grids = [self._cut(frame, size) for size in _SIZES for frame in frames]
        self._grid = min(grids, key=lambda grid: grid.pages)

    def __iter__(self) -> Iterator[tuple[Paper, list[Mark]]]:
        grid = self._grid
        places = np.arange(len(self._chart.labels))
        blocks = product(np.array_split(places, grid.row_blocks), np.array_split(places, grid.column_blocks))
        for number, (rows, columns) in enumerate(blocks, 1):
            marks = grid.frame.marks(self._chart.heading, number, grid.pages)
            yield grid.frame.paper, marks + self._block(rows.tolist(), columns.tolist())

    def _cut(self, frame: Frame, size: float) -> _Grid:
        count = len(self._chart.labels)
        rows = max(int((frame.height / size - self._label - _GAP) / LEADING), 1)
        columns = max(int((frame.width / size - self._label - 2 * _GAP) / self._cell), 1)
        return _Grid(frame, size, math.ceil(count / rows), math.ceil(count / columns))

    def _block(self, rows: list[int], columns: list[int]) -> list[Mark]:
        chart = self._chart
        size = self._grid.size
        room = self._label * size
        cell = self._cell * size
        left = MARGIN + room + _GAP * size
        top = self._grid.frame.top + room + _GAP * size
        width = left - MARGIN + len(columns) * cell + _GAP * size

        marks: list[Mark] = []
        for place, column in enumerate(columns):
            x = left + (place + 1) * cell - min(cell - LEADING * size, _GAP * size)
            marks.append(fitted(Text(x, top - _GAP * size, chart.labels[column], size, is_upright=True), room))
        for place, row in enumerate(rows):
            y = top + place * LEADING * size
            fares = chart.fares[row, columns].tolist()
            if place % 2 == 0:
                marks.append(Shade(MARGIN, y, width, LEADING * size, STRIPE))
            if NO_TRIP in fares:
                marks.append(Shade(left + fares.index(NO_TRIP) * cell + _GAP * size, y, cell, LEADING * size, DARK))
            line = y + BASELINE * size
            marks.append(fitted(Text(MARGIN + _GAP * size / 2, line, chart.labels[row], size), room))
            marks.append(Amounts(left, line, [self._text_of[coins] for coins in fares], self._cell, size))
        return marks
