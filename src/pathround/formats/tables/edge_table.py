"""A table read as a network: each row is an edge, or an arc and the way back."""

from collections.abc import Sequence
from dataclasses import dataclass

from pathround.formats.common import columns, limits
from pathround.formats.common.decimals import Numeral
from pathround.formats.common.direction import Edges, lay_out, stated_ways
from pathround.formats.common.document import Document, members
from pathround.formats.common.options import Options
from pathround.formats.common.text import quoted
from pathround.formats.common.weights import numbers_in, weigh
from pathround.formats.tables.margins import margins
from pathround.formats.tables.nodes import from_end_columns
from pathround.formats.tables.roles import ROLES, Roles, choose_roles
from pathround.formats.tables.table import GridTable, Table
from pathround.model.arrays import Flags
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class EdgeTable(Document):
    table: Table
    roles: Roles
    edges: Edges
    aside: Flags
    """The rows of units and of totals, and blank ones."""
    decimal: str | None = None

    def place(self, edge: int) -> str:
        return self.table.place(int(self.edges.rows[edge])) + self._way(edge)

    def column(self, name: str) -> Sequence[object]:
        def texts(at: int) -> list[object]:
            self.table.require(at, self.aside)
            return [text or None for text in self.table.cells(at).take(self.edges.rows).tolist()]

        return self._by_direction(self.table.header, self._find(name), texts)

    def number_column(self, name: str) -> Sequence[object]:
        def numbers(at: int) -> list[object]:
            return self._on_edges(self.table.numbers(at, self.decimal, self.aside).texts())

        return self._by_direction(self.table.header, self._find(name), numbers)

    def weight_columns(self) -> dict[int, list[object]]:
        """The columns of weights by position, with their numbers in the standard notation."""
        back = [] if self.reverse is None else [self.table.header.index(self.edges.read.reverse_name)]
        return {at: self._numerals(at) for at in (self.roles[2], *back)}

    def _numerals(self, column: int) -> list[object]:
        texts = numbers_in(self.table, column, self.decimal, self.aside)[0].texts()
        cells = zip(texts, self.table.values(column), self.aside.tolist(), strict=True)
        return [value if is_aside else text and Numeral(text) for text, value, is_aside in cells]

    def attributes(self) -> dict[str, Sequence[object]]:
        found: dict[str, Sequence[object]] = {}
        for at, title in enumerate(self.titles()):
            if at not in self.roles[:2]:
                name = title if title and title not in found else f"column {at + 1}"
                values = self._on_edges(self.table.values(at))
                if title or any(value is not None for value in values):
                    found[name] = values
        return found

    def titles(self) -> list[str]:
        """The header. A table that had none gets one, so that `rounded` can be found again."""
        if self.table.has_header:
            return list(map(str, self.table.header))
        named = dict(zip(self.roles, ROLES, strict=True))
        return [named.get(at, f"column{at + 1}") for at in range(len(self.table.header))]

    def on_rows(self, rounded: Sequence[int]) -> dict[str, list[int | None]]:
        return self.edges.spread(rounded, self.table.length)

    def not_written_back(self) -> str | None:
        return self.table.outside

    def _on_edges(self, values: Sequence[object]) -> list[object]:
        return [values[row] for row in self.edges.rows.tolist()]

    def _find(self, name: str) -> int:
        return columns.find(self.table.header, name)


def read_edges(table: Table, options: Options, kind: type[EdgeTable] = EdgeTable) -> EdgeTable:
    limits.check_edges(table.length)
    roles, warnings = choose_roles(table, options)
    if not table.length and options["suffix"] is not None:
        raise InputError("the table is empty: it has a header but no rows")
    aside, set_aside = margins(table, roles, options["decimal"])
    weights = weigh(table, roles[2], options, "row", both_ways=table.has_header, aside=aside)
    rows = weights.rows
    for role, column in zip(ROLES, roles[:2], strict=False):
        if (empty := ~table.end_cells(column).filled[rows]).any():
            where = table.place(int(rows[empty.argmax()]))
            raise InputError(f"{where}: the {role} is missing in column {quoted(table.header[column])}")
    if isinstance(table, GridTable) and table.delimiter == ";" and not options["decimal"]:
        warnings += _about_points(table, roles[2], aside)

    is_whole = weights.reverse is None and len(rows) == table.length
    names, tails, heads = table.vertices(*roles[:2], slice(None) if is_whole else rows)
    edges = lay_out(weights, tails, heads, stated_ways(table, weights, options), options, None)
    ends = {role: str(table.header[at]) for role, at in zip(ROLES, roles[:2], strict=False)}
    return kind(
        names=names,
        **members(edges, ends, *table.warnings, *table.header_warnings, *warnings, *set_aside),
        **from_end_columns(
            table, Dataset(names=names, tails=tails, heads=heads, weights=weights.values), rows
        )._asdict(),
        format=table.format,
        table=table,
        roles=roles,
        edges=edges,
        aside=aside,
        decimal=options["decimal"],
    )


def _about_points(table: Table, column: int, aside: Flags) -> list[str]:
    if (at := table.numbers(column, None, aside).doubtful_point()) is None:
        return []
    return [
        f"The point in {table.cells(column)[at]} ({table.place(at)}) is ambiguous and was read as a decimal point; "
        "if it groups thousands, use --decimal comma."
    ]
