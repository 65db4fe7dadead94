"""Limits on what is read. They lie above real use, and turn a runaway input into a quick, clear refusal."""

from pathround.model.errors import LimitError

MAX_BYTES = 2 * 2**30
"""Bound on a file, on its contents once decompressed, and on all that is read from one archive."""
MAX_EDGES = 100_000_000
MAX_CELLS = 500_000_000
"""Bound on a table's rows times its columns, empty cells included."""
MAX_SHEET_CELLS = 50_000_000
"""The same for a workbook's sheet, whose reader allocates the whole rectangle."""


def check_bytes(count: int, what: str) -> None:
    if count > MAX_BYTES:
        raise LimitError(f"{what} is larger than the limit of {MAX_BYTES:,} bytes")


def check_edges(count: int) -> None:
    if count > MAX_EDGES:
        raise LimitError(f"there are {count:,} edges; the limit is {MAX_EDGES:,}")


def check_cells(rows: int, columns: int, *, sheet: bool = False) -> None:
    limit = MAX_SHEET_CELLS if sheet else MAX_CELLS
    if rows * columns > limit:
        raise LimitError(f"the table spans {rows:,} rows and {columns:,} columns; the limit is {limit:,} cells")
