"""Named values on rows, features or edges, seen as columns of text whatever they are stored in.

`ends`, `weights` and `direction` work on this one view, so a table, a GeoJSON file and a graph follow the same rules.
"""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import partial
from itertools import chain
from operator import methodcaller
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pathround.formats.common import durations
from pathround.formats.common.cells import PADDING, Cells
from pathround.formats.common.decimals import Decimals, Numeral, Place, is_missing, is_number_like, is_quantity
from pathround.model.arrays import Flags

_SAMPLE_SIZE = 200
"""So many filled cells decide whether a column is numeric."""
_HUGE_INTEGER = "9" * 5000
"""It stands in for an integer of thousands of digits, which Python refuses to print, and is too large likewise."""


class Fields(ABC):
    """Columns with the names in `header`, each of `length` rows."""

    header: Sequence[Hashable]
    length: int

    @abstractmethod
    def cells(self, column: int) -> Cells:
        """A column as trimmed text."""

    @abstractmethod
    def place(self, row: int) -> str:
        """Where the user finds a row in the input."""

    def native(self, column: int) -> Flags | None:
        """Flag the cells that are stored as numbers. None means that all are text."""
        return None

    def require(self, column: int, without: Flags | None = None) -> None:
        """Raise if the file does not really have this column's values, but for those of the rows `without`."""
        return

    def numbers(self, column: int, mark: str | None = None, without: Flags | None = None) -> Decimals:
        """Read a column with the user's decimal `mark`, if any. The rows `without` count as missing."""
        self.require(column, without)
        cells = self.cells(column)
        if without is not None:
            cells = cells.blanked(without)
        return Decimals(cells, self.place, mark, self.native(column))

    def is_numeric(self, column: int, *, or_timed: bool = False) -> bool:
        """Whether numbers are in the majority, so that one typing error does not hide a column.

        With `or_timed`, durations count as numbers.
        """
        cells = self.cells(column)
        sample = cells.take(np.flatnonzero(cells.filled)[:_SAMPLE_SIZE]).tolist()
        is_number = is_quantity if or_timed else is_number_like
        votes = [is_number(text) for text in sample if not is_missing(text)]
        return 2 * sum(votes) > len(votes)


class Attributes(Fields):
    """The values of Python objects, whose numbers are in the standard notation. `values_of` gives those of one name."""

    def __init__(
        self, header: Sequence[Hashable], length: int, values_of: Callable[[Any], Iterable[object]], place: Place
    ) -> None:
        self.header = header
        self.length = length
        self.values_of = values_of
        self._place = place
        self._cached_cells: dict[int, Cells] = {}

    def cells(self, column: int) -> Cells:
        if column not in self._cached_cells:
            self._cached_cells[column] = cells_of(self.values_of(self.header[column]))
        return self._cached_cells[column]

    def place(self, row: int) -> str:
        return self._place(row)

    def native(self, column: int) -> Flags:
        return np.ones(self.length, bool)


class Records(Attributes):
    """A mapping for each row, such as the attributes of a graph's edges."""

    def __init__(self, records: Sequence[Mapping[Any, object]], place: Place) -> None:
        super().__init__(keys_of(records), len(records), partial(_values_in, records), place)


def _values_in(records: Sequence[Mapping[Any, object]], key: object) -> Iterable[object]:
    return map(methodcaller("get", key), records)


def keys_of(records: Iterable[Mapping[Any, object]]) -> list[Any]:
    """All keys of the records, in order of first appearance."""
    return list(dict.fromkeys(chain.from_iterable(records)))


def cells_of(values: Iterable[Any]) -> Cells:
    """Values of any types as a column of trimmed text."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
        return _cells_of_numbers(values)
    texts = list(values)
    types = set(map(type, texts))
    if types == {float}:
        texts = list(map(repr, texts))
    elif not types <= {str}:
        texts = list(map(text_of, texts))
    return Cells.of(texts).stripped()


def _cells_of_numbers(numbers: NDArray[Any]) -> Cells:
    """NumPy writes each float as the shortest text that its own type reads back. NaN gives an empty cell."""
    with np.printoptions(legacy=False):
        texts = numbers.astype("S")
    starts = texts.itemsize * np.arange(len(texts))
    sizes = np.where(numbers == numbers, np.char.str_len(texts), 0)
    return Cells(texts.tobytes() + PADDING, starts, starts + sizes)


def is_absent(value: object) -> bool:
    """Whether a value is None, blank or NaN."""
    if isinstance(value, str):
        return not value.strip()
    return value is None or (isinstance(value, float | np.floating) and math.isnan(value))


def text_of(value: object) -> str:
    """A value as the text of a cell. For a float, that is its shortest `repr`."""
    if type(value) is np.timedelta64:
        return durations.clock_text(value)
    try:
        return "" if value is None else str(value)
    except ValueError:
        return _HUGE_INTEGER


def id_of(value: object) -> object:
    """A typed value as a vertex. One gap makes floats of a column of ids, and the vertex 2 must not become 2.0."""
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if isinstance(value, Numeral):
        whole = re.fullmatch(r"(-?[0-9]+)\.0*", value)
        return whole[1] if whole else value
    if isinstance(value, float | Decimal) and math.isfinite(value) and value == int(value):
        return int(value)
    return value
