"""A tariff as the files of GTFS Fares v2. `Tariff.save` zips them.

Each area lists its stops, each count is a product, and a leg rule gives the product for each pair of areas. Join rules
make one ticket of a journey with changes. `formats/gtfs/published.py` reads all that back.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pathround.formats.gtfs.published import JOIN_COLUMNS, Recipe, TariffKey, priority_of, product_id, product_name
from pathround.formats.gtfs.timetable import Timetable
from pathround.model.terms import NO_ROUTE
from pathround.report.text import as_typed
from pathround.tariffs.areas import Areas
from pathround.tariffs.draft import Draft
from pathround.tariffs.prices import Prices
from pathround.tariffs.tables import Tables
from pathround.transit.complexes import complexes


class _Addition(NamedTuple):
    """The rows that the tariff adds to one file."""

    file: str
    header: Sequence[str]
    rows: Iterable[Sequence[object]]


class _Ids(NamedTuple):
    """The ids of what the tariff adds."""

    areas: list[str]
    products: list[str]
    """By count."""


def feed_files(draft: Draft, areas: Areas, unit: Fraction) -> dict[str, bytes]:
    """All files of the feed, with the tariff added to what remains of its own fares."""
    data = draft.data
    tables = draft.tables
    networks = draft.networks
    ids = _new_ids(tables, areas, as_typed(unit), data.short_measure)
    stops = [stop for stop in data.stops.boarded if stop in data.vertex_of]
    members = [(ids.areas[areas.of_vertex[data.vertex_of[stop]]], stop) for stop in stops]

    additions = [
        _Addition("areas.txt", ["area_id", "area_name"], zip(ids.areas, _area_names(data, areas), strict=True)),
        _Addition("stop_areas.txt", ["area_id", "stop_id"], _inherited_areas(data, tables, stops) + members),
        _products(ids, draft.prices),
        _leg_rules(tables, areas, ids, networks.matched),
    ]
    if networks.ids:
        additions.append(_join_rules(data, tables, stops, networks.ids))
    if networks.needs_listing:
        network = networks.ids[0]
        additions += [
            _Addition("networks.txt", ["network_id", "network_name"], [(network, "Distance fares")]),
            _Addition("route_networks.txt", ["network_id", "route_id"], [(network, route) for route in draft.routes]),
        ]
    return tables.files({file: tables[file].text(header, rows) for file, header, rows in additions})


def _new_ids(tables: Tables, areas: Areas, unit: str, measure: str) -> _Ids:
    """All get a suffix if the feed has any of them already."""
    taken = tables["areas.txt"].values("area_id") | tables["fare_products.txt"].values("fare_product_id")
    greatest_count = int(areas.counts.max())
    for number in itertools.count(1):
        suffix = f"_{number}" if number > 1 else ""
        area_ids = [f"zone_{area}{suffix}" for area in areas.numbers.tolist()]
        product_ids = [
            product_id(TariffKey(unit, measure, Recipe(), suffix), count, 0) for count in range(greatest_count + 1)
        ]
        if taken.isdisjoint(area_ids + product_ids):
            break
    return _Ids(area_ids, product_ids)


def _area_names(data: Timetable, areas: Areas) -> Iterator[str]:
    """Each is named after its busiest station. With a word in front, no spreadsheet takes a name for a formula."""
    trips = np.array([record["trips"] for record in data.records], np.int64)
    calls = np.bincount(np.append(data.tails, data.heads), np.append(trips, trips), len(data.names))
    busiest_last = np.argsort(calls, kind="stable").tolist()
    busiest_in = {int(areas.of_vertex[vertex]): data.names[vertex] for vertex in busiest_last}
    for area, station in sorted(busiest_in.items()):
        name = f"Zone {areas.numbers[area]}: {data.labels.get(station, station)}"
        yield " ".join(name.split())


def _inherited_areas(data: Timetable, tables: Tables, stops: Sequence[str]) -> list[tuple[str, str]]:
    """A platform that gets an area of its own does not inherit those of its station, so they are spelt out."""
    areas_of: dict[str, list[str]] = {}
    for row in tables["stop_areas.txt"].rows:
        areas_of.setdefault(row.get("stop_id", ""), []).append(row.get("area_id", ""))
    heirs = [stop for stop in stops if stop not in areas_of]
    return [(area, stop) for stop in heirs for area in areas_of.get(data.stops.station_of[stop], ())]


def _products(ids: _Ids, prices: Prices) -> _Addition:
    money = prices.money
    rows = []
    for count, product in enumerate(ids.products):
        coins = prices[count]
        rows.append(
            (product, product_name(count, money.words(coins), has_surcharge=False), money.amount(coins), money.code)
        )
    return _Addition("fare_products.txt", ["fare_product_id", "fare_product_name", "amount", "currency"], rows)


def _leg_rules(tables: Tables, areas: Areas, ids: _Ids, networks: Sequence[str]) -> _Addition:
    """If the feed ranks its rules, the new ones come above all others."""
    header = ["network_id", "from_area_id", "to_area_id", "fare_product_id"]
    priority_cells = []
    existing = tables["fare_leg_rules.txt"]
    if "rule_priority" in existing.header:
        header.append("rule_priority")
        highest = max(map(priority_of, existing.values("rule_priority")), default=0)
        priority_cells.append(highest + 1)

    def rows() -> Iterator[Sequence[object]]:
        for network in networks:
            for start, counts in zip(ids.areas, areas.counts, strict=True):
                for end, count in zip(ids.areas, counts.tolist(), strict=True):
                    if count != NO_ROUTE:
                        yield network, start, end, ids.products[count], *priority_cells

    return _Addition("fare_leg_rules.txt", header, rows())


def _join_rules(data: Timetable, tables: Tables, stops: Sequence[str], networks: Sequence[str]) -> _Addition:
    """The rule without stops is for changes within a station. Each other change needs a rule of its own."""
    changes = [("", ""), *sorted(_changes_between_stations(data, stops))]
    existing = tables["fare_leg_join_rules.txt"].rows
    known = {tuple(row.get(column, "") for column in JOIN_COLUMNS) for row in existing}
    joins = [(network, network, *change) for network in networks for change in changes]
    return _Addition("fare_leg_join_rules.txt", JOIN_COLUMNS, [join for join in joins if join not in known])


def _changes_between_stations(data: Timetable, stops: Sequence[str]) -> set[tuple[str, str]]:
    """The changes that a planner would not take to be within one station: in a complex, or over a walk."""
    # A rule names a station where that has a row, and otherwise each of its stops.
    with_row = set(stops)
    ids_of_vertex: list[list[str]] = [[] for _ in data.names]
    for stop in stops:
        station = data.stops.station_of[stop]
        if station == stop or station not in with_row:
            ids_of_vertex[data.vertex_of[stop]].append(stop)

    ids_of_complex: dict[int, list[str]] = defaultdict(list)
    for first_vertex, ids in zip(complexes(data, data.on_foot).tolist(), ids_of_vertex, strict=True):
        ids_of_complex[first_vertex] += ids
    changes = {change for ids in ids_of_complex.values() for change in itertools.permutations(ids, 2)}

    for walk in np.flatnonzero(data.on_foot).tolist():
        tail, head = data.tails[walk], data.heads[walk]
        changes.update(itertools.product(ids_of_vertex[tail], ids_of_vertex[head]))
        if not data.directed:
            changes.update(itertools.product(ids_of_vertex[head], ids_of_vertex[tail]))
    return changes
