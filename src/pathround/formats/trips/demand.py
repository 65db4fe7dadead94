"""The trips of `--demand`: from a long table, a matrix, a TNTP trips file, or a Python object."""

import os
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from pathround.formats import registry
from pathround.formats.common import columns
from pathround.formats.common.cells import Cells
from pathround.formats.common.decimals import is_number_like
from pathround.formats.common.fields import cells_of
from pathround.formats.common.files import FilePath
from pathround.formats.common.options import options_of
from pathround.formats.common.text import listed, quoted, to_utf8
from pathround.formats.tables.margins import names_a_total
from pathround.formats.tables.table import SEARCHED_ROWS
from pathround.formats.trips.matrix import (
    DESTINATION_WORDS,
    ORIGIN_WORDS,
    Entries,
    header_of_matrix,
    read_matrix,
)
from pathround.formats.trips.names import VertexNames
from pathround.formats.trips.sheet import Sheet, title_words
from pathround.model.arrays import Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, OptionError
from pathround.model.notes import Note, prefixed
from pathround.model.numbers import counted
from pathround.model.trips import Trips

_COUNT_WORDS = frozenset(
    columns.vocabulary("trip demand passenger pax rider ridership journey flow volume count traffic fahrten")
)
_ORIGIN_LINE = re.compile(r"\s*origin\s+(\S+)\s*", re.IGNORECASE)
_TNTP_ENTRY = re.compile(r"\s*(\S+?)\s*:\s*(\S+)\s*")
_TNTP_TOTAL = re.compile(r"<TOTAL OD FLOW>\s*([0-9.]+(?:[eE][+-]?[0-9]+)?)")
_TOTAL_TOLERANCE = 1e-3
"""The trips of a TNTP file may miss the total that it states by this share."""


def trips_of(value: object, data: Dataset) -> tuple[Trips, list[str]]:
    """The trips, and what the user should know of how they were read."""
    if isinstance(value, Trips) and value.names is data.names:
        return value, []
    names = VertexNames(data)
    if isinstance(value, str | os.PathLike):
        with registry.naming(value):
            entries, warnings = _from_file(value, data, names)
        warnings = [prefixed(os.fspath(value), warning) for warning in warnings]
    else:
        with registry.naming("the demand"):
            entries, warnings = _from_object(value, data, names)
    return Trips.of(data.names, *entries), warnings


def _from_file(path: FilePath, data: Dataset, names: VertexNames) -> tuple[Entries, list[str]]:
    opened = registry.open_input(path, None)
    if opened.format.name == "tntp":
        return _from_tntp(to_utf8(opened.data, None).data.decode(), names)
    if not opened.format.is_table:
        raise InputError(f"a demand must be a table, a matrix or a TNTP trips file, not {opened.format.name}")
    table = opened.format.module.read_table(opened.data, options_of({}, opened.suffix), lambda _: False)
    sheet = Sheet.of(table)
    return _from_sheet(sheet, data, names), sheet.warnings


def _from_object(value: Any, data: Dataset, names: VertexNames) -> tuple[Entries, list[str]]:
    if hasattr(value, "columns"):
        sheet = Sheet.of_frame(value)
        return _from_sheet(sheet, data, names), sheet.warnings
    triples = _triples(value, data)
    sheet = Sheet([], lambda row: f"from {quoted(triples[row][0])} to {quoted(triples[row][1])}", is_typed=True)
    counts, is_filled = sheet.counts(cells_of(count for _, _, count in triples), sheet.place)
    ends = [names.find(end, sheet.place(row)) for row, triple in enumerate(triples) for end in triple[:2]]
    origins, destinations = np.array(ends, np.int64).reshape(-1, 2)[is_filled].T
    return Entries(origins, destinations, counts), sheet.warnings


def _triples(value: Any, data: Dataset) -> list[tuple[Any, ...]]:
    """Each has an origin, a destination and a number of trips. An array is in the order of the network's vertices."""
    if isinstance(value, Trips):
        rows = zip(value.origins.tolist(), value.destinations.tolist(), value.counts, strict=True)
        return [(value.names[start], value.names[end], Fraction(count, value.scale)) for start, end, count in rows]
    if isinstance(value, np.ndarray) and value.shape == (len(data.names),) * 2:
        return [(data.names[start], data.names[end], value[start, end]) for start, end in np.argwhere(value).tolist()]
    if hasattr(value, "items"):
        value = [(*pair, count) if isinstance(pair, tuple) else (pair,) for pair, count in value.items()]
    if not isinstance(value, Iterable):
        raise OptionError(
            f"give a mapping from pairs of vertices, a file's path or 'equal', not {type(value).__name__}"
        )
    triples = [tuple(item) if isinstance(item, tuple | list | np.ndarray) else (item,) for item in value]
    for triple in triples:
        if len(triple) != 3:
            raise InputError(f"{quoted(triple)} is not an origin and a destination with their trips")
    return triples


def _from_sheet(sheet: Sheet, data: Dataset, names: VertexNames) -> Entries:
    for row in range(min(len(sheet), SEARCHED_ROWS)):
        ends = _end_columns(sheet, row, names)
        if ends is not None:
            return _from_rows(sheet, row + 1, (*ends, _count_column(sheet, row, ends)), names)
    header = header_of_matrix(sheet, names)
    if header is not None:
        return read_matrix(sheet, header, names, directed=data.directed)

    filled = [column for column, cells in enumerate(sheet.columns) if cells.filled.any()]
    if len(filled) != 3:
        raise InputError(
            "it has neither the columns origin, destination and trips, nor a row that names vertices, as a matrix has"
        )
    origin, destination, count = filled
    first = next((row for row in range(len(sheet)) if is_number_like(sheet.columns[count][row])), len(sheet))
    if first:
        sheet.warnings.append(
            Note(
                "ends-guessed",
                f"The columns {listed(sheet.row(first - 1))} were read as origin, destination and trips.",
            )
        )
    return _from_rows(sheet, first, (origin, destination, count), names)


def _end_columns(sheet: Sheet, header: int, names: VertexNames) -> tuple[int, int] | None:
    """Those of the origins and the destinations, if this row names them. Of two for one end, the one that fits is."""
    titles = sheet.row(header)
    words = [set(title_words(title)) if not names.matches(title) else set() for title in titles]
    about_origin = {column for column, title in enumerate(words) if title & ORIGIN_WORDS}
    about_destination = {column for column, title in enumerate(words) if title & DESTINATION_WORDS}
    origins = sorted(about_origin - about_destination)
    ends = sorted(about_destination - about_origin)

    def matched(column: int) -> int:
        below = sheet.columns[column].take(slice(header + 1, header + SEARCHED_ROWS)).tolist()
        return sum(len(names.matches(text)) == 1 for text in below)

    if not origins or not ends or sum(map(bool, titles)) < 3:
        return None
    return max(origins, key=matched), max(ends, key=matched)


def _count_column(sheet: Sheet, header: int, ends: tuple[int, int]) -> int:
    titles = sheet.row(header)
    others = [column for column, title in enumerate(titles) if title and column not in ends]
    numeric = [column for column in others if _has_numbers(sheet.columns[column].take(slice(header + 1, None)))]
    named = [column for column in numeric if _COUNT_WORDS & set(title_words(titles[column]))]
    candidates = named or numeric or others
    if len(candidates) > 1:
        raise InputError(
            f"{sheet.place(header)}: any of {listed(titles[column] for column in candidates)} could hold the trips; "
            "keep one of them, or name only that one trips"
        )
    if not named:
        sheet.warnings.append(
            Note("weight-guessed", f"The column {quoted(titles[candidates[0]])} was read as the number of trips.")
        )
    return candidates[0]


def _has_numbers(cells: Cells) -> bool:
    sample = cells.take(np.flatnonzero(cells.filled)[:SEARCHED_ROWS]).tolist()
    return 2 * sum(map(is_number_like, sample)) > len(sample)


def _from_rows(sheet: Sheet, first: int, roles: tuple[int, int, int], names: VertexNames) -> Entries:
    """The columns of the three `roles` have an origin, a destination and their trips in each row from `first` on."""
    rows = np.arange(first, len(sheet))
    origins, destinations, trips = (sheet.columns[column].take(rows) for column in roles)
    is_total = _is_total(origins, names) | _is_total(destinations, names) | ~(origins.filled | destinations.filled)
    if (is_total & trips.filled).any():
        sheet.warnings.append(
            Note("rows-ignored", f"The totals in {sheet.place(rows[is_total][0])} were not read as trips.")
        )
    is_note = ~destinations.filled & ~trips.filled
    rows = rows[~is_total & ~is_note]
    counts, is_filled = sheet.counts(sheet.columns[roles[2]].take(rows), lambda row: sheet.place(rows[row]))
    if not is_filled.all():
        lacking = counted(int(np.count_nonzero(~is_filled)), "row has", "rows have")
        sheet.warnings.append(
            Note("weights-missing", f"{lacking} no number of trips, starting at {sheet.place(rows[~is_filled][0])}.")
        )
    starts, ends = (_vertices(sheet, column, rows, names)[is_filled] for column in roles[:2])
    if repeats := len(starts) - len(np.unique(starts * (ends.max(initial=0) + 1) + ends)):
        sheet.warnings.append(
            Note(
                "entries-repeated",
                f"{counted(repeats, 'row repeats', 'rows repeat')} a pair, whose trips were added up.",
            )
        )
    return Entries(starts, ends, counts)


def _is_total(cells: Cells, names: VertexNames) -> Any:
    texts, positions = cells.factorize()
    return np.array([names_a_total(text) and not names.matches(text) for text in texts], bool)[positions]


def _vertices(sheet: Sheet, column: int, rows: Ints, names: VertexNames) -> Ints:
    texts, positions = sheet.columns[column].take(rows).factorize()
    _, first_rows = np.unique(positions, return_index=True)
    vertices = [names.find(text, sheet.place(rows[row])) for text, row in zip(texts, first_rows, strict=True)]
    return np.array(vertices, np.int64)[positions]


def _from_tntp(text: str, names: VertexNames) -> tuple[Entries, list[str]]:
    """A line `Origin 1` is followed by entries such as `2 : 1365.9;`."""
    rows = []
    lines = []
    origin = None
    for number, line in enumerate(text.splitlines(), 1):
        if match := _ORIGIN_LINE.fullmatch(line):
            origin = match[1]
        elif line.strip() and not line.lstrip().startswith(("<", "~")):
            for part in filter(str.strip, line.split(";")):
                entry = _TNTP_ENTRY.fullmatch(part)
                if entry is None or origin is None:
                    raise InputError(
                        f"line {number}: expected 'Origin 1' and then '2 : 10.5;', not {quoted(part.strip())}"
                    )
                rows.append((origin, *entry.groups()))
                lines.append(number)
    if not rows:
        raise InputError("it has no trips; those are in the file named _trips.tntp")
    cells = [Cells.of(column) for column in zip(*rows, strict=True)]
    sheet = Sheet(cells, lambda row: f"line {lines[row]}", is_typed=True)
    entries = _from_rows(sheet, 0, (0, 1, 2), names)
    stated = _TNTP_TOTAL.search(text)
    total = entries.counts.floats().sum()
    if stated and is_number_like(stated[1]) and abs(float(stated[1]) - total) > _TOTAL_TOLERANCE * total:
        sheet.warnings.append(
            Note("maybe-incomplete", f"It states {stated[1]} trips, but has {total:,.1f}; it may have been cut short.")
        )
    return entries, sheet.warnings
