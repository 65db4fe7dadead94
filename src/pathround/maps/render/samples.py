"""The small pictures of a map's symbols, which `render.legend` puts before their explanations."""

import numpy as np

from pathround.maps.colours import (
    BANDS,
    BOUNDARY,
    INK,
    MUTED,
    OVERVIEW_BOUNDARY,
    OVERVIEW_STOP,
    OVERVIEW_ZONES,
    PAPER,
    TRACK,
    ZONES,
)
from pathround.maps.render.pen import JUNCTION, STOP, TRACK_WIDTH, Dot, Pen
from pathround.model.arrays import Floats

SAMPLE_WIDTH = 3
_REACH = SAMPLE_WIDTH / 2
_HALF_HEIGHT = 0.7
_MIDDLE = np.zeros((1, 2))


class Sample:
    """The small picture of one of the map's symbols, about the pen's origin. Most lie on a short piece of track."""

    def __init__(self, pen: Pen, is_transit: bool) -> None:
        self._pen = pen
        self._is_transit = is_transit
        self._width = 0.3 if is_transit else TRACK_WIDTH

    def paint(self, symbol: str) -> None:
        """`symbol` is a key of `Legend.symbols`."""
        painters = {
            "boundary": self._boundary,
            "number": self._number,
            "station": self._station,
            "interchange": self._interchange,
            "walk": self._walk,
            "bridge": self._bridge,
            "overview-boundary": lambda: self._overview_boundaries([0]),
            "double-boundary": lambda: self._overview_boundaries([-0.25, 0.25]),
            "stop": self._stops,
            "dashed": self._dashed,
        }
        painters[symbol]()

    def _boundary(self) -> None:
        self._ground(-_REACH, 0, ZONES[2])
        self._ground(0, _REACH, ZONES[1])
        self._pen.stroke([_upright(_HALF_HEIGHT)], BOUNDARY, 0.1, "butt")
        self._track()

    def _number(self) -> None:
        self._ground(-_REACH, _REACH, ZONES[0])
        self._pen.numeral(0, -0.4, "1", 1.1, ZONES[0], is_bold=True)

    def _station(self) -> None:
        self._track()
        self._pen.dots(_MIDDLE, Dot(0.8 * self._width, 0.25 * self._width) if self._is_transit else JUNCTION)

    def _interchange(self) -> None:
        self._track()
        self._pen.stroke([_upright(0.8)], MUTED, self._width, "butt")
        self._pen.dots(_MIDDLE, Dot(1.2 * self._width, 0.35 * self._width))

    def _walk(self) -> None:
        ends = _level(1.05)
        self._pen.walks([ends], self._width)
        self._pen.dots(ends, Dot(self._width, 0.3 * self._width))
        self._pen.open_walks([ends], self._width)

    def _bridge(self) -> None:
        self._pen.decks([_level(0.9)], self._width, margin=0.73 * self._width)
        self._pen.stroke([_upright(2.4 * self._width)], INK, 0.5 * self._width)
        self._track()

    def _overview_boundaries(self, places: list[float]) -> None:
        """`places` are to the right of the middle."""
        self._ground(-_REACH, _REACH, BANDS[0])
        self._ground(-_REACH, places[0], OVERVIEW_ZONES[0])
        self._ground(places[-1], _REACH, OVERVIEW_ZONES[1])
        self._pen.stroke([_level(_REACH)], PAPER, 0.14, "butt")
        boundaries = [_upright(_HALF_HEIGHT) + np.array([place, 0]) for place in places]
        self._pen.stroke(boundaries, OVERVIEW_BOUNDARY, 0.09, "butt")

    def _stops(self) -> None:
        self._ground(-_REACH, _REACH, OVERVIEW_ZONES[0])
        self._pen.stroke([_level(_REACH)], PAPER, 0.14, "butt")
        ends = _level(0.7)
        self._pen.specks(ends[:1], OVERVIEW_STOP, 0.25)
        self._pen.dots(ends[1:], STOP)

    def _dashed(self) -> None:
        self._pen.dashes([_level(_REACH)], OVERVIEW_STOP, 0.08)
        self._pen.stroke([_upright(0.35)], INK, 0.08)

    def _ground(self, start: float, end: float, colour: str) -> None:
        """A piece of a zone, between two places to the right of the middle."""
        corners = np.array([[start, -1], [end, -1], [end, 1], [start, 1], [start, -1]])
        self._pen.fill([corners * [1, _HALF_HEIGHT]], colour)

    def _track(self) -> None:
        self._pen.stroke([_level(_REACH)], TRACK, self._width, "butt")


def _level(reach: float) -> Floats:
    """The segment that reaches so far to the left and to the right of the middle."""
    return np.array([[-reach, 0], [reach, 0]], float)


def _upright(reach: float) -> Floats:
    """The segment that reaches so far below and above the middle."""
    return np.array([[0, -reach], [0, reach]], float)
