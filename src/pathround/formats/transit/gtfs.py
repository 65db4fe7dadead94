"""GTFS feeds: stations, joined by the median running time in minutes."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

import numpy as np
from numpy.typing import NDArray

from pathround.formats import registry
from pathround.formats.common import columns, limits
from pathround.formats.common.cells import Cells
from pathround.formats.common.document import WGS84, Document
from pathround.formats.common.files import Archive, FilePath, read_bytes
from pathround.formats.common.options import Options
from pathround.formats.common.text import quoted, to_utf8
from pathround.formats.tables.delimited import split, unix_lines
from pathround.formats.tables.nodes import Nodes, is_geographic, point_of
from pathround.formats.tables.table import Table, find_table
from pathround.model.arrays import Flags, Ints
from pathround.model.errors import InputError, OptionError
from pathround.model.numbers import Rationals, counted

_ROUTE_TYPES = {
    "tram": (0, *range(900, 1000)),
    "subway": (1, *range(400, 405), 500, 600),
    "rail": (2, *range(100, 200), 300),
    "bus": (3, *range(200, 300), *range(700, 800)),
    "ferry": (4, *range(1000, 1100), 1200),
    "cable-tram": (5,),
    "aerial-lift": (6, *range(1300, 1400)),
    "funicular": (7, 1400),
    "trolleybus": (11, 800),
    "monorail": (12, 405),
}
"""Each basic type, then the extended types that refine it."""
_TIME = re.compile(r"([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?")
_DAY = 24 * 3600


class _Feed:
    def __init__(self, source: bytes | FilePath, encoding: str | None) -> None:
        self.warnings: list[str] = []
        self._encoding = encoding
        self._archive = Archive(source) if isinstance(source, bytes) else None
        if isinstance(source, bytes):
            assert self._archive is not None
            paths = self._archive.names
        else:
            paths = [str(path) for path in Path(source).glob("*")]
        feeds = [PurePosixPath(p).parent for p in paths if PurePosixPath(p).name.lower() == "stop_times.txt"]
        if len(feeds) > 1:
            raise InputError(f"the archive holds {len(feeds)} GTFS feeds; unpack it and name one folder")
        if not feeds:
            raise InputError("there is no stop_times.txt in it, so it is not a GTFS feed")
        self._paths = {PurePosixPath(p).name.lower(): p for p in paths if PurePosixPath(p).parent == feeds[0]}

    @contextmanager
    def table(self, name: str) -> Iterator[Table]:
        """One file of the feed. Errors in the block start with its name."""
        with registry.naming(name):
            if (path := self._paths.get(name)) is None:
                raise InputError("the feed lacks this file")
            text = to_utf8(self._archive.read(path) if self._archive else read_bytes(path), self._encoding)
            self.warnings += [f"{name}: {warning}" for warning in text.warnings]
            yield find_table(split(unix_lines(text.data), ","), lambda _: True, "csv")


def _cells(table: Table, name: str, *, optional: bool = False) -> Cells:
    if optional and not columns.matching(table.header, name):
        return Cells.of([""] * table.length)
    return table.cells(columns.find(table.header, name))


def read(source: bytes | FilePath, options: Options) -> Document:
    feed = _Feed(source, options["encoding"])
    with feed.table("stops.txt") as table:
        station_of, nodes = _stations(table)
    trips = None if options["route_types"] is None else _trips_of(feed, options["route_types"])
    stations = list(dict.fromkeys(station_of.values()))
    number = {name: at for at, name in enumerate(stations)}
    vertex_of = number | {stop: number[station] for stop, station in station_of.items()}
    with feed.table("stop_times.txt") as table:
        tails, heads, seconds = _runs(table, vertex_of, trips, feed.warnings)
    rides = len(tails)
    if options["transfers"]:
        with feed.table("transfers.txt") as table:
            walks = _transfers(table, vertex_of, np.union1d(tails, heads), feed.warnings)
        tails, heads, seconds = map(np.concatenate, zip((tails, heads, seconds), walks, strict=True))
    if not options["directed"]:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)

    on_foot = np.arange(len(tails)) >= rides
    pairs = (on_foot * len(stations) + tails) * len(stations) + heads
    order = np.lexsort((seconds, pairs))
    _, firsts, counts = np.unique(pairs[order], return_index=True, return_counts=True)
    limits.check_edges(len(firsts))
    twice_median = seconds[order[firsts + (counts - 1) // 2]] + seconds[order[firsts + counts // 2]]
    used, ends = np.unique(np.concatenate([tails[order[firsts]], heads[order[firsts]]]), return_inverse=True)
    names = [stations[at] for at in used.tolist()]
    return Document(
        names=names,
        tails=ends[: len(firsts)].astype(np.int64),
        heads=ends[len(firsts) :].astype(np.int64),
        weights=Rationals(twice_median, np.full(len(firsts), 120, np.int64)),
        directed=options["directed"],
        positions={name: nodes.positions[name] for name in names if name in nodes.positions},
        crs=WGS84,
        labels={name: nodes.labels[name] for name in names if name in nodes.labels},
        columns={"weight": "median minutes"},
        warnings=tuple(feed.warnings),
        records=[{"trips": count} for count in np.where(on_foot[order[firsts]], 0, counts).tolist()],
    )


def _stations(table: Table) -> tuple[dict[str, str], Nodes]:
    """Each stop's station, and the stations' places and names."""
    ids = _cells(table, "stop_id").tolist()
    parents, titles, xs, ys = (
        _cells(table, name, optional=True).tolist() for name in ("parent_station", "stop_name", "stop_lon", "stop_lat")
    )
    parent_of = dict(zip(ids, parents, strict=True))
    station_of: dict[str, str] = {}
    members: dict[str, list[int]] = {}
    for row, stop in enumerate(ids):
        station = stop
        for _ in range(2):  # A boarding area lies on a platform, which lies in a station.
            station = parent_of.get(station) or station
        if parent_of.get(station) not in (None, "", station):
            raise InputError(f"{table.place(row)}: the parents of {quoted(stop)} never end at a station")
        station_of[stop] = station
        members.setdefault(station, []).append(row)

    nodes = Nodes({}, WGS84, {})
    for station, rows in members.items():
        # Extracts of larger feeds often lack the stations' own rows. Their platforms then speak for them.
        rows = [row for row in rows if ids[row] == station] or rows
        if points := [point for row in rows if (point := point_of(xs[row], ys[row])) and is_geographic([point])]:
            x, y = (round(sum(axis) / len(points), 7) for axis in zip(*points, strict=True))
            nodes.positions[station] = x, y
        if titles[rows[0]]:
            nodes.labels[station] = titles[rows[0]]
    return station_of, nodes


def _trips_of(feed: _Feed, route_types: Iterable[str | int]) -> set[str]:
    wanted: set[str] = set()
    text = route_types if isinstance(route_types, str) else ",".join(map(str, route_types))
    for word in text.lower().replace("metro", "subway").split(","):
        word = word.strip()
        family = next((codes for name, codes in _ROUTE_TYPES.items() if word in (name, str(codes[0]))), None)
        if family is None and not word.isdigit():
            raise OptionError(f"{word!r} is not a route type; use a number or one of {', '.join(_ROUTE_TYPES)}")
        wanted.update(map(str, family or [word]))
    with feed.table("routes.txt") as table:
        kinds = dict(zip(_cells(table, "route_id").tolist(), _cells(table, "route_type").tolist(), strict=True))
    if wanted.isdisjoint(kinds.values()):
        known = {str(code): name for name, codes in _ROUTE_TYPES.items() for code in codes}
        present = ", ".join(f"{kind} ({known.get(kind, 'other')})" for kind in sorted(set(kinds.values()))[:30])
        raise InputError(f"no route is of type {route_types}; the feed has {present}")
    with feed.table("trips.txt") as table:
        trips = zip(_cells(table, "trip_id").tolist(), _cells(table, "route_id").tolist(), strict=True)
        return {trip for trip, route in trips if kinds.get(route) in wanted}


def _decoded(table: Table, name: str, meaning: dict[str, int] | None, fault: str) -> Ints:
    """A column through a dictionary or, without one, as times. An empty cell gives -1."""
    texts, codes = _cells(table, name).factorize()
    values = [-1 if not text else _seconds(text) if meaning is None else meaning.get(text) for text in texts]
    if None in values:
        at = values.index(None)
        raise InputError(f"{table.place(int((codes == at).argmax()))}: {name} {quoted(texts[at])} {fault}")
    return np.array(values, np.int64)[codes]


def _seconds(text: str) -> int | None:
    match = _TIME.fullmatch(text)
    return None if match is None else int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)


def _runs(
    table: Table, station_of: dict[str, int], trips: set[str] | None, warnings: list[str]
) -> tuple[Ints, Ints, Ints]:
    """From where, to where, and in how many seconds each trip runs between two stops."""
    trip_ids, trip = _cells(table, "trip_id").factorize()
    station = _decoded(table, "stop_id", station_of, "is not in stops.txt")
    sequence = _counts(table, "stop_sequence")
    if (sequence < 0).any():
        raise InputError(f"{table.place(int(sequence.argmin()))}: stop_sequence is missing")
    fault = "is not a time such as 25:30:00"
    arrive, leave = (_decoded(table, name, None, fault) for name in ("arrival_time", "departure_time"))

    wanted = np.array([trips is None or name in trips for name in trip_ids], bool)[trip]
    if len(flexible := np.unique(trip[wanted & (station < 0)])):
        warnings.append(f"Left out {counted(len(flexible), 'trip')} with a call that has no stop_id.")
    rows = np.lexsort((sequence, trip))
    rows = rows[wanted[rows] & ~np.isin(trip[rows], flexible)]
    trip, station, sequence = trip[rows], station[rows], sequence[rows]
    arrive, leave = np.where(arrive < 0, leave, arrive)[rows], np.where(leave < 0, arrive, leave)[rows]
    onward = trip[1:] == trip[:-1]
    if (twice := onward & (sequence[1:] == sequence[:-1])).any():
        at = int(twice.argmax()) + 1
        raise InputError(f"{table.place(int(rows[at]))}: trip {quoted(trip_ids[trip[at]])} repeats a stop_sequence")

    if len(lone := np.flatnonzero(np.bincount(trip) == 1)):
        warnings.append(
            f"{counted(len(lone), 'trip has', 'trips have')} only one stop, such as {quoted(trip_ids[lone[0]])}; "
            "is a trip_id misspelt?"
        )

    if (untimed := arrive < 0).any():
        if (outer := untimed & ~(np.append(False, onward) & np.append(onward, False))).any():
            where = table.place(int(rows[outer.argmax()]))
            raise InputError(f"{where}: the time is missing, and the first and last stop of a trip need one")
        travelled = _cells(table, "shape_dist_traveled", optional=True).take(rows).tolist()
        _interpolate(arrive, leave, untimed, np.array([(point_of(text, 0) or [np.nan])[0] for text in travelled]))
        warnings.append(f"Interpolated {counted(int(untimed.sum()), 'missing time', 'missing times')}.")

    seconds = _elapsed(leave[:-1], arrive[1:])
    runs = onward & (station[1:] != station[:-1])
    if (backward := runs & (seconds < 0)).any():
        warnings.append(
            f"Left out {counted(int(backward.sum()), 'run')} with arrival before departure, starting at "
            f"{table.place(int(rows[backward.argmax() + 1]))} of stop_times.txt."
        )
    runs &= ~backward
    return station[:-1][runs], station[1:][runs], seconds[runs]


def _transfers(table: Table, station_of: dict[str, int], served: Ints, warnings: list[str]) -> tuple[Ints, Ints, Ints]:
    """From where, to where, and in how many seconds one can change between two stations that are served."""
    # Extracts keep the transfers of stops that they lack, so an unknown stop is no error here.
    tails, heads = (
        np.array([station_of.get(stop, -1) for stop in _cells(table, name).tolist()], np.int64)
        for name in ("from_stop_id", "to_stop_id")
    )
    possible = np.array([kind != "3" for kind in _cells(table, "transfer_type", optional=True).tolist()], bool)
    useful = possible & (tails != heads) & np.isin(tails, served) & np.isin(heads, served)
    timed = columns.matching(table.header, "min_transfer_time")
    seconds = _counts(table, "min_transfer_time") if timed else np.full(table.length, -1)
    if untimed := int((useful & (seconds < 0)).sum()):
        warnings.append(f"Left out {counted(untimed, 'transfer')} without a min_transfer_time.")
    useful &= seconds >= 0
    return tails[useful], heads[useful], seconds[useful]


def _counts(table: Table, name: str) -> Ints:
    texts = _cells(table, name).factorize()[0]
    numbers = {text: int(text) for text in texts if re.fullmatch("[0-9]{1,18}", text)}
    return _decoded(table, name, numbers, "is not a whole number")


def _elapsed(start: Ints, end: Ints) -> Ints:
    """Some feeds go from 23:59 to 00:01, where the standard asks for 24:01."""
    return np.where(end - start < -_DAY // 2, end - start + _DAY, end - start)


def _interpolate(arrive: Ints, leave: Ints, untimed: Flags, travelled: NDArray[np.float64]) -> None:
    """Fill in whole seconds: by distance where a gap has it throughout and in order, else evenly."""
    timed, at = np.flatnonzero(~untimed), np.flatnonzero(untimed)
    following = np.searchsorted(timed, at)
    before, after = timed[following - 1], timed[following]
    with np.errstate(all="ignore"):
        faults = np.append(0, np.cumsum(~(np.diff(travelled) >= 0)))
        by_distance = (travelled[at] - travelled[before]) / (travelled[after] - travelled[before])
    usable = (faults[after] == faults[before]) & np.isfinite(by_distance)
    share = np.where(usable, by_distance, (at - before) / (after - before))
    passed = np.floor(share * _elapsed(leave[before], arrive[after]) + 0.5).astype(np.int64)
    arrive[at] = leave[at] = leave[before] + passed
