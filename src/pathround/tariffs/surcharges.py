"""The option `surcharge`: what a trip from or to a named station costs on top, for each rider category."""

import re
from collections.abc import Iterable, Mapping, Sequence

from pathround.formats.common.text import listed, quoted
from pathround.model.errors import OptionError
from pathround.tariffs.money import Money
from pathround.tariffs.price_lists import FULL_FARE_TITLES

_SURCHARGE = re.compile(r"(?P<station>.+?)=(?P<amount>[^=,]+)(?P<concessions>(?:,[^=,]+=[^=,]+)*)", re.DOTALL)


def surcharges_of(given: object, categories: Sequence[str], money: Money) -> list[dict[str, int]]:
    """For each of the `categories`, the coins by station. One that is given no amount of its own pays the full one."""
    surcharges: list[dict[str, int]] = [{} for _ in categories]
    for station, amounts in _stations_in(given):
        if station in surcharges[0]:
            raise OptionError(f"{quoted(station)} is given a surcharge twice")
        for of_category, coins in zip(surcharges, _coins_of(amounts, station, categories, money), strict=True):
            of_category[station] = coins
    return surcharges


def _stations_in(given: object) -> list[tuple[str, Mapping[str, object]]]:
    """Each station, with its amounts by category."""
    if given is None:
        return []
    if isinstance(given, Mapping):
        return [
            (str(station), amount if isinstance(amount, Mapping) else {"price": amount})
            for station, amount in given.items()
        ]
    texts = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return [_parsed(str(text)) for text in texts]


def _parsed(text: str) -> tuple[str, dict[str, str]]:
    match = _SURCHARGE.fullmatch(text)
    if match is None:
        raise OptionError(
            f"the surcharge {quoted(text)} is not of the form Airport=4.50, or Airport=4.50,child=2 with a concession"
        )
    amounts = {"price": match["amount"].strip()}
    for concession in match["concessions"].split(",")[1:]:
        category, amount = concession.split("=")
        amounts[category.strip()] = amount.strip()
    return match["station"].strip(), amounts


def _coins_of(amounts: Mapping[str, object], station: str, categories: Sequence[str], money: Money) -> list[int]:
    what = f"the surcharge at {quoted(station)}"
    number_of = dict.fromkeys(FULL_FARE_TITLES, 0)
    number_of |= {category.casefold(): number for number, category in enumerate(categories)}
    coins = {}
    for category, amount in amounts.items():
        number = number_of.get(str(category).casefold())
        if number is None:
            known = listed(categories[1:]) or "none"
            raise OptionError(f"{what} is for {quoted(category)}, but the price list's concessions are {known}")
        coins[number] = money.read(amount, what)
    if 0 not in coins:
        raise OptionError(f"{what} has no 'price' for the full fare")
    dearest = max(coins, key=coins.__getitem__)
    if coins[dearest] > coins[0]:
        raise OptionError(
            f"{what} is {money.words(coins[dearest])} for {quoted(categories[dearest])}, which is above the "
            f"{money.words(coins[0])} on the full fare"
        )
    return [coins.get(number, coins[0]) for number in range(len(categories))]
