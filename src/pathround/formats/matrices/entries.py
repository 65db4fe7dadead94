"""What all matrix files share: from entries to edges, and from the edges' integers back to entries.

A reader gathers its cells as `Entries`, and `edges_from` makes the fields of a `MatrixFile` of them. A blank and a 0 on
the diagonal are no edges, and the two sides of a symmetric matrix are one undirected edge.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pathround.formats.common import limits
from pathround.formats.common.cells import Cells
from pathround.formats.common.decimals import Place, is_gap
from pathround.formats.common.document import Document
from pathround.formats.common.fields import Fields
from pathround.formats.common.options import Options
from pathround.formats.common.text import quoted
from pathround.formats.common.weights import numbers_in
from pathround.model.arrays import Flags, Ints
from pathround.model.errors import InputError
from pathround.model.notes import Note
from pathround.model.numbers import Rationals, alike, counted, exact, show

NO_EDGE = -1
"""This stands in place of an edge's number. As an index, it finds a value that is appended to those of the edges."""
SHOWN_DIGITS = 17
"""A message shows so many digits of an entry, which is enough to tell any two floats apart."""

_DENSE_SHARE = 1 / 4
"""A matrix that has at least this share of its entries counts as dense."""


class Entries(Fields):
    """A matrix's cells as one column of text. Each stands in a row and a column of the matrix, which count from 0.

    `native` says which cells are stored as numbers. The `title` may say how to read durations.
    """

    def __init__(self, cells: Cells, rows: Ints, columns: Ints, place: Place, native: Flags | None, title: str = ""):
        self.header = [title]
        self.length = len(cells)
        self.rows = rows
        self.columns = columns
        self._cells = cells
        self._place = place
        self._native = native

    def cells(self, column: int) -> Cells:
        return self._cells

    def place(self, row: int) -> str:
        return self._place(row)

    def native(self, column: int) -> Flags | None:
        return self._native

    def gaps(self, marker: object) -> Flags:
        """Tell which cells are blank, or have a sign for no edge, such as the user's `marker`."""
        cells = self._cells
        if marker is None:
            marker_value = None
            # No sign for a gap starts with a digit. The bytes are unsigned, so those below "0" wrap around.
            starts_with_digit = cells.octets[cells.starts] - ord("0") <= 9
            suspects = np.flatnonzero(cells.filled & ~starts_with_digit)
        else:
            marker_value = exact(marker, "the value for no edge")
            suspects = np.flatnonzero(cells.filled)
        texts, codes = cells.take(suspects).factorize()
        verdicts = np.array([is_gap(text) or _equals(text, marker_value) for text in texts], bool)
        gaps = ~cells.filled
        gaps[suspects] = verdicts[codes]
        return gaps


def _equals(text: str, number: Fraction | None) -> bool:
    try:
        return number is not None and exact(text.replace(",", "."), "") == number
    except InputError:
        return False


def every_entry(size: int) -> tuple[Ints, Ints]:
    """Return the rows and the columns of a full matrix, row by row."""
    limits.check_edges(size * size)
    return np.divmod(np.arange(size * size), size)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class MatrixFile(Document):
    """A network that was read from a matrix, and knows which entries its edges came from."""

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
        """Return the integer for each of the `filled` entries. One that has `NO_EDGE` stays 0."""
        integer_of = [*rounded, 0]
        return list(map(integer_of.__getitem__, self.edge_of.tolist()))


class MatrixEdges(NamedTuple):
    """The fields of a `MatrixFile` that follow from its entries."""

    names: list[str]
    first_number: int | None
    tails: Ints
    heads: Ints
    weights: Rationals
    directed: bool
    filled: Ints
    edge_of: Ints
    measure: str | None
    warnings: tuple[str, ...]


class Habits(NamedTuple):
    """What the authors of a kind of file tend to leave to be guessed."""

    zero_may_be_gap: bool = False
    asymmetry_may_be_slip: bool = False
    triangle_is_symmetric: bool = True
    """Whether one triangle stands for both."""


class _Numbers(NamedTuple):
    """Some entries that hold a number. `place` tells where the one of a given index is in the file."""

    rows: Ints
    columns: Ints
    values: Rationals
    place: Place

    def take(self, indices: Ints) -> "_Numbers":
        def place(index: int) -> str:
            return self.place(int(indices[index]))

        return _Numbers(self.rows[indices], self.columns[indices], self.values.take(indices), place)


class _Pairing(NamedTuple):
    """Which entries are the two sides of one edge."""

    first: Ints
    """For each entry, the first entry that is the same edge."""
    directed: bool
    warnings: list[str]


def edges_from(entries: Entries, names: Sequence[str] | range, options: Options, habits: Habits) -> MatrixEdges:
    """Read the entries, and make edges of them. A range of `names` numbers the vertices."""
    limits.check_edges(entries.length)
    decimals, measure, about_durations = numbers_in(entries, 0, options["decimal"], entries.gaps(options["no_edge"]))
    filled = np.flatnonzero(~decimals.missing)

    def place(index: int) -> str:
        return entries.place(int(filled[index]))

    numbers = _Numbers(entries.rows[filled], entries.columns[filled], decimals.weights(), place)
    is_arc, about_zeros = _find_arcs(numbers, options, habits)
    arcs = np.flatnonzero(is_arc)
    pairing = _pair_up(numbers.take(arcs), len(names), options, habits)

    is_first = pairing.first == np.arange(len(arcs))
    edge_of_first = np.cumsum(is_first) - 1
    edge_of = np.full(len(filled), NO_EDGE)
    edge_of[arcs] = edge_of_first[pairing.first]
    edges = numbers.take(arcs[is_first])
    return MatrixEdges(
        names=list(map(str, names)),
        first_number=names.start if isinstance(names, range) else None,
        tails=edges.rows,
        heads=edges.columns,
        weights=edges.values,
        directed=pairing.directed,
        filled=filled,
        edge_of=edge_of,
        measure=measure,
        warnings=(*about_durations, *about_zeros, *pairing.warnings),
    )


def _find_arcs(numbers: _Numbers, options: Options, habits: Habits) -> tuple[Flags, list[str]]:
    """Return which numbers are lengths, as some zeros are not, and the warnings about zeros."""
    is_zero = np.asarray(numbers.values.numerators == 0)
    is_arc = (numbers.rows != numbers.columns) | ~is_zero
    if not habits.zero_may_be_gap:
        return is_arc, []
    warnings: list[str] = []
    if not options["directed"]:
        upper = numbers.rows < numbers.columns
        lower = numbers.rows > numbers.columns
        for triangle, opposite in ((upper, lower), (lower, upper)):
            if triangle.sum() > 2 and is_zero[triangle].all() and not is_zero[opposite].all():
                is_arc &= ~triangle
                warnings.append(
                    Note(
                        "zeros-guessed",
                        "One triangle holds only zeros, and was taken as blank; --no-edge 0 confirms that.",
                    )
                )
    zero_arcs = np.flatnonzero(is_arc & is_zero)
    if len(zero_arcs) and options["no_edge"] is None:
        count = counted(len(zero_arcs), "zero off the diagonal was", "zeros off the diagonal were")
        warnings.append(
            Note(
                "zeros-guessed",
                f"{count} read as an edge of length 0, starting at {numbers.place(zero_arcs[0])}. "
                "If 0 means no edge, give --no-edge 0 and --min-weight 1.",
            )
        )
    return is_arc, warnings


def _pair_up(arcs: _Numbers, size: int, options: Options, habits: Habits) -> _Pairing:
    """Decide whether the network is directed. The entries of a symmetric matrix are paired, and all others not."""
    keys = arcs.rows * size + arcs.columns
    order = np.argsort(keys, kind="stable")
    _refuse_repeats(keys, order, arcs.place)
    unpaired = np.arange(len(keys))
    if options["directed"] or not len(keys):
        return _Pairing(unpaired, directed=options["directed"], warnings=[])

    mirror_keys = arcs.columns * size + arcs.rows
    mirror = _look_up(mirror_keys, keys, order, size)
    has_mirror = keys[mirror] == mirror_keys
    agrees = has_mirror & alike(arcs.values, arcs.values.take(mirror))
    if agrees.all():
        warnings = [] if options["undirected"] else _about_noise(arcs, mirror)
        return _Pairing(np.minimum(unpaired, mirror), directed=False, warnings=warnings)
    if options["undirected"]:
        return _Pairing(unpaired, directed=False, warnings=[])
    if habits.triangle_is_symmetric and ((arcs.rows <= arcs.columns).all() or (arcs.rows >= arcs.columns).all()):
        return _Pairing(unpaired, directed=False, warnings=_about_triangle(arcs, size))
    warnings = []
    if habits.asymmetry_may_be_slip:
        odd = int(agrees.argmin())
        way_back = _stated(arcs, mirror[odd]) if has_mirror[odd] else "the way back is blank"
        warnings.append(
            Note(
                "direction-guessed",
                f"The matrix is not symmetric, so it was read as directed: {_stated(arcs, odd)}, and {way_back}. "
                "--directed confirms that.",
            )
        )
    return _Pairing(unpaired, directed=True, warnings=warnings)


def _refuse_repeats(keys: Ints, order: Ints, place: Place) -> None:
    repeats = np.flatnonzero(np.diff(keys[order]) == 0)
    if len(repeats):
        earlier = order[repeats[0]]
        later = order[repeats[0] + 1]
        raise InputError(f"{place(later)} repeats the entry of {place(earlier)}")


def _look_up(wanted: Ints, keys: Ints, order: Ints, size: int) -> Ints:
    """Return the index of each wanted key, or any valid index for one that is absent. `order` sorts the keys."""
    if len(keys) >= _DENSE_SHARE * size * size:  # A table of all keys is far quicker than searching.
        index_of = np.zeros(size * size, np.int64)
        index_of[keys] = np.arange(len(keys))
        return index_of[wanted]
    ranks = np.searchsorted(keys[order], wanted)
    return order.take(ranks, mode="clip")


def _stated(arcs: _Numbers, index: int) -> str:
    return f"{arcs.place(index)} has {show(arcs.values[index], SHOWN_DIGITS)}"


def _about_noise(arcs: _Numbers, mirror: Ints) -> list[str]:
    floats = arcs.values.floats()
    noisy = np.flatnonzero(floats != floats[mirror])
    if not len(noisy):
        return []
    warning = Note(
        "direction-guessed",
        f"The matrix is symmetric but for float noise, as at {arcs.place(noisy[0])}, and was read as undirected, with "
        "the first of each two entries; give --directed or --undirected.",
    )
    return [warning]


def _about_triangle(arcs: _Numbers, size: int) -> list[str]:
    """A full triangle is surely half of a symmetric matrix. One with gaps could be a directed network."""
    if np.count_nonzero(arcs.rows != arcs.columns) == size * (size - 1) // 2:
        return []
    return [
        Note(
            "direction-guessed",
            "The matrix has entries in one triangle only, and was read as undirected; give --directed or --undirected.",
        )
    ]
