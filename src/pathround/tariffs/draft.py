"""A tariff before its search: all that can be checked and said of the feed and the prices.

`api/fares.py` makes the draft. Once there is a rounding, `Tariff` prices it and `files.py` writes it.
"""

import os
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction

import numpy as np

from pathround.audit.distances import Distances
from pathround.formats.common.files import FilePath
from pathround.formats.common.sources import is_same_file, lies_in, spare_inputs
from pathround.formats.common.text import quoted
from pathround.formats.common.writing import output_kind
from pathround.formats.gtfs.published import Recipe, TariffKey, categories_in
from pathround.formats.gtfs.timetable import Timetable
from pathround.formats.gtfs.transfers import walks_in
from pathround.model.errors import InputError, OptionError
from pathround.model.network import Network
from pathround.model.notes import Note
from pathround.model.numbers import counted
from pathround.model.question import Question
from pathround.report.text import as_typed
from pathround.tariffs.areas import Areas, check_rules, check_written_rules
from pathround.tariffs.catalogue import Catalogue
from pathround.tariffs.categories import settle_categories
from pathround.tariffs.fares_v1 import FaresV1, has_own_fares
from pathround.tariffs.money import Money
from pathround.tariffs.networks import RouteGroup, route_groups, settle_network
from pathround.tariffs.prices import Prices
from pathround.tariffs.replacing import make_room, remove_stale_translations
from pathround.tariffs.stations import station_names
from pathround.tariffs.tables import Tables
from pathround.tariffs.tickets import Sold, sold_today


class Draft:
    """The feed's tables without the fares that are replaced, and the routes that are to be priced."""

    def __init__(self, data: Timetable, prices: Prices, *, replace_fares: bool, fares_v1: bool, max_rules: int) -> None:
        self.data = data
        self.prices = prices.at_stations(data)
        self.most_rules = max_rules
        """In each of the two versions."""
        groups = route_groups(data)
        self.priced, self.others = groups
        self.categories = settle_categories(prices, categories_in(data.feed).values())

        self.sold_today, about_today = _fares_today(data, self.priced, prices.money)

        self.tables = Tables(data.feed)
        room = make_room(self.tables, data, groups, self.categories.with_concessions, may_replace=replace_fares)
        self.leg_group = room.leg_group
        self.network = settle_network(self.tables, self.priced, self.others)
        self.fares_v1 = None
        if fares_v1 or has_own_fares(data, self.priced):
            self.fares_v1 = FaresV1(self.tables, data, groups, may_replace=replace_fares)
        remove_stale_translations(self.tables)

        self.doubts = [*prices.warnings, *_about_the_measure(data)]
        """What the user should hear before the search."""
        self.notes = [
            *_about_joined_stops(data),
            *_about_changes(data),
            *_about_unused_walks(data),
            *about_today,
            *self.network.notes,
            *self.categories.notes,
            *room.notes,
            *(_about_older_fares(data) if self.fares_v1 is None else self.fares_v1.notes),
        ]

    def catalogue(self, zones: Areas, unit: Fraction) -> Catalogue:
        """What these zones put into the feed. It is refused if that takes too many rules."""
        taken = self.tables["areas.txt"].values("area_id") | self.tables["fare_products.txt"].values("fare_product_id")
        if self.fares_v1 is not None:
            taken |= self.fares_v1.taken_ids
        key = TariffKey(as_typed(unit), self.data.short_measure, self._recipe(), suffix="")
        catalogue = Catalogue(zones, self.prices, key, taken)
        check_written_rules(catalogue.rules, self.most_rules)
        if self.fares_v1 is not None:
            check_written_rules(self.fares_v1.rules(catalogue), self.most_rules)
        return catalogue

    def _recipe(self) -> Recipe:
        options = self.data.options
        link_stops = self.data.recipe.link_stops if self.data.changes else 0
        is_by_name = options["routes"] is not None or options["agencies"] is not None
        return self.data.recipe._replace(
            link_stops=link_stops,
            transfers=bool(link_stops and options["transfers"]),
            routes=len(self.priced.ids) if is_by_name and self.others.ids else 0,
        )

    def check_size(self, question: Question) -> None:
        """Refuse a unit at which there would be too many rules, or too few prices."""
        if question.unit is None:
            return
        network = Network.of(self.data, question.unit)
        copies = 1 if self.fares_v1 is None else self.fares_v1.copies
        check_rules(network, self.most_rules, copies, never_free=bool(question.rule_value("min_weight")))
        self.prices.check_reach(Distances(network).longest())

    @property
    def inputs(self) -> list[str | None]:
        return [self.data.path, self.prices.path]

    def check_output(self, path: FilePath) -> None:
        output_kind(path, ["zip"], "a feed")
        feed = self.data.path
        if feed is not None and (is_same_file(path, feed) or lies_in(path, feed)):
            raise OptionError(f"{os.fspath(path)} is the feed, or lies in it; write the tariff somewhere else")
        spare_inputs([path], self.inputs)


def _fares_today(data: Timetable, priced: RouteGroup, money: Money) -> tuple[Sold | None, list[str]]:
    """Old fares that cannot be compared are no reason to refuse new ones."""
    try:
        return sold_today(data, priced, money), []
    except InputError as error:
        return None, [Note("today-not-compared", f"Today's fares were not compared with the new ones: {error}.")]


def _about_the_measure(data: Timetable) -> list[str]:
    if data.options["weight"] is not None or data.short_measure != "min":
        return []
    note = Note(
        "priced-by-time",
        "Trips are priced by their running time, and the unit is in minutes. --weight km prices distance instead; "
        "--weight minutes confirms this.",
    )
    return [note]


def _about_joined_stops(data: Timetable) -> list[str]:
    if not data.joined:
        return []
    note = Note(
        "stops-joined",
        f"Nearby stops of one name were joined into {counted(len(data.joined), 'station')}, starting with "
        f"{quoted(data.labels[data.joined[0]])}; --join-stops 0 keeps them apart.",
    )
    return [note]


def _about_changes(data: Timetable) -> list[str]:
    if not data.changes:
        return []
    names = station_names(data)
    example = " and ".join(quoted(names[end]) for end in (data.linking or data.changes)[0])
    text = (
        f"One ticket covers a change between {counted(len(_unordered(data.changes)), 'pair')} of stations that lie "
        f"within {data.recipe.link_stops:,} m or that transfers.txt lists, such as {example}."
    )
    if data.linking:
        text += (
            f" {counted(len(_unordered(data.linking)), 'pair links', 'pairs link')} parts of the network that no ride "
            "joins, so the walk there counts toward a trip's length."
        )
    return [Note("stops-linked", f"{text} --link-stops 0 allows no such change.")]


def _about_unused_walks(data: Timetable) -> list[str]:
    if not data.walks_left_out or not data.feed.has_rows("transfers.txt"):
        return []
    pairs = 0
    with suppress(InputError), data.feed.table("transfers.txt") as table:
        stations = np.arange(len(data.names))
        tails, heads, _ = walks_in(table, data.vertex_of, stations, [], data.short_measure == "min")
        pairs = len(_unordered(zip(tails.tolist(), heads.tolist(), strict=True)) - _unordered(data.linking))
    if not pairs:
        return []
    text = f"transfers.txt has walks between {counted(pairs, 'pair')} of stations."
    text += " Without --transfers they shorten no trip."
    if not data.recipe.link_stops:
        text += " A journey that takes one needs two tickets."
    return [Note("walks-unused", text)]


def _unordered(pairs: Iterable[tuple[int, int]]) -> set[frozenset[int]]:
    return set(map(frozenset, pairs))


def _about_older_fares(data: Timetable) -> list[str]:
    files = [name for name in ("fare_attributes.txt", "fare_rules.txt") if data.feed.has_rows(name)]
    if not files:
        return []
    note = Note(
        "older-fares-remain",
        f"The older fares in {' and '.join(files)} remain. Planners that read Fares v2 should prefer the new "
        "ones; others will go on showing the old, unless --fares-v1 with --replace-fares replaces them too.",
    )
    return [note]
