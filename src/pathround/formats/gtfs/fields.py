"""The values in the columns of a feed's tables, which GTFS calls fields.

An optional column that is absent reads as empty cells. Feeds repeat few texts many times, so each distinct text is
converted only once.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

import numpy as np

from pathround.formats.common import columns
from pathround.formats.common.cells import PADDING, Cells
from pathround.formats.common.text import quoted
from pathround.formats.gtfs.feed import Feed
from pathround.formats.tables.nodes import finite
from pathround.formats.tables.table import Table
from pathround.model.arrays import Flags, Floats, Ints
from pathround.model.errors import InputError

EMPTY = -1
"""What an empty cell gives in a column of whole numbers."""
_COUNT = re.compile(r"([0-9]{1,18})(?:\.0*)?")
"""A whole number. pandas writes 2.0 in a column that has gaps."""


def cells_in(table: Table, name: str, *, optional: bool = False) -> Cells:
    if optional and not columns.matching(table.header, name):
        starts, ends = np.zeros((2, table.length), np.int64)
        return Cells(PADDING, starts, ends)
    return table.cells(columns.find(table.header, name))


def texts_in(table: Table, needed: Iterable[str], optional: Iterable[str] = ()) -> Iterator[tuple[str, ...]]:
    """The rows, each with the `needed` columns and then the `optional` ones."""
    chosen = [cells_in(table, name) for name in needed]
    chosen += [cells_in(table, name, optional=True) for name in optional]
    return zip(*(cells.tolist() for cells in chosen), strict=True)


def optional_rows(feed: Feed, name: str, *columns: str) -> list[tuple[str, ...]]:
    """These columns of a file that the feed need not have. One that cannot be read has no rows."""
    with suppress(InputError), feed.table(name) as table:
        return list(texts_in(table, [], columns))
    return []


def has_any(table: Table, *names: str) -> Flags:
    """Which rows have a value in one of these optional columns."""
    is_filled: Flags = np.any([cells_in(table, name, optional=True).filled for name in names], axis=0)
    return is_filled


def has_code(table: Table, name: str, *codes: int) -> Flags:
    """Which rows have one of these codes in an optional column."""
    texts, text_of_row = cells_in(table, name, optional=True).factorize()
    return np.array([_count(text) in codes for text in texts], bool)[text_of_row]


def decoded(
    table: Table, name: str, meaning: Callable[[str], int | None], fault: str, *, optional: bool = False
) -> Ints:
    """The `meaning` of each cell, or `EMPTY`. A cell that has none is refused, and `fault` ends that message."""
    texts, text_of_row = cells_in(table, name, optional=optional).factorize()
    values = [meaning(text) if text else EMPTY for text in texts]
    if None in values:
        faulty = values.index(None)
        row = int((text_of_row == faulty).argmax())
        raise InputError(f"{table.place(row)}: {name} {quoted(texts[faulty])} {fault}")
    return np.array(values, np.int64)[text_of_row]


def counts_in(table: Table, name: str, *, optional: bool = False) -> Ints:
    """Each cell's whole number, or `EMPTY`."""
    return decoded(table, name, _count, "is not a whole number", optional=optional)


def sequence_in(table: Table, name: str) -> Ints:
    """A column of whole numbers that puts the rows in order. Every row must have one."""
    sequence = counts_in(table, name)
    if (sequence == EMPTY).any():
        raise InputError(f"{table.place(int(sequence.argmin()))}: {name} is missing")
    return sequence


def floats_of(cells: Cells) -> Floats:
    """Each cell's number, or NaN if it holds no finite number."""
    texts, text_of_row = cells.factorize()
    return np.array([finite(text) for text in texts], np.float64)[text_of_row]


def _count(text: str) -> int | None:
    match = _COUNT.fullmatch(text)
    return None if match is None else int(match[1])
