"""Painting a printed map, layer by layer: zones, boundaries, lines, bridges, stations, names and numbers.

`render.drawing` has it lettered, and puts the legend around it. The plan's lengths are divided by the em on their way
to the pen. Every boundary is drawn whole, and nothing that belongs to a name hides any of it.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely

from pathround.maps.colours import BOUNDARY, INK, PAPER, TRACK
from pathround.maps.content.routes import Route
from pathround.maps.layout.geometry import lengths_of
from pathround.maps.layout.lines import Line
from pathround.maps.render.labels import LEADING, Label
from pathround.maps.render.lettering import Lettering
from pathround.maps.render.pen import (
    BADGE_HEIGHT,
    INTERCHANGE_RIM,
    JUNCTION,
    STOP,
    STOP_RIM,
    TRACK_WIDTH,
    Pen,
    badges_width,
)
from pathround.maps.scene import Scene
from pathround.maps.strands.weaving import Strand, Strands
from pathround.model.arrays import Floats

ARROW = np.array([(0.45, 0), (-0.3, 0.36), (-0.12, 0), (-0.3, -0.36), (0.45, 0)])
"""The outline of an arrowhead, in ems forwards and to the left."""
_ASCENT = 0.85
"""From the top of a row of text to its baseline, in ems."""
_VEIL = PAPER + "99"
"""The translucent white behind a name that covers a line."""
_BOUNDARY_WIDTH = 0.1


class Sheet:
    """A lettered scene. Its `low` and `high` are the corners of all that it paints, in ems."""

    def __init__(self, scene: Scene, lettering: Lettering) -> None:
        self.lettering = lettering
        self._labels = lettering.labels
        self._scene = scene
        self._em = lettering.em
        self._line_width = TRACK_WIDTH if scene.strands is None else scene.strands.width / self._em
        boxes = np.array([np.array(scene.plan.outline.bounds) / self._em, *(label.box for label in self._labels)])
        self.low: Floats = boxes[:, :2].min(axis=0)
        self.high: Floats = boxes[:, 2:].max(axis=0)

    def paint(self, pen: Pen) -> None:
        self._zones(pen)
        pen.stroke(self._polylines(self._scene.plan.boundaries), BOUNDARY, _BOUNDARY_WIDTH, "butt")
        self._lines(pen)
        self._bridges(pen)
        self._arrows(pen, ARROW * max(1, 2.2 * self._line_width), TRACK)
        self._veils(pen)
        pen.stroke([label.leader for label in self._labels if label.leader is not None], INK, 0.06)
        if self._scene.strands is None:
            self._dots(pen)
        else:
            self._symbols(pen, self._scene.strands)
        for label in self._labels:
            self._name(pen, label, self._scene.badges[label.node] if label.has_badges else [])
        self._ticks(pen)
        self._numerals(pen)

    def _zones(self, pen: Pen) -> None:
        fills = self._scene.fills
        for colour in sorted(set(fills.values())):
            regions = [region for zone, region in self._scene.plan.regions.items() if fills[zone] == colour]
            rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(regions)))
            pen.fill(self._polylines(rings), colour)

    def _numerals(self, pen: Pen) -> None:
        for position, (zone, text, box, size, is_bold) in enumerate(self.lettering.numerals):
            x = (box.left + box.right) / 2
            pen.numeral(x, box.bottom, text, size, self._scene.fills[zone], is_bold=is_bold, gid=f"number-{position}")

    def _lines(self, pen: Pen) -> None:
        lines = self._scene.plan.lines
        strands = self._scene.strands
        if strands is None:
            pen.stroke(self._polylines([line.path for line in lines]), TRACK, self._line_width)
        else:
            pen.strands(self._in_ems(strands.everywhere), self._line_width)
            pen.walks(self._polylines([line.path for line in lines if line.is_walk]), self._line_width)

    def _bridges(self, pen: Pen) -> None:
        """Those of short lines come first, as the longer of two lines passes over the other."""
        bridged = [(line.path.length, index) for index, line in enumerate(self._scene.plan.lines) if line.spans]
        for _, index in sorted(bridged):
            self._bridge(pen, index)

    def _bridge(self, pen: Pen, index: int) -> None:
        line = self._scene.plan.lines[index]
        strands = self._scene.strands
        decks = [line.between(*span) / self._em for span in line.spans]
        pen.decks(decks, self._bundle_width(line), margin=TRACK_WIDTH if strands is None else 0.4 * self._line_width)
        if strands is None:
            pen.stroke(decks, TRACK, self._line_width)
        elif line.is_walk:
            pen.walks(decks, self._line_width)
        else:
            pen.strands(self._in_ems(strands.on_bridges(index, line)), self._line_width)

    def _bundle_width(self, line: Line) -> float:
        return max(2 * line.half_width / self._em, self._line_width)

    def _ticks(self, pen: Pen) -> None:
        """The boundaries on bridges. They come last, so that no veil or badge hides one."""
        ticks = []
        for line in self._scene.plan.lines:
            if line.spans and len(line.ticks):
                reach = 0.5 + self._bundle_width(line) / 2
                ticks += self._figures_along(line, line.ticks, np.array([(0, -reach), (0, reach)]))
        pen.stroke(ticks, INK, 0.12)

    def _arrows(self, pen: Pen, shape: Floats, colour: str) -> None:
        arrows = []
        for line in self._scene.plan.lines:
            if line.one_way:
                arrows += self._figures_along(line, np.array([line.arrow]), shape)
        pen.fill(arrows, colour)

    def _veils(self, pen: Pen) -> None:
        """Dim the lines under names. The boundaries there are drawn again, at full strength."""
        covering = [shapely.box(*label.box) for label in self._labels if label.covers_line]
        veils = shapely.buffer(covering, 0.1, quad_segs=2)
        pen.fill([shapely.get_coordinates(veil) for veil in veils], _VEIL)
        in_plan = shapely.transform(shapely.union_all(veils), lambda corners: corners * self._em)
        veiled = shapely.get_parts(shapely.intersection(self._scene.plan.boundaries, in_plan))
        pen.stroke(self._polylines(veiled[shapely.length(veiled) > 0]), BOUNDARY, _BOUNDARY_WIDTH, "butt")

    def _dots(self, pen: Pen) -> None:
        """The stations of a map in one colour."""
        stations = self._scene.plan.stations / self._em
        is_junction = np.array([self._scene.diagram.is_junction(node) for node in range(len(stations))])
        pen.dots(stations[~is_junction], STOP)
        pen.dots(stations[is_junction], JUNCTION)

    def _symbols(self, pen: Pen, strands: Strands) -> None:
        """The stations of a map with routes."""
        stops = [symbol.shape for symbol in strands.symbols if not symbol.is_interchange]
        interchanges = [symbol.shape for symbol in strands.symbols if symbol.is_interchange]
        for shapes, rim in ((stops, STOP_RIM), (interchanges, INTERCHANGE_RIM)):
            pen.capsules([shapely.get_coordinates(shape) / self._em for shape in shapes], rim * self._line_width)
        walks = [line.path for line in self._scene.plan.lines if line.is_walk and not line.spans]
        pen.open_walks(self._polylines(walks), self._line_width)

    def _name(self, pen: Pen, label: Label, routes: Sequence[Route]) -> None:
        """A name and the routes' badges below it, flush with the side of their box that faces the station."""
        box = label.box
        weight = "bold" if label.is_bold else "normal"
        if label.is_upright:
            y, alignment = (box.bottom, "left") if label.is_above else (box.top, "right")
            style: dict[str, Any] = {"rotation": 90, "rotation_mode": "anchor", "ha": alignment, "weight": weight}
            pen.text(box.left + _ASCENT, y, label.rows[0], gid=f"station-{label.node}-0", **style)
            return
        if label.side > 0:
            alignment = "left"
            x = box.left
        elif label.side < 0:
            alignment = "right"
            x = box.right
        else:
            alignment = "center"
            x = (box.left + box.right) / 2
        for row, text in enumerate(label.rows):
            y = box.top - LEADING * row - _ASCENT
            pen.text(x, y, text, ha=alignment, weight=weight, gid=f"station-{label.node}-{row}")
        badges_left = x - badges_width(routes) * (1 - label.side) / 2
        pen.badges(badges_left, box.bottom + BADGE_HEIGHT / 2, routes)

    def _polylines(self, shapes: Any) -> list[Floats]:
        """Shapes of the plan in ems, without the detail that print cannot show."""
        return [shapely.get_coordinates(shape) / self._em for shape in shapely.simplify(shapes, self._em / 100)]

    def _in_ems(self, strands: Iterable[Strand]) -> list[Strand]:
        return [Strand(strand.colour, strand.points / self._em) for strand in strands]

    def _figures_along(self, line: Line, distances: Floats, shape: Floats) -> list[Floats]:
        """A copy of a small figure at each distance along a line. `shape` is in ems, forwards and to the left."""
        nudge = self._em / 50
        ahead = line.points_at((distances + nudge).clip(0)) - line.points_at((distances - nudge).clip(0))
        ahead /= lengths_of(ahead)[:, None]
        left = ahead[:, ::-1] * [-1, 1]
        axes = np.stack([ahead, left], axis=1)
        return list(line.points_at(distances)[:, None] / self._em + shape @ axes)
