"""What becomes of a feed's own Fares v2. The routes that get the new tariff lose theirs, and all others keep them.

`draft.py` calls this module for `--replace-fares`. It edits the feed's `Tables`.
"""

from collections.abc import Collection, Mapping

from pathround.formats.gtfs.fields import texts_in
from pathround.formats.gtfs.published import tariff_of
from pathround.formats.gtfs.routes import networks_in
from pathround.formats.gtfs.timetable import Timetable
from pathround.model.notes import Note
from pathround.model.numbers import counted
from pathround.tariffs.tables import Row, Tables

VERSION_1 = ("fare_attributes.txt", "fare_rules.txt")
"""The files of the older fares, which are left as they are."""
PRICING = ("fare_products.txt", "fare_leg_rules.txt", "fare_transfer_rules.txt")
"""A feed without these has no Fares v2, even if it has areas or networks."""
VERSION_2 = (
    "areas.txt",
    "stop_areas.txt",
    "networks.txt",
    "route_networks.txt",
    "timeframes.txt",
    "rider_categories.txt",
    "fare_media.txt",
    "fare_products.txt",
    "fare_leg_rules.txt",
    "fare_leg_join_rules.txt",
    "fare_transfer_rules.txt",
)
"""All files of Fares v2."""
_NETWORK_FILES = ("networks.txt", "route_networks.txt")
"""These stay as long as the feed has routes that are not priced."""
_AREA_COLUMNS = ("from_area_id", "to_area_id")
"""Those of a leg rule."""
_GROUP_COLUMNS = ("from_leg_group_id", "to_leg_group_id")
"""Those of a transfer rule."""
_RANK_OF_COLUMN = {"network_id": 3, "from_area_id": 1, "to_area_id": 1}
"""What each filled cell adds to a leg rule's priority. A network outranks both areas together."""


def remove_fares(tables: Tables, data: Timetable, priced: Collection[str]) -> str:
    """Remove the fares of the `priced` routes, and say what was done."""
    old_files = [name for name in VERSION_2 if data.feed.has_rows(name)]
    other_routes = {route: network for route, network in networks_in(data.feed).items() if route not in priced}
    dropped_legs = _drop_leg_rules(tables, data, other_routes) if other_routes else []
    if not other_routes or not tables["fare_leg_rules.txt"].rows:
        spared = _NETWORK_FILES if other_routes else ()
        for name in VERSION_2:
            if name not in spared:
                tables.clear(name)
        return Note("fares-replaced", f"Replaced the feed's Fares v2: {', '.join(old_files)}.")

    dropped_transfers = _drop_transfer_rules(tables)
    _drop_areas(tables, dropped_legs)
    _drop_products(tables, dropped_legs + dropped_transfers)
    _rank_leg_rules(tables)
    removed = f"{counted(len(dropped_legs), 'leg rule')} and {counted(len(dropped_transfers), 'transfer rule')}"
    kept = counted(len(tables["fare_leg_rules.txt"].rows), "leg rule")
    return Note(
        "fares-replaced",
        f"Replaced the fares of {counted(len(priced), 'route')}, which removed {removed}. "
        f"The other routes keep theirs, in {kept}.",
    )


def remove_stale_translations(tables: Tables) -> None:
    """Remove the translations of records that are gone, before new records are added that might take their ids."""
    remaining_in = {}
    for name in VERSION_2:
        table = tables[name]
        if table.is_changed:
            remaining_in[name.removesuffix(".txt")] = table.values(*table.header)

    def is_stale(row: Row) -> bool:
        remaining = remaining_in.get(row.get("table_name", ""))
        translated = row.get("record_id") or row.get("field_value")
        return remaining is not None and translated not in remaining

    if remaining_in:
        tables["translations.txt"].drop(is_stale)


def _drop_leg_rules(tables: Tables, data: Timetable, other_routes: Mapping[str, str]) -> list[Row]:
    """Drop the rules that none of the `other_routes`, each of which comes with its network, could match."""
    rules = tables["fare_leg_rules.txt"]
    networks = set(other_routes.values())
    # Without priorities, an empty network_id stands for the networks that no rule names. With them, it stands for all.
    blank_matches = "rule_priority" in rules.header or bool(networks - rules.values("network_id"))
    areas = _areas_served(tables, data, other_routes) | {""}

    def could_match(row: Row) -> bool:
        if network := row.get("network_id"):
            return network in networks
        return blank_matches and all(row.get(column, "") in areas for column in _AREA_COLUMNS)

    return rules.drop(lambda row: not could_match(row))


def _areas_served(tables: Tables, data: Timetable, routes: Collection[str]) -> set[str]:
    """The feed's own areas in which these routes call."""
    with data.feed.table("trips.txt") as table:
        trips = {trip for trip, route in texts_in(table, ["trip_id", "route_id"]) if route in routes}
    with data.feed.table("stop_times.txt") as table:
        stops = {stop for trip, stop in texts_in(table, ["trip_id"], ["stop_id"]) if trip in trips}
    stops |= {data.stops.station_of.get(stop, stop) for stop in stops}
    return {row.get("area_id", "") for row in tables["stop_areas.txt"].rows if row.get("stop_id") in stops}


def _drop_transfer_rules(tables: Tables) -> list[Row]:
    """Drop the rules that name a group in which no leg rule is left."""
    groups = tables["fare_leg_rules.txt"].values("leg_group_id") | {""}

    def has_lost_a_group(row: Row) -> bool:
        return any(row.get(column, "") not in groups for column in _GROUP_COLUMNS)

    return tables["fare_transfer_rules.txt"].drop(has_lost_a_group)


def _drop_areas(tables: Tables, dropped_legs: list[Row]) -> None:
    """Drop the areas that only the dropped leg rules named."""
    named = {row.get(column) for row in dropped_legs for column in _AREA_COLUMNS}
    unused = named - tables["fare_leg_rules.txt"].values(*_AREA_COLUMNS)
    for name in ("areas.txt", "stop_areas.txt"):
        tables[name].drop(lambda row: row.get("area_id") in unused)


def _drop_products(tables: Tables, dropped_rules: list[Row]) -> None:
    """Drop the products that only the dropped rules named, and the rest of any tariff of pathround's that is gone."""
    in_use = tables["fare_leg_rules.txt"].values("fare_product_id")
    in_use |= tables["fare_transfer_rules.txt"].values("fare_product_id")
    unused = {row.get("fare_product_id") for row in dropped_rules} - in_use
    tariffs_in_use = {tariff_of(product) for product in in_use}

    def is_unused(row: Row) -> bool:
        product = row.get("fare_product_id", "")
        tariff = tariff_of(product)
        return product in unused or (tariff is not None and tariff not in tariffs_in_use)

    tables["fare_products.txt"].drop(is_unused)


def _rank_leg_rules(tables: Tables) -> None:
    """Give the remaining rules priorities, the more specific the higher, if any of them has an empty cell.

    Without priorities, an empty area stands for those that no rule names, so new areas would take stops from it.
    """
    rules = tables["fare_leg_rules.txt"]
    has_blanks = not all(row.get(column) for row in rules.rows for column in _RANK_OF_COLUMN)
    if has_blanks and "rule_priority" not in rules.header:
        for row in rules.rows:
            priority = sum(rank for column, rank in _RANK_OF_COLUMN.items() if row.get(column))
            rules.put(row, "rule_priority", str(priority))
