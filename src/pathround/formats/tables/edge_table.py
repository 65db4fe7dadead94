"""A table read as a network: one edge for each row."""

import unicodedata
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pathround.formats.common import columns, limits
from pathround.formats.common.decimals import is_missing, is_number_like
from pathround.formats.common.document import Document, looks_numeric, skip_missing
from pathround.formats.common.options import Options, flag
from pathround.formats.common.text import listed, quoted
from pathround.formats.tables.nodes import from_end_columns
from pathround.formats.tables.table import GridTable, HeaderTest, Table
from pathround.model.arrays import Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, OptionError
from pathround.model.numbers import counted, show

ROLES = ("source", "target", "weight")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class EdgeTable(Document):
    table: Table
    roles: tuple[int, int, int]
    """The columns of source, target and weight."""
    rows: Ints
    """Each edge's row. Skipped rows have no edge."""
    decimal: str | None = None

    def place(self, edge: int) -> str:
        return self.table.place(int(self.rows[edge]))

    def column(self, name: str) -> Sequence[object]:
        return [text or None for text in self.table.cells(self._find(name)).take(self.rows).tolist()]

    def number_column(self, name: str) -> Sequence[object]:
        return self._on_edges(self.table.numbers(self._find(name), self.decimal).texts())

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

    def on_rows(self, rounded: Sequence[int]) -> list[int | None]:
        spread: list[int | None] = [None] * self.table.length
        for row, value in zip(self.rows.tolist(), rounded, strict=True):
            spread[row] = value
        return spread

    def _on_edges(self, values: Sequence[object]) -> list[object]:
        return [values[row] for row in self.rows.tolist()]

    def _find(self, name: str) -> int:
        return columns.find(self.table.header, name)


def header_test(options: Options) -> HeaderTest:
    given = [name for name in map(options.get, ROLES) if name and not str(name).isdigit()]

    def is_header(row: list[str]) -> bool:
        if len(given) > 1 and all(columns.matching(row, name) for name in given):
            return True
        if not (pairs := columns.end_pairs(row)):
            return False
        # "A,B,1.5" is an edge, but "from,to,km,2019" is a header.
        numbers = any(is_number_like(text) or (text and is_missing(text)) for text in row)
        if len(row[pairs[0][0]]) == 1:
            return not numbers and sum(map(bool, row)) > 2
        return not numbers or any(map(columns.names_a_weight, row))

    return is_header


def read_edges(table: Table, options: Options, kind: type[EdgeTable] = EdgeTable) -> EdgeTable:
    limits.check_edges(table.length)
    roles, guessed = _choose(table, options)
    if not table.length and options["suffix"] is not None:
        raise InputError("the table is empty: it has a header but no rows")
    source, target, weight = roles
    numbers = table.numbers(weight, options["decimal"])
    warnings = [*table.warnings, *guessed]
    warnings += skip_missing(numbers.missing, table.place, "row", table.header[weight], options)
    rows = np.flatnonzero(~numbers.missing)
    for role, column in zip(ROLES, (source, target), strict=False):
        if (empty := ~table.cells(column).filled & ~numbers.missing).any():
            where = table.place(int(empty.argmax()))
            raise InputError(f"{where}: the {role} is missing in column {quoted(table.header[column])}")
    weights = numbers.weights()
    semicolons = isinstance(table, GridTable) and table.delimiter == ";"
    if semicolons and not options["decimal"] and (at := numbers.doubtful_point()) is not None:
        warnings.append(
            f"The point in {table.cells(weight)[at]} ({table.place(at)}) is ambiguous and was read as a decimal point; "
            "if it groups thousands, use --decimal comma."
        )

    names, tails, heads = table.vertices(source, target, rows if len(rows) < table.length else slice(None))
    directed = options["directed"] or _says_directed(table)
    plain = Dataset(names=names, tails=tails, heads=heads, weights=weights)
    warnings += _about_names(names)
    if not directed:
        warnings += _about_directions(plain, options)
    return kind(
        names=names,
        tails=tails,
        heads=heads,
        weights=weights,
        directed=directed,
        **from_end_columns(table, plain, rows)._asdict(),
        columns={role: str(table.header[at]) for role, at in zip(ROLES, roles, strict=True)},
        warnings=tuple(warnings),
        format=table.format,
        table=table,
        roles=roles,
        rows=rows,
        decimal=options["decimal"],
    )


def _is_numeric(table: Table, column: int) -> bool:
    cells = table.cells(column)
    return looks_numeric(cells.take(np.flatnonzero(cells.filled)[:200]).tolist())


def _choose(table: Table, options: Options) -> tuple[tuple[int, int, int], list[str]]:
    """The columns of source, target and weight, and a warning if they are no more than a guess."""
    header = table.header
    given = [None if name is None else columns.find(header, name) for name in (options["source"], options["target"])]
    weight = None if options["weight"] is None else columns.find(header, options["weight"])
    pairs = columns.end_pairs(header) if table.has_header else []
    layout = _usual_layout(table, weight, options)
    source, target = given
    if source is None or target is None:
        fitting = [pair for pair in pairs or layout if source in (None, pair[0]) and target in (None, pair[1])]
        if not fitting:
            raise _unknown_ends(table, options)
        source, target = _one_pair(table, fitting, options)

    if weight is None:
        ends = [source, target, *(column for pair in pairs for column in pair)]
        if table.has_header:
            weight = columns.choose_weight(header, lambda at: _is_numeric(table, at), options, ends=ends)
        free = [at for at, title in enumerate(header) if at not in ends and title != ""]
        free = [at for at in free if not columns.is_rounded(header[at])]
        if weight is None and (source, target) in layout and target + 1 in free:
            weight = target + 1
        if weight is None and len(free) == 1 and not table.has_header:
            weight = free[0]
    if weight is None:
        raise InputError(f"the weight column is missing: {_describe(table)}; name it with {flag(options, 'weight')}")
    if len({source, target, weight}) < 3:
        raise OptionError("source, target and weight must be three different columns")

    sure = None not in given or columns.names_a_weight(header[weight]) or (pairs and len(str(header[source])) > 1)
    guess = (
        f"The first row was taken as a header: edges from {quoted(header[source])} to {quoted(header[target])}, "
        f"weighted by {quoted(header[weight])}."
    )
    return (source, target, weight), [guess] if isinstance(table, GridTable) and table.has_header and not sure else []


def _usual_layout(table: Table, weight: int | None, options: Options) -> list[tuple[int, int]]:
    """Where the ends are, if the columns leave no doubt."""
    titled = [at for at, title in enumerate(table.header) if title != "" and not columns.is_rounded(title)]
    if options["suffix"] == ".cedge" and len(titled) == 4:
        return [(1, 2)]
    if not table.has_header:
        return [(0, 1)] if len(titled) in (2, 3) or weight == 2 else []
    if len(titled) == 3 and not any(columns.names_a_weight(table.header[at]) for at in titled[:2]):
        return [(titled[0], titled[1])]
    return []


def _describe(table: Table) -> str:
    if table.has_header:
        return f"the columns are {listed((title for title in table.header if title != ''), 30)}"
    first = listed(table.cells(at)[0] for at in range(min(len(table.header), 13)))
    return f"the table has no header and {counted(len(table.header), 'column')}, starting with {first}"


def _unknown_ends(table: Table, options: Options) -> InputError:
    flags = ", ".join(flag(options, role) for role in ROLES)
    if not table.has_header:
        return InputError(f"which columns are meant is ambiguous: {_describe(table)}; give {flags} by position from 1")
    fault = "the source or target column is missing or has an unusual name"
    return InputError(f"{fault}: {_describe(table)}; give {flags}")


def _one_pair(table: Table, pairs: list[tuple[int, int]], options: Options) -> tuple[int, int]:
    """Ids and names side by side are no ambiguity if they give the same network. Names then make better reports."""
    if len(pairs) > 1:
        first, *others = (np.concatenate(table.vertices(*pair, slice(None))[1:]) for pair in pairs)
        if not all(np.array_equal(first, other) for other in others):
            choices = "; ".join(f"{quoted(table.header[a])} and {quoted(table.header[b])}" for a, b in pairs[:6])
            raise InputError(
                f"several pairs of columns could be the ends, and they give different networks: {choices}; "
                f"choose with {flag(options, 'source')} and {flag(options, 'target')}"
            )
        return min(pairs, key=lambda pair: _is_numeric(table, pair[0]))
    return pairs[0]


def _says_directed(table: Table) -> bool:
    """Our own column `directed`, or Gephi's `Type`."""
    for name, word in (("directed", "true"), ("type", "directed")):
        for at in columns.matching(table.header, name):
            if {text.lower() for text in table.cells(at).factorize()[0]} == {word}:
                return True
    return False


def _about_names(names: Sequence[Any]) -> list[str]:
    try:
        joined = "\0".join(names)
    except TypeError:
        return []
    warnings = []
    if "\n" in joined:
        name = next(name for name in names if "\n" in name)
        warnings.append(f"The name {quoted(name)} spans several lines; a stray quote may have swallowed rows.")
    folded = unicodedata.normalize("NFC", joined).casefold()
    if folded != joined and len(set(keys := folded.split("\0"))) < len(keys) == len(names):
        first: dict[str, Hashable] = {}
        twins = [
            (first[key], name) for key, name in zip(keys, names, strict=True) if first.setdefault(key, name) != name
        ]
        one, other = twins[0]
        how = "in letter case" if str(one).casefold() == other.casefold() else "in letter case or Unicode form"
        more = f", as do {counted(len(twins) - 1, 'more pair', 'more pairs')}" if len(twins) > 1 else ""
        warnings.append(f"{quoted(one)} and {quoted(other)} differ only {how}{more}; they are different vertices.")
    return warnings


def _about_directions(data: Dataset, options: Options) -> list[str]:
    """Warn where the lightest edge from a to b and the lightest from b to a differ."""
    low, high = np.minimum(data.tails, data.heads), np.maximum(data.tails, data.heads)
    keys = (low * len(data.names) + high) * 2 + (data.tails > data.heads)
    ordered = np.sort(keys)
    if not len(both_ways := ordered[1:][(ordered[1:] ^ ordered[:-1]) == 1] >> 1):
        return []
    # A sieve on the pairs' remainders leaves few other edges to sort.
    sieve = np.zeros(2**20, bool)
    sieve[both_ways & 2**20 - 1] = True
    edges = np.flatnonzero(sieve[keys >> 1 & 2**20 - 1])
    edges = edges[np.argsort(keys[edges])]
    keys, tops, bottoms = keys[edges], data.weights.numerators[edges], data.weights.denominators[edges]
    huge = tops.dtype == object or bottoms.dtype == object
    values = np.array([data.weights[edge] for edge in edges.tolist()]) if huge else tops / bottoms
    opens = np.flatnonzero(np.diff(keys, prepend=-1))
    lightest, arcs = np.minimum.reduceat(values, opens), keys[opens]
    clashes = np.flatnonzero(((arcs[1:] ^ arcs[:-1]) == 1) & (lightest[1:] != lightest[:-1]))
    if not len(clashes):
        return []
    there, back = (int(edges[(keys == arcs[at]) & (values == lightest[at])][0]) for at in clashes[0] + np.arange(2))
    return [
        f"{counted(len(clashes), 'pair is', 'pairs are')} listed in both directions with different weights, such as "
        f"{quoted(data.names[data.tails[there]])} to {quoted(data.names[data.heads[there]])} "
        f"({show(data.weights[there], 17)} and {show(data.weights[back], 17)}). They were read as parallel edges; "
        f"use {flag(options, 'directed')}{'True' if options['suffix'] is None else ''} if direction matters."
    ]
