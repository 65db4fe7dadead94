"""From what a rate or a price list gives to the fare that is charged: rounding, and then a minimum and a maximum."""

import math
from collections.abc import Mapping
from enum import StrEnum
from fractions import Fraction
from typing import Any, NamedTuple

from pathround.model.errors import InputError, OptionError
from pathround.model.numbers import one_of
from pathround.tariffs.money import Money


class Way(StrEnum):
    """How a fare is rounded. A half goes up."""

    UP = "up"
    DOWN = "down"
    NEAREST = "nearest"


class Adjustment(NamedTuple):
    """All amounts are in the smallest coin."""

    way: Way | None = None
    """Without one, all amounts must be whole coins already."""
    multiple: int = 1
    least: int = 0
    most: int | None = None

    @classmethod
    def of(cls, options: Mapping[str, Any], money: Money) -> "Adjustment":
        """The one that the keywords of `PriceOptions` give."""

        def amount(name: str, what: str) -> int | None:
            return None if options.get(name) is None else money.read(options[name], what)

        multiple = amount("round_to", "the amount to round to")
        if multiple == 0:
            raise OptionError("the amount to round to must be above 0")
        way = None if multiple is None else Way.NEAREST
        if options.get("round_fares") is not None:
            way = one_of(Way, options["round_fares"], "the way to round fares")

        least = amount("min_fare", "the minimum fare") or 0
        most = amount("max_fare", "the maximum fare")
        if most is not None and most < least:
            raise OptionError(f"the minimum fare, {money.words(least)}, is above the maximum, {money.words(most)}")
        return cls(way, multiple or 1, least, most)

    def read(self, money: Money, value: object, what: str) -> Fraction:
        """An amount that is yet to be adjusted. It may have parts of a coin only if it will be rounded."""
        coins = money.read_exactly(value, what)
        if coins.denominator != 1 and self.way is None:
            advice = "say how fares are rounded, with --round-fares up, down or nearest"
            raise InputError(f"{money.about_decimals(value, what)}; {advice}")
        return coins

    def fare(self, coins: Fraction) -> int:
        multiples = coins / self.multiple
        if self.way is Way.UP:
            rounded = math.ceil(multiples)
        elif self.way is Way.DOWN:
            rounded = math.floor(multiples)
        else:
            rounded = math.floor(multiples + Fraction(1, 2))
        fare = max(rounded * self.multiple, self.least)
        return fare if self.most is None else min(fare, self.most)
