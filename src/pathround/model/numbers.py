"""Exact numbers: reading them from text or Python values, and showing them to people.

The readers of files and the checks of options all read numbers here, so that no weight passes through a float. Wherever
a function takes `what`, that is the subject of its error message, such as "the unit".
"""

import numbers
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from pathround.model.errors import InputError, LimitError, OptionError

_Value = TypeVar("_Value")
_Term = TypeVar("_Term", bound=StrEnum)

MAX_DIGITS = 100
"""The most characters in a number."""
MAX_EXPONENT = 400
"""The largest exponent of ten in a number, of either sign."""
NOISE = 1e-12
"""Lengths that differ by less than this share of their size differ only in the last digits of a float."""

_NUMBER = re.compile(r"[+-]?(?:[0-9]+/[0-9]+|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE](?P<exponent>[+-]?[0-9]+))?)")
"""A fraction such as 1/3, or a decimal with or without an exponent."""
_NON_FINITE = {"inf": "infinite", "infinity": "infinite", "nan": "missing (NaN)"}
"""What an error calls each of the floats that are no numbers."""
_LEAST_PLAIN_EXPONENT = -9
"""A number whose first digit stands for a lower power of ten is shown with an exponent."""
_GREATEST_PLAIN_EXPONENT = 20
"""A number whose first digit stands for a higher power of ten is shown with an exponent."""
_HUGE_FLOAT = 10**300
"""What stands for a number that is too large for a float."""
_TINY_FLOAT = 1e-300
"""A float below this may have lost its digits to underflow."""


def exact(value: object, what: str) -> Fraction:
    """Read a decimal or a fraction such as `1/3`. A float means its shortest `repr`."""
    if isinstance(value, bool | np.bool_):
        raise InputError(f"{what} is {value}, which is not a number")
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    text = "" if value is None else str(value).strip()
    if not text:
        raise InputError(f"{what} is missing")
    if len(text) > MAX_DIGITS:
        raise LimitError(f"{what} has {len(text)} characters; a number may have {MAX_DIGITS}")
    match = _NUMBER.fullmatch(text)
    if match is None:
        word = text.lower().lstrip("+-")
        cause = _NON_FINITE.get(word, f"{text!r}, which is not a number")
        raise InputError(f"{what} is {cause}")
    if abs(int(match["exponent"] or 0)) > MAX_EXPONENT:
        raise LimitError(f"{what} is {text}; an exponent may be at most {MAX_EXPONENT} either way")
    try:
        return Fraction(text)
    except ZeroDivisionError:
        raise InputError(f"{what} is {text}, which divides by zero") from None


def whole(value: object, what: str) -> int:
    """Read a non-negative integer, however it is written (`3`, `3.0`, `"3"`)."""
    if isinstance(value, str) and value.isascii() and value.isdigit() and len(value) <= MAX_DIGITS:
        return int(value)
    number = exact(value, what)
    if number.denominator != 1:
        raise InputError(f"{what} is {value}, which is not an integer")
    if number < 0:
        raise InputError(f"{what} is {value}, which is negative")
    return number.numerator


def _option(read: Callable[[object, str], _Value], value: object, what: str) -> _Value:
    """Read the value of an option, so that any fault in it is an `OptionError`."""
    try:
        return read(value, what)
    except InputError as error:
        raise OptionError(str(error)) from None


def positive(value: object, what: str) -> Fraction:
    """Read an option that is an exact number above 0."""
    if (number := _option(exact, value, what)) <= 0:
        raise OptionError(f"{what} is {value}, but must be positive")
    return number


def non_negative(value: object, what: str) -> Fraction:
    """Read an option that is an exact number from 0 up."""
    if (number := _option(exact, value, what)) < 0:
        raise OptionError(f"{what} is {value}, but must not be negative")
    return number


def natural(value: object, what: str, least: int = 0) -> int:
    """Read an option that is an integer from `least` up."""
    if (number := _option(whole, value, what)) < least:
        raise OptionError(f"{what} is {value}, but must be at least {least}")
    return number


def one_of(terms: type[_Term], value: object, what: str) -> _Term:
    """Read an option that is one of these `terms`, in any letter case."""
    try:
        return terms(str(value).lower())
    except ValueError:
        raise OptionError(f"{what} is {value!r}; choose from {', '.join(terms)}") from None


def show(number: Fraction | int, digits: int = 6) -> str:
    """Write a number for people, in at most `digits` significant digits unless its whole part has more."""
    number = Fraction(number)
    value = Decimal(number.numerator) / Decimal(number.denominator)
    exponent = value.adjusted()
    if not _LEAST_PLAIN_EXPONENT <= exponent <= _GREATEST_PLAIN_EXPONENT:
        return f"{value.normalize():.{digits}g}"
    decimals = max(0, digits - 1 - exponent)
    text = f"{value:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def counted(number: int, noun: str, plural: str = "") -> str:
    """A count with its noun, such as "1 edge" or "1,200 edges". Only an irregular `plural` has to be given."""
    if number == 1:
        return f"{number:,} {noun}"
    plural = plural or f"{noun}s"
    return f"{number:,} {plural}"


def about(count: int) -> str:
    """An estimated count, to two digits."""
    dropped_digits = max(len(str(count)) - 2, 0)
    return f"{round(count, -dropped_digits):,}"


def integer_array(values: list[int]) -> NDArray[Any]:
    """An int64 array, or an array of Python integers where one of them does not fit."""
    try:
        return np.array(values, np.int64)
    except OverflowError:
        return np.array(values, object)


@dataclass(frozen=True)
class Rationals:
    """A column of exact non-negative numbers, not necessarily in lowest terms. See `integer_array` for the types."""

    numerators: NDArray[Any]
    denominators: NDArray[Any]

    @classmethod
    def of(cls, values: Iterable[object], place: Callable[[int], str]) -> "Rationals":
        """Read weights one by one; `place(i)` names the i-th in an error."""
        numerators = []
        denominators = []
        for index, value in enumerate(values):
            try:
                number = exact(value, "the weight")
                if number < 0:
                    raise InputError(f"the weight is {value}, which is negative")
            except InputError as error:
                raise type(error)(f"{place(index)}: {error}") from None
            numerators.append(number.numerator)
            denominators.append(number.denominator)
        return cls(integer_array(numerators), integer_array(denominators))

    def __len__(self) -> int:
        return len(self.numerators)

    def __getitem__(self, index: int) -> Fraction:
        return Fraction(int(self.numerators[index]), int(self.denominators[index]))

    def take(self, which: NDArray[Any]) -> "Rationals":
        """The numbers at these positions, or where this mask is true."""
        return Rationals(self.numerators[which], self.denominators[which])

    def followed_by(self, other: "Rationals") -> "Rationals":
        numerators = np.append(self.numerators, other.numerators)
        denominators = np.append(self.denominators, other.denominators)
        return Rationals(numerators, denominators)

    def times(self, other: "Rationals") -> "Rationals":
        """The products in lowest terms, number by number or with a single one."""
        numerators = _products(self.numerators, other.numerators)
        denominators = _products(self.denominators, other.denominators)
        divisors = np.gcd(numerators, denominators)
        return Rationals(_narrowed(numerators // divisors), _narrowed(denominators // divisors))

    def floats(self) -> NDArray[np.float64]:
        """The numbers, approximately. What is too large for a float becomes 1e300."""
        if self.numerators.dtype == object or self.denominators.dtype == object:
            huge = Fraction(_HUGE_FLOAT)
            return np.array([min(self[index], huge) for index in range(len(self))], np.float64)
        return np.asarray(self.numerators / self.denominators, np.float64)


def _products(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    fits = int(first.max(initial=0)) * int(second.max(initial=0)) <= np.iinfo(np.int64).max
    return np.asarray(first * second if fits else first.astype(object) * second.astype(object))


def _narrowed(values: NDArray[Any]) -> NDArray[Any]:
    return integer_array(values.tolist()) if values.dtype == object else values


def alike(first: Rationals, second: Rationals) -> NDArray[np.bool_]:
    """Which numbers are equal but for float noise. Whole numbers have none, however long they are."""
    first_floats = first.floats()
    second_floats = second.floats()
    is_alike = np.asarray(np.abs(first_floats - second_floats) <= NOISE * np.maximum(first_floats, second_floats))
    # Floats cannot decide where they underflow, or where the noise is large enough to join two whole numbers.
    is_extreme = (first_floats < _TINY_FLOAT) | (first_floats > 0.1 / NOISE)
    for index in np.flatnonzero(is_alike & is_extreme).tolist():
        is_alike[index] = _exactly_alike(first[index], second[index])
    return is_alike


def _exactly_alike(first: Fraction, second: Fraction) -> bool:
    if first == second:
        return True
    if first.denominator == second.denominator == 1:
        return False
    return abs(first - second) <= Fraction(NOISE) * max(first, second)
