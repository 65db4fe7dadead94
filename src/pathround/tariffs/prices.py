"""What each count costs, where a count is the number of zone boundaries that a trip crosses.

Fares and maps get their prices here: from a base fare and a step, a file, a mapping, or a feed's own products.
"""

import math
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

from pathround import formats
from pathround.formats import registry
from pathround.formats.common import columns
from pathround.formats.common.files import FilePath
from pathround.formats.common.sources import absolute
from pathround.formats.common.text import listed
from pathround.formats.gtfs.published import Published
from pathround.formats.tables.table import Table
from pathround.model.errors import InputError, LimitError, OptionError
from pathround.model.notes import Note, prefixed
from pathround.model.numbers import whole
from pathround.tariffs.money import Money

MAX_COUNT = 20_000
"""A feed lists a product for every count up to the greatest."""
_PERHAPS_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
"""A price such as 1.200, whose mark may group its digits or begin its decimals."""


@dataclass(frozen=True)
class Prices:
    """The price of each count, in the smallest coin: `prices[count]`. They never fall as the count rises."""

    money: Money
    listed: tuple[int, ...]
    """The prices from a count of 0 on."""
    step: int = 0
    """What each count past the list adds."""
    source: str | None = None
    """The name of the list, if it does not say what holds past its end."""
    path: str | None = None
    """The file that the list was read from."""
    warnings: tuple[str, ...] = ()
    """What is doubtful about that file."""

    def __getitem__(self, count: int) -> int:
        last = self._last_count
        return self.listed[min(count, last)] + self.step * max(count - last, 0)

    def between_counts(self, units: Fraction) -> Fraction:
        """The price of a true distance: in proportion between those of the counts on either side."""
        below = math.floor(units)
        return self[below] + (units - below) * (self[below + 1] - self[below])

    def check_reach(self, longest: Fraction) -> None:
        """Refuse, before the search, a list that is too short for the longest true distance, which is in units."""
        needed = math.floor(longest + Fraction(1, 2))
        self.check_count(needed)
        if self._ends_before(needed):
            last = self._last_count
            raise InputError(
                f"{self.source}: the prices end at a count of {last:,}, but the longest trip counts about {needed:,}; "
                f"add the rest, or write the last count as {last}+ if its price holds from there on"
            )

    def check_count(self, greatest: int) -> None:
        """Refuse a count for which a feed would need too many products."""
        if greatest > MAX_COUNT:
            raise LimitError(
                f"the longest trip counts {greatest:,}, and may count {MAX_COUNT:,}; choose a coarser unit"
            )

    def about_the_end(self, greatest: int) -> list[str]:
        """A note, if the rounding has made a trip count more than the list provides for."""
        if not self._ends_before(greatest):
            return []
        return [
            Note(
                "prices-end-early",
                f"The prices end at a count of {self._last_count:,}. Trips of up to {greatest:,} get that price too.",
            )
        ]

    @property
    def _last_count(self) -> int:
        return len(self.listed) - 1

    def _ends_before(self, count: int) -> bool:
        return self.source is not None and count > self._last_count


class _Row(NamedTuple):
    """A line of a price list, as it was given."""

    place: str
    boundaries: object
    """The count. It ends in a + if its price holds from there on."""
    price: object


class _Price(NamedTuple):
    """A price that has been read, and where the user finds it."""

    place: str
    coins: int


def prices_of(options: Mapping[str, Any]) -> Prices | None:
    """The prices that the keywords of `PriceOptions` give, or None if none of those is given."""
    price_list = options.get("prices")
    base = options.get("base_fare")
    step = options.get("step_fare")
    currency = options.get("currency")
    if all(option is None for option in (price_list, base, step, currency)):
        return None
    if price_list is not None and (base is not None or step is not None):
        raise OptionError("give --prices, or --base-fare and --step-fare, but not both")
    if price_list is None and (base is None or step is None):
        raise OptionError("give --prices FILE, or both --base-fare and --step-fare")
    if currency is None:
        raise OptionError("give the prices' --currency, such as EUR or USD")

    money = Money.of(currency)
    if price_list is None:
        return Prices(money, listed=(money.read(base, "the base fare"),), step=money.read(step, "the step fare"))
    never_free = whole(options.get("min_weight") or 0, "the minimum weight") > 0
    if isinstance(price_list, Mapping):
        rows = [_Row(f"at {count!r}", count, price) for count, price in price_list.items()]
        return _from_rows(rows, money, "prices", never_free=never_free)
    if isinstance(price_list, str | os.PathLike):
        return _from_file(price_list, money, never_free=never_free)
    raise OptionError(f"prices must be a file's path or a mapping from count to price, not {type(price_list).__name__}")


def published_prices(tariff: Published) -> Prices:
    """The prices of a tariff that `fares` wrote. The last one holds from there on."""
    money = Money.of(tariff.currency)
    rows = [_Row(product.place, product.boundaries, product.amount) for product in tariff.products]
    with registry.naming("fare_products.txt"):
        return _from_rows(rows, money, source=None, never_free=False)


def _from_file(path: FilePath, money: Money, *, never_free: bool) -> Prices:
    name = os.fspath(path)
    with registry.naming(path):
        table = formats.read_table(path, "the prices", lambda row: bool(columns.matching(row, "count")))
        prices = _from_rows(_rows_in(table, money), money, name, never_free=never_free)
    warnings = tuple(prefixed(name, doubt) for doubt in _doubts_about(table))
    return replace(prices, path=absolute(path), warnings=warnings)


def _rows_in(table: Table, money: Money) -> list[_Row]:
    table.refuse_long_rows()
    count_column = columns.find(table.header, "count")
    price_column = columns.find(table.header, "price")
    table.require(count_column)
    for row, text in enumerate(table.cells(price_column).tolist()):
        could_be_decimals = money.decimals >= 3 and "," not in text
        if _PERHAPS_THOUSANDS.fullmatch(text) and not could_be_decimals:
            raise InputError(
                f"{table.place(row)}: the price {text} is ambiguous; write it without grouping, and with a decimal "
                f"point and at most {money.decimals} decimals"
            )
    cells = zip(table.cells(count_column).tolist(), table.numbers(price_column).texts(), strict=True)
    return [_Row(table.place(row), count, price) for row, (count, price) in enumerate(cells)]


def _doubts_about(table: Table) -> list[str]:
    used = [columns.find(table.header, name) for name in ("count", "price")]
    unused = [
        title or f"column {column + 1}"
        for column, title in enumerate(table.header)
        if column not in used and table.cells(column).filled.any()
    ]
    doubts = [*table.warnings, *table.header_warnings]
    if unused:
        doubts.append(
            Note(
                "column-ignored",
                f"A tariff has one price for each count, from the column 'price'. Not used: {listed(unused)}.",
            )
        )
    return doubts


def _from_rows(rows: Iterable[_Row], money: Money, source: str | None, *, never_free: bool) -> Prices:
    """Where edges are `never_free`, no trip counts 0, and the list may begin at 1."""
    price_of: dict[int, _Price] = {}
    open_ended = set()
    for row in rows:
        text = str(row.boundaries)
        count = whole(text.removesuffix("+"), f"{row.place}: the count")
        if count in price_of:
            raise InputError(f"{row.place}: the count {count} has a price already, at {price_of[count].place}")
        price_of[count] = _Price(row.place, money.read(row.price, f"{row.place}: the price"))
        if text.endswith("+"):
            open_ended.add(count)

    if not price_of:
        raise InputError("the price list is empty")
    if too_early := open_ended - {max(price_of)}:
        raise InputError(f"{price_of[min(too_early)].place}: only the greatest count may have a +")
    if never_free and 1 in price_of:
        price_of.setdefault(0, price_of[1])
    return Prices(money, _in_order(price_of, money), source=None if open_ended else source)


def _in_order(price_of: Mapping[int, _Price], money: Money) -> tuple[int, ...]:
    """The prices from a count of 0 on. A gap is refused, and so is a price that falls."""
    prices: list[int] = []
    for expected, (count, (place, coins)) in enumerate(sorted(price_of.items())):
        if count != expected:
            meaning = ", which is a trip within one zone" if expected == 0 else ""
            raise InputError(f"{place}: the price list has a gap; it lacks the count {expected}{meaning}")
        if prices and coins < prices[-1]:
            raise InputError(
                f"{place}: the price falls, from {money.words(prices[-1])} for a count of {count - 1} to "
                f"{money.words(coins)} for {count}"
            )
        prices.append(coins)
    return tuple(prices)
