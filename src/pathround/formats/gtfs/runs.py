"""stop_times.txt as runs from one station to the next.

The reader and `tariffs/` call this module. It picks the rows that can be used, says what it leaves out, and hands the
calls to `transit/runs.py`.
"""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from pathround.formats.common.cells import Cells
from pathround.formats.common.text import quoted
from pathround.formats.gtfs.fields import EMPTY, cells_in, decoded, floats_of, has_any, has_code, sequence_in
from pathround.formats.tables.table import Table
from pathround.model.arrays import Flags, Ints
from pathround.model.errors import InputError
from pathround.model.notes import Note
from pathround.model.numbers import counted
from pathround.transit.runs import Calls, Runs, interpolate_times, runs_between

_TIME = re.compile(r"([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?")
"""Hours, minutes and perhaps seconds."""
_ON_DEMAND_COLUMNS = ("start_pickup_drop_off_window", "end_pickup_drop_off_window", "location_id", "location_group_id")
"""A call with a value in one of these may be on demand."""
_NO_SERVICE = 1
"""The `pickup_type` or `drop_off_type` which says that nobody may board or alight."""


class StopTimes(NamedTuple):
    """The runs between the calls at which passengers may board or alight, with what else the file says of those."""

    runs: Runs
    trip_ids: list[str]
    """For each trip's number."""
    stop_ids: Cells
    """For each call. These and `travelled` stay text, as running times need neither."""
    travelled: Cells
    """For each call, its `shape_dist_traveled`."""


def stop_times_in(
    table: Table, station_of: Mapping[str, int], trips: Collection[str] | None, warnings: list[str], *, timed: bool
) -> StopTimes:
    """The runs of these trips, or of all. Unless they are to be `timed`, times may be missing or out of order.

    `station_of` numbers the station of each stop. What is left out or filled in is added to `warnings`.
    """
    return _StopTimesReader(table, warnings, timed=timed).read(station_of, trips)


class _StopTimesReader:
    """The steps from the rows of stop_times.txt to runs."""

    def __init__(self, table: Table, warnings: list[str], *, timed: bool) -> None:
        self._table = table
        self._warnings = warnings
        self._timed = timed
        self._trip_ids, self._trip_of_row = cells_in(table, "trip_id").factorize()
        self._may_be_on_demand = has_any(table, *_ON_DEMAND_COLUMNS)
        # A feed that is all on demand may lack the columns of a timetable.
        self._is_all_on_demand = bool(self._may_be_on_demand.all())
        self._stop_ids = cells_in(table, "stop_id", optional=self._is_all_on_demand)

    def read(self, station_of: Mapping[str, int], trips: Collection[str] | None) -> StopTimes:
        table = self._table
        stations = self._stations(station_of)
        sequence = sequence_in(table, "stop_sequence")
        arrival, departure = self._times()
        calls = Calls(np.arange(len(stations)), self._trip_of_row, stations, arrival, departure)

        is_wanted = np.array([trips is None or name in trips for name in self._trip_ids], bool)[calls.trip]
        is_on_demand = self._may_be_on_demand & ((calls.station == EMPTY) | (calls.arrival == EMPTY))
        on_demand_trips = np.unique(calls.trip[is_wanted & is_on_demand])
        is_kept = is_wanted & ~is_on_demand
        self._note_on_demand(on_demand_trips, has_timetable=bool(is_kept.any()))
        is_kept &= ~self._is_of_stopless_trip(calls, is_kept)

        order = np.lexsort((sequence, calls.trip))
        calls = calls.take(order[is_kept[order]])
        self._refuse_repeats(calls, sequence[calls.row])
        self._note_lone_calls(calls, on_demand_trips)

        travelled = cells_in(table, "shape_dist_traveled", optional=True)
        if self._timed:
            self._fill_in_times(calls, travelled)
        # A timing point where nobody may board or alight is no place to change.
        is_passed = has_code(table, "pickup_type", _NO_SERVICE) & has_code(table, "drop_off_type", _NO_SERVICE)
        calls = calls.take(~is_passed[calls.row])
        runs = runs_between(calls)
        if self._timed:
            runs = self._without_backward_runs(runs)
        return StopTimes(runs, self._trip_ids, self._stop_ids.take(calls.row), travelled.take(calls.row))

    def _stations(self, station_of: Mapping[str, int]) -> Ints:
        """For each row, the number of its station, or `EMPTY`."""
        if self._may_be_on_demand.any():
            # Drafts of the standard had the id of an on-demand zone in `stop_id`.
            on_demand_ids, _ = self._stop_ids.take(self._may_be_on_demand).factorize()
            timetable_ids, _ = self._stop_ids.take(~self._may_be_on_demand).factorize()
            zones = set(on_demand_ids).difference(timetable_ids)
            station_of = {**dict.fromkeys(zones, EMPTY), **station_of}
        return decoded(self._table, "stop_id", station_of.get, "is not in stops.txt", optional=self._is_all_on_demand)

    def _times(self) -> tuple[Ints, Ints]:
        """For each row, its arrival and its departure. Where it has only one of the two, that stands for both."""
        fault = "is not a time such as 25:30:00"
        optional = self._is_all_on_demand or not self._timed
        arrival = decoded(self._table, "arrival_time", _seconds, fault, optional=optional)
        departure = decoded(self._table, "departure_time", _seconds, fault, optional=optional)
        return np.where(arrival == EMPTY, departure, arrival), np.where(departure == EMPTY, arrival, departure)

    def _note_on_demand(self, trips: Ints, *, has_timetable: bool) -> None:
        if not len(trips):
            return
        if not has_timetable:
            raise InputError("every trip runs on demand, so there are no running times")
        how_many = counted(len(trips), "on-demand trip", "on-demand trips")
        self._warnings.append(
            Note(
                "calls-ignored",
                f"Left out the calls without a timetable of {how_many}, such as {self._name(trips[0])}.",
            )
        )

    def _is_of_stopless_trip(self, calls: Calls, is_kept: Flags) -> Flags:
        """For each call, whether one of the kept calls of its trip has no stop."""
        trips = np.unique(calls.trip[is_kept & (calls.station == EMPTY)])
        if len(trips):
            self._warnings.append(
                Note("calls-ignored", f"Left out {counted(len(trips), 'trip')} with a call that has no stop_id.")
            )
        return np.isin(calls.trip, trips)

    def _refuse_repeats(self, calls: Calls, sequence: Ints) -> None:
        is_repeated = calls.continues & (sequence[1:] == sequence[:-1])
        if is_repeated.any():
            call = int(is_repeated.argmax()) + 1
            raise InputError(f"{self._place(calls, call)}: trip {self._name(calls.trip[call])} repeats a stop_sequence")

    def _note_lone_calls(self, calls: Calls, on_demand_trips: Ints) -> None:
        with_one_call = np.flatnonzero(np.bincount(calls.trip) == 1)
        trips = np.setdiff1d(with_one_call, on_demand_trips)
        if len(trips):
            self._warnings.append(
                Note(
                    "lone-calls",
                    f"{counted(len(trips), 'trip has', 'trips have')} only one stop, such as {self._name(trips[0])}; "
                    "is a trip_id misspelt?",
                )
            )

    def _fill_in_times(self, calls: Calls, travelled: Cells) -> None:
        is_untimed = calls.arrival == EMPTY
        if not is_untimed.any():
            return
        is_inner = np.zeros(len(is_untimed), bool)
        is_inner[1:-1] = calls.continues[:-1] & calls.continues[1:]
        is_untimed_end = is_untimed & ~is_inner
        if is_untimed_end.any():
            place = self._place(calls, int(is_untimed_end.argmax()))
            raise InputError(f"{place}: the time is missing, and the first and last stop of a trip need one")
        interpolate_times(calls, is_untimed, floats_of(travelled.take(calls.row)))
        self._warnings.append(
            Note(
                "times-interpolated", f"Interpolated {counted(int(is_untimed.sum()), 'missing time', 'missing times')}."
            )
        )

    def _without_backward_runs(self, runs: Runs) -> Runs:
        is_backward = runs.seconds < 0
        if not is_backward.any():
            return runs
        arrival = int(runs.starts[is_backward.argmax()]) + 1
        self._warnings.append(
            Note(
                "calls-ignored",
                f"Left out {counted(int(is_backward.sum()), 'run')} with arrival before departure, starting at "
                f"{self._place(runs.calls, arrival)} of stop_times.txt.",
            )
        )
        return runs.take(~is_backward)

    def _name(self, trip: int) -> str:
        return quoted(self._trip_ids[trip])

    def _place(self, calls: Calls, call: int) -> str:
        return self._table.place(int(calls.row[call]))


def _seconds(text: str) -> int | None:
    match = _TIME.fullmatch(text)
    if match is None:
        return None
    hours, minutes, seconds = match.groups("0")
    return int(hours) * 3600 + int(minutes) * 60 + int(seconds)
