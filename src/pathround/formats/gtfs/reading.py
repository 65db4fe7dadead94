"""A GTFS feed as a network: stations, joined by the median running time in minutes or the median length in km.

The registry of formats calls `read`. It takes the files from the other modules here, and their meaning from `transit/`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pathround.formats.common import limits
from pathround.formats.common.files import FilePath
from pathround.formats.common.options import ROUNDED, Options, flag, options_of
from pathround.formats.gtfs import doubts
from pathround.formats.gtfs.changes import Change, changes_in, linking_metres
from pathround.formats.gtfs.feed import Feed
from pathround.formats.gtfs.lengths import measure_runs, measure_walks, shape_measure_of
from pathround.formats.gtfs.published import Published, Recipe, tariff_for, tariffs_in
from pathround.formats.gtfs.routes import FeedRoute, Trip, chooses_routes, routes_and_trips
from pathround.formats.gtfs.runs import StopTimes, stop_times_in
from pathround.formats.gtfs.stops import namesakes_in, stops_in
from pathround.formats.gtfs.timetable import SEPARATOR, WALK, Timetable
from pathround.formats.gtfs.transfers import walks_in
from pathround.model.arrays import Ints
from pathround.model.dataset import WGS84
from pathround.model.errors import OptionError
from pathround.model.numbers import Rationals, non_negative
from pathround.options import NEAR
from pathround.transit.changes import linking
from pathround.transit.expresses import Expresses, even_out_expresses
from pathround.transit.links import Links, Moves, pool
from pathround.transit.stations import Stations, Stops, join_stations
from pathround.transit.track import Basis


class _Measure(NamedTuple):
    """What the weights can be in."""

    name: str
    column: str
    """What the report says was read as the weight."""
    parts: int
    """Runs are measured in whole seconds or metres, of which it has so many."""


_MINUTES = _Measure("min", "median minutes", 60)
_KM = _Measure("km", "median km", 1000)
_MEASURES = {"minutes": _MINUTES, "min": _MINUTES, "km": _KM}
"""By the words that the user may give as the weight."""
_FARTHEST = Fraction(10**8)
"""No two stops are more metres than this apart, so a greater distance for joining them changes nothing."""


class _Service(NamedTuple):
    """What a feed's files say runs where, before it is pooled into links."""

    feed: Feed
    routes: list[FeedRoute]
    trips: dict[str, Trip]
    stops: Stops
    stations: Stations
    stop_times: StopTimes
    measure: _Measure
    recipe: Recipe


class _Network(NamedTuple):
    """The links, and what was found on the way to them. Its stations are numbered as all of the feed's are."""

    links: Links
    expresses: Expresses
    changes: list[Change]
    linking: list[Change]
    """The changes that became links."""


def read(source: bytes | FilePath, options: Options) -> Timetable:
    """The network of a feed, from the bytes of its zip or the path of its folder."""
    feed = Feed(source, options["encoding"])
    routes, trips = routes_and_trips(feed, options)

    # A feed that `fares` wrote is read as it was then, as far as it tells.
    tariffs = tariffs_in(feed)
    joining_metres = _joining_metres(options)
    tariff = tariff_for(feed, tariffs, [route.id for route in routes])
    measure = _measure(options, tariff)
    if tariff is not None and joining_metres is None:
        joining_metres = NEAR

    stops = stops_in(feed)
    namesakes = namesakes_in(feed, stops, stops.stations, joining_metres) if joining_metres else []
    stations = join_stations(stops, namesakes)
    with feed.table("stop_times.txt") as table:
        wanted = trips if chooses_routes(options) else None
        stop_times = stop_times_in(table, stations.number_of, wanted, feed.warnings, timed=measure is _MINUTES)

    service = _Service(feed, routes, trips, stops, stations, stop_times, measure, _recipe(options, tariff, measure))
    network = _network(service, options)
    data = _timetable(service, network, options)
    if tariff is not None and tariff.measure == measure.name:
        data = _with_tariff(data, tariff)

    warnings = doubts.about_straight_lines(data, network.links.basis)
    if joining_metres is None:
        warnings += doubts.about_namesakes(data)
    warnings += doubts.about_tariffs(data, tariffs, tariff)
    return replace(data, warnings=tuple(dict.fromkeys([*feed.warnings, *warnings])))


def read_again(data: Timetable, **changes: object) -> Timetable:
    """The same feed under other options."""
    options = options_of({**data.options, **changes}, data.options["suffix"], data.options["path"])
    return replace(read(data.feed.source, options), path=data.path, sha256=data.sha256)


def _measure(options: Options, tariff: Published | None) -> _Measure:
    weight = options["weight"]
    if weight is None:
        return _MINUTES if tariff is None else _MEASURES[tariff.measure]
    word = str(weight).lower()
    if word not in _MEASURES:
        raise OptionError(f"{flag(options, 'weight')} is {weight!r}, but a feed gives minutes or km")
    return _MEASURES[word]


def _joining_metres(options: Options) -> float | None:
    """The distance within which namesakes are joined, or None if the user has not said."""
    given = options["join_stops"]
    if given is None:
        return None
    if isinstance(given, bool):
        return NEAR if given else 0
    return float(min(non_negative(given, "the distance for joining stops"), _FARTHEST))


def _recipe(options: Options, tariff: Published | None, measure: _Measure) -> Recipe:
    """What the user has said, or else what the feed's tariff was made with."""
    published = Recipe() if tariff is None else tariff.key.recipe
    link_stops = published.link_stops if options["link_stops"] is None else linking_metres(options["link_stops"])
    shape_measure = shape_measure_of(options["shape_measure"])
    if measure is _KM:
        return Recipe(link_stops=link_stops, shape_measure=shape_measure or published.shape_measure)
    if shape_measure is not None:
        raise OptionError(f"{flag(options, 'shape_measure')} is for lengths, so give {flag(options, 'weight')} km too")
    return Recipe(link_stops=link_stops)


def _network(service: _Service, options: Options) -> _Network:
    directed = options["directed"]
    stations = len(service.stations.ids)
    moves = _rides(service)
    if options["transfers"]:
        moves = moves.followed_by(_walks(service, served=np.union1d(moves.tails, moves.heads)))

    changes: list[Change] = []
    linked: list[Change] = []
    if metres := service.recipe.link_stops:
        is_timed = service.measure is _MINUTES
        changes, *kinds = changes_in(service.feed, service.stations, service.stop_times, moves, metres, timed=is_timed)
        added = linking(moves, kinds, stations, directed=directed)
        linked = list(zip(added.tails.tolist(), added.heads.tolist(), strict=True))
        moves = moves.followed_by(added)

    links = pool(moves if directed else moves.without_direction(), stations)
    limits.check_edges(len(links.tails))
    expresses: Expresses = {}
    if service.measure is _KM:
        links, expresses = even_out_expresses(links, directed=directed)
    return _Network(links, expresses, changes, linked)


def _rides(service: _Service) -> Moves:
    runs = service.stop_times.runs
    count = len(runs.starts)
    if service.measure is _KM and count:
        measure = service.recipe.shape_measure or None
        lengths, basis = measure_runs(service.feed, service.stop_times, service.trips, service.stops.positions, measure)
    else:
        lengths = runs.seconds
        basis = np.full(count, Basis.STATED, np.int64)
    return Moves(runs.tails, runs.heads, lengths, basis, on_foot=np.zeros(count, bool))


def _walks(service: _Service, served: Ints) -> Moves:
    feed = service.feed
    is_timed = service.measure is _MINUTES
    with feed.table("transfers.txt") as table:
        walks = walks_in(table, service.stations.number_of, served, feed.warnings, need_time=is_timed)
    lengths = walks.seconds if is_timed else measure_walks(walks, service.stations.ids, service.stops.positions)
    basis = np.full(len(lengths), Basis.STRAIGHT, np.int64)
    return Moves(walks.tails, walks.heads, lengths, basis, on_foot=np.ones(len(lengths), bool))


def _timetable(service: _Service, network: _Network, options: Options) -> Timetable:
    """Only the stations that the links serve become vertices."""
    links = network.links
    stations = service.stations
    served = np.union1d(links.tails, links.heads)
    vertex_of_station = {station: vertex for vertex, station in enumerate(served.tolist())}
    vertex_of = {
        stop: vertex_of_station[station] for stop, station in stations.number_of.items() if station in vertex_of_station
    }
    names = [stations.ids[station] for station in served.tolist()]
    labels = service.stops.station_names

    edges = len(links.tails)
    link_of_run = links.of_move[: len(service.stop_times.runs.starts)]
    served_by = _served_by(service, link_of_run, edges)
    trip_counts = np.bincount(link_of_run, minlength=edges).tolist()
    records: list[Mapping[str, object]] = [{"trips": count} for count in trip_counts]
    if service.trips:
        records = [_with_routes(count, routes) for count, routes in zip(trip_counts, served_by, strict=True)]

    def between_vertices(changes: Sequence[Change]) -> list[Change]:
        return [(vertex_of_station[tail], vertex_of_station[head]) for tail, head in changes]

    return Timetable(
        names=names,
        tails=np.searchsorted(served, links.tails).astype(np.int64),
        heads=np.searchsorted(served, links.heads).astype(np.int64),
        weights=Rationals(links.doubled_lengths, np.full(edges, 2 * service.measure.parts, np.int64)),
        directed=options["directed"],
        positions={name: stations.positions[name] for name in names if name in stations.positions},
        crs=WGS84,
        labels={name: labels[name] for name in names if name in labels},
        columns={"weight": service.measure.column},
        format="gtfs",
        joined_by_name=False,
        records=records,
        feed=service.feed,
        stops=service.stops,
        vertex_of=vertex_of,
        short_measure=service.measure.name,
        routes=service.routes,
        served_by=served_by,
        on_foot=links.on_foot,
        expresses=network.expresses,
        changes=between_vertices(network.changes),
        linking=between_vertices(network.linking),
        recipe=service.recipe,
        joined=[station for station in stations.joined if station in vertex_of],
        published=None,
        options=options,
    )


def _served_by(service: _Service, link_of_run: Ints, links: int) -> list[list[FeedRoute]]:
    """For each link, the routes that run on it: first those of routes.txt, and then those that only trips name."""
    trips = service.trips
    routes = list(dict.fromkeys([*service.routes, *(trip.route for trip in trips.values())]))
    number_of = {route.id: number for number, route in enumerate(routes)}
    route_of_trip = [number_of[trips[name].route.id] if name in trips else -1 for name in service.stop_times.trip_ids]
    route_of_run = np.array(route_of_trip, np.int64)[service.stop_times.runs.trip]

    served_by: list[list[FeedRoute]] = [[] for _ in range(links)]
    pairs = link_of_run * len(routes) + route_of_run
    for pair in np.unique(pairs[route_of_run >= 0]).tolist():
        link, route = divmod(pair, len(routes))
        served_by[link].append(routes[route])
    return served_by


def _with_routes(trips: int, routes: Sequence[FeedRoute]) -> dict[str, object]:
    """An edge's record. With its routes and colours, a table that is saved from the feed is drawn as the feed is."""
    colour_of = {route.name: f"#{route.colour.lstrip('#')}" if route.colour else "" for route in routes}
    return {
        "trips": trips,
        "route": SEPARATOR.join(colour_of) if trips else WALK,
        "colour": SEPARATOR.join(colour_of.values()) if any(colour_of.values()) else None,
    }


def _with_tariff(data: Timetable, tariff: Published) -> Timetable:
    """Give each edge an integer: the count that the feed's fares have between its ends, or None if they have none."""
    area_of = {data.vertex_of.get(stop): area for stop, area in tariff.stop_areas}
    records = []
    for record, tail, head in zip(data.records, data.tails.tolist(), data.heads.tolist(), strict=True):
        areas = (area_of.get(tail, ""), area_of.get(head, ""))
        records.append({**record, ROUNDED: tariff.counts.get(areas)})
    return replace(data, records=records, published=tariff)
