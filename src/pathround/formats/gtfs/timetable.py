"""A network that was read from a feed, with what maps and fares need to know of it. `reading.py` makes it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pathround.formats.common.document import Document
from pathround.formats.common.options import Options
from pathround.formats.gtfs.feed import Feed
from pathround.formats.gtfs.published import Published, Recipe
from pathround.formats.gtfs.routes import FeedRoute
from pathround.model.arrays import Flags
from pathround.model.dataset import Dataset
from pathround.transit.stations import Stops

WALK = "walk"
"""What stands for a walk in a column of routes."""
SEPARATOR = " | "
"""What stands between the routes of one edge, and between their colours."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Timetable(Document):
    """A feed's network. Its vertices are the stations that are served, and its edges are rides and then walks."""

    feed: Feed
    stops: Stops
    vertex_of: Mapping[str, int]
    """For the stops and stations that are served, by their ids."""
    short_measure: str
    """What the weights are in: either "min" or "km"."""
    routes: Sequence[FeedRoute]
    """The routes that were kept, in the feed's order."""
    served_by: Sequence[Sequence[FeedRoute]]
    """For each edge, the routes that run on it."""
    on_foot: Flags
    """For each edge, whether it is a walk."""
    expresses: Mapping[int, Sequence[int]]
    """The expresses: each edge that was given the length of a row of others, with that row."""
    changes: Sequence[tuple[int, int]]
    """The pairs of vertices between which `link_stops` allows a change, beside the walks of `transfers`."""
    linking: Sequence[tuple[int, int]]
    """Those of them that are edges, because they link parts of the network."""
    recipe: Recipe
    """The `link_stops` and the `shape_measure` that it was read with, by the options or by the feed's tariff."""
    joined: Sequence[str]
    """The vertices that stand for several of the feed's stations."""
    published: Published | None
    """The tariff that `fares` wrote into the feed, if it has one in this measure."""
    options: Options
    """The options that it was read with."""

    @property
    def walks_left_out(self) -> bool:
        return not self.options["transfers"]


def published_in(data: Dataset) -> Published | None:
    """The tariff that `fares` wrote, if this network is a feed that has one."""
    return data.published if isinstance(data, Timetable) else None
