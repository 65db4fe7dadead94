"""The printed sheet of an overview: strong zones, pale lines, and a name for the stations that matter.

`render.drawing` chooses between this and the detailed `Sheet`, with which it shares the lettering and the pen.
"""

from collections.abc import Sequence

import numpy as np
import shapely

from pathround.maps.colours import INK, OVERVIEW_BOUNDARY, OVERVIEW_STOP, PAPER
from pathround.maps.plane import typical_spacing
from pathround.maps.render.lettering import Lettering
from pathround.maps.render.pen import LANDMARK, MINOR_LANDMARK, Pen
from pathround.maps.render.sheet import ARROW, Sheet
from pathround.maps.scene import Scene
from pathround.model.arrays import Floats

_CLEARING = 0.6
"""No speck is drawn that is not so many ems farther from a name than the name's own station."""


class OverviewSheet(Sheet):
    """A lettered overview. Its lines and its unnamed stations give way to the texts, but its boundaries do not."""

    def __init__(self, scene: Scene, lettering: Lettering) -> None:
        super().__init__(scene, lettering)
        self._line_width = float(np.clip(typical_spacing(scene.plan.stations) / self._em / 9, 0.09, 0.18))
        bounds = [label.box for label in self._labels] + [numeral.box for numeral in lettering.numerals]
        self._text_boxes = shapely.box(*np.reshape(bounds, (-1, 4)).T * self._em)
        """In the plan: those of the names, and then those of the numbers."""

    def paint(self, pen: Pen) -> None:
        plan = self._scene.plan
        self._zones(pen)
        on_ground = [line.path for line in plan.lines if not line.spans]
        pen.stroke(self._clear_of_texts(on_ground), PAPER, self._line_width)
        self._arrows(pen, ARROW * 2.8 * self._line_width, PAPER)
        named = plan.stations[[label.node for label in self._labels]]
        pen.specks(self._stops_clear_of_texts(named), OVERVIEW_STOP, 1.5 * self._line_width)
        self._bridges(pen)
        pen.stroke(self._polylines(plan.borders), OVERVIEW_BOUNDARY, 0.11, "butt")
        is_bold = np.array([label.is_bold for label in self._labels], bool)
        pen.dots(named[is_bold] / self._em, LANDMARK)
        pen.dots(named[~is_bold] / self._em, MINOR_LANDMARK)
        for label in self._labels:
            self._name(pen, label, routes=[])
        self._numerals(pen)

    def _bridges(self, pen: Pen) -> None:
        bridges = [line for line in self._scene.plan.lines if line.spans]
        pen.dashes(self._clear_of_texts([line.path for line in bridges]), OVERVIEW_STOP, 0.6 * self._line_width)
        reach = 2.2 * self._line_width
        ticks = []
        for line in bridges:
            if line.boundaries:
                ticks += self._figures_along(line, line.ticks, np.array([(0, -reach), (0, reach)]))
        pen.stroke(ticks, INK, 0.6 * self._line_width)

    def _clear_of_texts(self, paths: Sequence[shapely.LineString]) -> list[Floats]:
        """The parts of these paths that no text covers."""
        shapes = np.array(paths, object)
        for path, box in shapely.STRtree(self._text_boxes).query(shapes, "intersects").T.tolist():
            shapes[path] = shapes[path].difference(self._text_boxes[box])
        return self._polylines(shapely.get_parts(shapes[~shapely.is_empty(shapes)]))

    def _stops_clear_of_texts(self, named: Floats) -> Floats:
        """The stations that no text covers, and to which no name could seem to belong."""
        stations = self._scene.plan.stations
        reaches = np.full(len(self._text_boxes), self._line_width * self._em)
        to_own = shapely.distance(self._text_boxes[: len(named)], shapely.points(named))
        reaches[: len(named)] = to_own + _CLEARING * self._em
        _, near = shapely.STRtree(shapely.points(stations)).query(self._text_boxes, "dwithin", reaches)
        return np.delete(stations, near, axis=0) / self._em
