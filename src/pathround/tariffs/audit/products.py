"""Where a tariff's amounts are wrong: by themselves, against each other, or against the surcharges of their areas.

`faults.py` asks for these. A product has a row for each rider category, and the first category pays the full fare.
"""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from itertools import pairwise

from pathround.formats.common.text import listed, quoted
from pathround.formats.gtfs.published import LegRule, Product, Published, area_id, zone_number

_Sound = dict[tuple[str, str], Product]
"""The rows that have no fault by themselves, by their product and their category."""


def product_faults(tariff: Published) -> Iterator[str]:
    """Rows that are wrong by themselves, and then what is wrong among the others."""
    currency = tariff.currency
    seen = set()
    sound: _Sound = {}
    for product in tariff.products:
        row = (product.id, product.category)
        fault = "is listed twice" if row in seen else _price_fault(product, currency)
        seen.add(row)
        if fault is None:
            sound[row] = product
        else:
            yield f"{_product_at(product)} {fault}"
    yield from _falling_prices(sound)
    yield from _category_faults(tariff)
    yield from _dear_concessions(tariff, sound)


def surcharge_faults(tariff: Published) -> Iterator[tuple[LegRule, str]]:
    """Rules that do not add the greater surcharge of their two areas. An area's own shows in a trip within it."""
    extras = _extras(tariff)
    for rule in tariff.rules:
        start, end = (extras.get(tariff.product_of.get((area, area), "")) for area in (rule.start, rule.end))
        paid = extras.get(rule.product)
        if paid is None or start is None or end is None:
            continue  # Its product has been named for another fault.
        if paid != tuple(map(max, start, end)):
            yield rule, "does not add the surcharge of its areas"
        elif rule.start == rule.end and any(paid) == _is_plain(rule.start, tariff):
            yield rule, "does not add the surcharge that its area was made for"


def _is_plain(area: str, tariff: Published) -> bool:
    zone = zone_number(area)
    return zone is None or area == area_id(tariff.key, zone, 0)


def _extras(tariff: Published) -> dict[str, tuple[Decimal, ...]]:
    """What each product costs above the plain one of its count, for each category."""

    def amounts(product: str) -> list[Decimal] | None:
        texts = [tariff.amount_of(product, category) or "" for category in tariff.categories]
        return list(map(Decimal, texts)) if all(map(_is_price, texts)) else None

    plain = {product.boundaries: amounts(product.id) for product in tariff.products if not product.surcharge_class}
    extras = {}
    for product in tariff.products:
        whole = amounts(product.id)
        base = plain.get(product.boundaries)
        if whole and base:
            extras[product.id] = tuple(amount - without for amount, without in zip(whole, base, strict=True))
    return extras


def _falling_prices(sound: _Sound) -> Iterator[str]:
    scales: dict[tuple[int, str], list[Product]] = defaultdict(list)
    for product in sound.values():
        scales[product.surcharge_class, product.category].append(product)
    for products in scales.values():
        for nearer, farther in pairwise(sorted(products, key=lambda product: product.boundaries)):
            if Decimal(farther.amount) < Decimal(nearer.amount):
                yield (
                    f"{_product_at(farther)} costs {farther.amount}, less than the {nearer.amount} of "
                    f"{quoted(nearer.id)}"
                )


def _category_faults(tariff: Published) -> Iterator[str]:
    categories = tariff.categories
    for product in {product.id: product for product in tariff.products}.values():
        for category in categories:
            if tariff.amount_of(product.id, category) is None:
                riders = f"the rider category {quoted(category)}" if category else "an empty rider_category_id"
                yield f"fare_products.txt: the product {quoted(product.id)} has no row with {riders}, as others have"

    named = [category for category in categories if category]
    known = tariff.feed_categories
    for category in named:
        if category not in known:
            yield f"rider_categories.txt lacks the category {quoted(category)}, which the tariff's products name"
    if named and all(category in known for category in named):
        defaults = [category for category in named if known[category].is_default]
        if len(defaults) != 1:
            yield f"rider_categories.txt: just one of {listed(named)} must be the default, and {len(defaults)} are"


def _dear_concessions(tariff: Published, sound: _Sound) -> Iterator[str]:
    default = next(iter(tariff.categories))
    for product in sound.values():
        full_fare = sound.get((product.id, default))
        if full_fare is not None and Decimal(product.amount) > Decimal(full_fare.amount):
            yield f"{_product_at(product)} costs {product.amount}, more than the full fare of {full_fare.amount}"


def _price_fault(product: Product, currency: str) -> str | None:
    if not _is_price(product.amount):
        return f"has the amount {quoted(product.amount)}, which is no price"
    if product.named_price is not None:
        named_amount, named_currency = product.named_price
        if Decimal(product.amount) != Decimal(named_amount) or product.currency != named_currency:
            return (
                f"costs {product.amount} {product.currency}, but its name says that it was made to cost "
                f"{named_amount} {named_currency}"
            )
    if product.currency != currency:
        return f"is in {product.currency}, and the others are in {currency}"
    return None


def _is_price(text: str) -> bool:
    try:
        amount = Decimal(text)
    except InvalidOperation:
        return False
    return amount.is_finite() and amount >= 0


def _product_at(product: Product) -> str:
    riders = f" for {quoted(product.category)}" if product.category else ""
    return f"fare_products.txt, {product.place}: the product {quoted(product.id)}{riders}"
