"""The demand: how many trips are made between which vertices. It weighs the mean error and the bias.

`formats/trips/` reads it from the user's file or mapping.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pathround.model.arrays import Flags, Floats, Ints
from pathround.model.numbers import Rationals

EQUAL = "equal"
"""The demand in which every pair of vertices makes one trip."""


@dataclass(frozen=True, eq=False, repr=False)
class Trips:
    """Each pair comes once, in the order of the origins. Its two vertices differ, and its count is above 0."""

    names: Sequence[Hashable]
    """The vertices of the dataset. `origins` and `destinations` are positions in it."""
    origins: Ints
    destinations: Ints
    counts: NDArray[Any]
    """Python's integers, so that no sum can overflow. One trip is `scale` of them."""
    scale: int = 1

    @classmethod
    def of(cls, names: Sequence[Hashable], origins: Ints, destinations: Ints, counts: Rationals) -> "Trips":
        """Add up the counts of equal pairs, and leave out the trips that end where they start."""
        scale = math.lcm(*np.unique(counts.denominators).tolist())
        scaled = counts.numerators.astype(object) * (scale // counts.denominators.astype(object))
        is_trip = (origins != destinations) & (counts.numerators > 0)
        pairs, pair_of_row = np.unique((origins * len(names) + destinations)[is_trip], return_inverse=True)
        totals = np.zeros(len(pairs), object)
        np.add.at(totals, pair_of_row, scaled[is_trip])
        return cls(names, pairs // len(names), pairs % len(names), totals, scale)

    def __len__(self) -> int:
        return len(self.origins)

    def __repr__(self) -> str:
        return f"<demand between {len(self):,} pairs of vertices>"

    def where(self, wanted: Flags | slice) -> "Trips":
        return replace(
            self, origins=self.origins[wanted], destinations=self.destinations[wanted], counts=self.counts[wanted]
        )

    def from_origins(self, origins: Ints) -> "Trips":
        """The trips from the first of these vertices, from the last, and from any between them."""
        first, end = np.searchsorted(self.origins, [origins[0], origins[-1] + 1]).tolist()
        return self.where(slice(first, end))

    @cached_property
    def shares(self) -> Floats:
        """Each pair's share of all trips, approximately."""
        return np.asarray(self.counts / max(self.counts.sum(), 1), np.float64)
