"""Lengths that take two columns, such as miles and chains, or hours and minutes."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from pathround.formats.common.columns import vocabulary, words
from pathround.formats.common.fields import Fields
from pathround.formats.common.text import quoted
from pathround.model.arrays import Flags
from pathround.model.errors import InputError
from pathround.model.numbers import exact

_MILES, _CHAINS, _MINUTES = "miles mile mi mileage", "chains chain ch chs", "minutes mins min"
_CHAINS_IN_A_MILE = 80
_UNITS = [
    (frozenset(vocabulary(major)), frozenset(vocabulary(minor)), parts)
    for major, minor, parts in (
        (_MILES, _CHAINS, _CHAINS_IN_A_MILE),
        (_MILES, "yards yds yd", 1760),
        ("km kilometres kilometers", "m metres meters", 1000),
        ("feet ft", "inches in", 12),
        ("hours hrs h", _MINUTES, 60),
        (_MINUTES, "seconds secs sec s", 60),
    )
]


class Remainder(NamedTuple):
    column: int
    parts: int
    """So many of its unit make one of the main column's."""
    shares: list[Fraction]
    """For each row, in the main column's unit."""

    def note(self, fields: Fields, column: int) -> str:
        whole, rest = (quoted(fields.header[at]) for at in (column, self.column))
        return f"{whole} and {rest} were added up, at {self.parts:,} to one, so the weights are in {whole}."


def remainder_of(
    fields: Fields, column: int, mark: str | None = None, without: Flags | None = None
) -> Remainder | None:
    """The column with what is left over from this one's whole numbers. The same length in another unit is none."""
    for other, parts in _smaller_units(fields, column):
        with suppress(InputError):
            wholes, rests = (_values(fields, at, mark, without) for at in (column, other))
            if (shares := _shares(wholes, rests, parts)) is not None:
                return Remainder(other, parts, shares)
    return None


def _shares(wholes: Iterable[Fraction], rests: Iterable[Fraction], parts: int) -> list[Fraction] | None:
    """None unless these are remainders. Most pairs of columns are not, and show that in their first rows."""
    seen, shares = list[Fraction](), list[Fraction]()
    for whole, rest in zip(wholes, rests, strict=True):
        if whole.denominator != 1 or (shares and not 0 <= shares[-1] < 1):
            return None
        seen.append(whole)
        shares.append(rest / parts)
    # Only the last may be larger, as a spreadsheet's total does not carry.
    if shares and not 0 <= shares[-1] < 1 and (len(shares) <= 2 or shares[-1] != sum(shares[:-1])):
        return None
    is_repeated = any(seen) and all(abs(a - b) <= Fraction(1, 2) for a, b in zip(seen, shares, strict=True))
    return None if is_repeated and parts != _CHAINS_IN_A_MILE else shares  # Nobody repeats a length in chains.


def about_chains(fields: Fields, column: int) -> list[str]:
    """The warning for chains that could not be added to this column's miles."""
    title, chains = fields.header[column], _UNITS[0][1]
    if not chains.isdisjoint(words(title)) and not _UNITS[0][0].isdisjoint(words(title)):
        return [f"{quoted(title)} was read as a decimal number; if 1.40 is a mile and 40 chains, give each a column."]
    return [
        f"{quoted(fields.header[other])} was ignored, as these are not whole miles with fewer than 80 chains."
        for other, parts in _smaller_units(fields, column)
        if parts == _CHAINS_IN_A_MILE
    ]


def _smaller_units(fields: Fields, column: int) -> list[tuple[int, int]]:
    """The columns whose names differ from this one's only by a smaller unit, each with the ratio of the two."""
    own = words(fields.header[column])
    return [
        (at, parts)
        for major, minor, parts in _UNITS
        if not major.isdisjoint(own)
        for at, other in enumerate(map(words, fields.header))
        if not minor.isdisjoint(other) and major.isdisjoint(other)
        if [word for word in other if word not in minor] in ([], [word for word in own if word not in major])
    ]


def _values(fields: Fields, column: int, mark: str | None, without: Flags | None) -> Iterator[Fraction]:
    return (exact(text or 0, "") for text in fields.numbers(column, mark, without).each_text())


def without_remainders(fields: Fields, candidates: list[int]) -> list[int]:
    """Two columns that make one length are one choice."""
    rests = [remainder_of(fields, at) for at in candidates] if len(candidates) > 1 else []
    taken = {rest.column for rest in rests if rest is not None}
    return [at for at in candidates if at not in taken]
