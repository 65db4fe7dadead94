"""A tariff as the files of GTFS Fares v2."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import permutations, product

import numpy as np

from pathround.api.distance_table import NO_ROUTE
from pathround.formats.transit.published import product_id
from pathround.formats.transit.routes import routes_in
from pathround.formats.transit.timetable import Timetable, complexes
from pathround.model.errors import InputError
from pathround.model.numbers import counted
from pathround.report.text import as_typed
from pathround.tariffs.areas import Areas
from pathround.tariffs.prices import Prices

VERSION_1 = ("fare_attributes.txt", "fare_rules.txt")
VERSION_2 = tuple(
    f"{name}.txt"
    for name in (
        *("areas", "stop_areas", "networks", "route_networks", "timeframes", "rider_categories", "fare_media"),
        *("fare_products", "fare_leg_rules", "fare_leg_join_rules", "fare_transfer_rules"),
    )
)
_NETWORK = "distance_fares"


class Networks:
    """The networks of routes that the tariff is for. Legs are joined into one fare only within a network."""

    def __init__(self, data: Timetable) -> None:
        every = routes_in(data.feed)
        used = {route.id for routes in data.served_by for route in routes}
        kept = used | {route.id for route in data.routes}
        self.routes = [route for route in every.values() if route.id in kept]
        if not used & every.keys():
            raise InputError("no trip in trips.txt runs on a route of routes.txt, so fares would apply to nothing")
        with data.feed.table("routes.txt") as table:
            self.are_own = "network_id" not in table.header
            """Where routes.txt has that column, GTFS forbids the two files that would make a network."""
        self.ids = [_NETWORK] if self.are_own else sorted({route.network for route in self.routes} - {""})
        self.matched = self.ids
        """What the rules name. An empty id matches every route."""
        self.notes: list[str] = []
        if self.are_own:
            return
        others = [route for route in every.values() if route.id not in kept]
        blank = sum(not route.network for route in self.routes)
        if blank or (len(self.ids) > 1 and not others):
            self.matched = [""]
        if blank:
            self.notes.append(
                f"In routes.txt, {counted(blank, 'route has', 'routes have')} an empty network_id, so planners will "
                "charge two tickets for a change to or from there. Give all routes one network_id, or drop the column."
            )
        elif len(self.ids) > 1:
            self.notes.append(
                f"The routes are in {len(self.ids)} networks in routes.txt, and GTFS joins legs only within one, so "
                "planners will charge two tickets for a change between them. Give all routes one network_id."
            )
        if also := sum(self.matched == [""] or route.network in self.ids for route in others):
            self.notes.append(
                f"The fares also match {counted(also, 'route')} of other types between these stops, as network_id in "
                "routes.txt does not tell them apart."
            )


def fare_files(data: Timetable, networks: Networks, areas: Areas, prices: Prices, unit: Fraction) -> dict[str, bytes]:
    measure, money = data.short_measure, prices.money
    ids = [f"zone_{area + 1}" for area in range(len(areas.counts))]
    products = [product_id(count, as_typed(unit), measure) for count in range(int(areas.counts.max()) + 1)]
    stops = [stop for stop in data.stops.boarded if stop in data.vertex_of]
    files = {
        "areas.txt": _table("area_id,area_name", zip(ids, _area_names(data, areas), strict=True)),
        "stop_areas.txt": _table("area_id,stop_id", ((ids[areas.of_vertex[data.vertex_of[s]]], s) for s in stops)),
        "fare_products.txt": _table(
            "fare_product_id,fare_product_name,amount,currency",
            (
                (name, _product_name(count), money.amount(prices[count]), money.code)
                for count, name in enumerate(products)
            ),
        ),
        "fare_leg_rules.txt": _table(
            "network_id,from_area_id,to_area_id,fare_product_id",
            (
                (network, ids[start], ids[end], products[count])
                for network, (start, row) in product(networks.matched, enumerate(areas.counts))
                for end, count in enumerate(row.tolist())
                if count != NO_ROUTE
            ),
        ),
    }
    if networks.ids:
        changes = [("", ""), *sorted(set(_changes(data, stops)))]
        files["fare_leg_join_rules.txt"] = _table(
            "from_network_id,to_network_id,from_stop_id,to_stop_id",
            ((network, network, *change) for network in networks.ids for change in changes),
        )
    if networks.are_own:
        files["networks.txt"] = _table("network_id,network_name", [(_NETWORK, "Distance fares")])
        files["route_networks.txt"] = _table("network_id,route_id", ((_NETWORK, own.id) for own in networks.routes))
    return files


def _product_name(count: int) -> str:
    return f"Across {counted(count, 'zone boundary', 'zone boundaries')}" if count else "Within one zone"


def _area_names(data: Timetable, areas: Areas) -> Iterator[str]:
    """Each is named after its busiest station. With a word in front, no spreadsheet takes a name for a formula."""
    trips = np.array([record["trips"] for record in data.records], np.int64)
    calls = np.bincount(np.append(data.tails, data.heads), np.append(trips, trips), len(data.names))
    busiest = {int(areas.of_vertex[vertex]): data.names[vertex] for vertex in np.argsort(calls, kind="stable").tolist()}
    for area, name in sorted(busiest.items()):
        yield " ".join(f"Zone {area + 1}: {data.labels.get(name, name)}".split())


def _changes(data: Timetable, stops: Sequence[str]) -> Iterator[tuple[str, str]]:
    """The changes that a planner would not take to be within one station: each needs a rule of its own."""
    rows = set(stops)
    places: list[list[str]] = [[] for _ in data.names]
    for stop in stops:
        if (station := data.stops.station_of[stop]) == stop or station not in rows:
            places[data.vertex_of[stop]].append(stop)
    group = complexes(data, data.on_foot).tolist()
    whole: dict[int, list[str]] = {first: [] for first in group}
    for first, own in zip(group, places, strict=True):
        whole[first] += own
    for own in whole.values():
        yield from permutations(own, 2)
    for tail, head in zip(data.tails[data.on_foot].tolist(), data.heads[data.on_foot].tolist(), strict=True):
        yield from product(places[tail], places[head])
        if not data.directed:
            yield from product(places[head], places[tail])


def _table(header: str, rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    text.write(f"{header}\n")
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()
