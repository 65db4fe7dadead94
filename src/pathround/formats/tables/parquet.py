"""The format parquet, through PyArrow, whose reader reports a damaged file where that of Polars can abort the process.

The registry calls `read_table`, `check_table` and `write_table`. The layers of `formats.geo` are Arrow tables too, and
borrow `ArrowTable` and `narrowest_type`.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pathround.formats.common import limits
from pathround.formats.common.decimals import Numeral, as_float
from pathround.formats.common.fields import is_absent
from pathround.formats.common.files import foreign_errors
from pathround.formats.common.levels import RowIntegers
from pathround.formats.common.options import Options
from pathround.formats.tables.edge_table import EdgeTable
from pathround.formats.tables.export import Export, cell_text
from pathround.formats.tables.frames import FrameTable, widened, without_nans
from pathround.formats.tables.table import HeaderTest
from pathround.model.arrays import Flags
from pathround.model.errors import require

_THE_FILE = "the Parquet file"
_INT64_DIGITS = 18
"""Every integer of so many digits fits 64 bits."""


def _pyarrow() -> Any:
    arrow = require("pyarrow", "Parquet", "parquet")
    require("pyarrow.parquet", "Parquet", "parquet")
    return arrow


class ArrowTable(FrameTable):
    """A `Table` of PyArrow."""

    def values(self, column: int) -> Sequence[Any]:
        array = self.frame.column(column)
        types = _pyarrow().types
        with foreign_errors(_THE_FILE):
            if types.is_float16(array.type) or types.is_float32(array.type):
                values = widened(array.to_numpy())
            elif types.is_duration(array.type):  # Python's own durations have no nanoseconds.
                values = list(array.to_numpy())
            else:
                values = array.to_pylist()
        return without_nans(values)

    def native(self, column: int) -> Flags:
        kind = self.frame.column(column).type
        types = _pyarrow().types
        return np.full(self.length, types.is_floating(kind) or types.is_decimal(kind))

    def place(self, row: int) -> str:
        return f"row {row + 1}"

    def with_rounded(self, added: RowIntegers, is_outdated: Callable[[object], bool]) -> Any:
        kept = [column for column, title in enumerate(self.header) if not is_outdated(title)]
        frame = self.frame.select(kept)
        for title, integers in added.items():
            frame = frame.append_column(title, _pyarrow().array(integers, "int64"))
        return frame

    def _head(self, count: int) -> Any:
        return self.frame.slice(0, count)

    def _is_text_or_integer(self, column: int) -> bool:
        kind = self.frame.column(column).type
        types = _pyarrow().types
        return bool(types.is_integer(kind) or types.is_string(kind) or types.is_large_string(kind))


def read_table(data: bytes, _options: Options, _is_header: HeaderTest) -> ArrowTable:
    """Read a Parquet file, which states its own header and types."""
    arrow = _pyarrow()
    # A few bytes of runs can stand for billions of rows, so the footer's sizes are checked first.
    with foreign_errors(_THE_FILE):
        file = arrow.parquet.ParquetFile(arrow.BufferReader(data))
        groups = [file.metadata.row_group(index) for index in range(file.num_row_groups)]
        row_count = sum(group.num_rows for group in groups)
        byte_count = sum(group.total_byte_size for group in groups)
    limits.check_edges(row_count)
    limits.check_cells(row_count, file.metadata.num_columns)
    limits.check_bytes(byte_count, "the decompressed file")
    with foreign_errors(_THE_FILE):
        frame = file.read(use_threads=False)
        frame.validate(full=True)
        header = frame.column_names
    return ArrowTable(header=header, length=len(frame), format="parquet", frame=frame, is_file=True)


def check_table(_export: Export, _format: str) -> None:
    """Parquet can hold any table, so only the lack of PyArrow stands in the way."""
    _pyarrow()


def write_table(export: Export, _format: str) -> bytes:
    """A Parquet file keeps its types. Each column of any other input gets the narrowest type that holds it."""
    arrow = _pyarrow()
    data = export.dataset
    if isinstance(data, EdgeTable) and isinstance(data.table, ArrowTable):
        frame = data.table.with_rounded(data.on_rows(export.integers), data.is_outdated)
    else:
        frame = _composed(export)
    sink = arrow.BufferOutputStream()
    arrow.parquet.write_table(frame, sink)
    return bytes(sink.getvalue())


def _composed(export: Export) -> Any:
    arrow = _pyarrow()
    header, body = export.table(typed=True)
    arrays: dict[str, Any] = {}
    for column, (title, values) in enumerate(zip(header, body, strict=True)):
        name = title or f"column{column + 1}"
        while name in arrays:
            name += "_"
        arrays[name.encode(errors="replace").decode()] = arrow.array(*narrowest_type(values))
    return arrow.table(arrays)


def narrowest_type(values: Sequence[object]) -> tuple[Sequence[object], str]:
    """Return the values in the narrowest type that loses nothing, and Arrow's name for that type."""
    texts = [None if is_absent(value) else cell_text(value) for value in values]
    types = {type(value) for value, text in zip(values, texts, strict=True) if text}
    if types == {bool}:
        return [text == "true" if text else None for text in texts], "bool"
    if types and types <= {int, float, Numeral}:
        if all(text.removeprefix("-").isdecimal() and len(text) <= _INT64_DIGITS for text in texts if text):
            return [int(text) if text else None for text in texts], "int64"
        floats = [as_float(text) if text else None for text in texts]
        is_lossless = floats.count(None) == texts.count(None)
        if is_lossless:
            return floats, "float64"
    return [None if text is None else text.encode(errors="replace") for text in texts], "string"
