"""pandas and Polars edge tables."""

from abc import abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import numpy as np

from pathround.formats.common import columns
from pathround.formats.common.cells import Cells
from pathround.formats.common.document import number_vertices
from pathround.formats.common.fields import cells_of, id_of, text_of
from pathround.formats.common.options import Options
from pathround.formats.tables.edge_table import EdgeTable, read_edges
from pathround.formats.tables.shapes import Rows
from pathround.formats.tables.table import SEARCHED_ROWS, Table
from pathround.model.arrays import Flags, Ints
from pathround.model.errors import InputError

_SHORT = ("float16", "float32")
Added = dict[str, list[int | None]]
"""The columns of integers, by name."""


@dataclass(kw_only=True)
class FrameTable(Table):
    frame: Any
    is_file: bool = False
    is_lazy: bool = False
    _texts: dict[int, Cells] = field(default_factory=dict)

    @abstractmethod
    def with_rounded(self, added: Added) -> Any: ...

    def _head(self, count: int) -> Any:
        return self.frame.head(count)

    def top(self) -> tuple[Rows, int]:
        head = replace(self, frame=self._head(SEARCHED_ROWS))
        rows = zip(*(map(text_of, head.values(at)) for at in range(len(self.header))), strict=True)
        return [list(map(str, self.header)), *rows], self.length + 1

    def end_cells(self, column: int) -> Cells:
        if not self.is_file or self._is_plain(column):
            return self.cells(column)
        return cells_of(map(id_of, self.values(column)))

    def _is_plain(self, column: int) -> bool:
        """Whether a column can only hold text or integers."""
        return False

    def cells(self, column: int) -> Cells:
        if column not in self._texts:
            self._texts[column] = cells_of(self.values(column))
        return self._texts[column]

    def vertices(self, source: int, target: int, rows: Ints | slice) -> tuple[Sequence[Hashable], Ints, Ints]:
        if self.is_file:  # A file's names are text. Those of a frame in memory keep their types.
            return super().vertices(source, target, rows)
        ends = list(zip(self.values(source), self.values(target), strict=True))
        return number_vertices(
            chain.from_iterable(ends[rows] if isinstance(rows, slice) else map(ends.__getitem__, rows))
        )

    def _old_columns(self, added: Added) -> list[Hashable]:
        return [title for title in self.header if columns.is_rounded(title) and title not in added]


class PandasTable(FrameTable):
    def values(self, column: int) -> Sequence[Any]:
        series = self.frame.iloc[:, column]
        short = _short_float(series)
        values = shortest(series.to_numpy(short, na_value=np.nan)) if short else series.tolist()
        return [None if absent else value for value, absent in zip(values, series.isna().tolist(), strict=True)]

    def native(self, column: int) -> Flags:
        return np.full(self.length, self.frame.dtypes.iloc[column].kind in "iuf")

    def place(self, row: int) -> str:
        return f"row {self.frame.index[row]}"

    def with_rounded(self, added: Added) -> Any:
        import pandas

        arrays = {
            name: pandas.array(own, "Int64") if None in own else np.array(own, np.int64) for name, own in added.items()
        }
        return self.frame.drop(columns=self._old_columns(added)).assign(**arrays)


class PolarsTable(FrameTable):
    def values(self, column: int) -> Sequence[Any]:
        series = self.frame.to_series(column)
        if str(series.dtype).startswith("Duration"):  # Python's own durations have no nanoseconds.
            values = list(series.to_numpy())
        else:
            values = shortest(series.to_numpy()) if _short_float(series) else series.to_list()
        return [None if value != value else value for value in values]

    def native(self, column: int) -> Flags:
        return np.full(self.length, self.frame.dtypes[column].is_numeric())

    def place(self, row: int) -> str:
        return f"row {row}"

    def with_rounded(self, added: Added) -> Any:
        import polars

        series = (polars.Series(name, own, dtype=polars.Int64) for name, own in added.items())
        return self.frame.drop(self._old_columns(added)).with_columns(*series)


def _short_float(series: Any) -> str | None:
    """NumPy's name for the series' type, if that is a float of fewer than 64 bits."""
    kind = str(series.dtype).lower()
    return {"float[pyarrow]": "float32", "halffloat[pyarrow]": "float16"}.get(kind, kind if kind in _SHORT else None)


def shortest(singles: Any) -> list[float]:
    """The 32-bit 0.1 means 0.1, not the 0.10000000149011612 that widening makes of it."""
    return [float(str(value)) for value in singles]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Frame(EdgeTable):
    def attach(self, rounded: Sequence[int]) -> object:
        assert isinstance(self.table, FrameTable)
        frame = self.table.with_rounded(self.on_rows(rounded))
        return frame.lazy() if self.table.is_lazy else frame


def load(frame: Any, options: Options) -> EdgeTable:
    table: FrameTable
    if hasattr(type(frame), "iloc"):
        if frame.columns.nlevels > 1:
            raise InputError("the data frame's columns have several levels; flatten them first")
        table = PandasTable(header=list(frame.columns), length=len(frame), frame=frame.copy())
    else:
        own = frame.lazy().collect()
        table = PolarsTable(header=own.columns, length=len(own), frame=own, is_lazy=hasattr(frame, "collect"))
    return read_edges(table, options, Frame)
