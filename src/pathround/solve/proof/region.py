"""The part of a network in which a decider looks for violated constraints.

Any constraints that cannot be met refute a bound for the whole network. So they are first sought in a small region
where local search has had most trouble, which grows whenever it can be satisfied.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from pathround.audit.paths.arcs import FAR, arcs_of
from pathround.model.arrays import Ints
from pathround.solve.problem import Problem
from pathround.solve.proof.premises import plain_distances
from pathround.solve.tuning import Share, Tuning, times

_COLD_LENGTH = 2**30
"""That of an edge which has never moved."""


@dataclass(frozen=True, kw_only=True)
class RegionTuning(Tuning):
    """How a region starts and grows."""

    first_vertices: int = 30
    """A region starts with so many vertices."""
    growth_share: Share = Fraction(1, 5)
    """A region that can be satisfied gains this share of its vertices, and at least one."""


class Region:
    """A set of vertices that grows outwards from the hottest edge. `move_counts` says how hard each edge is."""

    tuning = RegionTuning()

    def __init__(self, problem: Problem, move_counts: Ints) -> None:
        network = problem.network
        self._size = self.tuning.first_vertices
        # In a dense network any sweep costs as much as a whole one. With few values, the longest paths decide.
        if len(network.sources) <= self._size or network.is_dense or problem.has_few_values:
            self._size = network.vertices
            order = np.arange(network.vertices)
        else:
            order = _outwards(problem, move_counts)
        self.order = order[network.is_end[order]]
        """All vertices at which a path that counts may end, in the order in which they join."""

    @property
    def vertices(self) -> Ints:
        return self.order[: self._size]

    @property
    def is_whole(self) -> bool:
        return self._size >= len(self.order)

    def grow(self) -> None:
        self._size += max(times(self.tuning.growth_share, self._size), 1)


def _outwards(problem: Problem, move_counts: Ints) -> Ints:
    """The vertices by their distance from the hottest edge, where an edge is the shorter the hotter it is."""
    network = problem.network
    lengths = (_COLD_LENGTH / np.sqrt(move_counts + 1)).astype(np.int64) + 1
    hottest = int(network.tails[move_counts.argmax()])
    arcs = arcs_of(replace(network, directed=False)) if network.directed else problem.auditor.arcs
    return np.argsort(plain_distances(arcs, lengths, hottest, FAR), kind="stable")
