"""Which rows of a line list make each line, in what order, and which only sum up others.

`lines` calls this between reading the numbers and taking their differences. Rows are normally taken in the order of the
file. They are sorted only where that order cannot be meant and the right one is certain.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby, pairwise

from pathround.formats.common.text import quoted
from pathround.formats.tables.line_columns import LineColumns
from pathround.formats.tables.margins import about_totals, is_about_equal, names_a_total
from pathround.formats.tables.table import Table
from pathround.formats.tables.titles import SEQUENCE_WORDS, is_cumulative, is_named
from pathround.formats.tables.totals import Totals
from pathround.model.errors import InputError
from pathround.model.notes import Note

Line = list[int]
"""The rows of a line's stations."""

_Name = tuple[str, ...]
"""A line's text in each of the columns that name it."""
_Sequence = dict[int, int]
"""Each row's number in a column such as `stop_sequence`."""

_MOST_SEQUENCE_DIGITS = 18


class LineRows:
    """The `rows` of a table that have a station, to be arranged into lines."""

    def __init__(self, table: Table, columns: LineColumns, totals: Totals, rows: list[int]) -> None:
        self._table = table
        self._totals = totals
        self._title = table.header[columns.totals.departure]
        self._stations = table.cells(columns.station).tolist()
        self._name_of = _line_names(table, columns.line_names, rows)
        self.warnings: list[str] = []
        self.sum_rows = self._find_sum_rows(rows)
        """The rows that turned out to sum up others, and to be no stations."""
        self._rows = sorted(set(rows) - set(self.sum_rows))

    def _runs(self, rows: Sequence[int]) -> list[Line]:
        """Group successive rows that have the same line's name."""
        return [list(run) for _, run in groupby(rows, self._name_of.__getitem__)]

    def _values(self, rows: Sequence[int]) -> list[Fraction]:
        return [self._totals.value(row) for row in rows if not self._totals.missing[row]]

    def _find_sum_rows(self, rows: list[int]) -> list[int]:
        """A stop may well be called Total, so the row's number must also be the length of what stands above it."""
        sum_rows = []
        stations: list[int] = []
        stations_called_total = []
        summed_count = 0
        for row in rows:
            if not names_a_total(self._stations[row]):
                stations.append(row)
            elif stations and self._sums_up(row, stations, summed_count):
                sum_rows.append(row)
                summed_count = len(stations)
            else:
                stations.append(row)
                stations_called_total.append(row)
        if stations_called_total:
            row = stations_called_total[0]
            self.warnings.append(
                Note(
                    "shape-guessed",
                    f"{quoted(self._stations[row])} ({self._table.place(row)}) was read as a station, as its number "
                    "is no total of the rows above.",
                )
            )
        self.warnings += about_totals(self._table, sum_rows, "a station")
        return sum_rows

    def _sums_up(self, row: int, above: list[int], summed_count: int) -> bool:
        """Of the stations `above` this row, the first `summed_count` stand above an earlier row of totals too."""
        if self._totals.missing[row]:
            return True
        stated = float(self._totals.value(row))
        return any(is_about_equal(stated, float(total)) for total in self._possible_sums(row, above, summed_count))

    def _possible_sums(self, row: int, above: list[int], summed_count: int) -> Iterator[Fraction]:
        """Yield what a row of totals might hold, with the cheapest to work out first."""
        recent = above[summed_count:]
        last_line = self._runs(recent)[-1] if recent else []
        with_subtotals = range(above[0], row)
        for rows in (last_line, recent, above, with_subtotals):
            if values := self._values(rows):
                yield max(values)
                yield max(values) - min(values)
                yield sum(values, Fraction(0))
        values_by_line = [self._values(line) for line in self._runs(above)]
        yield sum((max(values) - min(values) for values in values_by_line if values), Fraction(0))

    def lines(self, *, are_steps: bool) -> list[Line]:
        """Return the rows of each line, in the order of its stations."""
        lines = self._runs(self._rows)
        sequence = self._sequence()
        are_posts = not are_steps and self._totals.measure is None
        is_disordered = any(len(line) == 1 or not self._is_in_order(line, sequence, are_steps) for line in lines)
        needs_sorting = is_disordered and (sequence is not None or are_posts)
        is_interleaved = len({self._name_of[line[0]] for line in lines}) < len(lines)
        if needs_sorting and is_interleaved:
            lines = self._gathered_by_name()
        self._check_lines(lines)
        if not needs_sorting:
            return lines
        if sequence is not None:
            self.warnings.append(
                Note("rows-sorted", "The rows are not in order, so each line's stations were put in their sequence.")
            )
            return [sorted(line, key=sequence.__getitem__) for line in lines]
        if is_interleaved or is_cumulative(self._title) or any(map(self._looks_shuffled, lines)):
            self.warnings.append(
                Note(
                    "rows-sorted",
                    f"The rows are not in order, so each line's stations were sorted by {quoted(self._title)}.",
                )
            )
            return [self._sorted_by_posts(line) for line in lines]
        return lines  # They are refused where the total goes backwards.

    def _gathered_by_name(self) -> list[Line]:
        lines: dict[_Name, Line] = {}
        for row in self._rows:
            lines.setdefault(self._name_of[row], []).append(row)
        return list(lines.values())

    def _sequence(self) -> _Sequence | None:
        """Read the first column of a fitting name that numbers all stations, and no two of a line alike."""
        for column, title in enumerate(self._table.header):
            if not is_named(title, SEQUENCE_WORDS):
                continue
            texts = self._table.cells(column).tolist()
            if not all(texts[row].isdecimal() and len(texts[row]) <= _MOST_SEQUENCE_DIGITS for row in self._rows):
                continue
            sequence = {row: int(texts[row]) for row in self._rows}
            distinct = {(self._name_of[row], number) for row, number in sequence.items()}
            if len(distinct) == len(sequence):
                return sequence
        return None

    def _is_in_order(self, line: Line, sequence: _Sequence | None, are_steps: bool) -> bool:
        """Steps may come in any order. A total that rises is in order even against the sequence."""
        if sequence is None:
            return are_steps or self._is_monotonic(line)
        if line == sorted(line, key=sequence.__getitem__):
            return True
        values = self._values(line)
        return not are_steps and values == sorted(values)

    def _is_monotonic(self, line: Line) -> bool:
        values = self._values(line)
        return values == sorted(values) or values == sorted(values, reverse=True)

    def _looks_shuffled(self, line: Line) -> bool:
        """With the least number at one end, they could as well be steps, or posts with a typing error."""
        values = self._values(line)
        return not self._is_monotonic(line) and min(values) not in (values[0], values[-1])

    def _sorted_by_posts(self, line: Line) -> Line:
        if self._is_monotonic(line):
            return line
        ordered = sorted((row for row in line if not self._totals.missing[row]), key=self._totals.value)
        for earlier, later in pairwise(ordered):
            is_same_post = self._totals.value(earlier) == self._totals.value(later)
            if is_same_post and self._stations[earlier] != self._stations[later]:
                raise InputError(
                    f"{self._table.place(later)}: the rows are not in order, and cannot be sorted, as "
                    f"{self._table.place(earlier)} has the same running total; sort them, or give each line a name of "
                    "its own, in a column 'line'"
                )
        return ordered

    def _check_lines(self, lines: list[Line]) -> None:
        """Refuse a line of one station, and warn of the first name that is used for a second line."""
        seen: set[_Name] = set()
        restarts = []
        for line in lines:
            start = line[0]
            if len(line) == 1:
                raise InputError(
                    f"{self._table.place(start)}: the line {self._quoted_name(start)} has only this station here; "
                    "check its spelling, and keep a line's rows together"
                )
            if self._name_of[start] in seen:
                restarts.append(start)
            seen.add(self._name_of[start])
        if restarts:
            self.warnings.append(
                Note(
                    "lines-not-joined",
                    f"The line {self._quoted_name(restarts[0])} starts again at {self._table.place(restarts[0])}, and "
                    "was not joined to its earlier rows; if it goes on from there, repeat its last station.",
                )
            )

    def _quoted_name(self, row: int) -> str:
        return quoted(" ".join(self._name_of[row]))


def _line_names(table: Table, name_columns: list[int], rows: list[int]) -> dict[int, _Name]:
    """Return the name of each row's line. A blank continues the name above, as a merged cell does."""
    name_texts = [table.cells(column).tolist() for column in name_columns]
    name = ("",) * len(name_columns)
    names = {}
    for row in rows:
        name = tuple(texts[row] or above for texts, above in zip(name_texts, name, strict=True))
        names[row] = name
    return names
