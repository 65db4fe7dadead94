"""Data frames of pandas and Polars as tables of edges.

`formats.objects.kinds` calls `load`. Neither library is imported before a frame of its own has to be made.
`FrameTable` is also the base of the Arrow table in `parquet`.
"""

from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import numpy as np

from pathround.formats.common.cells import Cells
from pathround.formats.common.document import number_vertices, number_vertices_in
from pathround.formats.common.ends import named_pairs
from pathround.formats.common.fields import cells_of, id_of, text_of
from pathround.formats.common.levels import RowIntegers
from pathround.formats.common.options import ROUNDED_OF_LEVEL, Options
from pathround.formats.tables.edge_table import EdgeTable, read_edges
from pathround.formats.tables.shapes import Rows
from pathround.formats.tables.table import SEARCHED_ROWS, Table
from pathround.model.arrays import Flags, Ints
from pathround.model.errors import InputError

_SHORT_FLOATS = {
    "float16": "float16",
    "float32": "float32",
    "halffloat[pyarrow]": "float16",
    "float[pyarrow]": "float32",
}
"""NumPy's name for each type of float with fewer than 64 bits."""
_OSMNX_INDEX = ("u", "v", "key")
"""That of the edges from `osmnx.graph_to_gdfs`, where each direction of a street has a row."""


@dataclass(kw_only=True)
class FrameTable(Table):
    """A table whose columns have types, and are held by another library."""

    frame: Any
    is_file: bool = False
    is_lazy: bool = False
    """Whether it came as a `LazyFrame` of Polars, and is to be returned as one."""
    _texts: dict[int, Cells] = field(default_factory=dict)

    @abstractmethod
    def with_rounded(self, added: RowIntegers, is_outdated: Callable[[object], bool]) -> Any:
        """Return a new frame that has these columns in place of the outdated ones."""

    def _head(self, count: int) -> Any:
        return self.frame.head(count)

    def top(self) -> tuple[Rows, int]:
        head = replace(self, frame=self._head(SEARCHED_ROWS))
        texts = [map(text_of, head.values(column)) for column in range(len(self.header))]
        titles = list(map(str, self.header))
        return [titles, *zip(*texts, strict=True)], self.length + 1

    def end_cells(self, column: int) -> Cells:
        if not self.is_file or self._is_text_or_integer(column):
            return self.cells(column)
        return cells_of(map(id_of, self.values(column)))

    def _is_text_or_integer(self, column: int) -> bool:
        """Tell whether a column's type rules out values, such as 2.0, that are spelled otherwise as a name."""
        return False

    def cells(self, column: int) -> Cells:
        if column not in self._texts:
            self._texts[column] = cells_of(self.values(column))
        return self._texts[column]

    def vertices(self, source: int, target: int, rows: Ints | slice) -> tuple[Sequence[Hashable], Ints, Ints]:
        """A file's names are text. Those of a frame in memory keep their types."""
        if self.is_file:
            return super().vertices(source, target, rows)
        pairs = list(zip(self.values(source), self.values(target), strict=True))
        chosen = pairs[rows] if isinstance(rows, slice) else [pairs[row] for row in rows.tolist()]
        return number_vertices(chain.from_iterable(chosen))

    def _outdated_titles(self, added: RowIntegers, is_outdated: Callable[[object], bool]) -> list[Hashable]:
        """Return the columns to drop. New integers overwrite the old where they stand, and levels are inserted anew."""
        overwritten = [title for title in added if title not in ROUNDED_OF_LEVEL]
        return [title for title in self.header if is_outdated(title) and title not in overwritten]


@dataclass(kw_only=True)
class PandasTable(FrameTable):
    """A `DataFrame` of pandas. Messages name its rows by their index."""

    from_index: tuple[Hashable, ...] = ()
    """The first columns, if they are copies of the index's levels."""

    def _array(self, column: int) -> Any:
        """The column, if NumPy holds it as numbers, and else None."""
        series = self.frame.iloc[:, column]
        return series.to_numpy() if isinstance(series.dtype, np.dtype) and series.dtype.kind in "iuf" else None

    def cells(self, column: int) -> Cells:
        array = None if column in self._texts else self._array(column)
        if array is not None:
            self._texts[column] = cells_of(array)
        return super().cells(column)

    def vertices(self, source: int, target: int, rows: Ints | slice) -> tuple[Sequence[Hashable], Ints, Ints]:
        tails = self._array(source)
        heads = self._array(target)
        if tails is None or heads is None or "f" in (tails.dtype.kind, heads.dtype.kind):
            return super().vertices(source, target, rows)
        return number_vertices_in(tails[rows], heads[rows])

    def values(self, column: int) -> Sequence[Any]:
        series = self.frame.iloc[:, column]
        if short_type := _short_float_type(series):
            values = widened(series.to_numpy(short_type, na_value=np.nan))
        else:
            values = series.tolist()
        return [None if is_absent else value for value, is_absent in zip(values, series.isna().tolist(), strict=True)]

    def native(self, column: int) -> Flags:
        return np.full(self.length, self.frame.dtypes.iloc[column].kind in "iuf")

    def place(self, row: int) -> str:
        return f"row {self.frame.index[row]}"

    def with_rounded(self, added: RowIntegers, is_outdated: Callable[[object], bool]) -> Any:
        import pandas

        frame = self.frame.drop(columns=[*self.from_index, *self._outdated_titles(added, is_outdated)])
        for title, integers in added.items():
            array = pandas.array(integers, "Int64") if None in integers else np.array(integers, np.int64)
            if title in ROUNDED_OF_LEVEL:
                frame.insert(list(frame.columns).index(ROUNDED_OF_LEVEL[title]) + 1, title, array)
            else:
                frame = frame.assign(**{title: array})
        return frame


class PolarsTable(FrameTable):
    """A `DataFrame` of Polars. Messages count its rows from 0, as Polars does."""

    def values(self, column: int) -> Sequence[Any]:
        series = self.frame.to_series(column)
        if str(series.dtype).startswith("Duration"):  # Python's own durations have no nanoseconds.
            return without_nans(series.to_numpy())
        if _short_float_type(series):
            return without_nans(widened(series.to_numpy()))
        return without_nans(series.to_list())

    def native(self, column: int) -> Flags:
        return np.full(self.length, self.frame.dtypes[column].is_numeric())

    def place(self, row: int) -> str:
        return f"row {row}"

    def with_rounded(self, added: RowIntegers, is_outdated: Callable[[object], bool]) -> Any:
        import polars

        frame = self.frame.drop(self._outdated_titles(added, is_outdated))
        for title, integers in added.items():
            series = polars.Series(title, integers, dtype=polars.Int64)
            if title in ROUNDED_OF_LEVEL:
                frame.insert_column(frame.columns.index(ROUNDED_OF_LEVEL[title]) + 1, series)
            else:
                frame = frame.with_columns(series)
        return frame


def _short_float_type(series: Any) -> str | None:
    return _SHORT_FLOATS.get(str(series.dtype).lower())


def widened(short_floats: Any) -> list[float]:
    """Widen floats by way of their text. The 32-bit 0.1 means 0.1, not the 0.10000000149011612 of a cast."""
    return [float(str(value)) for value in short_floats]


def without_nans(values: Iterable[Any]) -> list[Any]:
    """Put None for NaN and NaT, the only values that differ from themselves."""
    return [None if value != value else value for value in values]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Frame(EdgeTable):
    """A network that came as a data frame, and gives its integers back in one."""

    def attach(self, rounded: Sequence[int], levels: Sequence[int] | None = None) -> object:
        assert isinstance(self.table, FrameTable)
        added = self.on_rows(self.integers_to_attach(rounded, levels))
        frame = self.table.with_rounded(added, self.is_outdated)
        return frame.lazy() if self.table.is_lazy else frame


def load(frame: Any, options: Options) -> EdgeTable:
    is_pandas = hasattr(type(frame), "iloc")
    if not is_pandas:
        return read_edges(_polars_table(frame), options, Frame)
    table = _pandas_table(frame, options)
    is_from_osmnx = table.from_index == _OSMNX_INDEX and not options["undirected"]
    if not is_from_osmnx:
        return read_edges(table, options, Frame)
    return read_edges(table, {**options, "directed": True}, Frame, lists_every_arc=True)


def _pandas_table(frame: Any, options: Options) -> PandasTable:
    if frame.columns.nlevels > 1:
        raise InputError("the data frame's columns have several levels; flatten them first")
    from_index = tuple(frame.index.names) if _has_ends_in_index(frame, options) else ()
    frame = frame.copy()
    for position, name in enumerate(from_index):
        frame.insert(position, name, frame.index.get_level_values(position))
    return PandasTable(header=list(frame.columns), length=len(frame), frame=frame, from_index=from_index)


def _has_ends_in_index(frame: Any, options: Options) -> bool:
    names = list(frame.index.names)
    if len(names) < 2 or None in names or len(set(names)) < len(names) or not set(names).isdisjoint(frame.columns):
        return False
    if options["source"] is not None or options["target"] is not None:
        return options["source"] in names or options["target"] in names
    return bool(named_pairs(names)) and not named_pairs(list(frame.columns))


def _polars_table(frame: Any) -> FrameTable:
    eager = frame.lazy().collect()
    return PolarsTable(header=eager.columns, length=len(eager), frame=eager, is_lazy=hasattr(frame, "collect"))
