"""What becomes of a feed's own Fares v2. The routes that get the new tariff lose theirs, and all else stays.

`draft.py` calls `make_room`, which edits the feed's `Tables`.
"""

from collections.abc import Callable, Collection
from typing import NamedTuple

from pathround.formats.common.text import listed
from pathround.formats.gtfs.published import categories_in, tariff_of
from pathround.formats.gtfs.timetable import Timetable
from pathround.model.errors import InputError
from pathround.model.notes import Note
from pathround.model.numbers import counted
from pathround.tariffs.networks import RouteGroup
from pathround.tariffs.tables import Row, Tables

_PRICING = ("fare_products.txt", "fare_leg_rules.txt", "fare_transfer_rules.txt")
"""A feed without these has no Fares v2, even if it has areas or networks."""
_TRANSLATED = ("areas.txt", "networks.txt", "fare_products.txt", "fare_attributes.txt")
"""The files that may lose records which have translations."""
_AREA_COLUMNS = ("from_area_id", "to_area_id")
"""Those of a leg rule."""
_GROUP_COLUMNS = ("from_leg_group_id", "to_leg_group_id")
"""Those of a transfer rule."""
_RANK_OF_COLUMN = {"network_id": 3, "from_area_id": 1, "to_area_id": 1}
"""What each filled cell adds to a leg rule's priority. A network outranks both areas together."""


class Room(NamedTuple):
    """What making room for a tariff has come to."""

    notes: list[str]
    leg_group: str = ""
    """The group that the tariff's rules take over, because transfer rules lead between it and other routes."""


def make_room(
    tables: Tables, data: Timetable, groups: tuple[RouteGroup, RouteGroup], kept: Collection[str], *, may_replace: bool
) -> Room:
    """Remove the fares of the priced routes. `kept` are the ids of the rider categories that get new prices."""
    priced, others = groups
    rules = tables["fare_leg_rules.txt"]
    files = [name for name in _PRICING if data.feed.has_rows(name)]
    if not files:
        return Room([])
    if others.ids:
        is_for_priced = _matcher(tables, data, priced)
        is_for_others = _matcher(tables, data, others)
        if not any(map(is_for_priced, rules.rows)):
            _rank_leg_rules(tables)
            return Room([])
    if not may_replace:
        raise InputError(
            f"it has Fares v2 already, in {', '.join(files)}; --replace-fares replaces those of the routes that are "
            "priced"
        )

    dropped_legs = rules.drop(lambda row: not others.ids or (is_for_priced(row) and not is_for_others(row)))
    notes = _about_lost_prices(tables, data, dropped_legs, kept)
    leg_group = _group_to_take_over(tables, dropped_legs)
    dropped_transfers = _drop_transfer_rules(tables, leg_group)
    _drop_areas(tables, dropped_legs)
    _drop_products(tables, dropped_legs + dropped_transfers)
    _rank_leg_rules(tables)

    removed = f"{counted(len(dropped_legs), 'leg rule')} and {counted(len(dropped_transfers), 'transfer rule')}"
    text = f"Replaced the Fares v2 of {counted(len(priced.ids), 'route')}, which removed {removed}."
    if rules.rows:
        text += f" The other routes keep theirs, in {counted(len(rules.rows), 'leg rule')}."
    if leg_group:
        text += f" The transfer rules between them and the leg group {leg_group} now hold for the new fares."
    return Room([*notes, Note("fares-replaced", text)], leg_group)


def remove_stale_translations(tables: Tables) -> None:
    """Remove the translations of records that are gone, before new records are added that might take their ids."""
    remaining_in = {}
    for name in _TRANSLATED:
        table = tables[name]
        if table.is_changed:
            remaining_in[name.removesuffix(".txt")] = table.values(*table.header)

    def is_stale(row: Row) -> bool:
        remaining = remaining_in.get(row.get("table_name", ""))
        translated = row.get("record_id") or row.get("field_value")
        return remaining is not None and translated not in remaining

    if remaining_in:
        tables["translations.txt"].drop(is_stale)


def _matcher(tables: Tables, data: Timetable, routes: RouteGroup) -> Callable[[Row], bool]:
    """The test of whether a leg rule could match a leg on one of these routes."""
    rules = tables["fare_leg_rules.txt"]
    networks = set(routes.network_of.values())
    # Without priorities, an empty network_id stands for the networks that no rule names. With them, it stands for all.
    blank_matches = "rule_priority" in rules.header or bool(networks - rules.values("network_id"))
    stops = routes.stops | {data.stops.station_of.get(stop, stop) for stop in routes.stops}
    areas = {row.get("area_id", "") for row in tables["stop_areas.txt"].rows if row.get("stop_id") in stops} | {""}

    def could_match(row: Row) -> bool:
        if network := row.get("network_id"):
            return network in networks
        return blank_matches and all(row.get(column, "") in areas for column in _AREA_COLUMNS)

    return could_match


def _about_lost_prices(tables: Tables, data: Timetable, dropped_legs: list[Row], kept: Collection[str]) -> list[str]:
    """A note, if the old fares told riders, media or times apart in a way that the new ones do not."""
    products = {row.get("fare_product_id") for row in dropped_legs}
    prices = [row for row in tables["fare_products.txt"].rows if row.get("fare_product_id") in products]
    defaults = {category.id for category in categories_in(data.feed).values() if category.is_default}
    times = ("from_timeframe_group_id", "to_timeframe_group_id")
    lost = {
        "rider categories": {row.get("rider_category_id", "") for row in prices} - defaults - set(kept),
        "fare media": {row.get("fare_media_id", "") for row in prices},
        "timeframes": {row.get(column, "") for row in dropped_legs for column in times},
    }
    named = [f"the {kind} {listed(sorted(ids - {''}))}" for kind, ids in lost.items() if any(ids)]
    if not named:
        return []
    text = f"The old fares of the priced routes had prices for {' and '.join(named)}."
    return [
        Note("prices-not-carried-over", f"{text} Those stay in the feed, but pay the new full fare on these routes.")
    ]


def _group_to_take_over(tables: Tables, dropped_legs: list[Row]) -> str:
    """The one group of the dropped rules, if a transfer rule joins it to a group that is left. Else it is empty."""
    lost = {row.get("leg_group_id", "") for row in dropped_legs}
    left = tables["fare_leg_rules.txt"].values("leg_group_id")
    if len(lost) != 1 or lost & left:
        return ""
    transfers = ({row.get(column, "") for column in _GROUP_COLUMNS} for row in tables["fare_transfer_rules.txt"].rows)
    return min(lost) if any(groups & lost and groups & left for groups in transfers) else ""


def _drop_transfer_rules(tables: Tables, taken_over: str) -> list[Row]:
    """Drop the rules that name a group in which no leg rule is left, and those between two legs of the tariff."""
    legs = tables["fare_leg_rules.txt"]
    left = legs.values("leg_group_id") | {"", taken_over}

    def is_obsolete(row: Row) -> bool:
        groups = {row.get(column, "") for column in _GROUP_COLUMNS}
        return not legs.rows or not groups <= left or (taken_over != "" and groups == {taken_over})

    return tables["fare_transfer_rules.txt"].drop(is_obsolete)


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
