"""The format xlsx, as `registry` calls it. A workbook comes back whole, and any other network gets a new one."""

from pathround.formats.excel import composing, updating
from pathround.formats.excel.reading import SheetTable, read_table
from pathround.formats.tables.edge_table import EdgeTable
from pathround.formats.tables.export import Export

__all__ = ["check_table", "read_table", "write_table"]


def check_table(export: Export, _format: str) -> None:
    data = export.dataset
    if isinstance(data, EdgeTable) and isinstance(data.table, SheetTable):
        updating.plan(data, data.table, export.integers)
    else:
        composing.check(export)


def write_table(export: Export, _format: str) -> bytes:
    data = export.dataset
    if isinstance(data, EdgeTable) and isinstance(data.table, SheetTable):
        return updating.updated(data, data.table, export.integers)
    return composing.compose(export)
