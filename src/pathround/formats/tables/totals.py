"""The numbers of a line list: kilometre posts, the times on a clock, or the steps from station to station.

`lines` reads them once, exactly, into `Totals`. The differences of a running total are the lengths of the edges.
Numbers that are lengths already are left to `steps`.
"""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pathround.formats.common import durations
from pathround.formats.common.compound import Remainder, chain_warnings, remainder_of
from pathround.formats.common.decimals import is_missing, narrowed
from pathround.formats.common.fields import Fields
from pathround.formats.common.text import quoted
from pathround.formats.common.weights import SECONDS
from pathround.formats.tables.line_columns import TotalColumns, arrival_and_departure
from pathround.formats.tables.titles import CLOCK_WORDS, is_named, step_of
from pathround.model.arrays import Flags
from pathround.model.errors import InputError
from pathround.model.notes import Note
from pathround.model.numbers import exact

_SECONDS_IN_A_DAY = 86_400
_MICROSECONDS_IN_A_SECOND = 10**6
_DATED = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}[T ]")

_Values = list[Fraction | None]
"""A column's number in each row, or None."""


class _Notation(NamedTuple):
    """One way to read a time of two parts, such as 1:25."""

    meaning: str
    pattern: str
    """In a column's title, this settles the matter."""
    step: int
    """The seconds that the last part counts."""


_HOURS_AND_MINUTES = _Notation("hours and minutes", "h:mm", 60)
_MINUTES_AND_SECONDS = _Notation("minutes and seconds", "m:ss", 1)


class Hop(NamedTuple):
    """The way from the station in the row `start` to that in the row `end`."""

    start: int
    end: int
    row: int
    """The one of those two rows that describes it."""
    length: Fraction


class _Reading(NamedTuple):
    """A running total, and the cell that it stands in."""

    row: int
    column: int
    total: Fraction


class Totals:
    """The numbers in one column, or in a column of arrivals and one of departures.

    Where a row has only one of its two totals, that stands for both. The rows `aside` have none. `mark` is the decimal
    mark, if the user has stated it.
    """

    def __init__(self, table: Fields, columns: TotalColumns, aside: Flags, mark: str | None) -> None:
        self._table = table
        self._columns = columns
        self._aside = aside
        self._mark = mark
        self._is_clock = False
        """Whether there are times without a date, which start again at midnight."""
        self.warnings: list[str] = []
        self.measure: str | None = None
        """This is "seconds" if the numbers are times."""
        self.remainder: Remainder | None = None
        """The column that was added to the numbers, as chains are to miles."""

        self._arrivals = self._read(columns.arrival)
        if columns.are_one:
            self._arrivals = self._completed(self._arrivals, columns.arrival)
            self._departures = self._arrivals
        else:
            self._departures = self._read(columns.departure)
        pairs = list(zip(self._arrivals, self._departures, strict=True))
        self.missing = np.array([arrival is None and departure is None for arrival, departure in pairs], bool)
        """Which rows have no number."""
        if any(arrival is not None and departure is not None and arrival != departure for arrival, departure in pairs):
            self.warnings.append(
                Note(
                    "dwell-left-out",
                    "Each weight is the time from a departure to the next arrival, so `rounded` leaves out the time "
                    f"spent standing; --weight {table.header[columns.departure]} includes it.",
                )
            )

    def _completed(self, values: _Values, column: int) -> _Values:
        """Fill the gaps in a timetable's departures from its arrivals, as at the last stop, or the other way round."""
        pair = arrival_and_departure(self._table.header)
        if pair is None or column not in pair:
            return values
        substitutes = self._read(pair.departure if column == pair.arrival else pair.arrival)
        return [substitute if value is None else value for value, substitute in zip(values, substitutes, strict=True)]

    def _read(self, column: int) -> _Values:
        self._table.require(column, self._aside)
        cells = self._table.cells(column).blanked(self._aside)
        texts = [None if is_missing(text) else narrowed(text) for text in cells.tolist()]
        if any(text and (durations.is_duration(text) or _moment(text) is not None) for text in texts):
            return self._read_times(column, texts)
        return self._read_numbers(column)

    def _read_numbers(self, column: int) -> _Values:
        table = self._table
        values = exact_values(table, column, quoted(table.header[column]), self._mark, self._aside)
        self.remainder = remainder_of(table, column, self._mark, self._aside)
        if self.remainder is None:
            self.warnings += chain_warnings(table, column)
            return values
        self.warnings.append(self.remainder.note(table, column))
        shares = self.remainder.shares
        return [None if whole is None else whole + share for whole, share in zip(values, shares, strict=True)]

    def _read_times(self, column: int, texts: list[str | None]) -> _Values:
        self.measure = SECONDS
        title = self._table.header[column]
        step = durations.stated_step(title) or self._guess_step(title, texts)
        values: _Values = []
        for row, text in enumerate(texts):
            if text is None:
                values.append(None)
            elif durations.is_duration(text):
                self._is_clock = True
                values.append(durations.seconds(text, step))
            elif (moment := _moment(text)) is not None:
                values.append(moment)
            else:
                place = self._table.place(row)
                raise InputError(f"{place}: {quoted(text)} is not a time, as others in {quoted(title)} are")
        return values

    def _guess_step(self, title: object, texts: list[str | None]) -> int:
        """Take 1:25 as hours and minutes in a running total, and as minutes and seconds in a step."""
        if step_of(title) is None:
            taken = _HOURS_AND_MINUTES
            rejected = _MINUTES_AND_SECONDS
        else:
            taken = _MINUTES_AND_SECONDS
            rejected = _HOURS_AND_MINUTES
        row = next((row for row, text in enumerate(texts) if text and durations.has_two_parts(text)), None)
        if row is not None and not is_named(title, CLOCK_WORDS) and durations.is_duration(texts[row] or ""):
            self.warnings.append(
                Note(
                    "duration-guessed",
                    f"{texts[row]} ({self._table.place(row)}) was read as {taken.meaning}, and the weights are in "
                    f"seconds. If it means {rejected.meaning}, put {rejected.pattern} in the column's name; "
                    f"{taken.pattern} confirms this reading.",
                )
            )
        return taken.step

    def value(self, row: int) -> Fraction:
        """Return the number of a row that is not `missing`: its arrival, or else its departure."""
        value = self._arrivals[row]
        if value is None:
            value = self._departures[row]
        assert value is not None
        return value

    def falls(self, line: Sequence[int]) -> bool:
        """Tell whether a line runs against its posts, as the way back does. Times cannot."""
        if self.measure is not None or not line:
            return False
        values = list(map(self.value, line))
        return values == sorted(values, reverse=True) and values[0] != values[-1]

    def hops(self, line: Sequence[int]) -> Iterator[Hop]:
        """Yield the hops along a line's rows. Each lasts from one station's departure to the next one's arrival."""
        is_falling = self.falls(line)
        previous = None
        for reading in self._readings(line):
            if previous is not None:
                length = previous.total - reading.total if is_falling else reading.total - previous.total
                if length < 0:
                    length = self._past_midnight(length, previous, reading)
                if previous.row != reading.row:
                    yield Hop(start=previous.row, end=reading.row, row=reading.row, length=length)
            previous = reading

    def _readings(self, line: Sequence[int]) -> Iterator[_Reading]:
        values_in = {self._columns.arrival: self._arrivals, self._columns.departure: self._departures}
        for row in line:
            for column, values in values_in.items():
                if (total := values[row]) is not None:
                    yield _Reading(row, column, total)

    def _past_midnight(self, difference: Fraction, earlier: _Reading, later: _Reading) -> Fraction:
        """A clock that falls back by over half a day has begun the next. Any other total that falls is an error."""
        table = self._table
        before = table.cells(earlier.column)[earlier.row]
        after = table.cells(later.column)[later.row]
        place = table.place(later.row)
        if not (self._is_clock and _SECONDS_IN_A_DAY / 2 < -difference < _SECONDS_IN_A_DAY):
            title = table.header[self._columns.departure]
            raise InputError(
                f"{place}: the running total goes backwards, from {before} ({table.place(earlier.row)}) to {after}; "
                "a new line needs a name of its own, in a column 'line'. If the rows are in no order, sort them; if "
                f"these are steps, name the column {quoted(f'{title} from previous')} or {quoted(f'{title} to next')}"
            )
        if not any("midnight" in warning for warning in self.warnings):
            self.warnings.append(
                Note("duration-guessed", f"{after} ({place}) follows {before}, and was taken to be past midnight.")
            )
        return difference + _SECONDS_IN_A_DAY


def exact_values(table: Fields, column: int, name: str, mark: str | None, aside: Flags) -> list[Fraction | None]:
    """Read a column of numbers, which may be negative, as fractions. An error calls the column by this `name`."""
    texts = table.numbers(column, mark, aside).texts()
    return [None if text is None else exact(text, f"{table.place(row)}: {name}") for row, text in enumerate(texts)]


def _moment(text: str) -> Fraction | None:
    """Read a date with a time as the seconds since some fixed moment. Return None for any other text."""
    if not _DATED.match(text):
        return None
    try:
        moment = datetime.fromisoformat(text)
        elapsed = moment.replace(tzinfo=None) - datetime.min - (moment.utcoffset() or timedelta())
    except (ValueError, OverflowError):
        return None
    return Fraction(elapsed // timedelta(microseconds=1), _MICROSECONDS_IN_A_SECOND)
