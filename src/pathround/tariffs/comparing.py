"""Two roundings side by side: the links and the trips whose integers differ. `diff.py` counts and shows them.

Vertices are matched by name, and a trip is compared if both networks have both of its ends.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pathround.audit.distances import Distances
from pathround.audit.means import some_of
from pathround.formats.previous import NOWHERE, match
from pathround.model.arrays import Ints
from pathround.model.previous import Issued
from pathround.model.terms import NO_ROUTE

MOST_VERTICES = 25_000
"""With more vertices in common, the trips are compared from a sample of origins."""
_SAMPLED_ORIGINS = 256
_PAIRS_AT_ONCE = 4_000_000


class Pairs(NamedTuple):
    """Links or trips, by their ends in the new network, with their two integers. `NO_ROUTE` stands for none."""

    starts: Ints
    ends: Ints
    old: Ints
    new: Ints

    def where(self, wanted: np.ndarray) -> "Pairs":
        return Pairs(*(column[wanted] for column in self))


@dataclass(frozen=True)
class Move:
    """One link or trip, between vertices of the new network. For a fare, the two numbers are in the smallest coin."""

    start: int
    end: int
    old: int
    new: int


class Tally:
    """Counts what rises and falls, and keeps the largest of each."""

    def __init__(self) -> None:
        self.compared = 0
        self.rises = 0
        self.falls = 0
        self.risen_by = 0
        self.fallen_by = 0
        """These two add up the rises and the falls."""
        self.gained = 0
        self.lost = 0
        """These two count what only the new network has, and what only the old."""
        self.largest_rise: Move | None = None
        self.largest_fall: Move | None = None

    def add(self, pairs: Pairs) -> None:
        self.gained += int(np.count_nonzero(pairs.old == NO_ROUTE))
        self.lost += int(np.count_nonzero(pairs.new == NO_ROUTE))
        has_both = (pairs.old != NO_ROUTE) & (pairs.new != NO_ROUTE)
        self.compared += int(np.count_nonzero(has_both))
        changes = np.where(has_both, pairs.new - pairs.old, 0)
        self.rises += int(np.count_nonzero(changes > 0))
        self.falls += int(np.count_nonzero(changes < 0))
        self.risen_by += int(changes[changes > 0].sum())
        self.fallen_by -= int(changes[changes < 0].sum())
        self.largest_rise = _larger(self.largest_rise, pairs, changes)
        self.largest_fall = _larger(self.largest_fall, pairs, -changes)

    @property
    def changed(self) -> int:
        return self.rises + self.falls


def _larger(known: Move | None, pairs: Pairs, sizes: Ints) -> Move | None:
    if sizes.max(initial=0) <= (0 if known is None else abs(known.new - known.old)):
        return known
    return Move(*(int(column[sizes.argmax()]) for column in pairs))


class Comparison:
    """The trips are worked out whenever they are asked for, as there may be too many to keep."""

    def __init__(self, old: Issued, new: Issued) -> None:
        self.old = old
        self.new = new
        self.matching = match(old, new.data)
        self.is_directed = old.data.directed or new.data.directed
        vertex_then = np.full(len(new.data.names), NOWHERE)
        stays = self.matching.vertex_now != NOWHERE
        vertex_then[self.matching.vertex_now[stays]] = np.flatnonzero(stays)
        self.vertex_then = vertex_then
        """For each vertex of the new network, the same in the old one."""
        self.common = np.flatnonzero(vertex_then != NOWHERE)
        """The vertices of the new network that the old one has too."""
        self.origins = self.common if len(self.common) <= MOST_VERTICES else some_of(self.common, _SAMPLED_ORIGINS)

    @property
    def is_sampled(self) -> bool:
        return len(self.origins) < len(self.common)

    def links(self) -> Pairs:
        """All edges of the new network."""
        data = self.new.data
        edge_then = self.matching.edge_then
        old = np.where(edge_then == NOWHERE, NO_ROUTE, self.old.values[edge_then])
        return Pairs(data.tails, data.heads, old, self.new.values)

    def trips(self) -> Iterator[Pairs]:
        """Those that either network has a route for. Without direction each pair comes once, unless it is sampled."""
        old = Distances.on_integers(self.old.data, self.old.values)
        new = Distances.on_integers(self.new.data, self.new.values)
        size = max(_PAIRS_AT_ONCE // max(len(self.old.data.names), len(self.new.data.names)), 1)
        for first in range(0, len(self.origins), size):
            sources = self.origins[first : first + size]
            before = old.table(self.vertex_then[sources])[:, self.vertex_then[self.common]]
            after = new.table(sources)[:, self.common]
            has_both_ways = self.is_directed or self.is_sampled
            is_pair = sources[:, None] != self.common if has_both_ways else sources[:, None] < self.common
            is_pair &= (before != NO_ROUTE) | (after != NO_ROUTE)
            lines, places = np.nonzero(is_pair)
            yield Pairs(sources[lines], self.common[places], before[is_pair], after[is_pair])
