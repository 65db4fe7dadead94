"""Line lists: a row for each station, in order, with a running total or a step. The integers come back alike.

    line  station   km   rounded
    Red   Alder    0.0         0
    Red   Birch    2.4         2
    Red   Cedar    5.1         5

`formats.inputs` calls `read_lines`. It has `line_columns` choose the columns, `totals` read the numbers and `line_rows`
arrange the rows, and makes an edge of each hop from a station to the next.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pathround.formats.common.direction import Ways, make_edges
from pathround.formats.common.document import document_fields
from pathround.formats.common.fields import text_of
from pathround.formats.common.levels import EdgeIntegers, LevelCells, RowIntegers
from pathround.formats.common.options import ROUNDED, Options
from pathround.formats.common.text import quoted
from pathround.formats.common.weights import Weights, skip_missing
from pathround.formats.tables.edge_table import EdgeTable
from pathround.formats.tables.line_columns import LineColumns, TotalColumns, choose_line_columns
from pathround.formats.tables.line_rows import Line, LineRows
from pathround.formats.tables.margins import margins
from pathround.formats.tables.nodes import from_station_rows
from pathround.formats.tables.roles import Roles
from pathround.formats.tables.steps import Steps
from pathround.formats.tables.table import Table
from pathround.formats.tables.titles import STATION_WORDS, is_named, step_of
from pathround.formats.tables.totals import Hop, Totals, exact_values
from pathround.model.arrays import Flags, Ints
from pathround.model.errors import InputError
from pathround.model.notes import Note
from pathround.model.numbers import Rationals


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LineList(EdgeTable):
    """A network that was read from a line list.

    The row of an edge is that of the station which it leads to, unless the list has the steps to the next.
    """

    start_rows: Ints
    """For each edge, the row of the station that it comes from."""
    end_rows: Ints
    """For each edge, the row of the station that it leads to."""
    are_steps: bool
    lines: Sequence[Sequence[int]]
    """The rows of each line, without those that lack their running total."""
    total_columns: TotalColumns

    def place(self, edge: int) -> str:
        return f"{self.table.place(int(self.start_rows[edge]))} to {self.table.place(int(self.end_rows[edge]))}"

    def number_column(self, name: str) -> Sequence[object]:
        """A column of numbers is of the same kind as the weights: steps, or a running total."""
        if self.are_steps:
            return super().number_column(name)
        totals = exact_values(self.table, self._find(name), quoted(name), self.decimal, self.aside)
        differences = []
        for start_row, end_row in zip(self.start_rows.tolist(), self.end_rows.tolist(), strict=True):
            start = totals[start_row]
            end = totals[end_row]
            differences.append(None if start is None or end is None else end - start)
        return differences

    def weight_columns(self) -> dict[int, list[object]]:
        if self.measure is not None:  # Times stay as they are.
            return {}
        return {column: self._numerals(column) for column in self.total_columns}

    def attributes(self) -> dict[str, Sequence[object]]:
        """A running total says nothing about one edge, so it is left out."""
        titles = self.titles()
        total_titles = {titles[column] for column in self.total_columns}
        return {title: values for title, values in super().attributes().items() if title not in total_titles}

    def _titles_by_role(self) -> dict[int, str]:
        titles = {0: "line", self.roles.source: "station"}
        arrival, departure = self.total_columns
        if self.total_columns.are_one:
            titles[arrival] = "time" if self.measure else "distance"
        else:
            titles[arrival] = "arrival"
            titles[departure] = "departure"
        return titles

    def on_rows(self, integers: EdgeIntegers) -> RowIntegers:
        """A level is that of the row's own edge, even beside a running total."""
        step_in = dict(zip(self.edges.rows.tolist(), integers[ROUNDED], strict=True))
        rounded = self._as_steps(step_in) if self.are_steps else self._as_running_totals(step_in)
        return super().on_rows(integers) | {ROUNDED: rounded}

    def _level_cells(self, rounded_column: int, level_column: int) -> Iterable[LevelCells]:
        """Pair each level with the integer of its row's edge, and not with a running total."""
        try:
            steps = self.number_column(str(self.table.header[rounded_column]))
        except InputError:
            return []
        step_in = dict(zip(self.edges.rows.tolist(), steps, strict=True))
        levels = self.table.cells(level_column).tolist()
        return [(text_of(step_in.get(row)), level) for row, level in enumerate(levels) if not self.aside[row]]

    def _as_steps(self, step_in: dict[int, int]) -> list[int | None]:
        """A row that describes no edge gets 0 if it had a number, and otherwise stays blank."""
        has_number = self.table.cells(self.total_columns.arrival).filled
        integers: list[int | None] = [None] * self.table.length
        for line in self.lines:
            for row in line:
                integers[row] = step_in.get(row, 0 if has_number[row] else None)
        return integers

    def _as_running_totals(self, step_in: dict[int, int]) -> list[int | None]:
        integers: list[int | None] = [None] * self.table.length
        for line in self.lines:
            total = 0
            for row in line:
                total += step_in.get(row, 0)
                integers[row] = total
        return integers


class _Course(NamedTuple):
    """The rows of each line, the hops between those rows, and what was doubtful about them."""

    lines: list[Line]
    hops: list[Hop]
    warnings: list[str]


def read_lines(table: Table, options: Options) -> LineList:
    """Read a line list. Lines meet where they have a station of the same name."""
    table.refuse_long_rows()
    columns = choose_line_columns(table, options)
    roles = Roles(source=columns.station, target=columns.station, weight=columns.totals.departure)
    aside, margin_warnings = margins(table, roles, options["decimal"], last_may_sum=False)
    totals = Totals(table, columns.totals, aside, options["decimal"])
    are_steps = columns.totals.are_one and step_of(table.header[roles.weight]) is not None

    is_station = table.end_cells(columns.station).filled & ~aside
    _refuse_nameless(table, columns.station, ~is_station & ~totals.missing)
    line_rows = LineRows(table, columns, totals, np.flatnonzero(is_station).tolist())
    is_station[line_rows.sum_rows] = False
    lines = line_rows.lines(are_steps=are_steps)

    steps = Steps(table, roles.weight, totals, lines) if are_steps else None
    lacks_number = totals.missing & is_station
    if steps is not None:
        lacks_number[steps.spare_rows] = False
    skip_warnings = skip_missing(lacks_number, ~is_station, table.place, "row", table.header[roles.weight], options)
    if steps is None:
        course = _along_totals(table, roles.weight, totals, lines)
    else:
        course = _Course(lines, steps.hops, steps.warnings())
    warnings = [
        *table.warnings,
        *table.header_warnings,
        *margin_warnings,
        *totals.warnings,
        *skip_warnings,
        *line_rows.warnings,
        *course.warnings,
        *_about_the_shape(table, columns, are_steps, options),
    ]

    rows = np.array([row for line in course.lines for row in line], np.int64)
    names, vertices, _ = table.vertices(columns.station, columns.station, rows)
    vertex_in = np.full(table.length, -1)
    vertex_in[rows] = vertices
    # Two rows for one station are its arrival and its departure.
    hops = [hop for hop in course.hops if vertex_in[hop.start] != vertex_in[hop.end]]
    start_rows = np.array([hop.start for hop in hops], np.int64)
    end_rows = np.array([hop.end for hop in hops], np.int64)
    weights = _weights(table, columns.totals, totals, hops)
    edges = make_edges(weights, vertex_in[start_rows], vertex_in[end_rows], Ways(), options, None)
    row_of = {names[vertex]: row for vertex, row in zip(vertices.tolist(), rows.tolist(), strict=True)}
    return LineList(
        names=names,
        **document_fields(edges, _titles_read(table, columns), *warnings),
        **from_station_rows(table, row_of)._asdict(),
        format=table.format,
        table=table,
        roles=roles,
        edges=edges,
        aside=~is_station,
        decimal=options["decimal"],
        start_rows=start_rows,
        end_rows=end_rows,
        are_steps=are_steps,
        lines=course.lines,
        total_columns=columns.totals,
    )


def _refuse_nameless(table: Table, station_column: int, is_nameless: Flags) -> None:
    if is_nameless.any():
        place = table.place(int(is_nameless.argmax()))
        raise InputError(f"{place}: the station is missing in {quoted(table.header[station_column])}")


def _along_totals(table: Table, column: int, totals: Totals, lines: list[Line]) -> _Course:
    """Take the differences of a running total. A station without one is passed over, and its neighbours are joined."""
    lines = [[row for row in line if not totals.missing[row]] for line in lines]
    hops = [hop for line in lines for hop in totals.hops(line)]
    warnings: list[str] = []
    if falling := next(filter(totals.falls, lines), None):
        title = quoted(table.header[column])
        warnings.append(
            Note(
                "shape-guessed",
                f"{title} falls from {table.place(falling[0])} on, and was read as posts that count down.",
            )
        )
    return _Course(lines, hops, warnings)


def _weights(table: Table, columns: TotalColumns, totals: Totals, hops: list[Hop]) -> Weights:
    name = str(table.header[columns.departure])
    if not columns.are_one:
        name += f" to {table.header[columns.arrival]}"
    return Weights(
        name=name,
        values=Rationals.of((hop.length for hop in hops), str),
        rows=np.array([hop.row for hop in hops], np.int64),
        measure=totals.measure,
        remainder_name=None if totals.remainder is None else table.header[totals.remainder.column],
    )


def _titles_read(table: Table, columns: LineColumns) -> dict[str, str]:
    titles = {"station": str(table.header[columns.station])}
    if columns.line_names:
        titles["line"] = str(table.header[columns.line_names[-1]])
    return titles


def _about_the_shape(table: Table, columns: LineColumns, are_steps: bool, options: Options) -> list[str]:
    """Warn if neither the user nor the title of the stations' column says that this is a line list."""
    station_title = table.header[columns.station]
    if options["format"] is not None or is_named(station_title, STATION_WORDS):
        return []
    kind = "steps" if are_steps else "a running total"
    warning = Note(
        "shape-guessed",
        f"The rows were read as stations in {quoted(station_title)} with {kind} in "
        f"{quoted(table.header[columns.totals.departure])}; --format lines confirms that, and --source with --target "
        "makes each row an edge.",
    )
    return [warning]
