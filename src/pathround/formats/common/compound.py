"""Lengths that take two columns, such as miles and chains, or hours and minutes.

The main column has whole numbers, and the other has the remainder in a smaller unit. `weights` and the reader of
running totals add the two up.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from pathround.formats.common.columns import vocabulary, words
from pathround.formats.common.fields import Fields
from pathround.formats.common.text import quoted
from pathround.model.arrays import Flags
from pathround.model.errors import InputError
from pathround.model.notes import Note
from pathround.model.numbers import exact


class _UnitPair(NamedTuple):
    """The words for a unit and for a smaller one, and how many of the smaller make one of the larger."""

    larger: list[str]
    smaller: list[str]
    parts: int


_MILES = vocabulary("miles mile mi mileage")
_CHAINS = vocabulary("chains chain ch chs")
_MINUTES = vocabulary("minutes mins min")
_CHAINS_IN_A_MILE = 80
_UNIT_PAIRS = (
    _UnitPair(_MILES, _CHAINS, _CHAINS_IN_A_MILE),
    _UnitPair(_MILES, vocabulary("yards yds yd"), 1760),
    _UnitPair(vocabulary("km kilometres kilometers"), vocabulary("m metres meters"), 1000),
    _UnitPair(vocabulary("feet ft"), vocabulary("inches in"), 12),
    _UnitPair(vocabulary("hours hrs h"), _MINUTES, 60),
    _UnitPair(_MINUTES, vocabulary("seconds secs sec s"), 60),
)


class Remainder(NamedTuple):
    """A column that holds what is left over from the main column's whole numbers."""

    column: int
    parts: int
    """So many of its unit make one of the main column's."""
    shares: list[Fraction]
    """Its value in each row, in the main column's unit."""

    def note(self, fields: Fields, column: int) -> str:
        """Tell the user that it was added to the main `column`."""
        main = quoted(fields.header[column])
        remainder = quoted(fields.header[self.column])
        return Note(
            "columns-added",
            f"{main} and {remainder} were added up, at {self.parts:,} to one, so the weights are in {main}.",
        )


def remainder_of(
    fields: Fields, column: int, mark: str | None = None, without: Flags | None = None
) -> Remainder | None:
    """Find this column's remainder, if it has one. A column with the same length in another unit is none.

    `mark` and `without` are as in `Fields.numbers`.
    """
    for candidate, parts in _in_smaller_units(fields, column):
        with suppress(InputError):
            wholes = _values(fields, column, mark, without)
            remainders = _values(fields, candidate, mark, without)
            if (shares := _shares(wholes, remainders, parts)) is not None:
                return Remainder(candidate, parts, shares)
    return None


def _values(fields: Fields, column: int, mark: str | None, without: Flags | None) -> Iterator[Fraction]:
    """An empty cell counts as 0."""
    return (exact(text or 0, "") for text in fields.numbers(column, mark, without).each_text())


def _shares(wholes: Iterable[Fraction], remainders: Iterable[Fraction], parts: int) -> list[Fraction] | None:
    """Convert the remainders to the main unit, or return None if they are no remainders.

    Most pairs of columns show that in their first rows, so the values are read only as far as is needed.
    """
    seen_wholes: list[Fraction] = []
    shares: list[Fraction] = []
    for whole, remainder in zip(wholes, remainders, strict=True):
        if whole.denominator != 1 or _last_is_out_of_range(shares):
            return None
        seen_wholes.append(whole)
        shares.append(remainder / parts)
    # The very last may be a whole unit or more, as a spreadsheet's total does not carry.
    if _last_is_out_of_range(shares) and not _last_is_total(shares):
        return None
    if parts != _CHAINS_IN_A_MILE and _is_same_length(seen_wholes, shares):  # Nobody repeats a length in chains.
        return None
    return shares


def _last_is_out_of_range(shares: list[Fraction]) -> bool:
    return bool(shares) and not 0 <= shares[-1] < 1


def _last_is_total(shares: list[Fraction]) -> bool:
    *summands, last = shares
    return len(summands) > 1 and last == sum(summands)


def _is_same_length(wholes: list[Fraction], shares: list[Fraction]) -> bool:
    """Whether the main column is only the other one, rounded to the larger unit."""
    gaps = (abs(whole - share) for whole, share in zip(wholes, shares, strict=True))
    return any(wholes) and all(gap <= Fraction(1, 2) for gap in gaps)


def _in_smaller_units(fields: Fields, column: int) -> list[tuple[int, int]]:
    """The columns whose names differ from this one's only by a smaller unit, each with the ratio of the two."""
    main_words = words(fields.header[column])
    candidates = []
    for units in _UNIT_PAIRS:
        if not _mentions(main_words, units.larger):
            continue
        main_stem = [word for word in main_words if word not in units.larger]
        for candidate, title_words in enumerate(map(words, fields.header)):
            if not _mentions(title_words, units.smaller) or _mentions(title_words, units.larger):
                continue
            stem = [word for word in title_words if word not in units.smaller]
            if not stem or stem == main_stem:
                candidates.append((candidate, units.parts))
    return candidates


def _mentions(title_words: list[str], unit: list[str]) -> bool:
    return any(word in unit for word in title_words)


def chain_warnings(fields: Fields, column: int) -> list[str]:
    """The warnings for chains that could not be added to this column's miles."""
    title = fields.header[column]
    if _mentions(words(title), _MILES) and _mentions(words(title), _CHAINS):
        return [
            Note(
                "number-guessed",
                f"{quoted(title)} was read as a decimal number; if 1.40 is a mile and 40 chains, give each a column.",
            )
        ]
    return [
        Note(
            "column-ignored",
            f"{quoted(fields.header[candidate])} was ignored, as these are not whole miles with fewer than 80 chains.",
        )
        for candidate, parts in _in_smaller_units(fields, column)
        if parts == _CHAINS_IN_A_MILE
    ]


def without_remainders(fields: Fields, candidates: list[int]) -> list[int]:
    """Two columns that make one length are one choice, for which the main column stands."""
    if len(candidates) < 2:
        return list(candidates)
    remainders = [remainder_of(fields, column) for column in candidates]
    taken = {remainder.column for remainder in remainders if remainder is not None}
    return [column for column in candidates if column not in taken]
