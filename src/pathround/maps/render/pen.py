"""The strokes that a printed map is made of, on a Matplotlib axis. `render.sheet` and `render.legend` paint with them.

All lengths are in the pen's ems. What is drawn later lies on top, but text lies on top of everything.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D, Transform

from pathround.maps.colours import INK, PAPER, TRACK, is_light, mixed, rim_of
from pathround.maps.content.routes import Route
from pathround.maps.render import fonts
from pathround.maps.strands.weaving import Strand, by_colour
from pathround.model.arrays import Floats


class Dot(NamedTuple):
    """The size of a round station."""

    radius: float
    rim: float

    @property
    def reach(self) -> float:
        """From the middle to the outside of the rim."""
        return self.radius + self.rim / 2


TRACK_WIDTH = 0.22
"""Of a line on a map in one colour."""
STOP = Dot(0.25, 0.12)
"""A station on such a map."""
JUNCTION = Dot(0.34, 0.15)
LANDMARK = Dot(0.3, 0.15)
"""On an overview, a station that is named for its zone."""
MINOR_LANDMARK = Dot(0.21, 0.1)
STOP_RIM = 0.2
"""Of a symbol on a map with routes, in widths of a strand."""
INTERCHANGE_RIM = 0.32
BADGE_HEIGHT = 1.25
"""A badge is a route's name on a lozenge of its colour."""

_BADGE_TEXT_SIZE = 0.82
_BADGE_PADDING = 0.55
"""On both sides of the text together."""
_BADGE_GAP = 0.18
_NUMERAL_INK = "#14315c"
_NUMERAL_SHARE = 0.72
"""The share of that ink in a zone's number. The rest is the zone's own colour."""
_TRIFLE = 1e-2
"""A stroke of no length would not show, so that of a dot is so long."""


def badges_width(routes: Sequence[Route]) -> float:
    """The width of a row of badges."""
    if not routes:
        return 0.0
    text_widths = [_BADGE_TEXT_SIZE * fonts.width(fonts.printable(route.name), bold=True) for route in routes]
    return sum(max(width + _BADGE_PADDING, BADGE_HEIGHT) + _BADGE_GAP for width in text_widths) - _BADGE_GAP


class Pen:
    """Draws in ems on an axis."""

    def __init__(self, ax: Axes, transform: Transform, points_per_em: float) -> None:
        """`transform` takes ems to the display."""
        self._ax = ax
        self._transform = transform
        self._points_per_em = points_per_em

    def at(self, x: float, y: float, scale: float = 1) -> "Pen":
        """A pen whose origin is this point, and whose em is `scale` of this pen's."""
        transform = Affine2D().scale(scale).translate(x, y) + self._transform
        return Pen(self._ax, transform, scale * self._points_per_em)

    def fill(self, rings: Sequence[Floats], colour: str) -> None:
        self._add([Outline(ring, closed=True) for ring in rings], facecolor=colour, linewidth=0)

    def stroke(self, polylines: Sequence[Floats], colour: str, width: float, cap: str = "round") -> None:
        outlines = [Outline(polyline) for polyline in polylines]
        self._add(outlines, fill=False, edgecolor=colour, linewidth=width * self._points_per_em, capstyle=cap)

    def dashes(self, polylines: Sequence[Floats], colour: str, width: float) -> None:
        outlines = [Outline(polyline) for polyline in polylines]
        self._add(outlines, fill=False, edgecolor=colour, linewidth=width * self._points_per_em, linestyle=(0, (5, 3)))

    def specks(self, centres: Floats, colour: str, diameter: float) -> None:
        """Draw plain dots as strokes of hardly any length, which take a tenth of the room of circles in a file."""
        self.stroke([np.array([centre, centre + _TRIFLE]) for centre in centres], colour, diameter)

    def text(self, x: float, y: float, text: str, size: float = 1, colour: str = INK, **style: Any) -> None:
        """Write on the baseline `y`. The text is never taken for mathematics."""
        style |= {"parse_math": False, "usetex": False, "family": fonts.families(), "transform": self._transform}
        self._ax.text(x, y, text, size=size * self._points_per_em, color=colour, va="baseline", **style)

    def numeral(self, x: float, y: float, text: str, size: float, fill: str, *, is_bold: bool, **style: Any) -> None:
        """Write a zone's number about `x`. Its slant and its tint of the zone's `fill` tell it from any name."""
        colour = mixed(fill, _NUMERAL_INK, _NUMERAL_SHARE)
        self.text(
            x, y, text, size, colour, ha="center", style="italic", weight="bold" if is_bold else "normal", **style
        )

    def dots(self, centres: Floats, dot: Dot) -> None:
        """Draw round stations."""
        self._add_stations([Outline.circle(centre, dot.radius) for centre in centres], dot.rim)

    def capsules(self, rings: Sequence[Floats], rim: float) -> None:
        """Draw stations of any shape."""
        self._add_stations([Outline(ring, closed=True) for ring in rings], rim)

    def strands(self, strands: Sequence[Strand], width: float) -> None:
        """Draw strands that lie `width` apart, with a hairline between them. Light ones get a darker rim."""
        for colour, polylines in by_colour(strands).items():
            self.stroke(polylines, rim_of(colour), 0.92 * width)
            if is_light(colour):
                self.stroke(polylines, colour, 0.76 * width)

    def walks(self, polylines: Sequence[Floats], width: float) -> None:
        """Draw walks, as white corridors with dark walls."""
        self.stroke(polylines, INK, 1.15 * width, "butt")
        self.open_walks(polylines, width)

    def open_walks(self, polylines: Sequence[Floats], width: float) -> None:
        """Draw only the white of walks. On top of their stations, that opens the rims into the corridors."""
        self.stroke(polylines, PAPER, 0.6 * width, "butt")

    def decks(self, polylines: Sequence[Floats], width: float, margin: float) -> None:
        """Draw the decks and the parapets of bridges, for a line that is `width` wide and will be drawn on top."""
        self.stroke(polylines, TRACK, width + 2.3 * margin, "butt")
        self.stroke(polylines, PAPER, width + 1.65 * margin, "butt")

    def badges(self, x: float, y: float, routes: Sequence[Route]) -> None:
        """Draw a row of badges, from `x` on and level with `y`."""
        radius = BADGE_HEIGHT / 2
        for route in routes:
            width = badges_width([route])
            spine = np.array([[x + radius, y], [x + width - radius + _TRIFLE, y]])
            self.stroke([spine], route.colour, BADGE_HEIGHT)
            ink = INK if is_light(route.colour) else PAPER
            name = fonts.printable(route.name)
            self.text(x + width / 2, y - 0.29, name, _BADGE_TEXT_SIZE, ink, ha="center", weight="bold")
            x += width + _BADGE_GAP

    def _add_stations(self, outlines: list[Outline], rim: float) -> None:
        self._add(outlines, facecolor=PAPER, edgecolor=INK, linewidth=rim * self._points_per_em)

    def _add(self, outlines: list[Outline], **style: Any) -> None:
        """Add all outlines as one artist, which keeps drawing quick and files small."""
        if outlines:
            path = Outline.make_compound_path(*outlines)
            patch = PathPatch(path, transform=self._transform, clip_on=False, joinstyle="round", snap=False, **style)
            self._ax.add_artist(patch)
