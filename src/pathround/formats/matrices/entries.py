"""What all matrix files share: from entries to edges, and from the edges' integers back to entries."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pathround.formats.common import limits
from pathround.formats.common.cells import Cells
from pathround.formats.common.decimals import Place, is_gap
from pathround.formats.common.document import Document
from pathround.formats.common.fields import Fields, text_of
from pathround.formats.common.options import Options
from pathround.formats.common.text import quoted
from pathround.formats.common.weights import numbers_in
from pathround.model.arrays import Flags, Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError
from pathround.model.numbers import Rationals, alike, counted, exact, show

NO_EDGE = -1


class Entries(Fields):
    """Cells as one column. Each stands in a row and a column of the matrix, which count from 0."""

    def __init__(self, cells: Cells, rows: Ints, columns: Ints, place: Place, native: Flags | None, title: str = ""):
        self.header, self.length, self.rows, self.columns = [title], len(cells), rows, columns
        self._cells, self._place, self._native = cells, place, native

    def cells(self, column: int) -> Cells:
        return self._cells

    def place(self, row: int) -> str:
        return self._place(row)

    def native(self, column: int) -> Flags | None:
        return self._native

    def gaps(self, marker: object) -> Flags:
        """The cells that are blank, or have a sign for no edge, such as the user's `marker`."""
        cells, found = self._cells, ~self._cells.filled
        number = None if marker is None else exact(marker, "the value for no edge")
        suspects = np.flatnonzero(cells.filled & ((cells.octets[cells.starts] - ord("0") > 9) | (number is not None)))
        texts, codes = cells.take(suspects).factorize()
        found[suspects] = np.array([is_gap(text) or _equals(text, number) for text in texts], bool)[codes]
        return found


def _equals(text: str, number: object) -> bool:
    try:
        return number is not None and exact(text.replace(",", "."), "") == number
    except InputError:
        return False


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class MatrixFile(Document):
    filled: Ints
    """Which of the file's entries hold a number."""
    edge_of: Ints
    """The edge of each of those. The two sides of a symmetric matrix share theirs, and a mere 0 has `NO_EDGE`."""
    first_number: int | None = None
    """Where the vertices have no names, the number of the first."""

    def place(self, edge: int) -> str:
        return f"entry ({self.names[self.tails[edge]]}, {self.names[self.heads[edge]]})"

    def column(self, name: str) -> Sequence[object]:
        raise InputError(
            f"there is no column {quoted(name)}: a matrix has one number for each entry; to check a matrix of "
            "integers, give the original as the input, and the other as --rounded FILE"
        )

    def integers(self, rounded: Sequence[int]) -> list[int]:
        """For each of `filled`."""
        return list(map([*rounded, 0].__getitem__, self.edge_of.tolist()))


class Habits(NamedTuple):
    """What a kind of file leaves to be guessed."""

    zeros: bool = False
    """Whether 0 may be meant as no edge."""
    direction: bool = False
    """Whether a lack of symmetry may be a slip."""
    triangles: bool = True
    """Whether one triangle stands for both."""


def fold(entries: Entries, names: Sequence[str] | range, options: Options, habits: Habits) -> dict[str, Any]:
    """The fields of a `MatrixFile`. A range of `names` numbers the vertices."""
    limits.check_edges(entries.length)
    gaps = entries.gaps(options["no_edge"])
    numbers, measure, guess = numbers_in(entries, 0, options["decimal"], gaps)
    filled, values, warnings = np.flatnonzero(~numbers.missing), numbers.weights(), list(guess)
    rows, columns, is_zero = entries.rows[filled], entries.columns[filled], np.asarray(values.numerators == 0)

    def place(at: int) -> str:
        return entries.place(int(filled[at]))

    is_edge = (rows != columns) | ~is_zero
    if habits.zeros and not options["directed"]:
        for side, other in ((rows < columns, rows > columns), (rows > columns, rows < columns)):
            if side.sum() > 2 and is_zero[side].all() and not is_zero[other].all():
                is_edge &= ~side
                warnings.append("One triangle holds only zeros, and was taken as blank; --no-edge 0 confirms that.")
    if habits.zeros and options["no_edge"] is None and len(zeros := np.flatnonzero(is_edge & is_zero)):
        warnings.append(
            f"{counted(len(zeros), 'zero off the diagonal was', 'zeros off the diagonal were')} read as an edge of "
            f"length 0, starting at {place(zeros[0])}. If 0 means no edge, give --no-edge 0 and --min-weight 1."
        )
    own = np.flatnonzero(is_edge)
    first, directed, doubts = _pair_up(
        rows[own], columns[own], values.take(own), len(names), lambda at: place(own[at]), options, habits
    )
    is_first, edge_of = first == np.arange(len(own)), np.full(len(filled), NO_EDGE)
    edge_of[own], edges = (np.cumsum(is_first) - 1)[first], own[is_first]
    return {
        **{"names": list(map(str, names)), "first_number": names.start if isinstance(names, range) else None},
        **{"tails": rows[edges], "heads": columns[edges], "weights": values.take(edges), "directed": directed},
        **{"filled": filled, "edge_of": edge_of, "measure": measure, "warnings": (*warnings, *doubts)},
    }


def _pair_up(
    rows: Ints, columns: Ints, values: Rationals, size: int, place: Place, options: Options, habits: Habits
) -> tuple[Ints, bool, list[str]]:
    """For each entry, the first that is the same edge; whether the network is directed; and warnings."""
    keys, alone = rows * size + columns, np.arange(len(rows))
    order = np.argsort(keys, kind="stable")
    if len(repeats := np.flatnonzero(np.diff(keys[order]) == 0)):
        raise InputError(f"{place(order[repeats[0] + 1])} repeats the entry of {place(order[repeats[0]])}")
    if options["directed"] or not len(rows):
        return alone, options["directed"], []
    mirror_keys = columns * size + rows
    if size * size <= 4 * len(keys):  # A dense matrix is looked up, which is far quicker than searching.
        entry_at = np.zeros(size * size, np.int64)
        entry_at[keys] = alone
        mirror = entry_at[mirror_keys]
    else:
        mirror = order[np.searchsorted(keys[order], mirror_keys).clip(max=len(keys) - 1)]
    has_mirror = keys[mirror] == mirror_keys
    matches = has_mirror & alike(values, values.take(mirror))
    if matches.all():
        noisy = np.flatnonzero(values.floats() != values.floats()[mirror])
        said = [
            f"The matrix is symmetric but for float noise, as at {place(at)}, and was read as undirected, with the "
            "first of each two entries; give --directed or --undirected."
            for at in noisy[: not options["undirected"]].tolist()
        ]
        return np.minimum(alone, mirror), False, said
    if options["undirected"]:
        return alone, False, []
    if habits.triangles and ((rows <= columns).all() or (rows >= columns).all()):
        is_whole = np.count_nonzero(rows != columns) == size * (size - 1) // 2
        sparse = (
            "The matrix has entries in one triangle only, and was read as undirected; give --directed or --undirected."
        )
        return alone, False, [] if is_whole else [sparse]
    at = int(matches.argmin())
    other = f"{place(mirror[at])} has {show(values[mirror[at]], 17)}" if has_mirror[at] else "the way back is blank"
    lopsided = (
        f"The matrix is not symmetric, so it was read as directed: {place(at)} has {show(values[at], 17)}, and "
        f"{other}. --directed confirms that."
    )
    return alone, True, [lopsided] if habits.direction else []


def every_entry(size: int) -> tuple[Ints, Ints]:
    """The rows and the columns of a full matrix, row by row."""
    limits.check_edges(size * size)
    return np.divmod(np.arange(size * size), size)


def numbering(data: Dataset, first: int) -> Ints:
    """The row of each vertex in a matrix that counts them from `first`: by its name if all fit, and else in order."""
    rows = {str(first + row): row for row in range(len(data.names))}
    found = [rows.get(text_of(name), -1) for name in data.names]
    return np.array(found, np.int64) if -1 not in found else np.arange(len(found))


def as_entries(data: Dataset, rounded: Sequence[int], first: int | None) -> tuple[Ints, Ints, Ints]:
    """Rows, columns and integers for any network, with both sides of an undirected edge."""
    row_of = np.arange(len(data.names)) if first is None else numbering(data, first)
    back = np.flatnonzero((data.tails != data.heads) & (not data.directed))
    edges = np.append(np.arange(len(data.tails)), back)
    rows, columns = row_of[np.append(data.tails, data.heads[back])], row_of[np.append(data.heads, data.tails[back])]
    order = np.lexsort((columns, rows))
    if len(repeats := np.flatnonzero((np.diff(rows[order]) == 0) & (np.diff(columns[order]) == 0))):
        one, other = (data.place(int(edges[order[repeats[0] + step]])) for step in (0, 1))
        raise InputError(f"a matrix has one entry for two vertices, but {one} and {other} are parallel; write a table")
    return rows[order], columns[order], np.array(rounded, np.int64)[edges[order]]


def as_square(data: Dataset, rounded: Sequence[int], first: int | None) -> list[list[int | None]]:
    """The same in full, with None where there is no edge."""
    limits.check_edges((size := len(data.names)) ** 2)
    rows, columns, values = as_entries(data, rounded, first)
    square: Any = np.full((size, size), None, object)
    square[np.diag_indices(size)] = 0
    square[rows, columns] = values.tolist()
    return list(square.tolist())
