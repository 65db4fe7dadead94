"""Small feeds, and a journey planner's reading of Fares v2 and v1. They share no code with the product."""

import csv
import io
import random
import zipfile
from collections import Counter
from decimal import Decimal
from itertools import pairwise, product

import gtfs_guru
import networkx as nx

from tests.formats.support import saved, zipped

LINEAR = {"currency": "EUR", "base_fare": "1.50", "step_fare": "0.25"}


def text_of(header, rows):
    text = io.StringIO()
    csv.writer(text).writerows([header.split(), *rows])
    return text.getvalue()


def feed_files(stops, lines, walks=()):
    """`stops` has a name and km east and north by id, and `lines` lists calls, as (stop, minute), by route."""
    return {
        "agency.txt": "agency_id,agency_name,agency_url,agency_timezone\na,Town Transit,https://example.org,Etc/UTC\n",
        "calendar_dates.txt": "service_id,date,exception_type\nday,20260601,1\n",
        "stops.txt": text_of(
            "stop_id stop_name stop_lon stop_lat",
            [(stop, name, 30 + x / 111.3, 1 + y / 110.6) for stop, (name, x, y) in stops.items()],
        ),
        "routes.txt": text_of(
            "route_id agency_id route_short_name route_type",
            [(line, "a", line, 3 if line == "bus" else 1) for line in lines],
        ),
        "trips.txt": text_of("route_id service_id trip_id", [(line, "day", line) for line in lines]),
        "stop_times.txt": text_of(
            "trip_id stop_sequence stop_id arrival_time departure_time",
            [
                (line, sequence, stop, *[f"{8 + minute // 60}:{minute % 60:02}:00"] * 2)
                for line, calls in lines.items()
                for sequence, (stop, minute) in enumerate(calls)
            ],
        ),
        "transfers.txt": text_of(
            "from_stop_id to_stop_id transfer_type min_transfer_time", [(*ends, 2, 60 * time) for *ends, time in walks]
        ),
    }


def random_town(seed):
    """The files, and the edges in minutes. No two lines share a link."""
    rng = random.Random(seed)
    stops = {f"s{k}": (f"Stop {k}", rng.uniform(0, 9), rng.uniform(0, 9)) for k in range(9)}
    lines = {}
    edges = []
    for line in "pqrs":
        calls = [(rng.choice(list(stops)), 0)]
        for stop in rng.sample(list(stops), 4):
            if stop != calls[-1][0] and not any({stop, calls[-1][0]} == {u, v} for u, v, _ in edges):
                minutes = rng.randrange(1, 12)
                edges.append((calls[-1][0], stop, minutes))
                calls.append((stop, calls[-1][1] + minutes))
        if len(calls) > 1:
            lines[line] = calls
    return feed_files(stops, lines), edges


def feed_at(folder, files):
    return saved(folder, zipped(files), "feed.zip")


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rows_in(files, name):
    return list(csv.DictReader(io.StringIO(files.get(name, b"").decode("utf-8-sig"), newline="")))


def altered(folder, name, change):
    """The written feed, after `change` has been at the rows of one file."""
    files = members(folder / "out.zip")
    rows = rows_in(files, name)
    header = " ".join(rows[0])
    change(rows)
    return saved(folder, zipped(files | {name: text_of(header, (row.values() for row in rows))}), "altered.zip")


def distances(edges, directed):
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_weighted_edges_from(edges)
    rows = nx.all_pairs_dijkstra_path_length(graph)
    return {(start, end): length for start, row in rows for end, length in row.items()}


def on_integers(result):
    data = result.dataset
    ends = ([data.names[vertex] for vertex in vertices] for vertices in (data.tails, data.heads))
    return distances(zip(*ends, result.weights, strict=True), data.directed)


def new_notices(before, after):
    old, new = (
        Counter(notice.code for notice in gtfs_guru.validate(str(path), date="2026-06-01").notices)
        for path in (before, after)
    )
    return new - old


class Planner:
    def __init__(self, path):
        self.files = members(path)
        self.parent = {row["stop_id"]: row.get("parent_station") for row in self.rows("stops.txt")}
        self.network = {row["route_id"]: row.get("network_id") for row in self.rows("routes.txt")}
        self.network |= {row["route_id"]: row["network_id"] for row in self.rows("route_networks.txt")}
        self.area = self.once("stop_areas.txt", ["stop_id"], "area_id")
        self.amounts = self.once("fare_products.txt", ["fare_product_id", "rider_category_id"], "amount")
        categories = self.rows("rider_categories.txt")
        self.defaults = [row["rider_category_id"] for row in categories if row["is_default_fare_category"] == "1"]
        self.rules = self.once("fare_leg_rules.txt", ["network_id", "from_area_id", "to_area_id"], "fare_product_id")
        self.joins = {tuple(row.values()) for row in self.rows("fare_leg_join_rules.txt")}
        areas = set(self.once("areas.txt", ["area_id"], "area_name"))
        assert set(self.area.values()) == areas == {area for _, *ends in self.rules for area in ends}
        assert set(self.area) | {stop for join in self.joins for stop in join[2:] if stop} <= set(self.parent)

    def rows(self, name):
        return rows_in(self.files, name)

    def once(self, name, keys, value):
        rows = self.rows(name)
        found = {tuple(map(row.get, keys)) if len(keys) > 1 else row[keys[0]]: row[value] for row in rows}
        assert len(found) == len(rows)
        return found

    def amount(self, product, category=None):
        """A row without a category is for all riders."""
        (amount,) = (
            self.amounts[product, riders]
            for riders in (None, "", *([category] if category else self.defaults))
            if (product, riders) in self.amounts
        )
        return Decimal(amount)

    def ticket(self, route, start, end, category=None):
        ends = [self.area.get(stop) or self.area.get(self.parent[stop]) for stop in (start, end)]
        product = self.rules.get((self.network[route], *ends)) or self.rules.get(("", *ends))
        return product and self.amount(product, category)

    def is_joined(self, leg, following):
        networks = self.network[leg[0]], self.network[following[0]]
        here, there = ({stop, self.parent[stop]} & self.parent.keys() for stop in (leg[2], following[1]))
        changes = [(a, b) for a in here for b in there]
        if here & there:
            changes.append(("", ""))
        return any((*networks, *change) in self.joins for change in changes)

    def journey(self, *legs):
        """Each leg is a route, a start and an end."""
        tickets = [list(legs[0])]
        for leg, following in pairwise(legs):
            if self.is_joined(leg, following):
                tickets[-1][2] = following[2]
            else:
                tickets.append(list(following))
        return sum(self.ticket(*ticket) for ticket in tickets)


class OlderPlanner:
    """Fares v1, matched as OpenTripPlanner does: a fare's rules are pooled into its routes and its pairs of zones."""

    def __init__(self, path):
        files = members(path)
        self.zone = {row["stop_id"]: row.get("zone_id") for row in rows_in(files, "stops.txt")}
        self.agency = {row["route_id"]: row.get("agency_id") for row in rows_in(files, "routes.txt")}
        self.fares = {
            row["fare_id"]: row | {"routes": set(), "ends": set()} for row in rows_in(files, "fare_attributes.txt")
        }
        for rule in rows_in(files, "fare_rules.txt"):
            fare = self.fares[rule["fare_id"]]
            fare["routes"] |= {rule.get("route_id")} - {None, ""}
            fare["ends"] |= {(rule.get("origin_id") or "", rule.get("destination_id") or "")} - {("", "")}

    def tickets(self, routes, start, end):
        """The price of each fare that covers a journey with one leg on each of these routes."""
        ends = set(product([self.zone[start], ""], [self.zone[end], ""]))
        return [
            Decimal(fare["price"])
            for fare in self.fares.values()
            if (not fare["ends"] or ends & fare["ends"])
            and (not fare["routes"] or fare["routes"] >= set(routes))
            and (not fare.get("agency_id") or {self.agency[route] for route in routes} == {fare["agency_id"]})
            and (not fare.get("transfers") or len(routes) - 1 <= int(fare["transfers"]))
        ]
