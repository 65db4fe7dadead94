"""The prices as a legend words them: a table with a row for each rider category, and the surcharges.

It needs no scene, so `maps.brief` can find out before the search whether the legend will fit its paper.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from pathround.maps.content.wording import Wording
from pathround.tariffs.prices import FULL_FARE, MAX_COUNT, Prices

_MOST_COLUMNS = 60
"""A table with more is cut short, if its prices rise in equal steps."""
_COLUMNS_WHEN_CUT = 20


class FareTable(NamedTuple):
    """The fares under their heading."""

    heading: str
    row_titles: tuple[str, ...]
    """That of the counts, and then that of each rider category."""
    fares: list[tuple[str, ...]]
    """The columns. Each has a count or a band of counts, and then what each category pays."""
    footnotes: list[str]
    """How the table goes on if it is cut short, and the surcharges."""


def fare_table(prices: Prices, highest: int, names: Sequence[str], wording: Wording) -> FareTable:
    """The prices of the counts up to the `highest`. `names` has what the map calls each vertex."""

    def coins_at(count: int) -> tuple[int, ...]:
        return tuple(rider[count] for rider in prices.riders)

    coins_by_count = [coins_at(count) for count in range(highest + 1)]
    columns = []
    for coins, counts in groupby(range(highest + 1), coins_by_count.__getitem__):
        # No price falls, so the counts are sorted by their prices. A band may go on beyond the highest count.
        last = bisect_right(range(MAX_COUNT + 1), coins, key=coins_at) - 1
        band = _band(next(counts), last, highest, wording)
        columns.append((band, *(_amount(prices, price, wording) for price in coins)))

    footnotes = _surcharges(prices, names, wording)
    rises = {
        tuple(after - before for before, after in zip(lower, higher, strict=True))
        for lower, higher in pairwise(coins_by_count)
    }
    if len(columns) > _MOST_COLUMNS and len(rises) == 1:
        columns = columns[:_COLUMNS_WHEN_CUT]
        footnotes.insert(0, wording.say("further_fares", amounts=_amounts(prices, rises.pop(), wording)))
    row_titles = (wording.say("count_row"), *(_category(rider, wording) for rider in prices.riders))
    return FareTable(wording.say("fares", currency=prices.money.code), row_titles, columns, footnotes)


def _band(first: int, last: int, highest: int, wording: Wording) -> str:
    """The counts of one price. No trip counts more than the `highest`."""
    is_open = last == MAX_COUNT
    if first == last or (is_open and first == highest):
        return wording.number(first)
    if is_open:
        return wording.say("last_band", first=wording.number(first))
    return wording.say("band", first=wording.number(first), last=wording.number(last))


def _surcharges(prices: Prices, names: Sequence[str], wording: Wording) -> list[str]:
    """A sentence for the stations of each surcharge."""
    surcharges = prices.surcharges_by_station()
    stations = defaultdict(list)
    for vertex, coins in surcharges.items():
        stations[coins].append(names[vertex])
    sentences = [
        wording.say("surcharge", stations=", ".join(sorted(set(named))), amounts=_amounts(prices, coins, wording))
        for coins, named in sorted(stations.items())
    ]
    if len(surcharges) > 1:
        sentences.append(wording.say("one_surcharge"))
    return sentences


def _category(rider: Prices, wording: Wording) -> str:
    if not rider.category:
        return wording.say("fare_row")
    return wording.say("full_fare") if rider.category == FULL_FARE else rider.category


def _amount(prices: Prices, coins: int, wording: Wording) -> str:
    return wording.say("amount", number=wording.number(prices.money.amount(coins)), currency=prices.money.code)


def _amounts(prices: Prices, coins: Sequence[int], wording: Wording) -> str:
    """An amount for each rider, with the category, or one amount if all pay the same."""
    amounts = [_amount(prices, price, wording) for price in coins]
    if len(set(amounts)) == 1:
        return amounts[0]
    return "; ".join(
        wording.say("category_amount", category=_category(rider, wording), amount=amount)
        for rider, amount in zip(prices.riders, amounts, strict=True)
    )
