"""Where lines meet that have no ids for their ends: at the points that they share.

`reading` names such vertices by their coordinates, and cuts measured lines at the junctions between their ends. Lines
that only cross, without a point in common, do not meet.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise

from pathround.formats.geo.features import Line
from pathround.formats.geo.geodesy import Point, canonical
from pathround.formats.tables.nodes import finite
from pathround.model.notes import Note
from pathround.model.numbers import counted

_CLEARANCE = 1
"""Altitudes that differ by less are one level."""

_Place = tuple[float, ...]
"""A point and, on any level but the lowest there, the altitude at which that level starts."""


class Junctions:
    """Lines meet where they share a point and, if they have altitudes, a level. A bridge thus passes over a road."""

    def __init__(self, lines: Sequence[Line]) -> None:
        self._lines = lines
        self._upper_levels = _upper_levels(lines)

    def _place(self, line: Line, index: int) -> _Place:
        point = canonical(line.points[index])
        if point not in self._upper_levels:
            return point
        altitude = _altitude(line.written[index])
        if altitude is None:
            return point
        levels_reached = [level for level in self._upper_levels[point] if level <= altitude]
        return (*point, levels_reached[-1]) if levels_reached else point

    def name(self, line: Line, index: int) -> str:
        """Return the name of the vertex at one of a line's points."""
        # Adding 0.0 makes 0.0 of -0.0.
        return " ".join(repr(coordinate + 0.0) for coordinate in self._place(line, index))

    def inner_junctions(self) -> list[list[int]]:
        """Return, for each line, the indices of the points between its ends where it meets a line or itself."""
        courses = [self._course(line) for line in self._lines]
        visits = Counter(place for course in courses for _, place in course)
        return [[index for index, place in course[1:-1] if visits[place] > 1] for course in courses]

    def _course(self, line: Line) -> list[tuple[int, _Place]]:
        """Return a line's places with their indices. A point that only repeats the one before is left out."""
        places = [self._place(line, index) for index in range(len(line.points))]
        return [(index, place) for index, place in enumerate(places) if index == 0 or place != places[index - 1]]

    def warnings(self) -> list[str]:
        if not self._upper_levels:
            return []
        line_count_at = Counter(point for line in self._lines for point in set(map(canonical, line.points)))
        crossings = [point for point in self._upper_levels if line_count_at[point] > 1]
        if not crossings:
            return []
        x, y = crossings[0]
        warning = Note(
            "lines-not-joined",
            f"Lines pass over each other at {counted(len(crossings), 'point')}, such as {x!r} {y!r}, and were not "
            f"joined there, as their altitudes differ by {_CLEARANCE} or more. "
            "If they do meet, remove the third coordinate.",
        )
        return [warning]


def _upper_levels(lines: Sequence[Line]) -> dict[Point, list[float]]:
    """Return, for each point that has several levels, the least altitude of each but the lowest, in ascending order."""
    altitudes_at: dict[Point, set[float]] = defaultdict(set)
    for line in lines:
        for point, written in zip(line.points, line.written, strict=True):
            if (altitude := _altitude(written)) is not None:
                altitudes_at[canonical(point)].add(altitude)
    upper_levels = {}
    for point, altitudes in altitudes_at.items():
        if levels := [upper for lower, upper in pairwise(sorted(altitudes)) if upper - lower >= _CLEARANCE]:
            upper_levels[point] = levels
    return upper_levels


def _altitude(written: Sequence[object]) -> float | None:
    return finite(written[2]) if len(written) > 2 else None


def retraced(lines: Sequence[Line]) -> list[bool]:
    """Tell which lines another follows backwards. Any other's direction is only that in which it was drawn."""
    courses = [tuple(line.points) for line in lines]
    known = set(courses)
    return [course[::-1] in known for course in courses]
