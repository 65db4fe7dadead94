"""The course of each edge on the map: straight, curved to keep clear of others, or over a bridge."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely.ops import substring

from pathround.maps.geometry import TOUCHING, gaps, spacing
from pathround.model.arrays import Floats, Ints
from pathround.model.network import Network

_BULGES = (0.05, 0.1, 0.15, 0.22, 0.3, 0.4)
_ALONG = np.linspace(0, 1, 33)[:, None]
_BEZIER = np.hstack([math.comb(3, k) * _ALONG**k * (1 - _ALONG) ** (3 - k) for k in range(4)])


@dataclass(eq=False)
class Line:
    """The edges that join two stations and have the same integer, drawn as one."""

    tail: int
    head: int
    boundaries: int
    edges: list[int] = field(default_factory=list)
    one_way: bool = False
    path: shapely.LineString = None
    curved: bool = False
    spans: list[tuple[float, float]] = field(default_factory=list)
    """The parts, as distances from the tail, that are bridges. They are no part of the zones below them."""
    crosses: list["Line"] = field(default_factory=list)
    """The lines that its bridges pass over."""
    cuts: Floats = field(default_factory=lambda: np.empty(0))
    """Where its boundaries lie, as distances from the tail."""

    @property
    def arrow(self) -> float:
        """A distance from the tail, near the middle, at which an arrowhead hides no boundary."""
        return float(self.path.length * (0.5 - 0.25 / max(self.boundaries, 1)))

    def at(self, distances: Floats) -> Floats:
        return np.asarray(shapely.get_coordinates(shapely.line_interpolate_point(self.path, distances)))

    def between(self, start: float, end: float) -> Floats:
        return np.asarray(shapely.get_coordinates(substring(self.path, start, end)))

    def on_bridge(self, distances: Floats) -> np.ndarray:
        aloft = np.zeros(len(distances), bool)
        for start, end in self.spans:
            aloft |= (start < distances) & (distances < end)
        return aloft

    def lift(self) -> None:
        """Make all of it a bridge, which carries its own marks for the boundaries."""
        self.spans = [(0.0, self.path.length)]
        self.cuts = _evenly(self.boundaries) * self.path.length


def lay_lines(network: Network, weights: Ints, points: Floats) -> list[Line]:
    """Route and cut every edge."""
    lines = _bundle(network, weights)
    typical = spacing(points)
    _Router(lines, points, typical).route()
    _span_crossings(lines, points, typical / 9)
    underpasses: dict[Line, list[float]] = {line: [] for line in lines}
    for upper in lines:
        for lower in upper.crosses:
            met = shapely.get_coordinates(_without_ends(upper.path).intersection(_without_ends(lower.path)))
            underpasses[lower] += shapely.line_locate_point(lower.path, shapely.points(met)).tolist()
    for line in lines:
        _cut(line, underpasses[line], typical)
    return lines


def _bundle(network: Network, weights: Ints) -> list[Line]:
    lines: dict[tuple[int, int, int], Line] = {}
    for edge, (tail, head, weight) in enumerate(np.column_stack([network.tails, network.heads, weights]).tolist()):
        key = min(tail, head), max(tail, head), weight
        line = lines.setdefault(key, Line(tail, head, weight, one_way=network.directed))
        line.edges.append(edge)
        line.one_way &= line.tail == tail
    return list(lines.values())


def _without_ends(path: shapely.LineString) -> shapely.LineString:
    """A path that stops just short of its stations, and so does not touch the others that meet there."""
    points = shapely.get_coordinates(path)
    points[[0, -1]] += 1e-4 * (points[[1, -2]] - points[[0, -1]])
    return shapely.LineString(points)


class _Router:
    """Bends the lines that would cross or overlap others, or graze a station at which they do not stop."""

    def __init__(self, lines: list[Line], points: Floats, typical: float) -> None:
        self.lines, self.points, self.typical = lines, points, typical
        self.stations = shapely.STRtree(shapely.points(points))
        self.room = np.minimum(0.3 * typical, 0.45 * gaps(points))
        self.laid = np.full(len(lines), None, object)
        self.boxes = np.full((len(lines), 4), np.nan)

    def route(self) -> None:
        # Short lines go first, so that an express line gives way to the local one beside it.
        order = sorted(range(len(self.lines)), key=lambda index: self._reach(self.lines[index]))
        for index in order:
            self._lay(index)
        for index in order:
            if self.lines[index].curved:
                self._lay(index)

    def _reach(self, line: Line) -> float:
        return math.dist(self.points[line.tail], self.points[line.head]) or math.inf

    def _lay(self, index: int) -> None:
        line, least = self.lines[index], math.inf
        self.boxes[index] = np.nan
        for bend, path in self._courses(line):
            if bend >= least:
                break
            if (cost := bend + self._trouble(line, path)) < least:
                least, line.path, line.curved = cost, path, bend > 0
        self.laid[index], self.boxes[index] = _without_ends(line.path), line.path.bounds

    def _courses(self, line: Line) -> Iterator[tuple[float, shapely.LineString]]:
        """Candidates with their own cost, cheapest first."""
        start, end = self.points[line.tail], self.points[line.head]
        if line.tail == line.head:
            for size in (0.9, 0.5, 0.25):
                for turn in np.arange(12) * math.pi / 6:
                    arms = [[math.cos(turn + side), math.sin(turn + side)] for side in (-0.6, 0.6)]
                    controls = np.vstack([start, start + size * self.typical * np.array(arms), start])
                    yield 0.1 / size, shapely.LineString(_BEZIER @ controls)
            return
        yield 0, shapely.LineString([start, end])
        along = end - start
        for bulge in _BULGES:
            for side in (1, -1):
                out = side * bulge / 0.75 * np.array([-along[1], along[0]])
                controls = np.array([start, start + along / 5 + out, end - along / 5 + out, end])
                yield 0.15 + 2 * bulge, shapely.LineString(_BEZIER @ controls)

    def _trouble(self, line: Line, path: shapely.LineString) -> float:
        near = self.stations.query(path, "dwithin", 0.3 * self.typical)
        near = near[(near != line.tail) & (near != line.head)]
        grazing = (1 - shapely.distance(self.stations.geometries[near], path) / self.room[near]).clip(0)

        room = 0.15 * min(self.typical, path.length)
        box = np.array(path.bounds)
        others = self.laid[((self.boxes[:, :2] <= box[2:] + room) & (self.boxes[:, 2:] >= box[:2] - room)).all(axis=1)]
        met = shapely.intersection(others, _without_ends(path))
        crossings = np.where(shapely.length(met) > 0, 5, shapely.get_num_coordinates(met)).sum()
        probes = shapely.line_interpolate_point(path, [[0.3], [0.5], [0.7]], normalized=True)
        alongside = (1 - shapely.distance(probes, others) / room).clip(0).mean(axis=0).sum()
        return float(1.2 * crossings + 3 * grazing.sum() + 2 * alongside)


def _span_crossings(lines: list[Line], points: Floats, clearance: float) -> None:
    """Carry the longer of two lines that meet over the shorter, and any line over a station in its way."""
    trimmed = np.array([_without_ends(line.path) for line in lines], object)
    tree = shapely.STRtree(trimmed)
    for upper, lower in tree.query(trimmed, "intersects").T.tolist():
        if (lines[upper].path.length, upper) > (lines[lower].path.length, lower):
            _span(lines[upper], trimmed[lower], clearance)
            lines[upper].crosses.append(lines[lower])
    stations = shapely.points(points)
    for station, index in tree.query(stations, "dwithin", TOUCHING / 2).T.tolist():
        if station not in (lines[index].tail, lines[index].head):
            _span(lines[index], stations[station], clearance)


def _span(line: Line, obstacle: shapely.Geometry, clearance: float) -> None:
    # A bridge should land before the line's own stations, unless the obstacle starts at one of them.
    from_ends = shapely.distance(shapely.get_point(line.path, [0, -1]), obstacle)
    clearance = min([clearance, *(0.6 * from_ends[from_ends > line.path.length * 2e-4 + TOUCHING])])
    spans = list(line.spans)
    for part in shapely.get_parts(shapely.line_merge(line.path.intersection(obstacle.buffer(clearance)))):
        if part.dwithin(obstacle, TOUCHING / 2):
            along = shapely.line_locate_point(line.path, shapely.points(part.coords))
            spans.append((float(along.min()), float(along.max())))
    line.spans = []
    for start, end in sorted(spans):
        if line.spans and start < line.spans[-1][1] + 2 * clearance:
            line.spans[-1] = line.spans[-1][0], max(end, line.spans[-1][1])
        else:
            line.spans.append((start, end))


def _evenly(cuts: int) -> Floats:
    return (np.arange(cuts) + 0.5) / max(cuts, 1)


def _cut(line: Line, underpasses: list[float], typical: float) -> None:
    """Space the boundaries evenly over the line, but away from bridges, which would hide them."""
    length = line.path.length
    everything = sorted([*line.spans, *((at, at) for at in underpasses)])
    for shunned, margin in ((everything, typical / 3), (everything, typical / 6), (line.spans, length / 20)):
        starts = np.maximum.accumulate([0, *(end + margin for _, end in shunned)])
        sizes = (np.array([*(start - margin for start, _ in shunned), length]) - starts).clip(0)
        if sizes.sum() >= length / 4:
            along = _evenly(line.boundaries) * sizes.sum()
            part = np.searchsorted(sizes.cumsum(), along)
            line.cuts = starts[part] + along - (sizes.cumsum() - sizes)[part]
            return
    line.lift()
