"""A tariff as the files of GTFS Fares v2. `Tariff.save` zips them.

Each area lists its stops, each count is a product, and a leg rule gives the product for each pair of areas. Join rules
make one ticket of a journey with changes. `formats/gtfs/published.py` reads all that back.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pathround.formats.gtfs.published import CATEGORY_COLUMNS, JOIN_COLUMNS, priority_of, product_name
from pathround.formats.gtfs.timetable import Timetable
from pathround.tariffs.catalogue import Catalogue
from pathround.tariffs.draft import Draft
from pathround.tariffs.tables import Tables
from pathround.transit.complexes import complexes


class _Addition(NamedTuple):
    """The rows that the tariff adds to one file."""

    file: str
    header: Sequence[str]
    rows: Iterable[Sequence[object]]


def feed_files(draft: Draft, catalogue: Catalogue) -> dict[str, bytes]:
    """All files of the feed, with the tariff added to what remains of its own fares."""
    data = draft.data
    tables = draft.tables
    network = draft.network.id
    stops = [stop for stop in data.stops.boarded if stop in data.vertex_of]
    members = [(catalogue.area_ids[catalogue.of_vertex[data.vertex_of[stop]]], stop) for stop in stops]

    additions = [
        _Addition("areas.txt", ["area_id", "area_name"], _named_areas(data, catalogue)),
        _Addition("stop_areas.txt", ["area_id", "stop_id"], _inherited_areas(data, tables, stops) + members),
        _products(draft, catalogue),
        _leg_rules(draft, catalogue),
        _join_rules(data, stops, network),
    ]
    if new := draft.categories.new:
        rows = [(category.id, category.name, int(category.is_default)) for category in new]
        additions.append(_Addition("rider_categories.txt", CATEGORY_COLUMNS, rows))
    if draft.network.needs_listing:
        additions += [
            _Addition("networks.txt", ["network_id", "network_name"], [(network, "Distance fares")]),
            _Addition(
                "route_networks.txt", ["network_id", "route_id"], [(network, route) for route in draft.priced.ids]
            ),
        ]
    written = {file: tables[file].text(header, rows) for file, header, rows in additions}
    if draft.fares_v1 is not None:
        written |= draft.fares_v1.files(catalogue, draft.prices.money)
    return tables.files(written)


def _named_areas(data: Timetable, catalogue: Catalogue) -> Iterator[tuple[str, str]]:
    """Each is named after its busiest station. With a word in front, no spreadsheet takes a name for a formula."""
    trips = np.array([record["trips"] for record in data.records], np.int64)
    calls = np.bincount(np.append(data.tails, data.heads), np.append(trips, trips), len(data.names))
    busiest_last = np.argsort(calls, kind="stable").tolist()
    busiest_in = {int(catalogue.of_vertex[vertex]): data.names[vertex] for vertex in busiest_last}
    for area, station in sorted(busiest_in.items()):
        name = f"Zone {catalogue.zone_numbers[area]}: {data.labels.get(station, station)}"
        yield catalogue.area_ids[area], " ".join(name.split())


def _inherited_areas(data: Timetable, tables: Tables, stops: Sequence[str]) -> list[tuple[str, str]]:
    """A platform that gets an area of its own does not inherit those of its station, so they are spelt out."""
    areas_of: dict[str, list[str]] = {}
    for row in tables["stop_areas.txt"].rows:
        areas_of.setdefault(row.get("stop_id", ""), []).append(row.get("area_id", ""))
    heirs = [stop for stop in stops if stop not in areas_of]
    return [(area, stop) for stop in heirs for area in areas_of.get(data.stops.station_of[stop], ())]


def _products(draft: Draft, catalogue: Catalogue) -> _Addition:
    """A product has a row for each rider category."""
    money = draft.prices.money
    header = ["fare_product_id", "fare_product_name", "amount", "currency"]
    if draft.prices.concessions:
        header.append("rider_category_id")
    rows = []
    for offer in catalogue.offers():
        for category, rider in draft.categories.rider_of.items():
            coins = offer.coins[rider]
            name = product_name(offer.boundaries, money.words(coins), has_surcharge=offer.has_surcharge)
            rows.append((offer.id, name, money.amount(coins), money.code, category))
    return _Addition("fare_products.txt", header, rows)


def _leg_rules(draft: Draft, catalogue: Catalogue) -> _Addition:
    """If the feed ranks its rules, the new ones come above all others."""
    same_in_all: dict[str, object] = {}
    existing = draft.tables["fare_leg_rules.txt"]
    if existing.rows and "rule_priority" in existing.header:
        same_in_all["rule_priority"] = max(map(priority_of, existing.values("rule_priority")), default=0) + 1
    if draft.leg_group:
        same_in_all["leg_group_id"] = draft.leg_group

    ids = catalogue.area_ids
    header = ["network_id", "from_area_id", "to_area_id", "fare_product_id", *same_in_all]
    rows = (
        (draft.network.id, ids[start], ids[end], product, *same_in_all.values())
        for start, end, product in catalogue.trips()
    )
    return _Addition("fare_leg_rules.txt", header, rows)


def _join_rules(data: Timetable, stops: Sequence[str], network: str) -> _Addition:
    """The rule without stops is for changes within a station. Each other change needs a rule of its own."""
    changes = [("", ""), *sorted(_changes_between_stations(data, stops))]
    return _Addition("fare_leg_join_rules.txt", JOIN_COLUMNS, [(network, network, *change) for change in changes])


def _changes_between_stations(data: Timetable, stops: Sequence[str]) -> set[tuple[str, str]]:
    """The changes that a planner would not take to be within one station: in a complex, on foot or in seat."""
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

    walks = zip(data.tails[data.on_foot].tolist(), data.heads[data.on_foot].tolist(), strict=True)
    for tail, head in (*walks, *data.changes):
        changes.update(itertools.product(ids_of_vertex[tail], ids_of_vertex[head]))
        if not data.directed:
            changes.update(itertools.product(ids_of_vertex[head], ids_of_vertex[tail]))
    return changes
