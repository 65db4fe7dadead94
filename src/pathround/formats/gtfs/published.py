"""Fares that pathround wrote into a feed. Their ids hold all that is needed to get the integers back.

`tariffs/files.py` names its products with this module. The reader finds them again with it, for maps and for the audit
in `tariffs/audit/`. A count is the number of zone boundaries that a trip crosses.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from pathround.formats.gtfs.feed import Feed
from pathround.formats.gtfs.fields import optional_rows, texts_in
from pathround.formats.gtfs.routes import networks_in
from pathround.model.errors import InputError
from pathround.model.numbers import counted

JOIN_COLUMNS = ("from_network_id", "to_network_id", "from_stop_id", "to_stop_id")
"""Those of fare_leg_join_rules.txt."""
CATEGORY_COLUMNS = ("rider_category_id", "rider_category_name", "is_default_fare_category")
"""Those of rider_categories.txt."""
_RULE_COLUMNS = ("network_id", "from_area_id", "to_area_id", "rule_priority")
"""The optional columns of fare_leg_rules.txt that say where a rule holds."""
_TIME_COLUMNS = ("from_timeframe_group_id", "to_timeframe_group_id")
"""Those that say when it holds."""
_PRODUCT_ID = re.compile(
    r"pathround_(?P<count>[0-9]{1,18})x(?P<unit>[0-9]{1,99}(?:[./][0-9]{1,99})?)(?P<measure>km|min)"
    r"(?:_link(?P<link_stops>[0-9]{1,9})(?P<transfers>_walks)?)?"
    r"(?:_(?P<routes>[0-9]{1,9})routes)?"
    r"(?:_shapes_in_(?P<shape_measure>metres|km|miles|feet))?"
    r"(?:_plus(?P<surcharge_class>[0-9]{1,9}))?"
    r"(?P<suffix>_[0-9]{1,9})?"
)
"""What `product_id` writes."""
_AREA_ID = re.compile(r"zone_([0-9]{1,15})(?:_plus[0-9]+)?(?:_[0-9]+)?")
"""What `area_id` writes."""
_BEFORE_AGENCY = "@"
"""In Fares v1, each of several agencies needs a fare of its own, whose id ends in this and the agency's."""
_NAMED_PRICE = re.compile(r", (?P<amount>[0-9]{1,30}(?:\.[0-9]{1,9})?) (?P<currency>[A-Z]{3})$")
"""The end of what `product_name` writes."""
_MOST_DIGITS = 18
"""No more of a priority are read."""


class Recipe(NamedTuple):
    """How the feed was read for a tariff, as far as its rules do not show that."""

    link_stops: int = 0
    """The option of that name, or 0 if it found no change that the network lacked."""
    transfers: bool = False
    """The option of that name, if `link_stops` is not 0. Otherwise the join rules show it."""
    routes: int = 0
    """How many routes are priced, if they were chosen by id or agency."""
    shape_measure: str = ""
    """The option of that name."""

    def __str__(self) -> str:
        """Its part of a product's id."""
        text = ""
        if self.link_stops:
            text += f"_link{self.link_stops}"
        if self.transfers:
            text += "_walks"
        if self.routes:
            text += f"_{self.routes}routes"
        if self.shape_measure:
            text += f"_shapes_in_{self.shape_measure}"
        return text


class TariffKey(NamedTuple):
    """What the ids of one tariff's products have in common."""

    unit: str
    measure: str
    recipe: Recipe
    suffix: str
    """Such as `_2`. It keeps the ids of a feed's tariffs apart."""


class Product(NamedTuple):
    """A row of fare_products.txt that pathround wrote."""

    place: str
    """Where the user finds it in that file."""
    id: str
    boundaries: int
    surcharge_class: int
    """The products that include the same surcharges share a number, which is 0 for none."""
    category: str
    """The id of the riders who pay this amount. It is empty for all."""
    name: str
    amount: str
    currency: str

    @property
    def named_price(self) -> tuple[str, str] | None:
        """The amount and the currency that it was written with. Format version 2 does not record them."""
        match = _NAMED_PRICE.search(self.name)
        return None if match is None else (match["amount"], match["currency"])


class Category(NamedTuple):
    """A row of rider_categories.txt."""

    id: str
    name: str
    is_default: bool


class LegRule(NamedTuple):
    """A row of fare_leg_rules.txt. It gives the product for a leg from the area `start` to the area `end`."""

    place: str
    product: str
    network: str
    start: str
    end: str
    priority: str
    is_timed: bool
    """Whether it holds only in some timeframes."""
    group: str
    """Its `leg_group_id`, by which transfer rules name it."""


@dataclass(frozen=True, eq=False)
class Published:
    """One tariff, as the feed has it. It may have been altered, so nothing in it is taken for granted."""

    key: TariffKey
    products: list[Product]
    feed_categories: Mapping[str, Category]
    """All rider categories of the feed."""
    rules: list[LegRule]
    """The rules from one of its areas to another."""
    other_rules: list[LegRule]
    """All other rules of the feed."""
    stop_areas: list[tuple[str, str]]
    """Each stop with its area, for the areas of this tariff."""
    counts: dict[tuple[str, str], int]
    """The count from area to area."""
    product_of: dict[tuple[str, str], str]
    """The product from area to area."""

    @property
    def unit(self) -> Fraction:
        return Fraction(self.key.unit)

    @property
    def measure(self) -> str:
        return self.key.measure

    @cached_property
    def categories(self) -> dict[str, str]:
        """The names of the riders that its products are for, by their ids. Those who pay the full fare come first."""
        used = dict.fromkeys(product.category for product in self.products)
        known = [
            self.feed_categories.get(category, Category(category, category, is_default=False)) for category in used
        ]
        known.sort(key=lambda category: not category.is_default)
        return {category.id: category.name or category.id for category in known}

    def amount_of(self, product: str, category: str) -> str | None:
        return self._amounts.get((product, category))

    @cached_property
    def _amounts(self) -> dict[tuple[str, str], str]:
        return {(product.id, product.category): product.amount for product in self.products}

    @property
    def currency(self) -> str:
        """That of most of its products."""
        tally = Counter(product.currency for product in self.products)
        return max(tally, key=tally.__getitem__)

    @cached_property
    def networks(self) -> set[str]:
        """The networks that its rules name."""
        return {rule.network for rule in self.rules}

    @cached_property
    def other_networks(self) -> set[str]:
        """The networks that the other rules name."""
        return {rule.network for rule in self.other_rules}

    def covers(self, network: str) -> bool:
        """Whether a planner would look for the fares of this network's routes in this tariff."""
        return network in self.networks or ("" in self.networks and network not in self.other_networks)


def product_id(key: TariffKey, count: int, surcharge_class: int) -> str:
    """An id such as `pathround_3x2.5km`."""
    return f"pathround_{count}x{key.unit}{key.measure}{key.recipe}{_plus(surcharge_class)}{key.suffix}"


def product_name(count: int, price: str, *, has_surcharge: bool) -> str:
    """The name ends in the price, which is how an audit tells that an amount has been altered."""
    reach = f"Across {counted(count, 'zone boundary', 'zone boundaries')}" if count else "Within one zone"
    return f"{reach} with surcharge, {price}" if has_surcharge else f"{reach}, {price}"


def area_id(key: TariffKey, zone: int, surcharge_class: int) -> str:
    """An id such as `zone_7`. The stations of a zone that have a surcharge are an area of their own."""
    return f"zone_{zone}{_plus(surcharge_class)}{key.suffix}"


def zone_number(area: str) -> int | None:
    """The zone in an area's id, or None if the id is not pathround's."""
    match = _AREA_ID.fullmatch(area)
    return None if match is None else int(match[1])


def fare_id(product: str, agency: str | None) -> str:
    """The id of a product's fare in Fares v1. Only a tariff for several agencies has to name the `agency`."""
    return product if agency is None else f"{product}{_BEFORE_AGENCY}{agency}"


def product_of_fare(fare: str) -> str:
    return fare.partition(_BEFORE_AGENCY)[0]


def tariff_of(product: str) -> TariffKey | None:
    """The tariff that a product's id belongs to, or None if the product is not pathround's."""
    match = _PRODUCT_ID.fullmatch(product)
    return None if match is None else _key_of(match)


def priority_of(text: str) -> int:
    """The value of a leg rule's `rule_priority`. An empty one is 0."""
    return int(text[:_MOST_DIGITS]) if text.isdecimal() else 0


def categories_in(feed: Feed) -> dict[str, Category]:
    """The rider categories by their ids. There are none if the file is absent or cannot be read."""
    rows = optional_rows(feed, "rider_categories.txt", *CATEGORY_COLUMNS)
    return {category: Category(category, name, is_default == "1") for category, name, is_default in rows}


def tariffs_in(feed: Feed) -> list[Published]:
    """The feed's tariffs, in the order in which they were written. Other fares are no concern of the reader's."""
    products_by_tariff = _products_in(feed)
    if not products_by_tariff:
        return []
    rules = leg_rules_in(feed)
    categories = categories_in(feed)
    with feed.table("stop_areas.txt") as table:
        stop_areas = [(stop, area) for stop, area in texts_in(table, ["stop_id", "area_id"])]

    tariffs = [_tariff(key, products, categories, rules, stop_areas) for key, products in products_by_tariff.items()]
    # A stray product is no tariff, if there is a whole one.
    whole = [tariff for tariff in tariffs if len(tariff.products) > 1 and tariff.rules]
    return whole or tariffs[:1]


def tariff_for(feed: Feed, tariffs: list[Published], routes: Collection[str]) -> Published | None:
    """The latest of the tariffs that price one of these routes, or else the latest of all."""
    if not tariffs:
        return None
    if len(tariffs) > 1:
        network_of = networks_in(feed)
        networks = {network_of.get(route, "") for route in routes}
        for tariff in reversed(tariffs):
            if any(tariff.covers(network) for network in networks):
                return tariff
    return tariffs[-1]


def _key_of(match: re.Match[str]) -> TariffKey:
    recipe = Recipe(
        link_stops=int(match["link_stops"] or 0),
        transfers=bool(match["transfers"]),
        routes=int(match["routes"] or 0),
        shape_measure=match["shape_measure"] or "",
    )
    return TariffKey(match["unit"], match["measure"], recipe, match["suffix"] or "")


def _plus(surcharge_class: int) -> str:
    return f"_plus{surcharge_class}" if surcharge_class else ""


def _products_in(feed: Feed) -> dict[TariffKey, list[Product]]:
    """The products that pathround wrote, by tariff. There are none if the file is absent or cannot be read."""
    products = defaultdict(list)
    try:
        with feed.table("fare_products.txt") as table:
            rows = texts_in(
                table, ["fare_product_id", "amount", "currency"], ["fare_product_name", "rider_category_id"]
            )
            for row, (identifier, amount, currency, name, category) in enumerate(rows):
                match = _PRODUCT_ID.fullmatch(identifier)
                if match and Fraction(match["unit"]) > 0:
                    kind = (int(match["count"]), int(match["surcharge_class"] or 0), category)
                    product = Product(table.place(row), identifier, *kind, name, amount, currency)
                    products[_key_of(match)].append(product)
    except (InputError, ZeroDivisionError):  # The latter comes of a unit such as 1/0.
        return {}
    return products


def leg_rules_in(feed: Feed) -> list[LegRule]:
    with feed.table("fare_leg_rules.txt") as table:
        rows = texts_in(table, ["fare_product_id"], ("leg_group_id", *_RULE_COLUMNS, *_TIME_COLUMNS))
        return [
            LegRule(table.place(row), product, network, start, end, priority, any(timeframes), group)
            for row, (product, group, network, start, end, priority, *timeframes) in enumerate(rows)
        ]


def _tariff(
    key: TariffKey,
    products: list[Product],
    categories: Mapping[str, Category],
    rules: Sequence[LegRule],
    stop_areas: Sequence[tuple[str, str]],
) -> Published:
    """The tariff of these products. Its areas are those between which a rule gives one of them."""
    count_of = {product.id: product.boundaries for product in products}
    priced = [rule for rule in rules if rule.product in count_of and rule.start and rule.end]
    counts = {(rule.start, rule.end): count_of[rule.product] for rule in priced}
    areas = {area for pair in counts for area in pair}
    return Published(
        key=key,
        products=products,
        feed_categories=categories,
        rules=[rule for rule in rules if rule.start in areas and rule.end in areas],
        other_rules=[rule for rule in rules if rule.start not in areas or rule.end not in areas],
        stop_areas=[(stop, area) for stop, area in stop_areas if area in areas],
        counts=counts,
        product_of={(rule.start, rule.end): rule.product for rule in priced},
    )
