"""Three arrays of tails, heads and weights, for `kinds`. The integers come back in place of the third."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pathround.formats.common.document import number_vertices_in
from pathround.formats.common.options import Options
from pathround.formats.common.review import refuse_missing_vertex
from pathround.formats.common.weights import read_all
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Arrays(Dataset):
    """A network that was given as three arrays."""

    ends: tuple[NDArray[Any], NDArray[Any]]
    """Copies of the first two."""

    def attach(self, rounded: Sequence[int], levels: Sequence[int] | None = None) -> object:
        return *(ends.copy() for ends in self.ends), np.array(rounded, np.int64)


def load(arrays: Sequence[Any], options: Options) -> Arrays:
    if any(np.ma.is_masked(array) for array in arrays):
        raise InputError("the arrays have masked entries; remove those edges first")
    given_tails, given_heads, weights = map(np.array, arrays)
    if not len(given_tails) == len(given_heads) == len(weights):
        sizes = f"{len(given_tails):,} tails, {len(given_heads):,} heads and {len(weights):,} weights"
        raise InputError(f"the three arrays differ in length: {sizes}")

    def place(edge: int) -> str:
        return f"edge {edge} ({given_tails[edge]} to {given_heads[edge]})"

    names, tails, heads = number_vertices_in(given_tails, given_heads)
    if given_tails.dtype.kind not in "iu" or given_heads.dtype.kind not in "iu":
        refuse_missing_vertex(names, tails, heads, lambda edge: f"{place(edge)}: a vertex is missing")
    return Arrays(
        names=names,
        tails=tails,
        heads=heads,
        weights=read_all(weights, place),
        directed=options["directed"],
        ends=(given_tails, given_heads),
    )
