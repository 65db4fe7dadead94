"""What a trip costs: by its count, which is the number of zone boundaries that it crosses, by rider, and by its ends.

Fares and maps get their prices here: from a base fare and a step, a price list, or a feed's own products.
"""

import math
import os
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np

from pathround.formats import registry
from pathround.formats.common.sources import absolute
from pathround.formats.common.text import listed, quoted
from pathround.formats.gtfs.published import Published
from pathround.model.arrays import Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, LimitError, OptionError
from pathround.model.notes import Note, prefixed
from pathround.model.numbers import whole
from pathround.model.terms import NO_ROUTE
from pathround.options import PriceOptions, table
from pathround.tariffs.adjusting import Adjustment
from pathround.tariffs.money import Money
from pathround.tariffs.price_lists import Band, ListedRow, PriceList, bands_of, list_in_file, list_in_mapping
from pathround.tariffs.stations import find_station, vertices_by_id
from pathround.tariffs.surcharges import surcharges_of

MAX_COUNT = 20_000
"""A feed lists a product for every count up to the greatest."""
FULL_FARE = "Full fare"
"""The category of a list's column `price`, if it has others."""


@dataclass(frozen=True)
class Prices:
    """What one rider category pays for each count, in the smallest coin: `prices[count]`. It never falls.

    Those of the full fare stand for the whole tariff, and hold the concessions.
    """

    money: Money
    firsts: tuple[int, ...]
    """The count at which each band begins."""
    listed: tuple[Fraction, ...]
    """Each band's price, before the `adjustment`."""
    step: Fraction = Fraction(0)
    """What each count adds within the last band."""
    adjustment: Adjustment = field(default_factory=Adjustment)
    category: str = ""
    """The riders' name. It is empty if all pay the same."""
    concessions: tuple["Prices", ...] = ()
    named_surcharges: Mapping[str, int] = field(default_factory=dict)
    """By a station's id or name."""
    surcharges: Mapping[int, int] = field(default_factory=dict)
    """The same by vertex, once `at_stations` has found them. A trip pays the greater of those at its two ends."""
    is_published: bool = False
    """Whether they were read from a feed, whose tariff may have stations that the network lacks."""
    last_count: int | None = None
    """Where the list ends, if it does not say what holds from there on."""
    source: str = "prices"
    """The name of the list."""
    path: str | None = None
    """The file that the list was read from."""
    warnings: tuple[str, ...] = ()
    """What is doubtful about that file."""

    def __getitem__(self, count: int) -> int:
        band = bisect_right(self.firsts, count) - 1
        return self.adjustment.fare(self.listed[band] + self.step * max(count - self.firsts[-1], 0))

    @property
    def riders(self) -> tuple["Prices", ...]:
        """The full fare, and then each concession."""
        return (self, *self.concessions)

    @property
    def categories(self) -> list[str]:
        """The riders' names. There are none if all pay the same."""
        return [rider.category for rider in self.riders if rider.category]

    @property
    def is_linear(self) -> bool:
        """Whether every boundary adds the same."""
        adjustment = self.adjustment
        is_in_steps = len(self.firsts) == 1 and self.step % adjustment.multiple == 0
        return is_in_steps and adjustment.most is None and adjustment.least <= self.listed[0]

    def of_category(self, category: str | None) -> "Prices":
        """Those of the riders with this name, in any case. None stands for the full fare."""
        for rider in self.riders:
            if category is None or rider.category.casefold() == str(category).casefold():
                return rider
        known = listed(self.categories)
        raise OptionError(f"there is no rider category {quoted(category)}; the tariff has {known or 'none'}")

    def at_stations(self, data: Dataset) -> "Prices":
        """The same prices, with their `surcharges` at the vertices of this network."""
        if self.is_published:
            vertex_of = vertices_by_id(data)
        else:
            vertex_of = {name: find_station(data, name, "the surcharge") for name in self.named_surcharges}
            _refuse_aliases(vertex_of)

        def placed(rider: Prices) -> Prices:
            named = rider.named_surcharges.items()
            return replace(rider, surcharges={vertex_of[name]: coins for name, coins in named if name in vertex_of})

        return replace(placed(self), concessions=tuple(map(placed, self.concessions)))

    def surcharges_by_station(self) -> dict[int, tuple[int, ...]]:
        """For each vertex at which anyone pays a surcharge, what each of the `riders` pays."""
        vertices = {vertex for rider in self.riders for vertex, coins in rider.surcharges.items() if coins}
        return {vertex: tuple(rider.surcharges.get(vertex, 0) for rider in self.riders) for vertex in sorted(vertices)}

    def fares(self, counts: Ints, starts: Ints | int, ends: Ints | int) -> Ints:
        """What these trips cost, with their surcharges. One whose count is `NO_ROUTE` gets that as its fare."""
        distinct, places = np.unique(counts, return_inverse=True)
        by_count = np.array([self[max(count, 0)] for count in distinct.tolist()], np.int64)
        fares = by_count[places].reshape(np.shape(counts)) + self.surcharges_between(starts, ends)
        return np.where(counts == NO_ROUTE, NO_ROUTE, fares)

    def surcharges_between(self, starts: Ints | int, ends: Ints | int) -> Ints:
        """What each of these trips between vertices pays on top."""
        at_vertex = np.zeros(max(self.surcharges, default=0) + 2, np.int64)  # The last stands for all later vertices.
        at_vertex[list(self.surcharges)] = list(self.surcharges.values())
        return np.asarray(np.maximum(at_vertex.take(starts, mode="clip"), at_vertex.take(ends, mode="clip")))

    def between_counts(self, units: Fraction) -> Fraction:
        """The price of a true distance: in proportion between those of the counts on either side."""
        below = math.floor(units)
        return self[below] + (units - below) * (self[below + 1] - self[below])

    def check_reach(self, longest: Fraction) -> None:
        """Refuse, before the search, a list that is too short for the longest true distance, which is in units."""
        needed = math.floor(longest + Fraction(1, 2))
        self.check_count(needed)
        last = self.last_count
        if last is not None and needed > last:
            raise InputError(
                f"{self.source}: the prices end at a count of {last:,}, but the longest trip counts about {needed:,}; "
                f"add the rest, or write the last count as {self.firsts[-1]}+ if its price holds from there on"
            )

    def check_count(self, greatest: int) -> None:
        """Refuse a count for which a feed would need too many products."""
        if greatest > MAX_COUNT:
            raise LimitError(
                f"the longest trip counts {greatest:,}, and may count {MAX_COUNT:,}; choose a coarser unit"
            )

    def about_the_end(self, greatest: int) -> list[str]:
        """A note, if the rounding has made a trip count more than the list provides for."""
        if self.last_count is None or greatest <= self.last_count:
            return []
        return [
            Note(
                "prices-end-early",
                f"The prices end at a count of {self.last_count:,}. Trips of up to {greatest:,} get that price too.",
            )
        ]


def prices_of(options: Mapping[str, Any]) -> Prices | None:
    """The prices that the keywords of `PriceOptions` give, or None if none of those is given."""
    if all(options.get(name) in (None, []) for name in table(PriceOptions)):
        return None
    price_list = options.get("prices")
    base = options.get("base_fare")
    step = options.get("step_fare")
    if price_list is not None and (base is not None or step is not None):
        raise OptionError("give --prices, or --base-fare and --step-fare, but not both")
    if price_list is None and (base is None or step is None):
        raise OptionError("give --prices FILE, or both --base-fare and --step-fare")
    if options.get("currency") is None:
        raise OptionError("give the prices' --currency, such as EUR or USD")

    money = Money.of(options["currency"])
    adjustment = Adjustment.of(options, money)
    if price_list is None:
        base_coins = adjustment.read(money, base, "the base fare")
        prices = Prices(money, (0,), (base_coins,), adjustment.read(money, step, "the step fare"), adjustment)
    else:
        never_free = whole(options.get("min_weight") or 0, "the minimum weight") > 0
        prices = _from_list(price_list, money, adjustment, never_free=never_free)
    categories = [rider.category for rider in prices.riders]
    return _with_surcharges(prices, surcharges_of(options.get("surcharge"), categories, money))


def published_prices(tariff: Published) -> Prices:
    """The prices of a tariff that `fares` wrote. The last one holds from there on."""
    money = Money.of(tariff.currency)
    categories = _distinct_categories(tariff)
    plain = {product.boundaries: product for product in tariff.products if not product.surcharge_class}
    rows = [
        ListedRow(product.place, count, [tariff.amount_of(product.id, category) for category in categories])
        for count, product in plain.items()
    ]
    with registry.naming("fare_products.txt"):
        price_list = PriceList([tariff.categories[category] for category in categories], rows)
        bands = bands_of(price_list, money, Adjustment(), never_free=False)
        prices = replace(_of_bands(bands, price_list.categories, money, Adjustment()), last_count=None)
        riders = zip(categories, prices.riders, strict=True)
        surcharges = [_published_surcharges(tariff, category, rider) for category, rider in riders]
    return replace(_with_surcharges(prices, surcharges), is_published=True)


def _distinct_categories(tariff: Published) -> list[str]:
    """The ids of the full fare's category, and of those that pay something else."""
    full_fare, *others = tariff.categories

    def differs(category: str) -> bool:
        return any(
            tariff.amount_of(product.id, category) != tariff.amount_of(product.id, full_fare)
            for product in tariff.products
        )

    return [full_fare, *filter(differs, others)]


def _published_surcharges(tariff: Published, category: str, rider: Prices) -> dict[str, int]:
    """By stop. An area's surcharge shows in what a trip within it costs."""
    surcharged = {product.id for product in tariff.products if product.surcharge_class}
    of_area = {}
    for (start, end), product in tariff.product_of.items():
        if start == end and product in surcharged:
            coins = rider.money.read(tariff.amount_of(product, category), f"the amount of {quoted(product)}")
            of_area[start] = max(coins - rider[0], 0)
    return {stop: of_area[area] for stop, area in tariff.stop_areas if area in of_area}


def _from_list(given: object, money: Money, adjustment: Adjustment, *, never_free: bool) -> Prices:
    def priced(price_list: PriceList) -> Prices:
        bands = bands_of(price_list, money, adjustment, never_free=never_free)
        return _of_bands(bands, price_list.categories, money, adjustment)

    if isinstance(given, Mapping):
        in_mapping = list_in_mapping(given)
        return replace(priced(in_mapping), warnings=tuple(in_mapping.doubts))
    if not isinstance(given, str | os.PathLike):
        raise OptionError(f"prices must be a file's path or a mapping from count to price, not {type(given).__name__}")
    name = os.fspath(given)
    with registry.naming(given):
        in_file = list_in_file(given, money)
        prices = priced(in_file)
    warnings = tuple(prefixed(name, doubt) for doubt in in_file.doubts)
    return replace(prices, source=name, path=absolute(given), warnings=warnings)


def _of_bands(bands: Sequence[Band], titles: Sequence[str], money: Money, adjustment: Adjustment) -> Prices:
    """A minimum fare lifts only the full fare, as it would take the concession from short trips."""
    firsts = tuple(band.first for band in bands)
    full_fare, *others = (
        Prices(money, firsts, tuple(band.prices[number] for band in bands), category=title[:1].upper() + title[1:])
        for number, title in enumerate(titles)
    )
    concessions = tuple(replace(rider, adjustment=adjustment._replace(least=0)) for rider in others)
    category = FULL_FARE if full_fare.category.casefold() in ("price", "fare") else full_fare.category
    return replace(
        full_fare,
        adjustment=adjustment,
        category=category if concessions else "",
        concessions=concessions,
        last_count=bands[-1].last,
    )


def _with_surcharges(prices: Prices, surcharges: Sequence[Mapping[str, int]]) -> Prices:
    """`surcharges` has those of each rider."""
    full_fare, *concessions = (
        replace(rider, named_surcharges=named) for rider, named in zip(prices.riders, surcharges, strict=True)
    )
    return replace(full_fare, concessions=tuple(concessions))


def _refuse_aliases(vertex_of: Mapping[str, int]) -> None:
    name_of: dict[int, str] = {}
    for name, vertex in vertex_of.items():
        if name_of.setdefault(vertex, name) != name:
            raise OptionError(f"{quoted(name_of[vertex])} and {quoted(name)} are one station; give it one surcharge")
