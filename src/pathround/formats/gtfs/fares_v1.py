"""A feed's Fares v1: fare_attributes.txt, fare_rules.txt, and `zone_id` in stops.txt.

`tariffs/` reads them to compare a tariff with today's fares, to make room for it, and to audit it.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from pathround.formats.gtfs.feed import Feed
from pathround.formats.gtfs.fields import optional_rows, texts_in

CONDITION_COLUMNS = ("route_id", "origin_id", "destination_id", "contains_id")
"""Those of fare_rules.txt that say where a fare holds."""


class FareRule(NamedTuple):
    """A row of fare_rules.txt. An empty cell stands for any route or zone."""

    place: str
    route: str = ""
    origin: str = ""
    destination: str = ""
    contains: str = ""

    @property
    def conditions(self) -> tuple[str, str, str, str]:
        return self.route, self.origin, self.destination, self.contains

    @property
    def has_zones(self) -> bool:
        return bool(self.origin or self.destination or self.contains)


class Fare(NamedTuple):
    """A row of fare_attributes.txt, with its rules."""

    place: str
    id: str
    price: str
    currency: str
    transfers: str
    """How many changes it allows. It is empty if there is no limit."""
    duration: str
    agency: str
    rules: Sequence[FareRule]

    def routes_of(self, rule: FareRule, agency_of: Mapping[str, str]) -> Collection[str]:
        """Those of these routes, each of which comes with its agency, that one of its rules holds for."""
        if rule.route:
            return [rule.route] if rule.route in agency_of else []
        return [route for route, agency in agency_of.items() if not (agency and self.agency) or agency == self.agency]

    def rules_on(self, agency_of: Mapping[str, str], zones: Collection[str]) -> Iterator[FareRule]:
        """Its rules that could match on these routes, which call in these zones, each for just one of the routes.

        A fare without rules holds for every trip.
        """
        for rule in self.rules or [FareRule(self.place)]:
            if rule.route or all(not zone or zone in zones for zone in (rule.origin, rule.destination)):
                for route in self.routes_of(rule, agency_of):
                    yield rule._replace(route=route)


def fares_in(feed: Feed) -> list[Fare]:
    if not feed.has_rows("fare_attributes.txt"):
        return []
    rules = rules_in(feed)
    optional = ("price", "currency_type", "transfers", "transfer_duration", "agency_id")
    with feed.table("fare_attributes.txt") as table:
        return [
            Fare(table.place(row), fare, price, currency, transfers, duration, agency, _spelt_out(rules.get(fare, [])))
            for row, (fare, price, currency, transfers, duration, agency) in enumerate(
                texts_in(table, ["fare_id"], optional)
            )
        ]


def rules_in(feed: Feed) -> dict[str, list[FareRule]]:
    """By their fares' ids."""
    rules = defaultdict(list)
    if feed.has_rows("fare_rules.txt"):
        with feed.table("fare_rules.txt") as table:
            for row, (fare, *cells) in enumerate(texts_in(table, ["fare_id"], CONDITION_COLUMNS)):
                rules[fare].append(FareRule(table.place(row), *cells))
    return rules


def zones_in(feed: Feed) -> dict[str, str]:
    """The zone of each stop that has one."""
    return {stop: zone for stop, zone in optional_rows(feed, "stops.txt", "stop_id", "zone_id") if zone}


def _spelt_out(rules: list[FareRule]) -> list[FareRule]:
    """Some feeds list a fare's routes in rows of their own, and mean them for its rows that have only zones."""
    routes = [rule.route for rule in rules if rule.route and not rule.has_zones]
    with_only_zones = [rule for rule in rules if rule.has_zones and not rule.route]
    if not routes or not with_only_zones:
        return rules
    with_both = [rule for rule in rules if rule.route and rule.has_zones]
    return with_both + [rule._replace(route=route) for rule in with_only_zones for route in routes]
