"""How large a map may be, and from which size on it is an overview.

A *detailed* map draws and names every station, and gives each route its colour. An *overview* is for a network such as
a city's buses: its subject is the zones, its lines are quiet, and it names only the stations that matter.
"""

from pathround.model.arrays import Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, LimitError
from pathround.model.network import component_labels
from pathround.model.numbers import counted

MAX_STATIONS = 10_000
MAX_EDGES = 40_000
MOST_IN_DETAIL = 2_000
"""A map of more stations is always an overview, and nothing is done for it that takes all pairs of them."""

_BOUNDARIES_ON_ANY_MAP = 20_000
_BOUNDARIES_PER_STATION = 10
_MOST_EDGES_IN_DETAIL = 6_000
_MOST_CROSSINGS_IN_DETAIL = 2_000
_CROSSINGS_PER_STATION = 5
"""How often the edges of a network may cross, if it has stations enough for an overview."""
_FEWEST_IN_OVERVIEW = 700
_STATIONS_PER_WIDE_ZONE = 4
"""Between the two sizes, a map is an overview if its zones have so many stations on average."""


def check_size(data: Dataset) -> None:
    """Refuse a network that no sheet or screen could show."""
    if not len(data.tails):
        raise InputError("the network has no edges, so there is nothing to draw")
    if len(data.terminals):
        raise InputError("a map cannot show that no path passes through some vertices, as in this network")
    if len(data.names) > MAX_STATIONS or len(data.tails) > MAX_EDGES:
        raise LimitError(
            f"the network has {counted(len(data.names), 'station')} and {counted(len(data.tails), 'edge')}; "
            f"a map may have {MAX_STATIONS:,} stations and {MAX_EDGES:,} edges"
        )


def check_boundaries(total: int, stations: int) -> None:
    """Refuse integers whose sum is too large for a map of so many stations."""
    most = max(_BOUNDARIES_ON_ANY_MAP, _BOUNDARIES_PER_STATION * stations)
    if total > most:
        raise LimitError(
            f"at this unit the edges cross {total:,} boundaries in all; a map of this size may have {most:,}. "
            "Choose a coarser unit"
        )


def most_crossings(stations: int) -> int:
    """How often the edges may cross on a map of so many stations."""
    if stations < _FEWEST_IN_OVERVIEW:
        return _MOST_CROSSINGS_IN_DETAIL
    return _CROSSINGS_PER_STATION * stations


def may_be_overview(data: Dataset) -> bool:
    """Whether some integers would make the map an overview."""
    return len(data.names) >= _FEWEST_IN_OVERVIEW or len(data.tails) > _MOST_EDGES_IN_DETAIL


def is_overview(data: Dataset, weights: Ints, crossings: int) -> bool:
    """Whether the map of these integers is an overview. `crossings` is how often its edges cross."""
    stations = len(data.names)
    if stations > MOST_IN_DETAIL or len(weights) > _MOST_EDGES_IN_DETAIL or crossings > _MOST_CROSSINGS_IN_DETAIL:
        return True
    zone_of = component_labels(stations, data.tails[weights == 0], data.heads[weights == 0])
    zones = int(zone_of.max()) + 1
    return stations >= _FEWEST_IN_OVERVIEW and stations >= _STATIONS_PER_WIDE_ZONE * zones
