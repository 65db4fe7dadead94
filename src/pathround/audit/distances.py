"""Exact distances from one vertex at a time, for the tables of distances, the tariffs and the maps."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from pathround.audit.auditor import Auditor
from pathround.audit.parallel.team import Team
from pathround.audit.paths.arcs import FAR
from pathround.model.arrays import Ints
from pathround.model.dataset import Dataset
from pathround.model.network import Network
from pathround.model.numbers import Rationals
from pathround.model.rules import Rules
from pathround.model.terms import NO_ROUTE


class Distances:
    """Exact distances, in the network's ticks. The first query builds a hierarchy, which makes the others quick."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._auditor = Auditor(network, Rules(network), Team(1))

    @classmethod
    def on_integers(cls, data: Dataset, rounded: Sequence[int] | Ints) -> "Distances":
        """The distances with these integers in place of the dataset's weights."""
        values = np.array(rounded, np.int64)
        weights = Rationals(values, np.ones_like(values))
        return cls(Network.of(replace(data, weights=weights), Fraction(1)))

    def of(self, start: int) -> Ints:
        """The distance from `start` to each vertex, or `NO_ROUTE`."""
        distances = self._auditor.distances_from(start)[self.network.arrivals]
        distances[start] = 0
        return np.where(distances < FAR, distances, NO_ROUTE)

    def table(self, starts: Ints) -> Ints:
        """As `of`, with a line for each of the `starts`. It is several times as quick for each."""
        table = self._auditor.distance_table(starts)[:, self.network.arrivals]
        table[np.arange(len(starts)), starts] = 0
        return np.where(table < FAR, table, NO_ROUTE)

    def longest(self) -> Fraction:
        """The greatest distance, in units."""
        ticks = max(int(self.of(start).max()) for start in range(self.network.vertices))
        return self.network.in_units(ticks)
