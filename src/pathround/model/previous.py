"""The integers that have been published before, as they lie on today's network.

`formats/previous.py` matches them to the edges. A search changes as few as it can, and a report lists those.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pathround.model.arrays import Floats, Ints
from pathround.model.dataset import Dataset
from pathround.model.terms import NO_ROUTE

NEW = -1
"""Stands for the integer of an edge, or the area of a vertex, that nothing was published for."""


class Split(NamedTuple):
    """A published link that new vertices have cut into pieces."""

    edges: tuple[int, ...]
    """The pieces, in order."""
    total: int
    """The link's integer, which they should add up to."""


class Issued(NamedTuple):
    """An earlier network with its integers."""

    data: Dataset
    values: Ints
    """`NEW` where an edge has none."""
    has_true_weights: bool
    """False where the file holds the integers alone, as a matrix does."""
    unit: Fraction | None
    """The unit that they were made at, where that is recorded."""
    is_from_file: bool = True
    """False for a result, whose network may carry yet older integers of its own."""


class PublishedFares(NamedTuple):
    """The counts that an earlier tariff charges between today's stations."""

    area_of: Ints
    """For each vertex, its area then, or `NEW`."""
    counts: Ints
    """From each area to each, or `NO_ROUTE`."""
    numbers: Ints
    """The number in each area's id, or 0 if it has none."""

    def between(self, origins: Ints, destinations: Ints) -> Ints:
        """The count of each of these trips, or `NO_ROUTE` if it had none."""
        starts = self.area_of[origins]
        ends = self.area_of[destinations]
        return np.where((starts == NEW) | (ends == NEW), NO_ROUTE, self.counts[starts, ends])


@dataclass(frozen=True, kw_only=True, eq=False)
class Previous:
    """What a reissue is measured against."""

    values: Ints
    """For each edge, its published integer, or `NEW`."""
    removed: int = 0
    """The number of published edges that are gone."""
    splits: tuple[Split, ...] = ()
    issued: Issued | None = None
    """None where the integers were given edge by edge."""
    vertex_now: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    """For each vertex of that earlier network, the same in today's, or -1."""
    old_weights: Floats = field(default_factory=lambda: np.zeros(0))
    """For each edge, the weight that it had, or NaN. It is empty if the weights are not known."""
    is_unchanged: bool = False
    """Whether the network is known to be just the one that the integers were made for."""
    fares: PublishedFares | None = None
    """If this is given, changed fares count before changed edges."""

    def changed(self, weights: Ints) -> Ints:
        """The edges whose published integer is not the one in `weights`."""
        return np.flatnonzero((self.values != NEW) & (self.values != weights))

    def broken_splits(self, weights: Ints) -> list[Split]:
        return [split for split in self.splits if weights[list(split.edges)].sum() != split.total]
