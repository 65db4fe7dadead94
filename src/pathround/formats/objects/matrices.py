"""Dense distance matrices and SciPy's sparse ones. Vertex i is row and column i."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pathround.formats.common import limits
from pathround.formats.common.document import about_empty_rows, rows_in_use
from pathround.formats.common.options import Options
from pathround.formats.common.weights import read_all
from pathround.model.arrays import Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, OptionError
from pathround.model.numbers import Rationals, counted, exact

Builder = Callable[[Ints], object]
"""Makes a matrix of the input's kind from a value for each entry that is an edge."""

_LOPSIDED = "The matrix is not symmetric, so it was read as directed."
_TRIANGULAR = (
    "The matrix has entries in one triangle only, and was read as undirected. If they are arcs, as of a DAG, pass "
    "directed=True, and else undirected=True."
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Matrix(Dataset):
    entries: tuple[Ints, Ints]
    """The row and the column of each entry that is an edge."""
    edge_of: Ints
    """The edge of each of those. The two sides of a symmetric matrix share theirs."""
    build: Builder

    def place(self, edge: int) -> str:
        return f"entry [{self.names[self.tails[edge]]}, {self.names[self.heads[edge]]}]"

    def attach(self, rounded: Sequence[int]) -> object:
        return self.build(np.array(rounded, np.int64)[self.edge_of])

    def integers_in(self, other: "Matrix") -> list[int] | None:
        """Entry by entry, if `other` is laid out alike and has whole numbers. Nothing else tells repeats apart."""
        tops, bottoms = other.weights.numerators, other.weights.denominators
        if not all(map(np.array_equal, self.entries, other.entries)) or (tops % bottoms).any():
            return None
        of_entry = (tops // bottoms)[other.edge_of]
        of_edge = np.zeros(len(self.tails), of_entry.dtype)
        of_edge[self.edge_of] = of_entry
        return list(of_edge.tolist()) if np.array_equal(of_edge[self.edge_of], of_entry) else None


def _mirrors(rows: Ints, columns: Ints, values: NDArray[Any], *, in_order: bool) -> Ints | None:
    """For each entry, the one across the diagonal; None if the matrix is not symmetric."""
    ties = () if in_order else (values,)
    by_row = np.arange(len(rows)) if in_order else np.lexsort((*ties, columns, rows))
    mirror = np.empty_like(by_row)
    mirror[by_row] = np.lexsort((*ties, rows, columns))
    sides = (rows, columns), (columns, rows), (values, values)
    return mirror if all(np.array_equal(one, other[mirror]) for one, other in sides) else None


def _about_repeats(rows: Ints, columns: Ints) -> list[str]:
    order = np.lexsort((columns, rows))
    repeats = order[1:][(np.diff(rows[order]) == 0) & (np.diff(columns[order]) == 0)]
    return [
        f"{counted(len(repeats), 'stored entry repeats', 'stored entries repeat')} another, as at [{rows[at]}, "
        f"{columns[at]}]. Each is an edge of its own; call sum_duplicates() first if they are parts of one weight."
        for at in repeats[:1].tolist()
    ]


def load(matrix: Any, options: Options) -> Matrix:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        hint = "; pass rows of (u, v, weight) as a list" if matrix.shape[1:] == (3,) else ""
        raise InputError(f"a matrix must be square, and this one has the shape {matrix.shape}{hint}")
    dense, size = isinstance(matrix, np.ndarray), matrix.shape[0]
    marker = None if options["no_edge"] is None else _marker(options["no_edge"])
    rows, columns, values, build = _dense(matrix, marker) if dense else _sparse(matrix, marker)
    entries, edge_of = (rows, columns), np.arange(len(rows))
    warnings = [] if dense else _about_repeats(rows, columns)
    mirror = None if options["directed"] else _mirrors(rows, columns, values, in_order=dense)
    mirrored = mirror is not None
    if mirror is not None:
        is_upper = rows <= columns
        edge_of = (np.cumsum(is_upper) - 1)[np.where(is_upper, edge_of, mirror)]
        rows, columns, values = rows[is_upper], columns[is_upper], values[is_upper]
    # As in scipy.sparse.csgraph, one triangle of a sparse matrix is enough to give an undirected network.
    lopsided = not mirrored and (dense or bool((rows < columns).any() and (rows > columns).any()))
    weights = _weights(values, lambda at: f"entry [{rows[at]}, {columns[at]}]")
    if not (mirrored or options["directed"] or options["undirected"]):
        warnings.append(_LOPSIDED if lopsided else _TRIANGULAR)
    if dense and marker is None and (zeros := np.flatnonzero(weights.numerators == 0)).size:
        warnings.append(
            f"{counted(len(zeros), 'zero off the diagonal was', 'zeros off the diagonal were')} read as an edge of "
            f"length 0, starting at entry [{rows[zeros[0]]}, {columns[zeros[0]]}]. If 0 means no edge, pass no_edge=0, "
            "and min_weight=1 so that no edge is rounded to it."
        )
    names: Sequence[int] = range(size)
    if (in_use := rows_in_use(size, rows, columns)) is not None:
        names, rows, columns = in_use[0].tolist(), in_use[1], in_use[2]
        warnings.append(about_empty_rows(size, len(names)))
    return Matrix(
        names=names,
        tails=rows,
        heads=columns,
        weights=weights,
        directed=options["directed"] or (lopsided and not options["undirected"]),
        warnings=tuple(warnings),
        entries=entries,
        edge_of=edge_of,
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
    """Row by row. Every entry is an edge, zeros too, but for masked ones, the marker, and zeros on the diagonal."""
    limits.check_edges(matrix.size)
    values, hidden = np.asarray(np.ma.getdata(matrix)), np.array(np.ma.getmaskarray(matrix))
    marked = np.zeros_like(hidden) if marker is None else values == marker
    present = ~hidden & ~marked
    present[np.diag_indices(len(values))] &= values.diagonal() != 0
    rows, columns = (axis.astype(np.int64) for axis in np.nonzero(present))
    masked, kind = np.ma.isMaskedArray(matrix), np.matrix if isinstance(matrix, np.matrix) else np.ndarray

    def build(rounded: Ints) -> object:
        result = np.where(marked, np.int64(marker or 0), np.int64(0))
        result[rows, columns] = rounded
        return np.ma.MaskedArray(result, hidden.copy()) if masked else result.view(kind)

    return rows, columns, values[present], build


def _sparse(matrix: Any, marker: int | None) -> tuple[Ints, Ints, NDArray[Any], Builder]:
    """Every stored entry but the marker is an edge, zeros too. The result has the input's own index arrays."""
    limits.check_edges(matrix.nnz)
    stored = matrix.tocoo(copy=True)
    if matrix.format == "bsr":  # Its blocks are padded with zeros that nobody meant.
        stored.eliminate_zeros()
    rows, columns = stored.row.astype(np.int64), stored.col.astype(np.int64)
    # The edges keep the order of the caller's arrays. A tidy CSC matrix goes row by row, as the other layouts do.
    is_as_stored = matrix.format in ("csr", "coo") or (matrix.format == "csc" and not matrix.has_canonical_format)
    order = np.arange(len(rows)) if is_as_stored else np.lexsort((columns, rows))
    order = order if marker is None else order[stored.data[order] != marker]
    layout = "csr" if matrix.format in ("bsr", "dia") else matrix.format  # These two would lose an edge rounded to 0.
    kind, shape = type(matrix), matrix.shape
    arrays = (matrix.indices.copy(), matrix.indptr.copy()) if matrix.format in ("csr", "csc") else None

    def build(rounded: Ints) -> object:
        values = np.full(len(rows), marker or 0, np.int64)
        values[order] = rounded
        if arrays is not None:
            return kind((values, *arrays), shape=shape, copy=True)
        return type(stored)((values, (stored.row, stored.col)), shape=shape, copy=True).asformat(layout)

    return rows[order], columns[order], stored.data[order], build
