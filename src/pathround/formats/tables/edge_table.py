"""A table read as a network: each row is an edge, or an arc and the way back.

`formats.inputs` calls `read_edges` for a file, and `frames` does so for a data frame. The columns are chosen by
`roles`, and the weights and directions are read by `formats.common`, as they are for the attributes of a graph.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

from pathround.formats.common import columns, limits
from pathround.formats.common.decimals import Numeral
from pathround.formats.common.direction import Edges, Ways, make_edges, stated_ways
from pathround.formats.common.document import Document, document_fields
from pathround.formats.common.levels import EdgeIntegers, LevelCells, RowIntegers
from pathround.formats.common.options import Options
from pathround.formats.common.text import quoted
from pathround.formats.common.weights import numbers_in, weigh
from pathround.formats.tables.margins import margins
from pathround.formats.tables.nodes import from_end_columns
from pathround.formats.tables.roles import ROLES, Roles, choose_roles
from pathround.formats.tables.table import GridTable, Table
from pathround.model.arrays import Flags, Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError
from pathround.model.notes import Note


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class EdgeTable(Document):
    """A network that keeps its table, so that the integers can be written beside the rows they belong to."""

    table: Table
    roles: Roles
    edges: Edges
    aside: Flags
    """The rows of units and of totals, and blank ones."""
    decimal: str | None = None
    """The decimal mark, if the user has stated it."""

    def place(self, edge: int) -> str:
        return self.table.place(int(self.edges.rows[edge])) + self._way_back_note(edge)

    def column(self, name: str) -> Sequence[object]:
        def texts(column: int) -> list[object]:
            self.table.require(column, self.aside)
            return [text or None for text in self.table.cells(column).take(self.edges.rows).tolist()]

        return self._by_direction(self.table.header, self._find(name), texts)

    def number_column(self, name: str) -> Sequence[object]:
        def numbers(column: int) -> list[object]:
            return self._on_edges(self.table.numbers(column, self.decimal, self.aside).texts())

        return self._by_direction(self.table.header, self._find(name), numbers)

    def weight_columns(self) -> dict[int, list[object]]:
        """Return the columns of weights by position, with their numbers in the standard notation."""
        positions = [self.roles.weight]
        if self.reverse is not None:
            positions.append(self.table.header.index(self.edges.read.reverse_name))
        return {column: self._numerals(column) for column in positions}

    def _numerals(self, column: int) -> list[object]:
        """Return a column in the standard notation. The rows that were set aside keep what they hold."""
        numbers, _, _ = numbers_in(self.table, column, self.decimal, self.aside)
        numerals: list[object] = []
        for text, value, is_aside in zip(numbers.texts(), self.table.values(column), self.aside.tolist(), strict=True):
            if is_aside:
                numerals.append(value)
            else:
                numerals.append(Numeral(text) if text else None)
        return numerals

    def attributes(self) -> dict[str, Sequence[object]]:
        attributes: dict[str, Sequence[object]] = {}
        for column, title in enumerate(self.titles()):
            if column in self.roles.ends:
                continue
            values = self._on_edges(self.table.values(column))
            if title and title not in attributes:
                attributes[title] = values
            elif title or any(value is not None for value in values):
                attributes[f"column {column + 1}"] = values
        return attributes

    def titles(self) -> list[str]:
        """Return the header. A table that had none gets one, so that `rounded` can be found again."""
        if self.table.has_header:
            return list(map(str, self.table.header))
        known = self._titles_by_role()
        return [known.get(column, f"column{column + 1}") for column in range(len(self.table.header))]

    def _titles_by_role(self) -> dict[int, str]:
        """Return titles for the columns that were read, in a table without a header."""
        return dict(zip(self.roles, ROLES, strict=True))

    def on_rows(self, integers: EdgeIntegers) -> RowIntegers:
        """Return the columns of integers that the table gains, by their titles."""
        return self.edges.spread(integers, self.table.length)

    def not_written_back(self) -> str | None:
        return self.table.outside

    @cached_property
    def _row_fields(self) -> Table:
        return self.table

    def _level_cells(self, rounded_column: int, level_column: int) -> Iterable[LevelCells]:
        """A row of totals may well add up the integers."""
        return compress(super()._level_cells(rounded_column, level_column), ~self.aside)

    def _on_edges(self, values: Sequence[object]) -> list[object]:
        """Turn one value for each row into one for each edge."""
        return [values[row] for row in self.edges.rows.tolist()]

    def _find(self, name: str) -> int:
        return columns.find(self.table.header, name)


def read_edges(
    table: Table, options: Options, kind: type[EdgeTable] = EdgeTable, *, lists_every_arc: bool = False
) -> EdgeTable:
    """Read each row as an edge, and return a dataset of this `kind`. A table of another shape raises `NotEdges`.

    Where the table `lists_every_arc`, a column such as `oneway` says nothing that its rows do not.
    """
    limits.check_edges(table.length)
    roles, role_warnings = choose_roles(table, options)
    if not table.length and options["suffix"] is not None:
        raise InputError("the table is empty: it has a header but no rows")
    aside, margin_warnings = margins(table, roles, options["decimal"])
    weights = weigh(table, roles.weight, options, "row", both_ways=table.has_header, aside=aside)
    end_columns = {"source": roles.source, "target": roles.target}
    for role, column in end_columns.items():
        _refuse_missing_ends(table, role, column, weights.rows)
    warnings = [
        *table.warnings,
        *table.header_warnings,
        *role_warnings,
        *_about_points(table, roles.weight, aside, options),
        *margin_warnings,
    ]

    uses_each_row_once = weights.reverse is None and len(weights.rows) == table.length
    rows = slice(None) if uses_each_row_once else weights.rows  # A slice spares a copy of both columns.
    names, tails, heads = table.vertices(roles.source, roles.target, rows)
    ways = Ways() if lists_every_arc else stated_ways(table, weights, options)
    edges = make_edges(weights, tails, heads, ways, options, None)
    as_listed = Dataset(names=names, tails=tails, heads=heads, weights=weights.values)
    nodes = from_end_columns(table, as_listed, weights.rows)
    end_titles = {role: str(table.header[column]) for role, column in end_columns.items()}
    return kind(
        names=names,
        **document_fields(edges, end_titles, *warnings),
        **nodes._asdict(),
        format=table.format,
        table=table,
        roles=roles,
        edges=edges,
        aside=aside,
        decimal=options["decimal"],
    )


def _refuse_missing_ends(table: Table, role: str, column: int, rows: Ints) -> None:
    is_empty = ~table.end_cells(column).filled[rows]
    if is_empty.any():
        place = table.place(int(rows[is_empty.argmax()]))
        raise InputError(f"{place}: the {role} is missing in column {quoted(table.header[column])}")


def _about_points(table: Table, column: int, aside: Flags, options: Options) -> list[str]:
    """Warn of a number such as 1.250 between semicolons, which come from countries where a point groups thousands."""
    if not isinstance(table, GridTable) or table.delimiter != ";" or options["decimal"]:
        return []
    row = table.numbers(column, None, aside).doubtful_point()
    if row is None:
        return []
    warning = Note(
        "number-guessed",
        f"The point in {table.cells(column)[row]} ({table.place(row)}) is ambiguous and was read as a decimal point; "
        "if it groups thousands, use --decimal comma.",
    )
    return [warning]
