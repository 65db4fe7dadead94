"""Amounts of one currency. All of `tariffs/` counts in its smallest coin, so that no sum is ever rounded."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from iso4217 import Currency

from pathround.formats.common.text import quoted
from pathround.model.errors import InputError, OptionError
from pathround.model.numbers import exact

_DEAREST = 10**12
"""Every amount is fewer coins than this."""
_NOISE = Fraction(1, 10**14)
"""The share by which a spreadsheet's sums in floating point may miss a whole coin."""


@dataclass(frozen=True)
class Money:
    """A currency: its code in ISO 4217, and the decimals of its amounts."""

    code: str
    decimals: int

    @classmethod
    def of(cls, code: object) -> "Money":
        """The currency with this code, in any case."""
        try:
            currency = Currency(str(code).strip().upper())
        except ValueError:
            currency = None
        if currency is None or currency.exponent is None:
            raise OptionError(f"{quoted(code)} is not a currency; give a code of ISO 4217, such as EUR or USD")
        return cls(currency.code, currency.exponent)

    def read(self, value: object, what: str) -> int:
        """An amount in the smallest coin, such as cents. `what` names it in a refusal."""
        coins = self.read_exactly(value, what)
        if coins.denominator != 1:
            raise InputError(self.about_decimals(value, what))
        return int(coins)

    def read_exactly(self, value: object, what: str) -> Fraction:
        """The same for a rate, which may have parts of a coin."""
        coins: Fraction = exact(value, what) * 10**self.decimals
        if not 0 <= coins < _DEAREST:
            raise InputError(f"{what} is {value}, which is {'negative' if coins < 0 else 'too large'}")
        is_noise = abs(coins - round(coins)) <= _NOISE * coins
        return Fraction(round(coins)) if is_noise else coins

    def about_decimals(self, value: object, what: str) -> str:
        return f"{what} is {value}, but an amount of {self.code} has {self.decimals or 'no'} decimals"

    def amount(self, coins: int) -> Decimal:
        """So many coins, with just the currency's decimals, as GTFS demands."""
        return Decimal(coins).scaleb(-self.decimals)

    def words(self, coins: int | Fraction) -> str:
        """Such as "2.50 EUR". A part of a coin is rounded up, so that a limit stays true."""
        return f"{self.amount(math.ceil(coins))} {self.code}"
