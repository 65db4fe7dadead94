"""Parquet, through PyArrow, whose reader reports a damaged file where Polars' can abort the process."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pathround.formats.common import columns, limits
from pathround.formats.common.decimals import Numeral, as_float
from pathround.formats.common.fields import is_absent
from pathround.formats.common.files import foreign_errors
from pathround.formats.common.options import Options
from pathround.formats.tables.edge_table import EdgeTable
from pathround.formats.tables.export import Export, cell_text
from pathround.formats.tables.frames import Added, FrameTable, shortest
from pathround.formats.tables.table import HeaderTest
from pathround.model.arrays import Flags
from pathround.model.errors import require

_WHAT = "the Parquet file"


def _arrow() -> Any:
    arrow = require("pyarrow", "Parquet", "parquet")
    require("pyarrow.parquet", "Parquet", "parquet")
    return arrow


class ArrowTable(FrameTable):
    def values(self, column: int) -> Sequence[Any]:
        array, types = self.frame.column(column), _arrow().types
        with foreign_errors(_WHAT):
            if types.is_float16(array.type) or types.is_float32(array.type):
                values = shortest(array.to_numpy())
            else:  # Python's own durations have no nanoseconds.
                values = list(array.to_numpy()) if types.is_duration(array.type) else array.to_pylist()
        return [None if value != value else value for value in values]

    def native(self, column: int) -> Flags:
        kind, types = self.frame.column(column).type, _arrow().types
        return np.full(self.length, types.is_floating(kind) or types.is_decimal(kind))

    def place(self, row: int) -> str:
        return f"row {row + 1}"

    def with_rounded(self, added: Added) -> Any:
        frame = self.frame.select([at for at, title in enumerate(self.header) if not columns.is_rounded(title)])
        for name, values in added.items():
            frame = frame.append_column(name, _arrow().array(values, "int64"))
        return frame

    def _head(self, count: int) -> Any:
        return self.frame.slice(0, count)

    def _is_plain(self, column: int) -> bool:
        kind, types = self.frame.column(column).type, _arrow().types
        return bool(types.is_integer(kind) or types.is_string(kind) or types.is_large_string(kind))


def read_table(data: bytes, options: Options, is_header: HeaderTest) -> ArrowTable:
    arrow = _arrow()
    # A few bytes of runs can stand for billions of rows, so the footer's sizes are checked first.
    with foreign_errors(_WHAT):
        file = arrow.parquet.ParquetFile(arrow.BufferReader(data))
        groups = [file.metadata.row_group(at) for at in range(file.num_row_groups)]
        rows, size = sum(group.num_rows for group in groups), sum(group.total_byte_size for group in groups)
    limits.check_edges(rows)
    limits.check_cells(rows, file.metadata.num_columns)
    limits.check_bytes(size, "the decompressed file")
    with foreign_errors(_WHAT):
        frame = file.read(use_threads=False)
        frame.validate(full=True)
        header = frame.column_names
    return ArrowTable(header=header, length=len(frame), format="parquet", frame=frame, is_file=True)


def check_table(export: Export, format: str) -> None:
    _arrow()


def write_table(export: Export, format: str) -> bytes:
    arrow = _arrow()
    if isinstance(data := export.dataset, EdgeTable) and isinstance(data.table, ArrowTable):
        frame = data.table.with_rounded(data.on_rows(export.rounded))
    else:
        arrays: dict[str, Any] = {}
        for at, (title, values) in enumerate(zip(*export.table(typed=True), strict=True)):
            while not title or title in arrays:
                title = f"{title}_" if title else f"column{at + 1}"
            arrays[title.encode(errors="replace").decode()] = arrow.array(*typed(values))
        frame = arrow.table(arrays)
    sink = arrow.BufferOutputStream()
    arrow.parquet.write_table(frame, sink)
    return bytes(sink.getvalue())


def typed(values: Sequence[object]) -> tuple[Sequence[object], str]:
    """The values in the narrowest type that loses nothing, and its name."""
    texts = [None if is_absent(value) else cell_text(value) for value in values]
    kinds = {type(value) for value, text in zip(values, texts, strict=True) if text}
    if kinds == {bool}:
        return [text and text == "true" for text in texts], "bool"
    if kinds and kinds <= {int, float, Numeral}:
        if all(text.removeprefix("-").isdecimal() and len(text) <= 18 for text in texts if text):
            return [text and int(text) for text in texts], "int64"
        floats = [text and as_float(text) for text in texts]
        if floats.count(None) == texts.count(None):
            return floats, "float64"
    return [text and text.encode(errors="replace") for text in texts], "string"
