"""pandas and Polars edge tables."""

from abc import abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np

from pathround.formats.common import columns
from pathround.formats.common.cells import Cells
from pathround.formats.common.document import number_vertices, text_of
from pathround.formats.common.options import ROUNDED, Options
from pathround.formats.tables.edge_table import EdgeTable, read_edges
from pathround.formats.tables.table import Table
from pathround.model.arrays import Flags, Ints
from pathround.model.errors import InputError


@dataclass(kw_only=True)
class FrameTable(Table):
    frame: Any
    is_file: bool = False
    is_lazy: bool = False
    _texts: dict[int, Cells] = field(default_factory=dict)

    @abstractmethod
    def with_rounded(self, rounded: Sequence[int | None]) -> Any: ...

    def cells(self, column: int) -> Cells:
        if column not in self._texts:
            self._texts[column] = Cells.of(list(map(text_of, self.values(column)))).stripped()
        return self._texts[column]

    def vertices(self, source: int, target: int, rows: Ints | slice) -> tuple[Sequence[Hashable], Ints, Ints]:
        if self.is_file:  # A file's names are text. Those of a frame in memory keep their types.
            return super().vertices(source, target, rows)
        return number_vertices(chain.from_iterable(zip(self.values(source), self.values(target), strict=True)))

    def _old_columns(self) -> list[Hashable]:
        return [title for title in self.header if columns.is_rounded(title) and title != ROUNDED]


class PandasTable(FrameTable):
    def values(self, column: int) -> Sequence[Any]:
        series = self.frame.iloc[:, column]
        values = shortest(series.to_numpy("float32", na_value=np.nan)) if _is_single(series) else series.tolist()
        return [None if absent else value for value, absent in zip(values, series.isna().tolist(), strict=True)]

    def native(self, column: int) -> Flags:
        return np.full(self.length, self.frame.dtypes.iloc[column].kind in "iuf")

    def place(self, row: int) -> str:
        return f"row {self.frame.index[row]}"

    def with_rounded(self, rounded: Sequence[int | None]) -> Any:
        return self.frame.drop(columns=self._old_columns()).assign(**{ROUNDED: np.array(rounded, np.int64)})


class PolarsTable(FrameTable):
    def values(self, column: int) -> Sequence[Any]:
        series = self.frame.to_series(column)
        values = shortest(series.to_numpy()) if _is_single(series) else series.to_list()
        return [None if value != value else value for value in values]

    def native(self, column: int) -> Flags:
        return np.full(self.length, self.frame.dtypes[column].is_numeric())

    def place(self, row: int) -> str:
        return f"row {row}"

    def with_rounded(self, rounded: Sequence[int | None]) -> Any:
        import polars

        return self.frame.drop(self._old_columns()).with_columns(polars.Series(ROUNDED, rounded, dtype=polars.Int64))


def _is_single(series: Any) -> bool:
    return str(series.dtype).lower() in ("float32", "float[pyarrow]")


def shortest(singles: Any) -> list[float]:
    """The 32-bit 0.1 means 0.1, not the 0.10000000149011612 that widening makes of it."""
    return [float(str(value)) for value in singles]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Frame(EdgeTable):
    def attach(self, rounded: Sequence[int]) -> object:
        assert isinstance(self.table, FrameTable)
        frame = self.table.with_rounded(rounded)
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
