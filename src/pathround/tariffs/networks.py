"""The routes that a tariff is for, and their network. `draft.py` settles both before the search.

In GTFS, a network is a named set of routes. A fare rule holds for one network, and legs are joined into one fare only
within a network. So a tariff needs a network that holds its routes and no others. A feed gives a route's network
either in routes.txt or in route_networks.txt, but never in both.
"""

from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

from pathround.formats.gtfs.fields import texts_in
from pathround.formats.gtfs.routes import agencies_in, agency_of, networks_in, routes_in
from pathround.formats.gtfs.timetable import Timetable
from pathround.model.errors import InputError
from pathround.model.notes import Note
from pathround.model.numbers import counted
from pathround.tariffs.tables import Tables

_NEW_NETWORK = "distance_fares"
"""The id of a network that is made for the tariff. It gets a number if the feed has it already."""


class RouteGroup:
    """The routes that are priced, or the others."""

    def __init__(self, data: Timetable, ids: Collection[str]) -> None:
        self._data = data
        routes = routes_in(data.feed)
        agencies = agencies_in(data.feed)
        self.agency_of = {route: agency_of(routes[route], agencies) for route in routes if route in ids}
        """It has the routes in the feed's order, and so do the next two."""
        self.network_of = {route: network for route, network in networks_in(data.feed).items() if route in ids}
        self.ids = list(self.agency_of)

    @cached_property
    def stops(self) -> set[str]:
        """Those at which the routes call."""
        if not self.ids:
            return set()
        with self._data.feed.table("trips.txt") as table:
            trips = {trip for trip, route in texts_in(table, ["trip_id", "route_id"]) if route in self.agency_of}
        with self._data.feed.table("stop_times.txt") as table:
            return {stop for trip, stop in texts_in(table, ["trip_id"], ["stop_id"]) if trip in trips}


class TariffNetwork(NamedTuple):
    """The network of the priced routes."""

    id: str
    needs_listing: bool
    """Whether it has yet to be added to networks.txt and route_networks.txt."""
    notes: list[str]


def route_groups(data: Timetable) -> tuple[RouteGroup, RouteGroup]:
    """The routes that get the tariff, and the others."""
    listed = routes_in(data.feed)
    running = {route.id for routes in data.served_by for route in routes}
    if running.isdisjoint(listed):
        raise InputError("no trip in trips.txt runs on a route of routes.txt, so fares would apply to nothing")
    priced = running | {route.id for route in data.routes}
    return RouteGroup(data, priced), RouteGroup(data, listed.keys() - priced)


def settle_network(tables: Tables, priced: RouteGroup, others: RouteGroup) -> TariffNetwork:
    """The feed's own network, if it has just the priced routes. Otherwise they move to a new one, in `tables`."""
    of_priced = set(priced.network_of.values())
    of_others = set(others.network_of.values())
    emptied = of_priced - of_others - {""}
    tables["fare_leg_join_rules.txt"].drop(
        lambda row: row.get("from_network_id") in emptied or row.get("to_network_id") in emptied
    )
    if len(of_priced) == 1 and emptied:
        return TariffNetwork(min(emptied), needs_listing=False, notes=[])

    tables["route_networks.txt"].drop(lambda row: row.get("route_id") in priced.network_of)
    tables["networks.txt"].drop(lambda row: row.get("network_id") in emptied)
    network = unused_id(_NEW_NETWORK, taken=of_others | tables["networks.txt"].values("network_id"))
    routes = tables["routes.txt"]
    is_in_routes = "network_id" in routes.header
    if is_in_routes:
        for row in routes.rows:
            if row["route_id"] in priced.network_of:
                routes.put(row, "network_id", network)

    notes: list[str] = []
    if is_in_routes or any(of_priced):
        notes.append(
            Note(
                "routes-moved",
                f"In {'routes.txt' if is_in_routes else 'route_networks.txt'}, {counted(len(priced.ids), 'route')} "
                f"moved to the network {network}, so that one ticket holds on these routes and on no other.",
            )
        )
    return TariffNetwork(network, needs_listing=not is_in_routes, notes=notes)


def unused_id(wanted: str, taken: Collection[str]) -> str:
    """The id that is wanted, with a number if it is taken."""
    unused = wanted
    number = 1
    while unused in taken:
        number += 1
        unused = f"{wanted}_{number}"
    return unused
