"""GTFS feeds: stations, joined by the median running time in minutes."""

from collections.abc import Iterable

import numpy as np

from pathround.formats.common import limits
from pathround.formats.common.document import WGS84, Document
from pathround.formats.common.files import FilePath
from pathround.formats.common.options import Options
from pathround.formats.common.text import quoted
from pathround.formats.tables.nodes import Nodes
from pathround.formats.transit.feed import Feed, cells_in
from pathround.formats.transit.runs import runs_in, walks_in
from pathround.formats.transit.stations import NEAR, middle, namesakes, stations_in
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


def read(source: bytes | FilePath, options: Options) -> Document:
    feed = Feed(source, options["encoding"])
    with feed.table("stops.txt") as table:
        station_of, nodes = stations_in(table)
    parents = {station for stop, station in station_of.items() if stop != station}
    alike = namesakes((stop for stop, station in station_of.items() if stop == station and stop not in parents), nodes)
    if options["join_stops"]:
        for group in alike:
            station_of |= dict.fromkeys(group, group[0])
            nodes.positions[group[0]] = middle([nodes.positions[stop] for stop in group])
    trips = None if options["route_types"] is None else _trips_of(feed, options["route_types"])
    stations = list(dict.fromkeys(station_of.values()))
    number = {name: at for at, name in enumerate(stations)}
    vertex_of = number | {stop: number[station] for stop, station in station_of.items()}
    with feed.table("stop_times.txt") as table:
        tails, heads, seconds = runs_in(table, vertex_of, trips, feed.warnings)
    rides = len(tails)
    if options["transfers"]:
        with feed.table("transfers.txt") as table:
            walks = walks_in(table, vertex_of, np.union1d(tails, heads), feed.warnings)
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
        warnings=(*feed.warnings, *_about_namesakes(alike, set(names), nodes)),
        joined_by_name=False,
        records=[{"trips": count} for count in np.where(on_foot[order[firsts]], 0, counts).tolist()],
    )


def _about_namesakes(groups: Iterable[list[str]], served: set[str], nodes: Nodes) -> list[str]:
    if not (split := [group for group in groups if len(served.intersection(group)) > 1]):
        return []
    return [
        f"At {counted(len(split), 'place')}, such as {quoted(nodes.labels[split[0][0]])}, stops without a "
        f"parent_station share a name and lie within {NEAR} m. Each is a vertex; --join-stops makes them one station."
    ]


def _trips_of(feed: Feed, route_types: Iterable[str | int]) -> set[str]:
    wanted: set[str] = set()
    text = route_types if isinstance(route_types, str) else ",".join(map(str, route_types))
    for word in text.lower().replace("metro", "subway").split(","):
        word = word.strip()
        family = next((codes for name, codes in _ROUTE_TYPES.items() if word in (name, str(codes[0]))), None)
        if family is None and not word.isdigit():
            raise OptionError(f"{word!r} is not a route type; use a number or one of {', '.join(_ROUTE_TYPES)}")
        wanted.update(map(str, family or [word]))
    with feed.table("routes.txt") as table:
        kinds = dict(zip(cells_in(table, "route_id").tolist(), cells_in(table, "route_type").tolist(), strict=True))
    if wanted.isdisjoint(kinds.values()):
        known = {str(code): name for name, codes in _ROUTE_TYPES.items() for code in codes}
        present = ", ".join(f"{kind} ({known.get(kind, 'other')})" for kind in sorted(set(kinds.values()))[:30])
        raise InputError(f"no route is of type {route_types}; the feed has {present}")
    with feed.table("trips.txt") as table:
        trips = zip(cells_in(table, "trip_id").tolist(), cells_in(table, "route_id").tolist(), strict=True)
        return {trip for trip, route in trips if kinds.get(route) in wanted}
