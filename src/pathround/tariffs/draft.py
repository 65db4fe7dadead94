"""A tariff before its search: all that can be checked and said of the feed and the prices.

`api/fares.py` makes the draft. Once there is a rounding, `Tariff` prices it and `files.py` writes it.
"""

import os
from contextlib import suppress

import numpy as np

from pathround.audit.distances import Distances
from pathround.formats.common.files import FilePath
from pathround.formats.common.sources import is_same_file, lies_in, spare_inputs
from pathround.formats.common.text import quoted
from pathround.formats.common.writing import output_kind
from pathround.formats.gtfs.timetable import Timetable
from pathround.formats.gtfs.transfers import walks_in
from pathround.model.errors import InputError, OptionError
from pathround.model.network import Network
from pathround.model.notes import Note
from pathround.model.numbers import counted
from pathround.model.question import Question
from pathround.tariffs.areas import check_rules
from pathround.tariffs.networks import Networks, priced_routes
from pathround.tariffs.prices import Prices
from pathround.tariffs.replacing import PRICING, VERSION_1, VERSION_2, remove_fares, remove_stale_translations
from pathround.tariffs.tables import Tables


class Draft:
    """The feed's tables without the fares that are replaced, and the routes that are to be priced."""

    def __init__(self, data: Timetable, prices: Prices, *, replace_fares: bool, max_rules: int) -> None:
        is_replacing = any(map(data.feed.has_rows, PRICING))
        if is_replacing and not replace_fares:
            files = ", ".join(filter(data.feed.has_rows, VERSION_2))
            raise InputError(
                f"it has Fares v2 already, in {files}; --replace-fares replaces those of the routes that are priced"
            )
        self.data = data
        self.prices = prices
        self.routes = priced_routes(data)
        self.tables = Tables(data.feed)
        about_replacing = [remove_fares(self.tables, data, set(self.routes))] if is_replacing else []
        self.networks = Networks(self.tables, data, set(self.routes), is_replacing=is_replacing)
        remove_stale_translations(self.tables)
        self.most_rules = max_rules // len(self.networks.matched)
        """For each of the networks, which all need the same rules."""
        self.doubts = [*prices.warnings, *_about_the_measure(data)]
        """What the user should hear before the search."""
        self.notes = [
            *_about_joined_stops(data),
            *_about_unused_walks(data),
            *self.networks.notes,
            *about_replacing,
            *_about_older_fares(data),
        ]

    def check_size(self, question: Question) -> None:
        """Refuse a unit at which there would be too many rules, or too few prices."""
        if question.unit is None:
            return
        network = Network.of(self.data, question.unit)
        check_rules(network, self.most_rules, never_free=bool(question.rule_value("min_weight")))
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


def _about_unused_walks(data: Timetable) -> list[str]:
    if not data.walks_left_out or not data.feed.has_rows("transfers.txt"):
        return []
    pairs = 0
    with suppress(InputError), data.feed.table("transfers.txt") as table:
        stations = np.arange(len(data.names))
        tails, heads, _ = walks_in(table, data.vertex_of, stations, [], data.short_measure == "min")
        pairs = len({frozenset(ends) for ends in zip(tails.tolist(), heads.tolist(), strict=True)})
    if not pairs:
        return []
    note = Note(
        "walks-unused",
        f"transfers.txt has walks between {counted(pairs, 'pair')} of stations. Without --transfers they "
        "shorten no trip, and a journey that takes one needs two tickets.",
    )
    return [note]


def _about_older_fares(data: Timetable) -> list[str]:
    files = [name for name in VERSION_1 if data.feed.has_rows(name)]
    if not files:
        return []
    note = Note(
        "older-fares-remain",
        f"The older fares in {' and '.join(files)} remain. Planners that read Fares v2 should prefer the new "
        "ones; others will go on showing the old.",
    )
    return [note]
