"""Parquet, through Polars."""

import io
from collections.abc import Sequence
from typing import Any

from pathround.formats import limits
from pathround.formats.decimals import Numeral, as_float
from pathround.formats.document import is_absent
from pathround.formats.edge_table import EdgeTable
from pathround.formats.export import Export, cell_text
from pathround.formats.files import foreign_errors
from pathround.formats.frames import PolarsTable
from pathround.formats.options import Options
from pathround.formats.registry import require
from pathround.formats.table import HeaderTest


def _polars() -> Any:
    return require("polars", "Parquet", "parquet")


def read_table(data: bytes, options: Options, is_header: HeaderTest) -> PolarsTable:
    polars = _polars()
    # The footer has the size. A few bytes of runs can stand for billions of rows.
    with foreign_errors("the Parquet file"):
        lazy = polars.scan_parquet(io.BytesIO(data))
        rows, width = lazy.select(polars.len()).collect().item(), len(lazy.collect_schema())
    limits.check_edges(rows)
    limits.check_cells(rows, width)
    with foreign_errors("the Parquet file"):
        frame = lazy.collect()
    return PolarsTable(header=frame.columns, length=len(frame), format="parquet", frame=frame, is_file=True)


def check_table(export: Export, format: str) -> None:
    _polars()


def write_table(export: Export, format: str) -> bytes:
    polars = _polars()
    if isinstance(data := export.dataset, EdgeTable) and isinstance(data.table, PolarsTable):
        frame = data.table.with_rounded(data.on_rows(export.rounded))
    else:
        series: dict[str, Any] = {}
        for at, (title, values) in enumerate(zip(*export.table(typed=True), strict=True)):
            while not title or title in series:
                title = f"{title}_" if title else f"column{at + 1}"
            series[title] = _series(polars, values)
        frame = polars.DataFrame(series)
    buffer = io.BytesIO()
    frame.write_parquet(buffer)
    return buffer.getvalue()


def _series(polars: Any, values: Sequence[object]) -> Any:
    """The narrowest of Boolean, Int64, Float64 and String that loses nothing."""
    texts = [None if is_absent(value) else cell_text(value) for value in values]
    kinds = {type(value) for value, text in zip(values, texts, strict=True) if text}
    if kinds == {bool}:
        return polars.Series([text and text == "true" for text in texts], dtype=polars.Boolean)
    if kinds and kinds <= {int, float, Numeral}:
        if all(text.removeprefix("-").isdecimal() and len(text) <= 18 for text in texts if text):
            return polars.Series([text and int(text) for text in texts], dtype=polars.Int64)
        floats = [text and as_float(text) for text in texts]
        if floats.count(None) == texts.count(None):
            return polars.Series(floats, dtype=polars.Float64)
    return polars.Series([text and text.encode(errors="replace").decode() for text in texts], dtype=polars.String)
