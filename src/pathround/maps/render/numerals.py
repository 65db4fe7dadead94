"""The places that a zone's number may take on a printed map, and the cost of each. `render.lettering` chooses.

A *numeral* is a zone's number as it is printed. It lies wholly inside its zone, and is clear of lines and stations. A
zone that a bridge has cut in parts gets one in each.
"""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from pathround.maps.layout.geometry import grid_in, lengths_of
from pathround.maps.plane import EXTENT
from pathround.maps.render import fonts
from pathround.maps.render.choice import Candidates
from pathround.maps.render.labels import Box
from pathround.maps.scene import Scene
from pathround.model.arrays import Floats, Ints

DIGIT_HEIGHT = 0.74
"""In ems of the numeral."""
_SIZES = np.array([2.0, 1.5, 1.15, 0.9, 0.75])
"""In ems of a station's name."""
_LARGEST_WITHOUT_STATION = 0.9
"""No trip begins or ends in such a zone, so its number is quiet."""
_PADDING = 0.16
"""The room around a numeral, in ems of a name."""
_SHRINKING_COST = 0.9
"""For each step down in size."""
_CRAMPING_COST = 1.5
"""For a spot without any clearance. The zone's roomiest spot costs nothing."""
_SHARE_OF_ROOM = 0.55
"""The numerals' size is the largest at which a typical one takes no more than this share of its zone's clearance."""

_SAMPLES = 100_000
"""About so many points of the whole map are tried, but within these limits for each part of a zone."""
_SAMPLES_IN_PART = (12, 200)
_MOST_SPOTS = 24
"""So many of them are kept for a part."""
_OBSTACLE_STEP = EXTENT / 1000
_LEAST_AREA = (EXTENT / 400) ** 2
"""A smaller part has no room for a numeral on any sheet."""


class Numeral(NamedTuple):
    """A zone's number in its place."""

    zone: int
    text: str
    box: Box
    size: float
    is_bold: bool
    """Whether its zone has a station."""


class Spots:
    """The roomiest points in each part of each zone, in the plan. They serve a sheet of any size."""

    def __init__(self, scene: Scene) -> None:
        plan = scene.plan
        parts, region_of = shapely.get_parts(list(plan.regions.values()), return_index=True)
        is_large = shapely.area(parts) > _LEAST_AREA
        parts = parts[is_large]
        self.zones: Ints = np.array(list(plan.regions))[region_of[is_large]]
        """For each part, its zone. The next three are by part too."""
        self.has_station = np.isin(self.zones, plan.station_zone)
        self.texts = [str(scene.zone_numbers[zone]) for zone in self.zones.tolist()]
        self.widths = np.array(
            [fonts.width(text, bold=bool(bold)) for text, bold in zip(self.texts, self.has_station, strict=True)]
        )
        points, part_of = _samples(parts)
        clearances = _clearances(scene, points)
        by_room = np.lexsort((-clearances, part_of))
        ranks = np.arange(len(by_room)) - np.searchsorted(part_of, part_of)
        kept = by_room[ranks < _MOST_SPOTS]
        self.points: Floats = points[kept]
        self.part_of: Ints = part_of[kept]
        self.clearances: Floats = clearances[kept]
        self.room = np.zeros(len(parts))
        """For each part, its greatest clearance."""
        np.maximum.at(self.room, self.part_of, self.clearances)

    def em_for(self, share: float) -> float:
        """About the largest em at which this share of the zones have room for their smallest numeral."""
        radii = np.hypot(self.widths, DIGIT_HEIGHT) * _SIZES[-1] / 2 + _PADDING
        return float(np.quantile(self.room / radii, 1 - share)) if len(radii) else np.inf


class NumeralPlaces:
    """All places for the numerals at one em: each spot of each part, in each size that fits there."""

    def __init__(self, spots: Spots, em: float, obstacles: np.ndarray) -> None:
        """The `obstacles` are in ems, and include all borders."""
        self._spots = spots
        spot, size = np.indices((len(spots.points), len(_SIZES))).reshape(2, -1)
        part = spots.part_of[spot]
        largest = _largest_sizes(spots, em)[part]
        halves = np.column_stack([spots.widths[part], np.full(len(part), DIGIT_HEIGHT)]) * _SIZES[size, None] / 2
        centres = spots.points[spot] / em
        bounds = np.hstack([centres - halves, centres + halves])
        padded = bounds + np.array([-1, -1, 1, 1]) * _PADDING

        may_fit = np.flatnonzero((_SIZES[size] <= largest) & (halves[:, 1] < spots.clearances[spot] / em))
        _, blocked = shapely.STRtree(shapely.box(*padded[may_fit].T)).query(obstacles, "intersects")
        fitting = np.delete(may_fit, blocked)

        steps_down = size - np.searchsorted(-_SIZES, -largest)
        cramping = 1 - spots.clearances[spot[fitting]] / spots.room[part[fitting]]
        costs = _SHRINKING_COST * steps_down[fitting] + _CRAMPING_COST * cramping
        self._bounds = bounds[fitting]
        self._sizes = _SIZES[size[fitting]]
        self.candidates = Candidates(part[fitting], padded[fitting], costs)
        self.zones = set(spots.zones[part[fitting]].tolist())
        """Those that have room for their number."""

    def numeral(self, candidate: int) -> Numeral:
        spots = self._spots
        part = self.candidates.text_of[candidate]
        box = Box(*self._bounds[candidate].tolist())
        size = float(self._sizes[candidate])
        return Numeral(int(spots.zones[part]), spots.texts[part], box, size, bool(spots.has_station[part]))


def _largest_sizes(spots: Spots, em: float) -> Floats:
    """For each part. All zones with stations aim at one size, as differences in size would seem to mean something."""
    radii = np.hypot(spots.widths, DIGIT_HEIGHT) / 2
    fitting_sizes = (spots.room / em / radii)[spots.has_station]
    typical = _SHARE_OF_ROOM * np.median(fitting_sizes) if len(fitting_sizes) else 0
    common = _SIZES[typical >= _SIZES].max(initial=_LARGEST_WITHOUT_STATION)
    quiet = _LARGEST_WITHOUT_STATION if common > _LARGEST_WITHOUT_STATION else _SIZES[-1]
    return np.where(spots.has_station, common, quiet)


def _samples(parts: np.ndarray) -> tuple[Floats, Ints]:
    """The points of a grid in each part, and the part of each."""
    count = np.clip(_SAMPLES / max(len(parts), 1), *_SAMPLES_IN_PART)
    samples = [grid_in(part, count) for part in parts]
    points = np.vstack([np.empty((0, 2)), *samples])
    return points, np.repeat(np.arange(len(parts)), [len(in_part) for in_part in samples])


def _clearances(scene: Scene, points: Floats) -> Floats:
    """The distance from each point to the nearest border or line. An overview's lines give way, and do not count."""
    plan = scene.plan
    borders = shapely.get_coordinates(shapely.segmentize(plan.borders, _OBSTACLE_STEP))
    clearances, _ = KDTree(borders).query(points)
    if scene.is_overview:
        return np.asarray(clearances)
    paths = shapely.segmentize([line.path for line in plan.lines], _OBSTACLE_STEP)
    on_lines, line_of = shapely.get_coordinates(paths, return_index=True)
    _, nearest = KDTree(on_lines).query(points)
    half_widths = np.array([line.half_width for line in plan.lines])[line_of[nearest]]
    return np.asarray(np.minimum(clearances, lengths_of(points - on_lines[nearest]) - half_widths))
