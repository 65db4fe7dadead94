"""A network that was read from a feed, with what maps and fares need to know of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pathround.formats.common.document import Document
from pathround.formats.transit.earth import in_space, metres_between
from pathround.formats.transit.feed import Feed
from pathround.formats.transit.published import Published
from pathround.formats.transit.routes import FeedRoute
from pathround.formats.transit.stations import Stops
from pathround.model.arrays import Flags, Ints
from pathround.model.dataset import Dataset

WALK = "walk"
"""What stands for a walk in a column of routes."""
SEPARATOR = " | "
"""Between the routes of one edge, and between their colours."""
_WIDEST_COMPLEX = 500
"""In metres. Without a limit, the walks between neighbouring bus stops would make one complex of a whole town."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Timetable(Document):
    feed: Feed
    stops: Stops
    vertex_of: Mapping[str, int]
    """For the stops and stations that are served."""
    short_measure: str
    """Either "min" or "km"."""
    routes: Sequence[FeedRoute]
    """Those that were kept, in the feed's order."""
    served_by: Sequence[Sequence[FeedRoute]]
    """For each edge."""
    on_foot: Flags
    skipping: Mapping[int, Sequence[int]]
    """The edges that were given the length of a row of others, and that row."""
    joined: Sequence[str]
    """The vertices that stand for several of the feed's stations."""
    walks_left_out: bool
    """Whether transfers.txt was not asked for."""
    published: Published | None

    @cached_property
    def complexes(self) -> Ints:
        return complexes(self, self.on_foot)


def complexes(data: Dataset, on_foot: Flags) -> Ints:
    """For each vertex, the first of those that short walks join it to."""
    group = {vertex: [vertex] for vertex in range(len(data.names))}
    places = in_space([data.positions.get(name, (np.nan, np.nan)) for name in data.names])
    tails, heads = data.tails[on_foot], data.heads[on_foot]
    for walk in np.argsort(metres_between(places[tails], places[heads]), kind="stable").tolist():
        one, other = group[int(tails[walk])], group[int(heads[walk])]
        if one is not other and metres_between(places[one][:, None], places[other]).max() <= _WIDEST_COMPLEX:
            one += other
            group |= dict.fromkeys(other, one)
    return np.array([min(own) for own in group.values()], np.int64)
