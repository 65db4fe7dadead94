"""Fares that pathround wrote into a feed. Their ids hold all that is needed to get the integers back."""

import re
from dataclasses import dataclass
from fractions import Fraction

from pathround.formats.common.text import quoted
from pathround.formats.transit.feed import Feed, texts_in
from pathround.model.errors import InputError

_PRODUCT = re.compile(r"pathround_([0-9]{1,18})x([0-9]{1,99}(?:[./][0-9]{1,99})?)(km|min)")


def product_id(count: int, unit: str, measure: str) -> str:
    """Such as `pathround_3x2.5km`."""
    return f"pathround_{count}x{unit}{measure}"


@dataclass(frozen=True, eq=False)
class Products:
    unit: Fraction
    measure: str
    currency: str
    count_of: dict[str, int]
    amounts: dict[int, str]
    """By count, from 0 to the greatest."""


@dataclass(frozen=True, eq=False)
class Published:
    products: Products
    area_of: dict[str, str]
    counts: dict[tuple[str, str], int]
    """From area to area."""


def products_in(feed: Feed) -> Products | None:
    """None unless all of them are pathround's, and of one tariff. Other fares are no concern of the reader's."""
    try:
        with feed.table("fare_products.txt") as table:
            rows = list(texts_in(table, ["fare_product_id", "amount", "currency"]))
        found = [(match, amount, code) for name, amount, code in rows if (match := _PRODUCT.fullmatch(name))]
        kinds = {(Fraction(match[2]), match[3], code) for match, _, code in found}
    except (InputError, ZeroDivisionError):
        return None
    if len(found) < len(rows) or len(kinds) != 1:
        return None
    count_of = {match[0]: int(match[1]) for match, _, _ in found}
    return Products(*kinds.pop(), count_of, {int(match[1]): amount for match, amount, _ in found})


def published_in(feed: Feed, products: Products) -> Published:
    with feed.table("stop_areas.txt") as table:
        area_of = {stop: area for stop, area in texts_in(table, ["stop_id", "area_id"])}  # noqa: C416
    counts = {}
    with feed.table("fare_leg_rules.txt") as table:
        for row, (start, end, name) in enumerate(texts_in(table, ["from_area_id", "to_area_id", "fare_product_id"])):
            if name not in products.count_of:
                raise InputError(f"{table.place(row)}: the product {quoted(name)} is not in fare_products.txt")
            counts[start, end] = products.count_of[name]
    return Published(products, area_of, counts)
