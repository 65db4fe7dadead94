"""transfers.txt as walks between stations. The reader makes edges of them, and `tariffs/` counts those left out."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pathround.formats.gtfs.fields import EMPTY, counts_in, decoded, has_any, has_code, texts_in
from pathround.formats.tables.table import Table
from pathround.model.arrays import Ints
from pathround.model.notes import Note
from pathround.model.numbers import counted

_WITH_MINIMUM_TIME = 2
"""The `transfer_type` that requires a `min_transfer_time`."""
_NO_TRANSFER = 3
"""The `transfer_type` which says that passengers cannot change."""
_SAME_VEHICLE = (4, 5)
"""The values of `transfer_type` that link two trips of one vehicle."""


class Walks(NamedTuple):
    """Changes on foot from one station to another."""

    tails: Ints
    heads: Ints
    seconds: Ints


class Listed(NamedTuple):
    """All that the file says of two different stations, whatever routes or trips it is for."""

    seconds: dict[tuple[int, int], int]
    """For each change that can be made, the least time that is given for it, or `EMPTY`."""
    forbidden: set[tuple[int, int]]
    """The changes that nobody can make."""


def listed_in(table: Table, station_of: Mapping[str, int], ends_of_trip: Mapping[str, tuple[int, int]]) -> Listed:
    """`ends_of_trip` has the first and last station of each trip that is read, where a passenger may stay seated."""
    listed = Listed({}, set())
    is_forbidden = has_code(table, "transfer_type", _NO_TRANSFER)
    is_general = ~has_any(table, "from_trip_id", "to_trip_id", "from_route_id", "to_route_id")
    is_same_vehicle = has_code(table, "transfer_type", *_SAME_VEHICLE)
    times = counts_in(table, "min_transfer_time", optional=True).tolist()
    rows = texts_in(table, [], ["from_stop_id", "to_stop_id", "from_trip_id", "to_trip_id"])
    for row, (from_stop, to_stop, from_trip, to_trip) in enumerate(rows):
        change = (station_of.get(from_stop, EMPTY), station_of.get(to_stop, EMPTY))
        if is_same_vehicle[row]:
            if from_trip not in ends_of_trip or to_trip not in ends_of_trip:
                continue
            change = (ends_of_trip[from_trip][1], ends_of_trip[to_trip][0])
        if EMPTY in change or change[0] == change[1]:
            continue
        if not is_forbidden[row]:
            given = [time for time in (times[row], listed.seconds.get(change, EMPTY)) if time > 0]
            listed.seconds[change] = min(given, default=EMPTY)
        elif is_general[row]:
            listed.forbidden.add(change)
    return listed


def walks_in(table: Table, station_of: Mapping[str, int], served: Ints, warnings: list[str], need_time: bool) -> Walks:
    """The changes between two `served` stations that hold for everyone, or else for some routes.

    Where that leaves two stations without the walk that the feed lists for them, the reason is added to `warnings`.
    """
    # Staying with one vehicle needs no stops. Extracts keep the transfers of stops that they lack. Neither is an error.
    is_same_vehicle = has_code(table, "transfer_type", *_SAME_VEHICLE)
    needs_no_stops = bool(is_same_vehicle.all())

    def stations_in(column: str) -> Ints:
        return decoded(table, column, lambda stop: station_of.get(stop, EMPTY), "", optional=needs_no_stops)

    tails = stations_in("from_stop_id")
    heads = stations_in("to_stop_id")
    is_walk = ~is_same_vehicle & ~has_code(table, "transfer_type", _NO_TRANSFER) & (tails != heads)
    is_walk &= np.isin(tails, served) & np.isin(heads, served)

    seconds = counts_in(table, "min_transfer_time", optional=True)
    # Where no time is required, a 0 only fills the cell.
    least_seconds = np.where(has_code(table, "transfer_type", _WITH_MINIMUM_TIME), 0, 1)
    lacks_time = (seconds < least_seconds) & need_time
    is_for_trips = has_any(table, "from_trip_id", "to_trip_id")
    is_for_routes = has_any(table, "from_route_id", "to_route_id")
    is_usable = is_walk & ~lacks_time & ~is_for_trips

    pairs = tails * len(station_of) + heads
    has_general_walk = np.isin(pairs, pairs[is_usable & ~is_for_routes])
    is_kept = is_usable & ~(is_for_routes & has_general_walk)
    is_lost = is_walk & ~np.isin(pairs, pairs[is_kept])
    if untimed := int((is_lost & lacks_time).sum()):
        warnings.append(
            Note("transfers-ignored", f"Left out {counted(untimed, 'transfer')} without a min_transfer_time.")
        )
    if particular := int((is_lost & ~lacks_time).sum()):
        warnings.append(
            Note("transfers-ignored", f"Left out {counted(particular, 'transfer')} between two particular trips.")
        )
    return Walks(tails[is_kept], heads[is_kept], seconds[is_kept])
