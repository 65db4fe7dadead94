"""Dense distance matrices and SciPy's sparse ones. Vertex i is row and column i, and edges go row by row."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pathround.formats.common import limits
from pathround.formats.common.document import read_all
from pathround.formats.common.options import Options
from pathround.model.arrays import Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError
from pathround.model.numbers import Rationals

Builder = Callable[[Ints, Ints, Ints], object]
"""Makes a matrix of the input's kind from rows, columns and values."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Matrix(Dataset):
    mirrored: bool
    """Whether each edge stands on both sides of the diagonal."""
    build: Builder

    def place(self, edge: int) -> str:
        return f"entry [{self.tails[edge]}, {self.heads[edge]}]"

    def attach(self, rounded: Sequence[int]) -> object:
        values = np.array(rounded, np.int64)
        twin = (self.tails != self.heads) & self.mirrored
        sides = ((self.tails, self.heads), (self.heads, self.tails), (values, values))
        return self.build(*(np.concatenate([own, other[twin]]) for own, other in sides))


def load(matrix: Any, options: Options) -> Matrix:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        hint = "; pass rows of (u, v, weight) as a list" if matrix.shape[1:] == (3,) else ""
        raise InputError(f"a matrix must be square, and this one has the shape {matrix.shape}{hint}")
    dense = isinstance(matrix, np.ndarray)
    rows, columns, values, build = _dense(matrix) if dense else _sparse(matrix)
    order = np.lexsort((rows, columns))
    symmetric = all(np.array_equal(a, b[order]) for a, b in ((rows, columns), (columns, rows), (values, values)))
    mirrored = symmetric and not options["directed"]
    if mirrored:
        rows, columns, values = (part[rows <= columns] for part in (rows, columns, values))
    # As in scipy.sparse.csgraph, one triangle of a sparse matrix is enough to give an undirected network.
    lopsided = not mirrored and (dense or bool((rows < columns).any() and (rows > columns).any()))
    return Matrix(
        names=range(matrix.shape[0]),
        tails=rows,
        heads=columns,
        weights=_weights(values, lambda at: f"entry [{rows[at]}, {columns[at]}]"),
        directed=options["directed"] or lopsided,
        warnings=("The matrix is not symmetric, so it was read as directed.",) * (lopsided and not options["directed"]),
        mirrored=mirrored,
        build=build,
    )


def _weights(values: NDArray[Any], place: Callable[[int], str]) -> Rationals:
    if values.dtype.kind == "f" and np.isposinf(values).any():
        raise InputError(
            f"{place(int(np.isposinf(values).argmax()))}: the weight is infinite; "
            "to leave such edges out, pass numpy.ma.masked_invalid(matrix) or a sparse matrix without them"
        )
    # `tolist` is quicker, but would widen a short float and so change its shortest `repr`.
    return read_all(values if values.dtype in (np.float16, np.float32) else values.tolist(), place)


def _dense(matrix: Any) -> tuple[Ints, Ints, NDArray[Any], Builder]:
    """Every entry is an edge, zeros too, but for masked ones and zeros on the diagonal."""
    limits.check_edges(matrix.size)
    values, hidden = np.asarray(np.ma.getdata(matrix)), np.array(np.ma.getmaskarray(matrix))
    present = ~hidden
    present[np.diag_indices(len(values))] &= values.diagonal() != 0
    rows, columns = (axis.astype(np.int64) for axis in np.nonzero(present))
    masked, kind = np.ma.isMaskedArray(matrix), np.matrix if isinstance(matrix, np.matrix) else np.ndarray

    def build(rows: Ints, columns: Ints, rounded: Ints) -> object:
        result = np.zeros(hidden.shape, np.int64)
        result[rows, columns] = rounded
        return np.ma.MaskedArray(result, hidden.copy()) if masked else result.view(kind)

    return rows, columns, values[present], build


def _sparse(matrix: Any) -> tuple[Ints, Ints, NDArray[Any], Builder]:
    """Every stored entry is an edge, zeros too."""
    limits.check_edges(matrix.nnz)
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    if matrix.format == "bsr":  # Its blocks are padded with zeros that nobody meant.
        entries.eliminate_zeros()
    order = np.lexsort((entries.col, entries.row))
    kind, shape = type(entries), matrix.shape
    layout = "csr" if matrix.format in ("bsr", "dia") else matrix.format  # These two would lose an edge rounded to 0.

    def build(rows: Ints, columns: Ints, rounded: Ints) -> object:
        return kind((rounded, (rows, columns)), shape=shape).asformat(layout)

    return entries.row[order].astype(np.int64), entries.col[order].astype(np.int64), entries.data[order], build
