"""A feed's routes, with their names, colours, types and networks, and the trips that run on them.

The reader chooses routes here, and `tariffs/` finds out which routes a fare is for.
"""

import csv
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from pathround.formats.common.options import Options, flag
from pathround.formats.common.text import listed, quoted
from pathround.formats.gtfs.feed import Feed
from pathround.formats.gtfs.fields import optional_rows, texts_in
from pathround.model.errors import InputError, OptionError
from pathround.model.notes import Note

ROUTE_OPTIONS = ("route_types", "agencies", "routes")
"""The options that choose routes."""
_TYPES = {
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
"""For each name, the code of the basic type, and then those of the extended types that refine it."""
_OPTIONAL_COLUMNS = ("route_short_name", "route_long_name", "route_color", "route_type", "agency_id", "network_id")
"""Those of routes.txt, in the order of `FeedRoute`'s fields."""
_MOST_TYPES_NAMED = 30
"""A message names at most so many of the feed's types."""


class FeedRoute(NamedTuple):
    """A row of routes.txt. Each field is as the feed has it, and perhaps empty."""

    id: str
    short_name: str = ""
    long_name: str = ""
    colour: str = ""
    type: str = ""
    agency: str = ""
    network: str = ""

    @property
    def name(self) -> str:
        return self.short_name or self.long_name or self.id


class Trip(NamedTuple):
    """A row of trips.txt."""

    route: FeedRoute
    shape: str
    """The id of its shape, which may be empty."""


def routes_in(feed: Feed) -> dict[str, FeedRoute]:
    """The routes by their ids."""
    with feed.table("routes.txt") as table:
        routes = [FeedRoute(*row) for row in texts_in(table, ["route_id"], _OPTIONAL_COLUMNS)]
    return {route.id: route for route in routes}


def networks_in(feed: Feed) -> dict[str, str]:
    """The network of each route, from either of the two places that GTFS has for it. It is empty if there is none."""
    network_of = {route.id: route.network for route in routes_in(feed).values()}
    if feed.has_rows("route_networks.txt"):
        with feed.table("route_networks.txt") as table:
            rows = texts_in(table, ["route_id", "network_id"])
            network_of |= {route: network for route, network in rows if route in network_of}
    return network_of


def trips_in(feed: Feed, routes: Mapping[str, FeedRoute]) -> dict[str, Trip]:
    """The trips by their ids. One whose route is not among `routes` gets a route that has only an id."""
    with feed.table("trips.txt") as table:
        rows = texts_in(table, ["trip_id", "route_id"], ["shape_id"])
        return {trip: Trip(routes.get(route) or FeedRoute(route), shape) for trip, route, shape in rows}


def agencies_in(feed: Feed) -> dict[str, str]:
    """The agencies' names by their ids. A feed's only agency may have an empty id."""
    return {row[0]: row[1] for row in optional_rows(feed, "agency.txt", "agency_id", "agency_name")}


def agency_of(route: FeedRoute, agencies: Collection[str]) -> str:
    """A route need not name the feed's only agency."""
    return route.agency or (next(iter(agencies)) if len(agencies) == 1 else "")


def chooses_routes(options: Mapping[str, Any]) -> bool:
    """Whether the reading options keep only some routes."""
    return any(options[name] is not None for name in ROUTE_OPTIONS)


def routes_and_trips(feed: Feed, options: Options) -> tuple[list[FeedRoute], dict[str, Trip]]:
    """The routes that the options choose, or else all, and their trips.

    A timetable is a network without them, so a fault in their files is an error only where routes are to be chosen.
    """
    if chooses_routes(options):
        chosen = _chosen(feed, options)
        chosen_trips = {name: trip for name, trip in trips_in(feed, chosen).items() if trip.route.id in chosen}
        return list(chosen.values()), chosen_trips

    routes: dict[str, FeedRoute] = {}
    trips: dict[str, Trip] = {}
    try:
        if feed.has_rows("routes.txt"):
            routes = routes_in(feed)
    except InputError as error:
        feed.warnings.append(
            Note("routes-unread", f"Went on without the routes' names and colours, because of {error}.")
        )
    try:
        if feed.has_rows("trips.txt"):
            trips = trips_in(feed, routes)
    except InputError as error:
        feed.warnings.append(Note("routes-unread", f"Went on without routes and shapes, because of {error}."))
    return list(routes.values()), trips


def _chosen(feed: Feed, options: Options) -> dict[str, FeedRoute]:
    """The routes that meet each of the options that are given."""
    routes = routes_in(feed)
    chosen = routes
    if options["route_types"] is not None:
        chosen = _of_types(chosen, options["route_types"])
    if options["agencies"] is not None:
        agencies = {route.agency: "" for route in routes.values() if route.agency} | agencies_in(feed)
        wanted = _ids_for(options["agencies"], agencies, "agency")
        chosen = {name: route for name, route in chosen.items() if agency_of(route, agencies) in wanted}
    if options["routes"] is not None:
        wanted = _ids_for(options["routes"], {route.id: route.name for route in routes.values()}, "route")
        chosen = {name: route for name, route in chosen.items() if name in wanted}
    if not chosen:
        given = " and ".join(flag(options, name) for name in ROUTE_OPTIONS if options.get(name) is not None)
        raise InputError(f"no route is left by {given}")
    return chosen


def _ids_for(given: Iterable[object], names: Mapping[str, str], noun: str) -> set[str]:
    """`given` has ids, or else `names` in any case, in a sequence or in one text with commas."""

    def meant_by(word: str) -> set[str]:
        if word in names:
            return {word}
        return {known for known, name in names.items() if name and name.casefold() == word.casefold()}

    if isinstance(given, str):
        given = [given] if meant_by(given) else next(csv.reader([given.replace("\n", ",")], skipinitialspace=True))
    ids = set()
    for word in (str(word).strip() for word in given):
        if not meant_by(word):
            present = listed(known if name in ("", known) else f"{known} ({name})" for known, name in names.items())
            raise InputError(f"no {noun} has the id or the name {quoted(word)}; the feed has {present or 'none'}")
        ids |= meant_by(word)
    return ids


def _of_types(routes: Mapping[str, FeedRoute], route_types: Iterable[str | int]) -> dict[str, FeedRoute]:
    """`route_types` are names and codes, in a sequence or in one text with commas."""
    text = route_types if isinstance(route_types, str) else ",".join(map(str, route_types))
    words = text.lower().replace("metro", "subway").split(",")
    wanted = {code for word in words for code in _codes_for(word.strip())}
    chosen = {route_id: route for route_id, route in routes.items() if route.type in wanted}
    if not chosen:
        name_of = {str(code): name for name, codes in _TYPES.items() for code in codes}
        present = sorted({route.type for route in routes.values()})[:_MOST_TYPES_NAMED]
        listing = ", ".join(f"{code} ({name_of.get(code, 'other')})" for code in present)
        raise InputError(f"no route is of type {route_types}; the feed has {listing}")
    return chosen


def _codes_for(word: str) -> list[str]:
    """The name or the code of a basic type stands for its extended types too. Any other code stands for itself."""
    for name, codes in _TYPES.items():
        if word in (name, str(codes[0])):
            return [str(code) for code in codes]
    if not word.isdigit():
        raise OptionError(f"{word!r} is not a route type; use a number or one of {', '.join(_TYPES)}")
    return [word]
