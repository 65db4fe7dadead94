"""Matrix Market. SciPy reads its head and writes it; its reader of entries would take `1,5` for 1 without a word."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.io
import scipy.sparse

from pathround.formats.common import limits
from pathround.formats.common.cells import Grid
from pathround.formats.common.document import about_empty_rows, rows_in_use
from pathround.formats.common.files import foreign_errors
from pathround.formats.common.options import Options
from pathround.formats.common.text import quoted, to_utf8
from pathround.formats.matrices.entries import Entries, Habits, MatrixFile, as_entries, every_entry, fold
from pathround.formats.tables.delimited import split_words, unix_lines
from pathround.formats.tables.export import Export
from pathround.model.arrays import Ints
from pathround.model.errors import InputError, OptionError

_COMMENT = re.compile(rb"(?m)^[ \t]*%.*")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Market(MatrixFile):
    rows: Ints
    heads_written: Ints
    """The row and the column of each entry of the file."""
    size: int
    is_dense: bool
    symmetry: str
    comment: str


def read(data: bytes, options: Options) -> Market:
    data = unix_lines(to_utf8(data, options["encoding"]).data)
    banner, *comments = _COMMENT.findall(data) or [b""]
    grid = split_words(_COMMENT.sub(b"", data))
    if not len(lines := np.flatnonzero(grid.counts)):
        raise InputError("the line with the size of the matrix is missing")
    head = b"%%" + banner.strip().lstrip(b"%") + b"\n" + " ".join(grid.row(int(lines[0]))).encode() + b"\n"
    with foreign_errors(f"the head of the Matrix Market file, up to line {lines[0] + 1},"):
        size, width, count, layout, field, symmetry = scipy.io.mminfo(io.BytesIO(head))
    if size != width:
        raise InputError(f"line {lines[0] + 1}: a matrix must be square, and this one is {size:,} by {width:,}")
    if field in ("pattern", "complex") or symmetry not in ("general", "symmetric"):
        raise InputError(f"line 1: the entries of a {field} {symmetry} matrix are not lengths")
    if symmetry == "symmetric" and options["directed"]:
        raise OptionError("--directed contradicts the file, which is marked as symmetric")
    if layout == "array":
        count = size * size if symmetry == "general" else size * (size + 1) // 2
    limits.check_edges(count)
    is_dense, first, lines = layout == "array", lines[0], lines[1:]
    if len(odd := lines[grid.counts[lines] != (1 if is_dense else 3)]):
        expected = "one number" if is_dense else "'ROW COLUMN VALUE'"
        raise InputError(f"line {odd[0] + 1}: expected {expected}, not {quoted(' '.join(grid.row(int(odd[0]))))}")
    if len(lines) != count:
        raise InputError(f"line {first + 1} declares {count:,} entries, but the file has {len(lines):,}")
    if is_dense:
        heads, rows = every_entry(size)
        rows, heads = (axis[(rows >= heads) | (symmetry == "general")] for axis in (rows, heads))
    else:
        rows, heads = (_indices(grid, lines, column, size) for column in (0, 1))
    names: Sequence[str] | range = range(1, size + 1)
    ends, said = (rows, heads), []
    if (in_use := rows_in_use(size, rows, heads)) is not None:
        names, ends = [str(row + 1) for row in in_use[0].tolist()], in_use[1:]
        said.append(about_empty_rows(size, len(names)))
    cells = grid.column(0 if is_dense else 2, lines)
    entries = Entries(cells, *ends, lambda at: f"line {lines[at] + 1}", np.ones(count, bool))
    settled: Options = {**options, "undirected": options["undirected"] or symmetry == "symmetric"}
    found = fold(entries, names, settled, Habits(zeros=is_dense, triangles=False))
    found["warnings"] += tuple(said)
    return Market(
        **found,
        size=size,
        format="mtx",
        joined_by_name=False,
        rows=rows,
        heads_written=heads,
        is_dense=is_dense,
        symmetry=symmetry,
        comment="\n".join(line.decode().strip()[1:] for line in comments),
    )


def _indices(grid: Grid, lines: Ints, column: int, size: int) -> Ints:
    texts, codes = grid.column(column, lines).factorize()
    for at, text in enumerate(texts):
        if not re.fullmatch("[0-9]{1,18}", text) or not 1 <= int(text) <= size:
            raise InputError(f"line {lines[(codes == at).argmax()] + 1}: {quoted(text)} is no index from 1 to {size:,}")
    return np.array(texts, np.int64)[codes] - 1


def check_output(export: Export) -> None:
    if not isinstance(export.dataset, Market):
        as_entries(export.dataset, export.rounded, 1)


def write(export: Export) -> bytes:
    """A dense matrix stays dense if it has every entry, as it has no way to leave one out."""
    data = export.dataset
    own = data if isinstance(data, Market) else None
    size = own.size if own else len(data.names)
    symmetry = own.symmetry if own else "general" if data.directed else "symmetric"
    if own is None:
        rows, heads, values = as_entries(data, export.rounded, 1)
        rows, heads, values = (part[(rows >= heads) | data.directed] for part in (rows, heads, values))
    else:
        rows, heads, values = (
            own.rows[own.filled],
            own.heads_written[own.filled],
            np.array(own.integers(export.rounded)),
        )
    if symmetry == "symmetric":
        rows, heads = np.maximum(rows, heads), np.minimum(rows, heads)
    matrix = scipy.sparse.coo_array((values, (rows, heads)), shape=(size, size))
    if own and own.is_dense and len(own.filled) == len(own.rows):
        matrix = matrix.toarray()
    buffer = io.BytesIO()
    scipy.io.mmwrite(buffer, matrix, own.comment if own else "", "integer", symmetry=symmetry)
    return buffer.getvalue()
