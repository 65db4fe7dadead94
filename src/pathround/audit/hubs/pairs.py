"""The search for the shortest paths with the greatest sum of *gains*, which are given by arc. `Hubs` calls it.

If an arc's gain is its rounding error, the best path has the error of the whole rounding. This module sets a search up
and runs it in slices. `bounding` has the method.
"""

from typing import NamedTuple

import numpy as np

from pathround.audit.hubs import bounding
from pathround.audit.hubs.bounding import Gains, PathQuery, SecondMetric
from pathround.audit.hubs.branches import peaks
from pathround.audit.hubs.effort import SLICE
from pathround.audit.hubs.index import Paths
from pathround.model.arrays import Ints
from pathround.runtime.budget import Budget
from pathround.runtime.work import count

STEP_WORK = 2
"""The work of each step of a search."""


class FoundPaths(NamedTuple):
    """The paths that a search has found. `sums`, `sources` and `sizes` have a cell for each."""

    best: int
    """The greatest sum that was found, or the floor."""
    sums: Ints
    sources: Ints
    """The node at which each path starts."""
    sizes: Ints
    arcs: Ints
    """The arcs of one path after another, in the order of travel."""
    steps: int
    complete: bool
    """False if the search ran out of steps."""


class PathSearch:
    """Searches under one set of gains.

    With a `second` metric, the search is for the path whose ends are furthest apart in that metric, less the path's sum
    of `base`. An arc's gain must then be its length there less its base, so that sums of gains still give a bound.
    """

    def __init__(
        self, paths: Paths, gain: Ints, budget: Budget, base: Ints | None = None, second: SecondMetric | None = None
    ) -> None:
        self._paths = paths
        self._budget = budget
        no_nodes = np.zeros(0, np.int64)
        self._second = second or SecondMetric(paths.labels, no_nodes, no_nodes, grain=1, scale=1)
        gain = np.append(gain, 0)
        base = gain if base is None else np.append(base, 0)
        self._gains = Gains(gain, base, peaks(paths.branches, gain, budget))

    def find(self, query: PathQuery, most_steps: float = np.inf) -> FoundPaths:
        """The search ends early once it has taken `most_steps`."""
        search = bounding.new_search(self._paths, self._second, self._gains, query)
        steps = 0
        while not bounding.is_complete(self._paths, search) and steps < most_steps:
            self._budget.check()
            slice_steps = int(min(SLICE, most_steps - steps + 1))
            steps_taken = bounding.advance(self._paths, self._second, search, query, slice_steps)
            steps += steps_taken
            count(STEP_WORK * steps_taken)
        table = search.table[: search.state[bounding.LINES]].copy()
        return FoundPaths(
            best=int(search.state[bounding.BEST]),
            sums=table[:, bounding.SUM],
            sources=table[:, bounding.SOURCE],
            sizes=table[:, bounding.SIZE],
            arcs=search.arcs[: search.state[bounding.ARCS]].copy(),
            steps=steps,
            complete=bounding.is_complete(self._paths, search),
        )
