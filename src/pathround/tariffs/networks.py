"""The routes that a tariff is for, and their networks. `draft.py` settles both before the search.

In GTFS, a network is a named set of routes. A fare rule holds for one network, and legs are joined into one fare only
within a network. A feed gives a route's network either in routes.txt or in route_networks.txt, but never in both.
"""

from collections.abc import Collection

from pathround.formats.gtfs.routes import networks_in, routes_in
from pathround.formats.gtfs.timetable import Timetable
from pathround.model.errors import InputError
from pathround.model.notes import Note
from pathround.model.numbers import counted
from pathround.tariffs.tables import Row, Tables

_NEW_NETWORK = "distance_fares"
"""The id of a network that is made for the tariff. It gets a number if the feed has it already."""


def priced_routes(data: Timetable) -> list[str]:
    """The ids of the routes that get the tariff, in the feed's order."""
    listed = routes_in(data.feed)
    running = {route.id for routes in data.served_by for route in routes}
    if running.isdisjoint(listed):
        raise InputError("no trip in trips.txt runs on a route of routes.txt, so fares would apply to nothing")
    priced = running | {route.id for route in data.routes}
    return [route for route in listed if route in priced]


class Networks:
    """The networks of the priced `routes`.

    They are the feed's own where those suit the tariff. Otherwise the routes move to a new one, which changes `tables`.
    """

    def __init__(self, tables: Tables, data: Timetable, routes: Collection[str], *, is_replacing: bool) -> None:
        network_of = networks_in(data.feed)
        of_priced = [network_of[route] for route in routes]
        of_others = [network for route, network in network_of.items() if route not in routes]
        with data.feed.table("routes.txt") as table:
            self._is_in_routes = "network_id" in table.header
        self._file = "routes.txt" if self._is_in_routes else "route_networks.txt"

        self.ids = sorted(set(of_priced) - {""})
        """The networks within which legs are joined."""
        self.matched = self.ids
        """What the leg rules name. An empty id matches every route."""
        self.needs_listing = False
        """Whether the network is new, and has yet to be added to networks.txt and route_networks.txt."""
        self.notes: list[str] = []

        are_apart = all(of_priced) and set(of_priced).isdisjoint(of_others)
        if self._is_in_routes:  # That file is rewritten only where other routes' fares are at stake.
            must_move = not are_apart and bool(tables["fare_leg_rules.txt"].rows)
        else:
            must_move = is_replacing or not are_apart
        if must_move:
            self._move_to_new_network(tables, routes, of_others)
        else:
            self._keep_networks(of_priced, of_others)

    def _move_to_new_network(self, tables: Tables, routes: Collection[str], of_others: list[str]) -> None:
        emptied = set(self.ids) - set(of_others)

        def joins_emptied(row: Row) -> bool:
            return row.get("from_network_id") in emptied or row.get("to_network_id") in emptied

        old_memberships = tables["route_networks.txt"].drop(lambda row: row.get("route_id") in routes)
        tables["networks.txt"].drop(lambda row: row.get("network_id") in emptied)
        tables["fare_leg_join_rules.txt"].drop(joins_emptied)

        network = _unused_id(taken={*of_others, *tables["networks.txt"].values("network_id")})
        if self._is_in_routes:
            for row in tables["routes.txt"].rows:
                if row["route_id"] in routes:
                    tables["routes.txt"].put(row, "network_id", network)
        if (self._is_in_routes or old_memberships) and self.ids != [network]:
            self.notes.append(
                Note(
                    "routes-moved",
                    f"In {self._file}, {counted(len(routes), 'route')} moved to the network {network}, so that the "
                    "tariff holds for no other.",
                )
            )
        self.ids = [network]
        self.matched = [network]
        self.needs_listing = not self._is_in_routes

    def _keep_networks(self, of_priced: list[str], of_others: list[str]) -> None:
        """Note where the networks, as they are, make planners charge something else than the tariff means."""
        without_network = of_priced.count("")
        has_several = len(self.ids) > 1
        if without_network:
            self.notes.append(
                Note(
                    "legs-not-joined",
                    f"In {self._file}, {counted(without_network, 'route has', 'routes have')} an empty network_id, so "
                    "planners will charge two tickets for a change to or from there. Give all routes one network_id, "
                    "or drop the column.",
                )
            )
        elif has_several:
            self.notes.append(
                Note(
                    "legs-not-joined",
                    f"The routes are in {len(self.ids)} networks in {self._file}, and GTFS joins legs only within one, "
                    "so planners will charge two tickets for a change between them. Give all routes one network_id.",
                )
            )

        if without_network or (has_several and not of_others):
            self.matched = [""]
            also_matched = len(of_others)
        else:
            also_matched = sum(network in self.ids for network in of_others)
        if also_matched:
            self.notes.append(
                Note(
                    "fares-match-others",
                    f"The fares also match {counted(also_matched, 'route')} of other types between these stops, as "
                    f"network_id in {self._file} does not tell them apart.",
                )
            )


def _unused_id(taken: Collection[str]) -> str:
    network = _NEW_NETWORK
    number = 1
    while network in taken:
        number += 1
        network = f"{_NEW_NETWORK}_{number}"
    return network
