"""Dense distance matrices and SciPy's sparse ones, for `kinds`. Vertex i is row and column i.

The integers come back as a matrix of the same class and layout. Matrices in files belong to `formats.matrices`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pathround.formats.common import limits
from pathround.formats.common.document import empty_rows_warning, rows_in_use
from pathround.formats.common.options import Options
from pathround.formats.common.weights import read_all
from pathround.model.arrays import Flags, Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, OptionError
from pathround.model.notes import Note
from pathround.model.numbers import Rationals, counted, exact

Builder = Callable[[Ints], object]
"""A function that makes a matrix of the input's kind from a value for each entry that is an edge."""

_ASYMMETRIC = Note("direction-guessed", "The matrix is not symmetric, so it was read as directed.")
_TRIANGULAR = Note(
    "direction-guessed",
    "The matrix has entries in one triangle only, and was read as undirected. If they are arcs, as of a DAG, pass "
    "directed=True, and else undirected=True.",
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Matrix(Dataset):
    """A network that was given as a NumPy array or as a sparse matrix."""

    entries: tuple[Ints, Ints]
    """The row and the column of each entry that is an edge."""
    edge_of: Ints
    """The edge of each of those. The two sides of a symmetric matrix share theirs."""
    build: Builder

    def place(self, edge: int) -> str:
        return f"entry [{self.names[self.tails[edge]]}, {self.names[self.heads[edge]]}]"

    def attach(self, rounded: Sequence[int], levels: Sequence[int] | None = None) -> object:
        return self.build(np.array(rounded, np.int64)[self.edge_of])

    def integers_in(self, other: "Matrix") -> list[int] | None:
        """Take the integers from `other` entry by entry, if it is laid out alike and has whole numbers.

        Nothing else could tell repeated entries apart.
        """
        numerators = other.weights.numerators
        denominators = other.weights.denominators
        is_laid_out_alike = all(map(np.array_equal, self.entries, other.entries))
        if not is_laid_out_alike or (numerators % denominators).any():
            return None
        by_entry = (numerators // denominators)[other.edge_of]
        by_edge = np.zeros(len(self.tails), by_entry.dtype)
        by_edge[self.edge_of] = by_entry
        if not np.array_equal(by_edge[self.edge_of], by_entry):  # The two sides of an edge disagree.
            return None
        return list(by_edge.tolist())


class _Entries(NamedTuple):
    """The entries of a matrix that are edges."""

    rows: Ints
    columns: Ints
    values: NDArray[Any]

    def take(self, which: Ints | Flags) -> "_Entries":
        return _Entries(self.rows[which], self.columns[which], self.values[which])

    def position(self, entry: int) -> str:
        return f"[{self.rows[entry]}, {self.columns[entry]}]"

    def fill_one_triangle(self) -> bool:
        return not ((self.rows < self.columns).any() and (self.rows > self.columns).any())


def load(matrix: Any, options: Options) -> Matrix:
    _refuse_unless_square(matrix.shape)
    is_dense = isinstance(matrix, np.ndarray)
    marker = _marker(options["no_edge"])
    entries, build = _read_dense(matrix, marker) if is_dense else _read_sparse(matrix, marker)
    warnings = [] if is_dense else _repeat_warnings(entries)

    edges = entries
    edge_of = np.arange(len(entries.rows))
    directed = options["directed"]
    mirrors = None if directed else _mirrors(entries, is_row_by_row=is_dense)
    if mirrors is not None:
        edges, edge_of = _upper_triangle(entries, mirrors)
    elif not directed and not options["undirected"]:
        # As in scipy.sparse.csgraph, one triangle of a sparse matrix is enough to give an undirected network.
        directed = is_dense or not entries.fill_one_triangle()
        warnings.append(_ASYMMETRIC if directed else _TRIANGULAR)

    weights = _weights(edges)
    if is_dense and marker is None:
        warnings += _zero_warnings(edges, weights)

    size = matrix.shape[0]
    names: Sequence[int] = range(size)
    tails = edges.rows
    heads = edges.columns
    if (in_use := rows_in_use(size, tails, heads)) is not None:
        used_rows, tails, heads = in_use
        names = used_rows.tolist()
        warnings.append(empty_rows_warning(size, len(names)))
    return Matrix(
        names=names,
        tails=tails,
        heads=heads,
        weights=weights,
        directed=directed,
        warnings=tuple(warnings),
        entries=(entries.rows, entries.columns),
        edge_of=edge_of,
        build=build,
    )


def _refuse_unless_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        has_three_columns = shape[1:] == (3,)
        hint = "; pass rows of (u, v, weight) as a list" if has_three_columns else ""
        raise InputError(f"a matrix must be square, and this one has the shape {shape}{hint}")


def _marker(no_edge: object) -> int | None:
    """The value that means no edge. The result is a matrix of integers, which must be able to hold it."""
    if no_edge is None:
        return None
    try:
        number = exact(no_edge, "no_edge")
    except InputError as error:
        raise OptionError(f"{error}; to leave out inf and nan, pass numpy.ma.masked_invalid(matrix)") from None
    if number.denominator != 1 or abs(number) >= 2**63:
        raise OptionError(f"no_edge is {no_edge}, but must be a 64-bit integer; mask any other value with numpy.ma")
    return number.numerator


def _read_dense(matrix: Any, marker: int | None) -> tuple[_Entries, Builder]:
    """Go row by row. Every entry is an edge, zeros too, but for masked ones, the marker, and zeros on the diagonal."""
    limits.check_edges(matrix.size)
    values = np.asarray(np.ma.getdata(matrix))
    mask = np.array(np.ma.getmaskarray(matrix))
    is_marker = np.zeros_like(mask) if marker is None else values == marker
    is_edge = ~mask & ~is_marker
    is_edge[np.diag_indices(len(values))] &= values.diagonal() != 0
    rows, columns = np.nonzero(is_edge)
    entries = _Entries(rows.astype(np.int64), columns.astype(np.int64), values[is_edge])
    is_masked_array = np.ma.isMaskedArray(matrix)
    array_class = np.matrix if isinstance(matrix, np.matrix) else np.ndarray

    def build(rounded: Ints) -> object:
        result = np.where(is_marker, np.int64(marker or 0), np.int64(0))
        result[is_edge] = rounded
        if is_masked_array:
            return np.ma.MaskedArray(result, mask.copy())
        return result.view(array_class)

    return entries, build


def _read_sparse(matrix: Any, marker: int | None) -> tuple[_Entries, Builder]:
    """Every stored entry but the marker is an edge, zeros too. The result has the input's own index arrays."""
    limits.check_edges(matrix.nnz)
    coo = matrix.tocoo(copy=True)
    if matrix.format == "bsr":  # Its blocks are padded with zeros that nobody meant.
        coo.eliminate_zeros()
    stored = _Entries(coo.row.astype(np.int64), coo.col.astype(np.int64), coo.data)
    order = _order_of_edges(matrix, stored)
    if marker is not None:
        order = order[stored.values[order] != marker]

    # The builder keeps copies, as the user may change the matrix later.
    matrix_class = type(matrix)
    shape = matrix.shape
    index_arrays = (matrix.indices.copy(), matrix.indptr.copy()) if matrix.format in ("csr", "csc") else None
    layout = "csr" if matrix.format in ("bsr", "dia") else matrix.format  # These two would lose an edge rounded to 0.

    def build(rounded: Ints) -> object:
        values = np.full(len(stored.rows), marker or 0, np.int64)
        values[order] = rounded
        if index_arrays is not None:
            return matrix_class((values, *index_arrays), shape=shape, copy=True)
        return type(coo)((values, (coo.row, coo.col)), shape=shape, copy=True).asformat(layout)

    return stored.take(order), build


def _order_of_edges(matrix: Any, stored: _Entries) -> Ints:
    """The edges keep the order of the caller's arrays. A tidy CSC matrix goes row by row, as the other layouts do."""
    if matrix.format in ("csr", "coo") or (matrix.format == "csc" and not matrix.has_canonical_format):
        return np.arange(len(stored.rows))
    by_row: Ints = np.lexsort((stored.columns, stored.rows))
    return by_row


def _mirrors(entries: _Entries, *, is_row_by_row: bool) -> Ints | None:
    """For each entry, find the one across the diagonal. A matrix that is not symmetric gives None."""
    rows, columns, values = entries
    if is_row_by_row:
        by_row = np.arange(len(rows))
        by_column = np.lexsort((rows, columns))
    else:  # An entry may be repeated, and then the values pair the repeats up.
        by_row = np.lexsort((values, columns, rows))
        by_column = np.lexsort((values, rows, columns))
    mirrors = np.empty_like(by_row)
    mirrors[by_row] = by_column
    is_symmetric = (
        np.array_equal(rows, columns[mirrors])
        and np.array_equal(columns, rows[mirrors])
        and np.array_equal(values, values[mirrors])
    )
    return mirrors if is_symmetric else None


def _upper_triangle(entries: _Entries, mirrors: Ints) -> tuple[_Entries, Ints]:
    """Return the edges of a symmetric matrix, and the edge that each entry stands for."""
    is_upper = entries.rows <= entries.columns
    edge_of_upper = np.cumsum(is_upper) - 1
    upper_entry = np.where(is_upper, np.arange(len(mirrors)), mirrors)
    return entries.take(is_upper), edge_of_upper[upper_entry]


def _weights(edges: _Entries) -> Rationals:
    def place(edge: int) -> str:
        return f"entry {edges.position(edge)}"

    values = edges.values
    if values.dtype.kind == "f" and np.isposinf(values).any():
        raise InputError(
            f"{place(int(np.isposinf(values).argmax()))}: the weight is infinite; "
            "to leave such edges out, pass numpy.ma.masked_invalid(matrix) or a sparse matrix without them"
        )
    # `tolist` is quicker, but would widen a short float and so change its shortest `repr`, and strip a duration's unit.
    if values.dtype in (np.float16, np.float32) or values.dtype.kind == "m":
        return read_all(values, place)
    return read_all(values.tolist(), place)


def _repeat_warnings(entries: _Entries) -> list[str]:
    order = np.lexsort((entries.columns, entries.rows))
    is_repeat = (np.diff(entries.rows[order]) == 0) & (np.diff(entries.columns[order]) == 0)
    repeats = order[1:][is_repeat]
    if not len(repeats):
        return []
    subject = counted(len(repeats), "stored entry repeats", "stored entries repeat")
    warning = Note(
        "entries-repeated",
        f"{subject} another, as at {entries.position(repeats[0])}. Each is an edge of its own; "
        "call sum_duplicates() first if they are parts of one weight.",
    )
    return [warning]


def _zero_warnings(edges: _Entries, weights: Rationals) -> list[str]:
    zeros = np.flatnonzero(weights.numerators == 0)
    if not len(zeros):
        return []
    subject = counted(len(zeros), "zero off the diagonal was", "zeros off the diagonal were")
    warning = Note(
        "zeros-guessed",
        f"{subject} read as an edge of length 0, starting at entry {edges.position(zeros[0])}. "
        "If 0 means no edge, pass no_edge=0, and min_weight=1 so that no edge is rounded to it.",
    )
    return [warning]
