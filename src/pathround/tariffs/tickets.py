"""The single tickets that a feed sells today on the priced routes, from its Fares v2 or else its Fares v1.

Both versions come out in one form, in which a *zone* is an area or a `zone_id`. `today.py` prices the trips with them.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

from pathround.formats import registry
from pathround.formats.gtfs.fares_v1 import FareRule, fares_in, zones_in
from pathround.formats.gtfs.feed import Feed
from pathround.formats.gtfs.fields import optional_rows, texts_in
from pathround.formats.gtfs.published import JOIN_COLUMNS, LegRule, categories_in, leg_rules_in, priority_of
from pathround.formats.gtfs.timetable import Timetable
from pathround.model.errors import InputError
from pathround.model.numbers import exact, whole
from pathround.tariffs.money import Money
from pathround.tariffs.networks import RouteGroup

Zones = frozenset[str]
"""Those of one station, whose platforms may differ."""
_Ends = tuple[str, str]
"""The zones in a rule, either of which may be empty."""


class Validity(NamedTuple):
    """The journeys that a kind of ticket is good for."""

    routes: frozenset[str]
    changes: int | None
    """None if there is no limit."""
    within: Zones = frozenset()
    """The zones that the journey must keep to, if any."""


class Tickets(NamedTuple):
    """A kind of ticket, and the full fare in the smallest coin between two stations' zones, or None."""

    validity: Validity
    price: Callable[[Zones, Zones], int | None]


class Sold(NamedTuple):
    """All that is sold today."""

    version: int
    kinds: list[Tickets]
    zones: list[Zones]
    """For each vertex."""


def sold_today(data: Timetable, routes: RouteGroup, money: Money) -> Sold | None:
    """None if the routes have no fares. Fares that cannot be read, or are in another currency, raise."""
    feed = data.feed
    if kinds := _leg_tickets(feed, routes, money):
        return Sold(2, kinds, _zones_by_vertex(data, optional_rows(feed, "stop_areas.txt", "stop_id", "area_id")))
    if kinds := _older_tickets(feed, routes, money):
        return Sold(1, kinds, _zones_by_vertex(data, zones_in(feed).items()))
    return None


def _zones_by_vertex(data: Timetable, memberships: Iterable[Sequence[str]]) -> list[Zones]:
    zones: list[set[str]] = [set() for _ in data.names]
    for stop, zone in memberships:
        if stop in data.vertex_of:
            zones[data.vertex_of[stop]].add(zone)
    return list(map(frozenset, zones))


def _coins(amount: str, currency: str, money: Money, place: str) -> int:
    if currency.upper() != money.code:
        raise InputError(f"{place}: the fare is in {currency or 'no currency'}, and the new ones are in {money.code}")
    return money.read(amount, f"{place}: the fare")


def _older_tickets(feed: Feed, routes: RouteGroup, money: Money) -> list[Tickets]:
    """A fare without rules holds for every trip, but only where the routes have no fare with rules."""
    fares = fares_in(feed)
    ruled = [fare for fare in fares if any(fare.routes_of(rule, routes.agency_of) for rule in fare.rules)]
    prices: dict[Validity, dict[_Ends, int]] = defaultdict(dict)
    for fare in ruled or [fare._replace(rules=[FareRule(fare.place)]) for fare in fares if not fare.rules]:
        routes_between: dict[_Ends, set[str]] = defaultdict(set)
        for rule in fare.rules:
            routes_between[rule.origin, rule.destination].update(fare.routes_of(rule, routes.agency_of))
        if not any(routes_between.values()):
            continue
        with registry.naming("fare_attributes.txt"):
            coins = _coins(fare.price, fare.currency, money, fare.place)
            changes = whole(fare.transfers, f"{fare.place}: transfers") if fare.transfers else None
        within = frozenset(rule.contains for rule in fare.rules if rule.contains)
        for ends, valid_on in routes_between.items():
            known = prices[Validity(frozenset(valid_on), changes, within)]
            known[ends] = min(coins, known.get(ends, coins))
    return [Tickets(validity, partial(_cheapest, known)) for validity, known in prices.items() if validity.routes]


def _cheapest(prices: Mapping[_Ends, int], start: Zones, end: Zones) -> int | None:
    return min((prices[ends] for ends in product(start | {""}, end | {""}) if ends in prices), default=None)


def _leg_tickets(feed: Feed, routes: RouteGroup, money: Money) -> list[Tickets]:
    if not feed.has_rows("fare_leg_rules.txt"):
        return []
    rules = leg_rules_in(feed)
    named = {rule.network for rule in rules}
    routes_in: dict[str, set[str]] = defaultdict(set)
    for route, network in routes.network_of.items():
        routes_in[network if network in named else ""].add(route)

    kinds = []
    for network, members in routes_in.items():
        legs = _LegRules(feed, rules, network, money)
        if legs.between:
            kinds.append(Tickets(Validity(frozenset(members), 0), legs.price_of_a_leg))
            kinds.append(Tickets(Validity(frozenset(members), None), legs.price_with_changes))
    return kinds


class _LegRules:
    """The leg rules for one network, matched as the GTFS reference says."""

    def __init__(self, feed: Feed, rules: Sequence[LegRule], network: str, money: Money) -> None:
        with feed.table("fare_leg_rules.txt") as table:
            has_priorities = "rule_priority" in table.header
        # Without priorities, an empty cell stands only for what no rule names in its column.
        self._named_starts = set() if has_priorities else {rule.start for rule in rules}
        self._named_ends = set() if has_priorities else {rule.end for rule in rules}
        applying = [rule for rule in rules if rule.network == network or (has_priorities and not rule.network)]
        self._coins = _full_fares(feed, {rule.product for rule in applying}, money)
        self.between: dict[_Ends, list[LegRule]] = defaultdict(list)
        for rule in applying:
            if rule.product in self._coins:
                self.between[rule.start, rule.end].append(rule)

        self._is_joined = (network, network, "", "") in optional_rows(feed, "fare_leg_join_rules.txt", *JOIN_COLUMNS)
        self._changing_freely = _groups_with_free_changes(feed)

    def price_of_a_leg(self, start: Zones, end: Zones) -> int | None:
        return min((self._coins[rule.product] for rule in self._matching(start, end)), default=None)

    def price_with_changes(self, start: Zones, end: Zones) -> int | None:
        """A rule from one area to another is taken for the whole journey's, as a table of fares means it."""
        rules = [
            rule
            for rule in self._matching(start, end)
            if self._is_joined or (rule.start and rule.end) or rule.group in self._changing_freely
        ]
        return min((self._coins[rule.product] for rule in rules), default=None)

    def _matching(self, start: Zones, end: Zones) -> list[LegRule]:
        """Those of the highest priority. Rules for some times count only if none holds at all times."""
        starts = start if start & self._named_starts else start | {""}
        ends = end if end & self._named_ends else end | {""}
        rules = [rule for pair in product(starts, ends) for rule in self.between.get(pair, ())]
        if len(rules) < 2:
            return rules
        rules = [rule for rule in rules if not rule.is_timed] or rules
        highest = max(priority_of(rule.priority) for rule in rules)
        return [rule for rule in rules if priority_of(rule.priority) == highest]


def _full_fares(feed: Feed, products: set[str], money: Money) -> dict[str, int]:
    """For each of these products that the default rider may buy, the least that it costs on any medium."""
    categories = categories_in(feed).values()
    concessions = {category.id for category in categories if not category.is_default}
    prices: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    with feed.table("fare_products.txt") as table:
        rows = texts_in(table, ["fare_product_id", "amount", "currency"], ["rider_category_id"])
        for row, (sold, amount, currency, category) in enumerate(rows):
            if sold in products and category not in concessions:
                prices[sold][category].append(_coins(amount, currency, money, table.place(row)))
    # Where a feed does not say which category is the default, the dearest pays the full fare.
    return {sold: max(map(min, by_category.values())) for sold, by_category in prices.items()}


def _groups_with_free_changes(feed: Feed) -> set[str]:
    """The leg groups within which a further leg costs nothing."""
    amounts = optional_rows(feed, "fare_products.txt", "fare_product_id", "amount")
    not_free = {sold for sold, amount in amounts if exact(amount or 0, "fare_products.txt: an amount") != 0}
    columns = ("from_leg_group_id", "to_leg_group_id", "fare_transfer_type", "fare_product_id")
    rules = optional_rows(feed, "fare_transfer_rules.txt", *columns)
    return {before for before, after, kind, sold in rules if before == after and kind == "0" and sold not in not_free}
