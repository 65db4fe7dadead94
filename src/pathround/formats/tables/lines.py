"""Line lists: a row for each station, in order, with a running total. They come back with one in integers."""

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
from pathround.formats.tables.margins import margins
from pathround.formats.tables.nodes import axes_in, of_stations
from pathround.formats.tables.shapes import LINE_WORDS, STATION_WORDS, is_named, is_total
from pathround.formats.tables.table import Table
from pathround.formats.tables.totals import Totals, total_columns
from pathround.model.arrays import Ints
from pathround.model.errors import InputError
from pathround.model.numbers import Rationals, exact


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LineList(EdgeTable):
    """The row of an edge is that of the station which it leads to."""

    starts: Ints
    """The row that each edge comes from."""
    lines: Sequence[Sequence[int]]
    """The rows of each line that have a total."""
    totals: tuple[int, int]
    """The columns of the total on arrival and on departure, which may be one."""

    def place(self, edge: int) -> str:
        return f"{self.table.place(int(self.starts[edge]))} to {self.table.place(int(self.edges.rows[edge]))}"

    def number_column(self, name: str) -> Sequence[object]:
        """A column of numbers is a running total too."""
        texts = self.table.numbers(self._find(name), self.decimal, self.aside).texts()
        totals = [text and exact(text, f"{self.table.place(row)}: {quoted(name)}") for row, text in enumerate(texts)]
        ends = ((totals[a], totals[b]) for a, b in zip(self.starts.tolist(), self.edges.rows.tolist(), strict=True))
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
        steps, found = dict(zip(self.edges.rows.tolist(), rounded, strict=True)), list[int | None]()
        found.extend([None] * self.table.length)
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


def _split(table: Table, keys: list[int], rows: list[int]) -> tuple[list[list[int]], list[str]]:
    """The rows of each line, and a warning. A blank name continues the line above, as a merged cell does."""
    texts, lines, names = [table.cells(at).tolist() for at in keys], list[list[int]](), list[tuple[str, ...]]()
    for row in rows:
        name = tuple(own[row] or (names[-1][at] if names else "") for at, own in enumerate(texts))
        if not names or name != names[-1]:
            lines.append([])
            names.append(name)
        lines[-1].append(row)
    first: dict[tuple[str, ...], int] = {}
    for name, line in zip(names, lines, strict=True):
        if len(line) == 1:
            raise InputError(
                f"{table.place(line[0])}: the line {quoted(' '.join(name))} has only this station here; "
                "a line's rows must follow each other"
            )
    again = [
        (name, line) for name, line in zip(names, lines, strict=True) if first.setdefault(name, line[0]) != line[0]
    ]
    return lines, [
        f"The line {quoted(' '.join(name))} starts again at {table.place(line[0])}, and was not joined to its earlier "
        "rows; if it goes on from there, repeat its last station."
        for name, line in again[:1]
    ]


def read_lines(table: Table, options: Options) -> LineList:
    table.refuse_long_rows()
    station, keys, (arrival, departure) = _columns(table, options)
    aside, set_aside = margins(table, (station, station, departure), options["decimal"])
    totals, is_named_row = Totals(table, arrival, departure, aside, options), table.end_cells(station).filled & ~aside
    if len(nameless := np.flatnonzero(~is_named_row & ~totals.missing)):
        raise InputError(f"{table.place(int(nameless[0]))}: the station is missing in {quoted(table.header[station])}")
    title = table.header[departure]
    skipped = skip_missing(totals.missing & is_named_row, ~is_named_row, table.place, "row", title, options)
    lines, apart = _split(table, keys, np.flatnonzero(is_named_row).tolist())
    lines = [[row for row in line if not totals.missing[row]] for line in lines]
    rows = np.array([row for line in lines for row in line], np.int64)
    names, own, _ = table.vertices(station, station, rows)
    vertex = np.full(table.length, -1)
    vertex[rows] = own
    # Two rows for one station are its arrival and its departure.
    hops = [hop for line in lines for hop in totals.hops(line) if vertex[hop[0]] != vertex[hop[1]]]
    starts, ends = (np.array([hop[side] for hop in hops], np.int64) for side in (0, 1))
    name = str(title) if arrival == departure else f"{title} to {table.header[arrival]}"
    weights = Weights(name, Rationals.of((hop[2] for hop in hops), str), ends, measure=totals.measure)
    edges = lay_out(weights, vertex[starts], vertex[ends], Ways(), options, None)
    roles = {"station": str(table.header[station])} | ({"line": str(table.header[keys[-1]])} if keys else {})
    said = [*table.warnings, *table.header_warnings, *set_aside, *totals.warnings, *skipped, *apart]
    if options["format"] is None and not is_named(table.header[station], STATION_WORDS):
        said.append(
            f"The rows were read as stations in {quoted(table.header[station])} with a running total in "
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
        aside=~is_named_row,
        decimal=options["decimal"],
        starts=starts,
        lines=lines,
        totals=(arrival, departure),
    )
