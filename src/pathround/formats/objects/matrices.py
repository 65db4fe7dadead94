"""Dense distance matrices and SciPy's sparse ones. Vertex i is row and column i, and edges go row by row."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pathround.formats.common import limits
from pathround.formats.common.options import Options
from pathround.formats.common.weights import read_all
from pathround.model.arrays import Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, OptionError
from pathround.model.numbers import Rationals, counted, exact

Builder = Callable[[Ints, Ints, Ints], object]
"""Makes a matrix of the input's kind from rows, columns and values."""

_LOPSIDED = "The matrix is not symmetric, so it was read as directed."
_TRIANGULAR = (
    "The matrix has entries in one triangle only, and was read as undirected. If they are arcs, as of a DAG, pass "
    "directed=True, and else undirected=True."
)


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
    marker = None if options["no_edge"] is None else _marker(options["no_edge"])
    rows, columns, values, build = _dense(matrix, marker) if dense else _sparse(matrix, marker)
    order = np.lexsort((rows, columns))
    symmetric = all(np.array_equal(a, b[order]) for a, b in ((rows, columns), (columns, rows), (values, values)))
    mirrored = symmetric and not options["directed"]
    if mirrored:
        rows, columns, values = (part[rows <= columns] for part in (rows, columns, values))
    # As in scipy.sparse.csgraph, one triangle of a sparse matrix is enough to give an undirected network.
    lopsided = not mirrored and (dense or bool((rows < columns).any() and (rows > columns).any()))
    weights = _weights(values, lambda at: f"entry [{rows[at]}, {columns[at]}]")
    warnings = []
    if not (mirrored or options["directed"] or options["undirected"]):
        warnings.append(_LOPSIDED if lopsided else _TRIANGULAR)
    if dense and marker is None and (zeros := np.flatnonzero(weights.numerators == 0)).size:
        warnings.append(
            f"{counted(len(zeros), 'zero off the diagonal was', 'zeros off the diagonal were')} read as an edge of "
            f"length 0, starting at entry [{rows[zeros[0]]}, {columns[zeros[0]]}]. If 0 means no edge, pass no_edge=0, "
            "and min_weight=1 so that no edge is rounded to it."
        )
    return Matrix(
        names=range(matrix.shape[0]),
        tails=rows,
        heads=columns,
        weights=weights,
        directed=options["directed"] or (lopsided and not options["undirected"]),
        warnings=tuple(warnings),
        mirrored=mirrored,
        build=build,
    )


def _marker(value: object) -> int:
    """The result is a matrix of integers, which must be able to hold it."""
    try:
        number = exact(value, "no_edge")
    except InputError as error:
        raise OptionError(f"{error}; to leave out inf and nan, pass numpy.ma.masked_invalid(matrix)") from None
    if number.denominator != 1 or abs(number) >= 2**63:
        raise OptionError(f"no_edge is {value}, but must be a 64-bit integer; mask any other value with numpy.ma")
    return number.numerator


def _weights(values: NDArray[Any], place: Callable[[int], str]) -> Rationals:
    if values.dtype.kind == "f" and np.isposinf(values).any():
        raise InputError(
            f"{place(int(np.isposinf(values).argmax()))}: the weight is infinite; "
            "to leave such edges out, pass numpy.ma.masked_invalid(matrix) or a sparse matrix without them"
        )
    # `tolist` is quicker, but would widen a short float and so change its shortest `repr`, and strip a duration's unit.
    return read_all(
        values if values.dtype in (np.float16, np.float32) or values.dtype.kind == "m" else values.tolist(), place
    )


def _dense(matrix: Any, marker: int | None) -> tuple[Ints, Ints, NDArray[Any], Builder]:
    """Every entry is an edge, zeros too, but for masked ones, the marker, and zeros on the diagonal."""
    limits.check_edges(matrix.size)
    values, hidden = np.asarray(np.ma.getdata(matrix)), np.array(np.ma.getmaskarray(matrix))
    marked = np.zeros_like(hidden) if marker is None else values == marker
    present = ~hidden & ~marked
    present[np.diag_indices(len(values))] &= values.diagonal() != 0
    rows, columns = (axis.astype(np.int64) for axis in np.nonzero(present))
    masked, kind = np.ma.isMaskedArray(matrix), np.matrix if isinstance(matrix, np.matrix) else np.ndarray

    def build(rows: Ints, columns: Ints, rounded: Ints) -> object:
        result = np.where(marked, np.int64(marker or 0), np.int64(0))
        result[rows, columns] = rounded
        return np.ma.MaskedArray(result, hidden.copy()) if masked else result.view(kind)

    return rows, columns, values[present], build


def _sparse(matrix: Any, marker: int | None) -> tuple[Ints, Ints, NDArray[Any], Builder]:
    """Every stored entry but the marker is an edge, zeros too."""
    limits.check_edges(matrix.nnz)
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    if matrix.format == "bsr":  # Its blocks are padded with zeros that nobody meant.
        entries.eliminate_zeros()
    order = np.lexsort((entries.col, entries.row))
    order = order if marker is None else order[entries.data[order] != marker]
    kind, shape = type(entries), matrix.shape
    layout = "csr" if matrix.format in ("bsr", "dia") else matrix.format  # These two would lose an edge rounded to 0.

    def build(rows: Ints, columns: Ints, rounded: Ints) -> object:
        return kind((rounded, (rows, columns)), shape=shape).asformat(layout)

    return entries.row[order].astype(np.int64), entries.col[order].astype(np.int64), entries.data[order], build
