"""A feed's routes, with their names, colours, types and networks, and the trips that run on them.

The reader chooses routes here, and `tariffs/` finds out which routes a fare is for.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from pathround.formats.gtfs.feed import Feed
from pathround.formats.gtfs.fields import texts_in
from pathround.model.errors import InputError, OptionError
from pathround.model.notes import Note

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


def routes_and_trips(feed: Feed, route_types: Iterable[str | int] | None) -> tuple[list[FeedRoute], dict[str, Trip]]:
    """The routes of these types, or all if none are given, and their trips.

    A timetable is a network without them, so a fault in their files is an error only where routes are to be chosen.
    """
    if route_types is not None:
        chosen = _of_types(routes_in(feed), route_types)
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
