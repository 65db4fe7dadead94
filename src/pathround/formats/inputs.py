"""Handing a file's bytes to the right reader, once the options are known to suit it.

`formats.read` comes here after `registry` has settled the format. A table needs one more decision, as it may hold
edges, a matrix or a list of lines.
"""

from typing import Any

from pathround.formats import registry
from pathround.formats.common.document import Document
from pathround.formats.common.options import Options, flag
from pathround.formats.tables.edge_table import read_edges
from pathround.formats.tables.lines import read_lines
from pathround.formats.tables.roles import header_test
from pathround.formats.tables.shapes import MATRIX, NotEdges
from pathround.formats.tables.table import GridTable, Table
from pathround.model.errors import OptionError
from pathround.options import FileOptions, complete


def read_document(file_format: registry.Format, data: Any, options: Options) -> Document:
    if file_format.is_table:
        return _read_table(file_format, data, options)
    _refuse_unsuited_options(file_format, None, options)
    document: Document = file_format.module.read(data, options)
    return document


def _refuse_unsuited_options(file_format: registry.Format, shape: str | None, options: Options) -> None:
    suited = ("format", *registry.options_for(file_format, shape))
    defaults = complete(FileOptions, {})
    for name, default in defaults.items():
        if name == "weight" and options["length"] is not None:  # It has been copied from there.
            continue
        if name not in suited and options.get(name) != default:
            what = file_format.name if shape is None else f"{shape}, in {file_format.name}"
            raise OptionError(f"{flag(options, name)} does not apply to the format {what}")


def _read_table(file_format: registry.Format, data: bytes, options: Options) -> Document:
    """A table's rows are edges, unless the user or the table itself says otherwise."""
    shape = registry.shape_named(options["format"])
    # The table may yet turn out to be a matrix, so `no_edge` is judged later.
    _refuse_unsuited_options(file_format, shape, {**options, "no_edge": None})
    table = file_format.module.read_table(data, options, header_test(options))
    if shape is None:
        try:
            edges = read_edges(table, options)
        except NotEdges as refusal:
            shape = refusal.format
            if shape is None or (shape == "matrix" and not isinstance(table, GridTable)):
                raise
        else:
            _refuse_unsuited_options(file_format, None, options)
            return edges
    _refuse_unsuited_options(file_format, shape, options)
    if shape == "lines":
        return read_lines(table, options)
    return _read_matrix(table, options)


def _read_matrix(table: Table, options: Options) -> Document:
    if not isinstance(table, GridTable):
        raise MATRIX.refusal()
    from pathround.formats.matrices.grid import read_matrix

    return read_matrix(table, options)
