"""Which reader takes a file's bytes, and whether the options suit it."""

from typing import Any

from pathround.formats import registry
from pathround.formats.common.document import Document
from pathround.formats.common.options import Options, flag
from pathround.formats.tables.edge_table import read_edges
from pathround.formats.tables.lines import read_lines
from pathround.formats.tables.roles import header_test
from pathround.formats.tables.shapes import MATRIX, NotEdges
from pathround.formats.tables.table import GridTable
from pathround.model.errors import OptionError
from pathround.options import FileOptions, complete


def read_document(format: registry.Format, data: Any, given: Options) -> Document:
    if format.is_table:
        return _read_table(format, data, given)
    _refuse_others(format, None, given)
    document: Document = format.module.read(data, given)
    return document


def _refuse_others(format: registry.Format, shape: str | None, given: Options) -> None:
    for name, default in complete(FileOptions, {}).items():
        if name not in ("format", *registry.options_for(format, shape)) and given.get(name) != default:
            what = f"the format {format.name}" if shape is None else f"the format {shape}, in {format.name}"
            raise OptionError(f"{flag(given, name)} does not apply to {what}")


def _read_table(format: registry.Format, data: bytes, given: Options) -> Document:
    """Its rows are edges, unless the user or the table itself says otherwise."""
    shape = registry.shape_named(given["format"])
    _refuse_others(format, shape, {**given, "no_edge": None})
    table = format.module.read_table(data, given, header_test(given))
    if shape is None:
        try:
            edges = read_edges(table, given)
        except NotEdges as other:
            if (shape := other.format) is None or (shape == "matrix" and not isinstance(table, GridTable)):
                raise
        else:
            _refuse_others(format, None, given)
            return edges
    _refuse_others(format, shape, given)
    if shape == "lines":
        return read_lines(table, given)
    if not isinstance(table, GridTable):
        raise MATRIX.refusal()
    from pathround.formats.matrices.grid import read_matrix

    return read_matrix(table, given)
