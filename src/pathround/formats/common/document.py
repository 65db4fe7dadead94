"""What all formats share: a dataset with further values on its edges."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pathround.formats.common import columns, limits
from pathround.formats.common.direction import Edges
from pathround.formats.common.fields import is_absent, keys_of
from pathround.model.arrays import Flags, Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError

WGS84 = "EPSG:4326"
_MOST_EMPTY_ROWS = 100_000


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Document(Dataset):
    """A dataset whose edges carry named values."""

    records: Sequence[Mapping[Any, object]] = ()
    """For each edge, its attributes."""
    format: str = field(default="csv")
    """The format that suits it when nothing else is asked for."""
    joined_by_name: bool = True
    """Whether edges meet where they spell a name alike, so that a slip splits a vertex."""
    paired: Flags | None = None
    """The edges that may be one direction of a link whose other is listed too. None for all."""
    reverse: Flags | None = None
    """The arcs whose values are in the columns for the way back, such as `reverse_cost`."""

    def attributes(self) -> dict[str, Sequence[object]]:
        """Everything but the ends, with one value for each edge."""
        return {str(key): [record.get(key) for record in self.records] for key in keys_of(self.records)}

    def column(self, name: str) -> Sequence[object]:
        keys = keys_of(self.records)

        def values(at: int) -> list[object]:
            return [None if is_absent(value := record.get(keys[at])) else value for record in self.records]

        return self._by_direction(keys, columns.find(keys, name, "attribute"), values)

    def not_written_back(self) -> str | None:
        """What the input holds that even its own format would leave out of the output."""
        return None

    def _by_direction(
        self, header: Sequence[object], column: int, values: Callable[[int], Sequence[object]]
    ) -> Sequence[object]:
        """An arc on the way back has its value in a column such as `reverse_rounded`, or has none."""
        if self.reverse is None:
            return values(column)
        back = columns.reverse_of(header, column)
        sides = values(column), [None] * len(self.reverse) if back is None else values(back)
        return [sides[side][edge] for edge, side in enumerate(self.reverse.tolist())]

    def _way(self, edge: int) -> str:
        """What `place` adds for the second arc of a row."""
        return " (the way back)" if (self.reverse is not None and self.reverse[edge]) or edge in self.two_way else ""


def members(edges: Edges, ends: Mapping[str, str], *warnings: str) -> dict[str, Any]:
    """The fields of a `Document` that follow from its edges."""
    return {
        **{"tails": edges.tails, "heads": edges.heads, "weights": edges.values, "directed": edges.directed},
        **{"two_way": edges.two_way, "reverse": edges.read.reverse, "measure": edges.read.measure},
        **{"columns": {**ends, **edges.columns}, "warnings": warnings + edges.warnings},
    }


def number_vertices(ends: Iterable[Hashable], known: Iterable[Hashable] = ()) -> tuple[list[Hashable], Ints, Ints]:
    """Names, tails and heads, from each edge's tail and head in turn. `known` vertices come first."""
    index: dict[Hashable, int] = defaultdict(itertools.count().__next__)
    first = len(known := list(known))
    try:
        codes = np.fromiter(map(index.__getitem__, itertools.chain(known, ends)), np.int64)[first:]
    except TypeError as error:
        raise InputError(f"a vertex must be hashable, such as a string or a number ({error})") from None
    limits.check_edges(len(codes) // 2)
    return list(index), codes[::2].copy(), codes[1::2].copy()


def rows_in_use(size: int, tails: Ints, heads: Ints) -> tuple[Ints, Ints, Ints] | None:
    """Where a size is declared that is nearly all empty: the rows that occur, and the ends as positions among them."""
    if size <= _MOST_EMPTY_ROWS + 4 * len(tails):
        return None
    used, ends = np.unique(np.append(tails, heads), return_inverse=True)
    return used, ends[: len(tails)], ends[len(tails) :]


def about_empty_rows(size: int, used: int) -> str:
    return f"Only {used:,} of the {size:,} vertices have an entry, and the others are not counted."
