"""Which columns of a line list hold the stations, the lines' names and the numbers.

This is to `lines` what `roles` is to a table of edges. The user's choice comes first, then the titles, and then what
the columns hold.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pathround.formats.common import columns
from pathround.formats.common.compound import without_remainders
from pathround.formats.common.fields import Fields
from pathround.formats.common.options import Options
from pathround.formats.common.text import listed
from pathround.formats.tables.nodes import coordinate_columns
from pathround.formats.tables.shapes import rough_value
from pathround.formats.tables.titles import (
    ARRIVAL_WORDS,
    DEPARTURE_WORDS,
    LINE_WORDS,
    MOST_TITLES_SHOWN,
    SEQUENCE_WORDS,
    STATION_WORDS,
    TIME_WORDS,
    is_named,
    is_total,
    step_of,
)
from pathround.model.arrays import Floats
from pathround.model.errors import InputError

_DETAIL_WORDS = SEQUENCE_WORDS | {"speed", "type", "count"}
"""With one of these, a title such as `stop_sequence` or `route_type` is not that of the stations or the lines."""
_STEP_TOLERANCE = 0.011
"""A step may differ by this much from the difference of two totals, as all are often rounded to two decimals."""


class TotalColumns(NamedTuple):
    """The columns of the total on arrival and on departure. Only a timetable has two different ones."""

    arrival: int
    departure: int

    @property
    def are_one(self) -> bool:
        return self.arrival == self.departure


class LineColumns(NamedTuple):
    """The positions of the columns that make a line list."""

    station: int
    line_names: list[int]
    """Together these name a line, as a route and a direction do. Without any, all rows are one line."""
    totals: TotalColumns


def choose_line_columns(table: Fields, options: Options) -> LineColumns:
    header = table.header
    station = None if options["source"] is None else columns.find(header, options["source"])
    coordinates = coordinate_columns(header)
    free = [column for column in columns.titled_columns(header) if column not in coordinates and column != station]
    totals = _choose_totals(table, free, options)
    free = [column for column in free if column not in totals and not is_total(header[column])]
    if station is None:
        station = _choose_station(table, free)
        free.remove(station)
    return LineColumns(station, _choose_line_names(table, free, station), totals)


def arrival_and_departure(header: Sequence[object]) -> TotalColumns | None:
    """Return the columns of the arrival and the departure, if there is one of each."""
    arrivals = [column for column, title in enumerate(header) if is_named(title, ARRIVAL_WORDS)]
    departures = [column for column, title in enumerate(header) if is_named(title, DEPARTURE_WORDS)]
    if len(arrivals) == 1 and len(departures) == 1:
        return TotalColumns(arrivals[0], departures[0])
    return None


def _choose_totals(table: Fields, free: list[int], options: Options) -> TotalColumns:
    header = table.header
    if options["weight"] is not None:
        column = columns.find(header, options["weight"])
        return TotalColumns(column, column)
    choices = _totals_by_title(table, free) or _totals_by_contents(table, free)
    if len(choices) == 1:
        return choices[0]
    if choices:
        fault = "several columns could be"
        titles = list(dict.fromkeys(header[column] for choice in choices for column in choice))
    else:
        fault = "no column is"
        titles = list(header)
    raise InputError(
        f"{fault} the running total: there are {listed(titles, MOST_TITLES_SHOWN)}; choose one with --weight"
    )


def _totals_by_title(table: Fields, free: list[int]) -> list[TotalColumns]:
    named = without_remainders(table, [column for column in free if is_total(table.header[column])])
    # Steps and their running total say the same, and the total also holds in any order of the rows.
    without_steps = [
        column for column in named if not any(_are_steps_of(table, column, other) for other in named if other != column)
    ]
    choices = [TotalColumns(column, column) for column in without_steps or named]
    pair = arrival_and_departure(table.header)
    if pair is None:
        return choices
    return [pair, *(choice for choice in choices if choice.arrival not in pair)]


def _totals_by_contents(table: Fields, free: list[int]) -> list[TotalColumns]:
    """Any column of quantities will do. Exactly two columns of times are an arrival and a departure."""
    quantities = [
        column
        for column in free
        if table.is_numeric(column, or_timed=True) and not columns.names_no_quantity(table.header[column])
    ]
    times = [column for column in quantities if not table.is_numeric(column)]
    if len(times) == 2:
        return [TotalColumns(*times)]
    return [TotalColumns(column, column) for column in quantities]


def _are_steps_of(table: Fields, column: int, total_column: int) -> bool:
    """Tell whether a column has the differences of another, by its name or by over two thirds of its numbers."""
    title = table.header[column]
    total_title = table.header[total_column]
    if step_of(total_title) is not None or is_named(title, TIME_WORDS) != is_named(total_title, TIME_WORDS):
        return False
    if step_of(title) is not None:
        return True
    steps = _rough_values(table, column)
    differences = np.diff(_rough_values(table, total_column))
    from_previous = np.count_nonzero(np.isclose(differences, steps[1:], atol=_STEP_TOLERANCE))
    to_next = np.count_nonzero(np.isclose(differences, steps[:-1], atol=_STEP_TOLERANCE))
    return len(differences) > 1 and 3 * max(int(from_previous), int(to_next)) > 2 * len(differences)


def _rough_values(table: Fields, column: int) -> Floats:
    return np.array([rough_value(text) for text in table.cells(column).tolist()], np.float64)


def _choose_station(table: Fields, free: list[int]) -> int:
    """Prefer a fitting title, and text to numbers. Among equals, the column with the most different names is taken."""
    header = table.header
    named = [column for column in free if _names(header[column], STATION_WORDS)]
    textual = [
        column
        for column in free
        if not table.is_numeric(column, or_timed=True) and not is_named(header[column], LINE_WORDS)
    ]
    candidates = [column for column in named if column in textual] or named or textual
    if candidates:
        return max(candidates, key=lambda column: _distinct_count(table, column))
    if len(free) == 1:
        return free[0]
    titles = listed(header, MOST_TITLES_SHOWN)
    raise InputError(f"no column names the stations: there are {titles}; give one with --source")


def _choose_line_names(table: Fields, free: list[int], station: int) -> list[int]:
    """Take the columns with a fitting title that repeat a name, or else the first column if it behaves like one."""
    named = [column for column in free if _names(table.header[column], LINE_WORDS | {"direction"})]
    if repeating := [column for column in named if _distinct_count(table, column) < table.length]:
        return repeating
    if 0 in free and station > 0 and _has_runs(table, 0):
        return [0]
    return []


def _names(title: object, vocabulary: frozenset[str]) -> bool:
    """Tell whether a title is that of these things themselves, and not of some detail about them."""
    return is_named(title, vocabulary) and not is_named(title, _DETAIL_WORDS)


def _distinct_count(table: Fields, column: int) -> int:
    distinct, _ = table.cells(column).factorize()
    return len(distinct)


def _has_runs(table: Fields, column: int) -> bool:
    """Tell whether a column's text stays the same from row to row, as a line's name does, as often as it changes."""
    texts = table.cells(column).tolist()
    unchanged_count = sum(not below or above == below for above, below in pairwise(texts))
    return 2 * unchanged_count >= len(texts) - 1
