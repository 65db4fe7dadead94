"""The numbers of a tariff's fare areas, which its map must give to the same zones. `maps.brief` holds them."""

from collections.abc import Mapping
from typing import NamedTuple

from pathround.formats.gtfs.published import Published, zone_number
from pathround.formats.gtfs.timetable import Timetable
from pathround.model.arrays import Ints


class AreaNumbers(NamedTuple):
    """What the feed calls the area of each station."""

    of_vertex: Mapping[int, int]
    greatest: int
    """Among all areas of the tariff, including any that the map does not show."""

    @classmethod
    def of_tariff(cls, by_vertex: Ints) -> "AreaNumbers":
        return cls(dict(enumerate(by_vertex.tolist())), int(by_vertex.max()))

    @classmethod
    def of_feed(cls, feed: Timetable, tariff: Published) -> "AreaNumbers":
        of_stop = {stop: number for stop, area in tariff.stop_areas if (number := zone_number(area)) is not None}
        of_vertex = {feed.vertex_of[stop]: number for stop, number in of_stop.items() if stop in feed.vertex_of}
        return cls(of_vertex, max(of_stop.values(), default=0))


NO_AREAS = AreaNumbers({}, 0)
"""Those of a map that is not of a tariff."""
