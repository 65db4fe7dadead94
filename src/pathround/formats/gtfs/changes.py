"""The changes between two stations that `--link-stops` allows: those of transfers.txt, and short walks.

`transit/changes.py` picks the ones that become edges. A tariff makes one ticket of a journey with any of them.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from pathround.formats.gtfs.feed import Feed
from pathround.formats.gtfs.fields import EMPTY
from pathround.formats.gtfs.runs import StopTimes
from pathround.formats.gtfs.transfers import Listed, listed_in
from pathround.model.arrays import Floats
from pathround.model.errors import InputError, OptionError
from pathround.model.notes import Note
from pathround.model.numbers import natural
from pathround.transit.changes import nearby_pairs
from pathround.transit.earth import NOWHERE, in_space, metres_between
from pathround.transit.links import Moves
from pathround.transit.stations import Stations
from pathround.transit.track import Basis

LONGEST_WALK = 2000
"""In metres."""
_WALKING_SPEED = 1.2
"""In metres a second, for a change whose time the feed does not give."""

Change = tuple[int, int]
"""From one station to another."""


class Changes(NamedTuple):
    """The changes between served stations, without the walks that the network has already."""

    pairs: list[Change]
    listed: Moves
    """Those that the feed lists, if they can be measured."""
    nearby: Moves
    """The others."""


def linking_metres(given: object) -> int:
    """The value of the option `link_stops`."""
    metres = natural(given, "the distance for linking stops")
    if metres > LONGEST_WALK:
        raise OptionError(f"the distance for linking stops is {metres:,} m, and may be {LONGEST_WALK:,} m")
    return metres


def changes_in(
    feed: Feed, stations: Stations, stop_times: StopTimes, moves: Moves, metres: int, *, timed: bool
) -> Changes:
    """`moves` are the network's rides and walks. The lengths are in seconds if they are `timed`, and else in metres."""
    served = np.union1d(moves.tails, moves.heads)
    places = in_space([stations.positions.get(station, NOWHERE) for station in stations.ids])
    listed = _listed(feed, stations, stop_times)
    walks = set(zip(moves.tails[moves.on_foot].tolist(), moves.heads[moves.on_foot].tolist(), strict=True))

    is_served = set(served.tolist())
    of_feed = {change for change in listed.seconds if is_served.issuperset(change)} - walks
    nearby = {(tail, head) for tail, head in nearby_pairs(served, places, metres).tolist()}
    nearby -= of_feed | walks | listed.forbidden
    seconds = listed.seconds if timed else None
    return Changes(sorted(of_feed | nearby), _measured(of_feed, places, seconds), _measured(nearby, places, seconds))


def _listed(feed: Feed, stations: Stations, stop_times: StopTimes) -> Listed:
    try:
        if feed.has_rows("transfers.txt"):
            with feed.table("transfers.txt") as table:
                return listed_in(table, stations.number_of, _ends_of_trips(stop_times))
    except InputError as error:
        feed.warnings.append(Note("transfers-ignored", f"Went on without the transfers, because of {error}."))
    return Listed({}, set())


def _ends_of_trips(stop_times: StopTimes) -> dict[str, Change]:
    calls = stop_times.runs.calls
    trips, firsts, counts = np.unique(calls.trip, return_index=True, return_counts=True)
    ends = zip(calls.station[firsts].tolist(), calls.station[firsts + counts - 1].tolist(), strict=True)
    return {stop_times.trip_ids[trip]: pair for trip, pair in zip(trips.tolist(), ends, strict=True)}


def _measured(changes: Iterable[Change], places: Floats, seconds: Mapping[Change, int] | None) -> Moves:
    """In a straight line; or, with `seconds`, by those or else by the time that it takes to walk."""
    in_order = sorted(changes)
    tails, heads = np.array(in_order, np.int64).reshape(-1, 2).T
    lengths = metres_between(places[tails], places[heads])
    if seconds is not None:
        given = np.array([seconds.get(change, EMPTY) for change in in_order], np.int64)
        lengths = np.where(given == EMPTY, lengths / _WALKING_SPEED, given)
    is_known = ~np.isnan(lengths)
    count = int(is_known.sum())
    whole_lengths = np.rint(lengths[is_known]).astype(np.int64)
    basis = np.full(count, Basis.STRAIGHT, np.int64)
    return Moves(tails[is_known], heads[is_known], whole_lengths, basis, on_foot=np.ones(count, bool))
