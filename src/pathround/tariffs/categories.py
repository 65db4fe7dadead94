"""The rider categories of a tariff's prices, matched with those that the feed has. `draft.py` settles them."""

import re
from collections.abc import Collection
from typing import NamedTuple

from pathround.formats.common.text import listed
from pathround.formats.gtfs.published import Category
from pathround.model.errors import InputError
from pathround.model.notes import Note
from pathround.tariffs.networks import unused_id
from pathround.tariffs.prices import Prices


class Categories(NamedTuple):
    """Who pays which of `prices.riders`."""

    rider_of: dict[str, int]
    """By the categories' ids, with the full fare's first. The empty id stands for all, if there are no concessions."""
    new: list[Category]
    """Those that the feed lacks."""
    notes: list[str]

    @property
    def with_concessions(self) -> list[str]:
        return [category for category, rider in self.rider_of.items() if rider]


def settle_categories(prices: Prices, of_feed: Collection[Category]) -> Categories:
    """A column is the feed's category of that id or name. The full fare is for the feed's default category."""
    if not prices.concessions:
        return Categories({"": 0}, [], [])
    defaults = [category for category in of_feed if category.is_default]
    others = [category for category in of_feed if not category.is_default]
    rider_of: dict[str, int] = {}
    new = []
    for number, rider in enumerate(prices.riders):
        if number == 0:
            category = _named(rider.category, defaults) or next(iter(defaults), None)
        else:
            _refuse_default(rider.category, defaults)
            category = _named(rider.category, others)
        if category is None or category.id in rider_of:
            wanted = re.sub(r"\W+", "_", rider.category.casefold()).strip("_") or "concession"
            taken = {*rider_of, *(known.id for known in of_feed)}
            category = Category(unused_id(wanted, taken), rider.category, is_default=number == 0)
            new.append(category)
        rider_of[category.id] = number

    # A product that names some categories is for no others, who would then have no fare at all.
    unlisted = [category.id for category in others if category.id not in rider_of]
    notes: list[str] = []
    if unlisted:
        text = (
            f"The price list has no column for the feed's rider categories {listed(unlisted)}: they pay the full fare."
        )
        notes.append(Note("prices-not-carried-over", text))
    return Categories(rider_of | dict.fromkeys(unlisted, 0), new, notes)


def _named(name: str, categories: Collection[Category]) -> Category | None:
    wanted = name.casefold()
    return next((known for known in categories if wanted in (known.id.casefold(), known.name.casefold())), None)


def _refuse_default(name: str, defaults: Collection[Category]) -> None:
    if default := _named(name, defaults):
        raise InputError(
            f"rider_categories.txt: {default.id} is the default category, which pays the full fare, but the price list "
            "has it as a concession; make its column the one called price"
        )
