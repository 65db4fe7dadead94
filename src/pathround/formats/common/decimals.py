"""Columns of numbers as people write them, read exactly, and written back exactly."""

import math
import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pathround.formats.common import durations
from pathround.formats.common.cells import Cells, blocks
from pathround.formats.common.text import quoted
from pathround.model.arrays import Flags, Ints
from pathround.model.errors import InputError
from pathround.model.numbers import Rationals

Place = Callable[[int], str]
"""Names the i-th value in a message."""

_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—"}
_NO_ENTRY = {"x", "xx", "xxx", "?", "*", "--", ".", "∞", "inf", "infinity"}
_SPACERS = " '’\u00a0\u2009\u202f"
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(?:[{other}{_SPACERS}][0-9]{{3}})+(?:[{mark}][0-9]*)?")
    for mark, other in (".,", ",.")
}
_NUMBER_LIKE = re.compile(rf"[+\-−]?[.,]?[0-9][0-9.,/{_SPACERS}]*(?:[eE][+-]?[0-9]+)?|[+-]?inf(?:inity)?", re.I)
_POWERS = 10 ** np.arange(19, dtype=np.int64)
_WIDEST = 24
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}


class Numeral(str):
    """Text that is a number, and that writers store as one where no digit is lost."""

    __slots__ = ()


def numeral(number: Fraction) -> Numeral:
    """A decimal with every digit, or `4/3` where no decimal is exact."""
    top, bottom = number.numerator, number.denominator
    if bottom == 1:
        digits = str(top)
        short = digits.rstrip("0")
        return Numeral(f"{short}e{len(digits) - len(short)}" if len(digits) - len(short) > 30 else digits)
    places = bottom.bit_length()
    scaled, rest = divmod(top * 10**places, bottom)
    if rest:
        return Numeral(number)
    digits = str(scaled).rstrip("0")
    places -= len(str(scaled)) - len(digits)
    if places - len(digits) > 30:
        return Numeral(f"{digits[0]}.{digits[1:]}0e-{places - len(digits) + 1}")
    digits = digits.zfill(places + 1)
    return Numeral(f"{digits[:-places]}.{digits[-places:]}")


def as_float(text: str) -> float | None:
    """The float whose shortest `repr` is this very number, if there is one."""
    try:
        value = float(text)
        return value if math.isfinite(value) and Decimal(repr(value)) == Decimal(text) else None
    except (ValueError, ArithmeticError):
        return None


def is_missing(text: str) -> bool:
    return text.lower() in _MISSING


def is_gap(text: str) -> bool:
    """Whether a matrix has no edge here."""
    return is_missing(text) or text.lower() in _NO_ENTRY


def is_number_like(text: str) -> bool:
    return _NUMBER_LIKE.fullmatch(narrowed(text)) is not None


def is_quantity(text: str) -> bool:
    """A number or a duration."""
    return is_number_like(text) or durations.is_duration(narrowed(text))


def narrowed(text: str) -> str:
    """With ASCII for the full-width digits and marks that East Asian keyboards type."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


class _Scan(NamedTuple):
    plain: Flags
    """Digits with at most one point or comma, which fit an int64. The rest means something only for these cells."""
    digits: Ints
    places: NDArray[np.uint8]
    marks: NDArray[np.uint8]


def _scan(cells: Cells) -> _Scan:
    lengths = np.minimum(cells.ends - cells.starts, _WIDEST + 1).astype(np.uint8)
    plain = (lengths > 0) & (lengths <= _WIDEST)
    digits = np.zeros(len(cells), np.int64)
    places, marks = np.zeros((2, len(cells)), np.uint8)
    for at in blocks(len(cells)):
        good, value, after, mark, length = plain[at], digits[at], places[at], marks[at], lengths[at]
        starts = cells.starts[at].copy()
        for position in range(min(int(length.max()), _WIDEST)):
            octet = cells.octets[position:].take(starts)
            inside, marked = length > position, mark != 0
            figure = octet - np.uint8(ord("0"))
            is_digit = (figure < 10) & inside
            is_mark = ((octet == ord(".")) | (octet == ord(","))) & inside & ~marked
            good &= is_digit | is_mark | ~inside
            if position >= 18:
                good &= ~is_digit | (value < 10**17)
            value *= is_digit * np.uint8(9) + np.uint8(1)
            value += figure * is_digit
            after += is_digit & marked
            mark += octet * is_mark
    plain &= (places < len(_POWERS)) & ((marks == 0) | (lengths > 1))
    return _Scan(plain, digits, places, marks)


class Decimals:
    """A column of trimmed cells, with its decimal mark settled.

    `mark` is the user's choice, if any. `native` flags the cells that follow a program's notation and not a
    person's: their mark is a point whatever the others use.
    """

    def __init__(self, cells: Cells, place: Place, mark: str | None = None, native: Flags | None = None) -> None:
        self._place, self._written = place, np.ones(len(cells), bool) if native is None else ~native
        self._take(cells)
        if narrowed(odd := "".join(self._odd.values())) != odd:
            self._take(Cells.of(list(map(narrowed, cells.tolist()))))
        self._seconds: dict[int, Fraction] = {}
        self.missing = ~cells.filled
        self.missing[[at for at, text in self._odd.items() if is_missing(text)]] = True
        self.mark = mark or self._find_mark()

    def _take(self, cells: Cells) -> None:
        self._cells, self._scan = cells, _scan(cells)
        odd = np.flatnonzero(~self._scan.plain & cells.filled)
        self._odd = dict(zip(odd.tolist(), cells.take(odd).tolist(), strict=True))

    def accept_durations(self, step: int) -> dict[int, str]:
        """From now on they are read as seconds. Returns the cells that have one."""
        found = {at: text for at, text in self._odd.items() if durations.is_duration(text)}
        if found and len(bare := np.flatnonzero(self._scan.plain & (self._scan.digits > 0))):
            timed, number = min(found), int(bare[0])
            raise InputError(
                f"{self._place(timed)} has the duration {found[timed]} and {self._place(number)} the bare number "
                f"{self._cells[number]}, whose unit is ambiguous; write them alike"
            )
        self._seconds = {at: durations.seconds(text, step) for at, text in found.items()}
        return found

    def negative(self) -> Flags:
        found = np.zeros(len(self.missing), bool)
        found[[at for at, text in self._odd.items() if re.match("[-−][0.,]*[1-9]", text) and is_number_like(text)]] = (
            True
        )
        return found

    def _with(self, mark: str) -> Flags:
        found: Flags = self._scan.plain & self._written & (self._scan.marks == ord(mark))
        return found

    def _could_group(self, at: Ints) -> Flags:
        cells = self._cells.take(at)
        short = (cells.ends - cells.starts <= 7) & (cells.octets[cells.starts] > ord("0"))
        found: Flags = short & (self._scan.places[at] == 3)
        return found

    def _find_mark(self) -> str:
        odd = {at: text for at, text in self._odd.items() if "," in text and is_number_like(text)}
        commas = np.flatnonzero(self._with(","))
        if not odd and not len(commas):
            return "."
        for text in odd.values():
            fits = [mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(text)]
            if len(fits) == 1 and text.count(".") + text.count(",") > 1:
                return fits[0]
        sure = [*commas[~self._could_group(commas)][:1].tolist(), *odd]
        if not sure:
            at = int(commas[0])
            text = self._cells[at]
            raise InputError(
                f"{self._place(at)}: {text} is ambiguous; use --decimal comma if it means {text.replace(',', '.')}, "
                f"or --decimal point if it means {text.replace(',', '')}"
            )
        if len(points := np.flatnonzero(self._with("."))):
            comma, point = sure[0], int(points[0])
            raise InputError(
                f"the decimal mark is ambiguous: {self._place(comma)} has {quoted(self._cells[comma])} and "
                f"{self._place(point)} has {quoted(self._cells[point])}; use --decimal comma or --decimal point"
            )
        return ","

    def doubtful_point(self) -> int | None:
        """A cell such as 1.234, if nothing in the column shows that its point is not a mark for thousands."""
        points = np.flatnonzero(self._with("."))
        return int(points[0]) if self.mark == "." and len(points) and self._could_group(points).all() else None

    def _standard(self, at: int, text: str) -> str:
        """In the notation that `exact` reads. What is no number is left for `exact` to refuse."""
        if at in self._seconds:
            return numeral(self._seconds[at])
        if not self._written[at] or not is_number_like(text):
            return text
        other = "," if self.mark == "." else "."
        if _GROUPED[self.mark].fullmatch(text):
            text = re.sub(f"[{other}{_SPACERS}]", "", text)
        elif other in text or text.count(self.mark) > 1:
            mark = "point" if self.mark == "." else "comma"
            raise InputError(f"{self._place(at)}: {quoted(text)} is not a number with a decimal {mark}")
        return text.replace(",", ".").replace("−", "-")

    def texts(self) -> list[str | None]:
        return list(self.each_text())

    def each_text(self) -> Iterator[str | None]:
        cells = enumerate(zip(self._cells.tolist(), self.missing.tolist(), strict=True))
        return (None if missing else self._standard(at, text) for at, (text, missing) in cells)

    def weights(self) -> Rationals:
        """The cells that are not missing. An error names the first that is no non-negative number."""
        marks = self._scan.marks
        quick = self._scan.plain & ((marks == 0) | (marks == ord(".")) & ~self._written) | self._with(self.mark)
        tops, bottoms = self._scan.digits, _POWERS.take(self._scan.places, mode="clip")
        if len(slow := np.flatnonzero(~quick & ~self.missing)):
            texts = map(self._standard, slow.tolist(), self._cells.take(slow).tolist())
            rest = Rationals.of(texts, lambda index: self._place(int(slow[index])))
            tops, bottoms = tops.astype(rest.numerators.dtype), bottoms.astype(rest.denominators.dtype)
            tops[slow], bottoms[slow] = rest.numerators, rest.denominators
        kept = ~self.missing if self.missing.any() else slice(None)
        return Rationals(tops[kept], bottoms[kept])

    def all_weights(self) -> Rationals:
        if self.missing.any():
            raise InputError(f"{self._place(int(self.missing.argmax()))}: the weight is missing")
        return self.weights()
