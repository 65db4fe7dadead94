"""Which rows of a line list make each line, in what order, and which only sum up others."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby, pairwise

from pathround.formats.common.text import quoted
from pathround.formats.tables.margins import about_totals, names_a_total
from pathround.formats.tables.shapes import SEQUENCE_WORDS, is_cumulative, is_named
from pathround.formats.tables.table import Table
from pathround.formats.tables.totals import Totals
from pathround.model.errors import InputError

Name = tuple[str, ...]
Line = list[int]


class LineRows:
    """`keys` are the columns that name a line. A blank name continues the line above, as a merged cell does."""

    def __init__(self, table: Table, station: int, keys: list[int], totals: Totals, rows: list[int]) -> None:
        self._table, self._totals, self._stations = table, totals, table.cells(station).tolist()
        self.warnings: list[str] = []
        self._name_of: dict[int, Name] = {}
        texts, name = [table.cells(at).tolist() for at in keys], ("",) * len(keys)
        for row in rows:
            self._name_of[row] = name = tuple(own[row] or above for own, above in zip(texts, name, strict=True))
        self.sums = self._sums(rows)
        """The rows of totals."""
        self._rows = sorted(set(rows) - set(self.sums))

    def _runs(self, rows: Sequence[int]) -> list[Line]:
        return [list(run) for _, run in groupby(rows, self._name_of.__getitem__)]

    def _values(self, rows: Sequence[int]) -> list[Fraction]:
        return [self._totals.value(row) for row in rows if not self._totals.missing[row]]

    def _sums(self, rows: list[int]) -> list[int]:
        """A stop may well be called Total, so the row's number must also be the length of what stands above it."""
        sums, stations, since = list[int](), list[int](), 0
        for row in rows:
            if not names_a_total(self._stations[row]):
                stations.append(row)
            elif stations and (self._totals.missing[row] or self._sums_up(row, stations, since)):
                sums.append(row)
                since = len(stations)
            else:
                stations.append(row)
                self.warnings.append(
                    f"{quoted(self._stations[row])} ({self._table.place(row)}) was read as a station, as its number "
                    "is no total of the rows above."
                )
        self.warnings = self.warnings[:1] + about_totals(self._table, sums, "a station")
        return sums

    def _sums_up(self, row: int, above: list[int], since: int) -> bool:
        """The stations `above` from `since` on are those after the last row of totals."""
        return any(math.isclose(own, self._totals.value(row), rel_tol=1e-3) for own in self._lengths(row, above, since))

    def _lengths(self, row: int, above: list[int], since: int) -> Iterator[Fraction]:
        """What a row of totals might hold, with the cheapest to work out first."""
        recent = above[since:]
        for rows in (*self._runs(recent)[-1:], recent, above, range(above[0], row)):
            if values := self._values(rows):
                yield from (max(values), max(values) - min(values), sum(values, Fraction(0)))
        lines = filter(None, map(self._values, self._runs(above)))
        yield sum((max(values) - min(values) for values in lines), Fraction(0))

    def lines(self, title: object, *, are_steps: bool) -> list[Line]:
        """The rows of each line, in the order of its stations. `title` is that of the numbers' column."""
        lines = self._runs(self._rows)
        sequence = self._sequence()
        can_be_sorted = sequence is not None or not (are_steps or self._totals.measure)
        is_broken = any(len(line) == 1 or not self._is_in_order(line, sequence, are_steps) for line in lines)
        is_interleaved = len({self._name_of[line[0]] for line in lines}) < len(lines)
        if is_broken and is_interleaved and can_be_sorted:
            gathered: dict[Name, Line] = {}
            for row in self._rows:
                gathered.setdefault(self._name_of[row], []).append(row)
            lines = list(gathered.values())
        self._check_lines(lines)
        if not (is_broken and can_be_sorted):
            return lines
        if sequence is not None:
            self.warnings.append("The rows are not in order, so each line's stations were put in their sequence.")
            return [sorted(line, key=sequence.__getitem__) for line in lines]
        if not (is_interleaved or is_cumulative(title) or self._look_shuffled(lines)):
            return lines  # They are refused where the total goes backwards.
        ordered = [self._by_posts(line) for line in lines]
        self.warnings.append(f"The rows are not in order, so each line's stations were sorted by {quoted(title)}.")
        return ordered

    def _sequence(self) -> dict[int, int] | None:
        """Each row's number in a column such as `stop_sequence`."""
        for at, title in enumerate(self._table.header):
            texts = self._table.cells(at).tolist() if is_named(title, SEQUENCE_WORDS) else None
            if texts is not None and all(texts[row].isdecimal() and len(texts[row]) < 19 for row in self._rows):
                numbers = {row: int(texts[row]) for row in self._rows}
                if len({(self._name_of[row], number) for row, number in numbers.items()}) == len(numbers):
                    return numbers
        return None

    def _is_in_order(self, line: Line, sequence: dict[int, int] | None, are_steps: bool) -> bool:
        values = self._values(line)
        if not are_steps and (values == sorted(values) or (sequence is None and values == sorted(values)[::-1])):
            return True
        return are_steps if sequence is None else line == sorted(line, key=sequence.__getitem__)

    def _look_shuffled(self, lines: list[Line]) -> bool:
        """With the least number at one end, they could as well be steps, or posts with a typing error."""
        for line in lines:
            values = self._values(line)
            if not self._is_in_order(line, None, False) and min(values) not in (values[0], values[-1]):
                return True
        return False

    def _by_posts(self, line: Line) -> Line:
        if self._is_in_order(line, None, False):
            return line
        ordered = sorted((row for row in line if not self._totals.missing[row]), key=self._totals.value)
        for one, other in pairwise(ordered):
            if self._totals.value(one) == self._totals.value(other) and self._stations[one] != self._stations[other]:
                raise InputError(
                    f"{self._table.place(other)}: the rows are not in order, and cannot be sorted, as "
                    f"{self._table.place(one)} has the same running total; sort them, or give each line a name of its "
                    "own, in a column 'line'"
                )
        return ordered

    def _check_lines(self, lines: list[Line]) -> None:
        first: dict[Name, int] = {}
        again = []
        for line in lines:
            name, place = self._name_of[line[0]], self._table.place(line[0])
            if len(line) == 1:
                raise InputError(
                    f"{place}: the line {quoted(' '.join(name))} has only this station here; check its spelling, and "
                    "keep a line's rows together"
                )
            if first.setdefault(name, line[0]) != line[0]:
                again.append(
                    f"The line {quoted(' '.join(name))} starts again at {place}, and was not joined to its earlier "
                    "rows; if it goes on from there, repeat its last station."
                )
        self.warnings += again[:1]
