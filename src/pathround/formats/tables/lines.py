"""Line lists: a row for each station, in order, with a running total or a step. The integers come back alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pathround.formats.common import columns
from pathround.formats.common.direction import Ways, lay_out
from pathround.formats.common.document import members
from pathround.formats.common.options import ROUNDED, Options
from pathround.formats.common.text import listed, quoted
from pathround.formats.common.weights import Weights, skip_missing
from pathround.formats.tables.edge_table import EdgeTable
from pathround.formats.tables.line_rows import LineRows
from pathround.formats.tables.margins import margins
from pathround.formats.tables.nodes import axes_in, of_stations
from pathround.formats.tables.shapes import LINE_WORDS, STATION_WORDS, is_named, is_total, step_of
from pathround.formats.tables.steps import Steps
from pathround.formats.tables.table import Table
from pathround.formats.tables.totals import Totals, total_columns
from pathround.model.arrays import Ints
from pathround.model.errors import InputError
from pathround.model.numbers import Rationals, exact


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LineList(EdgeTable):
    """The row of an edge is that of the station which it leads to, unless the list has the steps to the next."""

    starts: Ints
    ends: Ints
    """The rows that each edge comes from and leads to."""
    are_steps: bool
    lines: Sequence[Sequence[int]]
    """The rows of each line that have a total."""
    totals: tuple[int, int]
    """The columns of the total on arrival and on departure, which may be one."""

    def place(self, edge: int) -> str:
        return f"{self.table.place(int(self.starts[edge]))} to {self.table.place(int(self.ends[edge]))}"

    def number_column(self, name: str) -> Sequence[object]:
        """A column of numbers is of the same kind as the weights: steps, or a running total."""
        if self.are_steps:
            return super().number_column(name)
        texts = self.table.numbers(self._find(name), self.decimal, self.aside).texts()
        totals = [text and exact(text, f"{self.table.place(row)}: {quoted(name)}") for row, text in enumerate(texts)]
        ends = ((totals[a], totals[b]) for a, b in zip(self.starts.tolist(), self.ends.tolist(), strict=True))
        return [b - a if isinstance(a, Fraction) and isinstance(b, Fraction) else None for a, b in ends]

    def weight_columns(self) -> dict[int, list[object]]:
        """Times stay as they are."""
        return {at: self._numerals(at) for at in self.totals if self.measure is None}

    def attributes(self) -> dict[str, Sequence[object]]:
        totals = {self.titles()[at] for at in self.totals}
        return {title: values for title, values in super().attributes().items() if title not in totals}

    def titles(self) -> list[str]:
        if self.table.has_header:
            return super().titles()
        named = {0: "line", self.roles[0]: "station", self.totals[1]: "departure"}
        named[self.totals[0]] = (
            "arrival" if self.totals[0] != self.totals[1] else "time" if self.measure else "distance"
        )
        return [named.get(at, f"column{at + 1}") for at in range(len(self.table.header))]

    def on_rows(self, rounded: Sequence[int]) -> dict[str, list[int | None]]:
        steps = dict(zip(self.edges.rows.tolist(), rounded, strict=True))
        found: list[int | None] = [None] * self.table.length
        if self.are_steps:
            for row in (row for rows in self.lines for row in rows):
                found[row] = steps.get(row, 0 if self.table.cells(self.totals[0]).filled[row] else None)
            return {ROUNDED: found}
        for rows in self.lines:
            total = 0
            for row in rows:
                found[row] = total = total + steps.get(row, 0)
        return {ROUNDED: found}


class _Columns(NamedTuple):
    station: int
    lines: list[int]
    totals: tuple[int, int]


def _columns(table: Table, options: Options) -> _Columns:
    header = table.header
    station = None if options["source"] is None else columns.find(header, options["source"])
    titled = [at for at, title in enumerate(header) if title != "" and not columns.is_rounded(title)]
    free = [at for at in titled if at not in (axes_in(header) or ())[:2] and at != station]
    totals = total_columns(table, free, options)
    free = [at for at in free if at not in totals and not is_total(header[at])]
    if station is None:
        named = [at for at in free if is_named(header[at], STATION_WORDS) and not _counts(header[at])]
        texts = [at for at in free if not table.is_numeric(at, or_timed=True) and not is_named(header[at], LINE_WORDS)]
        fitting = [at for at in named if at in texts] or named or texts or (free if len(free) == 1 else [])
        if not fitting:
            raise InputError(f"no column names the stations: there are {listed(header, 30)}; give one with --source")
        station = max(fitting, key=lambda at: len(table.cells(at).factorize()[0]))
    others = [at for at in free if at != station]
    lines = [at for at in others if is_named(header[at], LINE_WORDS | {"direction"}) and not _counts(header[at])]
    lines = [at for at in lines if len(table.cells(at).factorize()[0]) < table.length]
    return _Columns(station, lines or [at for at in others if at == 0 < station and _has_runs(table, at)], totals)


def _counts(title: object) -> bool:
    return is_named(title, frozenset(("sequence", "seq", "order", "speed", "type", "count")))


def _has_runs(table: Table, column: int) -> bool:
    """Whether a column's text stays the same from row to row, as a line's name does, more often than it changes."""
    texts = table.cells(column).tolist()
    return 2 * sum(not b or a == b for a, b in pairwise(texts)) >= len(texts) - 1


def read_lines(table: Table, options: Options) -> LineList:
    table.refuse_long_rows()
    station, keys, (arrival, departure) = _columns(table, options)
    aside, set_aside = margins(table, (station, station, departure), options["decimal"], last_may_sum=False)
    totals, is_station = Totals(table, arrival, departure, aside, options), table.end_cells(station).filled & ~aside
    if len(nameless := np.flatnonzero(~is_station & ~totals.missing)):
        raise InputError(f"{table.place(int(nameless[0]))}: the station is missing in {quoted(table.header[station])}")
    title = table.header[departure]
    are_steps = arrival == departure and step_of(title) is not None

    listing = LineRows(table, station, keys, totals, np.flatnonzero(is_station).tolist())
    is_station[listing.sums] = False
    lines, lacking = listing.lines(title, are_steps=are_steps), totals.missing & is_station
    steps = Steps(table, departure, totals, lines) if are_steps else None
    if steps is not None:
        lacking[steps.spare] = False
    skipped = skip_missing(lacking, ~is_station, table.place, "row", title, options)
    if steps is None:
        lines = [[row for row in line if not totals.missing[row]] for line in lines]
    hops = [hop for line in lines for hop in totals.hops(line)] if steps is None else steps.hops

    rows = np.array([row for line in lines for row in line], np.int64)
    names, own, _ = table.vertices(station, station, rows)
    vertex = np.full(table.length, -1)
    vertex[rows] = own
    # Two rows for one station are its arrival and its departure.
    hops = [hop for hop in hops if vertex[hop.start] != vertex[hop.end]]
    starts, ends, described = (np.array([hop[side] for hop in hops], np.int64) for side in range(3))
    weights = Weights(
        name=str(title) if arrival == departure else f"{title} to {table.header[arrival]}",
        values=Rationals.of((hop.length for hop in hops), str),
        rows=described,
        measure=totals.measure,
        remainder_name=None if totals.remainder is None else table.header[totals.remainder.column],
    )
    edges = lay_out(weights, vertex[starts], vertex[ends], Ways(), options, None)

    roles = {"station": str(table.header[station])} | ({"line": str(table.header[keys[-1]])} if keys else {})
    said = [*table.warnings, *table.header_warnings, *set_aside, *totals.warnings, *skipped, *listing.warnings]
    if steps is not None:
        said += steps.warnings()
    elif falling := next(filter(totals.falls, lines), None):
        said.append(f"{quoted(title)} falls from {table.place(falling[0])} on, and was read as posts that count down.")
    if options["format"] is None and not is_named(table.header[station], STATION_WORDS):
        kind = "steps" if are_steps else "a running total"
        said.append(
            f"The rows were read as stations in {quoted(table.header[station])} with {kind} in "
            f"{quoted(title)}; --format lines confirms that, and --source with --target makes each row an edge."
        )
    return LineList(
        names=names,
        **members(edges, roles, *said),
        **of_stations(table, {names[at]: row for at, row in zip(own.tolist(), rows.tolist(), strict=True)})._asdict(),
        format=table.format,
        table=table,
        roles=(station, station, departure),
        edges=edges,
        aside=~is_station,
        decimal=options["decimal"],
        starts=starts,
        ends=ends,
        are_steps=are_steps,
        lines=lines,
        totals=(arrival, departure),
    )
