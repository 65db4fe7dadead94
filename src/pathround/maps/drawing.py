"""The printed map, drawn with Matplotlib. Everything is laid out in ems of a station's name."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D

from pathround.maps import fonts, labels
from pathround.maps.colours import BOUNDARY, INK, MUTED, PAPER, TRACK, ZONES
from pathround.maps.geometry import EXTENT, gaps
from pathround.maps.lines import Line
from pathround.maps.sheet import Sheet
from pathround.model.arrays import Floats

_POINTS = 8.5
"""The size of a name on a sheet of its own."""
_LEAST_POINTS = 5
_SMALLEST_EM = EXTENT / 340
"""Keeps a sheet within about A0."""
_MOST_PIXELS = 5000
_LONGEST_NAME = 80
_ARROW = ((0.45, 0), (-0.3, 0.36), (-0.12, 0), (-0.3, -0.36), (0.45, 0))


def draw(sheet: Sheet, ax: Axes | None, *, shown: bool = False) -> tuple[Axes, int]:
    """Draw on `ax`, or on a new figure large enough for the names. Also returns how many names found no room."""
    if ax is None:
        em, placed = _roomy_labels(sheet)
        page = _Page(sheet, em, placed)
        inches = (page.high - page.low) * _POINTS / 72
        if shown:
            from matplotlib import pyplot
        ax = (pyplot.figure if shown else Figure)(figsize=tuple(inches), facecolor=PAPER).add_axes((0, 0, 1, 1))
        points = _POINTS
    else:
        room = np.array(ax.get_position(original=True).size) * ax.figure.bbox.size * 72 / ax.figure.dpi
        west, south, east, north = sheet.plan.outline.bounds
        em = max(_first_em(sheet), _LEAST_POINTS * 1.3 * float((np.array([east - west, north - south]) / room).max()))
        page = _Page(sheet, em, _labels(sheet, em))
        points = float((room / (page.high - page.low)).min())
    page.paint(_Pen(ax, sheet, em, points, page.low, page.high))
    return ax, len(sheet.plan.stations) - len(page.labels)


def save(ax: Axes, path: Path, kind: str, title: str) -> None:
    """Write a figure of `draw`'s own. Text stays text, and the same map gives the same bytes."""
    figure = ax.figure
    assert isinstance(figure, Figure)
    undated: dict[str, Any] = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}.get(kind, {})
    dpi = min(220, _MOST_PIXELS / figure.get_size_inches().max())
    style: Any = {"svg.fonttype": "none", "svg.hashsalt": "pathround", "pdf.fonttype": 42, "savefig.bbox": None}
    with matplotlib.rc_context(style), fonts.quiet():
        figure.savefig(path, format=kind, dpi=dpi, metadata={"Title": fonts.printable(title), **undated})
    if kind == "svg":
        text = re.sub(r'(?<=<path d=")[^"]*', _shorten, path.read_text("utf-8"))
        path.write_text(fonts.portable(text), "utf-8")


def _shorten(data: re.Match[str]) -> str:
    """Matplotlib writes six decimals of a point, and two are more than print can show."""
    return re.sub(r"-?\d+\.\d+", lambda number: f"{round(float(number[0]), 2):g}", " ".join(data[0].split()))


def _first_em(sheet: Sheet) -> float:
    return float(np.clip(np.quantile(gaps(sheet.plan.stations), 0.25) / 3, _SMALLEST_EM, EXTENT / 72))


def _labels(sheet: Sheet, em: float) -> list[labels.Label]:
    lines = shapely.transform(np.array([line.path for line in sheet.plan.lines], object), lambda points: points / em)
    names = [fonts.printable(name) for name in sheet.positions.labels]
    names = [name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…" for name in names]
    return labels.place(names, sheet.plan.stations / em, lines, sheet.by_importance, fonts.width)


def _roomy_labels(sheet: Sheet) -> tuple[float, list[labels.Label]]:
    """Enlarge the sheet until every name fits, nearly all of them right beside their station and clear of lines."""
    em = _first_em(sheet)
    wanted = sum(bool(fonts.printable(name).strip()) for name in sheet.positions.labels)
    while True:
        placed = _labels(sheet, em)
        awkward = sum(label.covers_line or label.leader is not None for label in placed)
        if em == _SMALLEST_EM or (len(placed) == wanted and awkward <= 1 + wanted / 12):
            return em, placed
        em = max(em * 0.85, _SMALLEST_EM)


class _Pen:
    """Draws in ems on an axis whose data coordinates are the projected ones."""

    def __init__(self, ax: Axes, sheet: Sheet, em: float, points: float, low: Floats, high: Floats) -> None:
        centre, scale = sheet.frame
        to_data = Affine2D().scale(em / scale).translate(*centre)
        (west, south), (east, north) = to_data.transform([low, high])
        ax.set(xlim=(west, east), ylim=(south, north), aspect="equal")
        ax.set_axis_off()
        self.ax, self.points, self.transform = ax, points, to_data + ax.transData

    def _add(self, outlines: list[Outline], **style: Any) -> None:
        if outlines:
            common = {"transform": self.transform, "clip_on": False, "joinstyle": "round", "snap": False}
            self.ax.add_artist(PathPatch(Outline.make_compound_path(*outlines), **common, **style))

    def fill(self, rings: Sequence[Floats], colour: str) -> None:
        self._add([Outline(ring, closed=True) for ring in rings], facecolor=colour, linewidth=0)

    def stroke(self, runs: Sequence[Floats], colour: str, width: float, cap: str = "round") -> None:
        self._add([*map(Outline, runs)], fill=False, edgecolor=colour, linewidth=width * self.points, capstyle=cap)

    def dots(self, centres: Floats, radius: float, rim: float) -> None:
        circles = [Outline.circle(centre, radius) for centre in centres]
        self._add(circles, facecolor=PAPER, edgecolor=INK, linewidth=rim * self.points)

    def text(self, x: float, y: float, text: str, size: float = 1, colour: str = INK, **style: Any) -> None:
        style |= {"parse_math": False, "usetex": False, "family": fonts.families(), "transform": self.transform}
        self.ax.text(x, y, text, size=size * self.points, color=colour, va="baseline", **style)

    def bridges(self, decks: Sequence[Floats], ticks: Sequence[Floats]) -> None:
        self.stroke(decks, TRACK, 0.72, "butt")
        self.stroke(decks, PAPER, 0.58, "butt")
        self.stroke(decks, TRACK, 0.22)
        self.stroke(ticks, INK, 0.12)


def _across(line: Line, distances: Floats, em: float, shape: Sequence[tuple[float, float]]) -> Floats:
    """A small figure at each distance along a line. `shape` is in ems, forwards and to the left."""
    ahead = line.at((distances + em / 50).clip(0)) - line.at((distances - em / 50).clip(0))
    ahead /= np.hypot(*ahead.T)[:, None]
    axes = np.stack([ahead, ahead[:, ::-1] * [-1, 1]], axis=1)
    return np.asarray(line.at(distances)[:, None] / em + np.array(shape) @ axes)


class _Page:
    """The title above the map, and the legend below it."""

    def __init__(self, sheet: Sheet, em: float, placed: list[labels.Label]) -> None:
        self.sheet, self.em, self.labels = sheet, em, placed
        boxes = np.array([np.array(sheet.plan.outline.bounds) / em, *(label.box for label in placed)])
        low, high = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
        self.size = size = max(1.0, float((high - low).max()) / 95)
        """The size of the legend's text. It grows with the sheet, which is read from farther away."""
        self.title = fonts.printable(sheet.title)
        self.rule = fonts.printable(sheet.rule)
        self.promise = [fonts.printable(sentence) for sentence in [*sheet.guarantee, sheet.caveat] if sentence]
        self.keys = ["zone boundary", "station"]
        if any(line.spans for line in sheet.plan.lines):
            self.keys.append("bridge: count its ticks, not what lies below")
        widths = [2.4 * fonts.width(self.title, True), 1.3 * fonts.width(self.rule), *map(fonts.width, self.promise)]
        widths.append(sum(fonts.width(key) + 5.6 for key in self.keys))
        spare = max(size * max(widths) - (high[0] - low[0]), 0) / 2
        self.left, self.right, self.top, self.bottom = low[0] - spare, high[0] + spare, high[1], low[1]
        self.low = np.array([self.left, self.bottom]) - size * np.array([2.5, 6.4 + 1.45 * len(self.promise)])
        self.high = np.array([self.right, self.top]) + size * np.array([2.5, 7.8])

    def paint(self, pen: _Pen) -> None:
        self._zones(pen)
        self._lines(pen)
        self._stations(pen)
        self._legend(pen)

    def _runs(self, shapes: Any) -> list[Floats]:
        return [shapely.get_coordinates(shape) / self.em for shape in shapely.simplify(shapes, self.em / 100)]

    def _zones(self, pen: _Pen) -> None:
        plan = self.sheet.plan
        for index, colour in enumerate(ZONES):
            if regions := [region for zone, region in plan.regions.items() if self.sheet.colours[zone] == index]:
                pen.fill(self._runs(shapely.get_rings(shapely.get_parts(shapely.orient_polygons(regions)))), colour)
        # Boundaries give way to names, but never where a line crosses them.
        names = shapely.box(*(np.array([label.box for label in self.labels]).reshape(-1, 4) * self.em).T)
        cuts = shapely.points(np.vstack([line.at(line.cuts) for line in plan.lines]))
        mask = shapely.union_all(names).difference(shapely.union_all(shapely.buffer(cuts, 0.6 * self.em, quad_segs=3)))
        curves = shapely.get_parts(
            shapely.multilinestrings([*plan.boundaries, *shapely.get_parts(plan.outline.boundary)]).difference(mask)
        )
        pen.stroke(self._runs(curves), BOUNDARY, 0.07, "butt")

    def _lines(self, pen: _Pen) -> None:
        lines, em = self.sheet.plan.lines, self.em
        pen.stroke(self._runs([line.path for line in lines]), TRACK, 0.22)
        arrows = [_across(line, np.array([line.arrow]), em, _ARROW)[0] for line in lines if line.one_way]
        for line in sorted((line for line in lines if line.spans), key=lambda line: line.path.length):
            ticks = _across(line, line.cuts[line.on_bridge(line.cuts)], em, [(0, -0.6), (0, 0.6)])
            pen.bridges([line.between(*span) / em for span in line.spans], list(ticks))
        pen.fill(arrows, TRACK)

    def _stations(self, pen: _Pen) -> None:
        stations = self.sheet.plan.stations / self.em
        pen.stroke([np.array([stations[each.station], each.leader]) for each in self.labels if each.leader], INK, 0.05)
        veils = shapely.buffer([shapely.box(*each.box) for each in self.labels if each.covers_line], 0.1, quad_segs=2)
        pen.fill([shapely.get_coordinates(veil) for veil in veils], PAPER + "99")
        junction = np.array(self.sheet.neighbours) > 2
        pen.dots(stations[~junction], 0.25, 0.12)
        pen.dots(stations[junction], 0.34, 0.15)
        for label in self.labels:
            left, _, right, top = label.box
            x, align = {1: (left, "left"), 0: ((left + right) / 2, "center"), -1: (right, "right")}[label.side]
            for row, text in enumerate(label.rows):
                pen.text(x, top - labels.LEADING * row - 0.85, text, ha=align, gid=f"station-{label.station}-{row}")

    def _legend(self, pen: _Pen) -> None:
        size, x = self.size, self.left
        pen.text(x, self.top + 3.6 * size, self.title, 2.4 * size, weight="bold")
        pen.text(x, self.top + 1.4 * size, self.rule, 1.3 * size, MUTED)
        y = self.bottom - 1.2 * size
        pen.stroke([np.array([[x, y], [self.right, y]])], BOUNDARY, 0.05 * size, "butt")
        for row, sentence in enumerate(self.promise):
            pen.text(x, y - (4.3 + 1.45 * row) * size, sentence, size, MUTED if row else INK)
        for index, key in enumerate(self.keys):
            middle = np.array([x + 1.5 * size, y - 1.7 * size])
            track = middle + size * np.array([[-1.5, 0], [1.5, 0]])
            if index == 0:
                for side, colour in ((-1.5, ZONES[2]), (1.5, ZONES[1])):
                    corners = [[0, -0.7], [side, -0.7], [side, 0.7], [0, 0.7], [0, -0.7]]
                    pen.fill([middle + size * np.array(corners)], colour)
                pen.stroke([middle + size * np.array([[0, -0.7], [0, 0.7]])], BOUNDARY, 0.075, "butt")
            pen.stroke([track], TRACK, 0.22, "butt")
            if index == 1:
                pen.dots(middle[None], 0.34, 0.15)
            if index == 2:
                pen.bridges([middle + (track - middle) * 0.6], [middle + np.array([[0, -0.6], [0, 0.6]])])
            pen.text(x + 3.6 * size, middle[1] - 0.35 * size, key, size)
            x += (fonts.width(key) + 5.6) * size
