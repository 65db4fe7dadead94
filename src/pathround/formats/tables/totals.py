"""The numbers of a line list: kilometre posts, the times on a clock, or the steps from station to station."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pathround.formats.common import columns, durations
from pathround.formats.common.compound import Remainder, about_chains, remainder_of, without_remainders
from pathround.formats.common.decimals import is_missing, narrowed
from pathround.formats.common.fields import Fields
from pathround.formats.common.options import Options
from pathround.formats.common.text import listed, quoted
from pathround.formats.common.weights import SECONDS
from pathround.formats.tables.shapes import ARRIVAL_WORDS, DEPARTURE_WORDS, is_named, is_total, rough_value, step_of
from pathround.model.arrays import Flags
from pathround.model.errors import InputError
from pathround.model.numbers import exact

_DAY, _MINUTE = 86_400, 60
_TIME_WORDS = ARRIVAL_WORDS | DEPARTURE_WORDS | set(columns.vocabulary("time duration minutes mins min seconds secs"))
_PATTERNS = {"hours and minutes": "h:mm", "minutes and seconds": "m:ss"}
_DATED = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}[T ]")


def _sides(header: Sequence[object]) -> tuple[int, int] | None:
    """The columns of the arrival and the departure, if there is one of each."""
    found = [
        [at for at, title in enumerate(header) if is_named(title, words)] for words in (ARRIVAL_WORDS, DEPARTURE_WORDS)
    ]
    return (found[0][0], found[1][0]) if list(map(len, found)) == [1, 1] else None


def total_columns(table: Fields, free: list[int], options: Options) -> tuple[int, int]:
    """The columns of the total on arrival and on departure. Unless a pair of them is found, they are one."""
    header = table.header
    if options["weight"] is not None:
        return (at := columns.find(header, options["weight"])), at
    named = without_remainders(table, [at for at in free if is_total(header[at])])
    # Steps and their running total say the same, and the total also holds in any order of the rows.
    steps = [at for at in named if any(_are_steps_of(table, at, other) for other in named if other != at)]
    choices = [(at, at) for at in named if at not in steps] or [(at, at) for at in named]
    if (sides := _sides(header)) is not None:
        choices = [sides, *(pair for pair in choices if pair[0] not in sides)]
    if not choices:
        counts = [
            at for at in free if table.is_numeric(at, or_timed=True) and not columns.names_no_quantity(header[at])
        ]
        timed = [at for at in counts if not table.is_numeric(at)]
        choices = [(timed[0], timed[1])] if len(timed) == 2 else [(at, at) for at in counts]
    if len(choices) != 1:
        fault = "several columns could be" if choices else "no column is"
        shown = dict.fromkeys(header[at] for pair in choices for at in pair) or header
        raise InputError(f"{fault} the running total: there are {listed(shown, 30)}; choose one with --weight")
    return choices[0]


def _are_steps_of(table: Fields, column: int, total: int) -> bool:
    """Whether most of a column's numbers are the differences of another's, or its name says that they are."""
    title, other = table.header[column], table.header[total]
    if step_of(other) is not None or is_named(title, _TIME_WORDS) != is_named(other, _TIME_WORDS):
        return False
    if step_of(title) is not None:
        return True
    steps, totals = (np.array(list(map(rough_value, table.cells(at).tolist())), np.float64) for at in (column, total))
    matches = max(np.isclose(np.diff(totals), own, atol=0.011).sum() for own in (steps[1:], steps[:-1]))
    return len(steps) > 2 and 3 * int(matches) > 2 * (len(steps) - 1)


def _moment(text: str) -> Fraction | None:
    """A date with a time, in seconds from any fixed moment."""
    with suppress(ValueError, OverflowError):
        if _DATED.match(text):
            moment = datetime.fromisoformat(text)
            since = moment.replace(tzinfo=None) - datetime.min - (moment.utcoffset() or timedelta())
            return Fraction(since // timedelta(microseconds=1), 10**6)
    return None


class Hop(NamedTuple):
    """From one row's station to another's."""

    start: int
    end: int
    row: int
    """The one of the two that describes it."""
    length: Fraction


class Totals:
    """Where a row has only one of its two totals, that stands for both."""

    def __init__(self, table: Fields, arrival: int, departure: int, aside: Flags, options: Options) -> None:
        self._aside = aside
        self._table, self._columns, self.warnings = table, (arrival, departure), list[str]()
        self.measure: str | None = None
        self.remainder: Remainder | None = None
        self._is_clock = False
        read = {at: self._read(at, options) for at in dict.fromkeys(self._columns)}
        if arrival == departure and arrival in (sides := _sides(table.header) or ()):
            others = self._read(sum(sides) - arrival, options)
            read[arrival] = [other if own is None else own for own, other in zip(read[arrival], others, strict=True)]
        self._values = read[arrival], read[departure]
        self.missing = np.array([pair == (None, None) for pair in zip(*self._values, strict=True)], bool)
        if any(None not in pair and pair[0] != pair[1] for pair in zip(*self._values, strict=True)):
            self.warnings.append(
                "Each weight is the time from a departure to the next arrival, so `rounded` leaves out the time spent "
                f"standing; --weight {table.header[departure]} includes it."
            )

    def _read(self, column: int, options: Options) -> list[Fraction | None]:
        table, title = self._table, self._table.header[column]
        table.require(column, self._aside)
        texts = [
            None if is_missing(text) else narrowed(text) for text in table.cells(column).blanked(self._aside).tolist()
        ]
        if not any(text and (durations.is_duration(text) or _moment(text) is not None) for text in texts):
            numbers = enumerate(table.numbers(column, options["decimal"], self._aside).texts())
            wholes = [
                None if text is None else exact(text, f"{table.place(row)}: {quoted(title)}") for row, text in numbers
            ]
            return self._with_remainder(column, wholes, options)
        self.measure, step = SECONDS, durations.stated_step(title)
        default = _MINUTE if step_of(title) is None else 1
        reading, other = _PATTERNS if default == _MINUTE else reversed(_PATTERNS)
        short = next((row for row, text in enumerate(texts) if text and durations.has_two_parts(text)), None)
        is_stated = step is not None or is_named(title, ARRIVAL_WORDS | DEPARTURE_WORDS)
        if short is not None and not is_stated and durations.is_duration(texts[short] or ""):
            self.warnings.append(
                f"{texts[short]} ({table.place(short)}) was read as {reading}, and the weights are in seconds. "
                f"If it means {other}, put {_PATTERNS[other]} in the column's name; {_PATTERNS[reading]} confirms this "
                "reading."
            )
        values: list[Fraction | None] = []
        for row, text in enumerate(texts):
            if text is not None and durations.is_duration(text):
                self._is_clock = True
                values.append(durations.seconds(text, step or default))
            elif (moment := _moment(text or "")) is not None or text is None:
                values.append(moment)
            else:
                raise InputError(f"{table.place(row)}: {quoted(text)} is not a time, as others in {quoted(title)} are")
        return values

    def _with_remainder(self, column: int, wholes: list[Fraction | None], options: Options) -> list[Fraction | None]:
        self.remainder = rest = remainder_of(self._table, column, options["decimal"], self._aside)
        if rest is None:
            self.warnings += about_chains(self._table, column)
            return wholes
        self.warnings.append(rest.note(self._table, column))
        return [None if whole is None else whole + share for whole, share in zip(wholes, rest.shares, strict=True)]

    def value(self, row: int) -> Fraction:
        """That of a row which is not `missing`."""
        return next(own[row] or Fraction(0) for own in self._values if own[row] is not None)

    def falls(self, rows: Sequence[int]) -> bool:
        """Whether a line runs against its posts, as the way back does. Times cannot."""
        values = list(map(self.value, rows))
        return self.measure is None and values == sorted(values, reverse=True) and values[:1] != values[-1:]

    def hops(self, rows: Sequence[int]) -> Iterator[Hop]:
        """Along one line, from the differences of the totals."""
        sign = -1 if self.falls(rows) else 1
        last: tuple[int, int, Fraction] | None = None
        for row, side in ((row, side) for row in rows for side in (0, 1)):
            if (total := self._values[side][row]) is None:
                continue
            if last is not None:
                if (step := sign * (total - last[2])) < 0:
                    step = self._past_midnight(step, last[:2], (row, side))
                if last[0] != row:
                    yield Hop(last[0], row, row, step)
            last = row, side, total

    def _past_midnight(self, step: Fraction, *cells: tuple[int, int]) -> Fraction:
        """A clock that falls back by over half a day has begun the next."""
        before, after = (self._table.cells(self._columns[side])[row] for row, side in cells)
        place, earlier = self._table.place(cells[1][0]), self._table.place(cells[0][0])
        if not (self._is_clock and _DAY / 2 < -step < _DAY):
            title = self._table.header[self._columns[1]]
            raise InputError(
                f"{place}: the running total goes backwards, from {before} ({earlier}) to {after}; "
                "a new line needs a name of its own, in a column 'line'. If the rows are in no order, sort them; if "
                f"these are steps, name the column {quoted(f'{title} from previous')} or {quoted(f'{title} to next')}"
            )
        if not any("midnight" in warning for warning in self.warnings):
            self.warnings.append(f"{after} ({place}) follows {before}, and was taken to be past midnight.")
        return step + _DAY
