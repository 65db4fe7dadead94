"""The dataset that most readers return, which keeps the other values on its edges, and the steps that build one.

Each format subclasses `Document` to hold what it needs for writing its input back.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pathround.formats.common import columns, limits
from pathround.formats.common.direction import Edges
from pathround.formats.common.fields import Fields, Records, is_absent, keys_of
from pathround.formats.common.levels import EdgeIntegers, LevelCells, are_positions, edge_integers, levels_of
from pathround.formats.common.text import quoted
from pathround.model.arrays import Flags, Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError
from pathround.model.notes import Note

_FREE_ROWS = 100_000
"""A matrix may have so many rows, and `_ROWS_PER_ENTRY` more for each entry, before its empty ones are dropped."""
_ROWS_PER_ENTRY = 4


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Document(Dataset):
    """A dataset whose edges carry named values."""

    records: Sequence[Mapping[Any, object]] = ()
    """For each edge, its attributes."""
    format: str = "csv"
    """The format that suits it when nothing else is asked for."""
    joined_by_name: bool = True
    """Whether edges meet where they spell a name alike, so that a slip splits a vertex."""
    paired: Flags | None = None
    """The edges that may be one direction of a link whose other is listed too. None stands for all."""
    reverse: Flags | None = None
    """The arcs whose values are in the columns for the way back, such as `reverse_cost`."""

    def attributes(self) -> dict[str, Sequence[object]]:
        """Everything but the ends, with one value for each edge."""
        return {str(key): [record.get(key) for record in self.records] for key in keys_of(self.records)}

    def column(self, name: str) -> Sequence[object]:
        keys = keys_of(self.records)

        def values_in(column: int) -> list[object]:
            values = (record.get(keys[column]) for record in self.records)
            return [None if is_absent(value) else value for value in values]

        return self._by_direction(keys, columns.find(keys, name, "attribute"), values_in)

    def not_written_back(self) -> str | None:
        """Name what the input holds that even its own format would leave out of the output."""
        return None

    def is_outdated(self, title: object) -> bool:
        """Whether the input has this column from an earlier rounding, so that no output keeps it."""
        return columns.is_rounded(title) or title in self._earlier_levels

    def check_room_for_levels(self) -> None:
        """Raise if levels would take the name of something that is the user's."""
        for title in self._row_fields.header:
            if columns.is_level(title) and not self.is_outdated(title):
                raise InputError(
                    f"the input has its own {quoted(title)}, and the levels need that name; rename it first"
                )

    def integers_to_attach(self, rounded: Sequence[int], levels: Sequence[int] | None) -> EdgeIntegers:
        """What the edges of a Python object gain. The arguments are those of `attach`."""
        if levels is not None:
            self.check_room_for_levels()
        return edge_integers(rounded, levels_of(self, rounded, levels))

    @cached_property
    def _earlier_levels(self) -> list[Hashable]:
        """The titles of the levels that an earlier output has left in the input."""
        header = self._row_fields.header
        rounded_column_of = columns.level_columns(header)
        titles = [header[column] for column in rounded_column_of]
        if any(title in titles for role, title in self.columns.items() if role != "layer"):
            return []
        rows: list[LevelCells] = []
        for level_column, rounded_column in rounded_column_of.items():
            rows += self._level_cells(rounded_column, level_column)
        return titles if are_positions(rows) else []

    @cached_property
    def _row_fields(self) -> Fields:
        """The named values on all that an output would give a level, even if it was skipped for lack of a weight."""
        return Records(self._row_records(), str)

    def _row_records(self) -> Sequence[Mapping[Any, object]]:
        return self.records

    def _level_cells(self, rounded_column: int, level_column: int) -> Iterable[LevelCells]:
        """What each row has in these two of the `_row_fields`."""
        fields = self._row_fields
        return zip(fields.cells(rounded_column).tolist(), fields.cells(level_column).tolist(), strict=True)

    def _by_direction(
        self, header: Sequence[object], column: int, values: Callable[[int], Sequence[object]]
    ) -> Sequence[object]:
        """Give each edge its value from a column, which `values` reads.

        An arc on the way back takes its value from a column such as `reverse_rounded` instead, or has none.
        """
        forward = values(column)
        if self.reverse is None:
            return forward
        reverse_column = columns.reverse_of(header, column)
        backward = [None] * len(self.reverse) if reverse_column is None else values(reverse_column)
        return [backward[edge] if is_back else forward[edge] for edge, is_back in enumerate(self.reverse.tolist())]

    def _way_back_note(self, edge: int) -> str:
        """What `place` adds for the second arc of a row."""
        is_reverse = self.reverse is not None and self.reverse[edge]
        return " (the way back)" if is_reverse or edge in self.two_way else ""


def document_fields(edges: Edges, ends: Mapping[str, str], *warnings: str) -> dict[str, Any]:
    """The fields of a `Document` that follow from its edges. `ends` has the names of the source and target columns."""
    return {
        "tails": edges.tails,
        "heads": edges.heads,
        "weights": edges.values,
        "directed": edges.directed,
        "two_way": edges.two_way,
        "reverse": edges.read.reverse,
        "measure": edges.read.measure,
        "columns": {**ends, **edges.columns},
        "warnings": warnings + edges.warnings,
    }


def number_vertices(ends: Iterable[Hashable], known: Iterable[Hashable] = ()) -> tuple[list[Hashable], Ints, Ints]:
    """Return names, tails and heads, from each edge's tail and head in turn. The `known` vertices come first."""
    known = list(known)
    number_of: dict[Hashable, int] = defaultdict(itertools.count().__next__)  # A new name gets the next number.
    try:
        numbers = np.fromiter(map(number_of.__getitem__, itertools.chain(known, ends)), np.int64)
    except TypeError as error:
        raise InputError(f"a vertex must be hashable, such as a string or a number ({error})") from None
    end_numbers = numbers[len(known) :]
    limits.check_edges(len(end_numbers) // 2)
    return list(number_of), end_numbers[::2].copy(), end_numbers[1::2].copy()


def number_vertices_in(tails: NDArray[Any], heads: NDArray[Any]) -> tuple[list[Hashable], Ints, Ints]:
    """The same for two arrays. Where both hold integers or both hold text, no edge is looked at by itself."""
    kinds = {tails.dtype.kind, heads.dtype.kind}
    if kinds not in ({"i"}, {"u"}, {"U"}):
        return number_vertices(itertools.chain.from_iterable(zip(tails.tolist(), heads.tolist(), strict=True)))
    limits.check_edges(len(tails))
    names, firsts, ends = np.unique(np.column_stack([tails, heads]).ravel(), return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    numbers = np.empty(len(order), np.int64)
    numbers[order] = np.arange(len(order))
    return names[order].tolist(), numbers[ends[::2]], numbers[ends[1::2]]


class RowsInUse(NamedTuple):
    """The rows of a matrix that have an entry, and the ends of the edges as positions among them."""

    rows: Ints
    tails: Ints
    heads: Ints


def rows_in_use(size: int, tails: Ints, heads: Ints) -> RowsInUse | None:
    """Drop the empty rows of a matrix whose declared size is nearly all empty. Any other matrix gives None."""
    if size <= _FREE_ROWS + _ROWS_PER_ENTRY * len(tails):
        return None
    rows, ends = np.unique(np.append(tails, heads), return_inverse=True)
    return RowsInUse(rows, ends[: len(tails)], ends[len(tails) :])


def empty_rows_warning(size: int, used: int) -> str:
    return Note("empty-rows", f"Only {used:,} of the {size:,} vertices have an entry, and the others are not counted.")
