"""A price list as the user gives it, in a file or a mapping: bands of counts, with a price for each rider category.

`prices.py` makes its `Prices` of the list that this module has read and checked.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from pathround import formats
from pathround.formats.common import columns
from pathround.formats.common.files import FilePath
from pathround.formats.common.text import listed, quoted
from pathround.formats.tables.table import Table
from pathround.model.errors import InputError
from pathround.model.notes import Note
from pathround.model.numbers import whole
from pathround.tariffs.adjusting import Adjustment
from pathround.tariffs.money import Money

FULL_FARE_TITLES = ("price", "fare", "full", "full fare", "adult", "standard", "regular")
"""The first of these that a list has is the column of the full fare. In a list without any, that is its first price."""
_NO_CATEGORY = re.compile(
    r"(?:(?:from|to|up to|min|max)[ _]?)?(?:km|kilomet(?:re|er)s?|miles?|min|minutes|distance|zones?|stops|count|"
    r"band|id|from|to|max)|.*\((?:km|mi|miles|min)\)",
    re.IGNORECASE,
)
"""The titles of numbers that describe a band, and are no prices."""
_BAND = re.compile(r"([0-9]+) *(?:[-‐‑–—−]|\.\.|to) *([0-9]+)")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}.*|[0-9]{1,2}[-. ]+[^\W\d]{3,4}\.?|[^\W\d]{3}[- ][0-9]{1,2}")
"""What a spreadsheet makes of a band such as 4-6."""
_PERHAPS_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
"""A price such as 1.200, whose mark may group its digits or begin its decimals."""


class ListedRow(NamedTuple):
    """A line of a price list, as it was given."""

    place: str
    counts: object
    """Such as 3, 4-6 or 20+."""
    prices: Sequence[object]
    """For each category."""


class PriceList(NamedTuple):
    """A list that has yet to be checked."""

    categories: Sequence[str]
    """The titles of its prices, with that of the full fare first."""
    rows: Sequence[ListedRow]
    doubts: Sequence[str] = ()


class Band(NamedTuple):
    """The counts that share a row."""

    first: int
    last: int | None
    """None if its prices hold from `first` on."""
    prices: tuple[Fraction, ...]
    """For each category, in the smallest coin."""
    place: str


def list_in_file(path: FilePath, money: Money) -> PriceList:
    table = formats.read_table(path, "the prices", lambda row: bool(columns.matching(row, "count")))
    table.refuse_long_rows()
    count_column = columns.find(table.header, "count")
    price_columns = _price_columns(table, count_column)
    table.require(count_column)
    counts = table.cells(count_column).tolist()
    prices = zip(*(_prices_in(table, column, money) for column in price_columns), strict=True)
    rows = [ListedRow(table.place(row), *cells) for row, cells in enumerate(zip(counts, prices, strict=True))]

    doubts = [*table.warnings, *table.header_warnings, *_about_the_full_fare(table.header[price_columns[0]])]
    unused = [
        title or f"column {column + 1}"
        for column, title in enumerate(table.header)
        if column not in (count_column, *price_columns) and table.cells(column).filled.any()
    ]
    if unused:
        doubts.append(Note("column-ignored", f"These columns seem to hold no prices. Not used: {listed(unused)}."))
    return PriceList([str(table.header[column]) for column in price_columns], rows, doubts)


def list_in_mapping(given: Mapping[Any, object]) -> PriceList:
    """Each value is a price, or a mapping from the categories to their prices."""
    by_counts = {counts: price if isinstance(price, Mapping) else {"price": price} for counts, price in given.items()}
    titles = list(dict.fromkeys(title for prices in by_counts.values() for title in prices)) or ["price"]
    titles.insert(0, titles.pop(_full_fare_column(titles, range(len(titles)))))
    rows = [
        ListedRow(f"at {counts!r}", counts, [prices.get(title) for title in titles])
        for counts, prices in by_counts.items()
    ]
    return PriceList([str(title) for title in titles], rows, _about_the_full_fare(titles[0]))


def bands_of(price_list: PriceList, money: Money, adjustment: Adjustment, *, never_free: bool) -> list[Band]:
    """The bands in rising order, from a count of 0 on. Where edges are `never_free`, the list may begin at 1."""
    categories = price_list.categories
    _refuse_repeats(categories)
    kinds = ["price", *(f"price for {quoted(category)}" for category in categories[1:])]
    bands = []
    for place, counts, cells in price_list.rows:
        first, last = _counts_of(str(counts).strip(), place)
        prices = (adjustment.read(money, cell, f"{place}: the {kind}") for kind, cell in zip(kinds, cells, strict=True))
        bands.append(Band(first, last, tuple(prices), place))
    if not bands:
        raise InputError("the price list is empty")

    bands.sort(key=lambda band: band.first)
    if never_free and bands[0].first == 1:
        bands[0] = bands[0]._replace(first=0)
    _check_counts(bands)
    _check_prices(bands, kinds, money)
    return bands


def _price_columns(table: Table, count_column: int) -> list[int]:
    """The full fare's, and then each other column that has a title and mostly numbers."""
    priced = [
        column
        for column, title in enumerate(table.header)
        if column != count_column
        and title != ""
        and not _NO_CATEGORY.fullmatch(str(title))
        and table.is_numeric(column)
    ]
    full_fare = _full_fare_column(table.header, priced)
    return [full_fare, *(column for column in priced if column != full_fare)]


def _full_fare_column(titles: Sequence[object], priced: Sequence[int]) -> int:
    title = next((title for title in FULL_FARE_TITLES if columns.matching(titles, title)), None)
    if title is None and priced:
        return priced[0]
    return columns.find(titles, title or "price")


def _about_the_full_fare(title: object) -> list[str]:
    if any(columns.matching([title], known) for known in FULL_FARE_TITLES):
        return []
    return [Note("full-fare-guessed", f"No column is called price, so the first, {quoted(title)}, is the full fare.")]


def _prices_in(table: Table, column: int, money: Money) -> Iterable[object]:
    for row, text in enumerate(table.cells(column).tolist()):
        could_be_decimals = money.decimals >= 3 and "," not in text
        if _PERHAPS_THOUSANDS.fullmatch(text) and not could_be_decimals:
            raise InputError(
                f"{table.place(row)}: the price {text} is ambiguous; write it without grouping, and with a decimal "
                f"point and at most {money.decimals} decimals"
            )
    return table.numbers(column).texts()


def _refuse_repeats(categories: Sequence[str]) -> None:
    folded = [category.casefold() for category in categories]
    for place, category in enumerate(folded):
        if category in folded[:place]:
            raise InputError(f"two columns are named {quoted(categories[place])}; rename one")


def _counts_of(text: str, place: str) -> tuple[int, int | None]:
    """The first and the last count of a band."""
    what = f"{place}: the count"
    if _DATE.fullmatch(text):
        raise InputError(
            f"{what} is the date {quoted(text)}, as a spreadsheet makes of a band such as 4-6; write it as 4 to 6"
        )
    if match := _BAND.fullmatch(text):
        first, last = (whole(end, what) for end in match.groups())
        if last < first:
            raise InputError(f"{place}: the band {text} ends before it begins")
        return first, last
    count = whole(text.removesuffix("+").rstrip(), what)
    return count, None if text.endswith("+") else count


def _check_counts(bands: Sequence[Band]) -> None:
    """Each count must be in just one band."""
    if bands[0].first > 0:
        raise InputError(
            f"{bands[0].place}: the price list has a gap; it lacks the count 0, which is a trip within one zone"
        )
    for before, band in pairwise(bands):
        if before.last is None and before.first < band.first:
            raise InputError(
                f"{before.place}: only the greatest count may have a +, or its band overlaps that of {band.place}"
            )
        if before.last is None or band.first <= before.last:
            raise InputError(
                f"{band.place}: the count {band.first} has a price already, at {before.place}; bands must not overlap"
            )
        if band.first > before.last + 1:
            raise InputError(f"{band.place}: the price list has a gap; it lacks the count {before.last + 1}")


def _check_prices(bands: Sequence[Band], kinds: Sequence[str], money: Money) -> None:
    """No concession may be above the full fare, and no price may fall."""
    for band in bands:
        full_fare = band.prices[0]
        for kind, price in zip(kinds, band.prices, strict=True):
            if price > full_fare:
                raise InputError(
                    f"{band.place}: the {kind}, {money.words(price)}, is above the full fare of "
                    f"{money.words(full_fare)}; each column of numbers beside the full fare is taken for a concession"
                )
    for before, band in pairwise(bands):
        for kind, nearer, farther in zip(kinds, before.prices, band.prices, strict=True):
            if farther < nearer:
                raise InputError(
                    f"{band.place}: the {kind} falls, from {money.words(nearer)} for a count of {band.first - 1} to "
                    f"{money.words(farther)} for {band.first}"
                )
