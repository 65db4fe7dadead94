"""Where the heading, the map and the key lie on a sheet: around a map of a given size, or on a given paper.

Lengths are in ems of the legend's type, which grows with the sheet, as a large sheet is read from farther away. The
origin is the sheet's top left corner, so every y is negative.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pathround.formats.paper import Paper
from pathround.maps.colours import BOUNDARY
from pathround.maps.render.labels import Box
from pathround.maps.render.legend import Block, heading, key
from pathround.maps.render.pen import Pen
from pathround.maps.render.words import Legend
from pathround.model.arrays import Floats

LEAST_LEGEND_POINTS = 5
"""A paper is too small if its legend would have to be set in smaller type."""

_EMS_ACROSS = 115
"""The legend's type is no smaller than the longer side of the map or the paper divided by this, if it has room."""
_USUAL_POINTS = 8
"""On paper, it is no smaller than this either."""
_SHRINKING = 0.94
_LEAST_MAP_SHARE = 0.45
"""Of the paper's area. The legend's type shrinks until the map has so much."""
_MARGIN = 2.5
_GAP = 1.2
"""On each side of the line between the map and the key, and below the heading."""
_LEAST_WIDTH = 56
"""Of a sheet without a given paper, within its margins."""
_SIDE_WIDTHS = (26, 34, 44)
"""Those that are tried for a key beside the map."""
_WORTH_MOVING = 1.03
"""The key leaves its place below the map only if that makes the map so much larger."""


class Composition(NamedTuple):
    """A sheet with room for a map."""

    size: Floats
    heading: Block
    room: Box
    key: Block
    is_key_beside: bool = False
    """Whether the key lies to the right of the room, and not below it."""

    @property
    def room_size(self) -> Floats:
        return np.array([self.room.right - self.room.left, self.room.top - self.room.bottom])

    def paint(self, pen: Pen) -> None:
        """Paint all but the map."""
        left, bottom, right, top = self.room
        self.heading.paint(pen.at(_MARGIN, -_MARGIN))
        if self.is_key_beside:
            divider = [[right + _GAP, top], [right + _GAP, bottom]]
            self.key.paint(pen.at(right + 2 * _GAP, top))
        else:
            divider = [[left, bottom - _GAP], [right, bottom - _GAP]]
            self.key.paint(pen.at(left, bottom - 2 * _GAP))
        pen.stroke([np.array(divider)], BOUNDARY, 0.05, "butt")


def around(legend: Legend, map_size: Floats) -> Composition:
    """The sheet for a map that measures so many ems of its names."""
    width, height = map_size / max(1, map_size.max() / _EMS_ACROSS)
    width = max(width, _LEAST_WIDTH)
    above = heading(legend, width)
    below = key(legend, width)
    top = -_MARGIN - above.height - _GAP
    size = np.array([width + 2 * _MARGIN, -top + height + 2 * _GAP + below.height + _MARGIN])
    return Composition(size, above, Box(_MARGIN, top - height, _MARGIN + width, top), below)


def on_paper(legend: Legend, paper: Paper, map_size: Floats) -> tuple[Composition, float]:
    """The sheet on which a map of this shape is largest, and the size of the legend's type in points."""
    points = max(_USUAL_POINTS, max(paper.width, paper.height) / _EMS_ACROSS)
    # A strip of paper must still be wide enough for the legend.
    points = min(points, min(paper.width, paper.height) / (_SIDE_WIDTHS[0] + 2 * _MARGIN))

    def merit(sheet: Composition) -> float:
        scale = float((sheet.room_size / map_size).min())
        return scale / _WORTH_MOVING if sheet.is_key_beside else scale

    while True:
        sheets = _roomy_sheets(legend, paper, points)
        if sheets:
            return max(sheets, key=merit), points
        smaller = points * _SHRINKING
        points = max(smaller, LEAST_LEGEND_POINTS) if points > LEAST_LEGEND_POINTS else smaller


def has_room(legend: Legend, paper: Paper) -> bool:
    """Whether the legend fits the paper in type that can be read."""
    return bool(_roomy_sheets(legend, paper, LEAST_LEGEND_POINTS))


def _roomy_sheets(legend: Legend, paper: Paper, points: float) -> list[Composition]:
    """The ways to set the legend in type of this size that leave the map its share of the paper."""
    sizes = [np.array([way.width, way.height]) / points for way in paper.ways]
    sheets = [sheet for size in sizes for sheet in _sheets_of_size(legend, size)]
    return [sheet for sheet in sheets if sheet.room_size.clip(0).prod() >= _LEAST_MAP_SHARE * sheet.size.prod()]


def _sheets_of_size(legend: Legend, size: Floats) -> Iterator[Composition]:
    """With the key below the map, and with the key in each width that fits beside it."""
    right = size[0] - _MARGIN
    bottom = _MARGIN - size[1]
    above = heading(legend, right - _MARGIN)
    top = -_MARGIN - above.height - _GAP
    below = key(legend, right - _MARGIN)
    yield Composition(size, above, Box(_MARGIN, bottom + below.height + 2 * _GAP, right, top), below)
    for width in _SIDE_WIDTHS:
        beside = key(legend, width)
        if beside.height <= top - bottom:
            room = Box(_MARGIN, bottom, right - width - 2 * _GAP, top)
            yield Composition(size, above, room, beside, is_key_beside=True)
