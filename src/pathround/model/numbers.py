"""Exact numbers: reading them from text or Python values, and showing them to people."""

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
MAX_EXPONENT = 400
NOISE = 1e-12
"""Lengths that differ by less than this share of their size differ only in the last digits of a float."""

_NUMBER = re.compile(r"[+-]?(?:[0-9]+/[0-9]+|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE](?P<exponent>[+-]?[0-9]+))?)")


def exact(value: object, what: str) -> Fraction:
    """Read a decimal or a fraction such as `1/3`. A float means its shortest `repr`. `what` starts any error."""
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
        cause = {"inf": "infinite", "infinity": "infinite", "nan": "missing (NaN)"}.get(word)
        raise InputError(f"{what} is {cause or f'{text!r}, which is not a number'}")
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
    try:
        return read(value, what)
    except InputError as error:
        raise OptionError(str(error)) from None


def positive(value: object, what: str) -> Fraction:
    if (number := _option(exact, value, what)) <= 0:
        raise OptionError(f"{what} is {value}, but must be positive")
    return number


def non_negative(value: object, what: str) -> Fraction:
    if (number := _option(exact, value, what)) < 0:
        raise OptionError(f"{what} is {value}, but must not be negative")
    return number


def natural(value: object, what: str, least: int = 0) -> int:
    if (number := _option(whole, value, what)) < least:
        raise OptionError(f"{what} is {value}, but must be at least {least}")
    return number


def one_of(terms: type[_Term], value: object, what: str) -> _Term:
    try:
        return terms(str(value).lower())
    except ValueError:
        raise OptionError(f"{what} is {value!r}; choose from {', '.join(terms)}") from None


def show(number: Fraction | int, digits: int = 6) -> str:
    """Write a number for people, in at most `digits` significant digits unless its whole part has more."""
    number = Fraction(number)
    value = Decimal(number.numerator) / Decimal(number.denominator)
    if not -9 <= value.adjusted() <= 20:
        return f"{value.normalize():.{digits}g}"
    text = f"{value:.{max(0, digits - 1 - value.adjusted())}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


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
        numerators, denominators = [], []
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
        return Rationals(self.numerators[which], self.denominators[which])

    def followed_by(self, other: "Rationals") -> "Rationals":
        return Rationals(np.append(self.numerators, other.numerators), np.append(self.denominators, other.denominators))

    def floats(self) -> NDArray[np.float64]:
        """Approximately. What is too large for a float becomes 1e300."""
        if self.numerators.dtype == object or self.denominators.dtype == object:
            return np.array([min(self[at], Fraction(10**300)) for at in range(len(self))], np.float64)
        return np.asarray(self.numerators / self.denominators, np.float64)


def alike(one: Rationals, other: Rationals) -> NDArray[np.bool_]:
    """Which numbers are equal but for float noise. Whole numbers have none, however long they are."""
    a, b = one.floats(), other.floats()
    near = np.asarray(np.abs(a - b) <= NOISE * np.maximum(a, b))
    for at in np.flatnonzero(near & ((a < 1e-300) | (a > 0.1 / NOISE))).tolist():
        x, y = one[at], other[at]
        near[at] = x == y or (abs(x - y) <= Fraction(NOISE) * max(x, y) and x.denominator * y.denominator > 1)
    return near


def about(count: int) -> str:
    """An estimated count, to two digits."""
    return f"{round(count, min(2 - len(str(count)), 0)):,}"
