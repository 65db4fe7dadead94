"""Roundings that need no search: every vertex's depth is rounded by one common rule."""

import numpy as np

from pathround.audit.forest import Rooted
from pathround.model.arrays import Ints
from pathround.model.network import Network
from pathround.runtime.compiled import kernel


class Depths:
    """The distances from the roots. They fall along an arc that points upward, so they rise along every path."""

    def __init__(self, network: Network, rooted: Rooted) -> None:
        self._network = network
        self._ticks = np.zeros(network.vertices, np.int64)
        _descend(rooted, np.ascontiguousarray(network.ticks), self._ticks)

    def rounding(self, lift: int) -> Ints:
        """Give each edge the difference of ⌊depth + lift⌋ at its ends. `lift` is in ticks."""
        whole: Ints = (self._ticks + lift) // self._network.unit_ticks
        return abs(whole[self._network.heads] - whole[self._network.tails])

    def lifts(self) -> tuple[Ints, Ints]:
        """A lift for each distinct rounding, and the width of the interval that then holds the errors of all depths.

        The fractional parts cut a circle into gaps. A lift opens it at one gap, and the interval is the rest.
        """
        unit = self._network.unit_ticks
        parts = np.sort(self._ticks % unit)
        gaps = np.diff(parts, prepend=parts[-1] - unit)
        return -parts[gaps > 0] % unit, unit - gaps[gaps > 0]


@kernel
def _descend(rooted: Rooted, ticks: Ints, depth: Ints) -> None:
    for index in range(len(rooted.order) - 1, -1, -1):
        vertex = rooted.order[index]
        length = ticks[rooted.edge[vertex]]
        depth[vertex] = depth[rooted.parent[vertex]] + (length if rooted.downward[vertex] else -length)
