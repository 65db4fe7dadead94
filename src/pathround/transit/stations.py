"""Which stops are one station. The stations become the vertices of a feed's network.

A feed says so by giving a stop a parent. Many feeds do not, so stations that share a name and lie close together,
the namesakes, can be joined as well. `formats/gtfs/stops.py` supplies the stops.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from pathround.model.network import component_labels
from pathround.transit.earth import Point, in_space, mean_position

_MOST_ANCESTORS = 2
"""A boarding area lies on a platform, which lies in a station."""


class Stop(NamedTuple):
    """A stop, a station or a part of one, as the feed lists it."""

    id: str
    station: str
    name: str
    """It may be empty."""
    position: Point | None
    is_boarded: bool
    """It is false for entrances and other parts of a station."""


class Stops(NamedTuple):
    """A feed's stops and stations, by their ids."""

    station_of: dict[str, str]
    """Each stop's station, by the feed's own word. A station need not be listed itself."""
    station_positions: dict[str, Point]
    station_names: dict[str, str]
    positions: dict[str, Point]
    """Each stop's own position, or else its station's."""
    boarded: list[str]
    """The stops and stations that are listed, without entrances and other parts."""

    @property
    def stations(self) -> list[str]:
        """In the feed's order."""
        return list(dict.fromkeys(self.station_of.values()))

    @property
    def parents(self) -> set[str]:
        """The stations that have stops other than themselves."""
        return {station for stop, station in self.station_of.items() if stop != station}


class Stations(NamedTuple):
    """The stations that remain when namesakes have been joined. The first of a group stands for all of it."""

    ids: list[str]
    number_of: dict[str, int]
    """For each of the feed's stops and stations, the place of its station in `ids`."""
    positions: dict[str, Point]
    joined: list[str]
    """The stations that stand for several."""


def station_above(stop: str, parent_of: Mapping[str, str]) -> str | None:
    """The station that a stop's parents lead to, or None if they never end at one. An empty parent is none."""
    station = stop
    for _ in range(_MOST_ANCESTORS):
        station = parent_of.get(station) or station
    return station if parent_of.get(station) in (None, "", station) else None


def gather_stops(listed: Sequence[Stop]) -> Stops:
    """Give each station a position and a name, and each stop without a position that of its station."""
    known_positions = {stop.id: stop.position for stop in listed if stop.position is not None}
    members: dict[str, list[Stop]] = defaultdict(list)
    for stop in listed:
        members[stop.station].append(stop)

    station_positions = {}
    station_names = {}
    for station, stops in members.items():
        # Extracts of larger feeds often do not list the stations themselves. Their platforms then speak for them.
        speakers = [stop for stop in stops if stop.id == station] or stops
        if points := [known_positions[stop.id] for stop in speakers if stop.id in known_positions]:
            station_positions[station] = mean_position(points)
        if speakers[0].name:
            station_names[station] = speakers[0].name

    inherited = {stop.id: station_positions[stop.station] for stop in listed if stop.station in station_positions}
    return Stops(
        station_of={stop.id: stop.station for stop in listed},
        station_positions=station_positions,
        station_names=station_names,
        positions=station_positions | inherited | known_positions,
        boarded=list(dict.fromkeys(stop.id for stop in listed if stop.is_boarded)),
    )


def namesakes(
    stations: Iterable[str], stops: Stops, metres: float, transfers: Collection[tuple[str, str]]
) -> list[list[str]]:
    """The groups of these stations that share a name, and in which each lies within `metres` of another.

    `transfers` are the pairs of stops between which the feed says that passengers can change. A feed that has parent
    stations, and lists the transfers between them, has said which belong together, and no other two parents are taken
    for one. Two lines may each have a station named after one street, a block apart, with no way between them.
    """
    candidates, name_numbers = _with_shared_names(stations, stops)
    if not candidates:
        return []
    # A fourth coordinate keeps different names out of each other's reach.
    name_offsets = np.array(name_numbers) * (2.0 * metres + 1)
    places = in_space([stops.station_positions[station] for station in candidates])
    near_pairs = scipy.spatial.KDTree(np.column_stack([places, name_offsets])).query_pairs(
        metres, output_type="ndarray"
    )

    parents = stops.parents
    if linked := _linked_parents(stops, parents, transfers):
        pairs = [frozenset((candidates[first], candidates[second])) for first, second in near_pairs.tolist()]
        may_join = [pair in linked or not pair <= parents for pair in pairs]
        near_pairs = near_pairs[np.array(may_join, bool)]

    groups: dict[int, list[str]] = defaultdict(list)
    group_numbers = component_labels(len(candidates), near_pairs[:, 0], near_pairs[:, 1])
    for station, number in zip(candidates, group_numbers.tolist(), strict=True):
        groups[number].append(station)
    return [group for group in groups.values() if len(group) > 1]


def join_stations(stops: Stops, groups: Sequence[Sequence[str]]) -> Stations:
    """Make one station of each group, in the middle of its members, and number all stations."""
    stands_for = {station: station for station in stops.stations}
    positions = dict(stops.station_positions)
    for group in groups:
        stands_for |= dict.fromkeys(group, group[0])
        positions[group[0]] = mean_position([stops.station_positions[station] for station in group])

    ids = list(dict.fromkeys(stands_for.values()))
    numbers = {station: number for number, station in enumerate(ids)}
    number_of = {station: numbers[first] for station, first in stands_for.items()}
    number_of |= {stop: numbers[stands_for[station]] for stop, station in stops.station_of.items()}
    return Stations(ids, number_of, positions, joined=[group[0] for group in groups])


def _with_shared_names(stations: Iterable[str], stops: Stops) -> tuple[list[str], list[int]]:
    """The stations whose name another has too, whatever its case and spacing, and for each the number of its name."""
    by_name: dict[str, list[str]] = defaultdict(list)
    for station in stations:
        if station in stops.station_positions and station in stops.station_names:
            name = " ".join(stops.station_names[station].casefold().split())
            by_name[name].append(station)

    candidates = []
    name_numbers = []
    for number, bearers in enumerate(by_name.values()):
        if len(bearers) > 1:
            candidates += bearers
            name_numbers += [number] * len(bearers)
    return candidates, name_numbers


def _linked_parents(
    stops: Stops, parents: set[str], transfers: Iterable[tuple[str, str]]
) -> set[frozenset[str | None]]:
    """The pairs of different parent stations that a transfer joins."""
    pairs = {frozenset(map(stops.station_of.get, ends)) for ends in transfers}
    return {pair for pair in pairs if len(pair) == 2 and pair <= parents}
