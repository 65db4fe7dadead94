"""Named values on rows, features or edges, seen as columns of text whatever they are stored in."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from pathround.formats.common import durations
from pathround.formats.common.cells import Cells
from pathround.formats.common.decimals import Decimals, Numeral, Place, is_missing, is_number_like, is_quantity
from pathround.model.arrays import Flags

_SAMPLE = 200


class Fields(ABC):
    header: Sequence[Hashable]
    length: int

    @abstractmethod
    def cells(self, column: int) -> Cells:
        """A column as trimmed text."""

    @abstractmethod
    def place(self, row: int) -> str: ...

    def native(self, column: int) -> Flags | None:
        """Which cells are stored as numbers."""
        return None

    def require(self, column: int, without: Flags | None = None) -> None:  # noqa: B027
        """Raise if the file does not really have this column's values, but for those of the rows `without`."""

    def numbers(self, column: int, mark: str | None = None, without: Flags | None = None) -> Decimals:
        """The rows `without` count as missing."""
        self.require(column, without)
        cells = self.cells(column) if without is None else self.cells(column).blanked(without)
        return Decimals(cells, self.place, mark, self.native(column))

    def is_numeric(self, column: int, *, or_timed: bool = False) -> bool:
        """Whether numbers are in the majority, so that one typing error does not hide a column."""
        cells = self.cells(column)
        texts = cells.take(np.flatnonzero(cells.filled)[:_SAMPLE]).tolist()
        votes = [(is_quantity if or_timed else is_number_like)(text) for text in texts if not is_missing(text)]
        return 2 * sum(votes) > len(votes)


class Records(Fields):
    """Mappings, whose numbers are in the standard notation."""

    def __init__(self, records: Sequence[Mapping[Any, object]], place: Place) -> None:
        self.header, self.length, self._records, self._place = keys_of(records), len(records), records, place
        self._texts: dict[int, Cells] = {}

    def cells(self, column: int) -> Cells:
        if column not in self._texts:
            self._texts[column] = cells_of(record.get(self.header[column]) for record in self._records)
        return self._texts[column]

    def place(self, row: int) -> str:
        return self._place(row)

    def native(self, column: int) -> Flags:
        return np.ones(self.length, bool)


def keys_of(records: Iterable[Mapping[Any, object]]) -> list[Any]:
    return list({key: None for record in records for key in record})


def cells_of(values: Iterable[Any]) -> Cells:
    values = list(values)
    return Cells.of(values if set(map(type, values)) <= {str} else list(map(text_of, values))).stripped()


def is_absent(value: object) -> bool:
    if isinstance(value, str):
        return not value.strip()
    return value is None or (isinstance(value, float | np.floating) and value != value)


def text_of(value: object) -> str:
    """A value as a cell. For a float, that is its shortest `repr`."""
    if type(value) is np.timedelta64:
        return durations.clock_text(value)
    try:
        return "" if value is None else str(value)
    except ValueError:  # Python refuses to print an integer of thousands of digits.
        return "9" * 5000


def id_of(value: object) -> object:
    """A typed value as a vertex. One gap makes floats of a column of ids, and the vertex 2 must not become 2.0."""
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if isinstance(value, Numeral) and (whole := re.fullmatch(r"(-?[0-9]+)\.0*", value)):
        return whole[1]
    if isinstance(value, float | Decimal) and math.isfinite(value) and value == int(value):
        return int(value)
    return value
